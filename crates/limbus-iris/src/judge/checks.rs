//! The checks of 19794-6:2005 Annex A and of 29794-6.

use limbus_imaging::Side;
use limbus_quality::{Advice, Check, Limit, Rule, Status};

use super::advice::*;
use crate::{Eye, IrisAnalysis, IrisLimits, Measurements};

/// The iris that table A.1 reckons with: 100 pixels at 8.3 pixels per mm.
const NOMINAL_DIAMETER_MM: f64 = 12.0;
/// A Gaussian blur of deviation 1 keeps 60 % of the modulation at this frequency.
const CYCLES_AT_60_PERCENT: f64 = 0.1609;
/// Where A.3's near infrared begins.
const INFRARED_NM: f64 = 700.0;

/// Judges a value under the limit that bears the check's id.
macro_rules! check {
    ($capture:ident.$id:ident, $clause:literal, $unit:literal, $value:expr) => {
        Rule::new("iris", stringify!($id), $clause, $unit).judge($value, &$capture.limits.$id)
    };
}

pub(super) struct Capture<'a> {
    pub(super) analysis: &'a IrisAnalysis,
    pub(super) eye: Option<&'a Eye>,
    pub(super) expected: Option<Side>,
    pub(super) limits: &'a IrisLimits,
}

impl Capture<'_> {
    /// The kind of picture first, and then position, since moving changes everything else. What only an installer can mend comes last.
    pub(super) fn checks(&self) -> Vec<Check> {
        let mut checks = vec![self.iris_found(), self.color()];
        checks.extend(self.position());
        checks.extend(self.presentation());
        checks.extend(self.signal());
        checks.extend(self.comparison_metrics());
        checks.extend(self.equipment());
        checks
    }

    fn measured<T: Into<Option<f64>>>(&self, pick: impl Fn(&Measurements) -> T) -> Option<f64> {
        pick(&self.eye?.measurements).into()
    }

    fn of_eye(&self, measure: impl Fn(&Eye) -> f64) -> Option<f64> {
        self.eye.map(measure)
    }

    fn pixels_per_mm(&self) -> Option<f64> {
        self.analysis.origin.optics.pixels_per_mm.or(self.pixels_per_mm_of_eye())
    }

    /// A calibration holds at one distance only, so sizes on the eye take the iris itself for their ruler.
    fn pixels_per_mm_of_eye(&self) -> Option<f64> {
        self.of_eye(|eye| 2.0 * eye.iris.r / NOMINAL_DIAMETER_MM)
    }

    fn line_pairs_per_mm(&self) -> Option<f64> {
        Some(CYCLES_AT_60_PERCENT / self.measured(|m| m.blur)? * self.pixels_per_mm_of_eye()?)
    }

    fn motion_blur_mm(&self) -> Option<f64> {
        Some(self.measured(|m| m.motion_blur)? / self.pixels_per_mm_of_eye()?)
    }

    fn pupil_iris_contrast(&self) -> Option<f64> {
        self.measured(|m| Some(m.inner_iris_level? - m.pupil_level?))
    }

    fn iris_sclera_contrast(&self) -> Option<f64> {
        self.measured(|m| Some(m.sclera_level? - m.outer_iris_level?))
    }

    /// Unlike the contrast in gray levels, this does not follow the camera's gain.
    fn contrast_to_noise_db(&self) -> Option<f64> {
        let share_of_level = self.pupil_iris_contrast()?.max(1.0) / self.measured(|m| m.inner_iris_level)?.max(1.0);
        Some(self.measured(|m| m.signal_to_noise_db)? + 20.0 * share_of_level.log10())
    }

    /// Color shows visible light, unless it is the tint of a camera that is known to be infrared.
    fn color(&self) -> Check {
        let origin = &self.analysis.origin;
        let infrared = origin.infrared || origin.optics.wavelength_nm.is_some_and(|nm| nm >= INFRARED_NM);
        let visible_wanted = self.limits.wavelength.min.is_none_or(|nm| nm < INFRARED_NM);
        let limit = if infrared || visible_wanted { Limit::default() } else { self.limits.color };
        Rule::new("iris", "color", "19794-6:2005 A.3", "%")
            .judge(self.measured(|m| m.color_percent), &limit)
            .remedy(COLOR)
    }

    /// The line through both pupils shows the roll. With one eye, the slant of its opening catches a strong one.
    fn roll(&self) -> Check {
        let (degrees, limit) = match self.eye.and_then(|eye| eye.roll) {
            Some(roll) => (Some(roll.degrees), &self.limits.roll),
            None => (self.measured(|m| m.slant_degrees), &self.limits.slant),
        };
        Rule::new("iris", "roll", "19794-6:2005 A.11", "degrees").judge(degrees, limit).advise(TILT_RIGHT, TILT_LEFT)
    }

    /// Fails without an eye, whatever the profile says: there would be nothing to store.
    fn iris_found(&self) -> Check {
        let confidence = self.of_eye(|eye| 100.0 * eye.confidence).unwrap_or(0.0);
        let mut check = check!(self.iris_found, "19794-6:2005 6.3.2.2", "%", confidence);
        if self.eye.is_none() {
            check.status = Status::Fail;
        }
        check.remedy(match self.analysis {
            analysis if analysis.lights < 40.0 => TOO_DARK,
            analysis if analysis.shadows > 235.0 => TOO_BRIGHT,
            analysis if analysis.both_eyes => SHOW_BOTH,
            _ => SHOW_EYE,
        })
    }

    fn position(&self) -> [Check; 5] {
        let [margin_adequacy, margins] = self.margins();
        [
            check!(self.diameter, "19794-6:2005 A.1", "px", self.of_eye(|eye| 2.0 * eye.iris.r)).advise(CLOSER, BACK),
            check!(self.resolution, "19794-6:2005 A.1", "px/mm", self.pixels_per_mm()).advise(CLOSER, BACK),
            margins,
            margin_adequacy,
            self.roll(),
        ]
    }

    /// A.7 asks for 70 pixels all round, and 29794-6 for 0.6 R sideways and 0.2 R above and below.
    fn margins(&self) -> [Check; 2] {
        let (width, height) = (f64::from(self.analysis.width), f64::from(self.analysis.height));
        // The least margin in units of what is wanted across and down, and the way out of it.
        let tightest = |wanted: &dyn Fn(f64) -> (f64, f64), enough: Option<f64>| {
            let Some(iris) = self.eye.map(|eye| eye.iris) else { return (None, BACK) };
            let (across, down) = wanted(iris.r);
            // The picture is not mirrored: moving to their left carries the subject's eye to its right.
            let sides = [
                ((iris.x + 0.5 - iris.r) / across, LEFT),
                ((width - 0.5 - iris.x - iris.r) / across, RIGHT),
                ((iris.y + 0.5 - iris.r) / down, DOWN),
                ((height - 0.5 - iris.y - iris.r) / down, UP),
            ];
            let centered = ((width / 2.0 - iris.r) / across).min((height / 2.0 - iris.r) / down);
            let (least, way) = sides.into_iter().fold(sides[0], |a, b| if b.0 < a.0 { b } else { a });
            (Some(least), if enough.is_some_and(|enough| centered < enough) { BACK } else { way })
        };
        let (percent, way) = tightest(&|r| (0.006 * r, 0.002 * r), self.limits.margin_adequacy.min);
        let percent = percent.map(|percent| percent.clamp(0.0, 100.0));
        let adequacy = check!(self.margin_adequacy, "29794-6 6.2.9", "%", percent).remedy(way);
        let (pixels, pixel_way) = tightest(&|_| (1.0, 1.0), self.limits.margins.min);
        let mut margins = check!(self.margins, "19794-6:2005 A.7", "px", pixels).remedy(pixel_way);
        if adequacy.status == Status::Fail && margins.status == Status::Warn {
            (margins.status, margins.advice) = (Status::Fail, adequacy.advice);
        }
        [adequacy, margins]
    }

    fn presentation(&self) -> [Check; 14] {
        let eyewear = self.eyewear();
        let uncover = eyewear.advice.unwrap_or(OPEN_WIDE);
        let pupil_mm = self.of_eye(|eye| NOMINAL_DIAMETER_MM * eye.pupil.r / eye.iris.r);
        let dim = self.measured(|m| m.inner_iris_level).is_some_and(|level| level < 70.0);
        [
            check!(self.exposure, "19794-6:2005 A.2", "%", self.measured(|m| m.burnt_percent)).remedy(TOO_BRIGHT),
            check!(self.visible_iris, "19794-6:2005 A.5", "%", self.measured(|m| m.visible_percent)).remedy(uncover),
            eyewear,
            check!(self.interlacing, "19794-6:2005 6.3.2.5", "ratio", self.measured(|m| m.interlacing))
                .remedy(INTERLACED),
            check!(self.motion_blur, "29794-6 6.3", "mm", self.motion_blur_mm()).remedy(HOLD_STILL),
            check!(self.gaze, "29794-6 6.3", "degrees", self.measured(|m| m.gaze_degrees)).remedy(LOOK),
            check!(self.look_aside, "29794-6 6.3", "degrees", self.measured(|m| m.aside_degrees)).remedy(FACE_CAMERA),
            check!(self.focus, "19794-6:2005 A.1.6", "lp/mm", self.line_pairs_per_mm()).remedy(FOCUS),
            check!(self.pupil_iris_contrast, "19794-6:2005 A.4", "gray levels", self.pupil_iris_contrast())
                .remedy(if dim { TOO_DARK } else { CONTRAST }),
            check!(self.contrast_to_noise, "19794-6:2005 A.4", "dB", self.contrast_to_noise_db()).remedy(NOISE),
            check!(self.printed_pattern, "19794-6:2005 A.11", "dB", self.measured(|m| m.pattern_db)).remedy(PATTERN),
            check!(self.pupil_size, "19794-6:2005 A.11", "mm", pupil_mm).advise(PUPIL_NARROW, PUPIL_WIDE),
            self.eye_side(),
            self.pixel_aspect(),
        ]
    }

    /// Glare gives glasses away, but its absence proves nothing: this check never passes.
    fn eyewear(&self) -> Check {
        let mut check = check!(self.eyewear, "19794-6:2005 A.11", "%", self.measured(|m| m.glare_percent));
        if check.status == Status::Pass {
            check.status = Status::Unknown;
        }
        check.remedy(EYEWEAR)
    }

    fn eye_side(&self) -> Check {
        let agreement = self.eye.zip(self.expected).map(|(eye, expected)| eye.looks_like(expected));
        let advice: Advice = if self.expected == Some(Side::Left) { SHOW_LEFT } else { SHOW_RIGHT };
        check!(self.eye_side, "19794-6:2005 A.10", "score", agreement).remedy(advice)
    }

    /// One frame cannot show 1 %, so that verdict is the calibration's. The eye's shape catches gross stretching.
    fn pixel_aspect(&self) -> Check {
        let rule = Rule::new("iris", "pixel_aspect", "19794-6:2005 A.6", "ratio");
        let by_shape = rule.judge(self.measured(|m| m.shape_aspect), &self.limits.shape_aspect).remedy(STRETCHED);
        let calibrated = rule.judge(self.analysis.origin.optics.pixel_aspect, &self.limits.pixel_aspect);
        match (calibrated.status, by_shape.status) {
            (Status::Unknown, _) | (Status::Pass | Status::Warn, Status::Fail) => by_shape,
            _ => calibrated.remedy(PIXEL_ASPECT),
        }
    }

    fn signal(&self) -> [Check; 6] {
        // Compression smooths noise away, so the frame may not look better than the camera is known to be.
        let noise =
            self.measured(|m| m.signal_to_noise_db).into_iter().chain(self.analysis.origin.optics.signal_to_noise_db);
        let compression = self.analysis.compression_ratio;
        [
            check!(self.iris_sclera_contrast, "19794-6:2005 A.4", "gray levels", self.iris_sclera_contrast())
                .remedy(CONTRAST),
            check!(self.gray_levels, "19794-6:2005 A.2", "bits", self.measured(|m| m.range_bits)).remedy(CONTRAST),
            check!(self.clipping, "19794-6:2005 A.2", "%", self.measured(|m| m.clipped_percent)).remedy(CLIPPING),
            check!(self.noise, "19794-6:2005 A.9", "dB", noise.reduce(f64::min)).remedy(NOISE),
            check!(self.upright, "19794-6:2005 A.10", "score", self.measured(|m| m.uprightness)).remedy(UPSIDE_DOWN),
            check!(self.compression, "19794-6:2005 A.1.6", "ratio", compression).remedy(COMPRESSION),
        ]
    }

    /// The metrics of 29794-6 that Annex A has no check for.
    fn comparison_metrics(&self) -> [Check; 8] {
        let sclera_contrast = self.measured(|m| {
            let (pupil, iris, sclera) = (m.pupil_level?, m.outer_iris_level?, m.sclera_level?);
            Some(if pupil < iris && iris < sclera {
                100.0 * (sclera - iris) / (sclera + iris - 2.0 * pupil)
            } else {
                0.0
            })
        });
        let pupil_contrast = self.measured(|m| {
            let weber = (m.inner_iris_level? - m.pupil_level?).max(0.0) / (20.0 + m.pupil_level?);
            Some(100.0 * weber / (0.75 + weber))
        });
        let dilation = self.of_eye(|eye| 100.0 * eye.pupil.r / eye.iris.r);
        let concentricity =
            self.of_eye(|eye| 100.0 * (1.0 - eye.pupil.center().distance(eye.iris.center()) / eye.iris.r));
        [
            check!(self.sclera_contrast_ratio, "29794-6 6.2.2", "score", sclera_contrast).remedy(CONTRAST),
            check!(self.pupil_contrast_ratio, "29794-6 6.2.3", "score", pupil_contrast).remedy(CONTRAST),
            check!(self.pupil_circularity, "29794-6 6.2.4", "score", self.measured(|m| m.pupil_circularity))
                .remedy(LOOK),
            check!(self.gray_utilization, "29794-6 6.2.5", "bits", self.measured(|m| m.entropy_bits)).remedy(CONTRAST),
            check!(self.iris_radius, "29794-6 6.2.6", "px", self.of_eye(|eye| eye.iris.r)).advise(CLOSER, BACK),
            check!(self.dilation, "29794-6 6.2.7", "%", dilation).advise(PUPIL_NARROW, PUPIL_WIDE),
            check!(self.concentricity, "29794-6 6.2.8", "score", concentricity).remedy(LOOK),
            check!(self.sharpness, "29794-6 6.2.10", "score", self.measured(|m| m.sharpness)).remedy(FOCUS),
        ]
    }

    fn equipment(&self) -> [Check; 5] {
        let optics = &self.analysis.origin.optics;
        [
            check!(self.optical_resolution, "19794-6:2005 A.1", "lp/mm", optics.line_pairs_per_mm).remedy(OPTICS),
            check!(self.wavelength, "19794-6:2005 A.3", "nm", optics.wavelength_nm).remedy(WAVELENGTH),
            check!(self.illumination_angle, "19794-6:2005 A.3", "degrees", optics.illumination_angle_degrees)
                .remedy(ILLUMINATOR),
            check!(self.illuminator_above, "19794-6:2005 A.3", "flag", optics.illuminator_above.map(f64::from))
                .remedy(ILLUMINATOR),
            check!(self.distortion, "19794-6:2005 A.8", "%", optics.distortion_percent).remedy(OPTICS),
        ]
    }
}
