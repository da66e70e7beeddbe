//! The log on stderr. A thread of its own writes it, so a full pipe costs lines and never stalls the rig loop.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::{Duration, Instant};

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

const MOST_WAITING_LINES: usize = 1024;
const LONGEST_FLUSH: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct LogArgs {
    /// The least that is logged on stderr [default: info when serving, else warn]
    #[arg(long, global = true, env = "SMARIG_LOG_LEVEL", value_name = "LEVEL", help_heading = "Logging")]
    log_level: Option<LogLevel>,
    /// How each line of the log is written
    #[arg(long, global = true, env = "SMARIG_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    #[arg(help_heading = "Logging")]
    log_format: LogFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LogLevel {
    Error,
    Warn,
    Info,
    Debug,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

/// Dropping it waits a moment for the lines that are not written yet.
pub struct Log(Arc<Queue>);

struct Queue {
    lines: SyncSender<Vec<u8>>,
    unwritten: AtomicU64,
    lost: AtomicU64,
}

impl LogArgs {
    pub fn start(&self, is_serving: bool) -> io::Result<Log> {
        let level = match self.log_level.unwrap_or(if is_serving { LogLevel::Info } else { LogLevel::Warn }) {
            LogLevel::Error => Level::ERROR,
            LogLevel::Warn => Level::WARN,
            LogLevel::Info => Level::INFO,
            LogLevel::Debug => Level::DEBUG,
        };
        let queue = Queue::start(io::stderr())?;
        // Its own reports of trouble would go straight to stderr.
        let lines = tracing_subscriber::fmt::layer().log_internal_errors(false);
        let lines = lines.with_writer(queue.clone()).with_target(false);
        let lines = match self.log_format {
            LogFormat::Text => lines.boxed(),
            LogFormat::Json => lines.json().flatten_event(true).boxed(),
        };
        let filter = Targets::new().with_target("smarig", level).with_default(Level::ERROR);
        tracing_subscriber::registry().with(lines).with(filter).init();
        Ok(Log(queue))
    }
}

impl Queue {
    fn start(output: impl Write + Send + 'static) -> io::Result<Arc<Self>> {
        let (lines, waiting) = mpsc::sync_channel(MOST_WAITING_LINES);
        let queue = Arc::new(Self { lines, unwritten: AtomicU64::new(0), lost: AtomicU64::new(0) });
        let shared = queue.clone();
        std::thread::Builder::new().name("log".into()).spawn(move || shared.drain(&waiting, output))?;
        Ok(queue)
    }

    fn drain(&self, waiting: &Receiver<Vec<u8>>, mut output: impl Write) {
        for line in waiting {
            // There is nowhere left to report that stderr is closed.
            output.write_all(&line).ok();
            if self.unwritten.fetch_sub(1, Ordering::SeqCst) == 1
                && let lost @ 1.. = self.lost.swap(0, Ordering::SeqCst)
            {
                tracing::error!("{lost} lines of this log were lost, because stderr was not read");
            }
        }
    }
}

/// The formatter hands over each line in one call.
impl Write for &Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.unwritten.fetch_add(1, Ordering::SeqCst);
        if self.lines.try_send(line.to_vec()).is_err() {
            self.lost.fetch_add(1, Ordering::SeqCst);
            self.unwritten.fetch_sub(1, Ordering::SeqCst);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        let deadline = Instant::now() + LONGEST_FLUSH;
        while self.0.unwritten.load(Ordering::SeqCst) > 0 && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pipe_that_nobody_reads_costs_lines_and_holds_nobody_up() {
        let (_unread, pipe) = io::pipe().unwrap();
        let queue = Queue::start(pipe).unwrap();
        for _ in 0..3 * MOST_WAITING_LINES {
            (&*queue).write_all(&[b'x'; 4096]).unwrap();
        }
        assert!(queue.lost.load(Ordering::SeqCst) >= MOST_WAITING_LINES as u64);
    }
}
