//! The two eyes stay judged as a pair, in whatever order they come and go.

use std::sync::Arc;
use std::time::{Duration, Instant};

use limbus_imaging::{FileSource, Frame, Origin, OriginKind, Side};
use limbus_practice::EyeScene;
use limbus_station::{Phase, Profile, Refusal, Snapshot, Sources, Station, Step, Subject};

use Step::{LeftEye, RightEye};

fn eye(side: Side) -> Frame {
    EyeScene::of(side).render().frame()
}

fn begun(sources: Sources) -> Station {
    let station = Station::new(Profile::default(), sources, None);
    station.begin("", Subject::default()).unwrap();
    station
}

#[track_caller]
fn until(station: &Station, reached: impl Fn(&Snapshot) -> bool) -> Snapshot {
    let deadline = Instant::now() + Duration::from_secs(120);
    let mut now = station.snapshot();
    while now.busy || !reached(&now) {
        assert!(Instant::now() < deadline, "still {:?}: {:?}", now.phase, now.error);
        now = station.wait(now.version, Duration::from_secs(1));
    }
    now
}

fn import(station: &Station, step: Step, frame: Frame) -> Snapshot {
    station.import(step, frame).unwrap();
    until(station, |_| true)
}

#[test]
fn a_swap_is_refused_and_mended_whichever_eye_came_first() {
    for [first, second] in [[Side::Right, Side::Left], [Side::Left, Side::Right]] {
        let station = begun(Sources::new());
        import(&station, Step::eye(first), eye(second));
        assert_eq!(station.swap_eyes(), Err(Refusal::Incomplete(Step::eye(second))));
        let swapped = import(&station, Step::eye(second), eye(first));
        assert_eq!(swapped.obstacle, Some(Refusal::Rejected(Step::eye(second))));
        assert!(swapped.capture(Step::eye(second)).unwrap().judged.looks_swapped());

        station.override_checks(Step::eye(second), "certain").unwrap();
        station.swap_eyes().unwrap();
        let mended = until(&station, |_| true);
        assert!(mended.obstacle.is_none() && mended.steps.iter().all(|state| state.override_reason.is_none()));
        let (was, is) = (swapped.capture(LeftEye).unwrap(), mended.capture(RightEye).unwrap());
        assert!(was.picture == is.picture && was.taken_at == is.taken_at);

        station.swap_eyes().unwrap();
        assert_eq!(until(&station, |_| true).obstacle, Some(Refusal::Rejected(LeftEye)));
    }
}

#[test]
fn a_refusal_lapses_when_the_eye_that_caused_it_is_replaced_or_excepted() {
    let station = begun(Sources::new());
    let twice = || {
        import(&station, RightEye, eye(Side::Left));
        assert_eq!(import(&station, LeftEye, eye(Side::Left)).obstacle, Some(Refusal::SameEye));
    };
    twice();
    assert_eq!(import(&station, RightEye, eye(Side::Right)).obstacle, None);
    twice();
    station.except(RightEye, "bandaged").unwrap();
    assert_eq!(until(&station, |_| true).obstacle, None);
}

#[test]
fn a_retaken_first_eye_is_held_against_the_second() {
    let station = begun(Sources::new());
    import(&station, RightEye, eye(Side::Right));
    import(&station, LeftEye, eye(Side::Left));
    let mirrored = import(&station, RightEye, Frame::new(eye(Side::Left).image.fliph()));
    assert_eq!(mirrored.obstacle, Some(Refusal::SameEye));
    assert_eq!(station.override_checks(RightEye, "certain"), Err(Refusal::SameEye));
}

#[test]
fn two_eyes_of_one_side_must_differ_by_more() {
    let station = begun(Sources::new());
    import(&station, RightEye, eye(Side::Right));
    let least = |frame| {
        import(&station, LeftEye, frame).capture(LeftEye).unwrap().assessment.check("same_side").unwrap().limit.min
    };
    assert_eq!(least(eye(Side::Left)), None);
    let another_right = EyeScene::default().with(|scene| scene.seed = 9).render().frame();
    assert!(least(another_right).unwrap() > Profile::default().iris.same_eye_distance);
}

#[test]
fn a_camera_whose_pairs_keep_looking_swapped_is_said_to_mirror() {
    let station = begun(Sources::new());
    let camera = Arc::new(Origin::new(OriginKind::Camera, "test"));
    let advice = |mirrors: bool| {
        for side in [Side::Right, Side::Left] {
            let image = if mirrors { eye(side).image.fliph() } else { eye(side).image };
            import(&station, Step::eye(side), Frame::new(image).with_origin(Arc::clone(&camera)));
        }
        let left = Arc::clone(station.snapshot().capture(LeftEye).unwrap());
        station.cancel().unwrap();
        station.begin("", Subject::default()).unwrap();
        (left.assessment.advice().map(|advice| advice.id), left.judged.looks_swapped())
    };
    let (slip, mirror) = ((Some("advice-iris-swapped"), true), (Some("advice-iris-mirrored-camera"), false));
    assert_eq!([true, false, true, true, true].map(advice), [slip, (None, false), slip, mirror, mirror]);
}

#[test]
fn trying_again_after_a_swap_begins_with_the_first_eye() {
    let folder = tempfile::tempdir().unwrap();
    let file = |side: Side| {
        let path = folder.path().join(format!("{side:?}.bmp"));
        eye(side).image.save(&path).unwrap();
        FileSource::open(&path).unwrap()
    };
    let station = begun(Sources::new().with(RightEye, file(Side::Left)).with(LeftEye, file(Side::Right)));
    assert_eq!(until(&station, |now| now.phase == Phase::Stuck(LeftEye)).step_to_retry(LeftEye), RightEye);
}
