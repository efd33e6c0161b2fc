//! Color arithmetic on sRGB values from 0 to 255.

use limbus_numbers::quantile;

pub(crate) type Color = [f64; 3];

#[inline]
pub(crate) fn luma([red, green, blue]: [u8; 3]) -> u8 {
    ((77 * u32::from(red) + 150 * u32::from(green) + 29 * u32::from(blue) + 128) >> 8) as u8
}

pub(crate) fn gray([red, green, blue]: Color) -> f64 {
    0.299 * red + 0.587 * green + 0.114 * blue
}

/// The light behind an encoded value, from 0 to 1.
pub(crate) fn linear(encoded: f64) -> f64 {
    let value = encoded / 255.0;
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

/// How many stops of light `brighter` lies above `darker`. The floor keeps noise in black from counting.
pub(crate) fn stops(brighter: f64, darker: f64) -> f64 {
    ((linear(brighter) + 0.001) / (linear(darker) + 0.001)).log2()
}

pub(crate) fn distance(a: Color, b: Color) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// The distance to the nearest mixture of two colors.
pub(crate) fn distance_from_blends(color: Color, from: Color, to: Color) -> f64 {
    let along: f64 = (0..3).map(|channel| (color[channel] - from[channel]) * (to[channel] - from[channel])).sum();
    let share = (along / distance(from, to).powi(2).max(1.0)).clamp(0.0, 1.0);
    distance(color, std::array::from_fn(|channel| from[channel] + share * (to[channel] - from[channel])))
}

/// Channel by channel.
pub(crate) fn median(colors: impl IntoIterator<Item = Color>) -> Option<Color> {
    let colors: Vec<Color> = colors.into_iter().collect();
    let channel = |nth: usize| quantile(colors.iter().map(|color| color[nth]), 0.5);
    Some([channel(0)?, channel(1)?, channel(2)?])
}

pub(crate) fn mean(pixels: impl IntoIterator<Item = [u8; 3]>) -> Option<Color> {
    mean_where(pixels.into_iter().map(|pixel| (pixel, true)))
}

/// Of the pixels that count. Unlike a filter, this does not branch.
pub(crate) fn mean_where(pixels: impl IntoIterator<Item = ([u8; 3], bool)>) -> Option<Color> {
    let (sum, count) = pixels.into_iter().fold(([0_u32; 3], 0_u32), |(sum, count), (pixel, counts)| {
        let counts = u32::from(counts);
        (std::array::from_fn(|channel| sum[channel] + counts * u32::from(pixel[channel])), count + counts)
    });
    (count > 0).then(|| sum.map(|channel| f64::from(channel) / f64::from(count)))
}

/// CIELAB lightness of an encoded gray value.
pub(crate) fn lightness(encoded: f64) -> f64 {
    116.0 * compress(linear(encoded)) - 16.0
}

fn compress(light: f64) -> f64 {
    if light > 0.008856 { light.cbrt() } else { 7.787 * light + 16.0 / 116.0 }
}

/// CIELAB a* and b* of a color that was first exposed to one fixed brightness, so that dark and light compare.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tint {
    pub a: f64,
    pub b: f64,
}

impl Tint {
    pub(crate) fn of(color: Color) -> Self {
        const BRIGHTNESS: f64 = 0.3;
        let [red, green, blue] = color.map(|channel| linear(channel) + 0.001);
        let y = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
        let x = (0.4124 * red + 0.3576 * green + 0.1805 * blue) / 0.9505;
        let z = (0.0193 * red + 0.1192 * green + 0.9505 * blue) / 1.089;
        let [x, y, z] = [x, y, z].map(|light| compress(light * BRIGHTNESS / y));
        Self { a: 500.0 * (x - y), b: 200.0 * (y - z) }
    }

    pub(crate) fn chroma(self) -> f64 {
        self.a.hypot(self.b)
    }

    /// Degrees: 0 is magenta-red, 90 yellow, negative toward blue.
    pub(crate) fn hue(self) -> f64 {
        self.b.atan2(self.a).to_degrees()
    }

    pub(crate) fn distance(self, other: Self) -> f64 {
        (self.a - other.a).hypot(self.b - other.b)
    }

    /// The distance to the wedge between two hues and two chromas. Zero within it.
    pub(crate) fn outside(self, hues: (f64, f64), chromas: (f64, f64)) -> f64 {
        let middle = (hues.0 + hues.1) / 2.0;
        let turn = (self.hue() - middle + 540.0) % 360.0 - 180.0;
        let (sin, cos) = (middle + turn).clamp(hues.0, hues.1).to_radians().sin_cos();
        let chroma = (self.a * cos + self.b * sin).clamp(chromas.0, chromas.1);
        let distance = self.distance(Self { a: chroma * cos, b: chroma * sin });
        if distance < 1e-9 { 0.0 } else { distance }
    }
}
