//! Tests of `pack` and `unwrap`.

use std::fs;

use image::{DynamicImage, GenericImageView};
use limbus_imaging::Side;
use limbus_imaging::codec::{self, Codec};
use limbus_practice::{EyePairScene, EyeScene, FaceScene};
use limbus_records::face2011::{ImageType, PostProcessing, Properties, Representation};
use limbus_records::{Format, Record, inspect, iris2005};

use crate::support::Sandbox;

fn record(sandbox: &Sandbox, file: &str) -> Record {
    sandbox.run(["validate", file]).exits(0);
    Record::read(&fs::read(sandbox.path(file)).unwrap()).unwrap()
}

fn faces(sandbox: &Sandbox, file: &str) -> Vec<Representation> {
    let Record::Face2011(record) = record(sandbox, file) else { panic!("not face-2011") };
    record.representations
}

fn irises(sandbox: &Sandbox, file: &str) -> iris2005::Record {
    let Record::Iris2005(record) = record(sandbox, file) else { panic!("not iris-2005") };
    record
}

fn with_jpeg() -> Sandbox {
    let sandbox = Sandbox::new();
    let jpeg = codec::encode(&FaceScene::default().render().image.into(), Codec::Jpeg, None).unwrap();
    fs::write(sandbox.path("face.jpg"), jpeg).unwrap();
    sandbox
}

fn lossless_in(format: Format) -> Codec {
    if matches!(format, Format::Iris2005 | Format::Dg4) { Codec::JpegLs } else { Codec::Jp2Lossless }
}

#[test]
fn every_format_is_written_in_the_codecs_that_it_allows() {
    let sandbox = Sandbox::with_pictures();
    for &format in Format::ALL {
        let pictures = if format.is_face() { "face face.bmp" } else { "iris --right right.bmp --left left.bmp" };
        for &codec in Codec::ALL {
            let ran = sandbox.line(&format!("pack {pictures} --format {format} --codec {codec} -o {format}.{codec}"));
            if format.codecs().contains(&codec) {
                ran.exits(0);
                let record = record(&sandbox, &format!("{format}.{codec}"));
                let found = record.pictures()[0].to_coded().unwrap().codec;
                // An iris too smooth to need 6:1 is stored without loss.
                let spared = format.is_iris() && codec == Codec::Jp2 && found == lossless_in(format);
                assert!(record.format() == format && (found == codec || spared), "{format} {codec}");
            } else {
                assert!(ran.exits(2).stderr.contains("allows"));
            }
        }
    }
}

#[test]
fn a_rejected_picture_is_written_only_by_force_and_says_what_it_is() {
    let sandbox = Sandbox::with_pictures();
    FaceScene::default().with(|scene| scene.roll = 20.0).render().image.save(sandbox.path("leaning.bmp")).unwrap();
    EyeScene::default().with(|scene| scene.blur = 4.0).render().image.save(sandbox.path("blurred.bmp")).unwrap();
    for pictures in ["face leaning.bmp", "face wall.bmp", "iris --left blurred.bmp", "iris --left wall.bmp"] {
        sandbox.line(&format!("pack {pictures} -o record")).exits(1);
        assert!(!sandbox.path("record").exists());
        sandbox.line(&format!("pack {pictures} -o record --force")).exits(1);
        if pictures.starts_with("face") {
            assert_eq!(faces(&sandbox, "record")[0].image_type, ImageType::BASIC);
        } else {
            assert!(irises(&sandbox, "record").eyes[0].images[0].quality <= 25);
        }
        fs::remove_file(sandbox.path("record")).unwrap();
    }
}

#[test]
fn a_second_compression_keeps_the_original_beside_it() {
    let sandbox = with_jpeg();
    sandbox.line("pack face face.jpg --codec jpeg -o twice").exits(0);
    let [original, processed] = &faces(&sandbox, "twice")[..] else { panic!("not two pictures") };
    assert_eq!(
        (original.image_type, processed.image_type),
        (ImageType::FULL_FRONTAL, ImageType::POST_PROCESSED_FRONTAL)
    );
    assert!(processed.cross_reference == 1 && processed.post_processing.contains(PostProcessing::MULTIPLY_COMPRESSED));
    assert!(
        sandbox.line("pack face face.jpg --codec jpeg --format face-2005 -o old").exits(0).stdout.contains("twice")
    );
    assert!(sandbox.line("pack face face.jpg --codec png -o png").exits(2).stderr.contains("6.2"));
}

