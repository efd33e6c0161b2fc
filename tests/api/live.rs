//! The turn of the head, through the API.

use serde_json::json;

use super::client::Server;
use crate::support::Sandbox;

#[test]
fn a_face_that_does_not_turn_waits_for_the_staff_to_waive_it() {
    let server = Server::start_in(Sandbox::with_pictures(), "--face face.bmp", "");
    let begun = server.post("/v1/enrollments", json!({ "live_head": true }));
    let url = begun.header("location").unwrap();
    let stuck = server.reaches(url, "stuck");
    assert_eq!((&stuck["kept_failing"][0]["check"]["id"], &stuck["turn_due"]), (&json!("live_head"), &json!(true)));

    server.post(&format!("{url}/waive-turn"), json!({})).expect(200);
    server.reaches(url, "review");
    server.post(&format!("{url}/confirm"), json!({})).expect(200);
    let report = server.get(&format!("{url}/files/report.json")).expect(200);
    assert_eq!(report["captures"]["face"]["live_head"], json!({ "asked": true, "result": "waived" }));
}
