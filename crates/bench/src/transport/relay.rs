//! Passes a driver's bytes through tokio-serial and a real pseudo-terminal, in step with virtual time.
//!
//! The clock cannot see bytes that are inside the kernel. So it is held while a chunk crosses, and the chunk is read
//! out at the far end at once: time neither runs ahead of the bytes nor waits for a driver to ask for them.

use std::io::{self, Read, Write};

use smarig_clock::{Clock, Speed};
use smarig_instruments::{ByteStream, Role};
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};

use super::memory::MemoryLink;
use smarig_unix::pty::Pty;

/// While the clock is set faster than this many times real time, bytes skip the pseudo-terminal.
pub const FASTEST_PTY_SPEED: f64 = 25.0;
/// Far below a pseudo-terminal's buffer, so that a write to it never blocks.
const CHUNK_BYTES: usize = 512;
const DRIVER_BUFFER_BYTES: usize = 65_536;

struct Relay {
    driver: DuplexStream,
    slave: Box<dyn ByteStream>,
    pty: Pty,
    instrument: MemoryLink,
    clock: Clock,
}

/// Gives the driver's end. The relay ends when either side closes.
pub(super) fn spawn(instrument: MemoryLink, role: Role, clock: Clock) -> io::Result<DuplexStream> {
    let pty = Pty::open()?;
    let slave = smarig_instruments::open_pty(&pty.slave_path).map_err(io::Error::other)?;
    let (drivers_end, driver) = tokio::io::duplex(DRIVER_BUFFER_BYTES);
    let relay = Relay { driver, slave, pty, instrument, clock };
    tokio::spawn(async move {
        match relay.run().await {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                tracing::error!("the pseudo-terminal of the bench's {role} failed: {error}");
            }
            _ => {}
        }
    });
    Ok(drivers_end)
}

impl Relay {
    async fn run(mut self) -> io::Result<()> {
        let (mut request, mut reply) = ([0; CHUNK_BYTES], [0; CHUNK_BYTES]);
        loop {
            tokio::select! {
                biased;
                count = self.driver.read(&mut request) => match count? {
                    0 => return Ok(()),
                    count => self.pass_request(&mut request[..count]).await?,
                },
                count = self.instrument.read(&mut reply) => match count? {
                    0 => return Ok(()),
                    count => self.pass_reply(&mut reply[..count]).await?,
                },
            }
        }
    }

    async fn pass_request(&mut self, chunk: &mut [u8]) -> io::Result<()> {
        if self.uses_pty() {
            let _hold = self.clock.hold();
            self.slave.write_all(chunk).await?;
            self.pty.master.read_exact(chunk)?;
        }
        self.instrument.write_all(chunk).await
    }

    async fn pass_reply(&mut self, chunk: &mut [u8]) -> io::Result<()> {
        if self.uses_pty() {
            let _hold = self.clock.hold();
            self.pty.master.write_all(chunk)?;
            self.slave.read_exact(chunk).await?;
        }
        self.driver.write_all(chunk).await
    }

    fn uses_pty(&self) -> bool {
        matches!(self.clock.speed(), Speed::Times(factor) if factor <= FASTEST_PTY_SPEED)
    }
}
