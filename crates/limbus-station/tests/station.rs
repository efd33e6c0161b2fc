//! Drives a whole station, with rendered frames and scripted cameras.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use limbus_imaging::{Delivery, Frame, Origin, Pace, Point, Side, Source, Trouble, TroubleKind};
use limbus_practice::{EyePairScene, EyeScene, FaceScene};
use limbus_station::{
    Ending, Marks, Phase, Practice, Profile, Refusal, Snapshot, SourceNames, Sources, Station, Step, Subject,
};

/// Repeats what it was last told to show.
struct Camera {
    orders: Receiver<Result<Frame, Trouble>>,
    showing: Option<Result<Frame, Trouble>>,
    streaming: Arc<AtomicBool>,
    stale: bool,
}

struct Remote {
    orders: Sender<Result<Frame, Trouble>>,
    streaming: Arc<AtomicBool>,
}

fn camera(first: Frame) -> (Camera, Remote) {
    let (sender, orders) = channel();
    let streaming = Arc::<AtomicBool>::default();
    (
        Camera { orders, showing: Some(Ok(first)), streaming: streaming.clone(), stale: false },
        Remote { orders: sender, streaming },
    )
}

impl Source for Camera {
    fn origin(&self) -> Arc<Origin> {
        Arc::default()
    }

    fn pace(&self) -> Pace {
        Pace::Live
    }

    fn start(&mut self) {
        self.streaming.store(true, Ordering::SeqCst);
    }

    fn stop(&mut self) {
        self.streaming.store(false, Ordering::SeqCst);
    }

    fn next(&mut self, _wait: Duration) -> Delivery {
        std::thread::sleep(Duration::from_millis(20));
        self.showing = self.orders.try_iter().last().or(self.showing.take());
        match self.showing.clone() {
            Some(Ok(mut frame)) => {
                frame.received = if self.stale { frame.received } else { Instant::now() };
                Delivery::Frame(frame)
            }
            Some(Err(trouble)) => Delivery::Trouble(trouble),
            None => Delivery::Waiting,
        }
    }
}

fn eye(side: Side) -> Frame {
    EyeScene::of(side).render().frame()
}

fn blurred_eye() -> Frame {
    EyeScene::default().with(|scene| scene.blur = 4.0).render().frame()
}

fn begun(sources: Sources, timeout_seconds: f64) -> Station {
    let mut profile = Profile::default();
    (profile.timing.steady_seconds, profile.timing.timeout_seconds) = (0.05, timeout_seconds);
    let station = Station::new(profile, sources, None);
    station.begin("A-1", Subject::default()).unwrap();
    station
}

#[track_caller]
fn until(station: &Station, reached: impl Fn(&Snapshot) -> bool) -> Snapshot {
    let deadline = Instant::now() + Duration::from_secs(120);
    let mut now = station.snapshot();
    while !reached(&now) {
        assert!(Instant::now() < deadline, "still {:?}: {:?} {:?}", now.phase, now.error, now.kept_failing);
        now = station.wait(now.version, Duration::from_secs(1));
    }
    now
}

#[track_caller]
fn until_phase(station: &Station, phase: Phase) -> Snapshot {
    until(station, |now| now.phase == phase && !now.busy)
}

#[track_caller]
fn report(station: &Station) -> serde_json::Value {
    station.confirm().unwrap();
    let last = until(station, |now| now.phase != Phase::Saving);
    last.finished.unwrap_or_else(|| panic!("{:?}", last.error)).report.clone()
}

#[test]
fn a_practice_enrollment_says_so_and_one_runs_at_a_time() {
    let station = begun(Sources::open(&SourceNames::practice(), Practice::Placed).unwrap(), 60.0);
    assert_eq!(station.begin("A-2", Subject::default()), Err(Refusal::Busy));
    until_phase(&station, Phase::Review);
    let report = report(&station);
    assert_eq!((&report["practice"], &report["verdict"]), (&true.into(), &"accept".into()));
    assert_eq!(report["records"].as_array().unwrap().len(), 3);
    assert_eq!(station.begin("A-2", Subject::default()), Ok(2));
    assert!(station.snapshot().finished.is_none());
}

