//! A paper print on a scanned page is judged within its own edges (19794-5 C.4).

use std::sync::Arc;

use limbus_face::PageItem;
use limbus_imaging::{Frame, Origin, Pace, Point, ScannedPrint};
use limbus_numbers::rounded;
use serde_json::{Value, json};

use super::{Judge, Judged, Request};
use crate::Error;

/// Someone this many times a print's size stands before a wall, and the print hangs on it.
const LIVING_SIZE: f64 = 3.0;
/// A finished portrait that fills more of its file has a border, which whoever takes the file in will see.
const MOST_OF_A_PAGE: f64 = 0.6;
/// More than a postcard at 1200 dpi. A copy of anything larger would add too much to the memory that the page takes.
const MOST_PIXELS: f64 = 40e6;

impl Judge {
    /// `None` unless the frame is a file that shows a page with the print of a face on it.
    pub(super) fn print_on(&mut self, page: &Frame, request: &Request<'_>) -> Result<Option<Judged>, Error> {
        if page.origin.file_bytes.is_none() || page.origin.print.is_some() {
            return Ok(None);
        }
        let page_area = f64::from(page.width()) * f64::from(page.height());
        let largest = if request.options.as_is { MOST_PIXELS.min(MOST_OF_A_PAGE * page_area) } else { MOST_PIXELS };
        let (prints, others): (Vec<_>, Vec<_>) = PageItem::find(page).into_iter().partition(|item| item.is_print);
        let mut first: Option<(PageItem, Judged)> = None;
        let mut count = 0;
        for item in prints.into_iter().chain(others) {
            if first.is_none() && !item.is_print || item.area() > largest {
                return Ok(None);
            }
            let judged = self.frame(cut_out(page, &item, 1), request, Pace::Still)?;
            if !judged.shows_subject() {
                continue;
            }
            if first.get_or_insert((item, judged)).0.area() * LIVING_SIZE < item.area() && !item.is_print {
                return Ok(None);
            }
            count += 1;
        }
        match first {
            Some((item, _)) if count > 1 => self.frame(cut_out(page, &item, count), request, Pace::Still).map(Some),
            first => Ok(first.map(|(_, judged)| judged)),
        }
    }
}

fn cut_out(page: &Frame, item: &PageItem, count: usize) -> Arc<Frame> {
    let mut origin = Origin::clone(&page.origin);
    // The page's date is that of the scan.
    origin.photographed = None;
    origin.print = Some(ScannedPrint::new(item.corners(), (page.width(), page.height()), count));
    Arc::new(page.with_image(item.cut_from(page)).with_origin(Arc::new(origin)))
}

/// Moves a result's points from the print's pixels to the page's, both turned by `turned`, and says where the print is.
pub(super) fn place_on_page(result: &mut Value, print: &ScannedPrint, frame: &Frame) {
    let turned = result["turned"].as_f64().unwrap_or(0.0);
    let middle = |(width, height): (u32, u32)| Point::new(f64::from(width - 1), f64::from(height - 1)) * 0.5;
    let turned_size = if turned % 180.0 == 0.0 { print.page } else { (print.page.1, print.page.0) };
    let corners = print.corners.map(|corner| (corner - middle(print.page)).rotated(-turned) + middle(turned_size));
    let top = print.corners[1] - print.corners[0];
    let (center, skew) = (corners[0].midpoint(corners[2]), (-top.y).atan2(top.x).to_degrees());

    let hundredths = |value: f64| rounded(value, 2);
    let written = |point: Point| json!(Point::new(hundredths(point.x), hundredths(point.y)));
    let crop = (0..4).map(|corner| format!("/crop/corners/{corner}"));
    for pointer in ["/right_eye", "/left_eye", "/chin", "/crown"].map(String::from).into_iter().chain(crop) {
        let Some(value) = result.pointer_mut(&pointer) else { continue };
        if let Ok(point) = serde_json::from_value::<Point>(value.clone()) {
            *value = written(center + (point - middle((frame.width(), frame.height()))).rotated(skew));
        }
    }
    result["faces"] = json!(result["faces"].as_u64().unwrap_or(1) + print.count.saturating_sub(1) as u64);
    result["print"] = json!({ "corners": corners.map(written), "skew": hundredths(skew), "count": print.count });
}
