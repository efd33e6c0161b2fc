//! HEIC and AVIF, through the system's libheif. Their codecs are not ours to ship.

#[allow(unsafe_code)]
mod libheif;

use std::sync::OnceLock;

use moxcms::ColorProfile;

use self::libheif::{Failure, Libheif};
use super::color;
use super::stored::{Samples, Stored};
use crate::ImageError;
use crate::error::check_size;

const LIBRARY_FILES: &[&str] = &["libheif.so.1", "libheif.1.dylib", "heif.dll", "libheif.dll"];

/// Code points of ITU-T H.273.
const BT_2020_PRIMARIES: i32 = 9;
const DISPLAY_P3_PRIMARIES: i32 = 12;
const HDR_TRANSFERS: [i32; 2] = [16, 18];

pub(super) fn decode(bytes: &[u8], name: &'static str) -> Result<Stored, ImageError> {
    static LIBRARY: OnceLock<Option<Libheif>> = OnceLock::new();
    decode_with(LIBRARY.get_or_init(|| Libheif::load(LIBRARY_FILES)).as_ref(), bytes, name)
}

/// The library applies the container's turn and crop. EXIF's turn only repeats it.
fn decode_with(library: Option<&Libheif>, bytes: &[u8], name: &'static str) -> Result<Stored, ImageError> {
    let library = library.ok_or(ImageError::MissingLibrary { format: name, package: "libheif1" })?;
    let explain = |failure| explain(failure, name);
    let picture = library.open(bytes).map_err(explain)?;
    let (width, height) = picture.size();
    check_size(name, width, height)?;
    let profile = match (picture.icc_profile(), picture.primaries_and_transfer()) {
        (_, Some((_, transfer))) if HDR_TRANSFERS.contains(&transfer) => {
            return Err(ImageError::unsupported(name, "it is an HDR picture; have the camera save it as JPEG"));
        }
        (Some(icc), _) => color::read_profile(&icc),
        (_, Some((DISPLAY_P3_PRIMARIES, _))) => Some(ColorProfile::new_display_p3()),
        (_, Some((BT_2020_PRIMARIES, _))) => Some(ColorProfile::new_bt2020()),
        _ => None,
    };
    Ok(Stored { profile, ..Stored::plain(Samples::Light(picture.decode().map_err(explain)?), true) })
}

fn explain(failure: Failure, name: &'static str) -> ImageError {
    match failure {
        Failure::Truncated => ImageError::Truncated(name),
        Failure::NoCodec => {
            let package = if name == "AVIF" { "libheif-plugin-dav1d" } else { "libheif-plugin-libde265" };
            ImageError::MissingLibrary { format: name, package }
        }
        Failure::Unsupported(cause) => ImageError::unsupported(name, format_args!("{cause}; save it as JPEG")),
        // An old libheif calls the files of new phones invalid.
        Failure::Invalid(cause) => ImageError::damaged(name, format_args!("{cause} (or it needs a newer libheif)")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_library_names_its_package() {
        let missing = Libheif::load(&["libheif-absent.so"]);
        let message = decode_with(missing.as_ref(), b"", "HEIC").err().unwrap().to_string();
        let remedy = if cfg!(windows) { "heif.dll" } else { "install the package libheif1" };
        assert!(message.contains("HEIC") && message.contains(remedy), "{message}");
    }
}