#[test]
fn a_byte_budget_covers_the_whole_file() {
    let sandbox = with_jpeg();
    for format in ["dg2", "face-39794"] {
        let ran =
            sandbox.line(&format!("pack face face.jpg --format {format} --codec jp2 --max-bytes 9000 -o {format}"));
        assert!(ran.exits(0).stdout.contains("B.3.3"));
        assert!((7000..=9000).contains(&fs::metadata(sandbox.path(format)).unwrap().len()));
    }
    assert!(sandbox.line("pack face face.jpg --max-bytes 9000 -o lossless").exits(2).stderr.contains("jp2 or jpeg"));
}

#[test]
fn properties_are_claimed_only_when_confirmed_and_quality_only_under_an_id() {
    let sandbox = Sandbox::with_pictures();
    sandbox.line("pack face face.bmp --codec png -o plain").exits(0);
    let plain = faces(&sandbox, "plain").remove(0);
    assert!(plain.quality.is_empty() && plain.properties == Properties(0));
    assert!([0xC1, 0xC2].iter().all(|code| plain.landmarks.iter().any(|mark| mark.code == *code)));

    fs::write(sandbox.path("id.toml"), "records.quality = { vendor = 65534, algorithm = 1 }").unwrap();
    sandbox.line("pack face face.bmp --codec png --properties beard --height 171 --profile id.toml -o full").exits(0);
    let full = faces(&sandbox, "full").remove(0);
    assert_eq!((full.properties, full.height_cm), (Properties::SPECIFIED | Properties::BEARD, 171));
    assert_eq!(full.quality[0].vendor, 65534);
}

#[test]
fn eyes_of_different_sizes_and_depths_share_a_raw_record() {
    let sandbox = Sandbox::with_pictures();
    let small = EyeScene::of(Side::Left).with(|scene| (scene.width, scene.height) = (500, 400)).render();
    DynamicImage::from(small.image).into_rgb16().save(sandbox.path("small.png")).unwrap();
    sandbox.line("pack iris --right right.bmp --left small.png --codec raw -o both").exits(0);
    let both = irises(&sandbox, "both");
    assert_eq!((both.width, both.height, both.depth, both.image_format.is_color()), (640, 480, 8, false));
}

#[test]
fn a_view_of_both_eyes_records_the_roll_and_polar_headers_are_true() {
    let sandbox = Sandbox::new();
    EyePairScene::default().with(|scene| scene.eye.roll = 4.0).render().image.save(sandbox.path("both.bmp")).unwrap();
    let pack = "pack iris --right both.bmp --left both.bmp";
    sandbox.line(&format!("{pack} -o flat")).exits(0);
    assert!((irises(&sandbox, "flat").eyes[1].images[0].rotation_degrees().unwrap().abs() - 4.0).abs() < 1.0);

    let cases = [("", 0x145), ("--fill unit", 0x1C5), ("--from-center --fill none", 0x005), ("--codec jpeg", 0x105)];
    for (options, properties) in cases {
        sandbox.line(&format!("{pack} --polar {options} -o polar --overwrite")).exits(0);
        let polar = irises(&sandbox, "polar");
        assert_eq!((polar.properties.0, polar.eyes[0].images[0].rotation_degrees()), (properties, None));
    }
    assert!(
        sandbox.line(&format!("{pack} --polar --fill zero --codec jp2 -o lossy")).exits(2).stderr.contains("6.3.2.4")
    );
}

#[test]
fn irises_are_lossless_in_the_codec_of_their_edition() {
    let sandbox = Sandbox::with_pictures();
    let formats = Format::ALL.iter().filter(|format| format.is_iris());
    let cases =
        formats.map(|&format| (format!("--format {format}"), format)).chain([("--polar".into(), Format::Iris2005)]);
    for (options, format) in cases {
        sandbox.line(&format!("pack iris --right right.bmp {options} -o iris --overwrite")).exits(0);
        assert_eq!(record(&sandbox, "iris").pictures()[0].to_coded().unwrap().codec, lossless_in(format));
    }
    let mut state = 1u32;
    let noise = image::GrayImage::from_fn(640, 480, |_, _| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        [state.to_be_bytes()[0]].into()
    });
    noise.save(sandbox.path("noise.bmp")).unwrap();
    sandbox.line("pack iris --left noise.bmp --force -o noise").exits(1);
    assert!(record(&sandbox, "noise").pictures()[0].decode().unwrap().as_bytes() == noise.as_raw());
}

