//! A table after RFC 4180: a row for each file, and a value and a status column for each check.

use std::io::{self, BufRead, Write};
use std::path::Path;

use limbus_files::Existing;
use limbus_numbers::rounded;
use limbus_quality::{Assessment, Status};
use limbus_text::Language;

use super::Row;
use super::draft::Draft;
use crate::show;

const FIRST_COLUMNS: &str = "file,verdict,quality,failed,warned,advice,error";

pub(super) struct Csv {
    draft: Draft,
    /// The checks seen so far. Not every picture has them all, so earlier rows are filled up at the end.
    checks: Vec<&'static str>,
    has_foreign_names: bool,
}

impl Csv {
    pub(super) fn create(path: &Path, existing: Existing) -> anyhow::Result<Self> {
        Ok(Self { draft: Draft::create(path, existing)?, checks: Vec::new(), has_foreign_names: false })
    }

    pub(super) fn add(&mut self, row: &Row<'_>) -> anyhow::Result<()> {
        let name = show::path(row.file);
        self.has_foreign_names |= !name.is_ascii();
        let assessment = row.result.ok();
        for check in assessment.iter().flat_map(|assessment| &assessment.checks) {
            if !self.checks.contains(&check.rule.id) {
                self.checks.push(check.rule.id);
            }
        }
        let advice = assessment.and_then(Assessment::advice).map(|advice| advice.text(Language::English));
        let mut cells = vec![
            text(&name),
            row.verdict().to_owned(),
            assessment.map(|assessment| assessment.score().to_string()).unwrap_or_default(),
            assessment.map(|assessment| ids_with(assessment, Status::Fail)).unwrap_or_default(),
            assessment.map(|assessment| ids_with(assessment, Status::Warn)).unwrap_or_default(),
            advice.as_deref().map(text).unwrap_or_default(),
            row.result.err().map(text).unwrap_or_default(),
        ];
        for id in &self.checks {
            let check = assessment.and_then(|assessment| assessment.check(id));
            let value = check.and_then(|check| check.value).map(|value| rounded(value, 4));
            cells.push(value.map(|value| value.to_string()).unwrap_or_default());
            cells.push(check.map_or("", |check| check.status.name()).to_owned());
        }
        self.draft.add(|rows| writeln!(rows, "{} {}", self.checks.len(), cells.join(",")))
    }

    pub(super) fn finish(self) -> anyhow::Result<()> {
        self.draft.finish(|rows: &mut dyn BufRead, out: &mut dyn Write| {
            // Excel takes a file without this mark for the local code page. Scripts prefer none, so it is left out
            // where it makes no difference to the names.
            let byte_order_mark = if self.has_foreign_names { "\u{FEFF}" } else { "" };
            write!(out, "{byte_order_mark}{FIRST_COLUMNS}")?;
            self.checks.iter().try_for_each(|id| write!(out, ",{id},{id}_status"))?;
            write!(out, "\r\n")?;
            for line in rows.lines() {
                let line = line?;
                let (checks, cells) = line.split_once(' ').ok_or(io::ErrorKind::InvalidData)?;
                let missing = self.checks.len() - checks.parse::<usize>().map_err(io::Error::other)?;
                write!(out, "{cells}{}\r\n", ",,".repeat(missing))?;
            }
            Ok(())
        })
    }
}

fn ids_with(assessment: &Assessment, status: Status) -> String {
    let checks = assessment.checks.iter().filter(|check| check.status == status);
    checks.map(|check| check.rule.id).collect::<Vec<_>>().join(" ")
}

/// A cell on one line that no spreadsheet takes for a formula. The quotes also keep it whole where the separator is
/// taken to be a semicolon.
fn text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let guard = if is_formula { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\"").replace(char::is_control, " "))
}
