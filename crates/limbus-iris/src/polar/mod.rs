//! The polar transform of 19794-6:2005 6.3.2.
//!
//! Column `i` of a W by H image lies `i / W` of a turn counter-clockwise from six o'clock. Row `j` lies
//! `(j + 0.5) / H` of the way from the inner circle to the outer. What lies outside the source is 0.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod sample;

use std::borrow::Cow;
use std::f64::consts::{PI, TAU};

use image::{DynamicImage, ImageBuffer, Pixel};
use limbus_imaging::{Circle, Point};
use sample::{Sample, Spokes};

use crate::{Eye, Region, Roll};

/// Columns and rows of a polar image with boundary extraction, unless another size is asked for.
pub const DEFAULT_SIZE: (u32, u32) = (512, 64);
/// The longest side of a polar image: what a record's header can hold.
pub const MAX_SIDE: u32 = 65_535;
pub const MAX_PIXELS: u64 = 1 << 26;
/// Without boundary extraction, the outer circle is this much larger than it must be to hold the iris.
const ROOM: f64 = 1.05;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PolarError {
    #[error("a polar image of {0}x{1} is not possible: each side takes 1 to {MAX_SIDE} pixels, and both {MAX_PIXELS}")]
    Size(u32, u32),
    #[error("without boundary extraction this iris needs a polar image of at least {0}x{1} (19794-6:2005 6.3.2.3)")]
    TooCoarse(u32, u32),
    #[error("the circles must be finite, with the pupil inside the iris")]
    Circles,
    #[error("the iris lies outside the picture")]
    OutsidePicture,
    #[error("the roll angle is not a finite number")]
    Roll,
}

/// The reserved value that hidden parts of the iris get (6.3.2.4).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Fill {
    #[default]
    None,
    Zero,
    /// The greatest value of the sample type.
    Unit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PolarOptions {
    /// From pupil to limbus (6.3.2.2), or else from the pupil's center to a circle around the iris (6.3.2.3).
    pub boundary_extraction: bool,
    pub fill: Fill,
    /// Columns and rows. `None` is [`DEFAULT_SIZE`], or without boundary extraction the least that 6.3.2.3 allows.
    pub size: Option<(u32, u32)>,
    /// The source is flipped left to right, which is undone (6.3.2.6). A `Frame` never is.
    pub mirrored: bool,
    /// The source is flipped top to bottom, which is undone.
    pub flipped: bool,
    /// The source is interlaced: its odd rows are rebuilt from the even ones (6.3.2.5).
    pub interlaced: bool,
    /// The roll to take out, as seen in the source (6.3.2.8). `None` takes the eye's own, if it is known.
    pub roll: Option<Roll>,
}

impl Default for PolarOptions {
    fn default() -> Self {
        Self {
            boundary_extraction: true,
            fill: Fill::None,
            size: None,
            mirrored: false,
            flipped: false,
            interlaced: false,
            roll: None,
        }
    }
}

/// A polar image, with what a record's header may say of it. Its orientation is always the base one,
/// and its rotation angle always undefined.
#[derive(Clone)]
#[non_exhaustive]
pub struct PolarImage {
    pub image: DynamicImage,
    pub boundary_extracted: bool,
    /// Unless `None`, occlusions were processed: only they hold the reserved value, and coding must be lossless.
    pub fill: Fill,
    /// Present when roll was corrected.
    pub roll_uncertainty_degrees: Option<f64>,
}

/// The ring between two circles, with nothing detected or masked. Gray stays gray, and 16 bits stay 16 bits.
pub fn unwrap(
    image: &DynamicImage,
    pupil: Circle,
    iris: Circle,
    width: u32,
    height: u32,
) -> Result<DynamicImage, PolarError> {
    validate(image, pupil, iris, (width, height))?;
    Ok(resample(image, &Spokes::new(pupil, iris, (width, height), 0.0, 1.0), None))
}

/// All of 6.3.2, for an eye that was found in `image`.
pub fn transform(image: &DynamicImage, eye: &Eye, options: &PolarOptions) -> Result<PolarImage, PolarError> {
    let (inner, outer, size) = if options.boundary_extraction {
        (eye.pupil, eye.iris, options.size.unwrap_or(DEFAULT_SIZE))
    } else {
        let radius = ROOM * (eye.iris.r + eye.iris.center().distance(eye.pupil.center()));
        let least = ((PI * eye.iris.r).ceil() as u32, eye.iris.r.ceil() as u32);
        let size = options.size.unwrap_or(((PI * radius).ceil() as u32, radius.ceil() as u32));
        if size.0 < least.0 || size.1 < least.1 {
            return Err(PolarError::TooCoarse(least.0, least.1));
        }
        (Circle { r: 0.0, ..eye.pupil }, Circle { r: radius, ..eye.pupil }, size)
    };
    validate(image, inner, outer, size)?;

    let roll = options.roll.or(eye.roll);
    let start = roll.map_or(0.0, |roll| roll.degrees.to_radians()) + if options.flipped { PI } else { 0.0 };
    if !start.is_finite() {
        return Err(PolarError::Roll);
    }
    let spokes =
        Spokes::new(inner, outer, size, start % TAU, if options.mirrored == options.flipped { 1.0 } else { -1.0 });
    let source = if options.interlaced { Cow::Owned(deinterlaced(image)) } else { Cow::Borrowed(image) };
    let hidden = |point: Point| match eye.region(point) {
        Region::Outside | Region::Pupil => {
            !sample::covers(image.width(), image.height(), point)
                || eye.lids.clearance(point.x as f32, point.y as f32) < 0.0
        }
        region => region.is_occlusion(),
    };
    let filling = (options.fill != Fill::None).then_some(Filling { unit: options.fill == Fill::Unit, hidden: &hidden });
    Ok(PolarImage {
        image: resample(&source, &spokes, filling),
        boundary_extracted: options.boundary_extraction,
        fill: options.fill,
        roll_uncertainty_degrees: roll.map(|roll| roll.uncertainty_degrees),
    })
}

