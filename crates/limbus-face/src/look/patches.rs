//! The encoder's features, by their place on the face.

use limbus_nn::Encoder;

/// The eyes lie in row 5, in columns 4 and 5 and their mirror images.
#[derive(Clone, Copy)]
pub(super) struct Patches<'a>(pub &'a [f32]);

impl<'a> Patches<'a> {
    pub(super) fn each(self) -> impl Iterator<Item = &'a [f32]> {
        self.0.chunks(Encoder::FEATURES)
    }

    /// Those of the picture's left half, each averaged with its mirror image. That evens out a turn of the head, and
    /// light from one side.
    pub(super) fn folded(
        self,
        rows: impl Iterator<Item = usize>,
        columns: impl Iterator<Item = usize> + Clone,
    ) -> impl Iterator<Item = Vec<f32>> {
        let at = move |row: usize, column: usize| &self.0[(row * Encoder::GRID + column) * Encoder::FEATURES..];
        rows.flat_map(move |row| columns.clone().map(move |column| (row, column))).map(move |(row, column)| {
            let pairs = at(row, column).iter().zip(at(row, Encoder::GRID - 1 - column)).take(Encoder::FEATURES);
            pairs.map(|(near, far)| (near + far) / 2.0).collect()
        })
    }
}
