//! Tests of the local API, against a running `limbus serve`.

mod browser;
mod client;
mod description;
mod eyes;
mod live;
mod office;
mod photos;

use std::fs;
use std::io::{BufRead, Read};
use std::os::unix::fs::PermissionsExt;
use std::thread::sleep;
use std::time::Duration;

use serde_json::{Value, json};

use self::client::{Server, until};
use crate::support::Sandbox;

const EYE: &str = "--iris-right practice";

fn reason(step: &str, reason: &str) -> Value {
    json!({ "step": step, "reason": reason })
}

#[test]
fn nothing_answers_without_the_token() {
    let server = Server::start("");
    for (method, path) in
        description::operations().chain([("GET".into(), "/kiosk/".into()), ("GET".into(), "/x".into())])
    {
        let path = path.replace(['{', '}'], "");
        assert_eq!(server.send(&method, &path, &[("Authorization", "")], b"").status, 401, "{path}");
    }
    let almost = [&server.token[1..], &format!("{}0", server.token), ""].map(|token| format!("Bearer {token}"));
    for wrong in almost.iter().chain([&server.token]) {
        assert_eq!(server.send("GET", "/v1/status", &[("Authorization", wrong)], b"").status, 401);
    }
    assert_eq!(server.get("/v1/status").expect(200)["phase"], "idle");
    assert!(server.get("/v1/cameras").expect(200)["cameras"].is_array());
    assert_eq!(server.sandbox.path("data/limbus/api-token").metadata().unwrap().permissions().mode() & 0o077, 0);
}

#[test]
fn another_page_is_refused_even_with_the_token() {
    let server = Server::start("--allow-origin http://localhost:3000");
    let status = |name, value| server.send("GET", "/v1/status", &[(name, value)], b"");
    for host in ["booth.example", "localhost.example:80", ""] {
        assert_eq!(status("Host", host).expect(403)["code"], "bad_host");
    }
    for origin in ["https://booth.example", "null", "http://localhost:3001", "http://127.0.0.1"] {
        let refused = status("Origin", origin);
        assert_eq!((refused.status, refused.header("access-control-allow-origin")), (403, None));
    }
    let own = format!("http://{}", server.address);
    assert_eq!(status("Origin", &own).status, 200);
    let preflight =
        server.send("OPTIONS", "/v1/enrollments", &[("Origin", "http://localhost:3000"), ("Authorization", "")], b"");
    assert_eq!(
        (preflight.status, preflight.header("access-control-allow-origin")),
        (204, Some("http://localhost:3000"))
    );
}

#[test]
fn a_bad_start_is_refused_with_its_cause() {
    let sandbox = Sandbox::new();
    assert!(sandbox.line("serve --listen 0.0.0.0:0").exits(2).stderr.contains("not a loopback address"));
    let running = Server::start("");
    assert!(sandbox.line(&format!("serve --listen {}", running.address)).exits(2).stderr.contains("in use"));
    assert!(sandbox.line("serve --listen 127.0.0.1:0 --face typo.png").exits(2).stderr.contains("typo.png"));
    assert!(!sandbox.path("data").exists());
    fs::write(sandbox.path("token"), "short\n").unwrap();
    assert!(sandbox.line("serve --listen localhost:0 --token-file token").exits(2).stderr.contains("16 to 512"));
}

#[test]
fn bad_requests_get_an_error_that_a_program_can_read() {
    let server = Server::start(EYE);
    let post = |path, body: &[u8]| server.send("POST", path, &[], body);
    for body in ["[]", "{", r#"{"refrence": "A"}"#, r#"{"reference": 7}"#, r#"{"language": "xx"}"#] {
        assert_eq!(post("/v1/enrollments", body.as_bytes()).expect(400)["code"], "bad_request", "{body}");
    }
    assert_eq!(
        server.post("/v1/enrollments", json!({ "reference": "x".repeat(501) })).expect(400)["code"],
        "text_too_long"
    );
    post("/v1/enrollments", &vec![b' '; (64 << 10) + 1]).expect(413);
    post("/v1/check/iris", &vec![0; (32 << 20) + 1]).expect(413);
    server.send("POST", "/v1/validate", &[("Content-Length", "99999999999")], b"").expect(413);
    post("/v1/check/iris?eye=third", b"").expect(400);
    post("/v1/check/face", b"no picture").expect(422);
    post("/v1/validate", b"no record").expect(422);
    server.get("/v1/enrollments/none").expect(404);
    assert_eq!(server.get("/v1/validate").expect(405)["code"], "wrong_method");
    assert_eq!(server.get("/v1/status").expect(200)["phase"], "idle");
}

