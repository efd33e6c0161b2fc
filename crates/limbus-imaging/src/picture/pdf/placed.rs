//! Which pictures a page draws, and where.

use hayro_syntax::content::TypedIter;
use hayro_syntax::content::ops::TypedInstruction;
use hayro_syntax::object::{Dict, Name, Stream};
use hayro_syntax::page::{Page, Resources};
use image::metadata::Orientation;

use super::unsupported;
use crate::{ImageError, MAX_PIXELS};

/// Forms draw forms, and can draw themselves.
const MOST_DEPTH: usize = 8;
const MOST_DRAWINGS: usize = 1000;

/// As in ISO 32000-1, 8.3.4.
type Matrix = [f64; 6];

pub(super) struct Placed<'a> {
    pub stream: Stream<'a>,
    pub size: (u32, u32),
    /// From the unit square to the page as it is shown, with y down.
    matrix: Matrix,
}

pub(super) fn on_page<'a>(page: &Page<'a>) -> Result<Vec<Placed<'a>>, ImageError> {
    let mut walk = Walk { found: Vec::new(), drawings: 0 };
    walk.content(page.typed_operations(), page.resources(), page.initial_transform(true).as_coeffs(), 0)?;
    // One picture can be drawn many times, and each time is decoded.
    if walk.found.len() > 1 && walk.found.iter().map(Placed::pixels).fold(0, u64::saturating_add) > MAX_PIXELS {
        return Err(unsupported(format_args!("a page's pictures have over {} megapixels", MAX_PIXELS / 1_000_000)));
    }
    Ok(walk.found)
}

struct Walk<'a> {
    found: Vec<Placed<'a>>,
    drawings: usize,
}

impl<'a> Walk<'a> {
    fn content(
        &mut self,
        mut content: TypedIter<'_>,
        resources: &Resources<'a>,
        mut matrix: Matrix,
        depth: usize,
    ) -> Result<(), ImageError> {
        let mut saved = Vec::new();
        while let Some(instruction) = content.next() {
            match instruction {
                TypedInstruction::SaveState(_) => saved.push(matrix),
                TypedInstruction::RestoreState(_) => matrix = saved.pop().unwrap_or(matrix),
                TypedInstruction::Transform(by) => {
                    matrix = within(matrix, [by.0, by.1, by.2, by.3, by.4, by.5].map(|number| number.as_f64()));
                }
                TypedInstruction::XObject(name) => {
                    if let Some(stream) = resources.get_x_object(name.0) {
                        self.draw(stream, resources, matrix, depth)?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn draw(
        &mut self,
        stream: Stream<'a>,
        outer: &Resources<'a>,
        matrix: Matrix,
        depth: usize,
    ) -> Result<(), ImageError> {
        self.drawings += 1;
        if self.drawings > MOST_DRAWINGS || depth > MOST_DEPTH {
            return Err(unsupported("its page is too intricate to be a scan; save the photo as JPEG"));
        }
        let keys = stream.dict();
        match keys.get::<Name<'_>>("Subtype").as_ref().map(Name::as_str) {
            Some("Image") => {
                let size = (keys.get("Width").unwrap_or(0), keys.get("Height").unwrap_or(0));
                self.found.push(Placed { stream, size, matrix });
            }
            Some("Form") => {
                let own = keys.get::<Dict<'_>>("Resources").map(Resources::new);
                let matrix = keys.get::<Matrix>("Matrix").map_or(matrix, |inner| within(matrix, inner));
                let content = stream.decoded().unwrap_or_default();
                self.content(TypedIter::new(&content), own.as_ref().unwrap_or(outer), matrix, depth + 1)?;
            }
            _ => {}
        }
        Ok(())
    }
}

fn within([a, b, c, d, e, f]: Matrix, inner: Matrix) -> Matrix {
    let turned = |at: usize| (a * inner[at] + c * inner[at + 1], b * inner[at] + d * inner[at + 1]);
    let (across, up, shift) = (turned(0), turned(2), turned(4));
    [across.0, across.1, up.0, up.1, shift.0 + e, shift.1 + f]
}

impl Placed<'_> {
    pub(super) fn pixels(&self) -> u64 {
        u64::from(self.size.0) * u64::from(self.size.1)
    }

    /// Whether it shows through a mask of one bit, as the text layer of a compact scan does.
    pub(super) fn is_stencil(&self) -> bool {
        let keys = self.stream.dict();
        let is_one_bit = |mask: Stream<'_>| mask.dict().get::<u8>("BitsPerComponent") == Some(1);
        keys.get("ImageMask") == Some(true)
            || keys.get::<Stream<'_>>("Mask").is_some()
            || keys.get("SMask").is_some_and(is_one_bit)
    }

    /// The nearest quarter turn or flip. The picture's first row lies at the top of the unit square.
    pub(super) fn orientation(&self) -> Orientation {
        let [a, b, c, d, ..] = self.matrix;
        match (a.abs() >= b.abs(), a > 0.0, d < 0.0, b > 0.0, c > 0.0) {
            (true, true, true, ..) => Orientation::NoTransforms,
            (true, true, false, ..) => Orientation::FlipVertical,
            (true, false, true, ..) => Orientation::FlipHorizontal,
            (true, false, false, ..) => Orientation::Rotate180,
            (false, .., true, true) => Orientation::Rotate90,
            (false, .., true, false) => Orientation::Rotate90FlipH,
            (false, .., false, true) => Orientation::Rotate270FlipH,
            (false, .., false, false) => Orientation::Rotate270,
        }
    }

    /// The top left and the bottom right corner, in points.
    pub(super) fn bounds(&self) -> [[f64; 2]; 2] {
        let [a, b, c, d, e, f] = self.matrix;
        [f64::min, f64::max].map(|end| [e + end(a, 0.0) + end(c, 0.0), f + end(b, 0.0) + end(d, 0.0)])
    }

    pub(super) fn pixels_per_point(&self) -> f64 {
        let [a, b, c, d, ..] = self.matrix;
        (f64::from(self.size.0) / a.hypot(b)).min(f64::from(self.size.1) / c.hypot(d))
    }
}
