//! One enrollment holds one person, through every step, absence and retake.

use std::sync::{Arc, LazyLock, Mutex};
use std::time::{Duration, Instant};

use limbus_imaging::{Delivery, Frame, Origin, OriginKind, Pace, Side, Source};
use limbus_practice::{EyeScene, FaceScene, Glasses, Headwear};
use limbus_quality::Status;
use limbus_station::{Absence, Ending, Phase, Profile, Refusal, Snapshot, Sources, Station, Step, Subject};

fn person(change: impl FnOnce(&mut FaceScene)) -> Frame {
    FaceScene::default().with(|scene| (scene.width, scene.height) = (640, 600)).with(change).render().frame()
}

static APPLICANT: LazyLock<Frame> = LazyLock::new(|| person(|_| {}));
static STRANGER: LazyLock<Frame> =
    LazyLock::new(|| person(|scene| (scene.skin_tone, scene.headwear) = (0.9, Headwear::Turban)));

/// A live camera that shows what it is told to, on a clock that the test sets, so that a slow machine makes no gap.
#[derive(Clone)]
struct Camera {
    showing: Arc<Mutex<Option<Frame>>>,
    clock: Arc<Mutex<Instant>>,
}

impl Camera {
    fn show(&self, frame: &Frame) {
        *self.showing.lock().unwrap() = Some(frame.clone().with_origin(self.origin()));
    }

    fn pass_time(&self, time: Duration) -> Instant {
        let mut clock = self.clock.lock().unwrap();
        *clock += time;
        *clock
    }
}

impl Source for Camera {
    fn origin(&self) -> Arc<Origin> {
        Arc::new(Origin::new(OriginKind::Camera, "test"))
    }

    fn pace(&self) -> Pace {
        Pace::Live
    }

    fn start(&mut self) {}

    fn stop(&mut self) {}

    fn next(&mut self, _wait: Duration) -> Delivery {
        std::thread::sleep(Duration::from_millis(20));
        let Some(mut frame) = self.showing.lock().unwrap().clone() else { return Delivery::Waiting };
        frame.received = self.pass_time(Duration::from_millis(5));
        Delivery::Frame(frame)
    }
}

struct Booth {
    station: Station,
    face: Camera,
    eye: Camera,
}

impl Booth {
    fn new(attended: bool, steady_seconds: f64) -> Self {
        // A frame from before its step began would be dropped.
        let clock = Arc::new(Mutex::new(Instant::now() + Duration::from_hours(1)));
        let [face, eye] = [(); 2].map(|()| Camera { showing: Arc::default(), clock: Arc::clone(&clock) });
        let mut profile = Profile::default();
        profile.timing.steady_seconds = steady_seconds;
        let station = Station::new(
            profile,
            Sources::new().with(Step::Face, face.clone()).with(Step::RightEye, eye.clone()),
            None,
        );
        station.attended(attended);
        station.begin("", Subject::default()).unwrap();
        Self { station, face, eye }
    }

    /// The applicant gives the face, and after `pause` someone gives the eye.
    fn after(attended: bool, pause: Duration) -> Self {
        let booth = Self::new(attended, 0.02);
        booth.face.show(&APPLICANT);
        booth.until(|now| now.phase == Phase::Capturing(Step::RightEye));
        booth.face.showing.lock().unwrap().take();
        booth.eye.pass_time(pause);
        booth.eye.show(&EyeScene::of(Side::Right).render().frame());
        booth.until(|now| now.capture(Step::RightEye).is_some());
        booth
    }

    #[track_caller]
    fn until(&self, reached: impl Fn(&Snapshot) -> bool) -> Snapshot {
        let deadline = Instant::now() + Duration::from_secs(120);
        let mut now = self.station.snapshot();
        while now.busy || !reached(&now) {
            assert!(Instant::now() < deadline, "still {:?}: {:?} {:?}", now.phase, now.error, now.guidance);
            now = self.station.wait(now.version, Duration::from_secs(1));
        }
        now
    }

    fn report(&self) -> serde_json::Value {
        self.station.confirm().unwrap();
        self.until(|now| now.phase == Phase::Done).finished.unwrap().report.clone()
    }
}

