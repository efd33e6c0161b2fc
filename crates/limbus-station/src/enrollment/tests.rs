use std::time::Duration;

use limbus_quality::{Advice, Assessment, Limit, Rule};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const TIMING: Timing = Timing { steady_seconds: 0.4, guidance_seconds: 0.5, timeout_seconds: 3.0 };
const FRAME_TIME: Duration = Duration::from_millis(100);

#[derive(Clone, Debug, PartialEq)]
struct Fake(Assessment);

impl Shot for Fake {
    fn assessment(&self) -> &Assessment {
        &self.0
    }

    fn shows_subject(&self) -> bool {
        self.0.check("absent").is_none()
    }
}

fn good(quality: f64) -> Fake {
    Fake(Assessment::new(Vec::new(), quality))
}

/// Fails one check, whose advice has the same name.
fn bad(id: &'static str) -> Fake {
    let check = Rule::new("face", id, "", "").judge(0.0, &Limit::at_least(1.0)).remedy(Advice::new(id));
    Fake(Assessment::new(vec![check], 99.0))
}

struct Live {
    attempt: Attempt<Fake>,
    now: Duration,
}

impl Live {
    fn new() -> Self {
        Self { attempt: Attempt::new(Step::Face, TIMING), now: Duration::ZERO }
    }

    fn sees(&mut self, shots: impl IntoIterator<Item = Fake>) -> &mut Self {
        for shot in shots {
            self.attempt.observe(shot, self.now, true);
            self.now += FRAME_TIME;
        }
        self
    }

    fn taken(&self) -> Option<f64> {
        match self.attempt.stage() {
            Stage::Taking { shot, .. } => Some(shot.0.quality),
            _ => None,
        }
    }
}

#[test]
fn the_best_frame_of_a_steady_run_is_taken() {
    let mut live = Live::new();
    assert_eq!(live.sees([bad("yaw"), good(60.0), good(80.0), good(70.0)]).attempt.progress(), 0.5);
    assert_eq!(live.sees([good(50.0)]).taken(), None);
    assert_eq!(live.sees([good(50.0)]).taken(), Some(80.0));
}

#[test]
fn of_two_frames_alike_the_one_without_a_warning_is_taken() {
    let warning = Rule::new("iris", "margins", "", "").judge(0.0, &Limit::at_least(1.0).with_advisory(true));
    let warned = Fake(Assessment::new(vec![warning], 90.5));
    assert_eq!(Live::new().sees([warned]).sees(vec![good(90.0); 4]).taken(), Some(90.0));
}

#[test]
fn a_blink_delays_the_capture_and_a_flicker_prevents_it() {
    let blink = [good(90.0), good(1.0), good(1.0), good(1.0), bad("eyes"), good(1.0), good(1.0), good(1.0)];
    assert_eq!(Live::new().sees(blink).taken(), Some(90.0));
    let mut live = Live::new();
    live.sees([good(90.0), good(90.0), bad("focus")].into_iter().cycle().take(40));
    assert_eq!(live.attempt.stage(), &Stage::Stuck);
}

#[test]
fn a_frame_from_before_the_view_was_empty_is_not_taken() {
    let mut live = Live::new();
    live.sees([good(90.0), good(1.0), good(1.0), good(1.0), bad("absent")]).sees(vec![good(50.0); 5]);
    assert_eq!(live.taken(), Some(50.0));
}

#[test]
fn one_slow_frame_is_not_holding_still() {
    let mut live = Live::new();
    live.sees([good(1.0)]).now += Duration::from_secs(2);
    assert_eq!(live.sees([good(1.0)]).taken(), None);
}

#[test]
fn guidance_is_held_long_enough_to_read() {
    let mut live = Live::new();
    let shown: Vec<_> =
        (0..16).map(|frame| live.sees([bad(["yaw", "roll"][frame % 2])]).attempt.guidance().id).collect();
    let runs: Vec<_> = shown.chunk_by(PartialEq::eq).map(|run| (run[0], run.len())).collect();
    assert_eq!(runs, [("guide-face", 5), ("roll", 5), ("yaw", 5), ("roll", 1)]);
}

