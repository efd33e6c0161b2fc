use limbus_numbers::rounded;
use limbus_text::Language;
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::{Advice, Limit};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Pass,
    Warn,
    Fail,
    /// Could not be measured.
    Unknown,
}

impl Status {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Warn => "warn",
            Self::Fail => "fail",
            Self::Unknown => "unknown",
        }
    }
}

/// A requirement of a standard, apart from its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    pub id: &'static str,
    pub clause: &'static str,
    pub unit: &'static str,
    pub modality: &'static str,
}

impl Rule {
    /// `modality` is `face`, `iris` or `calibration`. The rule's name is the message `check-MODALITY-ID`.
    pub const fn new(modality: &'static str, id: &'static str, clause: &'static str, unit: &'static str) -> Self {
        Self { id, clause, unit, modality }
    }

    pub fn label_key(&self) -> String {
        format!("check-{}-{}", self.modality, self.id)
    }

    /// Holds a measurement against its limit. With no measurement, the check is `unknown`.
    pub fn judge(self, value: impl Into<Option<f64>>, limit: &Limit) -> Check {
        let value = value.into().filter(|value| value.is_finite());
        let status = value.map_or(Status::Unknown, |value| limit.status(value));
        Check { rule: self, status, value, limit: *limit, advice: None }
    }
}

/// One measurement, judged.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Check {
    pub rule: Rule,
    pub status: Status,
    pub value: Option<f64>,
    pub limit: Limit,
    /// Present when the check warns or fails.
    pub advice: Option<Advice>,
}

impl Check {
    /// Attaches what to do when the value is too low, or too high.
    #[must_use]
    pub fn advise(self, too_low: Advice, too_high: Advice) -> Self {
        let low = self.value.is_some_and(|value| self.limit.excess(value) < 0.0);
        self.remedy(if low { too_low } else { too_high })
    }

    /// Attaches what to do, whichever way the value is off.
    #[must_use]
    pub fn remedy(self, advice: Advice) -> Self {
        Self { advice: matches!(self.status, Status::Warn | Status::Fail).then_some(advice), ..self }
    }

    pub fn label(&self, language: Language) -> String {
        language.text(&self.rule.label_key())
    }
}

impl Serialize for Check {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut check = serializer.serialize_struct("Check", 10)?;
        check.serialize_field("id", self.rule.id)?;
        check.serialize_field("clause", self.rule.clause)?;
        check.serialize_field("status", &self.status)?;
        check.serialize_field("value", &self.value.map(|value| rounded(value, 4)))?;
        check.serialize_field("min", &self.limit.min)?;
        check.serialize_field("max", &self.limit.max)?;
        check.serialize_field("unit", self.rule.unit)?;
        check.serialize_field("advice", &self.advice.map(|advice| advice.text(Language::English)))?;
        check.serialize_field("advice_id", &self.advice.map(|advice| advice.id))?;
        check.end()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WIDTH: Rule = Rule::new("face", "head_width", "19794-5:2011 8.3.4", "share");
    const CLOSER: Advice = Advice::new("closer");
    const BACK: Advice = Advice::new("back");

    #[test]
    fn advice_follows_the_side_that_was_missed() {
        let advice = |value: f64| WIDTH.judge(value, &Limit::between(0.5, 0.75)).advise(CLOSER, BACK).advice;
        assert_eq!([0.4, 0.6, 0.8].map(advice), [Some(CLOSER), None, Some(BACK)]);
    }

    #[test]
    fn what_was_not_measured_is_unknown() {
        for value in [None, Some(f64::NAN)] {
            let json = serde_json::to_value(WIDTH.judge(value, &Limit::at_least(0.5))).unwrap();
            assert_eq!((&json["status"], &json["value"]), (&"unknown".into(), &serde_json::Value::Null));
        }
    }
}
