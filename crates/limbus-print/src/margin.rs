//! The receipt code in a sheet's margin, beside the first print and between its cut marks.

use limbus_codes::Qr;
use limbus_store::Receipt;

use crate::MM_PER_INCH;
use crate::layout::{Area, Layout};

/// In millimeters: a whole number of dots at 300 dpi and its multiples.
const CELL: f64 = MM_PER_INCH / 60.0;
const GLYPH_COLUMNS: u32 = 3;
const GLYPH_ROWS: u32 = 5;
/// Each octal digit is a row of cells, from the top.
const DIGITS: [u16; 10] = [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];
const DASH: u16 = 0o00700;
/// Between the code and the print, the cut marks and the paper's edge, in cells.
const CLEARANCE: u32 = Qr::QUIET_ZONE;
/// What a receipt's 21 modules need, in millimeters.
const QR_MARGIN: f64 = (21 + 2 * CLEARANCE) as f64 * CELL;

/// The dark cells. The QR code is left out where the margin is too small for it.
pub(crate) fn receipt(layout: &Layout, receipt: Receipt) -> Vec<Area> {
    let (print, text) = (layout.prints()[0], receipt.to_string());
    let on_the_left = print.corner[0] >= print.corner[1].min(QR_MARGIN);
    let (depth, length) = if on_the_left { (print.corner[0], print.size[1]) } else { (print.corner[1], print.size[0]) };
    let text_length = text.len() as u32 * (GLYPH_COLUMNS + 1);
    let fits = |qr: &Qr| {
        let side = f64::from(qr.side() + 2 * CLEARANCE);
        side * CELL <= depth && (side + f64::from(text_length)) * CELL <= length
    };
    let qr = Qr::of(&text).filter(fits);

    // Along the margin, and from the print outward.
    let mut cells = Vec::new();
    let text_start = qr.as_ref().map_or(2, |qr| qr.side() + 2 * CLEARANCE);
    cells.extend(qr.iter().flat_map(|qr| qr.dark_modules().map(|[x, y]| [CLEARANCE + x, qr.side() - y])));
    for (letter, start) in text.chars().zip((text_start..).step_by(GLYPH_COLUMNS as usize + 1)) {
        let glyph = letter.to_digit(10).map_or(DASH, |digit| DIGITS[digit as usize]);
        let bits = (0..GLYPH_COLUMNS * GLYPH_ROWS).filter(|bit| glyph >> bit & 1 == 1);
        cells.extend(bits.map(|bit| [start + GLYPH_COLUMNS - 1 - bit % GLYPH_COLUMNS, 1 + bit / GLYPH_COLUMNS]));
    }
    let [left, top] = print.corner.map(|at| (at / CELL).floor() * CELL);
    let area = |[along, outward]: [u32; 2]| {
        let (along, outward) = (f64::from(along) * CELL, f64::from(outward + CLEARANCE) * CELL);
        let corner = if on_the_left {
            [left - outward, top + (length / CELL).floor() * CELL - CELL - along]
        } else {
            [left + along, top - outward]
        };
        Area { corner, size: [CELL; 2] }
    };
    cells.into_iter().map(area).collect()
}

#[cfg(test)]
mod tests {
    use image::DynamicImage;

    use super::*;
    use crate::{Paper, PhotoSize, PrintSize, Sheet};

    #[test]
    fn the_code_can_be_scanned_off_the_sheet() {
        let (portrait, code) = (DynamicImage::new_rgb8(35, 45), Receipt::of("any"));
        let sheet = Sheet::new(&portrait, PhotoSize::Mm35x45, Paper::In4x6).unwrap().with_receipt(code);
        let page = image::load_from_memory(&sheet.png(300).unwrap()).unwrap();
        assert_eq!(limbus_codes::read(&page.crop_imm(0, 0, 300, 700).into_luma8()), [code.to_string()]);
    }

    #[test]
    fn the_code_stays_on_the_paper_and_off_the_prints() {
        for (size, paper) in PhotoSize::ALL
            .iter()
            .flat_map(|&size| [Paper::In4x6, Paper::A4].map(|paper| (PrintSize::Usual(size), paper)))
        {
            for copies in 1..=Layout::full(size, paper).copies {
                let layout = Layout { size, paper, copies };
                let taken = [layout.prints(), layout.marks()].concat();
                for cell in receipt(&layout, Receipt::of("any")) {
                    let is_apart = |other: &Area| {
                        (0..2).any(|axis| {
                            cell.corner[axis] + CELL <= other.corner[axis]
                                || other.corner[axis] + other.size[axis] <= cell.corner[axis]
                        })
                    };
                    assert!(cell.corner.iter().all(|&at| at > 0.5) && taken.iter().all(is_apart), "{layout:?}");
                }
            }
        }
    }
}
