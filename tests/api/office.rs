//! Staff, consent, supplied photos, and finding and printing an enrollment again.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::thread::sleep;
use std::time::Duration;

use serde_json::{Value, json};

use super::client::{Server, until};
use crate::operators::with_staff;
use crate::support::Sandbox;

fn begin(server: &Server, application: Value) -> (String, Value) {
    let state = server.post("/v1/enrollments", application).expect(201);
    (format!("/v1/enrollments/{}", state["id"].as_str().unwrap()), state)
}

fn supply_face(server: &Server, url: &str) -> Value {
    server
        .send("POST", &format!("{url}/pictures/face"), &[], &fs::read(server.sandbox.path("face.bmp")).unwrap())
        .expect(200)
}

#[test]
fn a_supplied_photo_is_enrolled_under_its_own_profile_and_found_and_printed_again() {
    let sandbox = with_staff(Sandbox::with_pictures());
    fs::write(sandbox.path("lp"), "#!/bin/sh\necho \"$@\" >printed; cat >>printed\n").unwrap();
    fs::set_permissions(sandbox.path("lp"), fs::Permissions::from_mode(0o700)).unwrap();
    let server = Server::start_in(sandbox, "--printer booth", "PATH=$PWD:$PATH");
    let ana = json!({ "name": "Ana", "pin": "111111" });
    let refusal = |application, status| server.post("/v1/enrollments", application).expect(status)["code"].clone();
    assert_eq!(refusal(json!({ "operator": { "name": "Ana" } }), 403), "pin_required");
    assert_eq!(refusal(json!({ "profile": "./face.toml" }), 400), "bad_request");

    let consent = json!({ "text": "abc", "language": "fr" });
    let application = json!({ "reference": "A-1", "supplied": true, "profile": "travel-document", "operator": ana, "consent": consent });
    let (url, _) = begin(&server, application);
    let crop = |state: &Value| state["steps"][0]["capture"]["outline"]["crop"][0]["x"].as_f64().unwrap();
    let first = supply_face(&server, &url);
    let marks = |marks| server.post(&format!("{url}/marks"), marks).expect(200);
    assert!((crop(&marks(json!({ "crop_shift": { "x": 3, "y": 0 } }))) - crop(&first) - 3.0).abs() < 1e-6);
    assert_eq!(crop(&marks(json!({}))), crop(&first));
    let result = server.post(&format!("{url}/confirm"), json!({})).expect(200)["result"].clone();
    let report: Value = serde_json::from_slice(&server.get(&format!("{url}/files/report.json")).body).unwrap();
    assert_eq!([&report["profile"], &report["operator"]["name"]], ["travel-document", "Ana"]);
    assert!(report["consent"]["text_sha256"].as_str().unwrap().starts_with("ba7816bf"));

    let (_, next) = begin(&server, json!({ "reference": "a-1", "supplied": true }));
    assert_eq!([&next["profile"], &next["reference_warning"]], ["iso", "used"]);
    let found = server.get(&format!("/v1/stored?text={}", result["receipt"].as_str().unwrap())).expect(200);
    assert_eq!(found["enrollments"][0]["summary"]["operator"]["name"], "Ana");
    let print = format!("/v1/stored/{}/print", result["store_id"].as_str().unwrap());
    assert_eq!(server.post(&print, json!({})).expect(403)["code"], "pin_required");
    assert_eq!(server.post(&print, json!({ "operator": ana })).status, 204);
    let printed = String::from_utf8_lossy(&fs::read(server.sandbox.path("printed")).unwrap()).into_owned();
    assert!(printed.starts_with("-d booth") && printed.contains("%PDF"));
}

#[test]
fn an_override_needs_the_supervisor_that_the_office_requires() {
    let sandbox = with_staff(Sandbox::new());
    image::DynamicImage::new_rgb8(320, 240).save(sandbox.path("face.bmp")).unwrap();
    let server = Server::start_in(sandbox, "", "");
    let (url, _) = begin(&server, json!({ "supplied": true }));
    supply_face(&server, &url);
    let ask =
        |who| server.post(&format!("{url}/override"), json!({ "step": "face", "reason": "Ill", "supervisor": who }));
    assert_eq!(ask(Value::Null).expect(403)["code"], "pin_required");
    assert_eq!(ask(json!({ "name": "Ana", "pin": "111111" })).expect(403)["code"], "not_supervisor");
    assert_eq!(ask(json!({ "name": "Bo", "pin": "111111" })).expect(403)["code"], "wrong_pin");
    assert_eq!(ask(json!({ "name": "Bo", "pin": "222222" })).expect(200)["obstacle"], Value::Null);
}

#[test]
fn finished_files_outlast_later_enrollments() {
    let server = Server::start("--iris-right practice --client-timeout 3600");
    let (first, _) = server.begin();
    server.reaches(&first, "review");
    server.post(&format!("{first}/confirm"), json!({})).expect(200);
    for _ in 0..2 {
        assert_eq!(server.delete(&server.begin().0).status, 204);
    }
    assert_eq!(server.get(&format!("{first}/files/report.json")).status, 200);
}

#[test]
fn a_preview_that_is_not_being_read_keeps_its_enrollment_until_it_is_closed() {
    let server = Server::start("--face practice --client-timeout 3");
    let preview = until(|| {
        let (url, _) = server.begin();
        Some(server.open("GET", &format!("{url}/preview?width=8192"), &[], b""))
            .filter(|(reply, _)| reply.status == 200)
    });
    let phase = || server.get("/v1/status").expect(200)["phase"].clone();
    sleep(Duration::from_secs(8));
    assert_ne!(phase(), "idle");
    drop(preview);
    until(|| (phase() == "idle").then_some(()));
}
