//! Which client's enrollment the station is running, and whether that client is still there.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use axum::extract::State;
use axum::http::StatusCode;
use limbus_station::{Ending, HeadTurn, Phase, Practice, Profile, Refusal, Snapshot, SourceNames, Sources, Station};
use limbus_text::Language;

use crate::application::Application;
use crate::config::Config;
use crate::failure::Failure;
use crate::room::Uploads;
use crate::token::Token;

/// Ends an enrollment with no subject in view and no command, though a forgotten page still holds its streams open.
const ABANDON_AFTER: Duration = Duration::from_mins(10);
const WATCH_EVERY: Duration = Duration::from_millis(250);
/// Well under a camera's frame time.
pub(crate) const TICK: Duration = Duration::from_millis(10);
/// Bounds memory. Beyond this many, the oldest finished enrollment is erased early.
const MOST_FINISHED: usize = 32;

pub(crate) type Shared = State<Arc<Desk>>;

pub(crate) struct Desk {
    pub(crate) config: Config,
    pub(crate) uploads: Uploads,
    /// The station's own profile, for whoever names no other.
    pub(crate) usual: Arc<Profile>,
    station: Arc<Station>,
    /// The station is commanded only under this lock, so that a late request never reaches the next person.
    claims: Mutex<Vec<Claim>>,
    /// Held while cameras open, which takes too long for the other lock.
    beginning: Mutex<()>,
}

struct Claim {
    pass: Pass,
    last_seen: Instant,
    /// Set when the next enrollment begins, so that this one's client can still fetch its records.
    finished: Option<Snapshot>,
    /// Each open stream holds a copy.
    streams: Arc<()>,
}

#[derive(Clone)]
pub(crate) struct Pass {
    pub(crate) id: String,
    pub(crate) ticket: Token,
    pub(crate) language: Language,
    pub(crate) reference_warning: Option<&'static str>,
}

pub(crate) struct Enrollment {
    pub(crate) pass: Pass,
    pub(crate) now: Snapshot,
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn unknown() -> Failure {
    Failure::not_found("there is no such enrollment; it may have been canceled, or erased after its client went silent")
}

impl Desk {
    pub(crate) fn new(station: Arc<Station>, config: Config) -> Self {
        station.abandon_after(Some(ABANDON_AFTER.max(config.client_timeout)));
        Self {
            config,
            usual: station.snapshot().profile,
            uploads: Uploads::new(),
            station,
            claims: Mutex::default(),
            beginning: Mutex::default(),
        }
    }

    /// The station's state, and the id of the enrollment that it holds.
    pub(crate) fn status(&self) -> (Snapshot, Option<String>) {
        let (claims, mut now) = (lock(&self.claims), self.station.snapshot());
        if now.phase == Phase::Idle {
            now.profile = Arc::clone(&self.usual);
        }
        let held = claims.iter().find(|claim| claim.finished.is_none() && now.phase != Phase::Idle);
        (now, held.map(|claim| claim.pass.id.clone()))
    }

    /// Blocks while the sources open.
    pub(crate) fn begin(&self, application: Application) -> Result<Enrollment, Failure> {
        let language = application.language.unwrap_or(self.config.language);
        let _alone = lock(&self.beginning);
        let before = self.station.snapshot();
        if !matches!(before.phase, Phase::Idle | Phase::Done) || (self.config.cameras_taken)() {
            return Err(Failure::refused(Refusal::Busy, language));
        }
        let (profile, attribution) =
            (application.profile(&self.config, &self.usual)?, application.attribution(&self.config)?);
        let sources =
            if application.supplied { Sources::new() } else { self.open_sources(application.practice, &profile)? };
        let [id, ticket] = [(); 2].map(|()| Token::generate().map_err(Failure::internal));
        let pass = Pass {
            id: id?.expose()[..16].to_owned(),
            ticket: ticket?,
            language,
            reference_warning: application.reference_warning(&self.config),
        };

        let mut claims = lock(&self.claims);
        let last = self.station.snapshot();
        claims.retain(|claim| claim.finished.is_some() || last.phase == Phase::Done);
        if let Some(claim) = claims.iter_mut().find(|claim| claim.finished.is_none()) {
            claim.finished = Some(last);
        }
        let surplus = claims.len().saturating_sub(MOST_FINISHED);
        claims.drain(..surplus);
        let begin = || {
            self.station.cancel()?;
            self.station.set_profile(profile)?;
            self.station.set_sources(sources);
            self.station.attended(application.attended);
            let kiosk = self.config.kiosk && !application.attended;
            self.station.ask_for_turn(HeadTurn::of(application.live_head.or(self.config.live_head), kiosk));
            let begun = self.station.begin(&application.reference, application.subject);
            // The station's other drivers show no guidance.
            self.station.ask_for_turn(HeadTurn::Never);
            begun?;
            self.station.attribute(|recorded| *recorded = attribution)
        };
        begin().map_err(|refusal| Failure::refused(refusal, language))?;
        claims.push(Claim { pass: pass.clone(), last_seen: Instant::now(), finished: None, streams: Arc::default() });
        Ok(Enrollment { pass, now: self.station.snapshot() })
    }

