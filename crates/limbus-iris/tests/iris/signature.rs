use limbus_imaging::Point;
use limbus_iris::{IrisRules, Signature};
use limbus_practice::EyeScene;

use crate::{eye_in, render};

fn signature(seed: u64, change: fn(&mut EyeScene)) -> Signature {
    let frame = render(|scene| (scene.seed = seed, change(scene)).1).frame();
    Signature::new(&frame, &eye_in(&frame))
}

#[test]
fn one_eye_is_known_again_and_others_are_not() {
    let changes: [fn(&mut EyeScene); 3] = [
        |s| (s.pupil_ratio, s.roll, s.noise_seed) = (0.55, 12.0, 1),
        |s| (s.iris_radius, s.roll, s.offset) = (62.0, -15.0, Point::new(40.0, -30.0)),
        |s| (s.blur, s.noise, s.upper_lid, s.lash_droop) = (1.5, 3.0, 0.55, 0.7),
    ];
    let (rules, enrolled) = (IrisRules::default(), signature(1, |_| {}));
    for (other_seed, change) in (2..).zip(changes) {
        let (same, other) = (signature(1, change), signature(other_seed, change));
        assert!(enrolled.is_same_eye(&same, &rules), "{:?}", enrolled.distance(&same));
        assert!(!enrolled.is_same_eye(&other, &rules), "{:?}", enrolled.distance(&other));
    }
}

#[test]
fn a_mirrored_signature_is_that_of_the_mirror_image() {
    let mirror = limbus_imaging::Frame::new(image::imageops::flip_horizontal(&render(|_| {}).image));
    let (plain, mirror) = (signature(1, |_| {}), Signature::new(&mirror, &eye_in(&mirror)));
    assert!(plain.mirrored().distance(&mirror).unwrap() < 0.05 && plain.distance(&mirror).unwrap() > 0.35);
}
