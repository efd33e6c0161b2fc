//! The light that each pixel gets from an eye.

use limbus_imaging::{Circle, Point};

use super::anatomy::{Anatomy, INNER_CORNER, OUTER_CORNER};
use super::texture::Texture;
use super::{EyeScene, EyeTruth};
use crate::math::{bell, coverage, ease, length, mix};
use crate::noise::{Field, Random};
use crate::plane::Plane;

/// Far above white, so that a highlight stays saturated under some blur.
const HIGHLIGHT_LEVEL: f32 = 420.0;
const MAX_LASHES: u32 = 2000;

pub(super) struct Painter<'a> {
    scene: &'a EyeScene,
    anatomy: Anatomy,
    radius: f32,
    texture: Texture,
    skin: Field,
    lashes: Plane,
}

impl<'a> Painter<'a> {
    pub(super) fn new(scene: &'a EyeScene, center: Point, size: (usize, usize)) -> Self {
        let radius = scene.iris_radius as f32;
        let anatomy = Anatomy::new(scene, center);
        let lashes = lashes(scene, &anatomy, size);
        Self {
            scene,
            anatomy,
            radius,
            texture: Texture::new(scene.seed, radius),
            skin: Field::new(scene.seed, 4),
            lashes,
        }
    }

    pub(super) fn light(&self, x: usize, y: usize) -> f32 {
        let upright = self.anatomy.upright_from_frame(x as f32, y as f32);
        let socket = self.anatomy.socket_from_upright(upright);
        let lids = self.anatomy.lids(socket.0);
        let open = self.openness(socket.1, lids);
        let mut level = 0.0;
        if open < 1.0 {
            level += (1.0 - open) * self.skin(socket, lids);
        }
        if open > 0.0 {
            level += open * mix(self.eyeball(upright, socket, lids.0), HIGHLIGHT_LEVEL, self.highlight(upright));
        }
        mix(level, 0.2 * self.scene.skin_level as f32, 0.92 * self.lashes.at(x, y))
    }

    /// How much of a pixel lies between the lids.
    fn openness(&self, y: f32, (upper, lower): (f32, f32)) -> f32 {
        (coverage((y - upper) * self.radius) - coverage((y - lower) * self.radius)).max(0.0)
    }

    fn highlight(&self, (x, y): (f32, f32)) -> f32 {
        let covered =
            |spot: &Circle| coverage((spot.r as f32 - length(x - spot.x as f32, y - spot.y as f32)) * self.radius);
        self.scene.highlights.iter().map(covered).fold(0.0, f32::max)
    }

    /// Signed distances into the pupil and into the limbus, in pixels.
    fn depths(&self, (x, y): (f32, f32)) -> (f32, f32) {
        let pupil = self.anatomy.pupil_radius - length(x - self.anatomy.pupil.0, y - self.anatomy.pupil.1);
        (pupil * self.radius, (1.0 - length(x, y)) * self.radius)
    }

    fn eyeball(&self, upright: (f32, f32), (x, y): (f32, f32), upper_lid: f32) -> f32 {
        let scene = self.scene;
        let in_iris = self.anatomy.iris_from_upright(upright);
        let (into_pupil, into_iris) = self.depths(in_iris);
        let half_fade = (scene.limbus_width as f32 * self.radius / 2.0).max(0.8);
        let iris_share = ease(-half_fade, half_fade, into_iris);

        let mut level = scene.sclera_level as f32 * (1.0 - 0.2 * ease(1.4, 2.5, x.abs()));
        let caruncle = ease(1.82, 1.98, x + 0.9 * (y - INNER_CORNER.1).powi(2));
        level = mix(level, scene.skin_level as f32 * (0.72 + 0.2 * bell(x - 2.15, 0.13)), caruncle);
        if iris_share > 0.0 {
            let pattern = self.texture.at(self.anatomy.polar_from_iris(in_iris));
            level = mix(level, scene.iris_level as f32 + scene.texture as f32 * pattern, iris_share);
        }
        let lid_shadow = 1.0 - 0.22 * bell(y - upper_lid, 0.1);
        mix(level, scene.pupil_level as f32, coverage(into_pupil)) * lid_shadow
    }

