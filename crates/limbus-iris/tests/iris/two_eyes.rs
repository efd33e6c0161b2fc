use limbus_imaging::{Frame, Point, Side};
use limbus_iris::{IrisAnalyzer, IrisRules, Signature, cutout, judge};
use limbus_practice::{EyePairScene, RenderedEyePair};
use limbus_quality::Arrow;

use crate::{analyze, miss};

fn pair(change: impl FnOnce(&mut EyePairScene)) -> RenderedEyePair {
    let small =
        |scene: &mut EyePairScene| (scene.eye.width, scene.eye.height, scene.eye.iris_radius) = (1100, 420, 64.0);
    EyePairScene::default().with(small).with(change).render()
}

#[test]
fn both_eyes_are_labeled_and_roll_lies_within_its_uncertainty() {
    for (roll, arrow) in [(-11.0, Some(Arrow::TiltRight)), (0.0, None), (9.0, None), (11.0, Some(Arrow::TiltLeft))] {
        let rendered = pair(|scene| scene.eye.roll = roll);
        // A file does not say that it shows both eyes.
        for frame in [rendered.frame(), Frame::new(rendered.image.clone())] {
            let analysis = analyze(&frame);
            for truth in [rendered.right, rendered.left] {
                let eye = analysis.eye(Some(truth.side)).expect("both eyes are found");
                assert!(miss(eye.iris, truth.iris) < 1.0);
                let found = eye.roll.unwrap();
                assert!((found.degrees - roll).abs() < found.uncertainty_degrees && found.uncertainty_degrees < 1.0);
                let assessment = judge(&analysis, Some(truth.side), &IrisRules::default());
                assert_eq!(assessment.advice().map(|advice| advice.arrow), arrow.map(Some), "roll {roll}");
            }
        }
    }
}

#[test]
fn a_closed_eye_is_not_replaced_by_the_open_one() {
    let analysis = analyze(&pair(|scene| scene.closed = Some(Side::Right)).frame());
    let accepted = [Side::Right, Side::Left].map(|side| judge(&analysis, Some(side), &IrisRules::default()).accepted());
    assert_eq!(accepted, [false, true]);
    assert_eq!(analysis.eyes[0].roll, None);
}

#[test]
fn an_eye_whose_partner_has_left_the_frame_is_not_given_the_wrong_side() {
    for shift in [-300.0, -560.0, 560.0] {
        let rendered = pair(|scene| scene.eye.offset = Point::new(shift, 0.0));
        let analysis = analyze(&rendered.frame());
        let seen = if shift < 0.0 { Side::Left } else { Side::Right };
        assert_eq!(analysis.eyes.len(), 1);
        assert!(analysis.eye(Some(seen.other())).is_none(), "shifted by {shift}");
    }
}

#[test]
fn tracking_picks_up_the_second_eye_when_it_opens() {
    let mut analyzer = IrisAnalyzer::new();
    let (wink, open) = (pair(|scene| scene.closed = Some(Side::Left)).frame(), pair(|_| {}).frame());
    assert_eq!([&wink, &open, &open, &wink].map(|frame| analyzer.track(frame).eyes.len()), [1, 2, 2, 1]);
}

#[test]
fn a_cut_out_eye_keeps_its_pixels_mask_side_and_roll() {
    let frame = pair(|scene| scene.eye.roll = 4.0).frame();
    let both = analyze(&frame);
    for side in [Side::Right, Side::Left] {
        let (cut, analysis) = cutout::one_eye(&frame, &both, side).unwrap();
        let (before, after) = (both.eye(Some(side)).unwrap(), &analysis.eyes[0]);
        assert_eq!((after.side, after.roll, cut.origin.both_eyes), (Some(side), before.roll, false));
        let afresh = analyze(&cut);
        assert!(afresh.eyes.len() == 1 && miss(afresh.eyes[0].iris, after.iris) < 0.5);
        assert_eq!(Signature::new(&cut, after).distance(&Signature::new(&frame, before)), Some(0.0));
        assert!(judge(&analysis, Some(side), &IrisRules::default()).accepted());
    }
}
