//! The caller's side of a camera.

use std::sync::{Arc, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use limbus_imaging::{Delivery, Frame, Origin, Pace, Rect, Source, Trouble};

use super::color::{is_colorless, is_tinted};
use super::meter::Thumbnail;
use super::plan::Plan;
use super::shared::{PATIENCE, Shared, Statistics};
use super::sieve::Shot;
use super::worker::{Task, Worker};
use crate::error::Fault;
use crate::kinds::{Backend, Purpose};
use crate::mode::Mode;
use crate::pixels::upright;
use crate::stream::Link;

/// A frame that has lain in the slot for longer no longer shows what is in front of the camera.
const SHELF_LIFE: Duration = Duration::from_secs(1);
/// A larger mode can be too noisy or too slow to pass. After this many tries, the live frames serve.
const STILL_TRIES: u32 = 3;

/// The search for a format whose colors are true.
#[derive(Clone, Copy, PartialEq)]
enum Colors {
    Unseen,
    TryingOther,
    Settled,
}

enum Activity {
    Stopped,
    Watching,
    TakingStill(Task),
    /// The still has been delivered, and the live view waits to be asked for.
    Resting,
}

/// A live camera. After any trouble it keeps trying, and finds the camera again on another port. Only a pipe ends.
pub struct CameraSource {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
    activity: Activity,
    mode: Mode,
    colors: Colors,
    /// The larger modes that have not failed.
    stills: Vec<Mode>,
    stills_begun: u32,
    /// Of the last frame delivered, for `steer`.
    thumbnail: Option<Thumbnail>,
    /// Since when no frame could be decoded.
    undecodable: Option<Instant>,
    reported: Option<Fault>,
    delivered_any: bool,
}

impl CameraSource {
    pub(crate) fn new(plan: Plan, link: impl Link + 'static) -> Self {
        Self {
            thread: None,
            activity: Activity::Stopped,
            mode: plan.mode,
            colors: Colors::Unseen,
            stills: plan.stills.clone(),
            stills_begun: 0,
            thumbnail: None,
            undecodable: None,
            reported: None,
            delivered_any: false,
            shared: Shared::new(plan, Box::new(link)),
        }
    }

    /// For another program, that of its last frame; until the first, the size is 0.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub fn backend(&self) -> Backend {
        self.shared.plan.backend
    }

    pub fn statistics(&self) -> Statistics {
        self.shared.lock().statistics
    }

    /// Tells the thread to stop, and forgets what it has brought.
    fn recall(&mut self) {
        let mut state = self.shared.lock();
        state.run += 1;
        (state.newest, state.still, state.reading) = (None, None, None);
        (self.thumbnail, self.undecodable, self.reported, self.delivered_any) = (None, None, None, false);
        self.shared.changed.notify_all();
    }

    /// The new thread begins once the last one has let go of the camera.
    fn launch(&mut self, task: Task) {
        self.recall();
        let mut state = self.shared.lock();
        state.wake();
        self.activity =
            if matches!(task, Task::Watch(_)) { Activity::Watching } else { Activity::TakingStill(task.clone()) };
        let (worker, previous) = (Worker { shared: self.shared.clone(), run: state.run }, self.thread.take());
        let spawned = thread::Builder::new().name("camera".into()).spawn(move || {
            if let Some(previous) = previous {
                previous.join().ok();
            }
            worker.work(task);
        });
        match spawned {
            Ok(thread) => self.thread = Some(thread),
            Err(error) => (state.fault, state.still) = (Some(Fault::failed(&error)), Some(Err(Fault::failed(&error)))),
        }
    }

    fn watch_in(&mut self, mode: Mode, colors: Colors) {
        (self.mode, self.colors) = (mode, colors);
        self.launch(Task::Watch(mode));
    }

    fn trouble(&self, fault: Fault) -> Trouble {
        let fault = if self.backend() == Backend::Program { fault.of_program() } else { fault };
        fault.trouble(&self.shared.plan.origin.name)
    }

    /// Waits for a frame. A trouble ends the wait only when it is news, so that a caller's loop does not spin.
    fn take(&mut self, began: Instant, wait: Duration) -> Result<Shot, Option<Fault>> {
        let mut state = self.shared.lock();
        loop {
            if let Some(shot) = state.newest.take().filter(|shot| shot.received.elapsed() < SHELF_LIFE) {
                return Ok(shot);
            }
            let undecodable = self.undecodable.filter(|since| since.elapsed() >= PATIENCE).map(|_| Fault::Corrupt);
            let trouble = state.trouble().or(undecodable).filter(|_| matches!(self.activity, Activity::Watching));
            let left = wait.saturating_sub(began.elapsed());
            if left.is_zero() || (trouble.is_some() && trouble != self.reported) {
                self.reported.clone_from(&trouble);
                return Err(trouble);
            }
            state = self.shared.wait(state, left.min(PATIENCE / 20));
        }
    }

    /// Only frames that are taken are decoded.
    fn develop(&mut self, shot: &mut Shot) -> Option<Frame> {
        let plan = &self.shared.plan;
        let mut image = shot.take_image(plan.origin.infrared)?;
        if plan.purpose == Purpose::Iris && is_colorless(&image) {
            image = image.into_luma8().into();
        }
        self.mode = Mode { format: shot.layout.format, width: image.width(), height: image.height(), ..self.mode };
        *plan.seen.lock().unwrap_or_else(PoisonError::into_inner) = Some(self.mode);
        let image = upright(image, plan.profile.mounting);
        let steered = plan.profile.exposure.steer && plan.backend != Backend::Program;
        self.thumbnail = steered.then(|| Thumbnail::of(&image, shot.received));
        let frame = Frame::new(image).with_origin(self.origin()).with_lossy(self.mode.format.is_compressed());
        let mut frame = frame.with_coded_length(shot.bytes.len());
        frame.received = shot.received;
        Some(frame)
    }

    /// A pink or green picture is tried in another format. If it is the same there, it is the scene.
    fn keeps_format(&mut self, frame: &Frame) -> bool {
        let (first, before) = (self.shared.plan.mode, std::mem::replace(&mut self.colors, Colors::Settled));
        let Some(other) = self.shared.plan.other_format.filter(|_| before != Colors::Settled) else { return true };
        match (before, is_tinted(&frame.image)) {
            (Colors::Unseen, true) => self.watch_in(other, Colors::TryingOther),
            (_, true) => self.watch_in(first, Colors::Settled),
            (Colors::TryingOther, false) => {
                tracing::warn!(camera = frame.origin.name, "{} has false colors, so {other} is used", first.format);
                self.stills.retain(|still| still.format != first.format);
                return true;
            }
            (_, false) => return true,
        }
        false
    }

    fn next_live(&mut self, wait: Duration) -> Delivery {
        let began = Instant::now();
        loop {
            let mut shot = match self.take(began, wait) {
                Ok(shot) => shot,
                Err(Some(_)) if self.colors == Colors::TryingOther => {
                    self.watch_in(self.shared.plan.mode, Colors::Settled);
                    return Delivery::Waiting;
                }
                // A pipe that ends with nothing delivered says so first.
                Err(Some(Fault::Ended)) if std::mem::replace(&mut self.delivered_any, true) => return Delivery::End,
                Err(Some(fault)) => return Delivery::Trouble(self.trouble(fault)),
                Err(None) => return Delivery::Waiting,
            };
            if let Some(frame) = self.develop(&mut shot) {
                (self.undecodable, self.reported, self.delivered_any) = (None, None, true);
                return if self.keeps_format(&frame) { Delivery::Frame(frame) } else { Delivery::Waiting };
            }
            self.shared.lock().statistics.dropped += 1;
            let since = *self.undecodable.get_or_insert(shot.received);
            if began.elapsed() >= wait {
                let lasts = since.elapsed() >= PATIENCE;
                return if lasts { Delivery::Trouble(self.trouble(Fault::Corrupt)) } else { Delivery::Waiting };
            }
        }
    }

    fn next_still(&mut self, task: &Task, wait: Duration) -> Delivery {
        let waited = self.shared.changed.wait_timeout_while(self.shared.lock(), wait, |state| state.still.is_none());
        let Some(still) = waited.unwrap_or_else(PoisonError::into_inner).0.still.take() else {
            return Delivery::Waiting;
        };
        self.activity = Activity::Resting;
        let plan = &self.shared.plan;
        Delivery::Still(match still {
            Ok(mut frame) => {
                frame.origin = plan.origin_of_still(self.mode, frame.width(), frame.height());
                frame.image = upright(frame.image, plan.profile.mounting);
                Ok(frame)
            }
            Err(fault) => {
                if let (Task::StillIn(failed), false) = (task, matches!(fault, Fault::Unplugged | Fault::Busy)) {
                    self.stills.retain(|mode| mode != failed);
                }
                Err(self.trouble(fault))
            }
        })
    }

    fn still_task(&self) -> Option<Task> {
        let plan = &self.shared.plan;
        let larger = self.stills.first().copied().filter(|_| self.stills_begun < STILL_TRIES);
        let task = plan.profile.still.clone().map(Task::StillBy).or(larger.map(Task::StillIn));
        task.filter(|_| plan.purpose == Purpose::Portrait)
    }
}

