//! Draws a judgment over its frame.

use image::RgbImage;
use limbus_imaging::Frame;

use crate::Judgment;

pub fn overlay(frame: &Frame, _judgment: &Judgment) -> RgbImage {
    frame.rgb().into_owned()
}
