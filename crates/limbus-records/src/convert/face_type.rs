//! Keeps the type of a face true of its picture.

use limbus_imaging::codec;

use super::Written;
use crate::face2011::{
    self, Angle, ImageType, Landmark, LandmarkKind, Properties, Record, Representation, frontal, shape,
};
use crate::{Error, Format, Options, Severity, validate};

/// 9.2.4.
const LEAST_TOKEN_WIDTH: u16 = 240;

pub(super) fn demote(face: &mut Representation, reason: &str, notes: &mut Written) {
    notes.lose("face image type", &format!("it is now Basic, as {reason}"));
    face.image_type = if face.image_type.is_3d() { ImageType::BASIC_3D } else { ImageType::BASIC };
}

/// A frontal type whose own pose says that it is not frontal keeps the pose, and loses the type.
pub(super) fn demote_if_turned(face: &mut Representation, notes: &mut Written) {
    let turned = |(_, angle, limit): (&str, &mut Angle, u8)| {
        // The coding rounds down, so a negative angle may have been up to a step nearer to zero.
        let least = angle.principal().map(|degrees| if degrees < 0.0 { -degrees - 2.0 } else { degrees });
        least.is_some_and(|degrees| degrees > f64::from(limit) + angle.uncertainty.unwrap_or(0.0))
    };
    if face.image_type.is_frontal() && face.pose.axes().into_iter().any(turned) {
        demote(face, "the pose is not frontal", notes);
    }
}

/// For each representation, whether it is Post-processed and its cross reference leads to an original (10.3.2).
pub(super) fn lead_to_originals(record: &Record) -> Vec<bool> {
    let describe = |face: &Representation| {
        (face.image_type == ImageType::POST_PROCESSED_FRONTAL, usize::from(face.cross_reference).checked_sub(1))
    };
    let pictures: Vec<_> = record.representations.iter().map(describe).collect();
    let leads = |source: Option<usize>| source.and_then(|index| frontal::original(index, &pictures)).is_some();
    pictures.iter().map(|&(processed, source)| processed && leads(source)).collect()
}

/// Table 19: a picture that shows what no camera saw must not pass for a photograph. Only a 2011 record can mark it,
/// and only beside its original.
pub(super) fn keep_synthetic_apart(record: &mut Record, format: Format, notes: &mut Written) -> Result<(), Error> {
    const SYNTHETIC: &str = "an age-progressed, pose-corrected, multi-view or super-resolution picture";
    let synthetic = |face: &Representation| face.post_processing.is_synthetic();
    let possible = if format == Format::Face2011 {
        let sourced = lead_to_originals(record);
        record.representations.iter().zip(sourced).all(|(face, has_original)| has_original || !synthetic(face))
    } else {
        let lost = record.representations.extract_if(.., |face| synthetic(face)).count() > 0;
        notes.lose_if(lost, "representation", &format!("the format cannot mark {SYNTHETIC}"));
        !record.representations.is_empty()
    };
    let cause =
        format!("{SYNTHETIC} needs the Post-processed type and its original (table 19); face-39794 can mark it");
    if possible { Ok(()) } else { Err(Error::cannot_hold(format, cause)) }
}

/// Why a frontal type of the 2011 edition is not true of the face, if it is not.
pub(super) fn contradiction(face: &Representation, has_original: bool) -> Option<&'static str> {
    let kind = Some(face.image_type).filter(|kind| kind.is_frontal())?.flat();
    let (processed, altered) = (kind == ImageType::POST_PROCESSED_FRONTAL, face.post_processing.needs_original());
    let eye = |code| face.landmarks.iter().any(|point| point.kind == LandmarkKind::MPEG4 && point.code == code);
    let token = face.width >= LEAST_TOKEN_WIDTH
        && u32::from(face.height) == (4 * u32::from(face.width) + 1) / 3
        && eye(Landmark::LEFT_EYE)
        && eye(Landmark::RIGHT_EYE);
    let eyes_hidden = face.properties.contains(Properties::SPECIFIED | Properties::IRIS_NOT_VISIBLE);
    let plain_samples = codec::probe(&face.image).is_ok_and(|probe| frontal::allows_samples(&probe));
    let faults = [
        (!processed && altered, "its post-processing needs the original beside it (clause 10)"),
        (processed && !(altered && has_original), "it names no original or no post-processing"),
        (!processed && eyes_hidden, "the eyes are not visible (T-39)"),
        (kind == ImageType::TOKEN_FRONTAL && !token, "it lacks the size or the eye landmarks of a token image"),
        (!plain_samples, "it is neither 8-bit gray nor 24-bit color (7.4.2.1)"),
        (!frontal::has_square_pixels(&face.image), "its pixels are not square (7.4.1.1)"),
        (face.technology.is_infrared(), "it was taken in near infrared (7.4.4)"),
        (face.shape.is_some() && breaks_clause_12(face), "its 3D data is not that of a frontal type (clause 12)"),
    ];
    faults.into_iter().find_map(|(found, reason)| found.then_some(reason))
}

fn breaks_clause_12(face: &Representation) -> bool {
    face2011::write(&Record::new(vec![face.clone()])).is_ok_and(|bytes| {
        let findings = validate(&bytes, &Options::default()).findings;
        findings
            .iter()
            .any(|found| found.severity == Severity::Fail && shape::FRONTAL_CHECKS.contains(&&*found.assertion))
    })
}
