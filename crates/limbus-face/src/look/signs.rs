//! What lies on the face or the head, read from the patches.

use limbus_nn::Encoder;

use super::patches::Patches;
use crate::table::{dot, table};

/// Evidence from here up is taken for a yes, where no limit of a profile decides.
pub(super) const LIKELY: f64 = 0.5;
/// Rows and columns of folded patches: those around an eye, and a few from all over the face.
const AROUND_EYE: [&[usize]; 2] = [&[4, 5, 6], &[3, 4, 5, 6, 7]];
const ALL_OVER: [&[usize]; 2] = [&[2, 5, 8, 11, 14], &[3, 5, 7]];

/// Evidence from 0 to 1. Each table is scaled so that its check's default limit lies where it was fitted to lie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signs {
    pub glasses: f64,
    pub tinted: f64,
    pub glare: f64,
    /// A rim across an eye.
    pub frames: f64,
    /// Hair in front of an eye.
    pub hair: f64,
    /// A hand, a patch or any other thing in place of an eye.
    pub eye_hidden: f64,
    /// Any such thing between the brows and the chin.
    pub covered: f64,
    pub head_covering: f64,
    /// The mesh has drawn an upright face on one that is upside down or on its side.
    pub turned_over: f64,
}

impl Signs {
    pub(super) fn read(patches: Patches) -> Self {
        let glasses = anywhere(table!("glasses"), patches);
        Self {
            glasses,
            // Without lenses, these would only be shadows, makeup and the lids' own edges.
            tinted: glasses * anywhere(table!("tinted"), patches),
            glare: glasses * anywhere(table!("glare"), patches),
            frames: glasses * by_place(table!("frames"), patches, AROUND_EYE),
            hair: anywhere(table!("hair"), patches),
            eye_hidden: anywhere(table!("eye"), patches),
            covered: anywhere(table!("covered"), patches),
            head_covering: anywhere(table!("covering"), patches),
            turned_over: by_place(table!("turned"), patches, ALL_OVER),
        }
    }

    pub(crate) fn wears_glasses(&self) -> bool {
        self.glasses > LIKELY
    }

    pub(crate) fn is_turned_over(&self) -> bool {
        self.turned_over > LIKELY
    }
}

/// The most suspect patches speak for the face. After its scale, the table holds an offset for each patch, which is
/// minus infinity outside its region, and the weights that they all share.
fn anywhere(table: &[f32], patches: Patches) -> f64 {
    evidence(table, |table| {
        let (offsets, weights) = table.split_at(Encoder::GRID * Encoder::GRID);
        let in_region = patches.each().zip(offsets).filter(|(_, offset)| offset.is_finite());
        in_region.map(|(patch, offset)| f64::from(dot(patch, weights) + offset).exp()).sum::<f64>().ln()
    })
}

/// For what is only a matter of where things lie, the table holds weights for each of some folded patches.
fn by_place(table: &[f32], patches: Patches, [rows, columns]: [&[usize]; 2]) -> f64 {
    evidence(table, |table| {
        let weighed =
            patches.folded(rows.iter().copied(), columns.iter().copied()).zip(table.chunks(Encoder::FEATURES));
        weighed.map(|(patch, weights)| f64::from(dot(&patch, weights))).sum()
    })
}

fn evidence(table: &[f32], score: impl FnOnce(&[f32]) -> f64) -> f64 {
    let ([gain, shift], rest) = table.split_first_chunk().expect("a table begins with its scale");
    1.0 / (1.0 + (-f64::from(*gain) * score(rest) - f64::from(*shift)).exp())
}
