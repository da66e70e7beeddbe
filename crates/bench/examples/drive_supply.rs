//! Sets a current through a power driver, prints one reading as JSON, and switches the output off again.
//!
//! The interoperability checks run it against simulators that others wrote:
//!
//!     drive_supply '{"driver": "keithley_2400", "port": "/dev/pts/7"}' "50 mA" "5 V"

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use smarig_bench::{Bench, BenchOptions};
use smarig_clock::Clock;
use smarig_input::{Current, Voltage};
use smarig_instruments::{
    ByteStream, Connector, DeviceError, Devices, Report, Role, SerialConnector, SerialSettings, Supervision,
};

const TIME_LIMIT: Duration = Duration::from_secs(30);
/// The first readings may have been taken while the output rose.
const READINGS_TO_SETTLE: u32 = 3;

type Failure = Box<dyn Error + Send + Sync>;

/// The supply on its serial port, and the virtual bench's instruments in the other two roles.
struct RealSupply(Arc<dyn Connector>);

#[async_trait]
impl Connector for RealSupply {
    async fn open(&self, role: Role, serial: &SerialSettings) -> Result<Box<dyn ByteStream>, DeviceError> {
        match role {
            Role::Power => SerialConnector::new().open(role, serial).await,
            _ => self.0.open(role, serial).await,
        }
    }
}

async fn drive_supply(clock: Clock, arguments: Vec<String>) -> Result<(), Failure> {
    let [config, current, voltage_limit] = arguments.as_slice() else {
        return Err("expected the [power] table as JSON, a current and a voltage limit".into());
    };
    let current_a = current.parse::<Current>()?.0;
    let supervision =
        Supervision { voltage_limit_v: voltage_limit.parse::<Voltage>()?.0, current_limit_a: 0.2 };
    let bench = Bench::new(BenchOptions::default(), clock.clone())?;
    let mut configs = bench.device_configs()?;
    configs.power = serde_json::from_str(config)?;
    configs.validate()?;

    let (devices, mut reports) =
        Devices::spawn(&configs, supervision, Arc::new(RealSupply(bench.connector())), clock.clone());
    let (mut identity, mut readings) = (String::new(), 0);
    while let Some(Some(report)) = clock.before(TIME_LIMIT, reports.recv()).await {
        match report {
            Report::Connected { role: Role::Power, identity: found, .. } => {
                identity = found;
                devices.set_current(current_a);
            }
            Report::Power(reading) if reading.output_on => {
                readings += 1;
                if readings == READINGS_TO_SETTLE {
                    let (voltage_v, current_a, in_compliance) =
                        (reading.voltage_v, reading.current_a, reading.in_compliance);
                    let line = serde_json::json!({
                        "identity": identity, "voltage_v": voltage_v, "current_a": current_a, "in_compliance": in_compliance,
                    });
                    println!("{line}");
                    devices.make_safe();
                }
            }
            Report::Safe { role: Role::Power } if readings >= READINGS_TO_SETTLE => return Ok(()),
            Report::Lost { role: Role::Power, reason } | Report::Refused { role: Role::Power, reason } => {
                return Err(reason.into());
            }
            Report::Dropped { role: Role::Power, reason } => eprintln!("dropped a reply: {reason}"),
            _ => {}
        }
    }
    Err("the supply did not get there in time".into())
}

fn main() -> Result<(), Failure> {
    let clock = Clock::real();
    clock.block_on(drive_supply(clock.clone(), std::env::args().skip(1).collect()))?
}
