//! AVX2 where the processor has it. Nothing here fuses or reorders arithmetic, so every processor gets the same numbers.

#[cfg(target_arch = "x86_64")]
mod avx2;

/// Compiles a block twice, and runs the copy for AVX2 where it can. That copy takes in only what is inlined.
macro_rules! vectorized {
    ($block:block) => {{
        #[cfg(target_arch = "x86_64")]
        let result = match $crate::simd::Avx2::detect() {
            Some(avx2) => avx2.run(
                #[inline(always)]
                move || $block,
            ),
            None => $block,
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = $block;
        result
    }};
}
#[cfg(target_arch = "x86_64")]
pub(crate) use avx2::Avx2;
pub(crate) use vectorized;

/// `array::from_fn` as a plain loop, which the compiler inlines and vectorizes.
#[inline(always)]
pub(crate) fn tabulate<T: Copy + Default, const N: usize>(mut element: impl FnMut(usize) -> T) -> [T; N] {
    let mut table = [T::default(); N];
    for (index, slot) in table.iter_mut().enumerate() {
        *slot = element(index);
    }
    table
}

/// An index as a number. Vector instructions convert from 32 bits only.
#[inline(always)]
pub(crate) fn float(index: usize) -> f32 {
    index as i32 as f32
}