impl Source for CameraSource {
    fn origin(&self) -> Arc<Origin> {
        self.shared.plan.origin_in(self.mode)
    }

    fn pace(&self) -> Pace {
        Pace::Live
    }

    /// Opens the stream anew, even if it runs, so that no buffer holds anything from before.
    fn start(&mut self) {
        self.stop();
        let on_first_format = self.mode == self.shared.plan.mode;
        self.stills_begun = 0;
        self.watch_in(self.mode, if on_first_format { Colors::Unseen } else { self.colors });
    }

    fn stop(&mut self) {
        self.recall();
        if !matches!(std::mem::replace(&mut self.activity, Activity::Stopped), Activity::Stopped) {
            self.shared.wait_until_released();
        }
    }

    fn next(&mut self, wait: Duration) -> Delivery {
        match &self.activity {
            Activity::TakingStill(task) => return self.next_still(&task.clone(), wait),
            Activity::Resting => self.launch(Task::Watch(self.mode)),
            Activity::Stopped | Activity::Watching => {}
        }
        self.next_live(wait)
    }

    fn steer(&mut self, subject: Option<Rect>) {
        if let Some(thumbnail) = self.thumbnail.take() {
            self.shared.lock().reading = Some(thumbnail.meter(subject, self.shared.plan.purpose));
        }
    }

    fn dropped(&self) -> u64 {
        self.statistics().dropped
    }

    fn offers_still(&self) -> bool {
        self.still_task().is_some()
    }

    fn begin_still(&mut self) {
        if let Some(task) = self.still_task() {
            self.stills_begun += 1;
            self.launch(task);
        }
    }
}

impl Drop for CameraSource {
    fn drop(&mut self) {
        self.stop();
    }
}
