use super::{Compression, ImageFormat, Record, Representation};
use crate::iris2005::Orientation;
use crate::wire::{Reader, Show, Stop, Writer, number_at, stream};
use crate::{CaptureTime, Error, Format, QualityBlock};

/// The bytes before the image when there are no quality blocks.
const BARE_HEADER: usize = 52;

pub(crate) fn read(r: &mut Reader<'_>, record: &mut Record) -> Result<(), Stop> {
    let (_, declared_end) = r.preamble()?;
    let count = r.count::<u16>("number of representations")?;
    r.read::<u8>("certification flag")?;
    record.eyes = r.read("number of eyes")?;
    r.representations((count, declared_end), starts, |r| representation(r, &mut record.representations))
}

/// Whether a header with so many quality blocks is followed by an image, or has lengths that agree.
fn fits(bytes: &[u8], blocks: usize) -> bool {
    let header = BARE_HEADER + 5 * blocks;
    let total =
        number_at(bytes, header - 4, 4).filter(|&length| length > 0).and_then(|length| length.checked_add(header));
    stream::starts_at(bytes, header) || total.is_some() && total == number_at(bytes, 0, 4)
}

fn starts(bytes: &[u8]) -> bool {
    number_at(bytes, 18, 1).is_some_and(|blocks| fits(bytes, blocks))
}

fn properties(byte: u8) -> (Orientation, Orientation, Compression) {
    (Orientation(byte & 3), Orientation(byte >> 2 & 3), Compression(byte >> 6))
}

fn describe_properties(byte: i64) -> String {
    let (horizontal, vertical, compression) = properties(byte as u8);
    let [horizontal, vertical, compression] =
        [horizontal.name(), vertical.name(), compression.name()].map(|name| name.unwrap_or("unknown"));
    format!("horizontal {horizontal}, vertical {vertical}, compression {compression}")
}

fn representation(r: &mut Reader<'_>, into: &mut Vec<Representation>) -> Result<usize, Stop> {
    let found = if starts(r.rest()) { None } else { (0..=255).find(|&blocks| fits(r.rest(), blocks)) };
    let end = r.block_end("representation length")?;
    let mut iris = Representation {
        capture_time: CaptureTime::read(r)?,
        technology: r.read("device technology")?,
        device_vendor: r.read("device vendor")?,
        device_type: r.read("device type")?,
        quality: r
            .count::<u8>("number of quality blocks")
            .and_then(|count| QualityBlock::read_many(r, found.unwrap_or(count)))?,
        number: r.read("representation number")?,
        eye: r.read("eye")?,
        image_type: r.read("image type")?,
        image_format: r.read("image format")?,
        ..Representation::default()
    };
    (iris.horizontal, iris.vertical, iris.compression) =
        properties(r.read_as("image properties", Show::Meaning(describe_properties))?);
    (iris.width, iris.height, iris.depth) = (r.read("width")?, r.read("height")?, r.read("bit depth")?);
    (iris.range, iris.roll, iris.roll_uncertainty) =
        (r.read("range")?, r.read("roll angle")?, r.read("roll uncertainty")?);
    iris.center_x = [r.read("least iris center x")?, r.read("greatest iris center x")?];
    iris.center_y = [r.read("least iris center y")?, r.read("greatest iris center y")?];
    iris.diameter = [r.read("least iris diameter")?, r.read("greatest iris diameter")?];
    let (length, start) = (r.count::<u32>("image length")?, r.at);
    let raw = (iris.image_format == ImageFormat::RAW).then(|| iris.raw_layout().size());
    iris.image = r.image_or_samples(length, raw, |length| start.checked_add(length) == Some(end))?;
    into.push(iris);
    Ok(end)
}

pub(super) fn write(record: &Record) -> Result<Vec<u8>, Error> {
    Writer::record(Format::Iris2011, *b"020\0", |w| {
        w.count::<u16>(record.representations.len(), "representations")?.put(0u8).put(record.eyes);
        record.representations.iter().try_for_each(|iris| w.measured(|w| write_representation(iris, w)))
    })
}

fn write_representation(iris: &Representation, w: &mut Writer) -> Result<(), Error> {
    iris.capture_time.write(w);
    w.put(iris.technology).put(iris.device_vendor).put(iris.device_type);
    QualityBlock::write_many(&iris.quality, w)?;
    w.put(iris.number).put(iris.eye).put(iris.image_type).put(iris.image_format);
    w.put(iris.horizontal.0.min(3) | iris.vertical.0.min(3) << 2 | iris.compression.0.min(3) << 6);
    w.put(iris.width).put(iris.height).put(iris.depth).put(iris.range).put(iris.roll).put(iris.roll_uncertainty);
    w.put_all(iris.center_x).put_all(iris.center_y).put_all(iris.diameter).image(&iris.image)
}
