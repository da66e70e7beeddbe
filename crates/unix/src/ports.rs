//! What the system says about serial ports, found without opening any. The details need Linux's `/sys` and `/proc`.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::Access;

fn entries(folder: impl AsRef<Path>) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

pub fn is_pty(port: &str) -> bool {
    fs::canonicalize(port).is_ok_and(|device| device.starts_with("/dev/pts"))
}

/// A name that survives replugging, if `port` is not one already.
pub fn stable_name(port: &str) -> Option<PathBuf> {
    entries("/dev/serial/by-id")
        .find(|link| fs::canonicalize(link).is_ok_and(|device| device == Path::new(port)))
}

/// The setting's file, and for how many milliseconds the adapter holds back what it receives.
pub fn latency_timer(port: &str) -> Option<(PathBuf, u32)> {
    let name = fs::canonicalize(port).ok()?.file_name()?.to_owned();
    let file = Path::new("/sys/class/tty").join(name).join("device/latency_timer");
    let milliseconds = fs::read_to_string(&file).ok()?.trim().parse().ok()?;
    Some((file, milliseconds))
}

pub fn is_forbidden(port: &str) -> bool {
    rustix::fs::access(port, Access::READ_OK | Access::WRITE_OK) == Err(rustix::io::Errno::ACCESS)
}

/// The group whose members may use the port. Joining root's is not advice to give.
pub fn owning_group(port: &str) -> Option<String> {
    let metadata = fs::metadata(port).ok().filter(|data| data.gid() != 0 && data.mode() & 0o060 == 0o060)?;
    let id = metadata.gid().to_string();
    let groups = fs::read_to_string("/etc/group").ok()?;
    Some(groups.lines().find(|line| line.split(':').nth(2) == Some(&id))?.split(':').next()?.into())
}

/// The other processes that have the port open, as far as this user may see them.
pub fn holders(port: &str) -> Vec<String> {
    let Ok(device) = fs::canonicalize(port) else { return Vec::new() };
    let describe = |process: PathBuf| {
        let id: u32 = process.file_name()?.to_str()?.parse().ok().filter(|&id| id != std::process::id())?;
        entries(process.join("fd")).find(|file| fs::read_link(file).is_ok_and(|target| target == device))?;
        Some(format!(
            "{} (process {id})",
            fs::read_to_string(process.join("comm")).ok()?.trim().escape_debug()
        ))
    };
    entries("/proc").filter_map(describe).collect()
}
