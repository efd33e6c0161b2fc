//! Recognizes partial frames where the back end hides how much of a buffer was filled.
//!
//! Buffers are used in turn, so a partial frame ends in what its buffer held before: nothing, or an earlier frame's end.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};

/// More than a driver has buffers.
const REMEMBERED: usize = 16;
const BLOCK: usize = 256;

#[derive(Default)]
pub(super) struct Leftovers {
    /// Digests of the end and of the whole of recent frames.
    seen: VecDeque<(u64, u64)>,
}

impl Leftovers {
    pub(super) fn is_partial(&mut self, frame: &[u8]) -> bool {
        // No color has zero in both chroma channels.
        if frame.ends_with(&[0; 8]) {
            return true;
        }
        // Flat stretches recur in honest frames, so the end is the last block with detail.
        let has_detail =
            |block: &[u8]| block.iter().zip(block.iter().skip(4)).filter(|(a, b)| a != b).count() > BLOCK / 4;
        let Some(end) = frame.rchunks(BLOCK).enumerate().find(|(_, block)| has_detail(block)) else { return false };
        let (end, whole) =
            (digest([(frame.len(), end)]), digest(frame.chunks(BLOCK).map(|block| block.first_chunk::<8>())));
        // A camera may well send the very same frame twice.
        let partial = self.seen.iter().any(|seen| seen.0 == end) && !self.seen.contains(&(end, whole));
        self.seen.truncate(REMEMBERED - 1);
        // A partial frame's end stays in its buffer, but the frame must not vouch for its like.
        self.seen.push_front((end, if partial { !whole } else { whole }));
        partial
    }
}

fn digest(items: impl IntoIterator<Item = impl Hash>) -> u64 {
    let mut hasher = DefaultHasher::new();
    items.into_iter().for_each(|item| item.hash(&mut hasher));
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jpeg::tests::sample;

    #[test]
    fn a_frame_completed_by_an_earlier_one_is_partial() {
        let (earlier, later) = (sample(1), sample(2));
        let mut spliced = earlier.clone();
        spliced[..later.len() / 2].copy_from_slice(&later[..later.len() / 2]);
        let mut leftovers = Leftovers::default();
        let verdicts = [&earlier, &earlier, &spliced, &spliced, &later].map(|frame| leftovers.is_partial(frame));
        assert_eq!(verdicts, [false, false, true, true, false]);
    }

    #[test]
    fn a_white_desk_is_no_leftover_but_an_untouched_buffer_is() {
        let mut leftovers = Leftovers::default();
        for seed in 1..4 {
            assert!(!leftovers.is_partial(&[&sample(seed)[..1500], &[235, 128].repeat(900)].concat()));
        }
        assert!(leftovers.is_partial(&[&sample(5)[..], &[0; 900]].concat()));
    }
}
