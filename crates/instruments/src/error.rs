/// Why a device could not be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum DeviceError {
    #[error("{port} does not exist; check the cable and the instrument's power")]
    Missing { port: String },
    #[error("{port} is in use by another program, such as a terminal or a second smarig")]
    InUse { port: String },
    #[error("no permission to open {port}; join the group that owns it (usually dialout) and log in again")]
    NoPermission { port: String },
    #[error("cannot open {port}: {reason}")]
    CannotOpen { port: String, reason: String },
    #[error("disconnected: {0}")]
    Disconnected(String),
    #[error("no answer in time")]
    Silent,
    /// Something arrived, but not what the protocol allows or not when it should have.
    #[error("{0}")]
    Unreadable(String),
    /// The instrument understood, and declined or reported an error of its own.
    #[error("{0}")]
    Refused(String),
}

pub(crate) type Result<T, E = DeviceError> = std::result::Result<T, E>;

impl DeviceError {
    pub fn is_in_use(&self) -> bool {
        matches!(self, Self::InUse { .. })
    }

    /// Whether trying again on the same open port can help.
    pub(crate) fn is_transient(&self) -> bool {
        matches!(self, Self::Silent | Self::Unreadable(_) | Self::Refused(_))
    }

    pub(crate) fn expected(what: &str, found: &[u8]) -> Self {
        Self::Unreadable(format!("expected {what}, received \"{}\"", excerpt(found)))
    }
}

/// An instrument's bytes as they go into a message: short and printable.
pub(crate) fn excerpt(bytes: &[u8]) -> String {
    const SHOWN_BYTES: usize = 96;
    let shown = bytes[..bytes.len().min(SHOWN_BYTES)].escape_ascii().to_string().replace("\\\"", "\"");
    if bytes.len() > SHOWN_BYTES { shown + "…" } else { shown }
}
