//! Writes irises in any edition.

use image::DynamicImage;

use super::{Written, images};
use crate::conformance::Family;
use crate::iris2005::{self, Image, Orientation, Properties, Transformation, UNDEFINED_ANGLE};
use crate::iris2011::{self, Compression, ImageType, Representation};
use crate::{CaptureTime, CodedImage, DataGroup, Error, Eye, Format, Picture, Record};

pub(super) fn convert(parts: &[Record], format: Format, mut notes: Written) -> Result<Written, Error> {
    let (mut old, mut new) = (Vec::new(), Vec::new());
    for part in parts {
        match part {
            Record::Iris2005(record) => old.push(record.clone()),
            Record::Iris2011(record) => new.extend_from_slice(&record.representations),
            _ => {}
        }
    }
    if format == Format::Iris2011 {
        return write_2011(&old, new, notes);
    }
    for iris in &new {
        old.push(downgrade(iris, &mut notes)?);
    }
    iris_2005(&old, format, notes)
}

pub(crate) fn iris_2005(records: &[iris2005::Record], format: Format, mut notes: Written) -> Result<Written, Error> {
    if records.iter().all(|record| record.eyes.iter().all(|eye| eye.images.is_empty())) {
        return Err(Error::cannot_hold(format, "the record has no picture"));
    }
    let bytes = match format {
        Format::Iris2011 => return write_2011(records, Vec::new(), notes),
        Format::Iris2005 => merge(records, |_| true, &mut notes)?.to_bytes()?,
        Format::Dg4 => {
            let mut parts = Vec::new();
            for eye in [Eye::RIGHT, Eye::LEFT, Eye::UNDEFINED] {
                let part = merge(records, |other| other == eye, &mut notes)?;
                parts.extend((!part.eyes.is_empty()).then_some(Record::Iris2005(part)));
            }
            DataGroup::new(parts)?.to_bytes()?
        }
        _ => return Err(Error::cannot_hold(format, "the record shows an iris")),
    };
    Ok(Written { bytes, ..notes })
}

fn known(mut eye: Eye, notes: &mut Written) -> Eye {
    notes.keep_if(eye.name().is_some(), "eye", &mut eye);
    eye
}

fn known_orientation(
    (mut horizontal, mut vertical): (Orientation, Orientation),
    notes: &mut Written,
) -> (Orientation, Orientation) {
    for orientation in [&mut horizontal, &mut vertical] {
        notes.keep_if(orientation.name().is_some(), "orientation", orientation);
    }
    (horizontal, vertical)
}

/// One conformant record with the images of the `wanted` eyes.
fn merge(
    records: &[iris2005::Record],
    wanted: impl Fn(Eye) -> bool,
    notes: &mut Written,
) -> Result<iris2005::Record, Error> {
    let mut sources = Vec::new();
    for record in records {
        for images in &record.eyes {
            let eye = known(images.eye, notes);
            sources.extend(images.images.iter().filter(|_| wanted(eye)).map(|image| (record, eye, image)));
        }
    }
    let Some(&(first, ..)) = sources.first() else { return Ok(iris2005::Record::rectilinear()) };
    let mut merged = header_of(first, notes);
    for &(record, ..) in &sources {
        let other = header_of(record, notes);
        if (other.transformation, other.properties) != (merged.transformation, merged.properties) {
            let cause = "its images differ in orientation, scan type or coordinates, and one header describes them all";
            return Err(Error::cannot_hold(Format::Iris2005, cause));
        }
        notes.keep_if(other.iris_diameter == merged.iris_diameter, "iris diameter", &mut merged.iris_diameter);
        notes.keep_if(other.device_id == merged.device_id, "device id", &mut merged.device_id);
        notes.keep_if(
            other.device_unique_id == merged.device_unique_id,
            "device unique id",
            &mut merged.device_unique_id,
        );
    }
    let pictures: Vec<_> = sources.iter().map(|&(record, eye, image)| record.picture(eye, &image.data)).collect();
    let polar = merged.is_polar();
    for (coded, &(_, eye, source)) in alike(&pictures, notes)?.into_iter().zip(&sources) {
        let image = merged.add(eye, coded)?;
        (image.quality, image.rotation, image.rotation_uncertainty) =
            (source.quality, source.rotation, source.rotation_uncertainty);
        if (101..253).contains(&image.quality) {
            notes.limit("quality", &mut image.quality, Image::NO_QUALITY);
        }
        if polar {
            notes.limit("rotation angle", &mut image.rotation, UNDEFINED_ANGLE);
        }
    }
    Ok(merged)
}

