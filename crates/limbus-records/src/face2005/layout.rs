use super::{Image, Record};
use crate::face2011::{Landmark, read_pose_bytes};
use crate::wire::{Reader, Stop, Writer, number_at, stream};
use crate::{Error, Format};

/// The bytes before the image when there are no landmarks.
const BARE_HEADER: usize = 32;
/// How far an image is looked for when the number of landmarks is wrong.
const MAX_HIDDEN_LANDMARKS: usize = 256;

pub(crate) fn read(r: &mut Reader<'_>, record: &mut Record) -> Result<(), Stop> {
    let (_, declared_end) = r.preamble()?;
    let count = r.count::<u16>("number of images")?;
    r.representations((count, declared_end), starts, |r| image(r, &mut record.images))
}

fn starts(bytes: &[u8]) -> bool {
    number_at(bytes, 4, 2).is_some_and(|landmarks| stream::starts_at(bytes, BARE_HEADER + 8 * landmarks))
}

/// The number of landmarks that fits the place where the image really is.
fn true_landmarks(bytes: &[u8]) -> Option<usize> {
    let block = bytes.get(..number_at(bytes, 0, 4)?)?;
    (0..MAX_HIDDEN_LANDMARKS).find(|count| block.get(BARE_HEADER + 8 * count..).is_some_and(stream::is_closed))
}

fn image(r: &mut Reader<'_>, into: &mut Vec<Image>) -> Result<usize, Stop> {
    let found = if starts(r.rest()) { None } else { true_landmarks(r.rest()) };
    let end = r.block_end("block length")?;
    let landmarks = r.count::<u16>("number of landmarks")?;
    into.push(Image {
        sex: r.read("gender")?,
        eye_color: r.read("eye color")?,
        hair_color: r.read("hair color")?,
        properties: r.read("property mask")?,
        expression: r.read("expression")?,
        pose_bytes: read_pose_bytes(r)?,
        landmarks: Landmark::read_many(r, found.unwrap_or(landmarks), "landmark reserved")?,
        image_type: r.read("face image type")?,
        data_type: r.read("image data type")?,
        width: r.read("width")?,
        height: r.read("height")?,
        color_space: r.read("color space")?,
        source: r.read("source type")?,
        device_type: r.read("device type")?,
        quality: r.read("quality")?,
        data: {
            let rest = r.rest();
            r.image("image data", end.saturating_sub(r.at), |length| length == rest.len() || starts(&rest[length..]))?
        },
    });
    Ok(end)
}

pub(super) fn write(record: &Record) -> Result<Vec<u8>, Error> {
    Writer::record(Format::Face2005, *b"010\0", |w| {
        w.count::<u16>(record.images.len(), "images")?;
        record.images.iter().try_for_each(|image| w.measured(|w| write_image(image, w)))
    })
}

fn write_image(image: &Image, w: &mut Writer) -> Result<(), Error> {
    w.count::<u16>(image.landmarks.len(), "landmarks")?.put(image.sex).put(image.eye_color).put(image.hair_color);
    w.put(image.properties).put(image.expression).bytes(&image.pose_bytes);
    Landmark::write_many(&image.landmarks, w);
    w.put(image.image_type).put(image.data_type).put(image.width).put(image.height).put(image.color_space);
    w.put(image.source).put(image.device_type).put(image.quality).bytes(&image.data);
    Ok(())
}
