//! Tests of an image against what its header claims.

use std::fmt;

use image::DynamicImage;
use limbus_imaging::codec::{self, Probe};

use super::tester::MAX_DECODED_PIXELS;
use super::{AssertionStatus, Severity, Tester};
use crate::face2011::LandmarkKind;
use crate::wire::stream::{self, END_MARKER, JFIF_START, JP2_START, PNG_END, PNG_START};
use crate::wire::{Field, Fields, hex, jp2};
use crate::{Codec, Picture};

/// Codes of color spaces, each with whether it is in color and its bits for each sample.
pub(crate) type Spaces = [(i64, bool, u8)];

const DECODES: &str = "image-decodes";

/// A codec as headers name it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Raw,
    Jpeg,
    JpegLs,
    Jpeg2000,
    Png,
}

impl Family {
    pub(crate) fn of(codec: Codec) -> Self {
        match codec {
            Codec::Jpeg => Self::Jpeg,
            Codec::JpegLs => Self::JpegLs,
            Codec::Jp2 | Codec::Jp2Lossless => Self::Jpeg2000,
            Codec::Png => Self::Png,
            _ => Self::Raw,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Raw => "raw samples",
            Self::Jpeg => "JPEG",
            Self::JpegLs => "JPEG-LS",
            Self::Jpeg2000 => "JPEG 2000 in a JP2 file",
            Self::Png => "PNG",
        }
    }
}

/// What kind of data this is, for a finding.
fn describe(data: &[u8]) -> &'static str {
    match codec::probe(data) {
        Ok(_) if !stream::starts_at(data, 0) => "JPEG with no marker after its first",
        Ok(probe) if probe.bare_codestream => "a bare JPEG 2000 codestream",
        Ok(probe) => Family::of(probe.codec).name(),
        Err(_) if data.is_empty() => "no data",
        Err(_) => "no readable image header",
    }
}

