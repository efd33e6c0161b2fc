//! `serve --mosip`. The device's own crate tests the protocol.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use crate::support::Sandbox;

const TOKEN: &str = "a-token-for-this-test";

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = (self.0.kill(), self.0.wait());
    }
}

fn send(address: &str, call: &str, body: &str) -> TcpStream {
    let mut socket = TcpStream::connect(address).unwrap();
    let headers = format!("Host: {address}\r\nAuthorization: Bearer {TOKEN}\r\nContent-Length: {}", body.len());
    write!(socket, "{call} HTTP/1.0\r\n{headers}\r\n\r\n{body}").unwrap();
    socket
}

fn ask(address: &str, call: &str, body: &str) -> String {
    std::io::read_to_string(send(address, call, body)).unwrap()
}

#[test]
fn the_device_and_the_api_take_turns_at_the_cameras() {
    let sandbox = Sandbox::new();
    let certify = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=booth".split(' ');
    assert!(Command::new("openssl").current_dir(sandbox.path("")).args(certify).output().unwrap().status.success());
    let serve = "serve --listen 127.0.0.1:0 --iris practice --mosip";
    assert!(sandbox.line(serve).exits(2).stderr.contains("--device-key"));
    let serve = format!("{serve} --device-key key.pem --device-cert cert.pem");
    assert!(sandbox.line(&format!("{serve} --device-env Production")).exits(2).stderr.contains("Developer"));

    let mut command = sandbox.command();
    command.args(serve.split(' ')).args(["--client-timeout", "3600"]).env("LIMBUS_TOKEN", TOKEN);
    let mut server = Running(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    let mut lines = BufReader::new(server.0.stdout.take().unwrap()).lines();
    let [api, device] = [(); 2].map(|()| lines.next().unwrap().unwrap().split_once("http://").unwrap().1.to_owned());
    let discover = || ask(&device, "MOSIPDISC /device", r#"{"type":"Iris"}"#);
    assert!(discover().contains(r#""deviceStatus":"Ready""#));

    let mut stream = send(&device, "STREAM /stream", r#"{"deviceId":"2","deviceSubId":"3"}"#);
    stream.read_exact(&mut [0; 1000]).unwrap();
    assert!(ask(&api, "POST /v1/enrollments", "{}").contains("busy"));
    drop(stream);
    while ask(&api, "POST /v1/enrollments", "{}").contains(" 409 ") {
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    assert!(discover().contains(r#""deviceStatus":"Busy""#));
}
