//! The fitted tables. `fit/tables.py` writes them as little-endian floats.

/// A table's numbers, read when they are first needed.
macro_rules! table {
    ($name:literal) => {{
        static NUMBERS: std::sync::LazyLock<Vec<f32>> = std::sync::LazyLock::new(|| {
            let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/tables/", $name, ".f32"));
            bytes.as_chunks().0.iter().map(|&number| f32::from_le_bytes(number)).collect()
        });
        NUMBERS.as_slice()
    }};
}
pub(crate) use table;

/// In sixteen running sums, so that the compiler can use vectors.
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    const SUMS: usize = 16;
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<SUMS>(), b.as_chunks::<SUMS>());
    let mut sums = [0.0; SUMS];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b)).sum()
}
