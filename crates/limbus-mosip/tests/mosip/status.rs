//! Discovery, info and the renewal of the key.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Value, json};

use crate::client::*;

const DIGITAL_ID: &str = "dateTime deviceProvider deviceProviderId deviceSubType make model serialNo type";

fn info(desk: &Desk) -> Vec<Value> {
    desk.ask("MOSIPDINFO /info", &Value::Null).as_array().unwrap().clone()
}

#[track_caller]
fn assert_status(desk: &Desk, status: &str, code: &str) {
    let entry = &info(desk)[0];
    assert_eq!(
        (&desk.verified(&entry["deviceInfo"])["deviceStatus"], &entry["error"]["errorCode"]),
        (&json!(status), &json!(code))
    );
    assert_eq!(desk.status(), status);
}

/// SBI1000, SBI1196.
#[test]
fn discovery_lists_the_devices_of_a_type() {
    let desk = Desk::new();
    assert!((4501..=4600).contains(&desk.device.address().port()) && desk.device.address().ip().is_loopback());
    for (kind, subtype, sub_ids) in
        [("Face", "Full face", json!(["0"])), ("Iris", "Double", json!(["0", "1", "2", "3"]))]
    {
        let [device] = &desk.discover(kind).as_array().unwrap().clone()[..] else { panic!("not one device") };
        let id = unsigned(&device["digitalId"]);
        assert_eq!(keys(&id), DIGITAL_ID);
        assert_eq!([&id["type"], &id["deviceSubType"], &id["deviceProvider"]], [kind, subtype, "Example"]);
        let expected = json!({
            "deviceId": if kind == "Face" { "1" } else { "2" }, "deviceCode": "BOOTH0000001", "deviceStatus": "Ready",
            "certification": "L0", "serviceVersion": env!("CARGO_PKG_VERSION"), "deviceSubId": sub_ids,
            "callbackId": format!("http://{}/", desk.device.address()), "digitalId": device["digitalId"],
            "specVersion": ["0.9.5"], "purpose": "Registration", "error": success(),
        });
        assert_eq!((device, &id["serialNo"]), (&expected, &expected["deviceCode"]));
    }
    assert_eq!(desk.discover("Biometric Device").as_array().unwrap().len(), 2);
    assert_eq!(desk.discover("Finger"), json!([]));
    let refused = desk.discover("FACE");
    assert!(refused[1].is_null() && keys(&refused[0]) == "error" && refused[0]["error"]["errorCode"] == "501");
}

/// SBI1001, SBI1026.
#[test]
fn info_is_signed_and_so_is_the_id_inside_it() {
    let desk = Desk::new();
    let entries = info(&desk);
    assert_eq!(entries.len(), 2);
    for (entry, kind) in entries.iter().zip(["Face", "Iris"]) {
        assert_eq!((keys(entry).as_str(), &entry["error"]), ("deviceInfo error", &success()));
        let info = desk.verified(&entry["deviceInfo"]);
        let fields =
            "callbackId certification deviceCode deviceId deviceStatus deviceSubId digitalId env firmware purpose";
        assert_eq!(keys(&info), format!("{fields} serviceVersion specVersion"));
        assert_eq!([&info["env"], &info["deviceStatus"]], ["Developer", "Ready"]);
        let id = desk.verified(&info["digitalId"]);
        assert_eq!((keys(&id).as_str(), &id["type"]), (DIGITAL_ID, &json!(kind)));
    }
}

/// SBI1027.
#[test]
fn the_device_is_busy_during_a_capture_until_its_client_leaves() {
    let desk = Desk::showing(["practice"; 3]);
    let waiting = desk.send("RCAPTURE /capture", "", &request("Face", json!({ "requestedScore": "100" })).to_string());
    until(|| desk.status() == "Busy");
    assert_status(&desk, "Busy", "111");
    assert_eq!(desk.refusal(&request("Face", json!({}))), "111");
    assert!(desk.device.camera_use()());
    drop(waiting);
    until(|| desk.status() == "Ready");
    assert!(!desk.device.camera_use()());
}

#[test]
fn the_device_is_busy_while_another_driver_has_the_cameras() {
    let taken = Arc::new(AtomicBool::new(true));
    let shared = Arc::clone(&taken);
    let desk = Desk::with(|config| config.cameras_taken = Arc::new(move || shared.load(Ordering::Relaxed)));
    assert_status(&desk, "Busy", "111");
    assert_eq!(desk.refusal(&request("Iris", json!({}))), "111");
    taken.store(false, Ordering::Relaxed);
    assert_status(&desk, "Ready", "0");
}

/// SBI1028.
#[test]
fn a_device_without_its_source_is_not_ready() {
    let desk = Desk::new();
    fs::remove_file(desk.path("face.bmp")).unwrap();
    assert_status(&desk, "Not Ready", "110");
    assert_eq!(desk.refusal(&request("Face", json!({}))), "110");
    assert_eq!(desk.discover("Iris")[0]["deviceStatus"], "Ready");
}

/// SBI1029.
#[test]
fn a_device_without_its_certificate_is_not_registered() {
    let desk = Desk::new();
    fs::rename(desk.path("device.pem"), desk.path("aside")).unwrap();
    let entry = &info(&desk)[0];
    let bare = unsigned(&entry["deviceInfo"]);
    assert_eq!([&bare["deviceStatus"], &bare["env"], &bare["purpose"]], ["Not Registered", "None", ""]);
    assert_eq!(
        (keys(&unsigned(&bare["digitalId"])).as_str(), &entry["error"]["errorCode"]),
        (DIGITAL_ID, &json!("100"))
    );
    assert_eq!(desk.refusal(&request("Face", json!({}))), "100");
    fs::rename(desk.path("aside"), desk.path("device.pem")).unwrap();
    assert_status(&desk, "Ready", "0");
}

/// SBI1060, SBI1061.
#[test]
fn a_renewed_key_is_used_without_a_restart() {
    let desk = Desk::new();
    certify(desk.folder.path(), "next");
    fs::write(desk.path("device.key"), openssl(desk.folder.path(), "rsa -in next.key -traditional")).unwrap();
    // The old pair serves until the new one is whole.
    assert_status(&desk, "Ready", "0");
    fs::rename(desk.path("next.pem"), desk.path("device.pem")).unwrap();
    assert!(info(&desk).iter().all(|entry| desk.verified(&entry["deviceInfo"])["deviceStatus"] == "Ready"));
}

#[test]
fn an_expired_certificate_signs_no_capture() {
    let desk = Desk::new();
    let mut der = openssl(desk.folder.path(), "x509 -in device.pem -outform DER");
    // Both dates move to the year 2001. The device does not test its issuer's signature.
    let validity = der.windows(4).position(|start| start == b"\x30\x1E\x17\x0D").unwrap();
    [4, 19].into_iter().for_each(|date| der[validity + date..][..6].copy_from_slice(b"010101"));
    fs::write(desk.path("old.der"), der).unwrap();
    openssl(desk.folder.path(), "x509 -inform DER -in old.der -out device.pem");
    assert_status(&desk, "Not Ready", "107");
    assert_eq!(desk.refusal(&request("Iris", json!({}))), "107");
}
