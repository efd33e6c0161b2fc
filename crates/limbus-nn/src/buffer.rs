//! Floats that start on a cache line, so that no vector load straddles two.

use std::ops::{Deref, DerefMut};

pub(crate) const CACHE_LINE: usize = 64;

#[derive(Default)]
pub(crate) struct Buffer {
    storage: Vec<f32>,
    start: usize,
}

impl Buffer {
    pub(crate) fn zeroed(len: usize) -> Self {
        let mut storage = vec![0.0; len + CACHE_LINE / size_of::<f32>()];
        let start = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<f32>();
        storage.truncate(start + len);
        Self { storage, start }
    }
}

impl Deref for Buffer {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        &self.storage[self.start..]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.storage[self.start..]
    }
}
