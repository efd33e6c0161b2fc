//! The positioning frame of C.2.2.3.

use limbus_imaging::{Origin, Point, Rect};

use crate::crop::{EYE_LEVEL, LOOSENESS, inside, token_geometry};
use crate::findings::JudgeOptions;
use crate::rules::{CropKind, FaceRules, TOKEN_STEP, span};

/// A typical adult head, in head widths.
const HEAD_HEIGHT: f64 = 1.6;
const CROWN_TO_EYES: f64 = 0.78;
const EYE_DISTANCE: f64 = 0.45;
/// The portrait leaves this much of the frame free, so that a person need not hit one exact spot.
const FILL: f64 = 0.85;

/// Where a person should be in a live frame, in its pixels. It is symmetric, so it holds in a mirrored view too.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PositioningFrame {
    /// The box around the head's oval, from crown to chin and ear to ear.
    pub head: Rect,
    pub right_eye: Point,
    pub left_eye: Point,
    /// The crop that a head in this place gets.
    pub portrait: Rect,
}

pub fn positioning_frame(width: u32, height: u32, rules: &FaceRules) -> PositioningFrame {
    let (rules, _) = rules.for_picture(&Origin::default(), &JudgeOptions::default());
    let (width, height) = (f64::from(width), f64::from(height));
    let (aspect, head_share, level) = match rules.crop.kind {
        CropKind::Token => {
            let (token_height, [eye, _]) = token_geometry(TOKEN_STEP);
            (4.0 / 3.0, 0.25 / EYE_DISTANCE, eye.y / f64::from(token_height))
        }
        CropKind::FullFrontal => {
            let (least, most) = span(&rules.limits.head_height);
            let head_share = inside(
                most * (least / most).max(0.6).powf(LOOSENESS) * rules.crop.aspect / HEAD_HEIGHT,
                &rules.limits.head_width,
            );
            (rules.crop.aspect, head_share, inside(EYE_LEVEL, &rules.limits.center_y))
        }
    };
    let portrait_width = FILL * width.min(height / aspect);
    let middle = Point::new(width - 1.0, height - 1.0) * 0.5;
    let portrait = Rect::around(middle, portrait_width, portrait_width * aspect);
    let head_width = head_share * portrait_width;
    let eyes = Point::new(middle.x, portrait.y + level * portrait.height);
    let half = Point::new(EYE_DISTANCE * head_width / 2.0, 0.0);
    let top = eyes.y - CROWN_TO_EYES * head_width;
    let head = Rect::new(eyes.x - head_width / 2.0, top, head_width, HEAD_HEIGHT * head_width);
    PositioningFrame { head, right_eye: eyes - half, left_eye: eyes + half, portrait }
}
