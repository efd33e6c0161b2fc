//! Real pictures, which are kept beside the checkout and never in it.

use std::path::{Path, PathBuf};

use image::imageops::FilterType;
use limbus_imaging::{Circle, Frame, Side, files_in, read_picture};
use limbus_iris::{IrisRules, Signature, judge};

use crate::{analyze, assess, eye_in, miss};

fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data").join(path)
}

fn sample(name: &str) -> Frame {
    read_picture(&shared("iris").join(name)).expect("../shared holds the iris samples")
}

#[test]
#[ignore = "needs ../shared"]
fn two_real_eyes_are_accepted_and_told_apart() {
    let rules = IrisRules::default();
    let [right, left] = [("mosip_sample_vga.png", Side::Right), ("nist_vga.png", Side::Left)].map(|(name, side)| {
        let frame = sample(name);
        let analysis = analyze(&frame);
        assert!(judge(&analysis, Some(side), &rules).accepted(), "{name}");
        assert_eq!(analysis.eyes[0].likely_side(), side);
        Signature::new(&frame, &analysis.eyes[0])
    });
    assert!(!right.is_same_eye(&left, &rules));
    let smaller = Frame::new(sample("nist_vga.png").image.resize(480, 360, FilterType::Triangle));
    assert!(left.is_same_eye(&Signature::new(&smaller, &eye_in(&smaller)), &rules));
}

#[test]
#[ignore = "needs ../shared"]
fn spoiled_real_eyes_are_still_found_and_fail_the_right_check() {
    for name in ["mosip_sample_vga.png", "mosip_uncropped_vga.png", "nist_vga.png"] {
        let frame = sample(name);
        let mut dark = frame.gray().into_owned();
        dark.iter_mut().for_each(|level| *level /= 6);
        let spoiled = [
            (frame.image.blur(3.0), "focus"),
            (dark.into(), "pupil_iris_contrast"),
            (frame.image.resize_exact(240, 180, FilterType::Triangle), "diameter"),
            (frame.image.resize_exact(800, 480, FilterType::Triangle), "pixel_aspect"),
        ];
        for (image, id) in spoiled {
            assert!(assess(&Frame::new(image)).failures().any(|check| check.rule.id == id), "{name}: {id}");
        }
        let (iris, doubled) =
            (eye_in(&frame).iris, Frame::new(frame.image.resize_exact(1280, 960, FilterType::Triangle)));
        assert!(
            miss(eye_in(&doubled).iris, Circle::new(2.0 * iris.x + 0.5, 2.0 * iris.y + 0.5, 2.0 * iris.r)) < 3.0,
            "{name}"
        );
    }
}

/// In visible light a whole dark iris looks like a pupil, and its socket like an iris.
#[test]
#[ignore = "needs ../shared"]
fn no_portrait_passes_for_an_iris() {
    let portraits = files_in(&shared("portraits/london")).expect("../shared holds the portraits");
    let frontal: Vec<_> = portraits.iter().filter(|path| path.to_string_lossy().ends_with("_03.jpg")).collect();
    assert!(frontal.len() > 20);
    for path in frontal {
        assert!(!assess(&read_picture(path).unwrap()).accepted(), "{}", path.display());
    }
}
