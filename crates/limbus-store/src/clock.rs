//! What the order of the log proves about times that a wrong clock wrote.

use std::collections::BTreeSet;

use jiff::{SignedDuration, Timestamp};

use crate::audit::{Event, Line};
use crate::{Store, StoreError};

/// The start of 2026, before which there was no Limbus. It shows a wrong clock even in an empty log.
const EARLIEST: Timestamp = Timestamp::constant(1_767_225_600, 0);
/// A time server may set a sound clock back by this much.
const TOLERANCE: SignedDuration = SignedDuration::from_mins(2);
/// The entries that the clock is held against at saving. Not all, or one date in the future would be blamed forever.
const RECENT_ENTRIES: i64 = 64;

#[cfg(not(test))]
pub(crate) fn now() -> Timestamp {
    Timestamp::now()
}

#[cfg(test)]
pub(crate) use tests::now;

/// The enrollments that are surely as old as a date, and those whose age nothing proves.
#[derive(Default)]
pub(crate) struct Ages {
    pub(crate) old: BTreeSet<i64>,
    pub(crate) unknown: BTreeSet<i64>,
}

impl Store {
    /// What to tell the user, in English, while the clock is behind the audit log. Saving goes on regardless.
    pub fn clock_warning(&self) -> Option<String> {
        let recent = self.read(|connection| Ok(Line::latest(connection, RECENT_ENTRIES)?)).ok()?;
        let latest = recent.iter().filter_map(Line::record).map(|record| record.time).fold(EARLIEST, Ord::max);
        let now = now();
        (latest.duration_since(now) > TOLERANCE).then(|| {
            let [now, latest] = [now, latest].map(|time| time.strftime("%Y-%m-%d %H:%M"));
            format!("The clock is wrong: it says {now} UTC, and the store has already seen {latest}. Set it.")
        })
    }

    /// An enrollment saved by a wrong clock counts as saved at the next entry whose time can be believed.
    pub(crate) fn ages(&self, saved_by: Timestamp) -> Result<Ages, StoreError> {
        let (mut ages, mut latest, now) = (Ages::default(), EARLIEST, now());
        self.each_line(0, |line| {
            let Some(record) = line.record() else { return Ok(()) };
            match record.event {
                Event::Saved(_) => _ = ages.unknown.insert(line.seq),
                Event::Purged { number, .. } | Event::Voided { number, .. } => {
                    ages.old.remove(&number);
                    ages.unknown.remove(&number);
                }
                _ => {}
            }
            if record.time <= now && latest.duration_since(record.time) <= TOLERANCE {
                latest = latest.max(record.time);
                let dated = std::mem::take(&mut ages.unknown);
                ages.old.extend(dated.into_iter().filter(|_| latest <= saved_by));
            }
            Ok(())
        })?;
        Ok(ages)
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::time::Duration;

    use super::*;
    use crate::{Package, Selection};

    thread_local!(static CLOCK: Cell<Option<Timestamp>> = const { Cell::new(None) });

    pub(crate) fn now() -> Timestamp {
        CLOCK.get().unwrap_or_else(Timestamp::now)
    }

    /// Runs a story of `DATE ACTION` steps, and tells what each save warned of and each 30-day purge did.
    fn story(steps: &str) -> String {
        let folder = tempfile::tempdir().unwrap();
        let mut told = Vec::new();
        for (date, action) in steps.split(", ").map(|step| step.split_once(' ').unwrap()) {
            CLOCK.set(Some(format!("{date}T12:00Z").parse().unwrap()));
            let store = Store::open(&folder.path().join("store"), &[]).unwrap();
            match action {
                "save" => {
                    store.save(&Package::new("A")).unwrap();
                    told.extend(store.clock_warning().map(|_| "warned".to_owned()));
                }
                "export" => _ = store.export(&folder.path().join("out"), Selection::New, |_| {}).unwrap(),
                _ => {
                    let purged = store.purge(Duration::from_hours(30 * 24), |_| {}).unwrap();
                    told.push(format!("erased {} undated {}", purged.erased, purged.undated));
                }
            }
        }
        told.join(", ")
    }

    #[test]
    fn a_clock_behind_the_log_is_noticed_and_ages_nothing() {
        assert_eq!(
            story("2027-01-01 save, 2001-01-01 save, 2027-06-01 export, 2027-06-01 purge, 2027-07-02 purge"),
            "warned, erased 1 undated 0, erased 1 undated 0"
        );
        assert_eq!(
            story("2027-05-30 save, 2027-01-01 save, 2027-01-01 save, 2027-01-01 export, 2027-06-01 purge"),
            "warned, warned, erased 0 undated 2"
        );
    }

    #[test]
    fn a_store_that_has_only_known_2001_proves_no_age() {
        assert_eq!(story("2001-01-01 save, 2001-01-01 export, 2027-01-01 purge"), "warned, erased 0 undated 1");
    }

    #[test]
    fn one_date_in_the_future_does_not_stop_purging_for_good() {
        assert_eq!(story("2099-01-01 save, 2027-01-01 export, 2027-02-01 purge"), "erased 1 undated 0");
    }
}
