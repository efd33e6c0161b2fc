//! The face record.

use image::DynamicImage;
use limbus_face::{Judgment, Observed, PictureType, Portrait};
use limbus_imaging::{Frame, ImageError, OriginKind, Rect};
use limbus_records::face2011::{
    self, Angle, Expression, ImageType, Landmark, PostProcessing, Properties, Representation, Technology,
};
use limbus_records::{Codec, CodedImage, Format};

use super::{Expected, Packed, capture_time, mosip, quality_blocks};
use crate::{Capture, Error, EyeColor, FaceOutput, HairColor, Records, Sex, Subject};

/// Room in a byte budget for one representation's fields and landmarks, and for the wrapping.
const FIELD_BYTES: usize = 640;

/// B.4.6: left, top, width and height, in widths of the picture.
const TOKEN_REGION: [f64; 4] = [0.1, 0.1, 0.8, 1.0];

/// A face's pixels, encoded as a profile asks.
pub(crate) struct CodedFace {
    /// `None` where no face was found, and the whole frame is stored.
    pub(crate) portrait: Option<Portrait>,
    pub(crate) image: CodedImage,
    /// The same pixels without loss, where `image` is their second compression (10.3.2).
    original: Option<CodedImage>,
}

impl CodedFace {
    /// Returns the picture as it will read back, too.
    pub(crate) fn encode(frame: &Frame, judgment: &Judgment, records: &Records) -> Result<(Self, DynamicImage), Error> {
        let (portrait, output) = (limbus_face::portrait(frame, judgment), &records.face);
        if frame.lossy && output.codec == Codec::Png {
            let cause = "PNG may not hold a picture that was ever JPEG (19794-5 6.2); use the codec jp2-lossless";
            return Err(Error::Pack(cause.into()));
        }
        let cut = portrait.as_ref().map(|portrait| portrait.image.clone());
        let pixels = match cut.or_else(|| limbus_face::cropped(frame, judgment)) {
            Some(cut) => cut,
            None if frame.is_color() => frame.rgb().into_owned().into(),
            None => frame.gray().into_owned().into(),
        };
        let pixels = if records.for_mosip { pixels.into_rgb8().into() } else { pixels };
        let twice = frame.lossy && output.codec.is_lossy() && output.format == Format::Face2011;
        let original = twice.then(|| CodedImage::encode(&pixels, Codec::Jp2Lossless, None)).transpose()?;
        let taken = FIELD_BYTES + original.as_ref().map_or(0, |original| FIELD_BYTES + original.data.len());
        let budget = (output.max_bytes > 0).then(|| output.max_bytes.saturating_sub(taken));
        let favored = portrait.as_ref().filter(|_| output.region_of_interest && output.codec == Codec::Jp2);
        let image = match favored.and_then(|portrait| inner_region(portrait, judgment)) {
            Some(region) => CodedImage::encode_region(&pixels, region, budget),
            None => CodedImage::encode(&pixels, output.codec, budget),
        };
        let image = image.map_err(|error| match error {
            limbus_records::Error::Image(ImageError::OverBudget { needed, .. }) => {
                over_budget(output, taken + needed, twice)
            }
            error => error.into(),
        })?;
        let picture = if output.codec.is_lossy() { limbus_imaging::codec::decode(&image.data)? } else { pixels };
        Ok((Self { portrait, image, original }, picture))
    }
}

/// The head from crown to chin and from ear to ear (B.3.4.2), or the fixed region of a token image (B.4.6).
fn inner_region(portrait: &Portrait, judgment: &Judgment) -> Option<Rect> {
    if portrait.picture_type == PictureType::Token {
        let [x, y, width, height] = TOKEN_REGION.map(|share| share * f64::from(portrait.image.width()));
        return Some(Rect::new(x, y, width, height));
    }
    let (head, crop) = judgment.geometry.zip(judgment.crop)?;
    let [crown, chin] = [head.crown, head.chin].map(|mark| crop.to_portrait(mark));
    Some(Rect::around(crown.midpoint(chin), portrait.head_width, crown.distance(chin)))
}

