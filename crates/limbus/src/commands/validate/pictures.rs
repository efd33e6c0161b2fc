//! Level 3: the quality checks, on the pictures inside a record.

use limbus_imaging::{Frame, Side};
use limbus_quality::{Check, Status};
use limbus_records::face2011::ImageType;
use limbus_records::{Eye, Finding, InspectedField, Report, Severity, Subject, inspect};
use limbus_station::{Judge, Profile};

use crate::show;

/// The checks of clause 8, which binds only the Full Frontal type.
const FULL_FRONTAL_CHECKS: &[&str] = &["center_x", "center_y", "head_width", "head_height", "resolution"];

pub(super) fn judge(
    bytes: &[u8],
    judge: &mut Judge,
    profile: &Profile,
    person: &limbus_station::Subject,
    report: &mut Report,
) -> anyhow::Result<()> {
    let inspection = inspect(bytes)?;
    let fields = inspection
        .fields
        .iter()
        .filter(|field| matches!(field.name, "image data" | "representationData2D" | "irisImageData"));
    let is_map =
        |subject| matches!(subject, Subject::RangeImage | Subject::PointMap | Subject::ErrorMap | Subject::TextureMap);
    let pictures = inspection.record.pictures().into_iter().filter(|picture| !is_map(picture.subject()));
    for (picture, field) in pictures.zip(fields) {
        // An image that does not decode has been reported already.
        let Ok(frame) = picture.decode_upright().map(Frame::new) else { continue };
        let subject = picture.subject();
        let mut checks = match subject {
            Subject::Face(_) => {
                let mut options = person.judge_options();
                options.as_is = true;
                judge.face(frame, profile, options)?.assessment.checks
            }
            Subject::Iris(eye) | Subject::CroppedIris(eye) => {
                let side = [Side::Right, Side::Left].into_iter().find(|&side| Eye::from(side) == eye);
                judge.iris(frame, profile, side)?.assessment.checks
            }
            _ => {
                let mut skipped = finding("level-3", Severity::Warn, field, subject);
                (skipped.expected, skipped.found) =
                    ("a whole eye".into(), "a picture that the checks cannot judge".into());
                report.add(skipped);
                continue;
            }
        };
        if matches!(subject, Subject::Face(kind) if kind.flat() != ImageType::FULL_FRONTAL) {
            checks.retain(|check| !FULL_FRONTAL_CHECKS.contains(&check.rule.id));
        }
        // The Basic type promises nothing about the picture.
        let binding = !matches!(subject, Subject::Face(kind) if !kind.is_frontal());
        for check in &checks {
            add(report, check, binding, field, subject);
        }
    }
    Ok(())
}

fn finding(assertion: &str, severity: Severity, field: &InspectedField, subject: Subject) -> Finding {
    let mut finding = Finding::new(assertion, severity, field.offset);
    (finding.field, finding.block) = (subject.to_string(), field.block.clone());
    finding
}

fn add(report: &mut Report, check: &Check, binding: bool, field: &InspectedField, subject: Subject) {
    use limbus_records::AssertionStatus as Listed;
    let (severity, listed) = match check.status {
        Status::Fail if binding => (Some(Severity::Fail), Listed::Fail),
        Status::Fail | Status::Warn => (Some(Severity::Warn), Listed::Warn),
        Status::Pass => (None, Listed::Pass),
        Status::Unknown => (None, Listed::NotRun),
    };
    report.list(check.rule.id, "picture", listed);
    if let Some(severity) = severity {
        let mut finding = finding(check.rule.id, severity, field, subject);
        let value =
            check.value.map_or("no measurement".into(), |value| format!("{} {}", show::number(value), check.rule.unit));
        finding.expected = format!("{}{}", show::limit(&check.limit), check.rule.clause);
        finding.found = value.trim_end().to_owned();
        report.add(finding);
    }
}
