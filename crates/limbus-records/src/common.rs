//! What several formats share.

use std::time::SystemTime;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;

use crate::wire::{Reader, Stop, Writer};
use crate::{Error, Side};

codes! {
    /// The subject's eye.
    Eye(u8) {
        UNDEFINED = 0 "undefined",
        RIGHT = 1 "right",
        LEFT = 2 "left",
    }
}

impl From<Side> for Eye {
    fn from(side: Side) -> Self {
        match side {
            Side::Right => Self::RIGHT,
            Side::Left => Self::LEFT,
        }
    }
}

/// The date and time of ISO/IEC 19794-1:2011, in UTC. A part with all bits set is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CaptureTime {
    pub year: u16,
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
    pub millisecond: u16,
}

/// The least value, the greatest value and the mark of "unknown" for each part, from the year down.
const TIME_PARTS: [(u16, u16, u16); 7] =
    [(1, 9999, 0xFFFF), (1, 12, 0xFF), (1, 31, 0xFF), (0, 23, 0xFF), (0, 59, 0xFF), (0, 59, 0xFF), (0, 999, 0xFFFF)];

impl CaptureTime {
    pub const UNKNOWN: Self =
        Self { year: 0xFFFF, month: 0xFF, day: 0xFF, hour: 0xFF, minute: 0xFF, second: 0xFF, millisecond: 0xFFFF };

    /// The parts from the year down, as far as they are known and possible.
    pub(crate) fn known_parts(self) -> impl Iterator<Item = u16> {
        let Self { year, month, day, hour, minute, second, millisecond } = self;
        let day = if Date::new(year as i16, month as i8, day as i8).is_ok() { day } else { 0xFF };
        let parts = [year, month.into(), day.into(), hour.into(), minute.into(), second.into(), millisecond];
        parts
            .into_iter()
            .zip(TIME_PARTS)
            .map_while(|(part, (low, high, _))| (low..=high).contains(&part).then_some(part))
    }

    pub(crate) fn from_parts(parts: impl IntoIterator<Item = u16>) -> Self {
        let mut parts = parts.into_iter().fuse();
        let [year, month, day, hour, minute, second, millisecond] =
            TIME_PARTS.map(|part| parts.next().unwrap_or(part.2));
        let [month, day, hour, minute, second] = [month, day, hour, minute, second].map(|part| part.min(0xFF) as u8);
        Self { year, month, day, hour, minute, second, millisecond }
    }

    /// The same time, unknown from its first impossible or unknown part on.
    pub(crate) fn sound(self) -> Self {
        Self::from_parts(self.known_parts())
    }

    pub(crate) fn read(r: &mut Reader<'_>) -> Result<Self, Stop> {
        Ok(Self {
            year: r.read("capture year")?,
            month: r.read("capture month")?,
            day: r.read("capture day")?,
            hour: r.read("capture hour")?,
            minute: r.read("capture minute")?,
            second: r.read("capture second")?,
            millisecond: r.read("capture millisecond")?,
        })
    }

    pub(crate) fn write(self, w: &mut Writer) {
        w.put(self.year).bytes(&[self.month, self.day, self.hour, self.minute, self.second]).put(self.millisecond);
    }
}

impl Default for CaptureTime {
    fn default() -> Self {
        Self::UNKNOWN
    }
}

impl From<SystemTime> for CaptureTime {
    fn from(time: SystemTime) -> Self {
        let Ok(time) = Timestamp::try_from(time).map(|time| Offset::UTC.to_datetime(time)) else {
            return Self::UNKNOWN;
        };
        let middle = [time.month(), time.day(), time.hour(), time.minute(), time.second()].map(i16::from);
        Self::from_parts([time.year()].into_iter().chain(middle).chain([time.millisecond()]).map(|part| part as u16))
            .sound()
    }
}

/// A quality score and the registered algorithm that gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QualityBlock {
    /// 0 to 100, or [`Self::FAILED`].
    pub score: u8,
    pub vendor: u16,
    pub algorithm: u16,
}

impl QualityBlock {
    /// The score of an attempt that gave none.
    pub const FAILED: u8 = 255;

    pub(crate) fn has_valid_score(&self) -> bool {
        self.score <= 100 || self.score == Self::FAILED
    }

    pub(crate) fn read_many(r: &mut Reader<'_>, count: usize) -> Result<Vec<Self>, Stop> {
        let mut read = || {
            Ok(Self {
                score: r.read("quality score")?,
                vendor: r.read("quality algorithm vendor")?,
                algorithm: r.read("quality algorithm")?,
            })
        };
        (0..count).map(|_| read()).collect()
    }

    pub(crate) fn write_many(blocks: &[Self], w: &mut Writer) -> Result<(), Error> {
        w.count::<u8>(blocks.len(), "quality blocks")?;
        for block in blocks {
            w.put(block.score).put(block.vendor).put(block.algorithm);
        }
        Ok(())
    }
}
