//! The turn before the portrait, on a whole station.

use std::sync::Arc;
use std::time::Duration;

use limbus_imaging::{Delivery, Origin, Pace, Side, Source};
use limbus_practice::PracticeSource;
use limbus_quality::Status;
use limbus_station::{HeadTurn, Phase, Practice, Profile, Refusal, Snapshot, Sources, Station, Step, Subject};
use serde_json::{Value, json};

/// The practice face, which ignores requests or gives way to a photo of itself after the turn.
struct Visitor {
    face: PracticeSource,
    turns: bool,
    requests: Vec<Option<Side>>,
    /// Frames since the last request of the first turn.
    since_turn: u32,
}

impl Visitor {
    fn new(turns: bool) -> Self {
        Self { face: PracticeSource::face(Pace::Recorded).settled(), turns, requests: Vec::new(), since_turn: 0 }
    }
}

impl Source for Visitor {
    fn origin(&self) -> Arc<Origin> {
        self.face.origin()
    }

    fn pace(&self) -> Pace {
        Pace::Recorded
    }

    fn start(&mut self) {
        self.face.start();
    }

    fn stop(&mut self) {}

    fn ask_to_turn(&mut self, toward: Option<Side>) {
        if self.requests.last() != Some(&toward) {
            self.requests.push(toward);
        }
        let turned = self.requests.len() >= 4;
        self.since_turn += u32::from(turned);
        self.face.ask_to_turn(toward.filter(|_| self.turns && !turned));
    }

    fn next(&mut self, wait: Duration) -> Delivery {
        match self.face.next(wait) {
            // Facing the camera again, and not yet for long enough: the photo comes in a little to one side.
            Delivery::Frame(mut frame) if self.since_turn > 22 => {
                frame.image = frame.image.crop_imm(150, 0, frame.width() - 150, frame.height());
                Delivery::Frame(frame)
            }
            delivery => delivery,
        }
    }
}

fn begin(source: impl Source + 'static, when: HeadTurn) -> Station {
    let station = Station::new(Profile::load("iso").unwrap(), Sources::new().with(Step::Face, source), None);
    station.ask_for_turn(when);
    station.begin("", Subject::default()).unwrap();
    station
}

fn settled(station: &Station) -> Snapshot {
    let mut now = station.snapshot();
    while matches!(now.phase, Phase::Capturing(_) | Phase::Saving) {
        now = station.wait(now.version, Duration::from_secs(1));
    }
    now
}

fn reported(station: &Station) -> Value {
    assert_eq!(settled(station).phase, Phase::Review);
    station.confirm().unwrap();
    settled(station).finished.unwrap().report["captures"]["face"].clone()
}

#[test]
fn a_willing_person_needs_less_than_four_seconds_more() {
    let [asked, plain] = [HeadTurn::Always, HeadTurn::AtLiveCamera]
        .map(|when| reported(&begin(Practice::Placed.source(Step::Face), when)));
    assert_eq!([&asked["live_head"]["result"], &plain["live_head"]["result"]], ["seen", "not_asked"]);
    let more_frames = asked["frames"].as_u64().unwrap() - plain["frames"].as_u64().unwrap();
    assert!((30..4 * 30).contains(&more_frames), "{more_frames}");
}

#[test]
fn someone_who_cannot_turn_is_sent_to_the_staff_who_waive_it_for_one_portrait() {
    let station = begin(Visitor::new(false), HeadTurn::Always);
    let stuck = settled(&station);
    assert_eq!((stuck.phase, stuck.turn_due), (Phase::Stuck(Step::Face), true));
    assert_eq!(stuck.kept_failing[0].check.advice.unwrap().id, "advice-turn-staff");

    station.waive_turn().unwrap();
    let check = settled(&station).capture(Step::Face).unwrap().assessment.check("live_head").cloned();
    assert_eq!(check.unwrap().status, Status::Unknown);

    station.retake(Step::Face).unwrap();
    assert_eq!(settled(&station).phase, Phase::Stuck(Step::Face));
    station.review().unwrap();
    assert_eq!(reported(&station)["live_head"], json!({ "asked": true, "result": "waived" }));
}

#[test]
fn a_photo_that_takes_the_place_of_the_head_is_not_taken_even_by_hand() {
    let station = begin(Visitor::new(true), HeadTurn::Always);
    assert_eq!(settled(&station).phase, Phase::Stuck(Step::Face));
    station.capture().unwrap();
    assert_eq!(settled(&station).phase, Phase::Review);
    assert_eq!(station.confirm(), Err(Refusal::Rejected(Step::Face)));
}