fn over_budget(output: &FaceOutput, needed: usize, with_original: bool) -> Error {
    let way_out = match (with_original, output.codec.is_lossy()) {
        (true, _) => {
            "the source was already compressed, so face-2011 must hold the original too (19794-5 10.3.2); \
             use an uncompressed source, or the format face-2005 or face-39794"
        }
        (_, true) => "allow more bytes, or a smaller portrait",
        _ => "allow more bytes, or use the codec jp2 or jpeg",
    };
    Error::Pack(format!("the face record needs at least {needed} bytes, and may take {}: {way_out}", output.max_bytes))
}

pub(super) fn pack(capture: &Capture, subject: &Subject, records: &Records, packed: &mut Packed) -> Result<(), Error> {
    let output = &records.face;
    let coded = capture.face.as_ref().ok_or_else(|| Error::Pack("the picture was not judged as a face".into()))?;
    let describe = |image: &CodedImage| representation(image, coded.portrait.as_ref(), capture, subject, records);
    let mut stored = describe(&coded.image)?;
    let mut expected = vec![Expected { pixels: &capture.picture, exactly: true }];
    let mut representations = if let Some(original) = &coded.original {
        stored.post_processing |= PostProcessing::MULTIPLY_COMPRESSED;
        expected.insert(0, Expected { pixels: &capture.picture, exactly: false });
        let original = describe(original)?;
        if stored.image_type.is_frontal() && !stored.properties.contains(Properties::IRIS_NOT_VISIBLE) {
            (stored.image_type, stored.cross_reference) = (ImageType::POST_PROCESSED_FRONTAL, 1);
            packed.warn(&output.file, "the source was already compressed, so the original is stored too (10.3.2)");
            vec![original, stored]
        } else {
            expected.truncate(1);
            packed.warn(&output.file, "only a frontal picture may be compressed twice, so it is stored without loss");
            vec![original]
        }
    } else {
        if capture.judged.frame.lossy && coded.image.codec.is_lossy() {
            stored.post_processing |= PostProcessing::MULTIPLY_COMPRESSED;
            if output.edition() == Format::Face2005 {
                packed.warn(&output.file, "the picture has been compressed twice, which this format cannot record");
            }
        }
        vec![stored]
    };
    if output.region_of_interest && output.codec != Codec::Jp2 {
        packed.warn(&output.file, "a region of interest needs the codec jp2, so the picture has none");
    }
    if records.for_mosip {
        if representations.iter_mut().map(mosip::withhold_properties).filter(|&withheld| withheld).count() > 0 {
            packed.warn(&output.file, "MOSIP cannot open these properties, so the record leaves them unspecified");
        }
        if !capture.judged.frame.is_color() {
            packed.warn(&output.file, "the source is gray, and is stored as RGB since MOSIP takes nothing else");
        }
    }
    if let Some(floor) = capture.assessment.check("stored_size").filter(|check| check.advice.is_some()) {
        let least = floor.limit.min.unwrap_or_default();
        packed.warn(&output.file, format_args!("the image is smaller than the {least} bytes of {}", floor.rule.clause));
    }

    let record = face2011::Record::new(representations);
    let mut written = match output.format {
        Format::Dg2 => record.write_dg2(output.dg2_holds)?,
        format => record.write_as(format)?,
    };
    if output.max_bytes > 0 && written.bytes.len() > output.max_bytes {
        return Err(over_budget(output, written.bytes.len(), coded.original.is_some()));
    }
    // The report holds these anyway, and the older editions never could.
    written.lost.retain(|note| !["capture time", "spatial sampling level", "post-processing"].contains(&note.field));
    packed.add(&output.file, written, &expected)
}

