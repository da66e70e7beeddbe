//! Pseudo-terminals, from the side of an emulated instrument.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::fs::{Mode, OFlags};
use rustix::io::{Errno, FdFlags};
use rustix::pty::OpenptFlags;
use rustix::termios::{self, OptionalActions, QueueSelector};

pub struct Pty {
    /// The instrument's end.
    pub master: File,
    /// The host's end, which is not held open.
    pub slave_path: PathBuf,
}

impl Pty {
    /// Raw from the start, so that early bytes are not echoed.
    pub fn open() -> io::Result<Self> {
        let master = rustix::pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        rustix::io::fcntl_setfd(&master, FdFlags::CLOEXEC)?;
        rustix::pty::grantpt(&master)?;
        rustix::pty::unlockpt(&master)?;
        let slave_path = OsString::from_vec(rustix::pty::ptsname(&master, Vec::new())?.into_bytes()).into();
        let pty = Self { master: master.into(), slave_path };
        let slave = pty.open_slave()?;
        let mut settings = termios::tcgetattr(&slave)?;
        settings.make_raw();
        termios::tcsetattr(&slave, OptionalActions::Now, &settings)?;
        Ok(pty)
    }

    fn open_slave(&self) -> Result<OwnedFd, Errno> {
        rustix::fs::open(&self.slave_path, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty())
    }

    pub fn never_block(&self) -> io::Result<()> {
        crate::process::never_block(&self.master)
    }

    /// On closing, a real port forgets unread bytes and its host's claim to sole use; a pseudo-terminal keeps both.
    /// This discards the bytes. False if a departed host's claim has made the pseudo-terminal useless.
    pub fn reset_for_next_host(&self) -> io::Result<bool> {
        match self.open_slave() {
            Err(Errno::BUSY) => {
                let mut master = [PollFd::new(&self.master, PollFlags::empty())];
                rustix::event::poll(&mut master, Some(&Timespec::default()))?;
                Ok(!master[0].revents().contains(PollFlags::HUP))
            }
            slave => {
                termios::tcflush(slave?, QueueSelector::IFlush)?;
                Ok(true)
            }
        }
    }

    pub fn link_at(&self, link: &Path) -> io::Result<()> {
        std::os::unix::fs::symlink(&self.slave_path, link)
    }
}

/// Whether this error from the master only says that no host has the slave open.
pub fn is_hang_up(error: &io::Error) -> bool {
    Errno::from_io_error(error) == Some(Errno::IO)
}

/// Returns when one of `ptys` has bytes or has lost its host, or after `limit`.
pub fn wait<'a>(ptys: impl Iterator<Item = &'a Pty>, limit: Duration) -> io::Result<()> {
    let mut watched: Vec<PollFd> = ptys.map(|pty| PollFd::new(&pty.master, PollFlags::IN)).collect();
    let limit = Timespec::try_from(limit).map_err(io::Error::other)?;
    match rustix::event::poll(&mut watched, Some(&limit)) {
        Ok(_) | Err(Errno::INTR) => Ok(()),
        Err(error) => Err(error.into()),
    }
}
