//! The records that a profile writes.

use std::collections::BTreeSet;
use std::path::Path;

use limbus_files::Existing;
use limbus_imaging::Side;
use limbus_imaging::codec::Codec;
use limbus_iris::polar::{self, Fill};
use limbus_records::Format;
use serde::{Deserialize, Serialize};

use super::{Fault, require};
use crate::Error;
use crate::folder::{REPORT_FILE, earlier_files};

/// In an iris file's name, makes one file for each eye.
const EYE_PLACEHOLDER: &str = "{eye}";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Records {
    pub face: FaceOutput,
    pub iris: IrisOutput,
    pub polar: PolarOutput,
    /// Quality blocks are written only under a registered vendor's id.
    pub quality: Option<QualityId>,
    /// The records are for MOSIP: they keep to what its reader opens, and a warning tells where they cannot.
    #[serde(default)]
    pub for_mosip: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct QualityId {
    pub vendor: u16,
    pub algorithm: u16,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FaceOutput {
    pub file: String,
    pub format: Format,
    /// What a `dg2` file holds: `face-2005` or `face-39794`.
    pub dg2_holds: Format,
    pub codec: Codec,
    /// The whole file's size at most. Zero sets no limit.
    pub max_bytes: usize,
    /// With the codec `jp2`, gives the face more of the bytes than its surroundings (19794-5 B.3.4, B.4.6).
    #[serde(default)]
    pub region_of_interest: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct IrisOutput {
    pub enabled: bool,
    /// `{eye}` in the name makes one file for each eye.
    pub file: String,
    pub format: Format,
    /// What a `dg4` file holds: `iris-2005` or `iris-39794`.
    #[serde(default = "first_iris_edition")]
    pub dg4_holds: Format,
    /// `jpeg-ls` stands for `jp2-lossless` in the editions that lack it.
    pub codec: Codec,
    pub image: IrisImage,
    /// How far a lossy codec compresses (A.1.6).
    pub max_ratio: f64,
    /// 8 or 16. A deeper camera's samples are cut to this, in polar records too.
    pub max_bits: u8,
}

fn first_iris_edition() -> Format {
    Format::Iris2005
}

impl FaceOutput {
    /// The format of the record itself, inside any data group.
    pub(crate) fn edition(&self) -> Format {
        if self.format == Format::Dg2 { self.dg2_holds } else { self.format }
    }
}

impl IrisOutput {
    /// The format of the record itself, inside any data group. Only the 2005 edition can hold JPEG.
    pub fn edition(&self) -> Format {
        match self.format {
            Format::Dg4 if self.codec == Codec::Jpeg => Format::Iris2005,
            Format::Dg4 => self.dg4_holds,
            format => format,
        }
    }

    /// The default codec is the one that 19794-6:2005 6.2.3 asks for, and a profile may change the format alone.
    pub(crate) fn codec_in_use(&self) -> Codec {
        let lacking = self.codec == Codec::JpegLs && !self.edition().codecs().contains(&self.codec);
        if lacking { Codec::Jp2Lossless } else { self.codec }
    }
}

/// The part of the frame that is stored. The names are those of the image types of 19794-6:2011.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum IrisImage {
    Uncropped,
    Vga,
    Cropped,
    Masked,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PolarOutput {
    pub enabled: bool,
    /// `{eye}` in the name makes one file for each eye.
    pub file: String,
    pub format: Format,
    pub codec: Codec,
    /// Columns and rows. `None` is 512 by 64, or without boundary extraction the least that 6.3.2.3 allows.
    pub size: Option<(u32, u32)>,
    pub boundary_extraction: bool,
    pub fill: Fill,
}

impl Records {
    /// Fails if an enrollment could not be written into this folder, before anyone is photographed for it.
    pub fn check_folder(&self, folder: &Path, existing: Existing) -> Result<(), Error> {
        if folder.exists() && !folder.is_dir() {
            let cause = std::io::ErrorKind::NotADirectory.into();
            return Err(limbus_files::FileError::Io { path: folder.to_owned(), cause }.into());
        }
        let names = self.file_names();
        Ok(names
            .iter()
            .chain(&earlier_files(folder, &names))
            .try_for_each(|name| existing.check(&folder.join(name)))?)
    }

    /// Every file that an enrollment can consist of.
    pub(crate) fn file_names(&self) -> Vec<String> {
        let mut names = vec![self.face.file.clone(), REPORT_FILE.into()];
        for (enabled, file) in [(self.iris.enabled, &self.iris.file), (self.polar.enabled, &self.polar.file)] {
            let of_eyes: BTreeSet<_> = [Side::Right, Side::Left].iter().map(|&side| eye_file(file, side)).collect();
            names.extend(of_eyes.into_iter().filter(|_| enabled));
        }
        names
    }

    pub(super) fn find_fault(&self) -> Result<(), Fault> {
        let Self { face, iris, polar, quality, .. } = self;
        let plain = "give a plain file name, of letters, digits, `.`, `-` and `_`";
        require(is_plain(&face.file), &["records", "face", "file"], plain)?;
        require(is_plain(&eye_file(&iris.file, Side::Left)), &["records", "iris", "file"], plain)?;
        require(is_plain(&eye_file(&polar.file, Side::Left)), &["records", "polar", "file"], plain)?;
        let names = self.file_names();
        let distinct = names.iter().map(|name| name.to_lowercase()).collect::<BTreeSet<_>>().len() == names.len();
        require(distinct, &["records"], "two of the enrollment's files have the same name")?;
        require(iris.enabled || polar.enabled, &["records", "iris", "enabled"], "the irises would go into no record")?;
        require(
            quality.is_none_or(|id| id.vendor != 0 && id.algorithm != 0),
            &["records", "quality"],
            "zero is no registered id",
        )?;
        require(
            (1.0..=200.0).contains(&iris.max_ratio),
            &["records", "iris", "max_ratio"],
            "max_ratio must be 1 to 200",
        )?;

        require([8, 16].contains(&iris.max_bits), &["records", "iris", "max_bits"], "max_bits must be 8 or 16")?;

        require(
            face.format.is_face(),
            &["records", "face", "format"],
            format!("{} is not a face format", face.format),
        )?;
        require(
            iris.format.is_iris(),
            &["records", "iris", "format"],
            format!("{} is not an iris format", iris.format),
        )?;
        let wrappable = matches!(face.dg2_holds, Format::Face2005 | Format::Face39794);
        require(wrappable, &["records", "face", "dg2_holds"], "DG2 holds face-2005 or face-39794")?;
        let wrappable = matches!(iris.dg4_holds, Format::Iris2005 | Format::Iris39794);
        require(wrappable, &["records", "iris", "dg4_holds"], "DG4 holds iris-2005 or iris-39794")?;
        let has_polar = matches!(polar.format, Format::Iris2005 | Format::Dg4);
        require(has_polar, &["records", "polar", "format"], "only iris-2005 and dg4 hold polar images")?;
        let maskable = iris.image != IrisImage::Masked || iris.edition() != Format::Iris2005;
        require(maskable, &["records", "iris", "image"], "only iris-2011 and iris-39794 hold masked images")?;
        let allows = |format: Format, codec, keys| format.check_codec(codec).map_err(|error| (keys, error.to_string()));
        allows(face.format, face.codec, &["records", "face", "codec"][..])?;
        allows(iris.edition(), iris.codec_in_use(), &["records", "iris", "codec"])?;
        allows(polar.format, polar.codec, &["records", "polar", "codec"])?;

        let lossless = polar.fill == Fill::None || !polar.codec.is_lossy();
        require(lossless, &["records", "polar", "codec"], "filled occlusions need a lossless codec (6.3.2.4)")?;
        let possible = |side: u32| (1..=polar::MAX_SIDE).contains(&side);
        let cause = format!("a side must be 1 to {} pixels", polar::MAX_SIDE);
        require(
            polar.size.is_none_or(|(width, height)| possible(width) && possible(height)),
            &["records", "polar", "size"],
            cause,
        )
    }
}

pub(crate) fn eye_file(pattern: &str, side: Side) -> String {
    pattern.replace(EYE_PLACEHOLDER, if side == Side::Right { "right" } else { "left" })
}

fn is_plain(name: &str) -> bool {
    (1..=64).contains(&name.len())
        && name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || ".-_".contains(letter))
}
