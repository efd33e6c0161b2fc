//! Irises in the terms of the 2011 edition, which 39794-6 shares.

use image::DynamicImage;
use limbus_imaging::codec;

use super::iris_codes::{known, known_orientation};
use super::{Written, images};
use crate::iris2005::{self, Image, UNDEFINED_ANGLE};
use crate::iris2011::{Compression, ImageType, Representation};
use crate::{CodedImage, Error, Eye, Format, Picture};

/// The `irises`, mended, and then those of the `old` records. `format` is the one that is to hold them.
pub(super) fn gather(
    old: &[iris2005::Record],
    mut irises: Vec<Representation>,
    format: Format,
    notes: &mut Written,
) -> Result<Vec<Representation>, Error> {
    for iris in &mut irises {
        mend(iris, notes)?;
    }
    for record in old {
        if record.is_polar() {
            return Err(Error::cannot_hold(format, "it has no polar image type"));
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
            irises.push(upgrade(record, eye, image, notes)?);
        }
    }
    Ok(irises)
}

/// The image in gray, and the history that its own coding forces, if it forces one.
fn gray(picture: Picture<'_>, notes: &mut Written) -> Result<(CodedImage, Option<Compression>), Error> {
    let source = picture.to_coded()?;
    let unknown = || codec::probe(&source.data).is_ok_and(|probe| probe.loss_unknown);
    let history = source.codec.is_lossy().then(|| if unknown() { Compression::UNDEFINED } else { Compression::LOSSY });
    if !source.color {
        return Ok((images::fit(picture, Format::Iris2011, notes)?, history));
    }
    notes.lose("color", "the format is written only in gray");
    let pixels = picture.decode()?;
    let pixels: DynamicImage = if source.bits > 8 { pixels.into_luma16().into() } else { pixels.into_luma8().into() };
    Ok((images::recode(&pixels, Format::Iris2011, notes)?, history))
}

fn upgrade(record: &iris2005::Record, eye: Eye, image: &Image, notes: &mut Written) -> Result<Representation, Error> {
    let (coded, history) = gray(record.picture(eye, &image.data), notes)?;
    let kind = if (coded.width, coded.height) == (640, 480) { ImageType::VGA } else { ImageType::UNCROPPED };
    let mut iris = Representation::new(known(eye, notes), kind, coded)?;
    iris.compression = history.unwrap_or_default();
    (iris.horizontal, iris.vertical) = known_orientation(record.properties.orientation(), notes);
    notes.lose_if(image.quality <= 100, "quality", "a score needs a registered algorithm beside it");
    if let Some(degrees) = image.rotation_degrees() {
        let known = image.rotation_uncertainty != UNDEFINED_ANGLE;
        iris.set_roll(degrees, if known { f64::from(image.rotation_uncertainty) * 180.0 / 65536.0 } else { f64::NAN });
    }
    Ok(iris)
}

fn mend(iris: &mut Representation, notes: &mut Written) -> Result<(), Error> {
    let (coded, history) = gray(iris.picture(), notes)?;
    iris.set_image(coded)?;
    notes.keep_if(iris.compression.name().is_some(), "compression history", &mut iris.compression);
    if let Some(history) =
        history.filter(|&history| iris.compression != history && iris.compression != Compression::LOSSY)
    {
        notes.change("compression history", "it now says what the image's own coding shows");
        iris.compression = history;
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
