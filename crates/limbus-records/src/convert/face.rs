//! Writes a face in any edition.

use std::collections::BTreeSet;

use super::face_type::{self, demote};
use super::{Written, face_2005, images};
use crate::face2011::{
    Angle, ColorSpace, Expression, ImageType, LandmarkKind, PostProcessing, Properties, Record, Representation,
    pose_fault,
};
use crate::{DataGroup, Error, Format, face2005, face39794, record};

/// `holding` is the edition inside DG2.
pub(crate) fn face(mut record: Record, format: Format, holding: Format, mut notes: Written) -> Result<Written, Error> {
    let edition = if format == Format::Dg2 { holding } else { format };
    let allowed = matches!(edition, Format::Face2005 | Format::Face39794) || format == Format::Face2011;
    if !allowed {
        let cause = if format == Format::Dg2 { "it holds face-2005 or face-39794" } else { "the record shows a face" };
        return Err(Error::cannot_hold(format, cause));
    }
    if record.representations.is_empty() {
        return Err(Error::cannot_hold(format, "the record has no picture"));
    }
    if format == Format::Face39794 {
        notes.lose_if(
            record.representations.len() > 1,
            "further representations",
            "ICAO's profile allows one; dg2 takes more",
        );
        record.representations.truncate(1);
    }
    if edition != Format::Face39794 {
        face_type::keep_synthetic_apart(&mut record, format, &mut notes)?;
    }
    let (count, sourced) = (record.representations.len(), face_type::lead_to_originals(&record));
    for (face, has_original) in record.representations.iter_mut().zip(sourced) {
        fit_image(face, edition, &mut notes)?;
        mend_codes(face, &mut notes);
        if edition == Format::Face2011 {
            mend_2011(face, has_original, &mut notes);
        } else {
            flatten(face, &mut notes);
        }
    }
    let faces = &record.representations;
    notes.lose_if(
        edition != Format::Face2011 && count > 1 && record.temporal_semantics > 1,
        "temporal semantics",
        Written::NO_FIELD,
    );
    let parts = match edition {
        Format::Face2011 => {
            record.temporal_semantics = if count > 1 { record.temporal_semantics.max(1) } else { 0 };
            return Ok(Written { bytes: record.to_bytes()?, ..notes });
        }
        Format::Face2005 => {
            let images = faces.iter().map(|face| face_2005::downgrade(face, &mut notes)).collect();
            vec![crate::Record::Face2005(face2005::Record { images })]
        }
        _ => {
            let der = faces.iter().map(|face| record::conformant(edition, face39794::encode(face, &mut notes)));
            der.map(|der| crate::Record::read(&der?)).collect::<Result<_, _>>()?
        }
    };
    let bytes = if format == Format::Dg2 { DataGroup::new(parts)?.to_bytes() } else { parts[0].to_bytes() }?;
    Ok(Written { bytes, ..notes })
}

fn fit_image(face: &mut Representation, edition: Format, notes: &mut Written) -> Result<(), Error> {
    let mut image = images::fit(face.picture(), edition, notes)?;
    // An image that happens to lose nothing may still be called lossy.
    if image.codec == crate::Codec::Jp2Lossless && face.data_type == crate::face2011::DataType::JP2_LOSSY {
        image.codec = crate::Codec::Jp2;
    }
    if image.codec == crate::Codec::Jp2 && face.data_type == crate::face2011::DataType::JP2_LOSSLESS {
        notes.change("image data type", "it is now lossy, as the image is not shown to be lossless");
    }
    let (before, true_space) = ((face.width, face.height), ColorSpace::of(&image));
    let vague = face.image_type.is_frontal() && !face.color_space.suits_frontal() && true_space.suits_frontal();
    if vague || !face.color_space.is_true_of(&image) {
        notes.change("color space", "it now says what the image is");
        face.color_space = true_space;
    }
    face.set_image(image)?;
    if before != (face.width, face.height) && before != (0, 0) {
        notes.change("width and height", "they now give the image's size");
    }
    Ok(())
}

