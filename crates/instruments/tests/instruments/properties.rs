//! Arbitrary bytes in place of, and inside, every kind of reply. This reaches every parser through its driver.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use smarig_instruments::{Report, Role};

use crate::rig::{ms, with_rig};
use crate::scripts::ALL;

/// Where in the reply, how many bytes go, and what comes in their place.
fn damage() -> impl Strategy<Value = (usize, usize, Vec<u8>)> {
    let meaningful = prop::sample::select(&b"\r\n%!#@:,.+-E 0159x\0\xAA\x85\x5F\x11\xB0\xFF"[..]);
    let bytes = prop_oneof![
        3 => prop::collection::vec(meaningful, 0..6),
        1 => prop::collection::vec(any::<u8>(), 0..400),
    ];
    (0..45usize, prop_oneof![0..3usize, Just(99)], bytes)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), cases: 48, ..ProptestConfig::default() })]

    #[test]
    fn no_bytes_crash_a_driver_or_keep_it_from_becoming_safe(
        damages in prop::collection::vec(damage(), 1..25),
        from_the_start: bool,
    ) {
        for kind in ALL {
            let damages = damages.clone();
            with_rig(kind, "", |mut rig| async move {
                if from_the_start { rig.spawn() } else { rig.start().await }
                for (start, length, bytes) in damages {
                    rig.peer().edit("", move |reply| {
                        let start = if length == 99 { 0 } else { start % reply.len() };
                        reply.splice(start..reply.len().min(start + length), bytes);
                    });
                    rig.peer().delay("", ms(0));
                }
                while rig.peer().has_mishaps_left() {
                    let seen = rig.watch(ms(500)).await;
                    assert!(seen.values().iter().all(|(_, value)| value.is_finite()));
                    assert!(seen.drops().iter().all(|reason| reason.len() < 600 && !reason.contains(char::is_control)));
                    assert!(rig.clock.now() < ms(120_000), "the driver has stopped asking");
                }
                rig.devices().make_safe();
                let seen = rig.watch(ms(5000)).await;
                if rig.role != Role::LoadCell {
                    assert!(seen.safe_count() == 1 && !rig.peer().state.active);
                }
                assert!(matches!(seen.0.last(), Some(Report::Drive(_) | Report::Force(_) | Report::Power(_))));
            });
        }
    }
}