fn representation(
    image: &CodedImage,
    portrait: Option<&Portrait>,
    capture: &Capture,
    subject: &Subject,
    records: &Records,
) -> Result<Representation, Error> {
    let kind = match portrait
        .filter(|_| capture.assessment.accepted() && !has_sloping_shoulders(capture))
        .map(|portrait| portrait.picture_type)
    {
        Some(PictureType::FullFrontal) => ImageType::FULL_FRONTAL,
        Some(PictureType::Token) => ImageType::TOKEN_FRONTAL,
        _ => ImageType::BASIC,
    };
    let mut face = Representation::new(kind, image.clone())?;
    face.capture_time = capture_time(capture);
    if capture.judged.frame.origin.kind == OriginKind::Camera {
        face.technology = Technology::VIDEO_DIGITAL;
    }
    face.quality = quality_blocks(capture.assessment.score(), records);
    let observed = capture.judged.face_judgment().and_then(|judgment| judgment.observed);
    describe_person(&mut face, subject, observed);

    if let Some(Portrait { landmarks, processing, head_width, pose, .. }) = portrait {
        face.landmarks =
            landmarks.iter().filter_map(|mark| Landmark::mpeg4(mark.code >> 4, mark.code & 0xF, mark.at)).collect();
        face.set_head_width(*head_width);
        face.pose.yaw = Angle::new(pose.yaw, pose.uncertainty.yaw);
        face.pose.pitch = Angle::new(pose.pitch, pose.uncertainty.pitch);
        face.pose.roll = Angle::new(pose.roll, pose.uncertainty.roll);
        face.post_processing.set(PostProcessing::ROTATED, processing.rotated);
        face.post_processing.set(PostProcessing::CROPPED, processing.cropped);
        face.post_processing.set(PostProcessing::DOWNSAMPLED, processing.downsampled);
    } else if let Some(crop) = capture.judged.face_judgment().and_then(|judgment| judgment.crop) {
        face.post_processing.set(PostProcessing::ROTATED, crop.turn() != 0.0);
        face.post_processing.set(PostProcessing::CROPPED, true);
        face.post_processing.set(PostProcessing::DOWNSAMPLED, crop.scale() > 1.0);
    }
    Ok(face)
}

/// An issuer may waive them for a child, but the frontal types do not (7.2.5).
fn has_sloping_shoulders(capture: &Capture) -> bool {
    capture.assessment.check("shoulders").is_some_and(|check| {
        check.value.is_some_and(|value| check.limit.with_advisory(false).status(value) == limbus_quality::Status::Fail)
    })
}

fn describe_person(face: &mut Representation, subject: &Subject, observed: Option<Observed>) {
    face.sex = subject.sex.map(Into::into).unwrap_or_default();
    face.eye_color = subject.eye_color.map(Into::into).unwrap_or_default();
    face.hair_color = subject.hair_color.map(Into::into).unwrap_or_default();
    face.height_cm = subject.height_cm.unwrap_or(0);

    let seen = observed.unwrap_or_default();
    let confirmed = subject.properties_confirmed;
    let properties = [
        (Properties::SPECIFIED, confirmed),
        (Properties::GLASSES, subject.glasses || subject.dark_glasses),
        (Properties::DARK_GLASSES, subject.dark_glasses),
        (Properties::MUSTACHE, subject.mustache),
        (Properties::BEARD, subject.beard),
        (Properties::HEAD_COVERING, subject.head_covering),
        (Properties::RIGHT_EYE_PATCH, subject.right_eye_patch),
        (Properties::LEFT_EYE_PATCH, subject.left_eye_patch),
        (Properties::MEDICAL_CONDITION, subject.medical_condition),
        (Properties::TEETH_VISIBLE, confirmed && seen.teeth_visible),
        (Properties::MOUTH_OPEN, confirmed && seen.mouth_open),
        (Properties::IRIS_NOT_VISIBLE, confirmed && seen.eye_hidden),
    ];
    properties.into_iter().for_each(|(flag, on)| face.properties.set(flag, on));
    let expression = [
        (Expression::SPECIFIED, observed.is_some()),
        (Expression::NEUTRAL, seen.neutral),
        (Expression::SMILE, seen.smile),
        (Expression::RAISED_EYEBROWS, seen.raised_brows),
        (Expression::LOOKING_AWAY, seen.looking_away),
        (Expression::FROWNING, seen.frown),
    ];
    expression.into_iter().for_each(|(flag, on)| face.expression.set(flag, on));
}

macro_rules! codes {
    ($name:ident: $($variant:ident $code:ident),*) => {
        impl From<$name> for face2011::$name {
            fn from(value: $name) -> Self {
                match value {
                    $($name::$variant => Self::$code),*
                }
            }
        }
    };
}
codes!(Sex: Male MALE, Female FEMALE, Unknown UNKNOWN);
codes!(EyeColor: Black BLACK, Blue BLUE, Brown BROWN, Gray GRAY, Green GREEN, Multicolored MULTICOLORED, Pink PINK, Unknown UNKNOWN);
codes!(HairColor: Bald BALD, Black BLACK, Blond BLOND, Brown BROWN, Gray GRAY, White WHITE, Red RED, Unknown UNKNOWN);
