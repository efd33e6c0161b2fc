//! Which source serves which step.

use std::path::Path;
use std::sync::Arc;

use limbus_camera::{Camera, PassedOver, Purpose, Role};
use limbus_imaging::{FileSource, Origin, Pace, Source};
use limbus_practice::PracticeSource;
use serde::{Deserialize, Serialize};

use crate::{Error, Step};

/// Sources as users name them: a camera, a picture, a folder of frames, `-`, a named pipe, or `practice`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SourceNames {
    pub face: Option<String>,
    /// Serves each eye that has no source of its own.
    pub iris: Option<String>,
    pub iris_right: Option<String>,
    pub iris_left: Option<String>,
}

impl SourceNames {
    pub const PRACTICE: &str = "practice";

    /// Rendered frames for every step.
    pub fn practice() -> Self {
        Self { face: Some(Self::PRACTICE.into()), iris: Some(Self::PRACTICE.into()), ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn of(&self, step: Step) -> Option<&str> {
        match step {
            Step::Face => self.face.as_deref(),
            Step::RightEye => self.iris_right.as_deref().or(self.iris.as_deref()),
            Step::LeftEye => self.iris_left.as_deref().or(self.iris.as_deref()),
        }
    }

    /// If nothing is named, the connected camera that fits best for the face, and the best for the eyes.
    #[must_use]
    pub fn or_connected(self) -> Self {
        if !self.is_empty() {
            return self;
        }
        let cameras = limbus_camera::discover();
        for tied in cameras.iter().filter(|camera| camera.passed_over == Some(PassedOver::Tie)) {
            tracing::warn!("{} is passed over: {}", tied.id, PassedOver::Tie);
        }
        let is_best =
            |camera: &Camera, purpose| camera.passed_over.is_none() && camera.role.map(Role::purpose) == Some(purpose);
        let best = |purpose| cameras.iter().find(|camera| is_best(camera, purpose));
        let [face, iris] =
            [Purpose::Portrait, Purpose::Iris].map(|purpose| best(purpose).map(|camera| camera.id.clone()));
        Self { face, iris, ..self }
    }
}

/// How practice sources deliver their rendered frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Practice {
    /// Like a camera, 30 frames a second, drifting into position.
    Live,
    /// The same frames, as fast as they are judged.
    Fast,
    /// As fast as they are judged, and in position from the first.
    Placed,
}

impl Practice {
    pub fn source(self, step: Step) -> impl Source + 'static {
        let pace = if self == Self::Live { Pace::Live } else { Pace::Recorded };
        let source = step.side().map_or_else(|| PracticeSource::face(pace), |side| PracticeSource::eye(side, pace));
        if self == Self::Placed { source.settled() } else { source }
    }
}

/// Open sources. Each is started when its step begins and stopped when it ends, so two cameras never share the bus.
#[derive(Default)]
pub struct Sources(Vec<(Vec<Step>, Box<dyn Source>)>);

impl Sources {
    pub fn new() -> Self {
        Self::default()
    }

    /// Opens what is named. A gray or infrared camera is refused for the face (19794-5 7.4.4).
    pub fn open(names: &SourceNames, practice: Practice) -> Result<Self, Error> {
        let mut sources = Self::new();
        let one_for_both = names.of(Step::RightEye) == names.of(Step::LeftEye);
        for &step in Step::ALL {
            let source: Box<dyn Source> = match names.of(step) {
                None => continue,
                Some(SourceNames::PRACTICE) => Box::new(practice.source(step)),
                Some(_) if step == Step::LeftEye && one_for_both => {
                    sources.0.last_mut().into_iter().for_each(|(steps, _)| steps.push(step));
                    continue;
                }
                Some(name) if limbus_camera::names_camera(name) || limbus_camera::names_pipe(name) => {
                    let purpose = if step == Step::Face { Purpose::Portrait } else { Purpose::Iris };
                    Box::new(limbus_camera::open(name, purpose).map_err(|error| Error::Source(error.to_string()))?)
                }
                Some(path) => Box::new(FileSource::open(Path::new(path))?),
            };
            sources.0.push((vec![step], source));
        }
        Ok(sources)
    }

    #[must_use]
    pub fn with(self, step: Step, source: impl Source + 'static) -> Self {
        self.serving(vec![step], Box::new(source))
    }

    #[must_use]
    pub fn with_both_eyes(self, source: impl Source + 'static) -> Self {
        self.serving(vec![Step::RightEye, Step::LeftEye], Box::new(source))
    }

    fn serving(mut self, steps: Vec<Step>, source: Box<dyn Source>) -> Self {
        self.0.iter_mut().for_each(|(served, _)| served.retain(|step| !steps.contains(step)));
        self.0.push((steps, source));
        self
    }

    pub(crate) fn of(&mut self, step: Step) -> Option<&mut Box<dyn Source>> {
        self.0.iter_mut().find(|(steps, _)| steps.contains(&step)).map(|(_, source)| source)
    }

    pub(crate) fn serves_both_eyes(&self, step: Step) -> bool {
        self.0.iter().any(|(steps, _)| steps.contains(&step) && steps.len() > 1)
    }

    pub(crate) fn origins(&self) -> Vec<(Step, Arc<Origin>)> {
        self.0.iter().flat_map(|(steps, source)| steps.iter().map(|&step| (step, source.origin()))).collect()
    }
}