fn validate(image: &DynamicImage, inner: Circle, outer: Circle, (width, height): (u32, u32)) -> Result<(), PolarError> {
    let nearest = Point::new(outer.x.clamp(0.0, image.width().into()), outer.y.clamp(0.0, image.height().into()));
    let nested = inner.r >= 0.0 && inner.r < outer.r && inner.center().distance(outer.center()) < outer.r;
    if ![width, height].iter().all(|side| (1..=MAX_SIDE).contains(side))
        || u64::from(width) * u64::from(height) > MAX_PIXELS
    {
        Err(PolarError::Size(width, height))
    } else if !nested || !outer.r.is_finite() {
        Err(PolarError::Circles)
    } else if image.width() == 0 || image.height() == 0 || nearest.distance(outer.center()) > outer.r {
        Err(PolarError::OutsidePicture)
    } else {
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Filling<'a> {
    unit: bool,
    hidden: &'a dyn Fn(Point) -> bool,
}

/// Runs `$body` on the image as gray or RGB of 8 or 16 bits, whichever loses nothing but alpha.
macro_rules! on_samples {
    ($image:expr, |$buffer:ident| $body:expr) => {
        match $image {
            DynamicImage::ImageLuma8($buffer) => DynamicImage::from($body),
            DynamicImage::ImageLuma16($buffer) => DynamicImage::from($body),
            DynamicImage::ImageRgb8($buffer) => DynamicImage::from($body),
            DynamicImage::ImageRgb16($buffer) => DynamicImage::from($body),
            other => on_samples!(@convert other, $buffer, $body),
        }
    };
    (@convert $other:ident, $buffer:ident, $body:expr) => {
        match ($other.color().has_color(), $other.color().bytes_per_pixel() > $other.color().channel_count()) {
            (false, false) => { let $buffer = &$other.to_luma8(); DynamicImage::from($body) }
            (false, true) => { let $buffer = &$other.to_luma16(); DynamicImage::from($body) }
            (true, false) => { let $buffer = &$other.to_rgb8(); DynamicImage::from($body) }
            (true, true) => { let $buffer = &$other.to_rgb16(); DynamicImage::from($body) }
        }
    };
}
pub(crate) use on_samples;

fn resample(image: &DynamicImage, spokes: &Spokes, filling: Option<Filling>) -> DynamicImage {
    on_samples!(image, |source| filled(sample::bilinear(source, spokes), spokes, filling))
}

type Buffer<P> = ImageBuffer<P, Vec<<P as Pixel>::Subpixel>>;

/// Hidden samples get the reserved value, and others that happen to hold it move one level away.
fn filled<P: Pixel<Subpixel: Sample>>(mut polar: Buffer<P>, spokes: &Spokes, filling: Option<Filling>) -> Buffer<P> {
    let Some(Filling { unit, hidden }) = filling else { return polar };
    let (reserved, nearest) = if unit { (P::Subpixel::TOP, P::Subpixel::TOP - 1.0) } else { (0.0, 1.0) };
    let (reserved, nearest) = (P::Subpixel::rounded(reserved), P::Subpixel::rounded(nearest));
    for (column, row, pixel) in polar.enumerate_pixels_mut() {
        let hidden = hidden(spokes.point(column as usize, row as usize));
        pixel.apply(|value| {
            if hidden {
                reserved
            } else if value == reserved {
                nearest
            } else {
                value
            }
        });
    }
    polar
}

fn deinterlaced(image: &DynamicImage) -> DynamicImage {
    fn from_even_rows<P: Pixel<Subpixel: Sample>>(source: &Buffer<P>) -> Buffer<P> {
        ImageBuffer::from_fn(source.width(), source.height(), |x, y| {
            let above = y & !1;
            let below = if y + y % 2 < source.height() { y + y % 2 } else { above };
            source[(x, above)].map2(&source[(x, below)], |a, b| Sample::rounded((a.into() + b.into()) / 2.0))
        })
    }
    on_samples!(image, |source| from_even_rows(source))
}
