//! Judges whether a recording shows a solid head that turns.

use std::sync::Arc;

use limbus_face::{Likeness, ParallaxGauge};
use limbus_imaging::Frame;
use limbus_quality::Check;

use super::Judge;
use crate::Error;
use crate::live_head::Evidence;

impl Judge {
    /// The check `live_head` on the frames of one recording, in which any turn to either side counts. It takes no more
    /// frames once the check passes.
    pub fn live_head(&mut self, frames: impl IntoIterator<Item = Frame>) -> Result<Check, Error> {
        self.forget();
        let found = self.gather_parallax(frames);
        self.forget();
        found.map(Evidence::check)
    }

    fn gather_parallax(&mut self, frames: impl IntoIterator<Item = Frame>) -> Result<Evidence, Error> {
        let analyzer = self.face_analyzer()?;
        let (mut gauge, mut evidence) = (ParallaxGauge::new(), Evidence::default());
        let mut person: Option<Arc<Likeness>> = None;
        for frame in frames {
            let analysis = analyzer.track_recorded(&frame).map_err(|error| Error::Analysis(error.to_string()))?;
            // Two people's faces differ as two views of one head do.
            if let Some(now) = analysis.likeness().filter(|likeness| likeness.is_clear())
                && person.replace(Arc::clone(now)).is_some_and(|before| before.difference(now) > 1.0)
            {
                (gauge, evidence) = Default::default();
            }
            evidence.add(gauge.see(&frame, &analysis));
            if evidence.suffices() {
                break;
            }
        }
        Ok(evidence)
    }
}
