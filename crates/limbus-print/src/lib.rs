//! The photos that a person takes away: print sheets at true size, and the digital file that an issuer asks for.
//!
//! Each has its own shape and head size, so it is cut from the [`Original`] and judged anew. A [`Sheet`] lays out copies
//! of a portrait, with cut marks, as PDF or PNG.
//!
//! ```
//! use limbus_print::{Paper, PhotoSize, Sheet};
//!
//! let portrait = image::DynamicImage::new_rgb8(700, 900);
//! let sheet = Sheet::new(&portrait, PhotoSize::Mm35x45, Paper::In4x6)?;
//! assert_eq!(sheet.copies(), 6);
//! assert!(sheet.pdf().starts_with(b"%PDF"));
//! # Ok::<(), limbus_print::PrintError>(())
//! ```

mod digital;
mod layout;
mod margin;
mod original;
mod paper;
mod pdf;
mod print_size;
mod raster;
mod spool;
#[cfg(test)]
mod tests;

use std::fmt;

pub use digital::DigitalPhoto;
use image::DynamicImage;
use layout::{Area, Layout};
use limbus_store::Receipt;
pub use original::{Made, Original, Print};
pub use paper::Paper;
pub use print_size::{PhotoSize, PrintSize};
pub use spool::printers;

/// The least resolution for a print (19794-5:2011 C.3).
pub const MIN_DPI: u32 = 300;
pub const MAX_DPI: u32 = 1200;

const MM_PER_INCH: f64 = 25.4;
const PREVIEW_DPI: u32 = 60;

/// The share of a portrait's width or height that may be trimmed to fit the print. More could cut into the head.
const MAX_TRIM: f64 = 0.05;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PrintError {
    #[error("a portrait of {width}x{height} pixels does not have the shape of a {size} print")]
    WrongShape { width: u32, height: u32, size: PhotoSize },
    #[error("{paper} paper holds 1 to {most} copies of this size, not {asked}")]
    Copies { paper: Paper, most: usize, asked: usize },
    #[error("the resolution must be from {MIN_DPI} to {MAX_DPI} dpi, not {0}")]
    Resolution(u32),
    #[error("the sheet could not be encoded: {0}")]
    Encoding(String),
    #[error("a {size} print does not fit on {paper} paper")]
    TooLarge { size: PrintSize, paper: Paper },
    #[error("a portrait of {width}x{height} pixels does not have the shape of a {size} print")]
    WrongShapeForOtherSize { width: u32, height: u32, size: PrintSize },
    #[error("printing needs the CUPS command `lp`, which could not be run: {0}")]
    NoCups(std::io::Error),
    #[error("{0}")]
    Refused(String),
}

// Callers rely on these, which `io::Error` would take away. An error is only ever read.
impl std::panic::UnwindSafe for PrintError {}
impl std::panic::RefUnwindSafe for PrintError {}

/// One page of prints.
pub struct Sheet<'a> {
    portrait: &'a DynamicImage,
    layout: Layout,
    receipt: Option<Receipt>,
}

impl<'a> Sheet<'a> {
    /// As many copies as fit. The portrait is never stretched: up to 5 % of it is trimmed, evenly from both sides, and
    /// one that is further from the print's shape is refused.
    pub fn new(portrait: &'a DynamicImage, size: PhotoSize, paper: Paper) -> Result<Self, PrintError> {
        Self::of_any_size(portrait, PrintSize::Usual(size), paper)
    }

    /// As [`new`](Self::new).
    pub fn of_any_size(portrait: &'a DynamicImage, size: PrintSize, paper: Paper) -> Result<Self, PrintError> {
        let (width, height) = (portrait.width(), portrait.height());
        if !size.fits(width, height) {
            return Err(match size {
                PrintSize::Usual(size) => PrintError::WrongShape { width, height, size },
                _ => PrintError::WrongShapeForOtherSize { width, height, size },
            });
        }
        let layout = Layout::full(size, paper);
        if layout.copies == 0 {
            Err(PrintError::TooLarge { size, paper })
        } else {
            Ok(Self { portrait, layout, receipt: None })
        }
    }

    pub fn with_copies(self, copies: usize) -> Result<Self, PrintError> {
        let Layout { size, paper, copies: _ } = self.layout;
        let most = Layout::full(size, paper).copies;
        if !(1..=most).contains(&copies) {
            return Err(PrintError::Copies { paper, most, asked: copies });
        }
        Ok(Self { layout: Layout { size, paper, copies }, ..self })
    }

    /// Prints the code in the margin, as digits and, where there is room, as a QR code.
    #[must_use]
    pub fn with_receipt(self, receipt: Receipt) -> Self {
        Self { receipt: Some(receipt), ..self }
    }

    /// All that is black.
    fn marks(&self) -> Vec<Area> {
        let code = self.receipt.into_iter().flat_map(|receipt| margin::receipt(&self.layout, receipt));
        self.layout.marks().into_iter().chain(code).collect()
    }

    /// The page at a screen's resolution.
    pub fn preview(&self) -> Result<DynamicImage, PrintError> {
        let png = raster::write_png(self, PREVIEW_DPI).map_err(|error| PrintError::Encoding(error.to_string()))?;
        image::load_from_memory(&png).map_err(|error| PrintError::Encoding(error.to_string()))
    }

    pub fn copies(&self) -> usize {
        self.layout.copies
    }

    /// How many of the portrait's own pixels fall on an inch of the print. Below [`MIN_DPI`] it looks soft.
    pub fn portrait_dpi(&self) -> f64 {
        let [width, height] = self.layout.size.millimeters();
        (f64::from(self.portrait.width()) / width).min(f64::from(self.portrait.height()) / height) * MM_PER_INCH
    }

    /// Holds the portrait's pixels without loss, and asks the viewer to print without scaling.
    pub fn pdf(&self) -> Vec<u8> {
        pdf::write(self)
    }

    /// An sRGB picture of the whole page that records its resolution, from [`MIN_DPI`] to [`MAX_DPI`].
    pub fn png(&self, dpi: u32) -> Result<Vec<u8>, PrintError> {
        if !(MIN_DPI..=MAX_DPI).contains(&dpi) {
            return Err(PrintError::Resolution(dpi));
        }
        raster::write_png(self, dpi).map_err(|error| PrintError::Encoding(error.to_string()))
    }
}

/// Leaves the pixels out, so that no log can hold them.
impl fmt::Debug for Sheet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sheet").field("layout", &self.layout).finish_non_exhaustive()
    }
}
