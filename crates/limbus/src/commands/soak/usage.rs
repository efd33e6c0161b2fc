//! What the process holds, and whether that grows.

use limbus_numbers::quantile;
use serde::Serialize;

use crate::system;

const KB_PER_MB: f64 = 1024.0;
/// The allocator keeps some freed memory, and how much varies from one moment to the next.
const MEMORY_SLACK_MB: f64 = 16.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(super) struct Usage {
    pub(super) memory_mb: f64,
    pub(super) threads: f64,
    pub(super) file_handles: f64,
}

impl Usage {
    pub(super) fn now() -> anyhow::Result<Self> {
        let held = system::holdings()?;
        Ok(Self {
            memory_mb: held.memory_kb as f64 / KB_PER_MB,
            threads: held.threads as f64,
            file_handles: held.handles as f64,
        })
    }

    /// The medians of the run's second and last quarters. The first is left for caches to fill.
    pub(super) fn early_and_late(samples: &[Self]) -> [Self; 2] {
        let quarter = samples.len() / 4;
        [&samples[quarter..2 * quarter], &samples[samples.len() - quarter..]].map(|samples| {
            // One of the samples, so that a count stays whole.
            let median = |field: fn(&Self) -> f64| quantile(samples.iter().map(field), 0.5).unwrap_or_default();
            Self {
                memory_mb: median(|usage| usage.memory_mb),
                threads: median(|usage| usage.threads),
                file_handles: median(|usage| usage.file_handles),
            }
        })
    }

    pub(super) fn grew_from(&self, early: &Self) -> bool {
        self.memory_mb > early.memory_mb + MEMORY_SLACK_MB
            || self.threads > early.threads
            || self.file_handles > early.file_handles
    }
}

pub(super) fn peak_memory_mb() -> anyhow::Result<f64> {
    Ok(system::holdings()?.peak_memory_kb as f64 / KB_PER_MB)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_leak_counts_as_growth_and_warming_up_does_not() {
        let grew = |usage: fn(f64) -> [f64; 3]| {
            let sample = |round| usage(f64::from(round));
            let samples: Vec<_> = (0..1000)
                .map(sample)
                .map(|[memory_mb, threads, file_handles]| Usage { memory_mb, threads, file_handles })
                .collect();
            let [early, late] = Usage::early_and_late(&samples);
            late.grew_from(&early)
        };
        assert!(!grew(|round| [round.min(100.0), 4.0, 6.0]));
        assert!(grew(|round| [100.0 + round * 0.05, 4.0, 6.0]));
        assert!(grew(|round| [100.0, (round / 300.0).floor(), 6.0]));
        assert!(grew(|round| [100.0, 4.0, (round / 300.0).floor()]));
    }
}