#[test]
fn a_client_completes_an_enrollment() {
    let server = Server::start("");
    let begun = server.post("/v1/enrollments", json!({ "reference": "../x", "practice": true })).expect(201);
    let url = format!("/v1/enrollments/{}", begun["id"].as_str().unwrap());
    assert_eq!(server.post("/v1/enrollments", json!({ "practice": true })).expect(409)["code"], "busy");
    assert_eq!(server.post(&format!("{url}/confirm"), json!({})).expect(409)["code"], "incomplete");
    server.get(&format!("{url}/files/face.iso")).expect(409);

    let mut events = server.events(&begun);
    let seen: Vec<_> =
        events.by_ref().take_while(|(name, data)| name != "state" || data["phase"] != "review").collect();
    assert!(seen.iter().any(|(name, data)| name == "guidance" && data["text"].is_string()));
    assert!(seen.iter().any(|(name, data)| name == "checks" && data["checks"][0]["clause"].is_string()));
    assert!(server.sandbox.line("store list --json").exits(0).stdout.is_empty());

    let done = server.post(&format!("{url}/confirm"), json!({})).expect(200);
    assert_eq!(events.last(), Some(("end".into(), json!({ "reason": "done" }))));
    assert_eq!(server.post(&format!("{url}/confirm"), json!({})).expect(200), done);
    let stored = server.sandbox.line("store list --json").exits(0).json_lines();
    assert_eq!(
        (stored.len(), &stored[0]["id"], &stored[0]["reference"]),
        (1, &done["result"]["store_id"], &json!("../x"))
    );

    for (step, route) in [(0, "/v1/check/face?as_is=true"), (1, "/v1/check/iris")] {
        let picture = server.get(done["steps"][step]["capture"]["picture_url"].as_str().unwrap());
        assert_eq!(picture.header("cache-control"), Some("no-store"));
        assert_eq!(server.send("POST", route, &[], &picture.body).expect(200)["verdict"], "accept", "{route}");
    }

    // The next person's enrollment neither takes these records away, nor can be reached by this client's commands.
    let next = server.post("/v1/enrollments", json!({ "practice": true })).expect(201);
    for name in ["face.iso", "iris.iso", "iris-polar.iso"] {
        let record = server.get(&format!("{url}/files/{name}")).body;
        assert_eq!(server.send("POST", "/v1/validate", &[], &record).expect(200)["verdict"], "pass", "{name}");
        assert_eq!(
            server.send("POST", "/v1/validate", &[], &record[..record.len() - 9]).expect(200)["verdict"],
            "fail"
        );
    }
    server.get(&format!("{url}/files/..%2Fstation.key")).expect(404);
    server.post(&format!("{url}/retake"), json!({ "step": "face" })).expect(409);
    assert_eq!(server.delete(&url).status, 204);
    server.get(&url).expect(404);
    assert_eq!(server.get("/v1/status").expect(200)["enrollment"], next["id"]);
}

#[test]
fn a_clerk_retakes_excepts_and_overrides() {
    let sandbox = Sandbox::new();
    image::GrayImage::from_pixel(640, 480, [90].into()).save(sandbox.path("blank.png")).unwrap();
    let server = Server::start_in(sandbox, "--iris-right blank.png --iris-left blank.png", "");
    let url = server.begin().0;
    let act = |action: &str, body| server.post(&format!("{url}/{action}"), body);
    let stuck = server.reaches(&url, "stuck");
    assert_eq!(stuck["kept_failing"][0]["check"]["id"], "iris_found");
    // Chromium shows a lone frame only once a second part begins.
    let preview = server.open("GET", &format!("{url}/preview"), &[], b"").1.split(b'\n').map(Result::unwrap);
    assert!(preview.filter(|line| line.starts_with(b"Content-Length")).nth(1).is_some());
    act("retake", json!({ "step": "face" })).expect(409);
    act("retake", json!({ "step": "right_eye" })).expect(200);
    server.reaches(&url, "stuck");
    act("exception", reason("left_eye", " ")).expect(400);
    act("exception", reason("left_eye", "prosthesis")).expect(200);
    act("capture", json!({})).expect(200);
    assert_eq!(server.reaches(&url, "review")["obstacle"]["code"], "rejected");
    act("confirm", json!({})).expect(409);
    act("override", reason("right_eye", "=1+1")).expect(200);
    act("confirm", json!({})).expect(200);
    let report = server.get(&format!("{url}/files/report.json")).expect(200);
    assert_eq!(report["overrides"], json!([reason("right_eye", "=1+1")]));
    assert_eq!(report["exceptions"], json!([reason("left_eye", "prosthesis")]));
}

