//! `store send`, `store receive` and sending from `serve`. The library's own tests cover kills and each kind of fault.

#[path = "../crates/limbus-delivery/tests/delivery/server.rs"]
mod server;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use limbus_store::{Package, Store};
use serde_json::Value;

use self::server::{Fault, KEY_ID, S3, SECRET};
use crate::support::{Ran, Sandbox};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);
const TOKEN: &str = "a-token-for-these-tests";

/// The program, with this server's variables and none of the user's.
fn command(sandbox: &Sandbox, s3: &S3, line: &str) -> Command {
    let mut command = sandbox.command();
    for (name, _) in env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"AWS_")) {
        command.env_remove(name);
    }
    command.envs(s3.variables()).env("LIMBUS_LOG", "trace").args(line.split_whitespace());
    command
}

fn run(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!([KEY_ID, SECRET].iter().all(|secret| !stdout.contains(secret) && !stderr.contains(secret)));
    Ran { code: output.status.code().unwrap(), stdout, stderr }
}

fn filled(sandbox: &Sandbox, count: usize) -> Vec<String> {
    let packages = vec![Package::new("A-1024").with_file("face.iso", vec![7; 9000]); count];
    Store::open(&sandbox.path("s"), &[]).unwrap().save_all(&packages).unwrap()
}

#[test]
fn enrollments_travel_from_the_station_to_the_office_over_tls() {
    let (sandbox, s3) = (Sandbox::new(), S3::start_with_tls());
    let ids = filled(&sandbox, 3);
    let limbus = |line: &str| run(&mut command(&sandbox, &s3, line));
    let send = "store send --to s3://vault/in/desk-1 --store s";
    let receive = "store receive --from s3://vault/in -i s/local.key --stations stations -o out";
    s3.misbehave(|_| Some(Fault::Answer(403, "AccessDenied")));
    assert!(limbus(send).exits(2).stderr.contains("Waiting: 3, since"));
    s3.behave();
    assert!(limbus(send).exits(0).stdout.contains("3 packages"));

    fs::create_dir(sandbox.path("stations")).unwrap();
    assert!(limbus(receive).exits(1).stdout.contains("unknown station"));
    fs::write(sandbox.path("stations/desk-1.pub"), limbus("store key --store s").exits(0).stdout).unwrap();
    limbus(&format!("store void {} --reason mistake --store s", ids[0])).exits(0);
    limbus(send).exits(0);
    let lines = limbus(&format!("{receive} --json")).exits(0).json_lines();
    assert_eq!(
        (&lines[0]["event"], &lines[0]["id"], &lines[3]["unpacked"]),
        (&"voided".into(), &ids[0].clone().into(), &2.into())
    );
    assert_eq!(fs::read(sandbox.path(&format!("out/{}/face.iso", ids[1]))).unwrap(), [7; 9000]);
    assert!(limbus(receive).exits(0).stdout.contains("Unpacked: 0"));

    for file in [server::files_under(&sandbox.path("")), s3.objects("")].concat() {
        let text = String::from_utf8_lossy(&fs::read(&file).unwrap()).into_owned();
        assert!(!text.contains(KEY_ID) && !text.contains(SECRET), "{}", file.display());
    }
}

#[test]
fn missing_credentials_and_unasked_plain_http_are_refused_before_any_request() {
    let (sandbox, s3) = (Sandbox::new(), S3::start());
    filled(&sandbox, 1);
    for line in ["store send --to s3://vault/in --store s", "store receive --from s3://vault -i k --stations d -o o"] {
        for unset in ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_ALLOW_HTTP"] {
            assert!(run(command(&sandbox, &s3, line).env_remove(unset)).exits(2).stderr.contains(unset));
        }
    }
    assert!(run(&mut command(&sandbox, &s3, "store send --store s")).exits(2).stderr.contains("send_to"));
    assert_eq!(s3.take_requests(), [""; 0]);
}

struct Served(Child, String);

impl Served {
    fn start(sandbox: &Sandbox, s3: &S3) -> Self {
        let mut command = command(sandbox, s3, "serve --listen 127.0.0.1:0 --store s --iris practice");
        let mut child =
            command.env("LIMBUS_TOKEN", TOKEN).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self(child, line.split_once("http://").unwrap().1.to_owned())
    }

    fn delivery(&self) -> Value {
        let (mut stream, mut answer) = (TcpStream::connect(&self.1).unwrap(), String::new());
        write!(stream, "GET /v1/status HTTP/1.0\r\nHost: {}\r\nAuthorization: Bearer {TOKEN}\r\n\r\n", self.1).unwrap();
        stream.read_to_string(&mut answer).unwrap();
        serde_json::from_str::<Value>(answer.split_once("\r\n\r\n").unwrap().1).unwrap()["delivery"].take()
    }

    #[track_caller]
    fn until(&self, holds: impl Fn(&Value) -> bool) {
        let start = Instant::now();
        while !holds(&self.delivery()) {
            assert!(start.elapsed() < PATIENCE, "{}", self.delivery());
            thread::sleep(Duration::from_millis(50));
        }
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn serve_sends_in_the_background_only_where_the_settings_say() {
    let (sandbox, s3) = (Sandbox::new(), S3::start());
    filled(&sandbox, 2);
    assert_eq!((Served::start(&sandbox, &s3).delivery(), s3.take_requests().len()), (Value::Null, 0));

    fs::create_dir_all(sandbox.path("config/limbus")).unwrap();
    fs::write(sandbox.path("config/limbus/settings.toml"), "send_to = 's3://vault/in/desk-1'").unwrap();
    s3.misbehave(|_| Some(Fault::Answer(403, "AccessDenied")));
    let served = Served::start(&sandbox, &s3);
    served.until(|now| now["waiting"] == 2 && now["since"].is_string() && now["trouble"].is_string());
    s3.behave();
    filled(&sandbox, 1);
    served.until(|now| now["waiting"] == 0 && now["trouble"].is_null());
    assert_eq!(s3.objects(".tar.age").len(), 3);
}