impl Tester<'_> {
    /// The image must begin with `start` and end with `end`.
    pub(crate) fn markers(&mut self, id: &'static str, field: &Field, start: &[u8], end: &[u8]) {
        let data = field.of(self.bytes);
        let ends = |start: &[u8], end: &[u8]| format!("{} ... {}", hex(start), hex(end)).trim().to_owned();
        let (first, last) = (&data[..start.len().min(data.len())], &data[data.len().saturating_sub(end.len())..]);
        let found = fmt::from_fn(|f| write!(f, "{} ({})", ends(first, last), describe(data)));
        let expected = fmt::from_fn(|f| f.write_str(&ends(start, end)));
        self.log.require(id, field, (first, last) == (start, end), expected, found);
    }

    /// The first and last bytes that 19794-5:2011 asks of each codec (notes 8 and 19 to table A.2).
    pub(crate) fn file_markers(&mut self, id: &'static str, field: &Field, family: Family) {
        match family {
            Family::Jpeg => self.markers(id, field, JFIF_START, END_MARKER),
            Family::Jpeg2000 => self.markers(id, field, JP2_START, END_MARKER),
            _ => self.markers(id, field, PNG_START, PNG_END),
        }
    }

    /// Tests a coded image's codec and decodes it. Returns what its own headers say.
    pub(crate) fn image(&mut self, field: &Field, declared: Option<Family>) -> Option<Probe> {
        self.decoded_image(field, declared).map(|(probe, _)| probe)
    }

    /// The same for a picture that may be bare samples, of which the header gives `raw_size` bytes.
    pub(crate) fn image_or_samples(
        &mut self,
        field: &Field,
        picture: Picture<'_>,
        declared: Option<Family>,
        raw_size: usize,
    ) -> Option<Probe> {
        if !picture.is_raw() {
            return self.image(field, declared);
        }
        if let Some(family) = declared {
            self.log.require("image-codec", field, family == Family::Raw, family.name(), Family::Raw.name());
        }
        let expected = format_args!("{raw_size} bytes, from a width, a height and a depth that are not 0");
        self.holds("image-size", Some(field), |length| length as usize == raw_size && raw_size > 0, expected);
        None
    }

    pub(crate) fn decoded_image(
        &mut self,
        field: &Field,
        declared: Option<Family>,
    ) -> Option<(Probe, Option<DynamicImage>)> {
        let whole = field.of(self.bytes);
        let data = stream::trimmed(whole);
        let probe = codec::probe(data);
        if let Some(family) = declared {
            let true_claim = probe.as_ref().is_ok_and(|probe| {
                Family::of(probe.codec) == family && !probe.bare_codestream && stream::starts_at(data, 0)
            });
            self.log.require(
                "image-codec",
                field,
                true_claim,
                family.name(),
                fmt::from_fn(|f| f.write_str(describe(data))),
            );
        }
        let probe = probe.map_err(|error| self.log.fail(DECODES, field, "an image that decodes", error)).ok()?;
        let padding = whole.len() - data.len();
        self.log.advise(
            "image-padding",
            field,
            padding == 0,
            "nothing after the image",
            format_args!("{padding} bytes"),
        );
        self.container(field, data, &probe);
        Some((probe, self.decode(field, data, &probe)))
    }

    /// An image file must be whole, and must not contradict itself.
    fn container(&mut self, field: &Field, data: &[u8], probe: &Probe) {
        let closed = stream::is_closed(data) || !stream::starts_at(data, 0);
        self.log.require("image-end", field, closed, "an image that ends with its end marker", "none");
        if stream::Kind::of(data) != Some(stream::Kind::Jp2) {
            return;
        }
        let missing = jp2::missing_box(data);
        let found = format_args!("no {} box", missing.unwrap_or_default());
        self.log.require("jp2-boxes", field, missing.is_none(), "the boxes of a JP2 file", found);
        if let Some(header) = jp2::ImageHeader::of(data) {
            let say = |(width, height): (u32, u32), channels: usize, bits: u8| {
                fmt::from_fn(move |f| write!(f, "{width}x{height}, {channels} channels of {bits} bits"))
            };
            let codestream = say((probe.width, probe.height), probe.components.into(), probe.bits);
            let place = Field { name: "JP2 image header", offset: field.offset + header.offset, ..*field };
            let found = say(header.size, header.components, header.bits.unwrap_or(probe.bits));
            let expected = format_args!("{codestream}, as in the codestream");
            self.log.require("jp2-boxes", &place, header.agrees_with(probe), expected, found);
        }
        let true_color = jp2::false_srgb(data, probe).is_none();
        self.log.advise("jp2-boxes", field, true_color, "sYCC, as the color is subsampled", "sRGB");
    }

    fn decode(&mut self, field: &Field, data: &[u8], probe: &Probe) -> Option<DynamicImage> {
        if !self.decode_images {
            self.log.status(DECODES, field.name, AssertionStatus::NotRun);
            return None;
        }
        let pixels = (u64::from(probe.width) * u64::from(probe.height)).min(limbus_imaging::MAX_PIXELS);
        let Some(left) = self.pixels_left.checked_sub(pixels) else {
            let expected = format_args!("at most {} megapixels in one file", MAX_DECODED_PIXELS / 1_000_000);
            self.log.fail(DECODES, field, expected, "more, so it was not decoded");
            return None;
        };
        self.pixels_left = left;
        let decoded = codec::decode(data);
        let found = decoded.as_ref().err().map(ToString::to_string).unwrap_or_default();
        self.log.require(DECODES, field, decoded.is_ok(), "an image that decodes", found);
        decoded.ok()
    }

    /// The header has said that the image in `field` is coded without loss.
    pub(crate) fn lossless(&mut self, field: &Field, probe: &Probe) {
        let (fault, found) = match probe.loss_unknown {
            true => (Some(Severity::Warn), "coding that cannot be shown to keep every bit"),
            false => ((!probe.lossless).then_some(Severity::Fail), "coding that loses detail"),
        };
        self.log.judge("lossless-claim", field, fault, &"lossless coding", &found);
    }

    /// The header's width and height must be the image's.
    pub(crate) fn size(&mut self, ids: [&'static str; 2], fields: Fields<'_>, probe: &Probe) {
        self.equals(ids[0], fields.get("width"), probe.width as usize);
        self.equals(ids[1], fields.get("height"), probe.height as usize);
    }

    /// A code for a color space must be true of the image. `spaces` says what the codes mean.
    pub(crate) fn color_space(&mut self, field: Option<&Field>, probe: &Probe, spaces: &Spaces, severity: Severity) {
        let color = probe.components >= 3;
        let wrong =
            |code| spaces.iter().any(|&(known, kind, bits)| known == code && (kind, bits) != (color, probe.bits));
        let expected =
            format_args!("a code for {}-bit {}, as in the image", probe.bits, if color { "color" } else { "gray" });
        self.rate("image-color", field, |code| wrong(code).then_some(severity), expected);
    }

    /// Landmarks must have a code of their kind, and those in pixels must lie in the image.
    pub(crate) fn landmarks(&mut self, fields: Fields<'_>, probe: &Probe, outside: Severity) {
        for landmark in fields.groups("landmark type") {
            let kind = LandmarkKind(landmark.0[0].value as u8);
            let expected = "a point of figure 7 or of table 14 or 15, by its type (5.6.3)";
            self.should("landmark-code", landmark.get("landmark code"), |code| kind.defines(code as u8), expected);
            for (name, size) in [("landmark x", probe.width), ("landmark y", probe.height)] {
                let beyond = |value| kind != LandmarkKind::ANTHROPOMETRIC_3D && value >= i64::from(size);
                let fault = |value| beyond(value).then_some(outside);
                self.rate("landmark-position", landmark.get(name), fault, format_args!("under {size}"));
            }
        }
    }
}
