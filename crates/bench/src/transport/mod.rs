//! The ways in which a host's bytes reach the bench.

mod memory;
mod relay;
mod session;
mod socket;
mod standalone;

use async_trait::async_trait;
use smarig_instruments::{ByteStream, Connector, DeviceError, Role, SerialSettings};

use crate::{Bench, Transport};
use memory::MemoryLink;
pub use relay::FASTEST_PTY_SPEED;
use session::Session;
pub use standalone::Standalone;

pub(crate) struct BenchConnector {
    pub(crate) bench: Bench,
    pub(crate) transport: Transport,
}

#[async_trait]
impl Connector for BenchConnector {
    async fn open(&self, role: Role, serial: &SerialSettings) -> Result<Box<dyn ByteStream>, DeviceError> {
        let port = || serial.port.clone();
        let session =
            Session::open(&self.bench, role).ok_or_else(|| DeviceError::Missing { port: port() })?;
        let link = MemoryLink::new(session);
        match self.transport {
            Transport::Memory => Ok(Box::new(link)),
            Transport::Pty => match relay::spawn(link, role, self.bench.clock().clone()) {
                Ok(stream) => Ok(Box::new(stream)),
                Err(error) => Err(DeviceError::CannotOpen {
                    port: port(),
                    reason: format!("no pseudo-terminal: {error}"),
                }),
            },
        }
    }
}
