//! Solves the crop: the one rectangle that meets every limit, or comes closest.

use limbus_imaging::Point;
use limbus_quality::Limit;

use super::{BOTTOM, Crop, Layout, TOP, token_geometry};
use crate::head::Geometry;
use crate::rules::{CropKind, CropRules, FaceLimits, TOKEN_STEP, span};
use crate::warp::Placement;
use crate::warp::roll_of;

/// A smaller roll is left alone, so that the pixels need not be resampled.
pub(super) const LEAST_TURN_DEGREES: f64 = 1.0;
/// Where the eyes look best, as a share of the height.
pub(crate) const EYE_LEVEL: f64 = 0.45;
/// From the tightest crop allowed (0) to the widest (1). Past the middle, so that shoulders and hair show (8.3.1).
pub(crate) const LOOSENESS: f64 = 0.7;
/// Room above the crown and below the chin, as a share of the height.
const HEAD_ROOM: f64 = 0.04;
/// How far inside its limits the solver stays, so that rounding to pixels cannot cross them.
const SAFETY: f64 = 0.004;
const SIZES_TRIED: u32 = 24;
/// Room above the hair, as a share of the height.
const HAIR_ROOM: f64 = 0.03;
/// How far inside an issuer's limits the solver likes to stay, since whoever takes the photo in measures it anew.
const COMFORT: f64 = 0.015;
/// What missing a limit that only warns counts for, against one that rejects.
const ADVISORY_WEIGHT: f64 = 0.01;

pub(crate) struct Solver<'a> {
    pub head: &'a Geometry,
    /// How far hair or a covering rises above the eyes, in pixels.
    pub hair_height: f64,
    pub frame: (u32, u32),
    pub shape: &'a CropRules,
    pub limits: &'a FaceLimits,
}

