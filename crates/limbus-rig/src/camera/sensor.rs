//! What a virtual camera sees, and the faults that it can be given.

use std::sync::Arc;

use crate::pictures::{Format, Picture, TAKES};

pub(super) const MANUAL: u32 = 1;
/// Aperture priority, which is what webcams call their automatic.
pub(crate) const AUTOMATIC: u32 = 8;
/// In 0.1 ms. A picture is as it was rendered at this exposure.
pub(crate) const NOMINAL_EXPOSURE: u32 = 50;
pub(crate) const EMITTER_ON: [u8; 3] = [1, 3, 2];
pub(crate) const EMITTER_OFF: [u8; 3] = [1, 3, 1];

pub(crate) struct Sensor {
    pub(crate) picture: Picture,
    /// Takes the picture's place when a stream ends, as a person turns the other eye to the camera.
    pub(crate) next_picture: Option<Picture>,
    pub(crate) formats: Vec<Format>,
    /// Between frames, in 100 ns.
    pub(crate) interval: u32,
    /// Which frames the emitter lights, over and over. Empty for a camera that needs none.
    pub(crate) rhythm: &'static [bool],
    pub(crate) emitter_on: bool,
    /// The brightness of an unlit frame, as a share of a lit one.
    pub(crate) daylight: f64,
    /// Exposure and gain act on gray frames only.
    pub(crate) exposure: u32,
    pub(crate) exposure_mode: u32,
    pub(crate) gain: u32,

    pub(crate) stalled: bool,
    /// How many of the coming frames are the first half of a stranger's.
    pub(crate) half_frames: u32,
    /// Whether each stream begins with a frame of whoever was there before.
    pub(crate) holds_over: bool,

    pub(crate) streaming: bool,
    pub(crate) frames_sent: usize,
    pub(crate) shortest_exposure: u32,
    /// Every request to the extension unit, but for the driver's own about its size. A read shows as empty.
    pub(crate) extension_requests: Vec<Vec<u8>>,

    first_of_stream: bool,
    takes_shown: usize,
    cache: Vec<(Shot, Arc<[u8]>)>,
}

/// A picture, its format, its take, and its brightness in percent.
type Shot = (Picture, Format, usize, u32);

impl Sensor {
    pub(crate) fn new(picture: Picture, formats: &[Format]) -> Self {
        Self {
            picture,
            next_picture: None,
            formats: formats.to_vec(),
            interval: 1_000_000,
            rhythm: &[],
            emitter_on: false,
            daylight: 0.02,
            exposure: NOMINAL_EXPOSURE,
            exposure_mode: AUTOMATIC,
            gain: 0,
            stalled: false,
            half_frames: 0,
            holds_over: false,
            streaming: false,
            frames_sent: 0,
            shortest_exposure: u32::MAX,
            extension_requests: Vec::new(),
            first_of_stream: false,
            takes_shown: 0,
            cache: Vec::new(),
        }
    }

    pub(crate) fn at_fps(self, fps: f64) -> Self {
        Self { interval: (1e7 / fps) as u32, ..self }
    }

    pub(crate) fn with_emitter(self, rhythm: &'static [bool]) -> Self {
        Self { rhythm, ..self }
    }

    pub(super) fn switch(&mut self, on: bool) {
        self.picture = self.next_picture.take_if(|_| self.streaming && !on).unwrap_or(self.picture);
        (self.streaming, self.first_of_stream) = (on, on);
    }

    /// Returns whether the request was understood.
    pub(super) fn extension_request(&mut self, selector: u8, write: bool, data: &[u8]) -> bool {
        self.extension_requests.push(data.to_vec());
        let understood = selector == 6 && write && (data == EMITTER_ON || data == EMITTER_OFF);
        self.emitter_on = understood && data == EMITTER_ON;
        understood
    }

    /// The next frame in the format with this index, if the sensor works.
    pub(super) fn expose(&mut self, format: usize) -> Option<Arc<[u8]>> {
        if self.stalled {
            return None;
        }
        let format = self.formats[format];
        let lit = self.rhythm.is_empty() || (self.emitter_on && self.rhythm[self.frames_sent % self.rhythm.len()]);
        let light = if lit { 1.0 } else { self.daylight };
        let brightness =
            light * f64::from(self.exposure) / f64::from(NOMINAL_EXPOSURE) * (1.0 + f64::from(self.gain) / 25.0);
        self.frames_sent += 1;
        self.takes_shown += usize::from(lit);
        self.shortest_exposure = self.shortest_exposure.min(self.exposure);

        let (held_over, half) = (std::mem::take(&mut self.first_of_stream) && self.holds_over, self.half_frames > 0);
        self.half_frames -= u32::from(half);
        let picture = if held_over || half { Picture::Stranger } else { self.picture };
        let frame = self.frame((picture, format, self.takes_shown % TAKES, (100.0 * brightness).round() as u32));
        Some(if half { frame[..frame.len() / 2].into() } else { frame })
    }

    fn frame(&mut self, shot: Shot) -> Arc<[u8]> {
        if let Some((_, frame)) = self.cache.iter().find(|(cached, _)| *cached == shot) {
            return frame.clone();
        }
        let (picture, format, take, percent) = shot;
        let mut bytes = picture.load(format, take).expect("the host has rendered every picture");
        if format == Format::Grey && percent != 100 {
            bytes.iter_mut().for_each(|level| *level = (u32::from(*level) * percent / 100).min(255) as u8);
        }
        let frame: Arc<[u8]> = bytes.into();
        self.cache.push((shot, frame.clone()));
        frame
    }
}
