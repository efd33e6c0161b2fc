use charls::{CharLS, FrameInfo, InterleaveMode};
use image::DynamicImage;

use super::markers::Headers;
use super::{Decoded, Probe, samples};
use crate::ImageError;

const NAME: &str = "JPEG-LS";

pub(super) fn decode(bytes: &[u8], probe: &Probe) -> Result<Decoded, ImageError> {
    let headers = Headers::read(bytes)?;
    headers.end(NAME)?;
    if !(1..=4).contains(&probe.components) || !(2..=16).contains(&probe.bits) {
        return Err(ImageError::damaged(NAME, "it is neither gray nor RGB of up to 16 bits"));
    }
    let data = CharLS::default().decode(bytes).map_err(|error| ImageError::damaged(NAME, error))?;
    let channels = usize::from(probe.components);
    let pixels = probe.width as usize * probe.height as usize;
    let deep = probe.bits > 8;
    if data.len() != pixels * channels * (1 + usize::from(deep)) {
        return Err(ImageError::damaged(NAME, "its headers disagree about its size"));
    }
    let planar = matches!(headers.jpeg_ls_parameters(), Some((_, 0)));
    let values = (0..pixels * channels).map(|index| {
        let at = if planar { index % channels * pixels + index / channels } else { index };
        if deep { u16::from_ne_bytes([data[2 * at], data[2 * at + 1]]).into() } else { data[at].into() }
    });
    let image = samples::assemble((probe.width, probe.height), channels, probe.bits.into(), values);
    image.map(Decoded::from).ok_or(ImageError::Truncated(NAME))
}

pub(super) fn encode(image: &DynamicImage) -> Result<Vec<u8>, ImageError> {
    let refused = |error| ImageError::unencodable(NAME, error);
    let mut encoder = CharLS::default();
    if image.color().has_color() {
        encoder.set_interleave_mode(InterleaveMode::Line).map_err(refused)?;
    }
    let frame = FrameInfo {
        width: image.width(),
        height: image.height(),
        bits_per_sample: samples::bits(image) as i32,
        component_count: image.color().channel_count().into(),
    };
    encoder.encode(frame, 0, image.as_bytes()).map_err(refused)
}
