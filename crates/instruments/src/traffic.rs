//! A log of raw serial traffic, for bug reports.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::task::{Context, Poll, ready};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use smarig_clock::Clock;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use crate::{ByteStream, Connector, DeviceError, Role, SerialSettings};

const QUEUE_LENGTH: usize = 4096;
const MAX_FILE_BYTES: usize = 32 << 20;
const CLOSING_LIMIT: Duration = Duration::from_millis(500);

/// A connector that logs what passes through another.
///
/// A thread writes the file. If it falls behind, entries are left out and counted; the devices never wait. At 32 MiB
/// the file is renamed to `FILE.1`, replacing an older one, and begun again.
pub struct TrafficLog {
    inner: Arc<dyn Connector>,
    tap: Tap,
    writer: JoinHandle<()>,
}

#[derive(Clone)]
struct Tap {
    /// `None` ends the writer.
    entries: mpsc::SyncSender<Option<Entry>>,
    left_out: Arc<AtomicU64>,
    clock: Clock,
}

struct Entry {
    at: Duration,
    role: Role,
    /// `>` sent, `<` received, `#` a note.
    mark: char,
    bytes: Vec<u8>,
}

impl TrafficLog {
    /// Appends to `path`, so that the log of a failure survives a restart.
    pub fn create(path: impl AsRef<Path>, inner: Arc<dyn Connector>, clock: Clock) -> io::Result<Self> {
        let mut file = LogFile::open(path.as_ref().to_owned(), MAX_FILE_BYTES)?;
        let (entries, queue) = mpsc::sync_channel(QUEUE_LENGTH);
        let tap = Tap { entries, left_out: Arc::default(), clock };
        let left_out = Arc::clone(&tap.left_out);
        let writer = std::thread::Builder::new().name("serial-log".into()).spawn(move || {
            if let Err(error) = file.write_entries(&queue, &left_out) {
                tracing::error!(%error, path = %file.path.display(), "the serial log has stopped");
            }
        })?;
        Ok(Self { inner, tap, writer })
    }
}

impl Drop for TrafficLog {
    /// Lets the last entries, often the interesting ones, reach the file.
    fn drop(&mut self) {
        let (started, mut told) = (Instant::now(), false);
        while !self.writer.is_finished() && started.elapsed() < CLOSING_LIMIT {
            told = told || self.tap.entries.try_send(None).is_ok();
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

#[async_trait]
impl Connector for TrafficLog {
    async fn open(&self, role: Role, serial: &SerialSettings) -> Result<Box<dyn ByteStream>, DeviceError> {
        let opened = self.inner.open(role, serial).await;
        let note = match &opened {
            Ok(_) => format!("opened {} at {} baud", serial.port, serial.baud),
            Err(error) => error.to_string(),
        };
        self.tap.log(role, '#', note.as_bytes());
        Ok(Box::new(Tapped { stream: opened?, role, tap: self.tap.clone() }))
    }
}

impl Tap {
    fn log(&self, role: Role, mark: char, bytes: &[u8]) {
        let entry = Entry { at: self.clock.now(), role, mark, bytes: bytes.to_vec() };
        if self.entries.try_send(Some(entry)).is_err() {
            self.left_out.fetch_add(1, Ordering::Relaxed);
        }
    }
}

struct LogFile {
    path: PathBuf,
    file: BufWriter<File>,
    size: usize,
    max_size: usize,
}

impl LogFile {
    fn open(path: PathBuf, max_size: usize) -> io::Result<Self> {
        let file = File::options().create(true).append(true).open(&path)?;
        Ok(Self { size: file.metadata()?.len() as usize, file: BufWriter::new(file), path, max_size })
    }

    fn write_entries(
        &mut self,
        queue: &mpsc::Receiver<Option<Entry>>,
        left_out: &AtomicU64,
    ) -> io::Result<()> {
        loop {
            let next = match queue.try_recv() {
                Ok(next) => next,
                Err(_) => self.file.flush().map(|()| queue.recv().ok().flatten())?,
            };
            if let count @ 1.. = left_out.swap(0, Ordering::Relaxed) {
                self.write_line(&format!("# {count} entries were left out: the disk was too slow"))?;
            }
            let Some(Entry { at, role, mark, bytes }) = next else { return self.file.flush() };
            self.write_line(&format!("{:12.6} {role:9} {mark} {}", at.as_secs_f64(), bytes.escape_ascii()))?;
        }
    }

    fn write_line(&mut self, line: &str) -> io::Result<()> {
        // Only a plain file is renamed, not a pipe or a terminal.
        if self.size >= self.max_size && self.path.symlink_metadata()?.is_file() {
            self.file.flush()?;
            std::fs::rename(&self.path, self.path.with_added_extension("1"))?;
            *self = Self::open(self.path.clone(), self.max_size)?;
        }
        self.size += line.len() + 1;
        writeln!(self.file, "{line}")
    }
}

struct Tapped {
    stream: Box<dyn ByteStream>,
    role: Role,
    tap: Tap,
}

impl AsyncRead for Tapped {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        let outcome = ready!(Pin::new(&mut self.stream).poll_read(context, buffer));
        match (&outcome, &buffer.filled()[before..]) {
            (Err(error), _) => self.tap.log(self.role, '#', error.to_string().as_bytes()),
            (Ok(()), []) => self.tap.log(self.role, '#', b"end of input"),
            (Ok(()), bytes) => self.tap.log(self.role, '<', bytes),
        }
        Poll::Ready(outcome)
    }
}

impl AsyncWrite for Tapped {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let outcome = ready!(Pin::new(&mut self.stream).poll_write(context, bytes));
        match &outcome {
            Ok(count) => self.tap.log(self.role, '>', &bytes[..*count]),
            Err(error) => self.tap.log(self.role, '#', error.to_string().as_bytes()),
        }
        Poll::Ready(outcome)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_log_keeps_to_two_files_of_bounded_size() {
        let folder = tempfile::tempdir().unwrap();
        let mut log = LogFile::open(folder.path().join("serial.log"), 100).unwrap();
        (0..1000).for_each(|number| log.write_line(&format!("line {number}")).unwrap());
        drop(log);
        let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(read("serial.log").ends_with("line 999\n"));
        assert!(read("serial.log").len() < 110 && (100..110).contains(&read("serial.log.1").len()));
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}
