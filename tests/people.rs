//! No way into an enrollment ends in a sound record of the wrong thing.

use std::fs;

use image::{DynamicImage, ImageFormat};
use limbus_imaging::Side;
use limbus_practice::{EyeScene, FaceScene, Headwear};
use limbus_records::Record;
use serde_json::{Value, json};

use crate::support::{Sandbox, shared};

fn report(sandbox: &Sandbox, folder: &str) -> Value {
    serde_json::from_slice(&fs::read(sandbox.path(folder).join("report.json")).unwrap()).unwrap()
}

fn stored_face(sandbox: &Sandbox, folder: &str) -> DynamicImage {
    let record = Record::read(&fs::read(sandbox.path(folder).join("face.iso")).unwrap()).unwrap();
    record.pictures()[0].decode().unwrap()
}

fn save(sandbox: &Sandbox, name: &str, picture: impl Into<DynamicImage>) {
    fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
    picture.into().save(sandbox.path(name)).unwrap();
}

#[test]
fn a_turned_file_is_stored_upright_without_loss_alone_or_in_a_folder() {
    let sandbox = Sandbox::with_pictures();
    sandbox.line("enroll --face face.bmp --out upright").exits(0);
    let face = image::open(sandbox.path("face.bmp")).unwrap();
    for (source, file, picture, turned) in [
        ("side.bmp", "side.bmp", face.rotate90(), 270),
        ("over.bmp", "over.bmp", face.rotate180(), 180),
        ("folder", "folder/1.bmp", face.rotate270(), 90),
    ] {
        save(&sandbox, file, picture);
        sandbox.line(&format!("enroll --face {source} --out out --overwrite")).exits(0);
        assert_eq!(report(&sandbox, "out")["captures"]["face"]["turned"], turned);
        assert!(stored_face(&sandbox, "out") == stored_face(&sandbox, "upright"), "{source}");
    }
    let results = sandbox.line("check face face.bmp over.bmp --json").exits(0).json_lines();
    assert_eq!([&results[0]["turned"], &results[1]["turned"]], [0, 180]);
    assert_eq!(results[0]["chin"], results[1]["chin"]);
}

#[test]
fn a_folder_of_two_people_is_refused_by_name_wherever_the_other_comes() {
    let sandbox = Sandbox::new();
    let small = || FaceScene::default().with(|scene| (scene.width, scene.height) = (640, 600));
    let applicant = small().render().image;
    (1..=20).for_each(|number| save(&sandbox, &format!("frames/{number}.bmp"), applicant.clone()));
    save(&sandbox, "frames/21.bmp", small().with(|scene| scene.smile = 1.0).render().image);
    sandbox.line("enroll --face frames --out alone").exits(0);
    assert!(!report(&sandbox, "alone").to_string().contains(".bmp"), "a file's name may be a person's");

    let other = small().with(|scene| (scene.skin_tone, scene.headwear) = (0.9, Headwear::Turban));
    save(&sandbox, "frames/22.bmp", other.render().image);
    let refused = &sandbox.line("enroll --face frames --out both --json").exits(1).json_lines()[0];
    assert_eq!(refused["kept_failing"][0]["check"]["id"], "same_person");
    assert_eq!(refused["files"], json!(["frames/1.bmp", "frames/22.bmp"]));
    assert!(!sandbox.path("both").exists());
}

#[test]
fn a_folder_of_two_eyes_is_refused_for_one_eye() {
    let sandbox = Sandbox::new();
    save(&sandbox, "eyes/1.bmp", EyeScene::of(Side::Right).render().image);
    save(&sandbox, "eyes/2.bmp", EyeScene::of(Side::Right).with(|scene| scene.noise_seed += 1).render().image);
    sandbox.line("enroll --iris-right eyes --out one").exits(0);
    save(&sandbox, "eyes/3.bmp", EyeScene::of(Side::Left).render().image);
    let refused = sandbox.line("enroll --iris-right eyes --out two").exits(1);
    assert!(refused.stdout.contains("different eyes") && refused.stdout.contains("eyes/3.bmp"), "{}", refused.stdout);
}

#[test]
fn a_gray_photo_in_a_color_format_is_recorded_as_gray() {
    let sandbox = Sandbox::with_pictures();
    save(&sandbox, "gray.bmp", image::open(sandbox.path("face.bmp")).unwrap().grayscale().to_rgb8());
    sandbox.line("enroll --face gray.bmp --out out").exits(0);
    assert!(!stored_face(&sandbox, "out").color().has_color());
}

