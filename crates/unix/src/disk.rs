//! Room and rights in a folder.

use std::io;
use std::path::Path;

use rustix::fs::Access;

/// The space that this user may still fill on the folder's disk.
pub fn free_bytes(folder: &Path) -> io::Result<u64> {
    let disk = rustix::fs::statvfs(folder)?;
    Ok(disk.f_bavail.saturating_mul(disk.f_frsize))
}

pub fn is_writable(folder: &Path) -> bool {
    rustix::fs::access(Path::new(".").join(folder), Access::WRITE_OK).is_ok()
}
