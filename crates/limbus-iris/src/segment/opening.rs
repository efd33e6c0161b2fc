//! The opening between the lids: along the eye's own axes, and in the frame's pixels.

use limbus_imaging::Point;

use super::outline::Outline;

/// Measures in iris radii from the iris's center, with x along the opening and y toward the lower lid.
#[derive(Clone, Copy)]
pub(crate) struct Axes {
    iris: Outline,
    /// Radians, counter-clockwise in the picture.
    pub(crate) turn: f32,
    sin_cos: (f32, f32),
}

impl Axes {
    pub(super) fn new(iris: Outline, turn: f32) -> Self {
        Self { iris, turn, sin_cos: turn.sin_cos() }
    }

    pub(crate) fn radius(&self) -> f32 {
        self.iris.r
    }

    #[inline]
    pub(crate) fn in_frame(&self, x: f32, y: f32) -> (f32, f32) {
        let (sin, cos) = self.sin_cos;
        (self.iris.x + self.iris.r * (x * cos + y * sin), self.iris.y + self.iris.r * (y * cos - x * sin))
    }
}

/// A lid's margin along the [`Axes`]: `y = height + tilt x + bend x²`.
#[derive(Clone, Copy)]
pub(crate) struct Arch {
    pub(crate) height: f32,
    pub(crate) tilt: f32,
    pub(crate) bend: f32,
}

impl Arch {
    #[inline]
    pub(crate) fn y(&self, x: f32) -> f32 {
        self.height + x * (self.tilt + x * self.bend)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Opening {
    pub(crate) axes: Axes,
    pub(crate) upper: Arch,
    pub(crate) lower: Arch,
}

impl Opening {
    /// Radians, counter-clockwise in the picture.
    pub(crate) fn slant(&self) -> f32 {
        self.axes.turn - ((self.upper.tilt + self.lower.tilt) / 2.0).atan()
    }

    pub(super) fn lids(&self) -> Eyelids {
        Eyelids { upper: Lid::new(&self.axes, self.upper), lower: Lid::new(&self.axes, self.lower) }
    }
}

/// `y = height + tilt x + bend x²`, in pixels from the iris's center.
#[derive(Clone, Copy)]
pub(crate) struct Lid {
    center: (f32, f32),
    height: f32,
    tilt: f32,
    bend: f32,
}

impl Lid {
    /// The parabola through three points of the arch that lie over the iris.
    fn new(axes: &Axes, arch: Arch) -> Self {
        let center = axes.in_frame(0.0, 0.0);
        let [a, b, c] =
            [-0.8, 0.0, 0.8].map(|x| axes.in_frame(x, arch.y(x))).map(|(x, y)| (x - center.0, y - center.1));
        let (first, second) = ((b.1 - a.1) / (b.0 - a.0), (c.1 - b.1) / (c.0 - b.0));
        let bend = (second - first) / (c.0 - a.0);
        let tilt = first - bend * (a.0 + b.0);
        Self { center, height: b.1 - b.0 * (tilt + b.0 * bend), tilt, bend }
    }

    #[inline]
    pub(crate) fn y(&self, x: f32) -> f32 {
        let x = x - self.center.0;
        self.center.1 + self.height + x * (self.tilt + x * self.bend)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Eyelids {
    pub(crate) upper: Lid,
    pub(crate) lower: Lid,
}

impl Eyelids {
    /// The distance to the nearer lid, up or down. Negative under a lid.
    #[inline]
    pub(crate) fn clearance(&self, x: f32, y: f32) -> f32 {
        (y - self.upper.y(x)).min(self.lower.y(x) - y)
    }

    pub(crate) fn moved(mut self, x: f32, y: f32) -> Self {
        for lid in [&mut self.upper, &mut self.lower] {
            lid.center = (lid.center.0 + x, lid.center.1 + y);
        }
        self
    }

    /// Points along a lid, as far as it was looked for and has not met the other.
    pub(crate) fn trace(&self, lid: &Lid, radius: f32) -> Vec<Point> {
        let columns = (-14..=14).map(|step| lid.center.0 + step as f32 * radius / 10.0);
        columns.filter(|&x| self.upper.y(x) <= self.lower.y(x)).map(|x| Point::new(x.into(), lid.y(x).into())).collect()
    }
}
