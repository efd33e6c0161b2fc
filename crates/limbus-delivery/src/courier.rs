//! Sends in the background. Capture shares nothing with it but the store, which it never holds across a request.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use limbus_store::{Depot, Selection, Store, StoreError, Waiting};
use serde::Serialize;

use crate::{AccessError, Bucket};

/// How often the store is looked at. Other programs may be saving into it too.
const LOOK_EVERY: Duration = Duration::from_secs(1);
const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_mins(5);
/// Before a package that has a problem is tried again, unless others come to wait as well.
const PROBLEM_PAUSE: Duration = Duration::from_hours(1);

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// Packages that the server has not confirmed. `None` until they have been counted.
    pub waiting: Option<u64>,
    /// When the first of them was saved.
    pub since: Option<Timestamp>,
    /// Why the last try failed, in English.
    pub trouble: Option<String>,
}

/// Sends whatever waits in a store, until it is dropped. Dropping never waits: an upload may be cut off at any point.
pub struct Courier(Arc<Shared>);

struct Shared {
    status: Mutex<Status>,
    on_change: Box<dyn Fn() + Send + Sync>,
}

impl Courier {
    /// Returns at once. Without a `bucket`, packages wait, and the status says why.
    pub fn start(
        store: &Path,
        bucket: Result<Bucket, AccessError>,
        on_change: impl Fn() + Send + Sync + 'static,
    ) -> Self {
        let shared = Arc::new(Shared { status: Mutex::default(), on_change: Box::new(on_change) });
        let hand = || Hand { shared: Arc::downgrade(&shared), folder: store.to_owned(), store: None };
        let (counter, name) = (hand(), bucket.as_ref().ok().map(|bucket| bucket.name().to_owned()));
        match bucket {
            Ok(bucket) => {
                let sender = hand();
                thread::spawn(move || sender.send(&bucket));
            }
            Err(error) => hand().report(Some(error.to_string())),
        }
        // A thread of its own keeps the count true while a request hangs.
        thread::spawn(move || counter.count(name.as_deref()));
        Self(shared)
    }

    pub fn status(&self) -> Status {
        self.0.status().clone()
    }
}

impl Shared {
    fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What each of the courier's threads works with.
struct Hand {
    shared: Weak<Shared>,
    folder: PathBuf,
    store: Option<Store>,
}

impl Hand {
    fn is_wanted(&self) -> bool {
        self.shared.strong_count() > 0
    }

    /// After an error the store is opened anew, since it may have been restored.
    fn with_store<T>(&mut self, work: impl FnOnce(&Store) -> Result<T, StoreError>) -> Result<T, String> {
        let store = self.store.take().map_or_else(|| Store::open_existing(&self.folder), Ok);
        let store = store.map_err(|error| error.to_string())?;
        let result = work(&store).map_err(|error| error.to_string())?;
        self.store = Some(store);
        Ok(result)
    }

    /// Whether the status changed.
    fn change(&self, change: impl FnOnce(&mut Status)) -> bool {
        let Some(shared) = self.shared.upgrade() else { return false };
        let mut status = shared.status();
        let before = status.clone();
        change(&mut status);
        let changed = *status != before;
        drop(status);
        changed.then(|| (shared.on_change)()).is_some()
    }

    fn report(&self, trouble: Option<String>) {
        if self.change(|status| status.trouble.clone_from(&trouble))
            && let Some(trouble) = trouble
        {
            tracing::warn!("enrollments wait to be sent: {trouble}");
        }
    }

    fn count(mut self, depot: Option<&str>) {
        while self.is_wanted() {
            let waiting = self.with_store(|store| store.waiting(depot)).ok();
            self.change(|status| {
                (status.waiting, status.since) = (waiting.map(|it| it.packages), waiting.and_then(|it| it.since));
            });
            thread::sleep(if waiting.is_some() { LOOK_EVERY } else { FIRST_PAUSE });
        }
    }

    fn send(mut self, bucket: &Bucket) {
        // What the last round could not get rid of, and when.
        let mut stuck: Option<(Waiting, Instant)> = None;
        let mut pause = FIRST_PAUSE;
        while self.is_wanted() {
            match self.round(bucket, &mut stuck) {
                Ok(()) => {
                    pause = FIRST_PAUSE;
                    thread::sleep(LOOK_EVERY);
                }
                Err(trouble) => {
                    self.report(Some(trouble));
                    thread::sleep(scattered(pause));
                    pause = (2 * pause).min(LONGEST_PAUSE);
                }
            }
        }
    }

    fn round(&mut self, bucket: &Bucket, stuck: &mut Option<(Waiting, Instant)>) -> Result<(), String> {
        let look = |store: &Store| store.waiting(Some(bucket.name()));
        let waiting = self.with_store(look)?;
        if waiting == Waiting::default() {
            self.report(None);
        } else if stuck.is_none_or(|(same, at)| same != waiting || at.elapsed() >= PROBLEM_PAUSE) {
            let problems = self.with_store(|store| store.send(bucket, Selection::New, |_| {}))?.problems;
            *stuck = if problems.is_empty() { None } else { Some((self.with_store(look)?, Instant::now())) };
            self.report(problems.first().map(ToString::to_string));
        }
        Ok(())
    }
}

/// Between half of the pause and all of it, so that stations do not all come back at once after an outage.
fn scattered(pause: Duration) -> Duration {
    let share = RandomState::new().hash_one(()) as f64 / u64::MAX as f64;
    pause.mul_f64((1.0 + share) / 2.0)
}