    /// Each enrollment looks for cameras again, since they may have been plugged in after the server started.
    fn open_sources(&self, practice: bool, profile: &Profile) -> Result<Sources, Failure> {
        let unavailable = |error: &str| Failure::new(StatusCode::SERVICE_UNAVAILABLE, "no_camera", error);
        let names = if practice { SourceNames::practice() } else { self.config.sources.clone().or_connected() };
        if profile.steps.iter().all(|&step| names.of(step).is_none()) {
            return Err(unavailable(
                r#"no camera is connected for the profile's steps; send {"practice": true} to try without"#,
            ));
        }
        Sources::open(&names, Practice::Live).map_err(|error| unavailable(&error.to_string()))
    }

    fn with_claim<T>(
        &self,
        id: &str,
        work: impl FnOnce(&mut Claim, Snapshot) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut claims = lock(&self.claims);
        let claim = claims.iter_mut().find(|claim| claim.pass.id == id).ok_or_else(unknown)?;
        let now = claim.finished.clone().unwrap_or_else(|| self.station.snapshot());
        if now.phase == Phase::Idle { Err(unknown()) } else { work(claim, now) }
    }

    /// The enrollment now. Asking shows that its client is still there.
    pub(crate) fn get(&self, id: &str) -> Result<Enrollment, Failure> {
        self.with_claim(id, |claim, now| {
            claim.last_seen = Instant::now();
            Ok(Enrollment { pass: claim.pass.clone(), now })
        })
    }

    /// As [`get`](Self::get), for streams. Browsers reopen those by themselves, which must not keep records in memory.
    pub(crate) fn watch(&self, id: &str) -> Result<Enrollment, Failure> {
        self.with_claim(id, |claim, now| {
            if now.phase != Phase::Done {
                claim.last_seen = Instant::now();
            }
            Ok(Enrollment { pass: claim.pass.clone(), now })
        })
    }

    /// The client counts as there while this is held, however slowly it reads its stream.
    pub(crate) fn open_stream(&self, id: &str) -> Result<Arc<()>, Failure> {
        self.with_claim(id, |claim, _| Ok(Arc::clone(&claim.streams)))
    }

    pub(crate) fn honors(&self, id: &str, ticket: &str) -> bool {
        self.with_claim(id, |claim, _| Ok(claim.pass.ticket.matches(ticket))).unwrap_or(false)
    }

    pub(crate) fn command(
        &self,
        id: &str,
        command: impl FnOnce(&Station) -> Result<(), Refusal>,
    ) -> Result<Enrollment, Failure> {
        self.with_claim(id, |claim, _| {
            claim.last_seen = Instant::now();
            let outcome = if claim.finished.is_some() { Err(Refusal::NoEnrollment) } else { command(&self.station) };
            outcome.map_err(|refusal| Failure::refused(refusal, claim.pass.language))?;
            Ok(Enrollment { pass: claim.pass.clone(), now: self.station.snapshot() })
        })
    }

    /// Erases the enrollment from memory. What was saved stays in the store.
    pub(crate) fn release(&self, id: &str) -> Result<(), Failure> {
        let mut claims = lock(&self.claims);
        let index = claims.iter().position(|claim| claim.pass.id == id).ok_or_else(unknown)?;
        self.end(&claims[index]).map_err(|refusal| Failure::refused(refusal, claims[index].pass.language))?;
        claims.remove(index);
        Ok(())
    }

    fn end(&self, claim: &Claim) -> Result<(), Refusal> {
        if claim.finished.is_some() { Ok(()) } else { self.station.cancel() }
    }

    /// Why the last enrollment ended without records.
    pub(crate) fn ending(&self) -> Ending {
        self.station.snapshot().ending.unwrap_or(Ending::Canceled)
    }

    /// Frees the station of clients that have vanished. Never returns.
    pub(crate) async fn watch_clients(&self) {
        loop {
            tokio::time::sleep(WATCH_EVERY).await;
            let silent = |claim: &Claim| claim.last_seen.elapsed() > self.config.client_timeout;
            let (mut claims, is_done) = (lock(&self.claims), self.station.snapshot().phase == Phase::Done);
            let is_watched =
                |claim: &&mut Claim| claim.finished.is_none() && !is_done && Arc::strong_count(&claim.streams) > 1;
            claims.iter_mut().filter(is_watched).for_each(|claim| claim.last_seen = Instant::now());
            claims.retain(|claim| !(silent(claim) && self.end(claim).is_ok()));
        }
    }
}
