//! A server in a sandbox, and a client plain enough to send what no well-behaved one would.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::description;
use crate::support::Sandbox;

/// Only ever used up by a failing test.
const PATIENCE: Duration = Duration::from_secs(120);

pub(super) struct Server {
    pub(super) child: Child,
    pub(super) address: String,
    pub(super) token: String,
    pub(super) sandbox: Sandbox,
}

pub(super) struct Reply {
    pub(super) status: u16,
    pub(super) body: Vec<u8>,
    headers: Vec<String>,
    request: (String, String),
}

#[track_caller]
pub(super) fn until<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(result) = attempt() {
            return result;
        }
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        sleep(Duration::from_millis(50));
    }
}

impl Server {
    pub(super) fn start(arguments: &str) -> Self {
        Self::start_in(Sandbox::new(), arguments, "")
    }

    /// A shell runs `prelude`, and then becomes the server.
    pub(super) fn start_in(sandbox: Sandbox, arguments: &str, prelude: &str) -> Self {
        let (limbus, mut shell) = (sandbox.command(), Command::new("sh"));
        shell
            .arg("-c")
            .arg(format!("{prelude}\nexec \"$0\" serve --listen 127.0.0.1:0 {arguments}"))
            .arg(limbus.get_program());
        shell.envs(limbus.get_envs().filter_map(|(name, value)| Some((name, value?)))).env_remove("LIMBUS_TOKEN");
        let mut child =
            shell.current_dir(sandbox.path("")).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().expect("the server starts").unwrap();
        let token = fs::read_to_string(sandbox.path("data/limbus/api-token")).unwrap().trim().to_owned();
        Self { child, address: line.split_once("http://").unwrap().1.to_owned(), token, sandbox }
    }

    /// `headers` replace the usual ones, and an empty value leaves one out. HTTP/1.0 keeps the answer free of chunks.
    pub(super) fn open(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> (Reply, BufReader<TcpStream>) {
        let (bearer, length) = (format!("Bearer {}", self.token), body.len().to_string());
        let usual = [("Host", self.address.as_str()), ("Authorization", &bearer), ("Content-Length", &length)];
        let usual = usual.iter().filter(|(name, _)| headers.iter().all(|(given, _)| given != name));
        let lines = usual
            .chain(headers)
            .filter(|(_, value)| !value.is_empty())
            .map(|(name, value)| format!("{name}: {value}\r\n"));
        let head = format!("{method} {path} HTTP/1.0\r\n{}\r\n", lines.collect::<String>());

        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
        let mut rest = BufReader::new(stream);
        let headers: Vec<_> = rest.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let status = headers[0].split(' ').nth(1).unwrap().parse().unwrap();
        (Reply { status, headers, body: Vec::new(), request: (method.into(), path.into()) }, rest)
    }

    pub(super) fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
        let (mut reply, rest) = self.open(method, path, headers, body);
        let length = reply.header("content-length").map_or(u64::MAX, |length| length.parse().unwrap());
        rest.take(length).read_to_end(&mut reply.body).unwrap();
        reply
    }

    pub(super) fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], b"")
    }

    pub(super) fn delete(&self, path: &str) -> Reply {
        self.send("DELETE", path, &[], b"")
    }

    pub(super) fn post(&self, path: &str, body: Value) -> Reply {
        self.send("POST", path, &[], body.to_string().as_bytes())
    }

    /// The enrollment's address and its state.
    pub(super) fn begin(&self) -> (String, Value) {
        let reply = self.post("/v1/enrollments", json!({}));
        let state = reply.expect(201);
        (reply.header("location").unwrap().to_owned(), state)
    }

    pub(super) fn reaches(&self, url: &str, phase: &str) -> Value {
        until(|| Some(self.get(url).expect(200)).filter(|state| state["phase"] == phase))
    }

    /// Names and data, each held against the description.
    pub(super) fn events(&self, enrollment: &Value) -> impl Iterator<Item = (String, Value)> + use<> {
        let stream = self.open("GET", enrollment["events_url"].as_str().unwrap(), &[("Authorization", "")], b"").1;
        let (mut lines, start) = (stream.lines().map(Result::unwrap), Instant::now());
        std::iter::from_fn(move || {
            let name = lines.find_map(|line| {
                assert!(start.elapsed() < PATIENCE, "waited in vain");
                line.strip_prefix("event: ").map(String::from)
            })?;
            let data = serde_json::from_str(lines.next()?.strip_prefix("data: ").unwrap()).unwrap();
            description::assert_event(&name, &data);
            Some((name, data))
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Reply {
    pub(super) fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    /// The JSON of a reply with this status, held against the description.
    #[track_caller]
    pub(super) fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{:?}: {}", self.request, String::from_utf8_lossy(&self.body));
        let body = serde_json::from_slice(&self.body).unwrap();
        description::assert_reply(&self.request.0, &self.request.1, status, &body);
        body
    }
}
