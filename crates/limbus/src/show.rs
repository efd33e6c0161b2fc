//! Results as text for people.

use std::io::{self, Write};
use std::path::Path;

use limbus_numbers::rounded;
use limbus_quality::{Assessment, Check, Limit, Status};
use limbus_text::Language;

/// A path that cannot move the cursor or forge a line of output.
pub(crate) fn path(path: &Path) -> String {
    let escaped =
        |letter: char| if letter.is_control() { letter.escape_default().collect() } else { letter.to_string() };
    limbus_imaging::legible_path(path).chars().map(escaped).collect()
}

/// A message on standard error. A closed terminal is no reason to lose an enrollment.
pub(crate) fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// The verdict, then the checks that failed and those that warn, or with `all` every check.
pub(crate) fn assessment(out: &mut impl Write, title: &str, assessment: &Assessment, all: bool) -> io::Result<()> {
    let verdict = if assessment.accepted() { "accept" } else { "reject" };
    writeln!(out, "{verdict}  {title}  (quality {})", assessment.score())?;
    let statuses = [Status::Fail, Status::Warn, Status::Unknown, Status::Pass];
    for status in &statuses[..if all { 4 } else { 2 }] {
        for shown in assessment.checks.iter().filter(|check| check.status == *status) {
            writeln!(out, "  {:<7} {}", status.name(), check(shown))?;
        }
    }
    Ok(())
}

pub(crate) fn check(check: &Check) -> String {
    let value = check.value.map_or("not measured".into(), |value| format!("{} {}", number(value), check.rule.unit));
    let advice = check.advice.map_or(String::new(), |advice| format!("\n          {}", advice.text(Language::English)));
    format!("{}: {} ({}{}){advice}", check.rule.id, value.trim_end(), limit(&check.limit), check.rule.clause)
}

pub(crate) fn limit(limit: &Limit) -> String {
    match (limit.min.map(number), limit.max.map(number)) {
        (Some(min), Some(max)) if min == max => format!("must be {min}; "),
        (Some(min), Some(max)) => format!("{min} to {max}; "),
        (Some(min), None) => format!("at least {min}; "),
        (None, Some(max)) => format!("at most {max}; "),
        (None, None) => String::new(),
    }
}

/// About three significant digits.
pub(crate) fn number(value: f64) -> String {
    let decimals = [100.0, 10.0, 1.0].iter().filter(|&&bound| value.abs() < bound).count();
    rounded(value, decimals as u8).to_string()
}
