//! The iris records, rectilinear and polar.

use image::DynamicImage;
use limbus_imaging::{Circle, Frame, ImageError, OriginKind, Side};
use limbus_iris::polar::{self, Fill, PolarImage, PolarOptions};
use limbus_iris::{Eye, cutout};
use limbus_numbers::mean;
use limbus_records::iris2005::{self, Orientation};
use limbus_records::{Codec, CodedImage, Format, IRIS_COMPRESSION_RATIO, iris2011};

use super::{Expected, Packed, capture_time, quality_blocks};
use crate::profile::eye_file;
use crate::{Capture, Error, IrisImage, Records};

/// Table A.1 calls a quality up to this unacceptable.
const UNACCEPTABLE: u8 = 25;

/// One eye, in the sample layout that its record will have.
struct Shot<'a> {
    side: Side,
    frame: Frame,
    eye: Option<Eye>,
    capture: &'a Capture,
}

impl Shot<'_> {
    fn quality(&self) -> u8 {
        let assessment = &self.capture.assessment;
        if assessment.accepted() { assessment.score() } else { assessment.score().min(UNACCEPTABLE) }
    }

    /// The part of the frame to store, and the iris in it.
    fn cut(&self, part: IrisImage) -> Result<(DynamicImage, Option<Circle>), Error> {
        let cut = match part {
            IrisImage::Uncropped => return Ok((self.frame.image.clone(), self.eye.as_ref().map(|eye| eye.iris))),
            IrisImage::Vga => cutout::vga,
            IrisImage::Cropped => cutout::cropped,
            IrisImage::Masked => cutout::masked,
        };
        let eye =
            self.eye.as_ref().ok_or_else(|| Error::Pack("no iris was found to crop the picture around".into()))?;
        let cutout = cut(&self.frame, eye);
        Ok((cutout.image, Some(cutout.iris)))
    }
}

pub(super) fn pack(eyes: &[(Side, &Capture)], records: &Records, packed: &mut Packed) -> Result<(), Error> {
    let shots = in_one_layout(eyes, records);
    if records.iris.enabled {
        for (file, shots) in by_file(&shots, &records.iris.file) {
            rectilinear(&file, shots, records, packed)?;
        }
    }
    if records.polar.enabled {
        for (file, shots) in by_file(&shots, &records.polar.file) {
            unwrapped(&file, shots, records, packed)?;
        }
    }
    Ok(())
}

fn by_file<'a, 'b>(shots: &'a [Shot<'b>], pattern: &'a str) -> impl Iterator<Item = (String, &'a [Shot<'b>])> {
    let files = shots.chunk_by(|a, b| eye_file(pattern, a.side) == eye_file(pattern, b.side));
    files.map(|shots| (eye_file(pattern, shots[0].side), shots))
}

/// A record has one color space and one depth for both eyes. A gray picture that was saved as RGB is gray.
fn in_one_layout<'a>(eyes: &[(Side, &'a Capture)], records: &Records) -> Vec<Shot<'a>> {
    let shot = |&(side, capture): &(Side, &'a Capture)| match capture.judged.one_eye() {
        Some((frame, eye)) => Shot { side, frame, eye: Some(eye), capture },
        None => {
            let mut frame = Frame::clone(&capture.judged.frame);
            frame.image = capture.picture.clone();
            Shot { side, frame, eye: None, capture }
        }
    };
    let mut shots: Vec<_> = eyes.iter().map(shot).collect();
    let colorful = |frame: &Frame| frame.is_color() && frame.rgb().pixels().any(|pixel| pixel.0 != [pixel.0[0]; 3]);
    let gray_only = records.iris.enabled && records.iris.edition() != Format::Iris2005;
    let color = !gray_only && shots.iter().all(|shot| colorful(&shot.frame));
    let deep = records.iris.max_bits > 8 && shots.iter().all(|shot| shot.frame.image.as_flat_samples_u16().is_some());
    for Shot { frame: Frame { image, .. }, .. } in &mut shots {
        *image = match (color, deep, std::mem::take(image)) {
            (true, true, image) => image.into_rgb16().into(),
            (true, false, image) => image.into_rgb8().into(),
            (false, true, image) => image.into_luma16().into(),
            (false, false, image) => image.into_luma8().into(),
        };
    }
    shots
}

