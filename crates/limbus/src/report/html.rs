//! One page that needs no other file, no network and no script.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use image::DynamicImage;
use limbus_files::Existing;
use limbus_imaging::codec::{self, Codec};
use limbus_quality::{Assessment, Rule, Status};
use limbus_text::Language;

use super::Row;
use super::draft::Draft;
use crate::show;

const THUMBNAIL_SIDE: u32 = 192;
const THUMBNAIL_BYTES: usize = 6000;
const VERDICTS: [(&str, &str); 3] = [("accept", "Accepted"), ("reject", "Rejected"), ("error", "Not judged")];
/// The statuses that the summary counts for each check.
const TALLIED: [Status; 3] = [Status::Fail, Status::Warn, Status::Unknown];

pub(super) fn thumbnail(picture: &DynamicImage) -> Option<Vec<u8>> {
    codec::encode(&picture.thumbnail(THUMBNAIL_SIDE, THUMBNAIL_SIDE), Codec::Jpeg, Some(THUMBNAIL_BYTES)).ok()
}

pub(super) struct Html {
    draft: Draft,
    summary: Summary,
}

struct Summary {
    modality: String,
    profile: String,
    verdicts: [u64; VERDICTS.len()],
    tallies: Vec<(Rule, [u64; TALLIED.len()])>,
}

impl Html {
    pub(super) fn create(path: &Path, existing: Existing, modality: &str, profile: &str) -> anyhow::Result<Self> {
        let summary =
            Summary { modality: escape(modality), profile: escape(profile), verdicts: [0; 3], tallies: vec![] };
        Ok(Self { draft: Draft::create(path, existing)?, summary })
    }

    pub(super) fn add(&mut self, row: &Row<'_>) -> anyhow::Result<()> {
        self.summary.count(row);
        self.draft.add(|out| write_row(out, row))
    }

    pub(super) fn finish(self) -> anyhow::Result<()> {
        self.draft.finish(|rows, out| {
            self.summary.write(out)?;
            writeln!(out, "<main>")?;
            io::copy(rows, out)?;
            writeln!(out, "</main></body></html>")
        })
    }
}

impl Summary {
    fn count(&mut self, row: &Row<'_>) {
        for (count, (verdict, _)) in self.verdicts.iter_mut().zip(VERDICTS) {
            *count += u64::from(verdict == row.verdict());
        }
        for check in row.result.iter().flat_map(|assessment| &assessment.checks) {
            let Some(column) = TALLIED.iter().position(|&status| status == check.status) else { continue };
            let known = self.tallies.iter().position(|(rule, _)| rule.id == check.rule.id);
            let place = known.unwrap_or_else(|| {
                self.tallies.push((check.rule, [0; 3]));
                self.tallies.len() - 1
            });
            self.tallies[place].1[column] += 1;
        }
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { modality, profile, .. } = self;
        let (version, time) = (env!("CARGO_PKG_VERSION"), jiff::Timestamp::now().strftime("%Y-%m-%d %H:%M UTC"));
        let (style, total) = (include_str!("style.css"), self.verdicts.iter().sum::<u64>());
        writeln!(
            out,
            r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Limbus {modality} check</title>
<style>{style}</style></head><body>
<header><h1>Limbus {modality} check</h1>
<p>Profile <bdi>{profile}</bdi> · {time} · Limbus {version}. This page holds pictures of people: guard it like them.</p>
<fieldset aria-label="Files to show">
<label><input type="radio" name="show" checked><b>{total}</b> All files</label>"#
        )?;
        for ((verdict, name), count) in VERDICTS.into_iter().zip(self.verdicts) {
            let input = format!(r#"<input type="radio" name="show" id="{verdict}">"#);
            writeln!(out, r#"<label class="{verdict}">{input}<b>{count}</b> {name}</label>"#)?;
        }
        writeln!(out, "</fieldset>")?;
        self.write_tallies(out)?;
        writeln!(out, "</header>")
    }

    /// The checks that failed or warned, the most frequent first.
    fn write_tallies(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut tallies: Vec<_> = self.tallies.iter().filter(|(_, [failed, warned, _])| failed + warned > 0).collect();
        if tallies.is_empty() {
            return Ok(());
        }
        tallies.sort_by_key(|(_, counts)| Reverse(counts));
        writeln!(out, "<table><tr><th>Check<th>Clause<th>Failed<th>Warned<th>Not measured")?;
        for (rule, [failed, warned, unknown]) in tallies {
            writeln!(out, "<tr><td>{}<td>{}<td>{failed}<td>{warned}<td>{unknown}", label(rule), escape(rule.clause))?;
        }
        writeln!(out, "</table>")
    }
}

fn write_row(out: &mut dyn Write, row: &Row<'_>) -> io::Result<()> {
    let verdict = row.verdict();
    write!(out, r#"<article class="{verdict}"><figure>"#)?;
    if let Some(jpeg) = row.thumbnail {
        write!(out, r#"<img alt="" src="data:image/jpeg;base64,{}">"#, BASE64_STANDARD.encode(jpeg))?;
    }
    let name = escape(&show::path(row.file));
    write!(out, r#"</figure><div><h2><bdi>{name}</bdi></h2><p><b class="badge">{verdict}</b> "#)?;
    match row.result {
        Ok(assessment) => write_checks(out, assessment)?,
        Err(cause) => write!(out, "{}</p>", escape(cause))?,
    }
    writeln!(out, "</div></article>")
}

fn write_checks(out: &mut dyn Write, assessment: &Assessment) -> io::Result<()> {
    let with = |status| assessment.checks.iter().filter(move |check| check.status == status);
    let (passed, total) = (with(Status::Pass).count(), assessment.checks.len());
    write!(out, "Quality {} · {passed} of {total} checks passed</p><ul>", assessment.score())?;
    for check in with(Status::Fail).chain(with(Status::Warn)) {
        let advice = check.advice.map(|advice| escape(&advice.text(Language::English))).unwrap_or_default();
        let measurement = escape(show::check(check).lines().next().unwrap_or_default());
        let (status, label) = (check.status.name(), label(&check.rule));
        write!(out, r#"<li class="{status}"><i>{status}</i><b>{label}.</b> {advice}<small>{measurement}</small>"#)?;
    }
    write!(out, "</ul>")?;
    let unknown: Vec<_> = with(Status::Unknown).map(|check| label(&check.rule)).collect();
    if !unknown.is_empty() {
        write!(out, "<details><summary>{} not measured</summary>{}</details>", unknown.len(), unknown.join(" · "))?;
    }
    Ok(())
}

fn label(rule: &Rule) -> String {
    escape(&Language::English.text(&rule.label_key()))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}
