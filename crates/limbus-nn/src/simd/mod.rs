//! Vectors of floats, in the widest form that the processor is found to have at run time.

#[cfg(target_arch = "aarch64")]
#[allow(unsafe_code)]
mod neon;
mod portable;
#[allow(unsafe_code)]
mod products;
#[allow(unsafe_code)]
mod strided;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

use std::env;
use std::sync::LazyLock;

use portable::Portable;
pub(crate) use products::{Products, Spill, TILE_ROWS, ZERO};
pub(crate) use strided::{load_strided, load_tile, pieces, store_strided, store_tile};

/// An instruction set. Holding a value proves that the processor has it.
pub(crate) trait Simd: Copy {
    type Vector: Copy;
    const LANES: usize;
    /// How many vectors the processor holds at once.
    const REGISTERS: usize;
    /// Whether a vector is loaded from one lane earlier or later faster than it is shifted there.
    const SHIFTS_SLOWLY: bool = false;

    /// Calls `work` in a function of its own that is compiled for this instruction set. The closure, and all that it
    /// calls, must be `#[inline(always)]` to benefit.
    fn enter(self, work: impl FnOnce());

    fn splat(self, value: f32) -> Self::Vector;
    /// The first `LANES` values.
    fn load(self, values: &[f32]) -> Self::Vector;
    /// As many values as there are, up to `LANES`, and then zeros.
    fn load_or_zero(self, values: &[f32]) -> Self::Vector;
    /// The first `LANES` values, from half precision.
    fn load_halves(self, halves: &[u16]) -> Self::Vector;
    fn store(self, vector: Self::Vector, values: &mut [f32]);
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn div(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a * b + c`
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    /// Zero for what is negative. Where it can, it keeps clear of the units that multiply.
    #[inline(always)]
    fn rectify(self, vector: Self::Vector) -> Self::Vector {
        self.max(vector, self.splat(0.0))
    }
    /// Multiplies what is negative by `slope`.
    #[inline(always)]
    fn leak(self, vector: Self::Vector, slope: Self::Vector) -> Self::Vector {
        self.mul_add(self.min(vector, self.splat(0.0)), slope, self.rectify(vector))
    }
    /// The even lanes of `a` and then of `b`, and likewise the odd ones.
    fn unzip(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// The lanes of `a` and `b` in turn, which undoes [`unzip`](Self::unzip).
    fn zip(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// In each lane, what lies one lane earlier in a row of vectors.
    fn lanes_before(self, previous: Self::Vector, vector: Self::Vector) -> Self::Vector;
    /// In each lane, what lies one lane later.
    fn lanes_after(self, vector: Self::Vector, next: Self::Vector) -> Self::Vector;
}

/// Work that is written once for every instruction set. `run` must be `#[inline(always)]`.
pub(crate) trait Vectorized {
    fn run<S: Simd>(&self, simd: S, first: &[f32], second: &[f32], output: &mut [f32]);
}

/// As [`Vectorized`], for work that brings its own data.
pub(crate) trait Task {
    fn perform<S: Simd>(self, simd: S);
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Level {
    Scalar,
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon,
}

/// The instruction set that the models run on: `avx512`, `avx2`, `neon` or `portable`. It is the best that the
/// processor has, unless the environment variable `LIMBUS_SIMD` names a lesser one.
pub fn instruction_set() -> &'static str {
    Level::chosen().name()
}

impl Level {
    /// The levels that this processor has, from the narrowest to the widest.
    pub(crate) fn available() -> Vec<Self> {
        let levels = [Self::Scalar, Self::Portable].into_iter();
        #[cfg(target_arch = "x86_64")]
        let levels = levels.chain(x86::Avx2::detect().map(Self::Avx2)).chain(x86::Avx512::detect().map(Self::Avx512));
        #[cfg(target_arch = "aarch64")]
        let levels = levels.chain([Self::Neon]);
        levels.collect()
    }

    pub(crate) fn chosen() -> Self {
        static CHOSEN: LazyLock<Level> = LazyLock::new(|| {
            let (levels, asked) = (Level::available(), env::var("LIMBUS_SIMD").unwrap_or_default());
            *levels.iter().find(|level| level.name() == asked).or(levels.last()).unwrap_or(&Level::Portable)
        });
        *CHOSEN
    }

    fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Self::Neon => "neon",
        }
    }

    pub(crate) fn lanes(self) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Portable => 4,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => x86::Avx2::LANES,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => x86::Avx512::LANES,
            #[cfg(target_arch = "aarch64")]
            Self::Neon => neon::Neon::LANES,
        }
    }

    pub(crate) fn registers(self) -> usize {
        match self {
            Self::Scalar | Self::Portable => Portable::<4>::REGISTERS,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => x86::Avx2::REGISTERS,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => x86::Avx512::REGISTERS,
            #[cfg(target_arch = "aarch64")]
            Self::Neon => neon::Neon::REGISTERS,
        }
    }

    /// The widest level up to this one whose vectors fit into `len` values.
    pub(crate) fn fitting(self, len: usize) -> Self {
        if self.lanes() <= len {
            return self;
        }
        Self::available().into_iter().rfind(|level| level.lanes() <= len).unwrap_or(Self::Scalar)
    }

    pub(crate) fn perform(self, task: impl Task) {
        match self {
            Self::Scalar | Self::Portable => task.perform(Portable::<4>),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => task.perform(simd),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => task.perform(simd),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => task.perform(neon::Neon),
        }
    }

    pub(crate) fn run(self, work: &impl Vectorized, first: &[f32], second: &[f32], output: &mut [f32]) {
        fn on<S: Simd>(simd: S, work: &impl Vectorized, first: &[f32], second: &[f32], output: &mut [f32]) {
            simd.enter(
                #[inline(always)]
                || work.run(simd, first, second, output),
            );
        }
        match self {
            Self::Scalar => on(Portable::<1>, work, first, second, output),
            Self::Portable => on(Portable::<4>, work, first, second, output),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => on(simd, work, first, second, output),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => on(simd, work, first, second, output),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => on(neon::Neon, work, first, second, output),
        }
    }
}

/// Where vectors start so as to cover `len >= lanes` values. The last may overlap the one before it: computing a few
/// values twice is cheaper than masking.
#[inline(always)]
pub(crate) fn vector_starts(len: usize, lanes: usize) -> impl Iterator<Item = usize> {
    (0..len.div_ceil(lanes)).map(move |nth| (nth * lanes).min(len - lanes))
}
