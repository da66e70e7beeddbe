//! A byte stream straight into the simulation. It needs no task: the reader's own polls drive it.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::session::{Arrived, Session};

type Alarm = Pin<Box<dyn Future<Output = ()> + Send>>;

pub(super) struct MemoryLink {
    session: Session,
    alarm: Option<(Duration, Alarm)>,
}

impl MemoryLink {
    pub(super) fn new(session: Session) -> Self {
        Self { session, alarm: None }
    }

    fn poll_alarm(&mut self, moment: Duration, context: &mut Context<'_>) -> Poll<()> {
        self.alarm.take_if(|(set_for, _)| *set_for != moment);
        let (_, alarm) = self.alarm.get_or_insert_with(|| {
            let clock = self.session.bench.clock().clone();
            (moment, Box::pin(async move { clock.sleep_until(moment).await }))
        });
        ready!(alarm.as_mut().poll(context));
        self.alarm = None;
        Poll::Ready(())
    }
}

impl AsyncRead for MemoryLink {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        while buffer.remaining() > 0 {
            match self.session.read(buffer.initialize_unfilled(), context.waker()) {
                Arrived::Bytes(count) => {
                    buffer.advance(count);
                    break;
                }
                Arrived::Closed => break,
                Arrived::NothingBefore(Some(moment)) => ready!(self.poll_alarm(moment, context)),
                Arrived::NothingBefore(None) => return Poll::Pending,
            }
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for MemoryLink {
    fn poll_write(self: Pin<&mut Self>, _: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Poll::Ready(if self.session.write(bytes) {
            Ok(bytes.len())
        } else {
            Err(io::ErrorKind::BrokenPipe.into())
        })
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