#[test]
fn a_ticket_only_watches_and_dies_with_its_enrollment() {
    let server = Server::start(EYE);
    let (url, begun) = server.begin();
    let preview = begun["preview_url"].as_str().unwrap();
    let mut parts = server.open("GET", &format!("{preview}&width=160"), &[("Authorization", "")], b"").1;
    let head: Vec<_> = parts.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let mut jpeg = vec![0; head[2].strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
    parts.read_exact(&mut jpeg).unwrap();
    assert_eq!(image::load_from_memory(&jpeg).unwrap().width(), 160);

    let bare = |method, path: &str| server.send(method, path, &[("Authorization", "")], b"").status;
    let ticket = preview.split_once('?').unwrap().1;
    for (method, route) in [("GET", ""), ("DELETE", ""), ("POST", "/confirm"), ("GET", "/files/iris.iso")] {
        assert_eq!(bare(method, &format!("{url}{route}?{ticket}")), 401, "{method} {route}");
    }
    assert_eq!(bare("GET", &format!("{preview}0")), 401);
    let events = server.events(&begun);
    assert_eq!(server.delete(&url).status, 204);
    assert_eq!(events.last(), Some(("end".into(), json!({ "reason": "canceled" }))));
    let next = server.begin().0;
    assert_eq!([bare("GET", preview), bare("GET", &format!("{next}/preview?{ticket}"))], [401; 2]);
}

#[test]
fn of_rivals_one_begins_and_when_it_vanishes_the_station_is_free() {
    let server = Server::start(&format!("{EYE} --client-timeout 2"));
    let replies = std::thread::scope(|scope| {
        [(); 4].map(|()| scope.spawn(|| server.post("/v1/enrollments", json!({})))).map(|rival| rival.join().unwrap())
    });
    let (won, lost): (Vec<_>, Vec<_>) = replies.into_iter().partition(|reply| reply.status == 201);
    assert!(won.len() == 1 && lost.iter().all(|reply| reply.status == 409));

    // In the review the preview has nothing to send, so only the closed socket tells that the client is gone.
    let begun = won[0].expect(201);
    let preview = server.open("GET", begun["preview_url"].as_str().unwrap(), &[], b"");
    let phase = || server.get("/v1/status").expect(200)["phase"].clone();
    until(|| (phase() == "review").then_some(()));
    sleep(Duration::from_secs(3));
    assert_eq!(phase(), "review");
    drop(preview);
    until(|| (phase() == "idle").then_some(()));
    server.begin();
}

#[test]
#[ignore = "needs prlimit"]
fn on_a_full_disk_the_capture_stays_and_confirming_can_be_repeated() {
    let server = Server::start_in(Sandbox::new(), EYE, "trap '' XFSZ");
    let limit = |bytes: &str| {
        let arguments = [format!("--pid={}", server.child.id()), format!("--fsize={bytes}:")];
        assert!(std::process::Command::new("prlimit").args(arguments).status().unwrap().success());
    };
    let url = server.begin().0;
    let reviewed = server.reaches(&url, "review");
    limit("40000");
    let refused = server.post(&format!("{url}/confirm"), json!({})).expect(503);
    assert!(refused["error"].as_str().unwrap().contains("the disk is full"), "{refused}");
    limit("unlimited");
    assert_eq!(server.post(&format!("{url}/confirm"), json!({})).expect(200)["steps"], reviewed["steps"]);
    assert_eq!(server.sandbox.line("store verify --json").exits(0).json_lines()[0]["packages"], 1);
}
