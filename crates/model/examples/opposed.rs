//! Two wires move a joint to and fro. Each goes slack as it cools, and takes up the slack when heated.

use smarig_model::{InputError, OpposedPair, Wire};

fn main() -> Result<(), InputError> {
    let wire = Wire::paper();
    let mut pair = OpposedPair::start([&wire, &wire], 0.025, [0.0, 0.0], 298.0)?;

    println!("time_s,first_strain,force_n,first_mode,second_mode");
    for (turn, power_w) in [[0.45, 0.0], [0.0, 0.0], [0.0, 0.45], [0.0, 0.0]].into_iter().enumerate() {
        for tenth in 1..=20 {
            let [first, second] = pair.step(0.1, power_w, 298.0);
            let time_s = (20 * turn + tenth) as f64 / 10.0;
            println!("{time_s:.1},{:.5},{:.3},{},{}", first.strain, first.force_n, first.mode, second.mode);
        }
    }
    Ok(())
}
