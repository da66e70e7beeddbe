use serde_json::{Value, json};
use ureq::Agent;
use ureq::http::{HeaderMap, Request};

use super::{Folder, Live, PATIENCE, Process, Signal, eventually};

/// `smarig serve` on a free port of the loopback address. Paths are under `/api/v1`.
pub struct Server {
    pub process: Process,
    /// `127.0.0.1:PORT`
    pub address: String,
    agent: Agent,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// The body, which must have come with that status. Null if there is none.
    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text());
        if self.body.is_empty() { Value::Null } else { serde_json::from_slice(&self.body).unwrap() }
    }

    /// It must be a whole problem document with that status and code.
    #[track_caller]
    pub fn problem(&self, status: u16, code: &str) -> Value {
        let problem = self.json(status);
        assert_eq!(self.header("content-type"), "application/problem+json");
        assert_eq!((&problem["code"], &problem["status"]), (&json!(code), &json!(status)), "{problem}");
        assert!(
            problem["title"].is_string() && problem["detail"].is_string() && problem.get("field").is_some()
        );
        problem
    }
}

impl Server {
    /// Starts on the folder's data, and returns when it listens.
    #[track_caller]
    pub fn start(folder: &Folder, arguments: &[&str]) -> Self {
        let mut process = folder.spawn(&[&["serve", "--listen", "127.0.0.1:0"], arguments].concat());
        let address = process.await_line("listening on http://");
        let config =
            Agent::config_builder().http_status_as_error(false).proxy(None).timeout_global(Some(PATIENCE));
        Self { process, address, agent: config.build().into() }
    }

    /// On the built-in bench, as fast as it goes.
    #[track_caller]
    pub fn fastest(folder: &Folder) -> Self {
        Self::start(folder, &["--speed", "max"])
    }

    #[track_caller]
    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Reply, ureq::Error> {
        let request = Request::builder().method(method).uri(format!("http://{}/api/v1{path}", self.address));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let (head, mut body) = match body {
            [] if matches!(method, "GET" | "DELETE") => self.agent.run(request.body(()).unwrap()),
            _ => self.agent.run(request.body(body).unwrap()),
        }?
        .into_parts();
        let body = body.with_config().limit(u64::MAX).read_to_vec()?;
        Ok(Reply { status: head.status.as_u16(), headers: head.headers, body })
    }

    /// A null body is none.
    #[track_caller]
    pub fn send(&self, method: &str, path: &str, body: &Value) -> Reply {
        let body = if body.is_null() { String::new() } else { body.to_string() };
        self.try_send(method, path, &[("content-type", "application/json")], body.as_bytes()).unwrap()
    }

    #[track_caller]
    pub fn fetch(&self, path: &str) -> Reply {
        self.send("GET", path, &Value::Null)
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        self.fetch(path).json(200)
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: &Value) -> Reply {
        self.send("POST", path, body)
    }

    /// A POST with no body, which must succeed.
    #[track_caller]
    pub fn command(&self, path: &str) -> Value {
        self.post(path, &Value::Null).json(200)
    }

    #[track_caller]
    pub fn inject(&self, fault: &Value) {
        self.post("/bench/faults", fault).json(200);
    }

    /// `None` is as fast as it goes.
    #[track_caller]
    pub fn set_speed(&self, speed: Option<f64>) {
        self.send("PUT", "/bench/speed", &json!({ "speed": speed })).json(200);
    }

    #[track_caller]
    pub fn start_run(&self, protocol: &Value) -> i64 {
        self.post("/runs", &json!({ "protocol": protocol })).json(201)["id"].as_i64().unwrap()
    }

    /// Reads a resource until it is as wanted.
    #[track_caller]
    pub fn until(&self, path: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        eventually(path, || Some(self.get(path)).filter(&is_wanted))
    }

    #[track_caller]
    pub fn until_state(&self, state: &str) -> Value {
        self.until("/rig", |rig| rig["state"] == state)
    }

    #[track_caller]
    pub fn ended(&self, run_id: i64) -> Value {
        self.until(&format!("/runs/{run_id}"), |run| !run["ended_at"].is_null())
    }

    /// Runs a protocol, which must complete.
    #[track_caller]
    pub fn complete(&self, protocol: &Value) -> Value {
        let run = self.ended(self.start_run(protocol));
        assert_eq!(run["status"], "completed", "{run}");
        run
    }

    pub fn live(&self) -> Live {
        Live::connect(&self.address, "")
    }

    /// Ends it as a service manager does. It must exit with success.
    #[track_caller]
    pub fn stop(mut self) {
        self.process.signal(Signal::TERM);
        assert!(self.process.wait().success(), "{}", self.process.stderr());
    }

    /// Ends it as a crash does.
    pub fn kill(mut self) {
        self.process.signal(Signal::KILL);
        self.process.wait();
    }
}
