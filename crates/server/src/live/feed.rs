//! The latest messages, shared by all clients. Each client's queue is the part that it has not read yet, so the
//! bound on it is also the bound on all of them together.

use std::collections::VecDeque;

use axum::extract::ws::Utf8Bytes;
use tokio::sync::watch;

const MOST_MESSAGES: usize = 1024;
const MOST_BYTES: usize = 2 << 20;

#[derive(Default)]
struct Ring {
    messages: VecDeque<Utf8Bytes>,
    bytes: usize,
    /// The number of the oldest message.
    first: u64,
    closed: bool,
}

impl Ring {
    fn end(&self) -> u64 {
        self.first + self.messages.len() as u64
    }
}

#[derive(Clone, Default)]
pub(super) struct Feed(watch::Sender<Ring>);

pub(super) struct Reader {
    ring: watch::Receiver<Ring>,
    next: u64,
}

#[derive(Debug, PartialEq)]
pub(super) enum Next {
    Text(Utf8Bytes),
    Gap { missed: u64 },
    Closed,
}

impl Feed {
    pub fn has_readers(&self) -> bool {
        self.0.receiver_count() > 0
    }

    pub fn reader_count(&self) -> usize {
        self.0.receiver_count()
    }

    pub fn push(&self, text: Utf8Bytes) {
        self.0.send_modify(|ring| {
            ring.bytes += text.len();
            ring.messages.push_back(text);
            while ring.messages.len() > MOST_MESSAGES || ring.bytes > MOST_BYTES {
                ring.bytes -= ring.messages.pop_front().map_or(0, |oldest| oldest.len());
                ring.first += 1;
            }
        });
    }

    pub fn reader(&self) -> Reader {
        let ring = self.0.subscribe();
        let next = ring.borrow().end();
        Reader { ring, next }
    }

    /// Readers get what is left, then the end. Returns when all have gone.
    pub async fn close(&self) {
        self.0.send_modify(|ring| ring.closed = true);
        self.0.closed().await;
    }
}

impl Reader {
    /// Loses nothing if it is cancelled.
    pub async fn next(&mut self) -> Next {
        let next = self.next;
        let Ok(ring) = self.ring.wait_for(|ring| ring.closed || ring.end() > next).await else {
            return Next::Closed;
        };
        let Some(place) = next.checked_sub(ring.first) else {
            // From the oldest message it would fall behind again at once.
            self.next = ring.end();
            return Next::Gap { missed: self.next - next };
        };
        let Some(text) = ring.messages.get(place as usize) else { return Next::Closed };
        self.next += 1;
        Next::Text(text.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_reader_that_falls_behind_is_told_and_holds_nobody_up() {
        let feed = Feed::default();
        let (mut prompt, mut stalled) = (feed.reader(), feed.reader());
        let large = Utf8Bytes::from("x".repeat(MOST_BYTES / 4));
        for _ in 0..10 {
            feed.push(large.clone());
            assert_eq!(prompt.next().await, Next::Text(large.clone()));
            assert!(feed.0.borrow().bytes <= MOST_BYTES);
        }
        assert_eq!(stalled.next().await, Next::Gap { missed: 10 });
        feed.push("last".into());
        drop(prompt);
        let read_to_the_end = async move { [stalled.next().await, stalled.next().await] };
        let ((), rest) = tokio::join!(feed.close(), read_to_the_end);
        assert_eq!(rest, [Next::Text("last".into()), Next::Closed]);
    }
}
