//! Tells a solid head from a picture of one by how its texture moves when it turns.
//!
//! The mesh invents depth for a tilted print, so it only says where to look and what relief to expect. `view` cuts the
//! face out, `matching` finds how far each patch of it has moved between two views, and `relief` asks how much of that
//! no sheet could have done.

mod matching;
mod plane;
mod relief;
mod view;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;

use limbus_imaging::Frame;

use self::view::View;
use crate::analysis::FaceAnalysis;
use crate::stats::largest;
use crate::warp::Canvas;

/// Beyond this yaw, in degrees, the nose hides too much of a cheek.
const WIDEST_YAW: f64 = 36.0;
/// The newest view is kept of each span of this many degrees.
const YAW_SPAN: f64 = 4.0;
/// Views closer than this show too little parallax, and those further apart too little of the same texture.
const COMPARABLE: RangeInclusive<f64> = 9.0..=32.0;
const WIDEST_NOD: f64 = 15.0;
/// A new view is compared with the two whose yaws are about this far from its own.
const BASELINES: [f64; 2] = [14.0, 22.0];
/// Glasses stand out as far as the nose where a bare face is hollow, so a face is also tried without this band. In eye
/// distances below the middle of the face.
const GLASSES: RangeInclusive<f64> = -0.75..=-0.3;

/// Gathers the parallax of one face over a run of frames. It holds cutouts of the face until it is dropped.
#[derive(Default)]
pub struct ParallaxGauge {
    views: BTreeMap<i32, View>,
}

impl ParallaxGauge {
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes in the next frame with its analysis, and returns the degrees of turn since an earlier frame that only a
    /// solid face explains. It is a lower bound: about 0 for a flat or bent picture, and half of the true turn for a
    /// head. `None` if no earlier view could be compared. A frame without a face starts the run over.
    pub fn see(&mut self, frame: &Frame, analysis: &FaceAnalysis) -> Option<f64> {
        let Some(subject) = &analysis.subject else {
            self.views.clear();
            return None;
        };
        let pose = Some(subject.geometry.pose).filter(|pose| pose.yaw.abs() <= WIDEST_YAW)?;
        let view = View::new(&Canvas::new(&frame.image), &subject.mesh, pose);
        let parallax = self.partners(&view).into_iter().filter_map(|earlier| parallax(earlier, &view)).reduce(f64::max);
        self.views.insert((pose.yaw / YAW_SPAN).round() as i32, view);
        parallax
    }

    fn partners(&self, view: &View) -> Vec<&View> {
        let apart = |other: &View| (other.pose.yaw - view.pose.yaw).abs();
        let comparable = |other: &&View| {
            COMPARABLE.contains(&apart(other)) && (other.pose.pitch - view.pose.pitch).abs() < WIDEST_NOD
        };
        let nearest = |baseline: f64| {
            let miss = |other: &View| (apart(other) - baseline).abs();
            self.views.values().filter(comparable).min_by(|a, b| miss(a).total_cmp(&miss(b)))
        };
        let mut partners: Vec<_> = BASELINES.into_iter().filter_map(nearest).collect();
        partners.dedup_by(|a, b| std::ptr::eq(*a, *b));
        partners
    }
}

/// Leaves the cutouts out, so that no log can hold them.
impl fmt::Debug for ParallaxGauge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallaxGauge").finish_non_exhaustive()
    }
}

fn parallax(a: &View, b: &View) -> Option<f64> {
    let (frontal, turned) = if a.pose.yaw.abs() <= b.pose.yaw.abs() { (a, b) } else { (b, a) };
    let direction = (turned.pose.yaw - frontal.pose.yaw).signum();
    let mut shifts = matching::shifts(frontal, turned);
    let whole_face = relief::proven_turn(&shifts, direction);
    shifts.retain(|shift| !GLASSES.contains(&shift.at.y));
    largest([whole_face, relief::proven_turn(&shifts, direction)])
}
