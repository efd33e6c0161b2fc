//! A camera's saved calibration.

use std::path::{Path, PathBuf};

use jiff::Timestamp;
use limbus_files::{Existing, FileError, TomlFile, write_atomic};
use limbus_imaging::Optics;
use serde::{Deserialize, Serialize};

use crate::mode::Mode;

const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Calibration {
    version: u32,
    pub measured: Timestamp,
    /// The profile's rotation at the time. The figures are of the upright picture, so they turn with it.
    pub rotation: u16,
    pub mode: Mode,
    pub optics: Optics,
}

impl Calibration {
    pub(crate) fn new(optics: Optics, mode: Mode, rotation: u16) -> Self {
        let measured = Timestamp::from_second(Timestamp::now().as_second()).unwrap_or_default();
        Self { version: VERSION, measured, rotation, mode, optics }
    }

    pub(crate) fn path(config: &Path, key: &str) -> PathBuf {
        config.join("calibrations").join(format!("{key}.toml"))
    }

    pub(crate) fn load(path: &Path) -> Result<Option<Self>, FileError> {
        let file = match TomlFile::read(path) {
            Err(error) if error.is_not_found() => return Ok(None),
            file => file?,
        };
        file.refuse_newer(VERSION)?;
        let calibration: Self = file.parse()?;
        if let Some(key) = calibration.implausible() {
            return Err(file.error_at(&["optics", key], format!("{key} cannot have this value")));
        }
        Ok(Some(calibration))
    }

    pub(crate) fn save(&self, path: &Path) -> Result<(), FileError> {
        let invalid = |cause: String| FileError::Invalid { name: path.display().to_string(), line: None, cause };
        if let Some(key) = self.implausible() {
            return Err(invalid(format!("the measured {key} is not a possible value")));
        }
        let text = toml::to_string(self).map_err(|error| invalid(error.to_string()))?;
        write_atomic(path, text.as_bytes(), Existing::Replace)
    }

    pub(crate) fn holds_for(&self, mode: Mode, rotation: u16) -> bool {
        self.mode.pictures_like(mode) && self.rotation % 180 == rotation % 180
    }

    fn implausible(&self) -> Option<&'static str> {
        let optics = &self.optics;
        let [red, green, blue] = optics.white_balance.map_or([None; 3], |gains| gains.map(Some));
        let floors = [
            ("field_of_view_degrees", optics.field_of_view_degrees, f64::MIN_POSITIVE),
            ("pixel_aspect", optics.pixel_aspect, f64::MIN_POSITIVE),
            ("pixels_per_mm", optics.pixels_per_mm, f64::MIN_POSITIVE),
            ("line_pairs_per_mm", optics.line_pairs_per_mm, 0.0),
            ("distortion_percent", optics.distortion_percent, -100.0),
            ("signal_to_noise_db", optics.signal_to_noise_db, f64::MIN),
        ];
        let gains = [red, green, blue].map(|gain| ("white_balance", gain, f64::MIN_POSITIVE));
        let mut figures = floors.into_iter().chain(gains);
        figures
            .find(|&(_, value, floor)| value.is_some_and(|value| !(floor..=f64::MAX).contains(&value)))
            .map(|figure| figure.0)
    }
}

/// Every figure of `upper`, and those of `lower` where `upper` has none.
pub(crate) fn overlay(upper: &Optics, lower: &Optics) -> Optics {
    let mut merged = upper.clone();
    macro_rules! fill {
        ($($field:ident),*) => { $(merged.$field = upper.$field.or(lower.$field);)* };
    }
    fill!(field_of_view_degrees, wavelength_nm, illumination_angle_degrees, illuminator_above, pixel_aspect);
    fill!(pixels_per_mm, line_pairs_per_mm, distortion_percent, signal_to_noise_db, white_balance);
    merged
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PixelFormat;
    use crate::mode::tests::mode;

    const VERSION_1: &str = r#"
version = 1
measured = "2026-12-20T09:00:00Z"
rotation = 0
mode = { format = "grey", width = 640, height = 480, fps = 30.0 }
optics = { pixel_aspect = 1.002, pixels_per_mm = 18.5 }
"#;

    fn load(text: &str) -> Result<Calibration, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        Calibration::load(file.path()).map(Option::unwrap).map_err(|error| error.to_string())
    }

    #[test]
    fn version_1_opens_and_holds_only_for_its_own_pixels() {
        let calibration = load(VERSION_1).unwrap();
        assert_eq!(calibration.optics.pixel_aspect, Some(1.002));
        assert!(calibration.holds_for(mode(PixelFormat::Grey, 640, 480, 15.0), 180));
        assert!(!calibration.holds_for(mode(PixelFormat::Grey, 640, 480, 30.0), 90));
        assert!(!calibration.holds_for(mode(PixelFormat::Mjpeg, 640, 480, 30.0), 0));
        assert!(!calibration.holds_for(mode(PixelFormat::Grey, 1280, 960, 30.0), 0));
    }

    #[test]
    fn newer_and_damaged_files_are_refused() {
        assert!(load("version = 2").unwrap_err().contains("needs a newer Limbus"));
        assert!(load(&VERSION_1.replace("1.002", "nan")).unwrap_err().contains("line 6: pixel_aspect"));
    }
}
