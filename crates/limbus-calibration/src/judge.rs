//! Holds the figures against limits.

use limbus_quality::{Advice, Assessment, Check, Limit, Rule, Status};

use crate::calibrator::{MAX_ASPECT_UNCERTAINTY, MIN_COVERAGE};
use crate::{Measured, Target};

/// One limit for each check of the same name.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    pub pixel_aspect: Limit,
    /// Pixels per millimeter.
    pub resolution: Limit,
    /// Line pairs per millimeter at 60 % modulation.
    pub optical_resolution: Limit,
    /// Percent of modulation above 100.
    pub sharpening: Limit,
    /// Percent at the frame's corner.
    pub distortion: Limit,
    /// Decibels of signal to noise.
    pub noise: Limit,
    /// Percent by which red or blue differs from green.
    pub white_balance: Limit,
}

impl Limits {
    /// The standards' numbers for the camera that this target is made for, and ours where they give none.
    pub fn of(target: Target) -> Self {
        let (resolution, optical_resolution) = match target {
            Target::Iris => (Limit::at_least(8.3), Limit::at_least(2.0)),
            // Below 1.25 px/mm no head is 180 px wide (8.4.1). A detail of 2 mm is half of a 4 mm pair (7.3.3).
            _ => (Limit::at_least(2.0).with_tolerance(0.75), Limit::at_least(0.25)),
        };
        Self {
            pixel_aspect: Limit::between(0.99, 1.01),
            resolution,
            optical_resolution,
            sharpening: Limit::at_most(15.0).with_advisory(true),
            distortion: Limit::between(-2.0, 2.0).with_advisory(true),
            noise: Limit::at_least(40.0).with_advisory(true),
            white_balance: Limit::at_most(10.0).with_tolerance(10.0),
        }
    }
}

impl Measured {
    /// The checks that this target can answer. The quality is the share of them that pass.
    pub fn judge(&self, limits: &Limits) -> Assessment {
        let optics = &self.optics;
        let noise = self.check("noise", ["19794-6:2005 A.9"; 2], "dB", optics.signal_to_noise_db, &limits.noise);
        let mut checks =
            if self.target == Target::GrayCard { vec![self.white_balance(limits)] } else { self.chart(limits) };
        checks.push(noise.remedy(Advice::new("calibration-noise")));
        let passed = checks.iter().filter(|check| check.status == Status::Pass).count();
        let quality = 100.0 * passed as f64 / checks.len() as f64;
        Assessment::new(checks, quality)
    }

    /// How to get the figures that are unknown for a cause that no check names.
    pub fn hints(&self) -> Vec<Advice> {
        let no_edges = self.target != Target::GrayCard && self.optics.line_pairs_per_mm.is_none();
        let hints = [
            (no_edges, "calibration-stand-upright"),
            (self.optics.signal_to_noise_db.is_none(), "calibration-two-frames"),
        ];
        hints.into_iter().filter(|hint| hint.0).map(|hint| Advice::new(hint.1)).collect()
    }

    fn chart(&self, limits: &Limits) -> Vec<Check> {
        const ASPECT: [&str; 2] = ["19794-6:2005 A.6", "19794-5:2011 7.4.1.1"];
        const SCALE: [&str; 2] = ["19794-6:2005 A.1", "19794-5:2011 C.6.2"];
        const FOCUS: [&str; 2] = ["19794-6:2005 A.1", "19794-5:2011 7.3.3"];
        const DISTORTION: [&str; 2] = ["19794-6:2005 A.8", "19794-5:2011 7.3.6"];
        let optics = &self.optics;
        let certainty = Limit::at_most(MAX_ASPECT_UNCERTAINTY).with_advisory(true);
        let coverage = Limit::at_least(MIN_COVERAGE).with_advisory(true);
        [
            ("pixel_aspect", ASPECT, "ratio", optics.pixel_aspect, limits.pixel_aspect, "calibration-pixel-aspect"),
            ("aspect_uncertainty", ASPECT, "%", self.aspect_uncertainty, certainty, "calibration-tilted"),
            ("resolution", SCALE, "px/mm", optics.pixels_per_mm, limits.resolution, "calibration-resolution"),
            (
                "optical_resolution",
                FOCUS,
                "lp/mm",
                optics.line_pairs_per_mm,
                limits.optical_resolution,
                "calibration-focus",
            ),
            ("sharpening", FOCUS, "%", self.sharpening, limits.sharpening, "calibration-sharpening"),
            ("distortion", DISTORTION, "%", optics.distortion_percent, limits.distortion, "calibration-distortion"),
            ("coverage", DISTORTION, "%", self.coverage, coverage, "calibration-coverage"),
        ]
        .map(|(id, clauses, unit, value, limit, advice)| {
            self.check(id, clauses, unit, value, &limit).remedy(Advice::new(advice))
        })
        .into()
    }

    fn white_balance(&self, limits: &Limits) -> Check {
        let [red, _, blue] = self.optics.white_balance.unwrap_or([f64::NAN; 3]);
        let excess = |gain: f64| 100.0 * (gain.max(1.0 / gain) - 1.0);
        // A gain below 1 means that the picture has too much of that color.
        let advice = if excess(red / blue) < excess((red * blue).sqrt()) {
            "calibration-tinted"
        } else if red < blue {
            "calibration-too-warm"
        } else {
            "calibration-too-cool"
        };
        let cast = excess(red).max(excess(blue));
        self.check("white_balance", ["19794-5:2011 B.2.14"; 2], "%", Some(cast), &limits.white_balance)
            .remedy(Advice::new(advice))
    }

    /// `clauses` are those for an iris camera and for a face camera.
    fn check(
        &self,
        id: &'static str,
        clauses: [&'static str; 2],
        unit: &'static str,
        value: Option<f64>,
        limit: &Limit,
    ) -> Check {
        Rule::new("calibration", id, clauses[usize::from(self.target != Target::Iris)], unit).judge(value, limit)
    }
}