/// Leaves out what no edition allows.
fn mend_codes(face: &mut Representation, notes: &mut Written) {
    let time = face.capture_time.sound();
    notes.limit("capture time", &mut face.capture_time, time);
    notes.keep_if(!(7..0x80).contains(&face.technology.0), "device technology", &mut face.technology);
    notes.keep_if(face.sex.name().is_some(), "gender", &mut face.sex);
    notes.keep_if(face.eye_color.name().is_some(), "eye color", &mut face.eye_color);
    notes.keep_if(face.hair_color.name().is_some(), "hair color", &mut face.hair_color);
    notes.keep_if(face.image_type.name().is_some(), "face image type", &mut face.image_type);
    notes.keep_if(face.sampling_level <= 7, "spatial sampling level", &mut face.sampling_level);
    notes.keep_if(!(7..0x80).contains(&face.color_space.0), "color space", &mut face.color_space);
    let Representation { properties, expression, post_processing, .. } = *face;
    notes.limit("property mask", &mut face.properties, Properties(properties.0 & 0xFFF));
    notes.limit("expression", &mut face.expression, Expression(expression.0 & !Expression::RESERVED));
    notes.limit("post-processing", &mut face.post_processing, PostProcessing(post_processing.0 & 0x7FF));

    let (blocks, landmarks) = (face.quality.len(), face.landmarks.len());
    face.quality.retain(|block| block.has_valid_score() && block.vendor != 0 && block.algorithm != 0);
    notes.lose_if(face.quality.len() < blocks, "quality", "a block needs a valid score, a vendor and an algorithm");
    let (blocks, mut algorithms) = (face.quality.len(), BTreeSet::new());
    face.quality.retain(|block| algorithms.insert((block.vendor, block.algorithm)));
    notes.lose_if(face.quality.len() < blocks, "quality", "an algorithm may give only one score");
    face.landmarks.retain(|point| match point.kind {
        kind if !kind.defines(point.code) => false,
        LandmarkKind::MPEG4 | LandmarkKind::ANTHROPOMETRIC => point.x < face.width && point.y < face.height,
        kind => kind == LandmarkKind::ANTHROPOMETRIC_3D,
    });
    notes.lose_if(face.landmarks.len() < landmarks, "landmarks", "some lie outside the image or have no known code");
}

/// The 19794 editions hold a mask only if all of it was checked, and a frontal type only some angles.
pub(super) fn mend_19794(face: &mut Representation, notes: &mut Written) {
    const UNCHECKED: &str = "the format can state all of its bits or none, and not all were checked";
    notes.lose_if(
        face.properties.0 & 1 == 0 && std::mem::take(&mut face.properties).0 != 0,
        "property mask",
        UNCHECKED,
    );
    notes.lose_if(face.expression.0 & 1 == 0 && std::mem::take(&mut face.expression).0 != 0, "expression", UNCHECKED);
    if face.image_type.is_frontal() {
        for (name, angle, limit) in face.pose.axes() {
            if pose_fault(angle.byte().into(), limit).is_some() {
                notes.lose(name, "it is too near the limit of 7.2.2 for a frontal type to state");
                *angle = Angle::default();
            }
        }
    }
}

fn mend_2011(face: &mut Representation, has_original: bool, notes: &mut Written) {
    if face.device_vendor == 0 {
        notes.lose_if(std::mem::take(&mut face.device_type) != 0, "device type", "it needs a vendor (T-25)");
    }
    if face.shape.is_none() {
        face.image_type = face.image_type.flat();
    }
    if let Some(reason) = face_type::contradiction(face, has_original) {
        demote(face, reason, notes);
    }
    notes.keep_if(face.image_type == ImageType::POST_PROCESSED_FRONTAL, "cross reference", &mut face.cross_reference);
    mend_19794(face, notes);
}

/// Only the 2011 edition has 3D data and post-processed pictures.
fn flatten(face: &mut Representation, notes: &mut Written) {
    notes.lose_if(face.shape.take().is_some(), "3D data", Written::NO_FIELD);
    notes.lose_if(face.cross_reference != 0, "cross reference", Written::NO_FIELD);
    face.image_type = face.image_type.flat();
    if face.image_type == ImageType::POST_PROCESSED_FRONTAL {
        demote(face, "the format has no Post-processed type", notes);
    }
}
