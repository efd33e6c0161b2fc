//! Every pixel format, compared with the picture that the camera sent.

use std::fs;

use anyhow::{Context, Result, ensure};
use image::{DynamicImage, RgbImage};
use serde_json::Value;

use crate::camera::{Model, Sensor};
use crate::limbus::{HOME, Limbus, set_profile};
use crate::pictures::Format::{self, Grey, Mjpeg, Nv12, Rgb, Y10, Y16, Yuyv, YuyvFull};
use crate::pictures::Picture::Sitter;
use crate::pictures::TAKES;

const EVERY: [Format; 6] = [Grey, Y10, Y16, Yuyv, Nv12, Mjpeg];

/// Streams under a profile, and returns the summary and the last frame.
fn take(profile: &str) -> Result<(Value, DynamicImage)> {
    set_profile("CAM", profile)?;
    let ran = Limbus::run("devices --test camera:CAM --json --frames 3 --timeout 99 --save frame.png --overwrite", 0)?;
    let summary = ran.json().into_iter().find(|json| json["event"] == "summary").context("no summary")?.clone();
    Ok((summary, limbus_imaging::codec::decode(&fs::read(format!("{HOME}/frame.png"))?)?))
}

/// The mean difference from the nearest take, in levels of the format itself.
fn difference(image: &DynamicImage, format: Format) -> Result<f64> {
    let widen = |bytes: &[u8]| bytes.iter().map(|&level| u16::from(level)).collect::<Vec<_>>();
    let got = match (format, image) {
        (Y10, DynamicImage::ImageLuma16(deep)) => deep.iter().map(|level| level >> 6).collect(),
        (Y16, DynamicImage::ImageLuma16(deep)) => deep.to_vec(),
        _ => widen(image.as_bytes()),
    };
    let mut least = f64::INFINITY;
    for take in 0..TAKES {
        let sent = match format {
            Y10 | Y16 => {
                Sitter.load(format, take)?.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect()
            }
            Grey => widen(&Sitter.load(Grey, take)?),
            _ => widen(&Sitter.load(Rgb, take)?),
        };
        ensure!(got.len() == sent.len(), "{format:?} came as {:?}", image.color());
        let sum: u64 = got.iter().zip(&sent).map(|(got, &sent)| u64::from(got.abs_diff(sent))).sum();
        least = least.min(sum as f64 / got.len() as f64);
    }
    Ok(least)
}

fn check(format: Format, backend: &str, profile: &str) -> Result<()> {
    let name = format!("{format:?}").to_lowercase();
    let role = if [Grey, Y10, Y16].contains(&format) { "one-eye" } else { "face" };
    let (summary, image) = take(&format!("role = '{role}'\nmode.format = '{name}'\n{profile}"))?;
    ensure!(summary["mode"]["format"] == name && summary["backend"] == backend, "{summary}");
    ensure!(summary["lossy"] == (format == Mjpeg) && summary["counts"]["dropped"] == 0, "{summary}");
    let (off, allowed) = (difference(&image, format)?, tolerance(format));
    ensure!(off <= allowed, "{format:?} through {backend} is off by {off:.2} levels");
    Ok(())
}

/// Gray comes bit for bit. Color loses its finest detail on the way into the camera's format.
fn tolerance(format: Format) -> f64 {
    match format {
        Grey | Y10 | Y16 => 0.0,
        Mjpeg => 2.5,
        _ => 1.0,
    }
}

pub(super) fn through_v4l2() -> Result<()> {
    let _plugged = Model::new("CAM", [Sensor::new(Sitter, &EVERY)]).plug(1)?;
    EVERY.into_iter().try_for_each(|format| check(format, "v4l2", ""))
}

pub(super) fn through_nokhwa() -> Result<()> {
    let _plugged = Model::new("CAM", [Sensor::new(Sitter, &EVERY)]).plug(1)?;
    // nokhwa alone cannot open a camera that was last set to gray.
    check(Grey, "v4l2", "")?;
    [Yuyv, Nv12, Mjpeg].into_iter().try_for_each(|format| check(format, "nokhwa", "backend = 'nokhwa'"))?;
    set_profile("CAM", "backend = 'nokhwa'\nmode.format = 'y16'")?;
    ensure!(Limbus::run("devices --test camera:CAM", 2)?.says("has no mode that suits"));
    Ok(())
}

/// Range, mounting and controls, on a camera whose only rate is not a whole number.
pub(super) fn profile() -> Result<()> {
    let camera = Model::new("CAM", [Sensor::new(Sitter, &[Mjpeg, YuyvFull]).at_fps(7.5)]);
    let _plugged = camera.plug(1)?;
    let (summary, image) =
        take("mode.range = 'full'\nmounting = { rotation = 90, mirrored = true }\ncontrols.gain = 7")?;
    ensure!(summary["mode"]["fps"] == 7.5 && summary["lossy"] == false, "{summary}");
    ensure!(camera.sensor().gain == 7);
    // A quarter turn clockwise and a mirror swap rows with columns.
    let turned = image.as_rgb8().context("no color")?;
    let back = RgbImage::from_fn(turned.height(), turned.width(), |x, y| turned[(y, x)]);
    let off = difference(&back.into(), YuyvFull)?;
    ensure!(off <= tolerance(YuyvFull), "off by {off:.2} levels");
    ensure!(difference(&take("")?.1, YuyvFull)? > tolerance(YuyvFull), "the comparison cannot tell the ranges apart");
    Ok(())
}
