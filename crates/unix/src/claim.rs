//! The lock on a serial port.
//!
//! A port is claimed with `flock`: exclusively, to prove that nobody has it, and then shared. Other programs that
//! lock are refused, while the guard, which asks only for a shared lock, gets in beside a frozen server. The
//! kernel's exclusive mode (`TIOCEXCL`) would shut the guard out too, and stays set on a pty after a kill.

use std::io;
use std::os::fd::OwnedFd;

use rustix::fs::{FlockOperation, Mode, OFlags, flock};
use rustix::io::Errno;

use crate::ports;

#[derive(Debug)]
pub enum ClaimError {
    Missing,
    NoPermission,
    InUse,
    Other(String),
}

/// The lock on a port, and the last of its descriptors to be closed.
pub struct Claim {
    file: Option<OwnedFd>,
    is_pty: bool,
}

impl Claim {
    pub fn new(port: &str, ignore_locks: bool) -> Result<Self, ClaimError> {
        let explain = |errno| match errno {
            Errno::NOENT | Errno::NODEV | Errno::NXIO => ClaimError::Missing,
            Errno::ACCESS | Errno::PERM => ClaimError::NoPermission,
            Errno::BUSY | Errno::WOULDBLOCK => ClaimError::InUse,
            _ => ClaimError::Other(errno.to_string()),
        };
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        let file = rustix::fs::open(port, flags, Mode::empty()).map_err(explain)?;
        if !rustix::termios::isatty(&file) {
            return Err(ClaimError::Other("it is not a serial port".into()));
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
