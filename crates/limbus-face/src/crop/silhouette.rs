//! How far the head reaches with its hair or covering, which the crop must leave room for.

use limbus_imaging::Point;

use crate::head::Geometry;
use crate::measure::Scene;

/// Where the top is looked for, in eye distances from the middle. A bun or a turban need not be centered.
const COLUMNS: [f64; 7] = [-0.6, -0.4, -0.2, 0.0, 0.2, 0.4, 0.6];
/// Where the sides are looked for, in eye distances below the eyes: along the ears.
const ROWS: [f64; 3] = [0.0, 0.25, 0.5];
/// In eye distances.
const STRIDE: f64 = 0.02;
const MOST_STRIDES: u32 = 200;
/// The mask rounds off a head that the edge cuts, and ends this many strides before it.
const MASK_SHORTFALL: u32 = 2;
/// One line that runs off the frame can be a fault of the mask.
const LEAST_LINES_CUT: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Silhouette {
    /// Above the eyes, in pixels. Where the view ends first, as far as it was seen.
    pub hair_height: f64,
    /// Whether it runs off the frame's left, right and top edge.
    pub cut: [bool; 3],
}

impl Silhouette {
    pub(crate) fn of(scene: &Scene, head: &Geometry, (width, height): (u32, u32)) -> Self {
        let across = head.left_eye - head.right_eye;
        let up = across.rotated(90.0);
        let in_frame = |at: f64, size: u32| (-0.5..f64::from(size) - 0.5).contains(&at);
        let walk = |start: Point, way: Point| {
            let place = |strides: u32| start + way * (STRIDE * f64::from(strides));
            let strides =
                (0..MOST_STRIDES).take_while(|&strides| scene.is_person(place(strides)) == Some(true)).count();
            let (end, beyond) = (place(strides as u32), place(strides as u32 + MASK_SHORTFALL));
            (start.distance(end), !(in_frame(beyond.x, width) && in_frame(beyond.y, height)))
        };
        let is_cut = |lines: &[(f64, bool)]| lines.iter().filter(|line| line.1).count() >= LEAST_LINES_CUT;
        let side = |way: f64| is_cut(&ROWS.map(|row| walk(head.center() - up * row, across * way)));
        let tops = COLUMNS.map(|column| walk(head.center() + across * column, up));
        Self {
            hair_height: tops.iter().map(|top| top.0).fold(0.0, f64::max),
            cut: [side(-1.0), side(1.0), is_cut(&tops)],
        }
    }
}