#[test]
fn a_new_passport_holds_39794_and_says_what_was_compressed_twice() {
    let sandbox = with_jpeg();
    let number = |file: &str, name: &str| {
        let fields = inspect(&fs::read(sandbox.path(file)).unwrap()).unwrap().fields;
        fields.into_iter().find(|field| field.name == name).and_then(|field| field.number)
    };
    assert!(!sandbox.line("pack face face.jpg --profile epassport-39794 -o dg2").exits(0).stdout.contains("twice"));
    assert_eq!(number("dg2", "multiplyCompressed"), Some(1));

    EyeScene::of(Side::Left).render().image.save(sandbox.path("left.bmp")).unwrap();
    for (options, format_type) in [("", 0x2C), ("--codec jpeg", 0x09)] {
        sandbox
            .line(&format!("pack iris --left left.bmp --profile epassport-39794 {options} -o dg4 --overwrite"))
            .exits(0);
        assert_eq!(number("dg4", "format type"), Some(format_type));
    }
}

#[test]
fn the_mosip_profile_writes_what_mosip_opens_or_says_that_it_cannot() {
    let sandbox = Sandbox::with_pictures();
    let pack = |what: &str| sandbox.line(&format!("pack {what} --profile mosip -o record --overwrite"));
    assert!(!pack("face face.bmp --properties glasses,beard").exits(0).stdout.contains("MOSIP"));
    assert_eq!(faces(&sandbox, "record")[0].properties.0, 0x0B);
    assert!(pack("face face.bmp --properties head-covering").exits(0).stdout.contains("unspecified"));
    assert_eq!(faces(&sandbox, "record")[0].properties, Properties(0));

    let open = |name| image::open(sandbox.path(name)).unwrap();
    open("face.bmp").into_luma8().save(sandbox.path("gray.png")).unwrap();
    assert!(pack("face gray.png --force").exits(1).stdout.contains("stored as RGB"));
    assert!(record(&sandbox, "record").pictures()[0].to_coded().unwrap().color);

    assert!(!pack("iris --left left.bmp").exits(0).stdout.contains("MOSIP"));
    assert!(pack("iris --left left.bmp --right right.bmp").exits(0).stdout.contains("one eye"));
    fs::write(sandbox.path("left.jpg"), codec::encode(&open("left.bmp").grayscale(), Codec::Jpeg, None).unwrap())
        .unwrap();
    assert!(pack("iris --left left.jpg --force").exits(1).stdout.contains("MOSIP will refuse"));
}

#[test]
fn a_profile_gives_the_head_more_of_the_same_bytes() {
    let sandbox = Sandbox::new();
    let mut picture = FaceScene::default().render().image;
    // Grain stands in for hair and cloth, which take bytes from the face.
    for (sample, at) in picture.iter_mut().zip(0u32..) {
        *sample = sample.saturating_add(((at / 3).wrapping_mul(2_654_435_761).rotate_left(at / 3 % 13) >> 28) as u8);
    }
    picture.save(sandbox.path("face.bmp")).unwrap();
    fs::write(sandbox.path("region.toml"), "records.face.region_of_interest = true").unwrap();
    let lossy = "--codec jp2 --max-bytes 20000";
    let [exact, plain, favored] = ["", lossy, &format!("{lossy} --profile region.toml")].map(|options| {
        sandbox.line(&format!("pack face face.bmp {options} --force --overwrite -o record"));
        assert!(options.is_empty() || fs::metadata(sandbox.path("record")).unwrap().len() <= 20_000);
        let picture = record(&sandbox, "record").pictures()[0].decode().unwrap();
        let (width, height) = picture.dimensions();
        picture.crop_imm(width / 4, height / 4, width / 2, height / 2).into_bytes()
    });
    let error = |found: Vec<u8>| found.iter().zip(&exact).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum::<f64>();
    assert!(error(favored) < 0.9 * error(plain));
}

#[test]
fn unwrap_with_circles_samples_where_it_is_told() {
    let sandbox = Sandbox::new();
    image::GrayImage::from_fn(200, 200, |x, _| [x as u8].into()).save(sandbox.path("ramp.png")).unwrap();
    let unwrap = "unwrap ramp.png --pupil 100,100,20 --iris 100,100,60 --size 4x1 -o polar.png";
    sandbox.line(unwrap).exits(0);
    // Six o'clock first, then counter-clockwise.
    assert_eq!(image::open(sandbox.path("polar.png")).unwrap().as_bytes(), [100, 140, 100, 60]);
    assert!(sandbox.line(unwrap).exits(2).stderr.contains("already exists"));
    sandbox.line(&format!("{} --overwrite", unwrap.replace("4x1", "99999x99999"))).exits(2);
}

#[test]
fn unwrap_finds_the_iris_or_writes_nothing() {
    let sandbox = Sandbox::with_pictures();
    sandbox.line("unwrap wall.bmp -o polar.png").exits(1);
    sandbox.line("unwrap right.bmp -o polar.png").exits(0);
    assert_eq!(image::open(sandbox.path("polar.png")).unwrap().dimensions(), (512, 64));
}
