//! Irises in the terms of the 2005 edition.

use image::DynamicImage;

use super::iris_codes::{known, known_orientation};
use super::{Written, images};
use crate::conformance::Family;
use crate::iris2005::{self, Image, Properties, Transformation, UNDEFINED_ANGLE};
use crate::iris2011::{Compression, ImageType, Representation};
use crate::{CaptureTime, CodedImage, Error, Eye, Format, Picture};

/// One conformant record with the images of the `wanted` eyes.
pub(super) fn merge(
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
        if image.rotation_uncertainty == 0 {
            notes.limit("rotation uncertainty", &mut image.rotation_uncertainty, UNDEFINED_ANGLE);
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
    pictures.iter().map(|picture| images::recode(&widen(picture.decode()?), Format::Iris2005, notes)).collect()
}

pub(super) fn downgrade(iris: &Representation, notes: &mut Written) -> Result<iris2005::Record, Error> {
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
