//! TOML and JSON go through one tree, so both have the same shape and the same messages.

use serde::de::DeserializeOwned;
use serde_json::Value;
use toml::de::{DeTable, DeValue};

use crate::error::excerpt;
use crate::tagged::split_nested;
use crate::{InputError, decode_text};

/// The largest rig, protocol, campaign or material document.
pub const MAX_DOCUMENT_BYTES: usize = 1 << 20;

/// Reads a settings file in any encoding of [`decode_text`]: JSON if it starts with `{`, else TOML.
/// `check` runs on the result, and its errors get a line number too.
pub fn from_file_bytes<T: DeserializeOwned, U>(
    bytes: &[u8],
    check: impl FnOnce(T) -> Result<U, InputError>,
) -> Result<U, InputError> {
    check_size(bytes.len())?;
    let text = decode_text(bytes)?;
    if text.trim_start().starts_with('{') {
        return check(from_json(text.as_bytes())?);
    }
    check(from_toml(&text)?).map_err(|error| with_line(error, &text))
}

pub fn from_toml<T: DeserializeOwned>(text: &str) -> Result<T, InputError> {
    check_size(text.len())?;
    let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        let line = error.span().map(|span| line_at(text, span.start));
        let source = line.and_then(|line| text.lines().nth(line - 1)).unwrap_or_default();
        let message =
            format!("not valid TOML at `{}`: {}", excerpt(source.trim(), 60), error.message().trim());
        InputError { field: String::new(), line, message }
    })?;
    json_tree(toml::Value::Table(table)).and_then(from_value).map_err(|error| with_line(error, text))
}

pub fn from_json<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, InputError> {
    check_size(bytes.len())?;
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let tree = serde_json::from_slice(bytes)
        .map_err(|error| InputError::new("", format!("not valid JSON: {error}")))?;
    from_value(tree)
}

pub fn from_value<T: DeserializeOwned>(tree: Value) -> Result<T, InputError> {
    serde_path_to_error::deserialize(tree).map_err(|error| {
        let path = error.path().to_string();
        let text = error.into_inner().to_string();
        let mut fault = split_nested(&text).within(path.trim_start_matches('.'));
        if let Some(missing) = fault.message.strip_prefix("missing field `") {
            fault = InputError::new(missing.trim_end_matches('`'), "is required but missing")
                .within(&fault.field);
        }
        InputError::new(excerpt(&fault.field, 200), excerpt(&reword(&fault.message), 600))
    })
}

fn check_size(length: usize) -> Result<(), InputError> {
    if length > MAX_DOCUMENT_BYTES {
        return Err(InputError::new("", "the document is larger than the limit of 1 MiB"));
    }
    Ok(())
}

/// JSON would turn `nan` and `inf` into `null`, which an optional field would take for "not given".
fn json_tree(value: toml::Value) -> Result<Value, InputError> {
    Ok(match value {
        toml::Value::Float(number) if !number.is_finite() => {
            return Err(InputError::new("", format!("expected a finite number, found {number}")));
        }
        toml::Value::Float(number) => number.into(),
        toml::Value::Integer(number) => number.into(),
        toml::Value::String(text) => text.into(),
        toml::Value::Boolean(flag) => flag.into(),
        toml::Value::Datetime(date) => date.to_string().into(),
        toml::Value::Array(items) => items
            .into_iter()
            .enumerate()
            .map(|(index, item)| json_tree(item).map_err(|error| error.within(&format!("[{index}]"))))
            .collect::<Result<_, _>>()?,
        toml::Value::Table(table) => table
            .into_iter()
            .map(|(key, item)| json_tree(item).map_err(|error| error.within(&key)).map(|item| (key, item)))
            .collect::<Result<_, _>>()?,
    })
}

/// Puts serde's messages into an operator's words, and names the nearest known key.
fn reword(message: &str) -> String {
    for (prefix, noun) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        let Some((given, rest)) =
            message.strip_prefix(prefix).and_then(|rest| rest.rsplit_once("`, expected"))
        else {
            continue;
        };
        let given = excerpt(given, 60);
        let known: Vec<&str> = rest.split('`').skip(1).step_by(2).collect();
        let likeness = |name: &str| {
            let given = given.to_lowercase();
            strsim::jaro_winkler(&given, name) + if name.contains(&given) { 0.5 } else { 0.0 }
        };
        let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or(&"");
        return format!("unknown {noun} `{given}`; the nearest is `{nearest}` (known: {})", known.join(", "));
    }
    let mut message = message.replace("expected f64", "expected a number");
    for (name, largest) in
        [("u8", u8::MAX.into()), ("u16", u16::MAX.into()), ("u32", u32::MAX.into()), ("u64", u64::MAX)]
    {
        message = message
            .replace(&format!("expected {name}"), &format!("expected a whole number from 0 to {largest}"));
    }
    message
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Adds the line of the deepest part of the error's field that the file has.
fn with_line(mut error: InputError, text: &str) -> InputError {
    let Ok(root) = DeTable::parse(text) else { return error };
    let root = DeValue::Table(root.into_inner());
    let mut node = &root;
    for part in error.field.split(['.', '[']) {
        let child = match part.strip_suffix(']').and_then(|index| index.parse::<usize>().ok()) {
            Some(index) => node.get(index),
            None => node.get(part),
        };
        let Some(child) = child else { break };
        error.line = Some(line_at(text, child.span().start));
        node = child.get_ref();
    }
    error
}
