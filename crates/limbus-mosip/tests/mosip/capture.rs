//! RCAPTURE.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jiff::Timestamp;
use limbus_imaging::codec;
use limbus_practice::FaceScene;
use limbus_records::{Codec, Eye, Options, Record, Verdict, face2011, iris2011, validate};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::client::*;

const DATA: &str = "bioType bioValue deviceCode deviceServiceVersion digitalId env purpose qualityScore \
                    requestedScore timestamp transactionId";

/// Each entry's data and record, once its signatures, its echo of the request, its time and its hash are found right.
#[track_caller]
pub(crate) fn captured(desk: &Desk, request: &Value) -> Vec<(Value, Record)> {
    let (bio, asked) = (&request["bio"][0], Timestamp::now().as_second());
    let entries = desk.capture(request);
    assert_eq!(entries[0]["error"], success());
    assert_eq!(entries.len().to_string(), bio["count"].to_string().replace('"', ""));
    let previous = bio["previousHash"].as_str().filter(|hash| !hash.is_empty());
    let mut hash = previous.map_or(Sha256::digest([]).to_vec(), |hash| hex::decode(hash).unwrap());
    let check = |entry: &Value| {
        assert_eq!((keys(entry).as_str(), &entry["specVersion"]), ("data error hash specVersion", &json!("0.9.5")));
        let data = desk.verified(&entry["data"]);
        assert_eq!(keys(&data), format!("{}{DATA}", if bio["type"] == "Iris" { "bioSubType " } else { "" }));
        assert!(data.as_object().unwrap().values().all(Value::is_string));
        assert!(["env", "purpose", "transactionId"].iter().all(|&name| data[name] == request[name]));
        assert_eq!(data["requestedScore"], bio["requestedScore"].to_string().replace('"', ""));
        assert_eq!([&data["bioType"], &desk.verified(&data["digitalId"])["type"]], [&bio["type"]; 2]);
        let time = data["timestamp"].as_str().unwrap();
        let second = time.parse::<Timestamp>().unwrap().as_second();
        assert!(time.len() == "2026-01-01T10:00:00Z".len() && (asked..=Timestamp::now().as_second()).contains(&second));

        let record = URL_SAFE_NO_PAD.decode(data["bioValue"].as_str().unwrap()).unwrap();
        hash = Sha256::digest([&hash[..], &Sha256::digest(&record)].concat()).to_vec();
        assert_eq!(entry["hash"], hex::encode_upper(&hash));
        assert_eq!(validate(&record, &Options::default()).verdict, Verdict::Pass);
        (data, Record::read(&record).unwrap())
    };
    entries.iter().map(check).collect()
}

fn score(data: &Value) -> u8 {
    data["qualityScore"].as_str().unwrap().parse().unwrap()
}

/// The one picture of a face, as MOSIP's validator wants it.
#[track_caller]
fn face(desk: &Desk, changes: Value) -> (u8, face2011::Representation) {
    let [(data, Record::Face2011(record))] = &captured(desk, &request("Face", changes))[..] else { panic!("no face") };
    let [face] = &record.representations[..] else { panic!("not one picture") };
    assert!(record.temporal_semantics == 0 && face.properties.0 <= 0x11);
    assert_eq!((face.data_type, face.color_space), (face2011::DataType::JP2_LOSSLESS, face2011::ColorSpace::RGB24));
    (score(data), face.clone())
}

/// The eyes' names, once each record is found to be as MOSIP's validator wants it.
#[track_caller]
fn eyes(desk: &Desk, changes: Value) -> Vec<Value> {
    let name = |(data, record): (Value, Record)| {
        let Record::Iris2011(record) = record else { panic!("no iris") };
        let [iris] = &record.representations[..] else { panic!("not one eye") };
        assert_eq!(iris.eye, if data["bioSubType"] == "Left" { Eye::LEFT } else { Eye::RIGHT });
        assert_eq!(
            (iris.image_type, iris.compression),
            (iris2011::ImageType::CROPPED, iris2011::Compression::LOSSLESS)
        );
        assert_eq!((iris.depth, iris.picture().to_coded().unwrap().codec), (8, Codec::Jp2Lossless));
        assert!((40..=100).contains(&score(&data)));
        data["bioSubType"].clone()
    };
    captured(desk, &request("Iris", changes)).into_iter().map(name).collect()
}

/// SBI1009, SBI1010, SBI1064, SBI1085, SBI1104, SBI1198.
#[test]
fn eyes_are_captured_as_asked_and_chained() {
    let desk = Desk::new();
    assert_eq!(
        eyes(&desk, json!({ "bioSubType": ["Right", "Left"], "previousHash": "AB".repeat(32) })),
        ["Right", "Left"]
    );
    assert_eq!(eyes(&desk, json!({})), ["Left", "Right"]);
    assert_eq!(eyes(&desk, json!({ "bioSubType": ["Right"], "exception": ["Left"], "count": "1" })), ["Right"]);
    // As the registration client asks.
    let terse = json!({ "deviceSubId": 1, "count": 1, "requestedScore": 40, "bioSubType": null, "previousHash": null });
    assert_eq!(eyes(&desk, terse), ["Left"]);
}

