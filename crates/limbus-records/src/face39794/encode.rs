//! From the 2011 edition's fields to DER.

use super::landmarks::point_id;
use super::schema::{
    BitPairs, COLOR_CODES, CodePairs, EXPRESSION_BITS, EYE_CODES, FORMAT_CODES, HAIR_CODES, PROCESSING_BITS,
    PROPERTY_BITS, SEX_CODES,
};
use crate::Written;
use crate::der::encode::{SEQUENCE, extensible, quality, record, registry_id, time};
use crate::face2011::{Angle, ImageType, Landmark, LandmarkKind, PostProcessing, Properties, Representation};
use crate::wire::tlv::{element, group, integer};

/// The image must already be in a codec that the format allows. What has no place is noted in `notes`.
pub(crate) fn encode(face: &Representation, notes: &mut Written) -> Vec<u8> {
    let device =
        (face.device_vendor != 0 && face.device_type != 0).then(|| registry_id(face.device_vendor, face.device_type));
    notes.lose_if(
        device.is_none() && face.device_vendor | face.device_type != 0,
        "device",
        "it needs both a vendor and a type",
    );
    let landmarks: Vec<_> = face.landmarks.iter().filter_map(landmark).collect();
    notes.lose_if(
        landmarks.len() < face.landmarks.len(),
        "landmarks",
        "3D points and some anthropometric ones have no code",
    );
    let representation = [
        integer(0x80, 0),
        group(0xA1, [group(0xA0, [image(face, notes)])]),
        time(0xA2, face.capture_time),
        quality(0xA3, &face.quality),
        group(0xA7, device),
        identity(face, notes),
        group(0xA9, landmarks),
    ];
    record(0x65, [representation])
}

fn translate(pairs: CodePairs, code: u8) -> Option<i64> {
    pairs.iter().find(|pair| pair.0 == code).map(|pair| pair.1)
}

/// Bits that are clear are written only when the mask is `complete`.
fn booleans(tag: usize, pairs: BitPairs, mask: u32, complete: bool) -> Vec<u8> {
    let members = pairs.iter().map(|&(bit, member)| (member, mask >> bit & 1 == 1)).filter(|&(_, set)| set || complete);
    group(tag, members.map(|(member, set)| element(0x80 + member, &[if set { 0xFF } else { 0 }])))
}

fn image(face: &Representation, notes: &mut Written) -> Vec<u8> {
    let kind = face.image_type;
    notes.lose_if(
        !matches!(kind, ImageType::BASIC | ImageType::FULL_FRONTAL),
        "face image type",
        "only Full Frontal can be stated",
    );
    notes.lose_if(face.sampling_level != 0, "spatial sampling level", Written::NO_FIELD);
    let color = translate(COLOR_CODES, face.color_space.0);
    notes.lose_if(color.is_none() && face.color_space.0 != 0, "color space", Written::NO_CODE);
    let repeated = face.post_processing.contains(PostProcessing::MULTIPLY_COMPRESSED);
    let information = [
        group(0xA0, translate(FORMAT_CODES, face.data_type.0).map(|code| integer(0x80, code))),
        extensible(0xA1, (kind == ImageType::FULL_FRONTAL).then_some(0)),
        booleans(0xA2, PROCESSING_BITS, face.post_processing.0.into(), face.post_processing.0 != 0),
        extensible(0xA3, repeated.then_some(3)),
        group(0xA7, [integer(0x80, face.width), integer(0x81, face.height)]),
        extensible(0xA9, color),
    ];
    let technology = Some(face.technology.0 & 0x7F).filter(|code| (1..=6).contains(code));
    notes.lose_if(technology.is_none() && face.technology.0 != 0, "device technology", Written::NO_CODE);
    let infrared = (technology.is_some() && face.technology.0 >= 0x80).then(|| element(0x81, &[0xFF]));
    let device = [group(0xA0, infrared), extensible(0xA1, technology.map(i64::from))];
    group(0xA0, [element(0x80, &face.image), group(0xA1, information), group(0xA2, device)])
}

fn identity(face: &Representation, notes: &mut Written) -> Vec<u8> {
    let sex = translate(SEX_CODES, face.sex.0);
    notes.lose_if(sex.is_none() && face.sex.0 != 0, "gender", Written::NO_CODE);
    notes.lose_if(face.properties.contains(Properties::MEDICAL_CONDITION), "medical condition", Written::NO_FIELD);
    notes.lose_if(face.expression.0 > 0x7F, "vendor's expression bits", Written::NO_FIELD);
    let angle = |(tag, angle): (usize, Angle)| {
        let value = angle.principal().map(|degrees| integer(0x80, degrees.round() as i64));
        let uncertainty = value.as_ref().and(angle.whole_uncertainty()).map(|degrees| integer(0x81, degrees));
        group(tag, value.into_iter().chain(uncertainty))
    };
    let members = [
        extensible(0xA0, sex),
        extensible(0xA1, translate(EYE_CODES, face.eye_color.0)),
        extensible(0xA2, translate(HAIR_CODES, face.hair_color.0)),
        if face.height_cm == 0 { Vec::new() } else { integer(0x83, 10 * i64::from(face.height_cm)) },
        booleans(0xA4, PROPERTY_BITS, face.properties.0, face.properties.0 & 1 == 1),
        booleans(0xA5, EXPRESSION_BITS, face.expression.0.into(), face.expression.0 & 1 == 1),
        group(0xA6, [(0xA0, face.pose.yaw), (0xA1, face.pose.pitch), (0xA2, face.pose.roll)].map(angle)),
    ];
    group(0xA8, members)
}

fn landmark(landmark: &Landmark) -> Option<Vec<u8>> {
    let kind = match landmark.kind {
        LandmarkKind::MPEG4 => {
            extensible(0xA0, Some(LandmarkKind::mpeg4_codes().position(|code| code == landmark.code)? as i64))
        }
        LandmarkKind::ANTHROPOMETRIC => {
            group(0xA1, [group(0xA0, [extensible(0xA2, Some(point_id(landmark.code)? as i64))])])
        }
        _ => return None,
    };
    let place = group(0xA0, [integer(0x80, landmark.x), integer(0x81, landmark.y)]);
    Some(group(SEQUENCE, [group(0xA0, [group(0xA0, [kind])]), group(0xA1, [group(0xA0, [place])])]))
}