/// A record's header, mended, and without what depends on the images.
fn header_of(record: &iris2005::Record, notes: &mut Written) -> iris2005::Record {
    let polar = record.is_polar();
    let mut properties = record.properties;
    let allowed = 0xF | if polar { Properties::POLAR_ONLY } else { 0x30 };
    notes.limit("image properties", &mut properties, Properties(record.properties.0 & allowed));
    let (horizontal, vertical) = known_orientation(properties.orientation(), notes);
    properties.set_orientation(horizontal, vertical);
    iris2005::Record {
        device_id: record.device_id,
        device_unique_id: record.device_unique_id,
        iris_diameter: record.iris_diameter,
        properties,
        transformation: if polar { Transformation::STANDARD } else { Transformation::UNDEFINED },
        ..iris2005::Record::rectilinear()
    }
}

/// The images in one image format, since a 2005 record has one for all.
fn alike(pictures: &[Picture<'_>], notes: &mut Written) -> Result<Vec<CodedImage>, Error> {
    let coded =
        pictures.iter().map(|&picture| images::fit(picture, Format::Iris2005, notes)).collect::<Result<Vec<_>, _>>()?;
    let kind = |image: &CodedImage| {
        let family = Family::of(image.codec);
        (family, image.color, image.bits, (family == Family::Raw).then_some((image.width, image.height)))
    };
    if coded.windows(2).all(|pair| kind(&pair[0]) == kind(&pair[1])) {
        return Ok(coded);
    }
    let (color, deep) = (coded.iter().any(|image| image.color), coded.iter().any(|image| image.bits > 8));
    let widen = |pixels: DynamicImage| -> DynamicImage {
        match (color, deep) {
            (false, false) => pixels,
            (false, true) => pixels.into_luma16().into(),
            (true, false) => pixels.into_rgb8().into(),
            (true, true) => pixels.into_rgb16().into(),
        }
    };
    pictures.iter().map(|picture| images::recode(&widen(picture.decode()?), notes)).collect()
}

fn downgrade(iris: &Representation, notes: &mut Written) -> Result<iris2005::Record, Error> {
    for (present, field) in [
        (iris.capture_time != CaptureTime::UNKNOWN, "capture time"),
        (iris.technology.0 != 0, "device technology"),
        (iris.device_vendor != 0, "device vendor"),
        (iris.quality.iter().any(|block| block.vendor != 0), "quality algorithm"),
        (iris.quality.len() > 1, "further quality scores"),
        (!matches!(iris.image_type, ImageType::UNCROPPED | ImageType::VGA), "image type"),
        (iris.compression != Compression::UNDEFINED, "compression history"),
        (iris.range != 0, "range"),
        (iris.center_x != [0; 2] || iris.center_y != [0; 2], "iris center"),
    ] {
        notes.lose_if(present, field, Written::NO_FIELD);
    }
    let mut record = iris2005::Record::rectilinear();
    record.device_id = iris.device_type;
    record.iris_diameter = if iris.diameter.contains(&0) { 0 } else { iris.diameter[0].midpoint(iris.diameter[1]) };
    record.properties.set_orientation(iris.horizontal, iris.vertical);
    let image = record.add(iris.eye, images::fit(iris.picture(), Format::Iris2005, notes)?)?;
    image.quality = iris.quality.first().map_or(Image::NO_QUALITY, |block| block.score);
    let uncertainty =
        (iris.roll_uncertainty != UNDEFINED_ANGLE).then(|| f64::from(iris.roll_uncertainty) * 180.0 / 65535.0);
    image.set_rotation(iris.roll_degrees().unwrap_or(f64::NAN), uncertainty.unwrap_or(f64::NAN));
    Ok(record)
}

fn write_2011(old: &[iris2005::Record], mut irises: Vec<Representation>, mut notes: Written) -> Result<Written, Error> {
    for iris in &mut irises {
        mend(iris, &mut notes)?;
    }
    for record in old {
        if record.is_polar() {
            return Err(Error::cannot_hold(Format::Iris2011, "it has no polar image type"));
        }
        notes.lose_if(record.device_id != 0, "device id", "it needs a registered vendor beside it");
        notes.lose_if(record.device_unique_id != [0; 16], "device unique id", Written::NO_FIELD);
        notes.lose_if(
            record.iris_diameter != 0,
            "iris diameter",
            "it is only an expectation, and the format wants bounds",
        );
        notes.lose_if(record.properties.scan_type().0 != 0, "scan type", Written::NO_FIELD);
        for (eye, image) in record.eyes.iter().flat_map(|eye| eye.images.iter().map(|image| (eye.eye, image))) {
            irises.push(upgrade(record, eye, image, &mut notes)?);
        }
    }
    Ok(Written { bytes: iris2011::Record::new(irises).to_bytes()?, ..notes })
}

/// The image in gray, and whether it has been through lossy coding.
fn gray(picture: Picture<'_>, notes: &mut Written) -> Result<(CodedImage, bool), Error> {
    let source = picture.to_coded()?;
    let lossy = source.codec.is_lossy();
    if !source.color {
        return Ok((images::fit(picture, Format::Iris2011, notes)?, lossy));
    }
    notes.lose("color", "the format holds only gray");
    let pixels = picture.decode()?;
    let pixels: DynamicImage = if source.bits > 8 { pixels.into_luma16().into() } else { pixels.into_luma8().into() };
    Ok((images::recode(&pixels, notes)?, lossy))
}

fn upgrade(record: &iris2005::Record, eye: Eye, image: &Image, notes: &mut Written) -> Result<Representation, Error> {
    let (coded, lossy) = gray(record.picture(eye, &image.data), notes)?;
    let kind = if (coded.width, coded.height) == (640, 480) { ImageType::VGA } else { ImageType::UNCROPPED };
    let mut iris = Representation::new(known(eye, notes), kind, coded)?;
    iris.compression = if lossy { Compression::LOSSY } else { Compression::UNDEFINED };
    (iris.horizontal, iris.vertical) = known_orientation(record.properties.orientation(), notes);
    notes.lose_if(image.quality <= 100, "quality", "a score needs a registered algorithm beside it");
    if let Some(degrees) = image.rotation_degrees() {
        let known = image.rotation_uncertainty != UNDEFINED_ANGLE;
        iris.set_roll(degrees, if known { f64::from(image.rotation_uncertainty) * 180.0 / 65536.0 } else { f64::NAN });
    }
    Ok(iris)
}

fn mend(iris: &mut Representation, notes: &mut Written) -> Result<(), Error> {
    let (coded, lossy) = gray(iris.picture(), notes)?;
    iris.set_image(coded)?;
    notes.keep_if(iris.compression.name().is_some(), "compression history", &mut iris.compression);
    if lossy {
        iris.compression = Compression::LOSSY;
    }
    let time = iris.capture_time.sound();
    notes.limit("capture time", &mut iris.capture_time, time);
    notes.keep_if(iris.technology.name().is_some(), "device technology", &mut iris.technology);
    notes.lose_if(!iris.quality.iter().all(|block| block.has_valid_score()), "quality", Written::NO_CODE);
    iris.quality.retain(|block| block.has_valid_score());
    iris.eye = known(iris.eye, notes);
    (iris.horizontal, iris.vertical) = known_orientation((iris.horizontal, iris.vertical), notes);
    if iris.image_type.name().is_none() || iris.image_type == ImageType::VGA && (iris.width, iris.height) != (640, 480)
    {
        notes.limit("image type", &mut iris.image_type, ImageType::UNCROPPED);
    }
    Ok(())
}
