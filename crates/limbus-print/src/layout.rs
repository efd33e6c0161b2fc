//! Where the prints and the cut marks go, in millimeters from the page's top left.

use crate::{Paper, PrintSize};

const GAP: f64 = 3.0;
/// A mark keeps this far from every print, so that a slightly wide cut shows none of it.
const MARK_CLEARANCE: f64 = 0.6;
const OUTER_MARK_LENGTH: f64 = 4.0;
const MARK_WIDTH: f64 = 0.15;
/// Photo printers reach the paper's edge, so only the marks need room.
const PHOTO_PAPER_MARGIN: f64 = MARK_CLEARANCE + OUTER_MARK_LENGTH;
const OFFICE_PAPER_MARGIN: f64 = 12.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) size: PrintSize,
    pub(crate) paper: Paper,
    pub(crate) copies: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Area {
    pub(crate) corner: [f64; 2],
    pub(crate) size: [f64; 2],
}

impl Layout {
    pub(crate) fn full(size: PrintSize, paper: Paper) -> Self {
        let empty = Self { size, paper, copies: 0 };
        Self { copies: empty.capacity(0) * empty.capacity(1), ..empty }
    }

    /// How many prints fit across (axis 0) or down (axis 1).
    fn capacity(&self, axis: usize) -> usize {
        let margin = if self.paper == Paper::In4x6 { PHOTO_PAPER_MARGIN } else { OFFICE_PAPER_MARGIN };
        ((self.paper.millimeters()[axis] - 2.0 * margin + GAP) / (self.size.millimeters()[axis] + GAP)) as usize
    }

    /// A grid in the middle of the page, filled row by row.
    pub(crate) fn prints(&self) -> Vec<Area> {
        let (size, page) = (self.size.millimeters(), self.paper.millimeters());
        let columns = self.capacity(0).min(self.copies);
        let counts = [columns, self.copies.div_ceil(columns)];
        let print = |copy: usize| {
            let cell = [copy % columns, copy / columns];
            let corner = [0, 1].map(|axis| {
                let pitch = size[axis] + GAP;
                (page[axis] - counts[axis] as f64 * pitch + GAP) / 2.0 + cell[axis] as f64 * pitch
            });
            Area { corner, size }
        };
        (0..self.copies).map(print).collect()
    }

    /// Short lines that continue each print's edges beyond its corners.
    pub(crate) fn marks(&self) -> Vec<Area> {
        let prints = self.prints();
        let mut marks = Vec::new();
        for print in &prints {
            for (along, across) in [(0, 1), (1, 0)] {
                let (start, end) = (print.corner[along], print.corner[along] + print.size[along]);
                let length = |has_neighbor| if has_neighbor { GAP - 2.0 * MARK_CLEARANCE } else { OUTER_MARK_LENGTH };
                let mut in_line = prints.iter().filter(|other| other.corner[across] == print.corner[across]);
                let before = length(in_line.clone().any(|other| other.corner[along] < start));
                let after = length(in_line.any(|other| other.corner[along] > start));
                for (from, length) in [(start - MARK_CLEARANCE - before, before), (end + MARK_CLEARANCE, after)] {
                    for edge in [print.corner[across], print.corner[across] + print.size[across]] {
                        let mut mark = Area { corner: [edge - MARK_WIDTH / 2.0; 2], size: [MARK_WIDTH; 2] };
                        (mark.corner[along], mark.size[along]) = (from, length);
                        marks.push(mark);
                    }
                }
            }
        }
        marks
    }
}
