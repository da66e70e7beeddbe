//! What the guard needs of a Unix.

use std::io;
use std::os::fd::AsFd;

use tokio::signal::unix::{SignalKind, signal};

/// So that a full pipe to a frozen guard cannot block the rig loop.
pub(super) fn set_nonblocking(pipe: impl AsFd) -> io::Result<()> {
    Ok(rustix::io::ioctl_fionbio(pipe, true)?)
}

/// Leaves the server's session and ignores the signals that end it, so that Ctrl-C, Ctrl-Z, a closed terminal or a
/// service manager's SIGTERM do not take the guard along.
pub(super) fn detach() -> io::Result<()> {
    rustix::process::setsid()?;
    for kind in [SignalKind::interrupt(), SignalKind::terminate(), SignalKind::hangup()] {
        // The handler stays when its stream is dropped.
        drop(signal(kind)?);
    }
    Ok(())
}
