//! The real analysis guides the practice subject while it drifts, and finds no fault once it is in place.

use limbus_face::{FaceAnalyzer, FaceRules, JudgeOptions};
use limbus_imaging::{Pace, Side};
use limbus_iris::{IrisAnalyzer, IrisRules};
use limbus_practice::{FaceScene, PracticeSource, Subject};
use limbus_quality::{Assessment, Status};

const DRIFTING: [u64; 2] = [0, 30];
const IN_PLACE: u64 = 60;

#[track_caller]
fn assert_faultless(assessment: &Assessment) {
    let faults: Vec<_> =
        assessment.checks.iter().filter(|check| matches!(check.status, Status::Warn | Status::Fail)).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn faces_of_every_skin_tone() {
    let mut analyzer = FaceAnalyzer::new().unwrap();
    let mut judge = |source: &PracticeSource, index| {
        let frame = source.frame_at(index);
        let analysis = analyzer.analyze(&frame).unwrap();
        limbus_face::judge(&frame, &analysis, &FaceRules::default(), &JudgeOptions::default()).assessment
    };
    for index in DRIFTING {
        assert!(
            judge(&PracticeSource::face(Pace::Recorded), index).advice().is_some_and(|advice| advice.arrow.is_some())
        );
    }
    for tone in [0.0, FaceScene::default().skin_tone, 0.7, 1.0] {
        let subject = Subject::Face(FaceScene::default().with(|scene| scene.skin_tone = tone));
        assert_faultless(&judge(&PracticeSource::new(subject, Pace::Recorded), IN_PLACE));
    }
}

#[test]
fn each_eye_alone_and_in_a_pair() {
    for side in [Side::Right, Side::Left] {
        for source in [PracticeSource::eye(side, Pace::Recorded), PracticeSource::both_eyes(Pace::Recorded)] {
            let judge = |index| {
                limbus_iris::judge(
                    &IrisAnalyzer::new().analyze(&source.frame_at(index)),
                    Some(side),
                    &IrisRules::default(),
                )
            };
            for index in DRIFTING {
                assert!(judge(index).advice().is_some_and(|advice| advice.arrow.is_some()), "{side:?} at {index}");
            }
            assert_faultless(&judge(IN_PLACE));
        }
    }
}