/// SBI1012, SBI1013, SBI1065, SBI1086, SBI1102, SBI1199.
#[test]
fn a_face_is_a_portrait_and_an_exception_photo_is_the_whole_view() {
    let desk = Desk::new();
    let (score, portrait) = face(&desk, json!({ "previousHash": "0c".repeat(32), "bioSubType": null }));
    assert!(
        score >= 40 && portrait.image_type == face2011::ImageType::FULL_FRONTAL && portrait.height > portrait.width
    );
    let (_, photo) = face(&desk, json!({ "exception": ["Left LittleFinger"], "requestedScore": "10" }));
    assert_eq!(photo.image_type, face2011::ImageType::BASIC);
    assert!(photo.picture().decode().unwrap() == image::open(desk.path("face.bmp")).unwrap());
}

#[test]
fn a_poor_face_is_given_out_as_what_it_is_but_passes_as_an_exception_photo() {
    let desk = Desk::new();
    FaceScene::default().with(|scene| scene.roll = 20.0).render().image.save(desk.path("face.bmp")).unwrap();
    let (score, poor) = face(&desk, json!({}));
    assert!(score <= 25 && poor.image_type == face2011::ImageType::BASIC);
    assert!(face(&desk, json!({ "exception": ["Right"] })).0 >= 75);
}

/// SBI1049, SBI1050, SBI1054. The device answers with an error rather than late, so a success was in time.
#[test]
fn a_score_that_is_never_reached_gives_the_best_frame() {
    let desk = Desk::showing(["practice"; 3]);
    let patient = json!({ "requestedScore": "100", "timeout": "40000" });
    assert!(face(&desk, patient.clone()).0 < 100);
    assert_eq!(eyes(&desk, patient), ["Left", "Right"]);
    face(&desk, json!({ "requestedScore": "100", "timeout": "40000", "exception": ["Left LittleFinger"] }));
}

/// SBI1040, SBI1041, SBI1045.
#[test]
fn an_empty_view_is_an_error() {
    let desk = Desk::showing(["wall.bmp"; 3]);
    for (kind, exception) in [("Face", json!([])), ("Iris", json!([])), ("Face", json!(["Left LittleFinger"]))] {
        for timeout in ["500", "200000"] {
            assert_eq!(desk.refusal(&request(kind, json!({ "timeout": timeout, "exception": exception }))), "101");
            until(|| desk.status() == "Ready");
        }
    }
}

#[test]
fn the_wrong_subject_is_never_given_out() {
    let desk = Desk::showing(["face.bmp", "right.bmp", "right.bmp"]);
    assert_eq!(desk.refusal(&request("Iris", json!({}))), "101");

    let mut two = image::open(desk.path("face.bmp")).unwrap();
    let (width, height) = (two.width() / 2, two.height());
    let one = two.crop_imm(width / 2, 0, width, height);
    [0, width].into_iter().for_each(|x| image::imageops::replace(&mut two, &one, x.into(), 0));
    two.save(desk.path("face.bmp")).unwrap();
    for exception in [json!([]), json!(["Left"])] {
        assert_eq!(desk.refusal(&request("Face", json!({ "exception": exception }))), "101");
    }

    let eye = image::open(desk.path("right.bmp")).unwrap().grayscale();
    std::fs::write(desk.path("right.bmp"), codec::encode(&eye, Codec::Jpeg, None).unwrap()).unwrap();
    assert_eq!(desk.refusal(&request("Iris", json!({ "deviceSubId": "2", "count": "1" }))), "504");
}

/// SBI1011, SBI1036 to SBI1039, SBI1097 to SBI1100, SBI1110, SBI1111.
#[test]
fn a_wrong_request_is_refused_with_its_code() {
    let desk = Desk::new();
    let cases = [
        ("Iris", json!({ "exception": ["Left", "Right"], "count": "0" }), "109"),
        ("Iris", json!({ "deviceSubId": "1" }), "109"),
        ("Iris", json!({ "deviceSubId": "2" }), "109"),
        ("Iris", json!({ "count": "3" }), "109"),
        ("Face", json!({ "count": "2" }), "109"),
        ("Iris", json!({ "purpose": null }), "501"),
        ("Face", json!({ "bio": null }), "501"),
        ("Iris", json!({ "count": null, "exception": ["Left"] }), "501"),
        ("Face", json!({ "deviceSubId": null, "exception": ["Left LittleFinger"] }), "501"),
        ("Iris", json!({ "transactionId": "1".repeat(51) }), "112"),
        ("Face", json!({ "transactionId": "no_such" }), "112"),
        ("Face", json!({ "deviceId": "2" }), "106"),
        ("Face", json!({ "deviceId": "9" }), "106"),
        ("Face", json!({ "purpose": "Auth" }), "502"),
        ("Face", json!({ "requestedScore": "NaN" }), "501"),
        ("Face", json!({ "previousHash": "abc" }), "501"),
        ("Face", json!({ "timeout": "-1" }), "501"),
    ];
    for (kind, changes, code) in cases {
        assert_eq!(desk.refusal(&request(kind, changes.clone())), code, "{changes}");
    }
    assert_eq!(desk.refusal(&json!([])), "501");
    assert_eq!(desk.ask("CAPTURE /capture", &request("Face", json!({})))["biometrics"][0]["error"]["errorCode"], "502");
}
