use std::fmt::Display;
use std::path::PathBuf;

use crate::names::legible_path;

/// The largest picture that is decoded. Phones make up to 200 megapixels.
pub const MAX_PIXELS: u64 = 250_000_000;
/// The largest picture file that is read: room for [`MAX_PIXELS`] of uncompressed RGBA.
pub const MAX_FILE_BYTES: u64 = 1 << 30;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ImageError {
    #[error("the file is empty")]
    Empty,
    #[error("not a picture in a known format (JPEG, HEIC, AVIF, PNG, PDF, BMP, TIFF, WebP, PGM, JPEG 2000 or JPEG-LS)")]
    UnknownFormat,
    #[error("{0} pictures cannot be read; save it as JPEG or PNG")]
    UnsupportedFormat(&'static str),
    #[error("the {0} data is truncated: it ends before the picture does")]
    Truncated(&'static str),
    #[error("the {format} data is damaged: {cause}")]
    Damaged { format: &'static str, cause: String },
    #[error("the picture is too large: {width}x{height} is over the limit of {} megapixels", MAX_PIXELS / 1_000_000)]
    TooLarge { width: u32, height: u32 },
    #[error("the file is too large: it is over the limit of {} MiB", MAX_FILE_BYTES >> 20)]
    FileTooLarge,
    #[error("{format} cannot hold this picture: {cause}")]
    Unencodable { format: &'static str, cause: String },
    #[error("the picture does not fit in {budget} bytes: as {format} it needs at least {needed}")]
    OverBudget { format: &'static str, budget: usize, needed: usize },
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// A sound file of a kind that is not read. The cause says what to do.
    #[error("this {format} file cannot be read: {cause}")]
    Unsupported { format: &'static str, cause: String },
    #[error("reading {format} needs a system library that is missing; {}", how_to_get(package))]
    MissingLibrary { format: &'static str, package: &'static str },
}

fn how_to_get(package: &str) -> String {
    if cfg!(windows) {
        return "put heif.dll and its codecs beside the program, or save the picture as JPEG".into();
    }
    format!("on Debian, install the package {package}")
}

impl ImageError {
    pub(crate) fn damaged(format: &'static str, cause: impl Display) -> Self {
        Self::Damaged { format, cause: cause.to_string().trim().to_owned() }
    }

    pub(crate) fn unsupported(format: &'static str, cause: impl Display) -> Self {
        Self::Unsupported { format, cause: cause.to_string() }
    }

    pub(crate) fn unencodable(format: &'static str, cause: impl Display) -> Self {
        Self::Unencodable { format, cause: cause.to_string() }
    }
}

/// Refuses a size before anything is allocated for it.
pub(crate) fn check_size(format: &'static str, width: u32, height: u32) -> Result<(), ImageError> {
    match u64::from(width) * u64::from(height) {
        0 => Err(ImageError::damaged(format, "the picture has no pixels")),
        1..=MAX_PIXELS => Ok(()),
        _ => Err(ImageError::TooLarge { width, height }),
    }
}

/// A picture file that could not be read.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", legible_path(path))]
#[non_exhaustive]
pub struct ReadError {
    pub path: PathBuf,
    pub cause: ImageError,
}
