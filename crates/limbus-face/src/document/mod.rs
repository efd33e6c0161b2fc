//! The `[face.document]` table of a profile: an issuer's photo rules, in the issuer's own terms.

mod backdrop;
mod head;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use limbus_quality::Limit;
use serde::{Deserialize, Serialize};

pub(crate) use self::backdrop::Backdrop;
pub(crate) use self::head::{Head, Shares};

pub(crate) const MM_PER_INCH: f64 = 25.4;
/// C.3.
const LEAST_DPI: u32 = 300;
const PRINT_SIDES_MM: (f64, f64) = (15.0, 150.0);
const MOST_FILE_PIXELS: u32 = 16_000;

/// What an issuer asks of a photo. `docs/documents.md` explains each key.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Document {
    /// By language code.
    title: BTreeMap<String, String>,
    /// Where the rules are published.
    pub source: String,
    /// When they were read.
    pub date: String,
    /// Which of them were not read at the source.
    pub second_hand: Option<String>,
    #[serde(default)]
    pub(crate) background: Vec<Backdrop>,
    #[serde(default = "allowed")]
    pub(crate) glasses: bool,
    #[serde(default)]
    pub(crate) smile: bool,
    pub print: Option<PrintRules>,
    pub file: Option<FileRules>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) ages: Vec<AgeBand>,
}

fn allowed() -> bool {
    true
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PrintRules {
    /// Width and height.
    pub size_mm: [f64; 2],
    #[serde(default = "least_dpi")]
    pub min_dpi: u32,
    pub(crate) head: Option<Head>,
}

fn least_dpi() -> u32 {
    LEAST_DPI
}

/// The digital photo, which is a JPEG.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FileRules {
    /// Width and height. Unless the photo is uncropped, they give its shape too.
    pub min_pixels: Option<[u32; 2]>,
    pub max_pixels: Option<[u32; 2]>,
    pub min_bytes: Option<u32>,
    pub max_bytes: Option<u32>,
    /// The samples' size over the file's.
    pub max_compression: Option<f64>,
    /// The issuer wants the whole picture, and crops it itself.
    pub uncropped: bool,
    /// In place of the document's.
    pub(crate) background: Option<Vec<Backdrop>>,
    /// Without one, the head lies as it does in the print.
    pub(crate) head: Option<Head>,
}

/// What is eased under an age.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct AgeBand {
    pub under: u8,
    /// In the unit of the print's head, or else of the file's.
    pub head_height: Option<Limit>,
    #[serde(default)]
    pub waive: Vec<Waiver>,
}

/// A check that only warns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Waiver {
    EyesOpen,
    Gaze,
    MouthClosed,
    Expression,
    RaisedBrows,
    Yaw,
    Pitch,
    Roll,
    Shoulders,
}

/// Which of a document's photos is being made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    Print,
    File,
    /// Neither: the shape and the head's place are those of the profile's own crop and limits.
    Other,
}

/// What a document adds to the rules of a crop.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Issued {
    pub form: Option<Form>,
    pub head: Shares,
    /// The frame is the very photo that will be handed in.
    pub finished: bool,
}

impl Document {
    /// The document's name in the language with this code, or else in English, or else in any.
    pub fn title(&self, language: &str) -> &str {
        let title = self.title.get(language).or(self.title.get("en")).or(self.title.values().next());
        title.map_or("", String::as_str)
    }

    /// Whether a child's age changes the rules.
    pub fn has_age_bands(&self) -> bool {
        !self.ages.is_empty()
    }