#[test]
fn overwriting_leaves_nothing_of_an_enrollment_under_another_profile_and_all_else() {
    let sandbox = Sandbox::with_pictures();
    fs::write(sandbox.path("own.toml"), "[records.face]\nfile = 'portrait.bin'").unwrap();
    for profile in ["epassport", "own.toml"] {
        sandbox
            .line(&format!("enroll --face face.bmp --iris-left left.bmp --profile {profile} --out out --overwrite"))
            .exits(0);
    }
    let mut earlier = report(&sandbox, "out");
    earlier["records"].as_array_mut().unwrap().push(json!({ "file": "../wall.bmp" }));
    fs::write(sandbox.path("out/report.json"), earlier.to_string()).unwrap();
    fs::write(sandbox.path("out/notes.txt"), "").unwrap();

    sandbox.line("enroll --face face.bmp --out out --overwrite").exits(0);
    let mut left: Vec<_> = fs::read_dir(sandbox.path("out")).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    left.sort();
    assert!(left == ["face.iso", "notes.txt", "report.json"] && sandbox.path("wall.bmp").exists(), "{left:?}");

    fs::create_dir(sandbox.path("packed")).unwrap();
    fs::write(sandbox.path("packed/EF.DG2"), "someone else").unwrap();
    assert!(sandbox.line("enroll --face face.bmp --out packed").exits(2).stderr.contains("EF.DG2"));
}

/// A JPEG whose EXIF has this time of capture, and perhaps its zone.
fn dated(picture: &DynamicImage, time: &str, zone: Option<&str>) -> Vec<u8> {
    let entry = |tag: u16, kind: u16, count: usize, value: usize| {
        [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes(), &(value as u32).to_le_bytes()]
            .concat()
    };
    let zone_tag = if zone.is_some() { 0x9011 } else { 0x9010 };
    let exif = [
        &b"Exif\0\0II*\0\x08\0\0\0\x01\0"[..],
        &entry(0x8769, 4, 1, 26),
        b"\0\0\0\0\x02\0",
        &entry(0x9003, 2, 20, 56),
        &entry(zone_tag, 2, 7, 76),
        b"\0\0\0\0",
        format!("{time}\0{}\0", zone.unwrap_or("+09:00")).as_bytes(),
    ]
    .concat();
    let mut jpeg = Vec::new();
    picture.write_with_encoder(image::codecs::jpeg::JpegEncoder::new_with_quality(&mut jpeg, 95)).unwrap();
    assert_eq!(image::guess_format(&jpeg).unwrap(), ImageFormat::Jpeg);
    [&jpeg[..2], b"\xFF\xE1", &(exif.len() as u16 + 2).to_be_bytes(), &exif, &jpeg[2..]].concat()
}

#[test]
fn a_photo_is_recorded_with_its_own_date_or_none_and_a_profile_can_limit_its_age() {
    /// Where 19794-5:2011 has the first representation's time.
    const CAPTURE_TIME: std::ops::Range<usize> = 21..28;
    let sandbox = Sandbox::with_pictures();
    let face = image::open(sandbox.path("face.bmp")).unwrap();
    fs::write(sandbox.path("zoned.jpg"), dated(&face, "2012:04:30 00:30:05", Some("+01:00"))).unwrap();
    fs::write(sandbox.path("local.jpg"), dated(&face, "2012:04:30 00:30:05", None)).unwrap();
    for (file, recorded, reported) in [
        ("zoned.jpg", [7, 220, 4, 29, 23, 30, 5], json!("2012-04-29T23:30:05Z")),
        ("local.jpg", [7, 220, 4, 30, 255, 255, 255], json!("2012-04-30T00:30:05")),
        ("face.bmp", [255; 7], Value::Null),
    ] {
        sandbox.line(&format!("enroll --face {file} --out out --overwrite")).exits(0);
        assert_eq!(fs::read(sandbox.path("out/face.iso")).unwrap()[CAPTURE_TIME], recorded, "{file}");
        assert_eq!(report(&sandbox, "out")["captures"]["face"]["photographed"], reported);
    }
    fs::write(sandbox.path("recent.toml"), "[face.limits]\nphoto_age = { max = 183 }").unwrap();
    assert!(sandbox.line("check face local.jpg --profile recent.toml").exits(1).stdout.contains("Take a new photo"));
}

#[test]
#[ignore = "needs ../shared"]
fn real_people_are_told_apart_and_one_who_smiles_or_turns_is_not() {
    let enrolled = |names: &[&str]| {
        let sandbox = Sandbox::new();
        fs::create_dir(sandbox.path("frames")).unwrap();
        for name in names {
            fs::copy(shared(&format!("portraits/london/{name}.jpg")), sandbox.path(&format!("frames/{name}.jpg")))
                .unwrap();
        }
        sandbox.line("enroll --face frames --out out").code == 0
    };
    assert!(enrolled(&["025_01", "025_02", "025_03", "025_04", "025_08"]) && enrolled(&["037_03", "037_08"]));
    assert!(!enrolled(&["025_03", "037_03"]));
}
