//! What one frame was found to hold.

use std::fmt;
use std::sync::Arc;

use crate::locate::Sighting;
use crate::look::Likeness;
use crate::measure::Subject;

/// Everything measured on one frame. It knows no limits, and is cheap to clone.
#[derive(Clone, Default)]
pub struct FaceAnalysis {
    pub(crate) subject: Option<Arc<Subject>>,
    pub(crate) others: Vec<Sighting>,
}

impl FaceAnalysis {
    pub(crate) fn faces(&self) -> usize {
        usize::from(self.subject.is_some()) + self.others.len()
    }

    /// The clockwise turn of the frame that would make the face upright: 0, 90, 180 or 270 degrees.
    pub fn turn(&self) -> u16 {
        self.subject.as_ref().map_or(0, |subject| subject.turn())
    }

    /// How the person looks in this sitting.
    pub fn likeness(&self) -> Option<&Arc<Likeness>> {
        Some(&self.subject.as_ref()?.look.likeness)
    }
}

/// Leaves the measurements out, so that no log can hold them.
impl fmt::Debug for FaceAnalysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "FaceAnalysis({} faces)", self.faces())
    }
}