    /// The head's rules in a form, with the size that their numbers refer to.
    pub(crate) fn head(&self, form: Form) -> Option<(&Head, [f64; 2])> {
        let of_print = self.print.as_ref().and_then(|print| Some((print.head.as_ref()?, print.size_mm)));
        let of_file = self.file.as_ref().and_then(|file| Some((file.head.as_ref()?, file.nominal_size()?)));
        if form == Form::File { of_file.or(of_print) } else { of_print.or(of_file) }
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        require(!self.title.is_empty(), "title", "needs a name, such as { en = \"Passport\" }")?;
        require(self.print.is_some() || self.file.is_some(), "print", "or face.document.file is needed")?;
        self.print.iter().try_for_each(PrintRules::check)?;
        self.file.iter().try_for_each(FileRules::check)?;
        for limit in self.ages.iter().filter_map(|band| band.head_height) {
            let (head, size) =
                self.head(Form::Print).ok_or("face.document.ages gives a head_height, but no head has a unit")?;
            head.of_height(limit).check("ages", size)?;
        }
        Ok(())
    }
}

fn require(holds: bool, key: &str, cause: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(format!("face.document.{key} {cause}")) }
}

fn is_portrait_shape([width, height]: [f64; 2]) -> bool {
    (0.5..=2.0).contains(&(height / width))
}

impl PrintRules {
    fn check(&self) -> Result<(), String> {
        let (least, most) = PRINT_SIDES_MM;
        let sound = self.size_mm.iter().all(|side| (least..=most).contains(side)) && is_portrait_shape(self.size_mm);
        let cause = format!("takes a width and a height of {least} to {most} mm, neither over twice the other");
        require(sound, "print.size_mm", &cause)?;
        require((LEAST_DPI..=4 * LEAST_DPI).contains(&self.min_dpi), "print.min_dpi", "must be 300 to 1200")?;
        let Some(head) = &self.head else { return Ok(()) };
        require(head.unit != head::Unit::Px, "print.head.unit", "must be \"mm\" or \"percent\"")?;
        head.check("print.head", self.size_mm)
    }
}

impl FileRules {
    /// The size that a head's pixels refer to.
    pub(crate) fn nominal_size(&self) -> Option<[f64; 2]> {
        self.min_pixels.or(self.max_pixels).map(|size| size.map(f64::from))
    }

    /// The least and the most bytes for a picture of this many pixels.
    pub fn byte_range(&self, width: u32, height: u32) -> (Option<u32>, Option<u32>) {
        let by_ratio =
            self.max_compression.map(|ratio| (3.0 * f64::from(width) * f64::from(height) / ratio).ceil() as u32);
        (self.min_bytes.max(by_ratio), self.max_bytes)
    }

    fn check(&self) -> Result<(), String> {
        for (key, size) in [("file.min_pixels", self.min_pixels), ("file.max_pixels", self.max_pixels)] {
            let sound =
                |size: [u32; 2]| size[0].max(size[1]) <= MOST_FILE_PIXELS && is_portrait_shape(size.map(f64::from));
            let cause = format!("takes a width and a height of up to {MOST_FILE_PIXELS}, neither over twice the other");
            require(size.is_none_or(sound), key, &cause)?;
        }
        if let (Some(least), Some(most)) = (self.min_pixels, self.max_pixels) {
            require(least[0] <= most[0] && least[1] <= most[1], "file.min_pixels", "is above max_pixels")?;
            let height = f64::from(most[0]) * f64::from(least[1]) / f64::from(least[0]);
            let same_shape = self.uncropped || height.round() == f64::from(most[1]);
            require(same_shape, "file.max_pixels", "must have the shape of min_pixels")?;
        }
        require(self.max_compression.is_none_or(|ratio| ratio >= 2.0), "file.max_compression", "must be at least 2")?;
        let [width, height] = self.min_pixels.unwrap_or_default();
        let (least, most) = self.byte_range(width, height);
        let leaves_room = most.is_none_or(|most| least.unwrap_or(0) < most);
        require(leaves_room, "file.max_bytes", "must be above what min_bytes and max_compression ask for")?;
        let Some(head) = &self.head else { return Ok(()) };
        require(head.unit != head::Unit::Mm, "file.head.unit", "must be \"px\" or \"percent\"")?;
        head.check("file.head", self.nominal_size().ok_or("face.document.file.head needs min_pixels")?)
    }
}
