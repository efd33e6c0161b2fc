//! Tests of an image against what its header claims.

use std::fmt;

use image::DynamicImage;
use limbus_imaging::codec::{self, Probe};

use super::tester::MAX_DECODED_PIXELS;
use super::{AssertionStatus, Tester};
use crate::wire::stream::{self, END_MARKER, JFIF_START, JP2_START, PNG_END, PNG_START};
use crate::wire::{Field, Fields, hex};
use crate::{Codec, Picture};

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
        Some((probe, self.decode(field, data, &probe)))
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
        self.log.require("lossless-claim", field, probe.lossless, "lossless coding", "coding that loses detail");
    }

    /// The header's width and height must be the image's.
    pub(crate) fn size(&mut self, ids: [&'static str; 2], fields: Fields<'_>, probe: &Probe) {
        self.equals(ids[0], fields.get("width"), probe.width as usize);
        self.equals(ids[1], fields.get("height"), probe.height as usize);
    }

    /// A color space that says gray or color should be true of the image.
    pub(crate) fn color_space(&mut self, field: Option<&Field>, probe: &Probe, gray: &[i64], color: &[i64]) {
        let (wrong, expected) = match probe.components {
            ..3 => (color, "a code for gray, as the image is gray"),
            _ => (gray, "a code for color, as the image is in color"),
        };
        self.should("image-color", field, |value| !wrong.contains(&value), expected);
    }

    /// Landmarks in pixels should lie in the image.
    pub(crate) fn landmarks_inside(&mut self, fields: Fields<'_>, probe: &Probe) {
        for landmark in fields.groups("landmark type").filter(|landmark| landmark.0[0].value != 3) {
            for (name, size) in [("landmark x", probe.width), ("landmark y", probe.height)] {
                let inside = |value| value < i64::from(size);
                self.should("landmark-position", landmark.get(name), inside, format_args!("under {size}"));
            }
        }
    }
}
