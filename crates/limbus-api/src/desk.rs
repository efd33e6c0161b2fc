//! Which client's enrollment the station is running, and whether that client is still there.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use limbus_station::{
    Ending, HeadTurn, Phase, Practice, Profile, Refusal, Snapshot, SourceNames, Sources, Station, Subject,
};
use limbus_text::Language;
use serde::Deserialize;

use crate::failure::Failure;
use crate::uploads::Uploads;
use crate::{Config, Token};

/// Ends an enrollment with no subject in view and no command, though a forgotten page still holds its streams open.
const ABANDON_AFTER: Duration = Duration::from_mins(10);
const WATCH_EVERY: Duration = Duration::from_millis(250);

pub(crate) struct Desk {
    pub(crate) config: Config,
    pub(crate) uploads: Uploads,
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
}

#[derive(Clone)]
pub(crate) struct Pass {
    pub(crate) id: String,
    pub(crate) ticket: Token,
    pub(crate) language: Language,
}

pub(crate) struct Enrollment {
    pub(crate) pass: Pass,
    pub(crate) now: Snapshot,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Application {
    reference: String,
    subject: Subject,
    practice: bool,
    attended: bool,
    live_head: Option<bool>,
    language: Option<Language>,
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
        Self { config, uploads: Uploads::new(), station, claims: Mutex::default(), beginning: Mutex::default() }
    }

    /// The station's state, and the id of the enrollment that it holds.
    pub(crate) fn status(&self) -> (Snapshot, Option<String>) {
        let (claims, now) = (lock(&self.claims), self.station.snapshot());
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
        let sources = self.open_sources(application.practice, &before.profile)?;
        let [id, ticket] = [(); 2].map(|()| Token::generate().map_err(Failure::internal));
        let pass = Pass { id: id?.expose()[..16].to_owned(), ticket: ticket?, language };

        let mut claims = lock(&self.claims);
        self.station.set_sources(sources);
        self.station.attended(application.attended);
        let kiosk = self.config.kiosk && !application.attended;
        self.station.ask_for_turn(HeadTurn::of(application.live_head.or(self.config.live_head), kiosk));
        let begun = self.station.begin(&application.reference, application.subject);
        // The station's other drivers show no guidance.
        self.station.ask_for_turn(HeadTurn::Never);
        begun.map_err(|refusal| Failure::refused(refusal, language))?;
        claims.retain(|claim| claim.finished.is_none() && before.phase == Phase::Done);
        if let Some(claim) = claims.first_mut() {
            claim.finished = Some(before);
        }
        claims.push(Claim { pass: pass.clone(), last_seen: Instant::now(), finished: None });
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
            lock(&self.claims).retain(|claim| !(silent(claim) && self.end(claim).is_ok()));
        }
    }
}
