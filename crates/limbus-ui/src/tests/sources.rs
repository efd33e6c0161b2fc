//! Sources for the tests: practice frames, and a camera that does as it is told.

use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use image::{DynamicImage, RgbImage};
use limbus_imaging::{Delivery, Frame, Origin, OriginKind, Pace, Source, Trouble, TroubleKind};
use limbus_station::{Practice, Sources, Step};

pub(super) fn practice(steps: &[Step]) -> Sources {
    steps.iter().fold(Sources::new(), |sources, &step| sources.with(step, Practice::Placed.source(step)))
}

/// A picture that passes every check.
pub(super) fn good_picture(step: Step) -> DynamicImage {
    let mut source = Practice::Placed.source(step);
    source.start();
    loop {
        if let Delivery::Frame(frame) = source.next(Duration::from_secs(1)) {
            return frame.image;
        }
    }
}

pub(super) fn empty_booth() -> DynamicImage {
    RgbImage::from_pixel(320, 240, [150; 3].into()).into()
}

/// Shows the picture that it was last given, and is unplugged while it has none.
#[derive(Clone)]
pub(super) struct Puppet(Arc<Mutex<Option<DynamicImage>>>);

impl Puppet {
    pub(super) fn showing(picture: DynamicImage) -> Self {
        Self(Arc::new(Mutex::new(Some(picture))))
    }

    pub(super) fn show(&self, picture: Option<DynamicImage>) {
        *self.0.lock().unwrap() = picture;
    }
}

impl Source for Puppet {
    fn origin(&self) -> Arc<Origin> {
        Origin::new(OriginKind::Camera, "Puppet").into()
    }

    fn pace(&self) -> Pace {
        Pace::Live
    }

    fn start(&mut self) {}

    fn stop(&mut self) {}

    fn next(&mut self, wait: Duration) -> Delivery {
        thread::sleep(wait);
        match self.0.lock().unwrap().clone() {
            Some(picture) => Delivery::Frame(Frame::new(picture).with_origin(self.origin())),
            None => Delivery::Trouble(Trouble::new(TroubleKind::Unplugged, "Puppet was unplugged")),
        }
    }
}
