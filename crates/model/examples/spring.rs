//! A short, hard pulse throws a mass against its bias spring; the wire goes slack and catches it again.

use smarig_model::{Actuator, InputError, Load, Wire};

fn main() -> Result<(), InputError> {
    let load = Load { force_n: 0.6, stiffness_n_per_m: 60.0, mass_kg: 0.1, damping_n_s_per_m: 0.3 };
    let mut actuator = Actuator::start(&Wire::paper(), load, 0.0, 298.0)?;

    println!("time_s,power_w,strain,force_n,mode");
    for step in 1..=200 {
        let power_w = if step <= 4 { 8.0 } else { 0.0 };
        let output = actuator.step(0.005, power_w, 298.0);
        let time_s = f64::from(step) * 0.005;
        println!("{time_s:.3},{power_w},{:.5},{:.3},{}", output.strain, output.force_n, output.mode);
    }
    Ok(())
}
