//! Swapped eyes, through the API.

use serde_json::json;

use super::client::Server;
use super::reason;
use crate::support::Sandbox;

#[test]
fn swapped_eyes_are_refused_until_they_are_swapped_back_or_overridden() {
    let server = Server::start_in(Sandbox::with_pictures(), "--iris-right left.bmp --iris-left right.bmp", "");
    for (action, body, verdict) in
        [("swap", json!({}), "accept"), ("override", reason("left_eye", "scarred"), "reject")]
    {
        let url = server.begin().0;
        let act = |action: &str, body| server.post(&format!("{url}/{action}"), body);
        assert_eq!(server.reaches(&url, "stuck")["kept_failing"][0]["check"]["id"], "eye_order");
        act("swap", json!({})).expect(409);
        act("capture", json!({})).expect(200);
        server.reaches(&url, "review");
        act("confirm", json!({})).expect(409);
        act(action, body).expect(200);
        act("confirm", json!({})).expect(200);
        let report = server.get(&format!("{url}/files/report.json")).expect(200);
        assert_eq!(report["verdict"], verdict);
        assert_eq!(report["captures"]["right_eye"]["likely_side"] == "right", action == "swap");
        assert_eq!(server.delete(&url).status, 204);
    }
}
