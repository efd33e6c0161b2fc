//! Clause 5: the fields in their order.

use super::{Landmark, Pose, Record, Representation, read_pose_bytes, shape};
use crate::wire::{Reader, Stop, Writer, number_at, stream};
use crate::{CaptureTime, Error, Format, QualityBlock};

/// The bytes before the image when there are no quality blocks and no landmarks.
const BARE_HEADER: usize = 51;
/// How far an image is looked for when a count is wrong.
const SEARCH_WINDOW: usize = 8192;

pub(crate) fn read(r: &mut Reader<'_>, record: &mut Record) -> Result<(), Stop> {
    let (_, declared_end) = r.preamble()?;
    let count = r.count::<u16>("number of representations")?;
    r.read::<u8>("certification flag")?;
    record.temporal_semantics = r.read("temporal semantics")?;
    r.representations((count, declared_end), starts, |r| representation(r, &mut record.representations))
}

/// The numbers of quality blocks and of landmarks, as the header at the start of `bytes` gives them.
fn declared_counts(bytes: &[u8]) -> Option<(usize, usize)> {
    let blocks = number_at(bytes, 18, 1)?;
    Some((blocks, number_at(bytes, 19 + 5 * blocks, 2)?))
}

fn starts(bytes: &[u8]) -> bool {
    declared_counts(bytes)
        .is_some_and(|(blocks, landmarks)| stream::starts_at(bytes, BARE_HEADER + 5 * blocks + 8 * landmarks))
}

/// The counts that fit the place where the image really is.
fn true_counts(bytes: &[u8]) -> Option<(usize, usize)> {
    let image = stream::next_start(bytes, BARE_HEADER, SEARCH_WINDOW)?;
    let length = number_at(bytes, image - 4, 4)?;
    bytes[image..].get(..length).filter(|image| stream::is_closed(image))?;
    let landmarks_beside =
        |blocks: usize| (image - BARE_HEADER).checked_sub(5 * blocks).filter(|rest| rest % 8 == 0).map(|rest| rest / 8);
    let agrees = |&blocks: &usize| {
        landmarks_beside(blocks).is_some_and(|count| number_at(bytes, 19 + 5 * blocks, 2) == Some(count))
    };
    let blocks = (0..=255).find(agrees).or(number_at(bytes, 18, 1))?;
    Some((blocks, landmarks_beside(blocks)?))
}

fn representation(r: &mut Reader<'_>, into: &mut Vec<Representation>) -> Result<usize, Stop> {
    let counts = if !starts(r.rest()) && r.may_search() { true_counts(r.rest()) } else { None };
    let end = r.block_end("representation length")?;
    let capture_time = CaptureTime::read(r)?;
    let technology = r.read("device technology")?;
    let device_vendor = r.read("device vendor")?;
    let device_type = r.read("device type")?;
    let blocks = r.count::<u8>("number of quality blocks")?;
    let quality = QualityBlock::read_many(r, counts.map_or(blocks, |counts| counts.0))?;
    let landmarks = r.count::<u16>("number of landmarks")?;
    let mut face = Representation {
        capture_time,
        technology,
        device_vendor,
        device_type,
        quality,
        sex: r.read("gender")?,
        eye_color: r.read("eye color")?,
        hair_color: r.read("hair color")?,
        height_cm: r.read("subject height")?,
        properties: r.read("property mask")?,
        expression: r.read("expression")?,
        pose: Pose::from_bytes(read_pose_bytes(r)?),
        landmarks: Landmark::read_many(r, counts.map_or(landmarks, |counts| counts.1), "landmark z")?,
        image_type: r.read("face image type")?,
        data_type: r.read("image data type")?,
        width: r.read("width")?,
        height: r.read("height")?,
        sampling_level: r.read("spatial sampling level")?,
        post_processing: r.read("post-processing")?,
        cross_reference: r.read("cross reference")?,
        color_space: r.read("color space")?,
        ..Representation::default()
    };
    let (length, start) = (r.count::<u32>("image length")?, r.at);
    face.image = r.image("image data", length, |length| start + length == end)?;
    // A 3D type with nothing after its image must not swallow the next representation.
    let shape =
        (face.image_type.is_3d() && !r.rest().is_empty() && r.at != end).then(|| shape::read(r, end)).transpose();
    let outcome = shape.as_ref().map(|_| end).map_err(|_| Stop);
    face.shape = shape.ok().flatten();
    into.push(face);
    outcome
}

pub(crate) fn write(record: &Record) -> Result<Vec<u8>, Error> {
    Writer::record(Format::Face2011, *b"030\0", |w| {
        w.count::<u16>(record.representations.len(), "representations")?.put(0u8).put(record.temporal_semantics);
        record.representations.iter().try_for_each(|face| w.measured(|w| write_representation(face, w)))
    })
}

fn write_representation(face: &Representation, w: &mut Writer) -> Result<(), Error> {
    if face.image_type.is_3d() != face.shape.is_some() {
        return Err(w.refuse("the 3D types, and no others, have 3D data"));
    }
    face.capture_time.write(w);
    w.put(face.technology).put(face.device_vendor).put(face.device_type);
    QualityBlock::write_many(&face.quality, w)?;
    w.count::<u16>(face.landmarks.len(), "landmarks")?;
    w.put(face.sex).put(face.eye_color).put(face.hair_color).put(face.height_cm);
    w.put(face.properties).put(face.expression).bytes(&face.pose.to_bytes());
    Landmark::write_many(&face.landmarks, w);
    w.put(face.image_type).put(face.data_type).put(face.width).put(face.height).put(face.sampling_level);
    w.put(face.post_processing).put(face.cross_reference).put(face.color_space).image(&face.image)?;
    face.shape.iter().try_for_each(|shape| w.measured(|w| shape::write(shape, w)))
}
