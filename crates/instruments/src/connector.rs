use std::time::Duration;

use async_trait::async_trait;
use tokio::io::{AsyncRead, AsyncWrite};

use crate::{DeviceError, Role};

/// An open port. Writes must not need a flush.
pub trait ByteStream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> ByteStream for T {}

/// Eight data bits, no parity and no flow control are implied.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SerialSettings {
    pub port: String,
    pub baud: u32,
    pub stop_bits: u8,
    pub dtr: bool,
}

impl SerialSettings {
    pub(crate) fn byte_time(&self) -> Duration {
        Duration::from_secs(9 + u64::from(self.stop_bits)) / self.baud.max(1)
    }
}

/// Opens ports: real ones, or the virtual bench's.
#[async_trait]
pub trait Connector: Send + Sync {
    async fn open(&self, role: Role, serial: &SerialSettings) -> Result<Box<dyn ByteStream>, DeviceError>;
}
