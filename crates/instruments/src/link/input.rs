//! Received bytes, in a buffer of fixed size.

use crate::DeviceError;
use crate::error::Result;

const CAPACITY: usize = 8192;
const MAX_LINE_BYTES: usize = 256;

pub(crate) struct Input {
    bytes: Box<[u8]>,
    start: usize,
    end: usize,
    /// The rest of the present line is worthless.
    skipping: bool,
}

pub(super) fn ends_line(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

impl Input {
    pub fn new() -> Self {
        Self { bytes: vec![0; CAPACITY].into(), start: 0, end: 0, skipping: false }
    }

    pub fn pending(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub fn take(&mut self, count: usize) -> &[u8] {
        self.start += count;
        &self.bytes[self.start - count..self.start]
    }

    pub fn clear(&mut self) {
        (self.start, self.end, self.skipping) = (0, 0, false);
    }

    /// Drops everything up to the next line end, as a stream may be joined in the middle of a line.
    pub fn skip_line(&mut self) {
        self.skipping = true;
    }

    /// Room to read into; never empty. Report what was read to `filled`.
    pub fn room(&mut self) -> &mut [u8] {
        if self.end - self.start == CAPACITY {
            self.clear();
        }
        self.bytes.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        &mut self.bytes[self.end..]
    }

    pub fn filled(&mut self, count: usize) {
        self.end += count;
    }

    /// The next line that is not empty, ended by either of CR and LF.
    pub fn next_line(&mut self) -> Option<Result<&[u8]>> {
        loop {
            let ending = self.pending().iter().position(ends_line);
            let length = ending.unwrap_or(self.end - self.start);
            if self.skipping || length > MAX_LINE_BYTES {
                let is_new = !self.skipping;
                self.skipping = ending.is_none();
                let line = self.take(length);
                if is_new {
                    return Some(Err(DeviceError::expected("a line of at most 256 bytes", line)));
                }
                ending?;
            } else if ending? == 0 {
                self.start += 1;
            } else {
                return Some(Ok(&self.take(length + 1)[..length]));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..ProptestConfig::default() })]

        #[test]
        fn any_bytes_in_any_pieces_give_the_same_bounded_lines(
            bytes in prop::collection::vec(any::<u8>(), 0..3 * CAPACITY),
            piece_length in 1..1000usize,
        ) {
            let (mut input, mut lines) = (Input::new(), Vec::new());
            for piece in bytes.chunks(piece_length).chain([&b"\n"[..]]) {
                input.room()[..piece.len()].copy_from_slice(piece);
                input.filled(piece.len());
                while let Some(line) = input.next_line() {
                    lines.push(line.ok().map(<[u8]>::to_vec));
                }
                prop_assert!(input.pending().len() <= MAX_LINE_BYTES);
            }
            let expected = bytes.split(ends_line).filter(|line| !line.is_empty());
            let expected: Vec<_> = expected.map(|line| (line.len() <= MAX_LINE_BYTES).then(|| line.to_vec())).collect();
            prop_assert_eq!(lines, expected);
        }
    }
}
