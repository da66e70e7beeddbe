use std::net::TcpStream;
use std::time::Instant;

use serde_json::Value;
use tungstenite::client::IntoClientRequest;
use tungstenite::{Error, HandshakeError, Message, WebSocket};

use super::PATIENCE;

/// A client of `/live`.
pub struct Live(WebSocket<TcpStream>);

impl Live {
    pub fn connect(address: &str, query: &str) -> Self {
        Self::with_headers(address, query, &[]).unwrap()
    }

    /// The error is the status of a refusal.
    pub fn with_headers(address: &str, query: &str, headers: &[(&'static str, &str)]) -> Result<Self, u16> {
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut request = format!("ws://{address}/api/v1/live{query}").into_client_request().unwrap();
        for (name, value) in headers {
            request.headers_mut().insert(*name, value.parse().unwrap());
        }
        match tungstenite::client(request, stream) {
            Ok((socket, _)) => Ok(Self(socket)),
            Err(HandshakeError::Failure(Error::Http(refusal))) => Err(refusal.status().as_u16()),
            Err(error) => panic!("{error}"),
        }
    }

    /// The messages up to and including the first that is wanted.
    #[track_caller]
    pub fn until(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Vec<Value> {
        let (mut messages, started) = (Vec::new(), Instant::now());
        while !messages.last().is_some_and(&is_wanted) {
            assert!(started.elapsed() < PATIENCE, "the message did not come");
            messages.push(self.next().expect("the stream ended"));
        }
        messages
    }

    /// The messages up to the end of a run.
    #[track_caller]
    pub fn until_run_ends(&mut self) -> Vec<Value> {
        self.until(|message| message["type"] == "run" && !message["run"]["ended_at"].is_null())
    }
}

/// Ends when the server closes the stream or drops it.
impl Iterator for Live {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        loop {
            if let Message::Text(text) = self.0.read().ok()? {
                return Some(serde_json::from_str(&text).unwrap());
            }
        }
    }
}
