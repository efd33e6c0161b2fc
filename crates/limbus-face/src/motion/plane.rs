//! A square of numbers. `imageproc` filters whole gray levels only, and the texture of dark skin lies between them.

use limbus_imaging::Point;

pub(super) struct Plane {
    side: usize,
    values: Vec<f32>,
}

impl Plane {
    pub(super) fn from_fn(side: usize, mut value: impl FnMut(usize, usize) -> f32) -> Self {
        let mut values = Vec::with_capacity(side * side);
        for y in 0..side {
            values.extend((0..side).map(|x| value(x, y)));
        }
        Self { side, values }
    }

    #[inline]
    pub(super) fn at(&self, x: usize, y: usize) -> f32 {
        self.values[y * self.side + x]
    }

    /// `N` values, from this one to the right.
    #[inline]
    pub(super) fn run<const N: usize>(&self, x: usize, y: usize) -> &[f32; N] {
        self.values[y * self.side + x..].first_chunk().expect("runs end within the plane")
    }

    /// Bilinear; the border continues outward.
    #[inline]
    pub(super) fn between(&self, at: Point) -> f32 {
        let split = |along: f64| {
            let along = along.clamp(0.0, (self.side - 1) as f64) as f32;
            let whole = (along as usize).min(self.side - 2);
            (whole, along - whole as f32)
        };
        let ((x, right), (y, down)) = (split(at.x), split(at.y));
        let row = |y| self.at(x, y) * (1.0 - right) + self.at(x + 1, y) * right;
        row(y) * (1.0 - down) + row(y + 1) * down
    }

    /// Convolves both ways with a kernel of odd length. What it cannot cover, at the border, is 0.
    pub(super) fn filtered(&self, kernel: &[f32]) -> Self {
        let pass = |from: &[f32], stride: usize| {
            let mut sums = vec![0.0; from.len()];
            let reach = kernel.len() / 2 * stride;
            for (tap, weight) in kernel.iter().enumerate() {
                let covered = sums[reach..from.len() - reach].iter_mut();
                covered.zip(&from[tap * stride..]).for_each(|(sum, value)| *sum += weight * value);
            }
            sums
        };
        Self { side: self.side, values: pass(&pass(&self.values, 1), self.side) }
    }
}