#[test]
fn one_camera_refuses_the_same_eye_and_survives_unplugging() {
    let (camera, remote) = camera(eye(Side::Right));
    let station = begun(Sources::new().with_both_eyes(camera), 60.0);
    let refused = until(&station, |now| now.phase == Phase::Capturing(Step::LeftEye) && now.live.is_some());
    assert_eq!(refused.live.unwrap().assessment.failures().next().unwrap().rule.id, "other_eye");

    remote.orders.send(Err(Trouble::new(TroubleKind::Unplugged, "unplugged"))).unwrap();
    let lost = until(&station, |now| now.trouble.is_some());
    assert!(lost.preview.is_none() && lost.capture(Step::RightEye).is_some());

    remote.orders.send(Ok(eye(Side::Left))).unwrap();
    let review = until_phase(&station, Phase::Review);
    assert!(Arc::ptr_eq(review.capture(Step::RightEye).unwrap(), lost.capture(Step::RightEye).unwrap()));
    drop(station);
    assert!(!remote.streaming.load(Ordering::SeqCst));
}

#[test]
fn a_camera_that_sees_both_eyes_gives_each_step_its_own() {
    let pair = EyePairScene::default().render();
    let station = begun(Sources::new().with_both_eyes(camera(pair.frame()).0), 60.0);
    let review = until_phase(&station, Phase::Review);
    let across = |step| review.capture(step).unwrap().judged.outline.iris.unwrap().x;
    assert!(across(Step::RightEye) + 200.0 < across(Step::LeftEye));
    assert!(review.capture(Step::LeftEye).unwrap().picture.width() < pair.frame().width());
    assert_eq!(report(&station)["verdict"], "accept");
}

#[test]
fn a_frame_from_before_the_step_is_never_used() {
    let (mut camera, remote) = camera(eye(Side::Right));
    camera.stale = true;
    let station = begun(Sources::new().with(Step::RightEye, camera), 60.0);
    assert!(station.wait(u64::MAX, Duration::from_millis(300)).preview.is_none());
    remote.orders.send(Ok(eye(Side::Right))).unwrap();
    until(&station, |now| now.preview.is_some());
}

#[test]
fn a_time_out_leads_to_an_override_and_an_exception() {
    let sources = Sources::new().with_both_eyes(camera(blurred_eye()).0);
    let station = begun(sources, 0.3);
    let stuck = until_phase(&station, Phase::Stuck(Step::RightEye));
    assert!(stuck.kept_failing.iter().any(|failing| failing.check.rule.id == "focus" && failing.share == 1.0));

    station.capture().unwrap();
    until(&station, |now| now.capture(Step::RightEye).is_some());
    station.except(Step::LeftEye, "bandaged").unwrap();
    assert_eq!(station.confirm(), Err(Refusal::Rejected(Step::RightEye)));
    station.override_checks(Step::RightEye, "cataract").unwrap();
    let report = report(&station);
    assert_eq!(report["verdict"], "reject");
    assert_eq!(report["overrides"], serde_json::json!([{ "step": "right_eye", "reason": "cataract" }]));
    assert_eq!(report["exceptions"], serde_json::json!([{ "step": "left_eye", "reason": "bandaged" }]));
}

#[test]
fn moved_marks_move_the_crop_and_end_an_override() {
    let station = begun(Sources::new(), 60.0);
    assert_eq!(station.confirm(), Err(Refusal::NothingCaptured));
    station.import(Step::Face, FaceScene::default().render().frame()).unwrap();
    let before = until_phase(&station, Phase::Review).capture(Step::Face).unwrap().clone();

    let mut marks = Marks::default();
    marks.chin = before.judged.outline.marks.chin.map(|chin| chin + Point::new(0.0, 30.0));
    station.adjust(marks).unwrap();
    let after = until_phase(&station, Phase::Review).capture(Step::Face).unwrap().clone();
    assert_eq!(after.judged.outline.marks.chin, marks.chin);
    assert_ne!(after.judged.outline.crop, before.judged.outline.crop);

    station.import(Step::Face, FaceScene::default().with(|scene| scene.blur = 5.0).render().frame()).unwrap();
    assert_eq!(until_phase(&station, Phase::Review).marks, Marks::default());
    station.override_checks(Step::Face, "trial").unwrap();
    assert_eq!(station.snapshot().obstacle, None);
    marks.crown = Some(Point::new(f64::NAN, 0.0));
    station.adjust(marks).unwrap();
    assert_eq!(until_phase(&station, Phase::Review).obstacle, Some(Refusal::Rejected(Step::Face)));
}

#[test]
fn walking_away_erases_every_picture() {
    let (camera, _remote) = camera(eye(Side::Right));
    let station = begun(Sources::new().with(Step::RightEye, camera), 60.0);
    let frame = Arc::downgrade(&until_phase(&station, Phase::Review).capture(Step::RightEye).unwrap().judged.frame);
    station.abandon_after(Some(Duration::from_millis(50)));
    let idle = until_phase(&station, Phase::Idle);
    assert_eq!((idle.ending, idle.reference.as_str()), (Some(Ending::Abandoned), ""));
    until(&station, |_| frame.strong_count() == 0);
}
