//! Every check on a portrait, in the order that the person should mend them.

mod appearance;
mod case;
mod for_files;
mod framing;
mod issuer;
mod picture;
mod quality;
mod soundness;

use limbus_imaging::OriginKind;
use limbus_quality::{Assessment, Rule};

pub(crate) use self::case::{Case, Framed};
pub(crate) use self::for_files::reword as reword_for_files;
pub(crate) use self::picture::{rendition as rendition_checks, stored as stored_checks};
pub(crate) use self::quality::assess;
use crate::findings::{Hints, Observed, PictureType};
use crate::rules::CropKind;

const STANDARD: &str = "19794-5:2011 ";

pub(crate) fn assessment(case: &Case) -> Assessment {
    let rendition = case.face.as_ref().map(|face| &face.subject.rendition);
    // A face without color before a color camera is a print of one.
    let [exposure, dynamic_range, hot_spots, color, focus, compression] =
        picture::rendition(rendition, case.limits, case.rules.allow_gray && case.origin.kind != OriginKind::Camera);
    // A cause comes before what it spoils: darkness hides the eyes, and a turned head is unevenly lit.
    let mut checks = vec![framing::single_face(case), soundness::upright(case), soundness::marks(case)];
    checks.extend(framing::placement(case));
    checks.extend(framing::pose(case));
    checks.extend([exposure, dynamic_range]);
    checks.extend(appearance::obstructions(case));
    checks.push(color);
    checks.extend(picture::light(case));
    checks.extend([hot_spots, focus]);
    checks.extend(appearance::expression(case));
    checks.extend(picture::background(case));
    checks.push(compression);
    checks.extend(picture::equipment(case));
    checks.push(soundness::photo_age(case));
    assess(checks)
}

/// Adds the issuer's checks to the standard's, and fits the advice to a file.
pub(crate) fn completed(case: &Case, Assessment { mut checks, .. }: Assessment, hints: Hints) -> Assessment {
    if let Some(document) = &case.rules.document {
        issuer::amend(case, document, hints, &mut checks);
    }
    reword_for_files(case.origin, &mut checks);
    assess(checks)
}

pub(crate) fn observed(case: &Case, assessment: &Assessment) -> Option<Observed> {
    Some(appearance::observed(case.face.as_ref()?, assessment))
}

/// The type is held against the standard's own numbers too, since a profile may loosen its limits.
pub(crate) fn picture_type(case: &Case, assessment: &Assessment) -> PictureType {
    let frontal = case.face.as_ref().is_some_and(|face| {
        !appearance::observed(face, assessment).eye_hidden
            && framing::meets_standard(face, case.rules.crop.kind, case.options.child)
            && !breaks_requirement(assessment)
    });
    match case.rules.crop.kind {
        _ if !frontal => PictureType::Basic,
        CropKind::FullFrontal => PictureType::FullFrontal,
        CropKind::Token => PictureType::Token,
    }
}

/// Whether a check of a clause fails, and not merely one of an annex, which only recommends.
fn breaks_requirement(assessment: &Assessment) -> bool {
    let required = |rule: Rule| rule.clause.trim_start_matches(STANDARD).starts_with(['7', '8', '9']);
    assessment.failures().any(|check| required(check.rule))
}
