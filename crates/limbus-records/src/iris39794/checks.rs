//! The structure is tested as it is read; this tests each image against its fields.

use super::netpbm::Netpbm;
use super::schema::{JP2_LOSSLESS, JP2_LOSSY, PGM, PNG, PPM};
use crate::conformance::{Family, Tester};
use crate::iris2011::{self, Compression, ImageType};
use crate::wire::{Field, Fields};

const BOUNDS: [(&str, &str); 3] = [
    ("irisCenterXSmallest", "irisCenterXLargest"),
    ("irisCenterYSmallest", "irisCenterYLargest"),
    ("irisDiameterSmallest", "irisDiameterLargest"),
];

/// What an image's own header says.
struct Samples {
    size: (i64, i64),
    channels: i64,
    bits: i64,
}

pub(crate) fn test(t: &mut Tester<'_>, fields: Fields<'_>) {
    for iris in fields.groups("eyeLabelCode") {
        let known = |code| u8::try_from(code).is_ok_and(|code| ImageType(code).name().is_some());
        t.holds("image-type", iris.get("irisImageKind"), known, "1, 2, 3 or 7");
        t.within("image-format", iris.get("imageDataFormat"), &[PGM..=JP2_LOSSY]);
        iris2011::test_bounds(t, iris, BOUNDS);
        let Some(data) = iris.get("irisImageData") else { continue };
        let samples = match iris.value("imageDataFormat") {
            Some(format @ (PGM | PPM)) => netpbm(t, data, format == PPM),
            _ => coded(t, iris, data),
        };
        let Some(Samples { size, channels, bits }) = samples else { continue };
        let expected = format_args!("{bits}, as in the image");
        t.holds("image-depth", iris.get("bitDepth"), |depth| depth == bits || depth == channels * bits, expected);
        iris2011::test_shape(t, iris.get("irisImageKind"), size);
    }
}

fn netpbm(t: &mut Tester<'_>, data: &Field, color: bool) -> Option<Samples> {
    let file = Netpbm::read(data.of(t.bytes)).filter(|file| file.color == color);
    let expected = if color { "a binary PPM" } else { "a binary PGM" };
    t.log.require("image-codec", data, file.is_some(), expected, "something else");
    let file = file?;
    let (expected, found) = (file.layout().size(), file.samples.len());
    t.log.require(
        "image-size",
        data,
        expected == found && found > 0,
        format_args!("{expected} bytes of samples"),
        found,
    );
    let size = (file.width.into(), file.height.into());
    Some(Samples { size, channels: if color { 3 } else { 1 }, bits: file.bits.into() })
}

fn coded(t: &mut Tester<'_>, iris: Fields<'_>, data: &Field) -> Option<Samples> {
    let format = iris.value("imageDataFormat");
    let family = match format {
        Some(PNG) => Some(Family::Png),
        Some(JP2_LOSSLESS | JP2_LOSSY) => Some(Family::Jpeg2000),
        _ => None,
    };
    let probe = t.image(data, family)?;
    if format == Some(JP2_LOSSLESS) {
        t.lossless(data, &probe);
    } else if !probe.lossless {
        // The field may be read as telling only of compression before this one.
        let admits = |code| code != i64::from(Compression::LOSSLESS.0);
        t.should("lossless-claim", iris.get("compressionHistoryCode"), admits, "2, as the coding loses detail");
    }
    let size = (probe.width.into(), probe.height.into());
    Some(Samples { size, channels: probe.components.into(), bits: probe.bits.into() })
}
