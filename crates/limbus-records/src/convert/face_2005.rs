//! Between the fields of the 2005 and the 2011 face records.

use super::Written;
use super::face::mend_19794;
use crate::CaptureTime;
use crate::face2005::{self, Image};
use crate::face2011::{
    ColorSpace, DataType, Expression, Landmark, LandmarkKind, Properties, Representation, Technology,
};

/// The property bits that are the same in both.
const SHARED_PROPERTIES: u32 = 0x3FF;

const EXPRESSIONS: [(face2005::Expression, Expression); 7] = [
    (face2005::Expression::NEUTRAL, Expression::NEUTRAL),
    (face2005::Expression::CLOSED_SMILE, Expression::SMILE),
    (face2005::Expression::OPEN_SMILE, Expression::SMILE),
    (face2005::Expression::RAISED_EYEBROWS, Expression::RAISED_EYEBROWS),
    (face2005::Expression::LOOKING_AWAY, Expression::LOOKING_AWAY),
    (face2005::Expression::SQUINTING, Expression::SQUINTING),
    (face2005::Expression::FROWNING, Expression::FROWNING),
];

pub(super) fn upgrade(image: &Image, notes: &mut Written) -> Representation {
    let mut properties = Properties(image.properties.0 & SHARED_PROPERTIES);
    properties.set(Properties::MEDICAL_CONDITION, image.properties.contains(face2005::Properties::MEDICAL_CONDITION));
    notes.lose_if(image.properties.0 > 0x7FF, "property mask", Written::NO_CODE);
    let expression =
        EXPRESSIONS.iter().find(|pair| pair.0 == image.expression).map(|pair| pair.1 | Expression::SPECIFIED);
    notes.lose_if(expression.is_none() && image.expression.0 != 0, "expression", Written::NO_CODE);
    let open = image.expression == face2005::Expression::OPEN_SMILE && !properties.contains(Properties::MOUTH_OPEN);
    notes.lose_if(open, "expression", "a smile is kept, but not that the mouth is open");
    notes.lose_if(image.quality != 0, "quality", "it names no algorithm");
    notes.lose_if(image.pose_bytes.iter().any(|&byte| byte > 181), "pose", Written::NO_CODE);
    Representation {
        technology: if image.source.0 == 7 { Technology::UNSPECIFIED } else { image.source },
        device_type: image.device_type,
        sex: image.sex,
        eye_color: image.eye_color,
        hair_color: image.hair_color,
        properties,
        expression: expression.unwrap_or_default(),
        pose: image.pose(),
        landmarks: image.landmarks.iter().map(|point| Landmark { z: 0, ..*point }).collect(),
        image_type: image.image_type,
        width: image.width,
        height: image.height,
        color_space: match image.color_space.0 {
            4 => ColorSpace::OTHER,
            // Reserved in 2005, and so with no meaning to carry over.
            5 | 6 => ColorSpace(7),
            code => ColorSpace(code),
        },
        image: image.data.clone(),
        ..Representation::default()
    }
}

pub(super) fn downgrade(face: &Representation, notes: &mut Written) -> Image {
    let mut face = face.clone();
    mend_19794(&mut face, notes);
    for (present, field) in [
        (face.capture_time != CaptureTime::UNKNOWN, "capture time"),
        (face.device_vendor != 0, "device vendor"),
        (!face.quality.is_empty(), "quality"),
        (face.height_cm != 0, "subject height"),
        (face.properties.contains(Properties::HEAD_COVERING), "head covering"),
        (face.sampling_level != 0, "spatial sampling level"),
        (face.post_processing.0 != 0, "post-processing"),
    ] {
        notes.lose_if(present, field, Written::NO_FIELD);
    }
    let mut properties = face2005::Properties(face.properties.0 & SHARED_PROPERTIES);
    properties.set(face2005::Properties::MEDICAL_CONDITION, face.properties.contains(Properties::MEDICAL_CONDITION));
    let open = face.properties.contains(Properties::MOUTH_OPEN) || face.properties.contains(Properties::TEETH_VISIBLE);
    let expression = match EXPRESSIONS.iter().find(|pair| face.expression.contains(pair.1)) {
        Some((face2005::Expression::CLOSED_SMILE, _)) if open => face2005::Expression::OPEN_SMILE,
        found => found.map(|pair| pair.0).unwrap_or_default(),
    };
    notes.lose_if(
        face.expression.0.count_ones() > 1 + u32::from(expression.0 != 0),
        "expression",
        "the format holds only one",
    );
    let flat = face.landmarks.iter().filter(|point| point.kind == LandmarkKind::MPEG4);
    let landmarks: Vec<_> = flat.map(|point| Landmark { z: 0, ..*point }).collect();
    notes.lose_if(landmarks.len() < face.landmarks.len(), "landmarks", "the format holds only MPEG-4 points");
    notes.lose_if(matches!(face.color_space.0, 4 | 5), "color space", Written::NO_CODE);
    Image {
        sex: face.sex,
        eye_color: face.eye_color,
        hair_color: face.hair_color,
        properties,
        expression,
        pose_bytes: face.pose.to_bytes(),
        landmarks,
        image_type: face.image_type,
        data_type: if face.data_type == DataType::JPEG { face2005::DataType::JPEG } else { face2005::DataType::JP2 },
        width: face.width,
        height: face.height,
        color_space: face2005::ColorSpace(if matches!(face.color_space.0, 4..=6) { 4 } else { face.color_space.0 }),
        source: face.technology,
        device_type: face.device_type,
        quality: 0,
        data: face.image,
    }
}
