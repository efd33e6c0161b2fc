//! The check `live_head`.

use limbus_quality::{Advice, Check, Limit, Rule};
use serde_json::{Value, json};

const RULE: Rule = Rule::new("face", "live_head", "Limbus", "degrees of parallax");
/// Sheets read about 0, and heads that turn as asked 5 to 15: see `docs/live-head.md`.
const LEAST_DEGREES: f64 = 2.5;
const LIMIT: Limit = Limit::at_least(LEAST_DEGREES);
/// A stiff neck and a print get the same words.
const ASK_STAFF: Advice = Advice::new("advice-turn-staff");

/// The two highest readings of parallax. The lesser counts, so that no single frame decides.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Evidence {
    highest: f64,
    second: f64,
}

impl Evidence {
    pub(crate) fn add(&mut self, parallax: Option<f64>) {
        let Some(degrees) = parallax else { return };
        (self.highest, self.second) = (self.highest.max(degrees), self.second.max(self.highest.min(degrees)));
    }

    pub(crate) fn suffices(self) -> bool {
        self.second >= LEAST_DEGREES
    }

    pub(crate) fn check(self) -> Check {
        RULE.judge(self.second, &LIMIT).remedy(ASK_STAFF)
    }
}

/// What became of the turn before one portrait.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LiveHead {
    NotAsked,
    Waived {
        asked: bool,
    },
    /// It was due, and the picture does not follow from one.
    NotSeen {
        asked: bool,
    },
    Seen(Evidence),
}

impl LiveHead {
    pub(crate) fn check(self) -> Check {
        match self {
            Self::NotAsked | Self::Waived { .. } => RULE.judge(None, &LIMIT),
            Self::NotSeen { .. } => Evidence::default().check(),
            Self::Seen(evidence) => evidence.check(),
        }
    }

    pub(crate) fn report(self) -> Value {
        let (asked, result) = match self {
            Self::NotAsked => (false, "not_asked"),
            Self::Waived { asked } => (asked, "waived"),
            Self::NotSeen { asked } => (asked, "not_seen"),
            Self::Seen(_) => (true, "seen"),
        };
        json!({ "asked": asked, "result": result })
    }
}