const LONG: Duration = Duration::from_secs(10);

#[test]
fn after_an_absence_the_face_is_seen_again_and_the_portrait_stays() {
    assert_eq!(Booth::after(false, Duration::ZERO).report()["absence"], serde_json::Value::Null);

    let booth = Booth::after(false, LONG);
    booth.station.review().unwrap();
    let asked = booth.station.snapshot();
    assert_eq!((asked.phase, asked.absence), (Phase::Capturing(Step::Face), Some(Absence::Open)));
    assert_eq!(booth.station.confirm(), Err(Refusal::Incomplete(Step::Face)));
    booth.face.show(&person(|scene| (scene.glasses, scene.smile) = (Glasses::Clear, 0.6)));
    let review = booth.until(|now| now.phase == Phase::Review);
    assert!(Arc::ptr_eq(review.capture(Step::Face).unwrap(), asked.capture(Step::Face).unwrap()));
    assert_eq!(booth.report()["absence"], "recognized");
}

#[test]
fn a_stranger_after_an_absence_or_in_a_retake_ends_an_unattended_enrollment() {
    for pause in [LONG, Duration::ZERO] {
        let booth = Booth::after(false, pause);
        booth.face.show(&STRANGER);
        if pause.is_zero() {
            booth.station.retake(Step::Face).unwrap();
        }
        let ended = booth.until(|now| now.phase == Phase::Idle);
        assert!(ended.ending == Some(Ending::Stranger) && ended.steps.is_empty());
    }
}

#[test]
fn a_clerk_is_told_of_an_absence_and_of_a_stranger_however_often_the_face_is_retaken() {
    let booth = Booth::after(true, LONG);
    assert_eq!(booth.until(|now| now.phase == Phase::Review).absence, Some(Absence::Unchecked));
    let retaken = |face: &Frame| {
        booth.face.show(face);
        booth.station.retake(Step::Face).unwrap();
        let review = booth.until(|now| now.phase == Phase::Review);
        (review.obstacle, review.capture(Step::Face).unwrap().assessment.check("same_person").unwrap().status)
    };
    let refused = (Some(Refusal::Rejected(Step::Face)), Status::Fail);
    assert_eq!([retaken(&STRANGER), retaken(&STRANGER)], [refused; 2]);
    let mut child = Subject::default();
    (child.under_11, child.properties_confirmed) = (true, true);
    booth.station.set_subject(child).unwrap();
    assert_eq!(booth.until(|_| true).obstacle, refused.0, "judging the face anew keeps the check");

    assert_eq!(retaken(&APPLICANT), (None, Status::Pass));
    let report = booth.report();
    assert_eq!(report["subject"]["properties_confirmed"], false, "they were confirmed of another picture");
    assert!(report["warnings"].to_string().contains("nobody was in view"));
}

#[test]
fn a_change_of_person_starts_the_run_over() {
    let booth = Booth::new(true, 10.0);
    booth.face.show(&APPLICANT);
    let first = booth.until(|now| now.progress > 0.002).live.unwrap();
    // The worse picture, so that only the change of person can make it the one that is taken.
    booth.face.show(&person(|scene| (scene.skin_tone, scene.headwear, scene.roll) = (0.9, Headwear::Turban, 6.0)));
    let is_other = |live: &limbus_station::Judged| live.frame.image != first.frame.image;
    let second = booth.until(|now| now.live.as_deref().is_some_and(is_other)).live.unwrap();
    assert!(second.assessment.accepted() && second.assessment.quality < first.assessment.quality);
    booth.station.capture().unwrap();
    let taken = booth.until(|now| now.capture(Step::Face).is_some());
    assert!(is_other(&taken.capture(Step::Face).unwrap().judged));
}

#[test]
fn a_camera_that_is_upside_down_is_not_turned_but_named() {
    let booth = Booth::new(true, 0.02);
    booth.face.show(&Frame::new(APPLICANT.image.rotate180()));
    let told = booth.until(|now| now.guidance.is_some_and(|advice| advice.id == "face-mounting"));
    assert!(told.capture(Step::Face).is_none());
}
