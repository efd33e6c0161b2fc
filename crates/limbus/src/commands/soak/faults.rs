//! A camera that misbehaves.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use limbus_imaging::{Delivery, Origin, Pace, Source, Trouble, TroubleKind};

const FRAME_TIME: Duration = Duration::from_millis(20);
/// About one delivery in this many begins a fault.
const FAULT_ODDS: u64 = 12;
const OUTAGE_FRAMES: u32 = 3;

/// Serves a source's frames as a live camera would, with stalls, unplugging, and corrupt, black and stale frames.
pub(super) struct Faulty {
    source: Box<dyn Source>,
    random: u64,
    outage: Option<(TroubleKind, u32)>,
    stopped_at: Instant,
    dropped: u64,
    faults: Arc<AtomicU64>,
}

impl Faulty {
    pub(super) fn new(source: impl Source + 'static, seed: u64, faults: &Arc<AtomicU64>) -> Self {
        let (source, faults) = (Box::new(source), Arc::clone(faults));
        Self { source, random: seed, outage: None, stopped_at: Instant::now(), dropped: 0, faults }
    }

    fn roll(&mut self, sides: u64) -> u64 {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.random >> 33) % sides
    }
}

impl Source for Faulty {
    fn origin(&self) -> Arc<Origin> {
        self.source.origin()
    }

    fn pace(&self) -> Pace {
        Pace::Live
    }

    fn start(&mut self) {
        self.source.start();
    }

    fn stop(&mut self) {
        self.stopped_at = Instant::now();
        self.source.stop();
    }

    fn next(&mut self, wait: Duration) -> Delivery {
        thread::sleep(FRAME_TIME);
        if let Some((kind, left)) = self.outage {
            self.outage = left.checked_sub(1).map(|left| (kind, left));
            return Delivery::Trouble(Trouble::new(kind, "a fault thrown in by the soak test"));
        }
        let Delivery::Frame(mut frame) = self.source.next(wait) else {
            self.source.start();
            return Delivery::Waiting;
        };
        if self.roll(FAULT_ODDS) != 0 {
            return Delivery::Frame(frame);
        }
        self.faults.fetch_add(1, Ordering::Relaxed);
        match self.roll(6) {
            0 => self.outage = Some((TroubleKind::Stalled, OUTAGE_FRAMES)),
            1 => self.outage = Some((TroubleKind::Unplugged, OUTAGE_FRAMES)),
            2 => self.outage = Some((TroubleKind::BusFull, OUTAGE_FRAMES)),
            3 => frame.image = image::DynamicImage::new(frame.width(), frame.height(), frame.image.color()),
            4 => frame.received = self.stopped_at,
            _ => {
                self.dropped += 1;
                return Delivery::Waiting;
            }
        }
        Delivery::Frame(frame)
    }

    fn dropped(&self) -> u64 {
        self.dropped
    }
}