fn rectilinear(file: &str, shots: &[Shot<'_>], records: &Records, packed: &mut Packed) -> Result<(), Error> {
    let output = &records.iris;
    let (edition, codec) = (output.edition(), output.codec_in_use());
    let mut cuts = shots.iter().map(|shot| shot.cut(output.image)).collect::<Result<Vec<_>, _>>()?;
    if edition == Format::Iris2005 {
        fit_to_one_size(shots, &mut cuts);
    }
    let images = encode_all(cuts.iter().map(|(pixels, _)| pixels), edition, codec, output.max_ratio)?;
    if output.format == Format::Dg4 && edition != output.dg4_holds {
        packed.warn(file, format_args!("{} has no {codec}, so the file holds {edition}", output.dg4_holds));
    }
    if output.codec.is_lossy() && output.max_ratio > IRIS_COMPRESSION_RATIO {
        packed.warn(file, "the profile compresses irises by more than the 6:1 of A.1.6");
    }
    if edition == Format::Iris2005 && shots.iter().any(|shot| shot.frame.lossy) {
        packed.warn(file, "the source was compressed with loss, which this format cannot record");
    }

    let eyes = shots.iter().zip(images).zip(&cuts).map(|((shot, image), (_, iris))| (shot, image, *iris));
    let mut written = match (edition, output.format) {
        (Format::Iris2005, format) => edition_2005(eyes, shots)?.write_as(format)?,
        (_, Format::Dg4) => edition_2011(eyes, records)?.write_dg4(edition)?,
        (_, format) => edition_2011(eyes, records)?.write_as(format)?,
    };
    // The report holds these anyway.
    written.lost.retain(|note| !["device", "roll angle"].contains(&note.field));
    let exactly = !output.codec.is_lossy();
    packed.add(file, written, &cuts.iter().map(|(pixels, _)| Expected { pixels, exactly }).collect::<Vec<_>>())
}

/// The pictures of one record. A 2005 record has one codec for all, and codes without loss only as JPEG-LS (6.2.3).
fn encode_all<'a>(
    pictures: impl Iterator<Item = &'a DynamicImage> + Clone,
    edition: Format,
    codec: Codec,
    ratio: f64,
) -> Result<Vec<CodedImage>, Error> {
    let images = pictures.clone().map(|pixels| CodedImage::encode_within_ratio(pixels, codec, ratio));
    match images.collect::<Result<Vec<_>, _>>() {
        // A picture that is too smooth to need the ratio has come back without loss.
        Ok(images) if edition == Format::Iris2005 && images.iter().any(|image| image.codec != codec) => {
            encode_all(pictures, edition, Codec::JpegLs, ratio)
        }
        // The encoder gives up on noise, which it would only enlarge.
        Err(limbus_records::Error::Image(ImageError::Unencodable { .. })) if codec == Codec::JpegLs => {
            encode_all(pictures, edition, Codec::Raw, ratio)
        }
        images => Ok(images?),
    }
}

