//! Serial ports, and everything else in this crate that needs Unix.
//!
//! A port is claimed with `flock`: exclusively, to prove that nobody has it, and then shared. Other programs that
//! lock are refused, while the guard, which asks only for a shared lock, gets in beside a frozen server. The
//! kernel's exclusive mode (`TIOCEXCL`) would shut the guard out too, and stays set on a pty after a kill.

pub(crate) mod ports;

use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::pin::Pin;
use std::task::{Context, Poll};

use async_trait::async_trait;
use rustix::fs::{FlockOperation, Mode, OFlags, flock};
use rustix::io::Errno;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_serial::{ClearBuffer, SerialPort, SerialStream, StopBits};

use crate::error::Result;
use crate::{ByteStream, Connector, DeviceError, Role, SerialSettings};

/// Opens real ports and ptys.
#[derive(Debug, Clone, Copy, Default)]
pub struct SerialConnector {
    ignores_locks: bool,
}

impl SerialConnector {
    pub fn new() -> Self {
        Self::default()
    }

    /// For the guard: opens a port even while a server holds it.
    pub fn ignoring_locks() -> Self {
        Self { ignores_locks: true }
    }

    fn open_blocking(self, serial: &SerialSettings) -> Result<Box<dyn ByteStream>> {
        let port = serial.port.as_str();
        // Before the settings are touched, which would disturb whoever has the port.
        let claim = Claim::new(port, self.ignores_locks)?;
        let stop_bits = if serial.stop_bits == 2 { StopBits::Two } else { StopBits::One };
        let builder = tokio_serial::new(port, serial.baud).stop_bits(stop_bits).exclusive(false);
        let mut stream = SerialStream::open(&builder).map_err(|error| match error.kind {
            tokio_serial::ErrorKind::NoDevice => DeviceError::InUse { port: port.into() },
            _ => cannot_open(port, error),
        })?;
        if let Err(error) = stream.write_data_terminal_ready(serial.dtr) {
            tracing::debug!(port, %error, "the port has no modem lines");
        }
        stream.clear(ClearBuffer::Input).map_err(|error| cannot_open(port, error))?;
        Ok(Box::new(Port { stream, _claim: claim }))
    }
}

#[async_trait]
impl Connector for SerialConnector {
    async fn open(&self, _role: Role, serial: &SerialSettings) -> Result<Box<dyn ByteStream>> {
        let (connector, settings) = (*self, serial.clone());
        // A faulty USB adapter can block for seconds, which must not hold up the other devices.
        let opening = tokio::task::spawn_blocking(move || connector.open_blocking(&settings));
        opening.await.map_err(|error| cannot_open(&serial.port, error))?
    }
}

/// Opens and locks a pty without leaving the thread. Must be called inside a runtime.
pub fn open_pty(path: impl AsRef<Path>) -> Result<Box<dyn ByteStream>, DeviceError> {
    let port = path.as_ref().to_string_lossy().into_owned();
    SerialConnector::new().open_blocking(&SerialSettings { port, baud: 115_200, stop_bits: 1, dtr: true })
}

/// Whether the port could be opened now.
pub(crate) fn check_port(port: &str) -> Result<()> {
    Claim::new(port, false).map(drop)
}

fn cannot_open(port: &str, reason: impl ToString) -> DeviceError {
    DeviceError::CannotOpen { port: port.into(), reason: reason.to_string() }
}

/// The lock on a port, and the last of its descriptors to be closed.
struct Claim {
    file: Option<OwnedFd>,
    is_pty: bool,
}

impl Claim {
    fn new(port: &str, ignore_locks: bool) -> Result<Self> {
        let explain = |errno| match errno {
            Errno::NOENT | Errno::NODEV | Errno::NXIO => DeviceError::Missing { port: port.into() },
            Errno::ACCESS | Errno::PERM => DeviceError::NoPermission { port: port.into() },
            Errno::BUSY | Errno::WOULDBLOCK => DeviceError::InUse { port: port.into() },
            _ => cannot_open(port, errno),
        };
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        let file = rustix::fs::open(port, flags, Mode::empty()).map_err(explain)?;
        if !rustix::termios::isatty(&file) {
            return Err(cannot_open(port, "it is not a serial port"));
        }
        if !ignore_locks {
            flock(&file, FlockOperation::NonBlockingLockExclusive).map_err(explain)?;
            flock(&file, FlockOperation::NonBlockingLockShared).map_err(explain)?;
        }
        Ok(Self { file: Some(file), is_pty: ports::is_pty(port) })
    }
}

impl Drop for Claim {
    /// The last close of a real port waits for unsent bytes, for up to 30 s if the adapter hangs.
    fn drop(&mut self) {
        let Some(file) = self.file.take().filter(|_| !self.is_pty) else { return };
        let unlocked = flock(&file, FlockOperation::Unlock).map_err(io::Error::from);
        if let Err(error) = unlocked.and_then(|()| std::thread::Builder::new().spawn(|| drop(file))) {
            tracing::debug!(%error, "closed a port in the foreground");
        }
    }
}

struct Port {
    stream: SerialStream,
    _claim: Claim,
}

impl AsyncRead for Port {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Port {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    /// Written bytes are with the kernel already. The stream's own flush would block the thread until they are sent.
    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
