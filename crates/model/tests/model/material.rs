use smarig_model::{Geometry, Hybrid, Input, Material, Parameter, Wire};

use crate::{assert_near, wire_with};

const PAPER_TOML: &str = include_str!("../../../../rig-config/materials/paper.toml");

fn refusal(from: &str, to: &str) -> String {
    assert!(PAPER_TOML.contains(from));
    Material::from_file_bytes(PAPER_TOML.replacen(from, to, 1).as_bytes()).unwrap_err().to_string()
}

#[test]
fn a_written_file_reads_back_exactly() {
    let mut material = Material::paper();
    material.name = "a \"quoted\" = name # [x]".into();
    material.notes = "two\nlines '''\u{7f} \\".into();
    for parameter in Parameter::all() {
        let value = parameter.get(&material);
        parameter.set(&mut material, value * (1.0 + 1e-3 / 3.0) + 1e-30);
    }
    assert_eq!(Material::from_file_bytes(material.to_toml().as_bytes()).unwrap(), material);
    assert_eq!(Material::from_file_bytes(&serde_json::to_vec(&material).unwrap()).unwrap(), material);
}

#[test]
fn every_number_is_a_parameter_and_refused_by_its_key() {
    let tree = serde_json::to_value(Material::paper()).unwrap();
    let tables = tree.as_object().unwrap().values().filter_map(|table| table.as_object());
    assert_eq!(tables.map(|table| table.len()).sum::<usize>(), Parameter::all().len());
    for parameter in Parameter::all() {
        for value in [f64::NAN, f64::INFINITY, parameter.min - 1.0, 2.0 * parameter.max] {
            let mut material = Material::paper();
            parameter.set(&mut material, value);
            assert_eq!(material.validate().unwrap_err().field, parameter.key);
        }
    }
    assert_eq!(Parameter::find("thermal.latent_heat").unwrap().parse("20 J/g"), Ok(20e3));
}

#[test]
fn a_bad_file_is_refused_with_its_line_and_cause() {
    for (from, to, expected) in [
        ("\"50 GPa\"", "50", "line 15: mechanical.austenite_modulus: expected 100 MPa to"),
        ("latent_heat", "latent_heet", "the nearest is `latent_heat`"),
        ("\"524.5 MPa\"", "\"1500 MPa\"", "unloading: must lie below the loading branch"),
        ("\"0.3821 MPa/K\"", "\"-9 MPa/K\"", "temperature_slope: must not be negative"),
        ("\"-1560 MPa\"", "\"-5 GPa\"", "loading: must rise"),
        ("name = \"paper\"", "name = \"\"", "name: expected one line"),
    ] {
        let message = refusal(from, to);
        assert!(message.contains(expected), "{message}");
    }
    let flat = Geometry { diameter_m: 0.0, length_m: 0.1 };
    assert_eq!(Wire::new(&Material::paper(), flat).unwrap_err().field, "diameter");
}

#[test]
fn the_tables_match_the_formulas() {
    for (sharpness, centre) in [(120.0, -0.001), (1e5, 0.5), (900.0, 0.97)] {
        let wire = wire_with(|material| {
            material.loading.left_sharpness = sharpness;
            material.temperature_slope.left_centre = centre;
            material.temperature_slope.offset.0 = 5e5;
        });
        for x in (0..=20_000).map(|step| f64::from(step) / 20_000.0).flat_map(|x| [x, x.powi(4)]) {
            let loading_pa =
                2.397e8 * (sharpness * x).ln_1p() - 8.765e8 * (4.0 * (1.0 - x)).ln_1p() - 1.56e9 * x
                    + 1.411e9;
            let per_kelvin = 7.709e6 / (1.0 + (-80.0 * (x - centre)).exp())
                - 3.904e5 / (1.0 + (20.0 * (x - 1.0)).exp())
                + 3.997e5 * x
                + 5e5;
            assert_near(wire.outer_loop_pa(x, 293.0)[0], loading_pa - 100.0 * per_kelvin, 1e3);
        }
    }
}

#[test]
fn the_outer_loop_is_closed_at_both_ends() {
    for x in [0.0, 1.0] {
        let [loading_pa, unloading_pa] = Wire::paper().outer_loop_pa(x, 350.0);
        assert_near(loading_pa, unloading_pa, 1e-3);
    }
}

#[test]
fn a_thick_wire_that_transforms_near_230_k_is_superelastic_at_room_temperature() {
    let wire = wire_with(|material| {
        material.geometry.diameter.0 = 2e-3;
        material.thermal.reference_temperature.0 = 230.0;
        material.thermal.heat_transfer.0 = 20.0;
        for (branch, step_pa) in [(&mut material.loading, 20e6), (&mut material.unloading, -20e6)] {
            (branch.left.0, branch.right.0, branch.linear.0, branch.offset.0) =
                (step_pa, step_pa, 30e6, -100e6);
            (branch.left_sharpness, branch.right_sharpness) = (2000.0, 2000.0);
        }
    });
    let at = |strain| Input { strain, power_w: 0.0, ambient_k: 295.0 };
    let mut model = Hybrid::start(&wire, at(0.0));
    assert!(model.step(600.0, at(0.05)).martensite_fraction > 0.5);
    let unloaded = model.step(600.0, at(0.0));
    assert_eq!((unloaded.martensite_fraction, unloaded.loop_depth), (0.0, 1));
}

#[test]
fn branches_that_only_just_pass_do_not_cross_anywhere() {
    let mut material = Material::paper();
    let (mut accepted_pa, mut refused_pa) = (524.5e6, 1500e6);
    for _ in 0..40 {
        material.unloading.left.0 = 0.5 * (accepted_pa + refused_pa);
        *(if material.validate().is_ok() { &mut accepted_pa } else { &mut refused_pa }) =
            material.unloading.left.0;
    }
    let wire = wire_with(|material| material.unloading.left.0 = accepted_pa);
    for step in 0..=10_000 {
        let [loading_pa, unloading_pa] = wire.outer_loop_pa(f64::from(step) / 10_000.0, 393.0);
        assert!(loading_pa - unloading_pa > -1e3);
    }
}