#[test]
fn a_time_out_says_what_kept_failing_and_offers_the_closest_frame() {
    let mut live = Live::new();
    live.sees(vec![bad("absent"); 7]).sees(vec![bad("focus"); 24]);
    assert_eq!(live.attempt.stage(), &Stage::Stuck);
    let failing: Vec<_> =
        live.attempt.kept_failing().iter().map(|failing| (failing.check.rule.id, failing.share)).collect();
    assert_eq!(failing, [("focus", 24.0 / 31.0), ("absent", 7.0 / 31.0)]);
    assert!(live.attempt.take_by_hand());
    assert_eq!(live.attempt.stage(), &Stage::Taking { shot: bad("focus"), by_hand: true });
}

#[test]
fn a_lost_camera_stops_the_clock() {
    let mut live = Live::new();
    live.sees([good(1.0), good(1.0), good(1.0)]).attempt.interrupt();
    live.now += Duration::from_secs(60);
    assert_eq!(live.sees([bad("focus"), good(1.0), good(1.0)]).attempt.stage(), &Stage::Watching);
}

#[test]
fn when_files_end_the_best_accepted_one_is_taken() {
    let mut live = Live::new();
    live.sees([bad("focus"), good(40.0), bad("focus"), good(30.0)]).attempt.exhaust();
    assert_eq!(live.taken(), Some(40.0));
    live.attempt.turn_down(&bad("stored").0);
    assert_eq!(live.attempt.stage(), &Stage::Stuck);
}

fn both_eyes() -> Enrollment<Fake, Fake> {
    Enrollment::new([Step::RightEye, Step::LeftEye], TIMING)
}

fn running(enrollment: &Enrollment<Fake, Fake>) -> Option<Step> {
    enrollment.attempt().map(|attempt| attempt.step)
}

#[test]
fn an_exception_needs_a_reason_and_stands_in_for_the_eye() {
    let mut enrollment = both_eyes();
    assert_eq!(enrollment.except(Step::RightEye, " "), Err(Refusal::ReasonMissing));
    assert_eq!(enrollment.except(Step::Face, "shy"), Err(Refusal::NotAnEye));
    enrollment.except(Step::RightEye, "prosthesis").unwrap();
    assert_eq!(enrollment.obstacle(), Some(Refusal::Incomplete(Step::LeftEye)));
    enrollment.keep(Step::LeftEye, good(1.0));
    assert_eq!(enrollment.obstacle(), None);
    enrollment.except(Step::LeftEye, "swollen").unwrap();
    assert_eq!(enrollment.obstacle(), Some(Refusal::NothingCaptured));
}

#[test]
fn a_retake_keeps_the_other_steps_and_ends_the_override() {
    let mut enrollment = both_eyes();
    enrollment.keep(Step::RightEye, bad("focus"));
    enrollment.keep(Step::LeftEye, good(1.0));
    assert_eq!(enrollment.obstacle(), Some(Refusal::Rejected(Step::RightEye)));
    enrollment.override_checks(Step::RightEye, "nystagmus").unwrap();
    assert_eq!(enrollment.obstacle(), None);

    enrollment.retake(Step::RightEye);
    assert_eq!(running(&enrollment), Some(Step::RightEye));
    enrollment.keep(Step::RightEye, bad("gaze"));
    assert_eq!((running(&enrollment), enrollment.obstacle()), (None, Some(Refusal::Rejected(Step::RightEye))));
    assert_eq!(enrollment.capture(Step::LeftEye), Some(&good(1.0)));
}

#[test]
fn no_override_allows_one_eye_twice() {
    let mut enrollment = both_eyes();
    enrollment.keep(Step::RightEye, good(1.0));
    enrollment.keep(Step::LeftEye, bad(crate::judge::SAME_EYE_CHECK));
    assert_eq!(enrollment.override_checks(Step::LeftEye, "hurry"), Err(Refusal::SameEye));
    assert_eq!(enrollment.obstacle(), Some(Refusal::SameEye));
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_rejected_frame_is_never_taken_by_itself(frames in prop::collection::vec(0..6u8, 0..60), ends: bool) {
        let mut live = Live::new();
        live.sees(frames.iter().map(|&kind| match kind {
            0 => bad("absent"),
            1 => bad("focus"),
            quality => good(quality.into()),
        }));
        if ends {
            live.attempt.exhaust();
        }
        if let Stage::Taking { shot, by_hand } = live.attempt.stage() {
            prop_assert!(shot.0.accepted() && !by_hand);
        }
    }
}
