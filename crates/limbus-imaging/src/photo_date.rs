//! When a photo was taken, as its camera noted it.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use serde::{Serialize, Serializer};

/// Serializes as ISO 8601: in UTC with a `Z` where the time zone is known, and without one otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PhotoDate {
    /// Without a time zone, the camera's clock is taken for UTC.
    pub at: Timestamp,
    /// Whether the time zone is known. If not, `at` may be off by half a day.
    pub zoned: bool,
}

impl PhotoDate {
    /// From EXIF's `2012:04:30 14:05:59` and `+01:00`. A date that has not come yet is a wrong clock, and no date.
    pub(crate) fn from_exif(time: &str, zone: Option<&str>) -> Option<Self> {
        /// The furthest that any time zone lies ahead of UTC.
        const EARLIEST_ZONE: i64 = 14 * 3600;
        let local = DateTime::strptime("%Y:%m:%d %H:%M:%S", time).ok()?;
        let offset = zone.and_then(|zone| jiff::fmt::strtime::parse("%:z", zone).ok()?.offset());
        let at = offset.unwrap_or(Offset::UTC).to_timestamp(local).ok()?;
        (local.year() > 0 && at.as_second() <= Timestamp::now().as_second() + EARLIEST_ZONE)
            .then_some(Self { at, zoned: offset.is_some() })
    }

    pub fn age_in_days(self) -> f64 {
        ((Timestamp::now().as_second() - self.at.as_second()) / (24 * 3600)).max(0) as f64
    }
}

impl Serialize for PhotoDate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.zoned { self.at.serialize(serializer) } else { Offset::UTC.to_datetime(self.at).serialize(serializer) }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_date_is_read_with_or_without_its_zone_and_a_blank_or_future_one_is_none() {
        let read = |time, zone| PhotoDate::from_exif(time, zone).map(|date| (date.at.to_string(), date.zoned));
        assert_eq!(read("2012:04:30 14:05:59", Some("+01:00")), Some(("2012-04-30T13:05:59Z".into(), true)));
        assert_eq!(read("2012:04:30 14:05:59", Some("   :  ")), Some(("2012-04-30T14:05:59Z".into(), false)));
        for time in ["0000:00:00 00:00:00", "    :  :     :  :  ", "2012:02:30 00:00:00", "9000:01:01 00:00:00"] {
            assert_eq!(read(time, None), None, "{time}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
        #[test]
        fn no_text_gives_a_negative_age(time in "-?[0-9]{1,5}(:[0-9]{2}){2} [0-9:]{0,9}", zone in "[-+ ][0-9:]{0,8}") {
            prop_assert!(PhotoDate::from_exif(&time, Some(&zone)).is_none_or(|date| date.age_in_days() >= 0.0));
        }
    }
}
