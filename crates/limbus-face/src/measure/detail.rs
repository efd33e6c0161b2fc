//! Sharpness, and the traces of compression and interlacing.

use limbus_imaging::Rect;
use limbus_numbers::quantile;

use super::patch::{CENTER, Patch, Region, UNIT, spans};
use crate::mesh::{EYE_DISTANCE_MM, Mesh};
use crate::stats::largest;
use crate::warp::Canvas;

/// A binomial blur with a variance of 2 px².
const BLUR: [f32; 9] = [1.0, 8.0, 28.0, 56.0, 70.0, 56.0, 28.0, 8.0, 1.0];
const BLUR_VARIANCE: f64 = 2.0;
/// What the central difference and the resampling into the patch add to an edge, in px².
const OWN_VARIANCE: f64 = 0.5;
const EDGES_USED: usize = 120;
/// Twice the levels by which the weakest edge that counts rises.
const WEAKEST_EDGE: f32 = 2.0;
/// A Gaussian's width at half its height, in standard deviations.
const HALF_HEIGHT_WIDTH: f64 = 2.355;
const WIDEST_MM: f64 = 10.0;
const BOTH_EYES: Region = Region { across: -0.8..0.8, down: -0.22..0.18 };
/// The window's center below the eyes and its side, in eye distances, and its largest side in pixels.
const WINDOW_DROP: f64 = 0.45;
const WINDOW_SIDE: f64 = 1.6;
const LARGEST_WINDOW: usize = 224;
/// The smallest windows that show a block grid, and combing.
const LEAST_FOR_BLOCKS: usize = 48;
const LEAST_FOR_COMBING: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Detail {
    /// The width of the blur at half its height, in millimeters on the face.
    pub blur_mm: Option<f64>,
    pub block_steps: Option<f64>,
    pub combing: Option<f64>,
}

pub(super) fn measure(canvas: &Canvas, mesh: &Mesh, patch: &Patch) -> Detail {
    let eyes = BOTH_EYES.at(CENTER);
    // Movement blurs one direction only, so the worse direction counts.
    let blur_mm = largest([false, true].map(|downward| blur_mm(patch, eyes, downward)));
    let window = Window::on_face(canvas, mesh);
    Detail { blur_mm, block_steps: window.block_steps(), combing: window.combing() }
}

/// Blurs the strongest edges by a known amount: the less that flattens them, the more blurred they were.
/// A ratio of slopes depends on neither contrast nor skin tone, and noise averages out of it.
fn blur_mm(patch: &Patch, region: Rect, downward: bool) -> Option<f64> {
    let (columns, rows) = spans(region);
    let (along, lines) = if downward { (rows, columns) } else { (columns, rows) };
    // The lines follow each other, each with the margins that the slopes and the blur take.
    let profile = along.start - 6..along.end + 6;
    let (stride, mut levels) = (profile.len(), Vec::with_capacity(lines.len() * profile.len()));
    for line in lines {
        levels.extend(profile.clone().map(|at| f32::from(patch.level(if downward { (line, at) } else { (at, line) }))));
    }
    let fine: Vec<f32> = levels.array_windows().map(|[before, _, after]| after - before).collect();
    let blur = |nine: &[f32; 9]| nine.iter().zip(BLUR).map(|(slope, tap)| slope * tap).sum::<f32>() / 256.0;
    let coarse: Vec<f32> = fine.array_windows().map(blur).collect();
    // Edges are picked on the lines to either side, or the picking would favor this line's noise.
    let beside: Vec<f32> = coarse.iter().zip(coarse.get(2 * stride..)?).map(|(before, after)| before + after).collect();
    let mut edges = Vec::new();
    for (line, beside) in (1..).zip(beside.chunks(stride)) {
        for (at, three) in (line * stride + 1..).zip(beside.array_windows::<3>().take(along.len())) {
            let [before, height, after] = [three[0].abs(), three[1].abs(), three[2].abs()];
            if (height > WEAKEST_EDGE) & (height > before) & (height > after) {
                let sign = three[1].signum();
                edges.push((height, sign * coarse[at], sign * fine[at + BLUR.len() / 2]));
            }
        }
    }
    if edges.len() < EDGES_USED {
        return None;
    }
    edges.select_nth_unstable_by(EDGES_USED - 1, |a, b| b.0.total_cmp(&a.0));
    let (coarse, fine) = edges[..EDGES_USED].iter().fold((0.0, 0.0), |sum, edge| (sum.0 + edge.1, sum.1 + edge.2));
    let variance = BLUR_VARIANCE / (f64::from(fine / coarse).powi(2) - 1.0).max(1e-6) - OWN_VARIANCE;
    Some((HALF_HEIGHT_WIDTH * variance.max(0.0).sqrt() * EYE_DISTANCE_MM / UNIT).min(WIDEST_MM))
}

/// The middle of the face in the picture's own pixels, where the grids of codecs and sensors still line up.
struct Window {
    levels: Vec<u8>,
    side: usize,
}

impl Window {
    fn on_face(canvas: &Canvas, mesh: &Mesh) -> Self {
        let axes = mesh.axes();
        let center = axes.origin + axes.down() * WINDOW_DROP;
        let side = ((WINDOW_SIDE * axes.scale()) as usize).min(LARGEST_WINDOW).min(canvas.width).min(canvas.height);
        let start = |center: f64, size: usize| ((center - side as f64 / 2.0) as usize).min(size - side);
        let (left, top) = (start(center.x, canvas.width), start(center.y, canvas.height));
        let mut levels = Vec::with_capacity(side * side);
        (top..top + side).for_each(|y| canvas.read_levels(y, left..left + side, &mut levels));
        Self { levels, side }
    }

    /// How much larger the steps are on one of the eight phases of a block grid than on the others.
    fn block_steps(&self) -> Option<f64> {
        /// Larger steps are the face's own edges.
        const CAP: u8 = 12;
        let side = self.side.checked_sub(1).filter(|&side| side >= LEAST_FOR_BLOCKS)? / 8 * 8;
        let (mut columns, mut across, mut down) = ([0_u16; LARGEST_WINDOW], [0_u32; 8], [0_u32; 8]);
        let step = |(a, b): (&u8, &u8)| u16::from(a.abs_diff(*b).min(CAP));
        for y in 0..side {
            let (row, next) = (&self.levels[y * self.side..][..=side], &self.levels[(y + 1) * self.side..][..side]);
            columns.iter_mut().zip(row.iter().zip(&row[1..])).for_each(|(sum, pair)| *sum += step(pair));
            down[y % 8] += u32::from(row.iter().zip(next).map(step).sum::<u16>());
        }
        (0..side).for_each(|x| across[x % 8] += u32::from(columns[x]));
        let excess = |phases: [u32; 8]| {
            let means = phases.map(|sum| f64::from(sum) * 8.0 / (side * side) as f64);
            Some(quantile(means, 1.0)? - quantile(means, 0.5)?)
        };
        Some(excess(across)?.min(excess(down)?))
    }

    /// In a progressive picture a line is more like its neighbor than like the line after that.
    fn combing(&self) -> Option<f64> {
        let count = self.side.checked_sub(2).filter(|&rows| rows >= LEAST_FOR_COMBING)? * self.side;
        let difference = |lines: usize| {
            let pairs = self.levels[..count].iter().zip(&self.levels[lines * self.side..]);
            f64::from(pairs.map(|(a, b)| u32::from(a.abs_diff(*b))).sum::<u32>()) / count as f64
        };
        Some(difference(1) / (difference(2) + 0.5))
    }
}
