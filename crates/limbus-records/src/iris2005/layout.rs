//! Tables 1 to 4.

use super::{EyeImages, Image, Record, UNDEFINED_ANGLE};
use crate::wire::{Block, Reader, Show, Stop, Writer, number_at, stream};
use crate::{Error, Format};

pub(super) const RECORD_HEADER: usize = 45;
pub(super) const EYE_HEADER: usize = 3;
pub(super) const IMAGE_HEADER: usize = 11;

/// Tells the headers apart by what follows them, for when a count or a length is wrong.
#[derive(Clone, Copy)]
struct Lookahead {
    raw_size: Option<usize>,
}

impl Lookahead {
    fn image_header(self, bytes: &[u8]) -> bool {
        stream::starts_at(bytes, IMAGE_HEADER) || self.raw_size.is_some_and(|size| number_at(bytes, 7, 4) == Some(size))
    }

    fn eye_header(self, bytes: &[u8]) -> bool {
        bytes.get(EYE_HEADER..).is_some_and(|bytes| self.image_header(bytes))
    }
}

pub(crate) fn read(r: &mut Reader<'_>, record: &mut Record) -> Result<(), Stop> {
    let (version, declared_end) = r.preamble()?;
    record.version = version;
    record.device_id = r.read("device id")?;
    let eyes = r.count::<u8>("number of eyes")?;
    r.read::<u16>("record header length")?;
    record.properties = r.read("image properties")?;
    record.iris_diameter = r.read("iris diameter")?;
    record.image_format = r.read("image format")?;
    record.width = r.read("width")?;
    record.height = r.read("height")?;
    record.depth = r.read("intensity depth")?;
    record.transformation = r.read("image transformation")?;
    record.device_unique_id.copy_from_slice(r.take("device unique id", 16, Show::Text)?);

    let raw_size = Some(record.raw_layout().size()).filter(|&size| size > 0 && record.image_format.is_raw());
    let ahead = Lookahead { raw_size };
    let end = declared_end.min(r.end);
    let mut images = 0;
    while ahead.eye_header(r.rest()) || record.eyes.len() < eyes && (record.eyes.is_empty() || r.at < end) {
        r.block = Block("eye", record.eyes.len() + 1);
        let mut eye = EyeImages { eye: r.read("eye")?, images: Vec::new() };
        let count = r.count::<u16>("number of images")?;
        let due =
            |r: &Reader<'_>, read: usize| read < count && (read == 0 || r.at < end && !ahead.eye_header(r.rest()));
        let mut outcome = Ok(());
        while outcome.is_ok() && (ahead.image_header(r.rest()) || due(r, eye.images.len())) {
            images += 1;
            r.block = Block("image", images);
            outcome = image(r, ahead, end).map(|image| eye.images.push(image));
        }
        record.eyes.push(eye);
        outcome?;
    }
    Ok(())
}

fn degrees(steps: i64, angle: f64) -> String {
    if steps == i64::from(UNDEFINED_ANGLE) { "undefined".to_owned() } else { format!("{angle:.2}°") }
}

fn image(r: &mut Reader<'_>, ahead: Lookahead, end: usize) -> Result<Image, Stop> {
    let rotation = Show::Meaning(|steps| degrees(steps, f64::from(steps as i16) * 360.0 / 65536.0));
    let uncertainty = Show::Meaning(|steps| degrees(steps, steps as f64 * 180.0 / 65536.0));
    Ok(Image {
        number: r.read("image number")?,
        quality: r.read("quality")?,
        rotation: r.read_as("rotation angle", rotation)?,
        rotation_uncertainty: r.read_as("rotation uncertainty", uncertainty)?,
        data: {
            let (length, start, rest) = (r.count::<u32>("image length")?, r.at, r.rest());
            let header_follows = |next: &[u8]| next.is_empty() || ahead.image_header(next) || ahead.eye_header(next);
            let confirmed =
                |length: usize| rest.get(length..).is_some_and(|next| start + length == end || header_follows(next));
            r.image_or_samples(length, ahead.raw_size, confirmed)?
        },
    })
}

pub(super) fn write(record: &Record) -> Result<Vec<u8>, Error> {
    Writer::record(Format::Iris2005, record.version, |w| {
        w.put(record.device_id).count::<u8>(record.eyes.len(), "eyes")?.put(RECORD_HEADER as u16);
        w.put(record.properties)
            .put(record.iris_diameter)
            .put(record.image_format)
            .put(record.width)
            .put(record.height);
        w.put(record.depth).put(record.transformation).bytes(&record.device_unique_id);
        for eye in &record.eyes {
            w.put(eye.eye).count::<u16>(eye.images.len(), "images")?;
            for image in &eye.images {
                w.put(image.number).put(image.quality).put(image.rotation).put(image.rotation_uncertainty);
                w.image(&image.data)?;
            }
        }
        Ok(())
    })
}
