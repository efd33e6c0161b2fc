//! Printing through Windows's own drivers. They take no PDF, so the sheet is drawn on the printer's grid of dots.

#[allow(unsafe_code)]
mod page;
#[allow(unsafe_code)]
mod printer;

use std::io;

use image::imageops::FilterType;
use page::{Dots, Grid, Page};
pub(super) use printer::printers;
use printer::{Form, Printer};

use crate::layout::Area;
use crate::{MM_PER_INCH, Paper, PrintError, Sheet};

/// Photo printers call their paper a little larger than it is, to print over its edge.
const PAPER_TOLERANCE_MM: f64 = 6.0;
/// Finer than any portrait. The driver fills in the rest.
const FINEST_DPI: f64 = 600.0;

pub(super) fn send(sheet: &Sheet, printer: Option<&str>) -> Result<(), PrintError> {
    let name = printer.map(str::to_owned).or_else(printer::default_name);
    let name = name.ok_or_else(|| PrintError::Refused("Windows has no default printer; name one".into()))?;
    print(sheet, &name).map_err(|error| PrintError::Refused(format!("the printer {name}: {error}")))
}

fn print(sheet: &Sheet, name: &str) -> io::Result<()> {
    let (printer, paper) = (Printer::open(name)?, sheet.layout.paper);
    let lacking = || io::Error::other(format!("it takes no {paper} paper"));
    let (form, turned) = nearest_form(&printer.forms(), paper).ok_or_else(lacking)?;
    let page = Page::on(&printer, &printer.settings_for(form, turned)?)?;
    let grid = page.grid();
    // The driver may have kept its own paper.
    if misfit(grid.paper_millimeters(), paper) > PAPER_TOLERANCE_MM {
        return Err(lacking());
    }
    let prints: Vec<_> = sheet.layout.prints().into_iter().map(|area| grid.place(area, paper)).collect();
    if !prints.iter().all(|print| grid.reaches(print)) {
        return Err(io::Error::other(
            "its margins would cut into the photos; choose borderless printing, or A4 or letter",
        ));
    }
    let [width, height] = sheet.layout.size.millimeters().map(|side| (side / MM_PER_INCH * FINEST_DPI).round() as u32);
    let portrait = sheet.portrait.resize_to_fill(width, height, FilterType::CatmullRom).into_rgb8();
    let marks: Vec<_> = sheet.marks().into_iter().map(|area| grid.place(area, paper)).collect();
    page.print(&portrait, &prints, &marks)
}

/// Its number, and whether it must be turned on its side.
fn nearest_form(forms: &[Form], paper: Paper) -> Option<(u16, bool)> {
    let either_way = forms.iter().flat_map(|&Form { number, millimeters: [width, height] }| {
        [(misfit([width, height], paper), number, false), (misfit([height, width], paper), number, true)]
    });
    let (misfit, number, turned) = either_way.min_by(|a, b| a.0.total_cmp(&b.0))?;
    (misfit <= PAPER_TOLERANCE_MM).then_some((number, turned))
}

fn misfit([width, height]: [f64; 2], paper: Paper) -> f64 {
    let [wanted_width, wanted_height] = paper.millimeters();
    (width - wanted_width).abs().max((height - wanted_height).abs())
}

impl Grid {
    fn paper_millimeters(&self) -> [f64; 2] {
        [0, 1].map(|axis| f64::from(self.paper[axis]) / f64::from(self.dpi[axis].max(1)) * MM_PER_INCH)
    }

    /// At true size, with the sheet in the middle of the printer's paper.
    fn place(&self, area: Area, paper: Paper) -> Dots {
        let dots =
            |axis: usize, millimeters: f64| (millimeters / MM_PER_INCH * f64::from(self.dpi[axis])).round() as i32;
        let edge = |axis: usize, millimeters: f64| {
            let spare = self.paper_millimeters()[axis] - paper.millimeters()[axis];
            dots(axis, millimeters + spare / 2.0) - self.margin[axis]
        };
        let corner = [0, 1].map(|axis| edge(axis, area.corner[axis]));
        // From edge to edge, so that the squares of a code leave no gaps.
        let size = [0, 1].map(|axis| (edge(axis, area.corner[axis] + area.size[axis]) - corner[axis]).max(1));
        Dots { corner, size }
    }

    fn reaches(&self, dots: &Dots) -> bool {
        [0, 1]
            .into_iter()
            .all(|axis| dots.corner[axis] >= 0 && dots.corner[axis] + dots.size[axis] <= self.printable[axis])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_photo_printers_oversize_paper_is_found_on_its_side_and_letter_is_not_taken_for_a4() {
        let forms =
            [Form { number: 1, millimeters: [215.9, 279.4] }, Form { number: 300, millimeters: [156.1, 104.9] }];
        assert_eq!(nearest_form(&forms, Paper::In4x6), Some((300, true)));
        assert_eq!(nearest_form(&forms, Paper::Letter), Some((1, false)));
        assert_eq!(nearest_form(&forms, Paper::A4), None);
    }

    #[test]
    fn a_print_keeps_its_size_on_an_uneven_grid_with_margins() {
        let grid = Grid { dpi: [300, 600], paper: [1200, 3600], margin: [60, 120], printable: [1080, 3360] };
        let inner = grid.place(Area { corner: [25.4, 25.4], size: [50.8, 50.8] }, Paper::In4x6);
        assert_eq!((inner.corner, inner.size), ([240, 480], [600, 1200]));
        assert!(grid.reaches(&inner));
        assert!(!grid.reaches(&grid.place(Area { corner: [4.0, 25.4], size: [50.8, 50.8] }, Paper::In4x6)));
    }
}
