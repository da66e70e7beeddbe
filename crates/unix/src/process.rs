//! Signals, sessions and pipes. The signal functions must be called inside a runtime.

use std::io;
use std::os::fd::AsFd;

use rustix::process::Signal;
use tokio::signal::unix::{SignalKind, signal};

/// From this call on, SIGINT and SIGTERM no longer end the process: they end the future, and the caller tidies up.
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    // A limit on file size is then a failed write, which faults the rig, and not sudden death.
    ignore(SignalKind::from_raw(Signal::XFSZ.as_raw()))?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// Leaves the parent's session and ignores the signals that end it, so that Ctrl-C, Ctrl-Z, a closed terminal or a
/// service manager's SIGTERM do not take this process along.
pub fn detach() -> io::Result<()> {
    rustix::process::setsid()?;
    [SignalKind::interrupt(), SignalKind::terminate(), SignalKind::hangup()].into_iter().try_for_each(ignore)
}

pub fn never_block(pipe: impl AsFd) -> io::Result<()> {
    Ok(rustix::io::ioctl_fionbio(pipe, true)?)
}

/// The handler stays when its stream is dropped.
fn ignore(kind: SignalKind) -> io::Result<()> {
    signal(kind).map(drop)
}