    fn skin(&self, (x, y): (f32, f32), (upper, lower): (f32, f32)) -> f32 {
        let beside_eye = ease(OUTER_CORNER.0 - 0.3, OUTER_CORNER.0 + 0.2, x) * ease(INNER_CORNER.0 + 0.1, 1.7, x);
        let crease = -1.5 + 0.2 * x * x + 0.02 * x * x * x;
        let folds = 0.2 * bell(y - crease, 0.06) + 0.1 * bell(y - crease, 0.3) + 0.07 * bell(y - lower - 0.5, 0.12);
        let margins =
            0.42 * bell(y - upper + 0.03, 0.06) + 0.16 * bell(y - lower, 0.025) - 0.08 * bell(y - lower - 0.08, 0.05);
        let hollow = 0.12 * bell(x - 2.7, 0.8) * bell(y + 0.1, 1.2);
        // The lamp is below the camera, and the temple turns away from it.
        let relief = 0.12 * ease(3.0, 5.0, x) + 0.07 * y.clamp(-2.6, 2.6) - 0.2 * ease(-1.0, -3.6, x);
        let brow = match bell(y + 3.5 - 0.05 * x * x, 0.42) * ease(3.2, 2.2, x.abs()) {
            0.0 => 0.0,
            density => density * (0.38 + 0.2 * self.skin.at(4.0 * x, 22.0 * (y - 0.4 * x))),
        };
        let pores = 0.02 * self.skin.at(3.0 * x, 5.0 * y) + 0.016 * self.skin.at(13.0 * x + 50.0, 19.0 * y);
        self.scene.skin_level as f32 * (1.0 - beside_eye * (folds + margins) - hollow + relief - brow + pores)
    }

    pub(super) fn truth(&self) -> EyeTruth {
        let circle = |center, radius: f64| {
            let center = self.anatomy.frame_from_iris(center);
            Circle::new(center.x, center.y, radius * self.scene.iris_radius)
        };
        let (visible_percent, unobstructed_percent) = self.visible_shares();
        EyeTruth {
            side: self.scene.side,
            pupil: circle(self.anatomy.pupil, self.scene.pupil_ratio),
            iris: circle((0.0, 0.0), 1.0),
            inner_corner: self.anatomy.frame_from_socket(INNER_CORNER),
            outer_corner: self.anatomy.frame_from_socket(OUTER_CORNER),
            visible_percent,
            unobstructed_percent,
        }
    }

    /// Counts on a grid over the iris, which may reach beyond the frame.
    fn visible_shares(&self) -> (f64, f64) {
        const STEPS: i32 = 100;
        let grid = || (-STEPS..STEPS).map(|step| (step as f32 + 0.5) / STEPS as f32);
        let (mut ring, mut visible, mut unobstructed) = (0.0, 0.0, 0.0);
        for point in grid().flat_map(|y| grid().map(move |x| (x, y))) {
            let (into_pupil, into_iris) = self.depths(point);
            if into_pupil > 0.0 || into_iris < 0.0 {
                continue;
            }
            ring += 1.0;
            let Point { x, y } = self.anatomy.frame_from_iris(point);
            let within = |value: f64, size: usize| (-0.5..size as f64 - 0.5).contains(&value);
            if within(x, self.lashes.width) && within(y, self.lashes.height) {
                let upright = self.anatomy.upright_from_frame(x as f32, y as f32);
                let socket = self.anatomy.socket_from_upright(upright);
                let open = self.openness(socket.1, self.anatomy.lids(socket.0));
                let clear = (1.0 - self.lashes.sample(x as f32, y as f32)) * (1.0 - self.highlight(upright));
                visible += f64::from(open);
                unobstructed += f64::from(open * clear);
            }
        }
        let percent = |part: f64| 100.0 * part / f64::max(ring, 1.0);
        (percent(visible), percent(unobstructed))
    }
}

/// How much of each pixel the lashes cover.
fn lashes(scene: &EyeScene, anatomy: &Anatomy, size: (usize, usize)) -> Plane {
    const SEGMENTS: usize = 7;
    let mut plane = Plane::zeros(size);
    let mut random = Random::new(scene.seed, 5);
    let droop = if scene.closed { 1.0 } else { scene.lash_droop as f32 };
    let upper_count = scene.lashes.min(MAX_LASHES);
    for index in 0..upper_count + upper_count / 3 {
        let x = random.between(OUTER_CORNER.0 + 0.1, 1.7);
        let (upper, lower) = anatomy.lids(x);
        let reach = random.between(0.6, 1.0) * (1.0 - 0.6 * ease(0.5, 1.8, x));
        let fan = reach * (0.16 * x - 0.06 + random.between(-0.12, 0.12));
        // A parabola from the root: the first term leaves the lid, and the second curls back.
        let (root, leave, curl, thickness) = if index < upper_count {
            (upper - random.between(0.01, 0.07), reach * mix(0.1, 0.85, droop), reach * mix(-0.62, -0.2, droop), 0.022)
        } else {
            (lower + random.between(0.1, 0.14), reach * 0.2, reach * 0.12, 0.012)
        };
        let at = |segment: usize| {
            let t = segment as f32 / SEGMENTS as f32;
            let point = anatomy.frame_from_socket((x + fan * t, root + leave * t + curl * t * t));
            (point.x as f32, point.y as f32)
        };
        for segment in 0..SEGMENTS {
            let taper = 1.0 - 0.8 * segment as f32 / SEGMENTS as f32;
            plane.stroke(at(segment), at(segment + 1), thickness * taper * scene.iris_radius as f32);
        }
    }
    plane
}
