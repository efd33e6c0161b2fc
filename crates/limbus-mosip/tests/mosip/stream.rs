//! STREAM.

use std::io::BufReader;
use std::net::TcpStream;

use image::RgbImage;
use serde_json::{Value, json};

use crate::capture::captured;
use crate::client::*;

fn watch(desk: &Desk, request: &Value) -> BufReader<TcpStream> {
    let mut stream = desk.send("STREAM /stream", "", &request.to_string());
    assert!(head(&mut stream).contains("multipart/x-mixed-replace"));
    stream
}

/// The bar of the score, at the top of the banner, is green.
fn shows_acceptance(frame: &RgbImage) -> bool {
    let [red, green, _] = frame[(20, frame.height() - 60)].0;
    red < 60 && green > 150
}

/// SBI1073, SBI1074.
#[test]
fn a_stream_guides_leaves_the_device_ready_and_ends_with_the_capture() {
    let desk = Desk::showing(["practice"; 3]);
    for (kind, id, sub_id) in [("Iris", "2", "3"), ("Face", "1", "0")] {
        let mut stream = watch(&desk, &json!({ "deviceId": id, "deviceSubId": sub_id }));
        until(|| shows_acceptance(&next_frame(&mut stream).unwrap()));
        assert_eq!(desk.status(), "Ready");
        captured(&desk, &request(kind, json!({})));
        until(|| next_frame(&mut stream).is_none());
        assert!(!desk.device.camera_use()());
    }
}

#[test]
fn a_stream_ends_with_its_time_its_client_or_the_next_stream() {
    let desk = Desk::new();
    let eyes = json!({ "deviceId": "2", "deviceSubId": "3" });
    let (mut first, mut second) = (watch(&desk, &eyes), watch(&desk, &eyes));
    until(|| next_frame(&mut first).is_none());
    assert!(next_frame(&mut second).is_some() && desk.device.camera_use()());
    drop(second);
    until(|| !desk.device.camera_use()());

    let mut brief = watch(&desk, &json!({ "deviceId": "2", "deviceSubId": "1", "timeout": "300" }));
    until(|| next_frame(&mut brief).is_none());
    assert_eq!(
        desk.ask("STREAM /stream", &json!({ "deviceId": "1", "deviceSubId": "3" }))["error"]["errorCode"],
        "106"
    );
}
