//! A wire lifts 80 g when heated, and lowers it as it cools.

use smarig_model::{Actuator, InputError, Load, Wire};

fn main() -> Result<(), InputError> {
    let wire = Wire::paper();
    let mut lift = Actuator::start(&wire, Load::weight(0.08), 0.0, 298.0)?;
    let cold_strain = lift.output().strain;

    println!("time_s,power_w,height_mm,temperature_k");
    for tenth in 1..=60 {
        let power_w = if tenth <= 30 { 0.55 } else { 0.0 };
        let output = lift.step(0.1, power_w, 298.0);
        let height_mm = (cold_strain - output.strain) * wire.geometry().length_m * 1e3;
        println!("{:.1},{power_w},{height_mm:.3},{:.1}", f64::from(tenth) / 10.0, output.temperature_k);
    }
    Ok(())
}
