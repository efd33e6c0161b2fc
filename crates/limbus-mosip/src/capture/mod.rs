//! Takes the pictures of one request within its time, and makes records of them.

mod choice;

use std::sync::Arc;
use std::time::{Duration, Instant};

use limbus_imaging::Frame;
use limbus_records::face2011::{self, ImageType, Representation};
use limbus_records::{Codec, CodedImage};
use limbus_station::{Capture, Phase, Snapshot, Step, Subject};

pub(crate) use self::choice::score;
use self::choice::{Choice, Demand};
use crate::booth::Turn;
use crate::fault::{Code, Fault};
use crate::request;

/// Of the request's time, this share is kept for encoding and signing, up to the limit.
const RESERVE_SHARE: f64 = 0.3;
const LONGEST_RESERVE: Duration = Duration::from_secs(15);
/// How soon the end of the time is noticed while the station has no news.
const TICK: Duration = Duration::from_millis(20);

pub(crate) struct Taken {
    pub(crate) step: Step,
    pub(crate) record: Vec<u8>,
    pub(crate) score: u8,
    pub(crate) frame: Arc<Frame>,
}

/// One record for each of the request's steps, in its order.
pub(crate) fn run(turn: &Turn, request: &request::Capture, asked: Instant) -> Result<Vec<Taken>, Fault> {
    let demand = Demand { score: request.score, exception_photo: request.exception_photo };
    let last_call = asked + request.timeout - request.timeout.mul_f64(RESERVE_SHARE).min(LONGEST_RESERVE);
    let steps: Vec<_> = look(turn)?.steps.iter().map(|state| state.step).collect();
    for (done, &step) in steps.iter().enumerate() {
        // One eye may not use up the other's time.
        let share = last_call.saturating_duration_since(Instant::now()) / (steps.len() - done) as u32;
        take(turn, step, demand, Instant::now() + share, last_call)?;
        let waived = turn.command(|station| station.override_checks(step, "the best within the timeout"));
        waived.ok_or_else(Fault::out_of_time)?.map_err(|refusal| Code::NothingFound.because(refusal))?;
    }
    let now = look(turn)?;
    // The station still refuses what no override allows, such as one eye for both.
    now.obstacle.map_or(Ok(()), |refusal| Err(Code::NothingFound.because(refusal)))?;
    let of_step = |&step: &Step| {
        let capture = now.capture(step).filter(|capture| choice::is_usable(&capture.judged));
        let capture = capture.ok_or_else(|| Code::NothingFound.because(format_args!("no {step} was found alone")))?;
        let record = record(turn, step, capture, request.exception_photo)?;
        Ok(Taken {
            step,
            record,
            score: demand.score_of(&capture.assessment),
            frame: Arc::clone(&capture.judged.frame),
        })
    };
    request.steps.iter().map(of_step).collect()
}

fn look(turn: &Turn) -> Result<Snapshot, Fault> {
    turn.look().ok_or_else(Fault::out_of_time)
}

/// Leaves a capture of the step in the station. From `due` on any usable frame will do; at `last_call` it gives up.
fn take(turn: &Turn, step: Step, demand: Demand, due: Instant, last_call: Instant) -> Result<(), Fault> {
    let mut choice = Choice::new(demand, Duration::from_secs_f64(turn.profile().timing.steady_seconds));
    loop {
        let now = look(turn)?;
        if let Some(error) = &now.error {
            return Err(Code::ExtractionFailed.because(error));
        }
        let ended = now.phase == Phase::Stuck(step);
        if !ended && now.phase != Phase::Capturing(step) {
            // Files have run out, and the station has taken their best frame.
            return Ok(());
        }
        now.live.iter().for_each(|judged| choice.observe(judged));
        let hurry = ended || Instant::now() >= due;
        if let Some(judged) = choice.take(hurry) {
            let capture = develop(turn, step, &judged.frame)?;
            // The full analysis may think less of the frame than tracking did.
            if hurry || choice::is_usable(&capture.judged) && demand.is_met_by(&capture.assessment) {
                return Ok(());
            }
            turn.command(|station| station.retake(step));
        } else if ended || Instant::now() >= last_call {
            turn.command(|station| station.review());
            return now.capture(step).map(drop).ok_or_else(|| nothing_found(&now, step));
        }
        turn.station().wait(now.version, TICK);
    }
}

fn nothing_found(now: &Snapshot, step: Step) -> Fault {
    match (&now.trouble, now.live.as_ref().and_then(|judged| judged.assessment.advice())) {
        (Some(trouble), _) => Code::NotReady.because(format_args!("the {step}'s source fails: {:?}", trouble.kind)),
        (_, Some(advice)) => Code::NothingFound.because(format_args!("no {step}: {}", advice.text(Default::default()))),
        _ => Fault::out_of_time(),
    }
}

/// Has the station analyze the frame in full, and keep it for the step.
fn develop(turn: &Turn, step: Step, frame: &Frame) -> Result<Arc<Capture>, Fault> {
    let imported = turn.command(|station| station.import(step, frame.clone())).ok_or_else(Fault::out_of_time)?;
    imported.map_err(|refusal| Code::ExtractionFailed.because(refusal))?;
    loop {
        let now = look(turn)?;
        if !now.busy {
            let capture = now.capture(step).filter(|_| now.error.is_none()).cloned();
            return capture.ok_or_else(|| Code::ExtractionFailed.because(now.error.as_deref().unwrap_or("no picture")));
        }
        turn.station().wait(now.version, TICK);
    }
}

fn record(turn: &Turn, step: Step, capture: &Capture, exception_photo: bool) -> Result<Vec<u8>, Fault> {
    let failed = |error: &dyn ToString| Code::ExtractionFailed.because(error.to_string());
    if exception_photo {
        return whole_frame(&capture.judged.frame).map_err(|error| failed(&error));
    }
    if step != Step::Face && capture.judged.frame.lossy {
        return Err(Code::LossySource.because("MOSIP takes no iris that was compressed; use an uncompressed mode"));
    }
    let packed = limbus_station::pack(&[(step, capture)], &Subject::default(), turn.profile());
    let file = packed.map_err(|error| failed(&error))?.files.pop();
    file.map(|(_, record)| record).ok_or_else(|| failed(&"no record was written"))
}

/// An exception photo must show the hands too, so it is not cropped, and its type promises nothing.
fn whole_frame(frame: &Frame) -> Result<Vec<u8>, limbus_records::Error> {
    let image = CodedImage::encode(&frame.image.to_rgb8().into(), Codec::Jp2Lossless, None)?;
    let mut photo = Representation::new(ImageType::BASIC, image)?;
    photo.capture_time = (std::time::SystemTime::now() - frame.received.elapsed()).into();
    face2011::Record::new(vec![photo]).to_bytes()
}
