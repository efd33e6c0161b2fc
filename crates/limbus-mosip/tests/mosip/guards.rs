//! Who may ask, and what may be signed.

use std::fs;

use limbus_mosip::{Config, Device, Environment};
use serde_json::json;

use crate::client::*;

#[test]
fn only_listed_pages_may_ask() {
    let desk = Desk::with(|config| config.allowed_origins = vec!["https://toolkit.example".parse().unwrap()]);
    let answer =
        |call: &str, headers: &str| head(&mut desk.send(call, headers, r#"{"deviceId":"2","deviceSubId":"3"}"#));
    for call in ["OPTIONS /capture", "MOSIPDINFO /info", "STREAM /stream"] {
        for stranger in ["Origin: https://other.example\r\n", "Origin: null\r\n", "Host: other.example\r\n"] {
            let head = answer(call, stranger);
            assert!(head.contains(" 403 ") && !head.contains("allow-origin"), "{head}");
        }
        let head = answer(call, "Origin: https://toolkit.example\r\nHost: localhost\r\n");
        assert!(head.contains(" 200 ") && head.contains("allow-origin: https://toolkit.example\r\n"), "{head}");
        assert_eq!(head.contains("RCAPTURE"), call.starts_with("OPTIONS"));
    }
    assert!(answer("GET /stream", "").contains(" 404 "));
}

#[test]
fn files_are_signed_only_for_a_developer() {
    let desk = Desk::new();
    for env in [json!("Production"), json!("Staging"), json!(null)] {
        assert_eq!(desk.refusal(&request("Iris", json!({ "env": env }))), "503");
    }
}

#[test]
fn a_device_that_could_not_work_does_not_start() {
    type Change = fn(&mut Config);
    let cases: [(Change, &str); 7] = [
        (|config| config.environment = Some(Environment::Production), "only cameras"),
        (|config| config.serial = Some("short".into()), "12 to 64"),
        (|config| config.profile.records.face.codec = limbus_records::Codec::Jpeg, "extend `mosip`"),
        (|config| config.key = config.certificate.clone(), "device.pem: not a private key"),
        (|config| fs::write(&config.certificate, "").unwrap(), "device.pem: not an X.509"),
        (|config| _ = openssl(config.key.parent().unwrap(), "genrsa -out device.key 2048"), "is not for"),
        (
            |config| _ = openssl(config.key.parent().unwrap(), "genrsa -out device.key 1024"),
            "device.key: not an RSA key of",
        ),
    ];
    for (change, cause) in cases {
        let (_folder, mut config) = furnished();
        change(&mut config);
        let error = Device::start(config).err().expect(cause).to_string();
        assert!(error.contains(cause), "{error}");
    }
}