/// The 2005 header has one width and height. The smaller picture gets more of its frame, or else a border.
fn fit_to_one_size(shots: &[Shot<'_>], cuts: &mut [(DynamicImage, Option<Circle>)]) {
    let largest = |side: fn(&DynamicImage) -> u32| cuts.iter().map(|(pixels, _)| side(pixels)).max().unwrap_or(0);
    let (width, height) = (largest(DynamicImage::width), largest(DynamicImage::height));
    for (shot, cut) in shots.iter().zip(cuts) {
        if let Some(eye) = shot.eye.as_ref().filter(|_| (cut.0.width(), cut.0.height()) != (width, height)) {
            let fitted = cutout::fitted(&shot.frame, eye, width, height);
            let pixels = if cut.0.color().has_color() || !shot.frame.is_color() {
                fitted.image
            } else {
                fitted.image.grayscale()
            };
            *cut = (pixels, Some(fitted.iris));
        }
    }
}

fn edition_2005<'a>(
    eyes: impl Iterator<Item = (&'a Shot<'a>, CodedImage, Option<Circle>)>,
    shots: &[Shot<'_>],
) -> Result<iris2005::Record, Error> {
    let mut record = iris2005::Record::rectilinear();
    record.properties.set_orientation(Orientation::BASE, Orientation::BASE);
    name_the_camera(&mut record, shots);
    let mut diameters = Vec::new();
    for (shot, image, iris) in eyes {
        diameters.extend(iris.map(|iris| 2.0 * iris.r));
        let image = record.add(shot.side.into(), image)?;
        image.quality = shot.quality();
        if let Some(roll) = shot.eye.as_ref().and_then(|eye| eye.roll) {
            image.set_rotation(roll.degrees, roll.uncertainty_degrees);
        }
    }
    record.iris_diameter = mean(diameters).unwrap_or_default().round() as u16;
    Ok(record)
}

/// The header can name one camera only.
fn name_the_camera(record: &mut iris2005::Record, shots: &[Shot<'_>]) {
    let serial = shots.first().and_then(|shot| shot.frame.origin.serial.as_deref());
    if let Some(serial) = serial.filter(|_| shots.iter().all(|shot| shot.frame.origin.serial.as_deref() == serial)) {
        record.set_device_serial(serial);
    }
}

fn edition_2011<'a>(
    eyes: impl Iterator<Item = (&'a Shot<'a>, CodedImage, Option<Circle>)>,
    records: &Records,
) -> Result<iris2011::Record, Error> {
    let kind = match records.iris.image {
        IrisImage::Uncropped => iris2011::ImageType::UNCROPPED,
        IrisImage::Vga => iris2011::ImageType::VGA,
        IrisImage::Cropped => iris2011::ImageType::CROPPED,
        IrisImage::Masked => iris2011::ImageType::CROPPED_AND_MASKED,
    };
    let mut representations = Vec::new();
    for (shot, image, iris) in eyes {
        let mut eye = iris2011::Representation::new(shot.side.into(), kind, image)?;
        eye.capture_time = capture_time(shot.capture);
        eye.quality = quality_blocks(shot.quality(), records);
        (eye.horizontal, eye.vertical) = (Orientation::BASE, Orientation::BASE);
        if shot.frame.origin.kind == OriginKind::Camera {
            eye.technology = iris2011::Technology::CMOS_OR_CCD;
        }
        if shot.frame.lossy {
            eye.compression = iris2011::Compression::LOSSY;
        }
        if let Some(roll) = shot.eye.as_ref().and_then(|eye| eye.roll) {
            eye.set_roll(roll.degrees, roll.uncertainty_degrees);
        }
        if let Some(iris) = iris {
            // On real eyes, two people place a circle about this far apart.
            eye.set_iris(iris.center(), 2.0 * iris.r, 0.05 * iris.r);
        }
        representations.push(eye);
    }
    Ok(iris2011::Record::new(representations))
}

fn unwrapped(file: &str, shots: &[Shot<'_>], records: &Records, packed: &mut Packed) -> Result<(), Error> {
    let output = &records.polar;
    if shots.iter().any(|shot| shot.eye.is_none()) {
        packed.warn(file, "a picture in which no iris was found cannot be unwrapped, and is left out");
    }
    let found: Vec<_> = shots.iter().filter_map(|shot| Some((shot, shot.eye.as_ref()?))).collect();
    let transform = |size| {
        let mut options = PolarOptions::default();
        (options.boundary_extraction, options.fill, options.size) = (output.boundary_extraction, output.fill, size);
        let images = found.iter().map(|(shot, eye)| polar::transform(&shot.frame.image, eye, &options));
        images.collect::<Result<Vec<PolarImage>, _>>().map_err(|error| Error::Pack(format!("{file}: {error}")))
    };
    let mut images = transform(output.size)?;
    let sizes: Vec<_> = images.iter().map(|polar| (polar.image.width(), polar.image.height())).collect();
    if let [(right_width, right_height), (left_width, left_height)] = sizes[..]
        && sizes[0] != sizes[1]
    {
        images = transform(Some((right_width.max(left_width), right_height.max(left_height))))?;
    }
    let Some(first) = images.first() else { return Ok(()) };

    let fill = match first.fill {
        Fill::None => None,
        Fill::Zero => Some(iris2005::Fill::Zero),
        Fill::Unit => Some(iris2005::Fill::Maximum),
    };
    let mut record = iris2005::Record::polar(first.boundary_extracted, fill);
    name_the_camera(&mut record, shots);
    let pictures = images.iter().map(|polar| &polar.image);
    let coded = encode_all(pictures, Format::Iris2005, output.codec, records.iris.max_ratio)?;
    for (((shot, _), polar), coded) in found.iter().zip(&images).zip(coded) {
        let image = record.add(shot.side.into(), coded)?;
        image.quality = shot.quality();
        if let Some(degrees) = polar.roll_uncertainty_degrees {
            image.set_rotation_uncertainty(degrees);
        }
    }
    let exactly = !output.codec.is_lossy();
    let expected: Vec<_> = images.iter().map(|polar| Expected { pixels: &polar.image, exactly }).collect();
    packed.add(file, record.write_as(output.format)?, &expected)
}