impl Solver<'_> {
    pub(crate) fn solve(&self) -> Crop {
        if self.shape.kind == CropKind::Token {
            return self.token();
        }
        let roll = roll_of(self.head.left_eye - self.head.right_eye);
        let upright = self.best(0.0);
        if !self.shape.level_eyes || roll.abs() < LEAST_TURN_DEGREES {
            return upright;
        }
        // A turned rectangle needs more room, which a tightly framed photo may not have.
        let turned = self.best(roll);
        if self.miss(&turned) <= self.miss(&upright) { turned } else { upright }
    }

    /// Each limit with what the crop makes of it.
    fn measures(&self, crop: &Crop) -> impl Iterator<Item = (Limit, f64)> {
        let (limits, stated) = (self.limits, self.shape.issued.head);
        let layout = Layout::of(self.head, crop);
        let layout = if stated.hair { layout.with_hair(self.hair_height, crop) } else { layout };
        [
            (limits.center_x, layout.center.x),
            (limits.center_y, layout.center.y),
            (limits.head_width, layout.head_width),
            (limits.head_height, layout.head_height),
            (stated.top_margin.unwrap_or_default(), layout.room[TOP]),
            (stated.bottom_margin.unwrap_or_default(), layout.room[BOTTOM]),
            (Limit::at_least(0.0), layout.least_room()),
        ]
        .into_iter()
    }

    /// How far the crop is from meeting all its limits. Zero when it meets them.
    pub(super) fn miss(&self, crop: &Crop) -> f64 {
        let weight = |limit: Limit| if limit.advisory { ADVISORY_WEIGHT } else { 1.0 };
        self.measures(crop).map(|(limit, value)| weight(limit) * limit.excess(value).abs()).sum()
    }

    /// How far the top of the head, as the limits mean it, lies above the eyes, in pixels.
    fn top(&self) -> f64 {
        let crown = self.head.center().distance(self.head.crown);
        if self.shape.issued.head.hair { crown.max(self.hair_height) } else { crown }
    }

    /// 9.2.3. Eyes too close together for the narrowest token get a smaller picture, which fails `resolution`.
    fn token(&self) -> Crop {
        let eye_line = self.head.left_eye - self.head.right_eye;
        let natural = (4.0 * (eye_line.length() + 1.0)) as u32;
        let widest = natural.min(self.shape.max_width);
        let recommended = widest / TOKEN_STEP * TOKEN_STEP;
        let width = if recommended >= self.shape.min_width { recommended } else { widest.max(8) };
        let (height, [right_eye, left_eye]) = token_geometry(width);
        let across = eye_line * (1.0 / (left_eye.x - right_eye.x).min(eye_line.length()));
        Crop { width, height, placement: Placement::pinned(right_eye, self.head.right_eye, across) }
    }

    /// The crop widths, in frame pixels, that meet the limits on the head's width and height.
    fn widths(&self) -> (f64, f64) {
        let reach = |size: f64, limit| {
            let (least, most) = span(limit);
            let safety = SAFETY.min((most - least) / 2.0);
            (size / (most - safety), size / (least + safety))
        };
        let by_width = reach(self.head.head_width, &self.limits.head_width);
        let head_height = self.head.head_height() + self.top() - self.head.center().distance(self.head.crown);
        let by_height = reach(head_height / self.shape.aspect, &self.limits.head_height);
        let (narrowest, widest) = (by_width.0.max(by_height.0), by_width.1.min(by_height.1));
        (narrowest.min(widest), narrowest.max(widest))
    }

    fn best(&self, turn: f64) -> Crop {
        let (sin, cos) = turn.to_radians().sin_cos();
        let aspect = self.shape.aspect;
        // The upright box around the turned crop, for each pixel of its width.
        let extent = Point::new(cos.abs() + aspect * sin.abs(), sin.abs() + aspect * cos.abs());
        let fits = (f64::from(self.frame.0) / extent.x).min((f64::from(self.frame.1) + 0.49) / extent.y);
        let (narrowest, widest) = self.widths();
        let ideal = narrowest * (widest / narrowest).min(1.6).powf(LOOSENESS);
        let safe = (0..=SIZES_TRIED)
            .map(|step| narrowest * (widest / narrowest).powf(f64::from(step) / f64::from(SIZES_TRIED)));
        // A frame with little room may hold only a crop at the very limit.
        let candidates = safe.chain([narrowest * (1.0 - SAFETY)]).map(|width| {
            let crop = self.place(width.min(fits).floor().max(1.0), turn, extent);
            (self.cost(&crop, ideal), crop)
        });
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).expect("at least one size is tried").1
    }

    /// Puts a crop of this width where the head looks best, then slides it into the frame.
    fn place(&self, source_width: f64, turn: f64, extent: Point) -> Crop {
        let source_height = source_width * self.shape.aspect;
        let aim = Point::new(inside(0.5, &self.limits.center_x), self.eye_level(source_height));

        let offset = Point::new((0.5 - aim.x) * source_width, (0.5 - aim.y) * source_height);
        let center = self.head.center() + offset.rotated(turn);
        let slide = |at: f64, reach: f64, size: u32| at.min(f64::from(size) - 0.5 - reach).max(reach - 0.5);
        let half = extent * (source_width / 2.0);
        let center = Point::new(slide(center.x, half.x, self.frame.0), slide(center.y, half.y, self.frame.1));

        let width = (source_width as u32).min(self.shape.max_width);
        let height = ((f64::from(width) * self.shape.aspect).round() as u32).max(1);
        let scale = source_width / f64::from(width);
        let middle = Point::new(f64::from(width - 1), f64::from(height - 1)) * 0.5;
        let mut placement = Placement::pinned(middle, center, Point::new(scale, 0.0).rotated(turn));
        if turn == 0.0 && scale == 1.0 {
            let snap = |at: f64, size: u32, of: u32| at.round().clamp(0.0, f64::from(of.saturating_sub(size)));
            let Point { x, y } = placement.origin;
            placement.origin = Point::new(snap(x, width, self.frame.0), snap(y, height, self.frame.1));
        }
        Crop { width, height, placement }
    }

    /// Where the eyes go in a crop of this height, as a share of it.
    fn eye_level(&self, source_height: f64) -> f64 {
        let above = self.top() / source_height;
        let below = self.head.center().distance(self.head.chin) / source_height;
        let level = EYE_LEVEL.max(self.hair_height / source_height + HAIR_ROOM);
        let level = level.min(1.0 - below - HEAD_ROOM).max(above + HEAD_ROOM);
        let issued = self.shape.issued;
        if issued.form.is_none() {
            return inside(level, &self.limits.center_y);
        }
        let [top, bottom] =
            [issued.head.top_margin, issued.head.bottom_margin].map(|limit| span(&limit.unwrap_or_default()));
        let eyes = span(&self.limits.center_y);
        let highest = eyes.0.max(above + top.0).max(1.0 - below - bottom.1);
        let lowest = eyes.1.min(above + top.1).min(1.0 - below - bottom.0);
        let comfort = COMFORT.min((lowest - highest) / 2.0);
        level.min(lowest - comfort).max(highest + comfort)
    }

    /// How much of the comfort within an issuer's limits the crop lacks.
    fn unease(&self, crop: &Crop) -> f64 {
        let gaps = self
            .measures(crop)
            .flat_map(|(limit, value)| [limit.min.map(|min| value - min), limit.max.map(|max| max - value)]);
        gaps.flatten().map(|gap| (1.0 - gap / COMFORT).clamp(0.0, 1.0).powi(2)).sum()
    }

    /// Limits first, then the stored size, then looks.
    fn cost(&self, crop: &Crop, ideal_width: f64) -> f64 {
        let layout = Layout::of(self.head, crop);
        let miss = self.miss(crop);
        let head_pixels = self.head.head_width / crop.scale();
        let too_few_pixels = f64::from(self.shape.min_width.saturating_sub(crop.width))
            + (-self.limits.resolution.excess(head_pixels)).max(0.0);
        let size = (f64::from(crop.width) * crop.scale() / ideal_width).ln().abs();
        let cramped = (HEAD_ROOM - layout.least_room()).max(0.0);
        let hair_cut = (HAIR_ROOM - layout.with_hair(self.hair_height, crop).room[TOP]).max(0.0);
        let unease = if self.shape.issued.form.is_some() { self.unease(crop) } else { 0.0 };
        let looks = size + 3.0 * (layout.center.x - 0.5).abs() + 10.0 * (cramped + hair_cut) + unease;
        let broken = if miss > 0.0 { 1e4 + 1e6 * miss } else { 0.0 };
        broken + too_few_pixels + looks
    }
}

/// The value nearest to `wish` that lies safely within the limit.
pub(crate) fn inside(wish: f64, limit: &Limit) -> f64 {
    let (least, most) = span(limit);
    let safety = (2.0 * SAFETY).min((most - least) / 2.0);
    wish.min(most - safety).max(least + safety)
}
