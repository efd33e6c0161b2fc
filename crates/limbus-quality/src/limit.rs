use serde::{Deserialize, Serialize};

use crate::Status;

/// The range that a measurement should lie in, and what happens outside it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
#[non_exhaustive]
pub struct Limit {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
    /// Up to this far past the range only warns.
    pub tolerance: f64,
    /// Never fails, however far past the range.
    pub advisory: bool,
}

impl Limit {
    pub const fn between(min: f64, max: f64) -> Self {
        Self { min: Some(min), max: Some(max), tolerance: 0.0, advisory: false }
    }

    pub const fn at_least(min: f64) -> Self {
        Self { min: Some(min), max: None, tolerance: 0.0, advisory: false }
    }

    pub const fn at_most(max: f64) -> Self {
        Self { min: None, max: Some(max), tolerance: 0.0, advisory: false }
    }

    #[must_use]
    pub const fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    #[must_use]
    pub const fn with_advisory(self, advisory: bool) -> Self {
        Self { advisory, ..self }
    }

    /// How far `value` lies past the range: negative below it, positive above, zero within.
    pub fn excess(&self, value: f64) -> f64 {
        match (self.min, self.max) {
            (Some(min), _) if value < min => value - min,
            (_, Some(max)) if value > max => value - max,
            _ => 0.0,
        }
    }

    pub fn status(&self, value: f64) -> Status {
        let excess = self.excess(value).abs();
        if !value.is_finite() {
            Status::Unknown
        } else if excess == 0.0 {
            Status::Pass
        } else if self.advisory || excess <= self.tolerance {
            Status::Warn
        } else {
            Status::Fail
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a limit such as { min = 1, max = 2 }")]
struct Unchecked {
    min: Option<f64>,
    max: Option<f64>,
    tolerance: f64,
    advisory: bool,
}

impl TryFrom<Unchecked> for Limit {
    type Error = String;

    fn try_from(Unchecked { min, max, tolerance, advisory }: Unchecked) -> Result<Self, String> {
        if [min, max, Some(tolerance)].into_iter().flatten().any(|number| !number.is_finite()) {
            return Err("a limit takes finite numbers".into());
        }
        if tolerance < 0.0 {
            return Err(format!("the tolerance {tolerance} is negative"));
        }
        match (min, max) {
            (Some(min), Some(max)) if min > max => Err(format!("min {min} is above max {max}, so nothing could pass")),
            _ => Ok(Self { min, max, tolerance, advisory }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn warns_within_the_tolerance_and_fails_beyond() {
        let limit = Limit::between(-5.0, 5.0).with_tolerance(3.0);
        let statuses = [-8.1, -8.0, -5.0, 5.0, 5.1, 8.1, f64::NAN].map(|value| limit.status(value));
        use Status::*;
        assert_eq!(statuses, [Fail, Warn, Pass, Pass, Warn, Fail, Unknown]);
        assert_eq!(limit.with_advisory(true).status(90.0), Warn);
    }

    #[test]
    fn impossible_limits_are_refused() {
        for text in ["min = 2\nmax = 1", "min = nan", "max = 1\ntolerance = -1"] {
            assert!(toml::from_str::<Limit>(text).is_err(), "{text}");
        }
        assert_eq!(toml::from_str("min = 1"), Ok(Limit::at_least(1.0)));
    }
}
