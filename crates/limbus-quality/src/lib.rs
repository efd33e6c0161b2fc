//! Checks, limits, advice and verdicts.
//!
//! Analysis measures and knows no limits. A profile holds the limits. A [`Check`] joins the two.

mod advice;
mod assessment;
mod check;
mod limit;

pub use advice::{Advice, Arrow};
pub use assessment::{Assessment, Verdict};
pub use check::{Check, Rule, Status};
pub use limit::Limit;
