//! What is waived is accepted, and never makes the record claim more than the picture shows.

use limbus_practice::FaceScene;
use limbus_records::face2011::ImageType;
use limbus_records::{Record, Subject as Shown};
use limbus_station::{Allowance, Capture, Judge, Profile, Step, Subject, pack};

/// Whether it is accepted with no allowance, and with that of an infant, a young child, and one who cannot pose.
fn accepted(profile: &str, kind: ImageType, fault: impl Fn(&mut FaceScene)) -> [bool; 4] {
    let (profile, mut judge) = (Profile::load(profile).unwrap(), Judge::new());
    let frame = std::sync::Arc::new(FaceScene::default().with(fault).render().frame());
    [None, Some(Allowance::Infant), Some(Allowance::YoungChild), Some(Allowance::CannotPose)].map(|allowance| {
        let mut subject = Subject::default();
        subject.allowance = allowance;
        let judged = judge.face(frame.clone(), &profile, subject.judge_options()).unwrap();
        let capture = Capture::develop(judged, &profile).unwrap();
        let record = Record::read(&pack(&[(Step::Face, &capture)], &subject, &profile).unwrap().files[0].1).unwrap();
        let is_accepted = capture.assessment.accepted();
        assert_eq!(record.pictures()[0].subject(), Shown::Face(if is_accepted { kind } else { ImageType::BASIC }));
        is_accepted
    })
}

#[test]
fn each_allowance_waives_its_own_checks_and_the_type_stays_true() {
    assert_eq!(accepted("iso", ImageType::BASIC, |scene| scene.eye_opening = 0.0), [false, true, false, false]);
    // Only an annex asks for a closed mouth.
    assert_eq!(accepted("iso", ImageType::FULL_FRONTAL, |scene| scene.mouth_opening = 8.0), [false, true, true, true]);
    assert_eq!(accepted("iso", ImageType::BASIC, |scene| scene.blur = 2.7), [false; 4]);
}

#[test]
fn an_issuers_own_rules_for_children_come_first() {
    assert_eq!(accepted("uk-passport", ImageType::BASIC, |scene| scene.eye_opening = 0.0), [false, true, false, false]);
    assert_eq!(
        accepted("netherlands-passport", ImageType::BASIC, |scene| scene.shoulder_tilt = 25.0),
        [false, true, true, true]
    );
    assert_eq!(accepted("japan-passport", ImageType::BASIC, |scene| scene.eye_opening = 0.0), [false; 4]);
}
