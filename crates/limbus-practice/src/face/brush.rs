//! Paints one pixel, layer upon layer.

use std::ops::Mul;

use limbus_imaging::Point;

use crate::math::{coverage, ease, length, mix};
use crate::noise::Field;

/// sRGB, from 0 to 255.
#[derive(Clone, Copy)]
pub(super) struct Color(pub(super) [f32; 3]);

impl Color {
    pub(super) const fn gray(level: f32) -> Self {
        Self([level; 3])
    }

    pub(super) fn toward(self, other: Self, share: f32) -> Self {
        Self([0, 1, 2].map(|channel| mix(self.0[channel], other.0[channel], share)))
    }

    pub(super) fn filtered(self, gains: [f32; 3]) -> Self {
        Self([0, 1, 2].map(|channel| self.0[channel] * gains[channel]))
    }
}

impl Mul<f32> for Color {
    type Output = Self;
    fn mul(self, gain: f32) -> Self {
        self.filtered([gain; 3])
    }
}

pub(super) struct Brush {
    /// The pixel's place on the figure, in millimeters.
    pub(super) x: f32,
    pub(super) y: f32,
    pixels_per_mm: f32,
    /// Already multiplied by the opacity.
    pub(super) color: Color,
    opacity: f32,
}

impl Brush {
    pub(super) fn new(pixels_per_mm: f32) -> Self {
        Self { x: 0.0, y: 0.0, pixels_per_mm, color: Color::gray(0.0), opacity: 0.0 }
    }

    pub(super) fn move_to(&mut self, at: Point) {
        (self.x, self.y) = (at.x as f32, at.y as f32);
    }

    /// The pixel's coverage when it lies `depth` millimeters inside an edge.
    pub(super) fn inside(&self, depth: f32) -> f32 {
        coverage(depth * self.pixels_per_mm)
    }

    /// The coverage of a line `width` millimeters wide, whose middle is `distance` away.
    pub(super) fn line(&self, distance: f32, width: f32) -> f32 {
        (self.inside(distance + width / 2.0) - self.inside(distance - width / 2.0)).max(0.0)
    }

    pub(super) fn lay(&mut self, color: Color, opacity: f32) {
        let opacity = opacity.clamp(0.0, 1.0);
        self.color = self.color.toward(color, opacity);
        self.opacity = mix(self.opacity, 1.0, opacity);
    }

    pub(super) fn darken(&mut self, share: f32) {
        // Skin keeps its red longest, which makes shadows warm.
        self.color = self.color.filtered([1.0 - 0.9 * share, 1.0 - 1.03 * share, 1.0 - 1.05 * share]);
    }

    /// Noise in cells of `size` millimeters, faded out where pixels are too coarse to show it.
    pub(super) fn grain(&self, u: f32, v: f32, size: f32) -> f32 {
        Field::new(7, size.to_bits().into()).at(u / size, v / size) * ease(0.5, 1.3, size * self.pixels_per_mm)
    }

    pub(super) fn over(&self, behind: Color, light: f32) -> Color {
        Color([0, 1, 2].map(|channel| self.color.0[channel] * light + behind.0[channel] * (1.0 - self.opacity)))
    }
}

/// About how far a point lies inside an ellipse centered on the origin.
pub(super) fn into_ellipse(x: f32, y: f32, (a, b): (f32, f32)) -> f32 {
    let (level, slope) = (length(x / a, y / b), length(x / (a * a), y / (b * b)));
    if slope > 0.0 { (1.0 - level) * level / slope } else { a.min(b) }
}
