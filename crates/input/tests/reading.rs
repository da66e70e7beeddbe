use proptest::prelude::*;
use serde::Deserialize;
use smarig_input::*;

tagged_enum! {
    tag = "kind";
    #[derive(Debug, PartialEq)]
    enum Part {
        Heat { power: Power, #[serde(default)] ambient: Option<Temperature> },
        Group { parts: Vec<Part> },
    }
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    parts: Vec<Part>,
}

fn read(bytes: &[u8]) -> Result<File, InputError> {
    from_file_bytes(bytes, Ok)
}

#[test]
fn quantities_read_as_people_write_them() {
    assert_eq!("4.5 %".parse(), Ok(Strain(0.045)));
    assert_eq!("310mW".parse(), Ok(Power(0.31)));
    assert_eq!("0,5\u{a0}mW".parse(), Ok(Power(0.0005)));
    assert_eq!("25 °C".parse(), Ok(Temperature(298.15)));
    assert_eq!("0.25".parse(), Ok(Force(0.25)));
    for text in ["75 µm", "75 μm", "75um"] {
        assert_eq!(text.parse(), Ok(Length(75e-6)));
    }
    for text in ["5e-3 /s", "5e-3 1/s", "0.005 s^-1", "0.5 %/s", "5E−3 s⁻¹"] {
        assert_eq!(text.parse(), Ok(StrainRate(0.005)), "{text}");
    }
}

#[test]
fn doubtful_quantities_are_refused_with_the_reason() {
    for (text, reason) in
        [("1,000 mW", "ambiguous"), ("310 MW", "mW, W"), ("NaN", "number"), ("1e999 W", "too large")]
    {
        let message = text.parse::<Power>().unwrap_err();
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn errors_inside_nested_tagged_tables_name_field_and_line() {
    let file = |last: &str| format!("[[parts]]\nkind = \"group\"\n[[parts.parts]]\n{last}");
    for (last, field, line, words) in [
        ("kind = \"heat\"\npower = \"3 N\"", "parts[0].parts[0].power", 5, "310 mW"),
        ("kind = \"heat\"\npower = 1\nambeint = 3", "parts[0].parts[0].ambeint", 6, "nearest is `ambient`"),
        ("kind = \"heat\"\npower = 1\nambient = nan", "parts[0].parts[0].ambient", 6, "finite"),
        ("kind = \"haet\"", "parts[0].parts[0].kind", 4, "nearest is `heat`"),
        ("kind = \"heat\"", "parts[0].parts[0].power", 3, "missing"),
    ] {
        let error = read(file(last).as_bytes()).unwrap_err();
        assert_eq!((error.field.as_str(), error.line), (field, Some(line)), "{error}");
        assert!(error.message.contains(words), "{error}");
    }
}

#[test]
fn files_open_as_windows_editors_save_them() {
    let text = "# µ\r\n[[parts]]\r\nkind = \"heat\"\r\npower = \"5 µW\"\r\n";
    let marked = format!("\u{feff}{text}");
    let expected = File { parts: vec![Part::Heat { power: Power(5e-6), ambient: None }] };
    for bytes in [
        marked.as_bytes().to_vec(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
        br#"{"parts": [{"kind": "heat", "power": 5e-6}]}"#.to_vec(),
    ] {
        assert_eq!(read(&bytes).as_ref(), Ok(&expected));
    }
}

#[test]
fn oversized_and_deeply_nested_documents_are_refused() {
    assert!(read(&vec![b' '; MAX_DOCUMENT_BYTES + 1]).unwrap_err().message.contains("1 MiB"));
    assert!(read(format!("parts = {}", "[".repeat(100_000)).as_bytes()).is_err());
    assert!(read(format!("{{\"parts\": {}", "[".repeat(100_000)).as_bytes()).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

    #[test]
    fn any_text_gives_a_finite_value_or_a_short_message(text in "\\PC{0,200}|[-+0-9.,eE]{1,12} ?(mW|W|µW)?") {
        match text.parse::<Power>() {
            Ok(power) => prop_assert!(power.0.is_finite()),
            Err(message) => prop_assert!(message.len() < 400),
        }
    }

    #[test]
    fn any_bytes_give_a_short_message(bytes in proptest::collection::vec(any::<u8>(), 0..400)) {
        prop_assert!(read(&bytes).unwrap_err().to_string().len() < 3000);
    }
}

#[test]
fn text_that_windows_1252_would_garble_is_refused_with_its_line() {
    let (cyrillic, stray_byte) = (b"#\n# \xcf\xf0\xee\xe1\xe0\n", b"# \xb5\n# 75 \xc2\xb5m\n");
    for bytes in [&cyrillic[..], &stray_byte[..]] {
        assert_eq!(decode_text(bytes).unwrap_err().line, Some(2));
    }
    assert_eq!(decode_text(b"Gr\xf6\xdfe 75 \xb5m").unwrap(), "Größe 75 µm");
}
