//! Paper prints on a scanned page (C.4): where they lie, and their pixels, leveled.

mod blots;
mod outline;
#[cfg(test)]
mod tests;

use image::DynamicImage;
use limbus_imaging::{Frame, Point, Rect};

use self::blots::{Blot, Paper, Survey};
use self::outline::Outline;
use crate::crop::Crop;
use crate::portrait::cut;
use crate::warp::{Canvas, Placement};

/// The longer side of a survey, in its own pixels. On A4 one is 0.6 mm, and around a print 0.1 mm.
const SURVEY_SIDE: f64 = 512.0;
/// A print shows as an area, apart from a form's lines and letters.
const AS_AREA: Search = Search { thin_on_page: 1, thin_nearby: 4, inset: 1.5, may_touch_border: true };
/// A print as white as the page may show only as the line of its edge's shadow.
const AS_LINE: Search = Search { thin_on_page: 0, thin_nearby: 0, inset: 6.0, may_touch_border: false };
/// How far the closer look reaches past a blot, as a share of its size.
const CLOSER_MARGIN: f64 = 0.08;
/// A blot that spans more of the page has been seen closely enough.
const SEEN_CLOSELY: f64 = 0.6;
/// A print that lies straighter is copied, and not resampled.
const LEAST_TURN_DEGREES: f64 = 0.25;
/// On a smaller picture, any edge is straight to within a pixel or two.
const LEAST_PAGE_SIDE: u32 = 240;
/// Bounds the work. A full sheet of prints has fewer.
const MOST_THINGS: usize = 32;

/// Lengths are in a survey's pixels.
struct Search {
    /// What is up to twice this wide is ignored.
    thin_on_page: u8,
    thin_nearby: u8,
    /// The cut stays this far within the edge, which is blurred and may have a shadow.
    inset: f64,
    may_touch_border: bool,
}

/// Something that lies on a scanned page.
#[derive(Clone, Copy, Debug)]
pub struct PageItem {
    /// Whether it has a print's straight edges.
    pub is_print: bool,
    crop: Crop,
}

impl PageItem {
    /// What lies on the frame, the largest first. Nothing, unless it is an even page with a print's edges on it.
    pub fn find(frame: &Frame) -> Vec<Self> {
        if frame.width().min(frame.height()) < LEAST_PAGE_SIDE {
            return Vec::new();
        }
        let canvas = Canvas::new(&frame.image);
        let whole = Rect::new(-0.5, -0.5, canvas.width as f64, canvas.height as f64);
        let survey = Survey::of(&canvas, whole, SURVEY_SIDE);
        // A faint step finds a pale print, and a bold one gets past a lid's shading.
        let papers = Paper::around(&survey);
        let searches =
            [&AS_AREA, &AS_LINE].into_iter().flat_map(|search| papers.iter().map(move |&paper| (search, paper)));
        let mut found = searches.map(|(search, paper)| {
            let mut items: Vec<Self> = Vec::new();
            for blot in survey.blots(paper, search.thin_on_page).into_iter().take(MOST_THINGS) {
                if !items.iter().any(|item| item.is_print && item.crop.contains(blot.bounds().center())) {
                    items.push(Self::of(&canvas, whole, paper, search, blot));
                }
            }
            items
        });
        found.find(|items| items.iter().any(|item| item.is_print)).unwrap_or_default()
    }

    fn of(canvas: &Canvas, page: Rect, paper: Paper, search: &Search, blot: Blot) -> Self {
        let may_be_print = search.may_touch_border || !blot.touches_border;
        let bounds = blot.bounds();
        let size = bounds.width.max(bounds.height);
        let closer = (may_be_print && size < SEEN_CLOSELY * page.width.max(page.height)).then(|| {
            let window = Rect::around(
                bounds.center(),
                bounds.width + 2.0 * CLOSER_MARGIN * size,
                bounds.height + 2.0 * CLOSER_MARGIN * size,
            );
            Survey::of(canvas, within(window, page), SURVEY_SIDE).blots(paper, search.thin_nearby).into_iter().next()
        });
        let blot = closer.flatten().unwrap_or(blot);
        match may_be_print.then(|| Outline::of_print(&blot, page)).flatten() {
            Some(outline) => Self { is_print: true, crop: leveled(outline, search.inset * blot.step) },
            None => Self { is_print: false, crop: leveled(Outline::upright(bounds), 0.0) },
        }
    }

    /// In the page's pixels, clockwise from the one nearest to the top left.
    pub fn corners(&self) -> [Point; 4] {
        self.crop.corners()
    }

    /// How many of the page's pixels it covers.
    pub fn area(&self) -> f64 {
        f64::from(self.crop.width) * f64::from(self.crop.height)
    }

    /// Its pixels at the page's own resolution, turned by up to 45 degrees so that its edges are level.
    pub fn cut_from(&self, page: &Frame) -> DynamicImage {
        cut(&Canvas::new(&page.image), &self.crop)
    }
}

fn within(window: Rect, page: Rect) -> Rect {
    let (x, y) = (window.x.max(page.x), window.y.max(page.y));
    let right = (window.x + window.width).min(page.x + page.width);
    let bottom = (window.y + window.height).min(page.y + page.height);
    Rect::new(x, y, right - x, bottom - y)
}

fn leveled(Outline { center, turn, size }: Outline, inset: f64) -> Crop {
    let [width, height] = size.map(|side| (side - 2.0 * inset).max(1.0) as u32);
    let middle = Point::new(f64::from(width - 1), f64::from(height - 1)) * 0.5;
    let turn = if turn.abs() < LEAST_TURN_DEGREES { 0.0 } else { turn };
    let mut placement = Placement::pinned(middle, center, Point::new(1.0, 0.0).rotated(turn));
    if turn == 0.0 {
        placement.origin = Point::new(placement.origin.x.round(), placement.origin.y.round());
    }
    Crop { width, height, placement }
}
