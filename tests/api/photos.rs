//! Print sheets and digital photos.

use limbus_imaging::codec::{self, Codec};
use limbus_practice::FaceScene;

use super::client::{Server, until};

#[test]
fn an_upload_becomes_the_issuers_photo_or_a_sheet_unless_it_is_rejected() {
    let server = Server::start("--profile finland-passport");
    let picture = |opening| {
        let scene =
            FaceScene::default().with(|scene| (scene.width, scene.height, scene.eye_opening) = (1000, 1000, opening));
        codec::encode(&scene.render().image.into(), Codec::Jpeg, None).unwrap()
    };
    let (good, asleep) = (picture(1.0), picture(0.0));
    let photo = codec::probe(&server.send("POST", "/v1/photo", &[], &good).body).unwrap();
    assert_eq!((photo.width, photo.height), (500, 653));
    assert!(server.send("POST", "/v1/sheet?paper=a4&copies=2", &[], &good).body.starts_with(b"%PDF"));
    server.send("POST", "/v1/sheet?size=huge", &[], &good).expect(400);
    assert!(
        server.send("POST", "/v1/photo", &[], &asleep).expect(409)["error"].as_str().unwrap().contains("Eyes open")
    );
}

#[test]
fn an_enrollments_face_is_printed() {
    let server = Server::start("--face practice");
    let (url, _) = server.begin();
    until(|| (server.get(&url).expect(200)["phase"] == "review").then_some(()));
    let sheet = server.get(&format!("{url}/sheet")).body;
    assert!(sheet.starts_with(b"%PDF"), "{}", String::from_utf8_lossy(&sheet));
    assert!(codec::probe(&server.get(&format!("{url}/photo")).body).is_ok());
}
