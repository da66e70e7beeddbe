//! The far end of a link: follows a script, and misbehaves on request.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use async_trait::async_trait;
use smarig_clock::Clock;
use smarig_instruments::{ByteStream, Connector, DeviceError, Role, SerialSettings};
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};

use crate::rig::ms;
use crate::scripts::{Kind, State};

type Edit = Box<dyn FnOnce(&mut Vec<u8>) + Send>;

/// Happens to the next reply to a command that contains `cue`. A stream's cue is empty.
struct Mishap {
    cue: String,
    delay: Duration,
    edit: Edit,
}

pub struct Peer {
    pub kind: Kind,
    pub state: State,
    pub heard: Vec<(Duration, String)>,
    pub open_attempts: Vec<Duration>,
    pub plugged: bool,
    /// Obeys, but its replies are lost.
    pub mute: bool,
    /// Does not even read.
    pub jammed: bool,
    /// At any other rate it sends noise.
    pub baud: Option<u32>,
    pub reply_time: Duration,
    /// The least time between two messages.
    pub message_time: Duration,
    /// In order, with the time each is due. It outlives the port, as an instrument's output does.
    pub outbox: VecDeque<(Duration, Vec<u8>)>,
    mishaps: VecDeque<Mishap>,
    partial: Vec<u8>,
}

impl Peer {
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            state: State::default(),
            heard: Vec::new(),
            open_attempts: Vec::new(),
            plugged: true,
            mute: false,
            jammed: false,
            baud: None,
            reply_time: ms(1),
            message_time: Duration::ZERO,
            outbox: VecDeque::new(),
            mishaps: VecDeque::new(),
            partial: Vec::new(),
        }
    }

    pub fn delay(&mut self, cue: &str, delay: Duration) {
        self.mishaps.push_back(Mishap { cue: cue.into(), delay, edit: Box::new(|_| ()) });
    }

    pub fn edit(&mut self, cue: &str, edit: impl FnOnce(&mut Vec<u8>) + Send + 'static) {
        self.mishaps.push_back(Mishap { cue: cue.into(), delay: Duration::ZERO, edit: Box::new(edit) });
    }

    pub fn replace(&mut self, cue: &str, reply: impl Into<Vec<u8>>) {
        let reply = reply.into();
        self.edit(cue, |bytes| *bytes = reply);
    }

    pub fn has_mishaps_left(&self) -> bool {
        !self.mishaps.is_empty()
    }

    pub fn count(&self, part: &str) -> usize {
        self.heard.iter().filter(|(_, command)| command.contains(part)).count()
    }

    fn hear(&mut self, bytes: &[u8], now: Duration) {
        self.partial.extend(bytes);
        if self.kind == Kind::Rigol && self.partial.ends_with(b"\n") && !self.partial.ends_with(b"\r\n") {
            self.partial.clear();
        }
        while let Some(command) = self.kind.take_command(&mut self.partial) {
            if let Some(reply) = self.kind.answer(&command, &mut self.state, now) {
                self.say(&command, reply, now);
            }
            self.heard.push((now, command));
        }
    }

    fn say(&mut self, command: &str, mut reply: Vec<u8>, now: Duration) {
        let mut due = now + self.reply_time;
        if let Some(mishap) = self.mishaps.pop_front_if(|mishap| command.contains(&mishap.cue)) {
            (mishap.edit)(&mut reply);
            due += mishap.delay;
        }
        if !self.mute {
            let free_at = self.outbox.back().map_or(due, |(last, _)| *last + self.message_time);
            self.outbox.push_back((due.max(free_at), reply));
        }
    }
}

/// Connects by port name: `drive`, `load-cell` or `power`.
pub struct Peers {
    pub all: [Arc<Mutex<Peer>>; 3],
    pub clock: Clock,
}

#[async_trait]
impl Connector for Peers {
    async fn open(&self, _: Role, serial: &SerialSettings) -> Result<Box<dyn ByteStream>, DeviceError> {
        let shared = &self.all[serial.port.parse::<Role>().unwrap() as usize];
        let mut peer = shared.lock().unwrap();
        peer.open_attempts.push(self.clock.now());
        if !peer.plugged {
            return Err(DeviceError::Missing { port: serial.port.clone() });
        }
        let (near, far) = tokio::io::duplex(if peer.jammed { 4 } else { 1 << 16 });
        let wrong_baud = peer.baud.is_some_and(|baud| baud != serial.baud);
        peer.outbox.retain(|(due, _)| *due > self.clock.now());
        tokio::spawn(serve(Arc::clone(shared), far, wrong_baud, self.clock.clone()));
        Ok(Box::new(near))
    }
}

async fn serve(shared: Arc<Mutex<Peer>>, mut stream: DuplexStream, wrong_baud: bool, clock: Clock) {
    let (mut buffer, mut tick) = ([0; 256], clock.now());
    loop {
        let (mut due, now) = (Vec::new(), clock.now());
        let (wake, jammed) = {
            let mut peer = shared.lock().unwrap();
            if !peer.plugged {
                return;
            }
            if now >= tick {
                tick = now + ms(10);
                if let Some(value) = peer.kind.stream(&peer.state, now) {
                    peer.say("", value, now);
                }
            }
            while let Some((_, bytes)) = peer.outbox.pop_front_if(|(due, _)| *due <= now) {
                due.extend(bytes.iter().map(|&byte| if wrong_baud { byte | 0xC0 } else { byte }));
            }
            (peer.outbox.front().map_or(tick, |(due, _)| tick.min(*due)), peer.jammed)
        };
        if stream.write_all(&due).await.is_err() {
            return;
        }
        if jammed {
            clock.sleep_until(wake).await;
        } else if let Some(read) = clock.before(wake, stream.read(&mut buffer)).await {
            let Ok(count @ 1..) = read else { return };
            shared.lock().unwrap().hear(&buffer[..count], clock.now());
        }
    }
}
