//! An instrument's input buffer, for those that read text.

const CAPACITY_BYTES: usize = 4096;

#[derive(Default)]
pub(super) struct Lines(Vec<u8>);

impl Lines {
    /// An overflow loses all that was waiting.
    pub(super) fn push(&mut self, bytes: &[u8]) {
        if self.0.len() + bytes.len() > CAPACITY_BYTES {
            self.0.clear();
        }
        self.0.extend_from_slice(bytes);
    }

    /// Moves the next complete line into `line`, without its ending. Bytes that are not ASCII become `~`.
    pub(super) fn next_into(&mut self, line: &mut String, endings: &[u8]) -> bool {
        let Some(end) = self.0.iter().position(|byte| endings.contains(byte)) else { return false };
        line.clear();
        line.extend(self.0[..end].iter().map(|&byte| if byte.is_ascii() { char::from(byte) } else { '~' }));
        self.0.drain(..=end);
        true
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }
}
