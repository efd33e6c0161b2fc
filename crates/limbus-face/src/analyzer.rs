//! Finds and measures the face in a frame.

use std::fmt;
use std::sync::Arc;

use limbus_imaging::{Frame, OriginKind};

use crate::locate::{Sighting, View, merge};
use crate::measure::{Scene, Subject};
use crate::mesh::Mesh;
use crate::networks::{Networks, Range};
use crate::pose::{self, Lens};
use crate::warp::Canvas;

/// No smaller picture holds a face.
const LEAST_SIDE: u32 = 16;
/// Bounds the work on a crowd. Any second face already rejects.
const MOST_CANDIDATES: usize = 12;
/// A detection this sure needs no second opinion from the mesh.
const SURE: f64 = 0.85;
/// The mesh is most exact on a face that sits in its view to within this share.
const SETTLED: f64 = 0.04;
/// A mask follows the head for one frame, unless the head moved by more than this share of its view.
const STILL: f64 = 0.01;
/// A face this much larger than the tracked one is nearer, and takes its place.
const TAKEOVER: f64 = 1.3;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FaceError {
    #[error("a portrait cannot be taken with a gray or near-infrared camera (19794-5 7.4.4); choose a color camera")]
    NotVisibleLight,
}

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
}

/// Leaves the measurements out, so that no log can hold them.
impl fmt::Debug for FaceAnalysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "FaceAnalysis({} faces)", self.faces())
    }
}

/// What one frame of a stream hands to the next. It holds no pixels of the face.
struct Track {
    frame_size: (u32, u32),
    face: Sighting,
    /// The last frame's mask, if it was made on that frame.
    fresh_mask: Option<Arc<Vec<bool>>>,
    /// Who was seen in each of the bystander views when it was last searched.
    bystanders: [Vec<Sighting>; 5],
    next_view: usize,
    searched_last: bool,
}

/// Holds the models, and what it remembers of a live stream. Use one for each thread.
pub struct FaceAnalyzer {
    networks: Networks,
    track: Option<Track>,
    /// Counts the frames without a face, to search a different tile on each.
    empty_frames: usize,
}

impl FaceAnalyzer {
    pub fn new() -> Result<Self, FaceError> {
        Ok(Self { networks: Networks::new(), track: None, empty_frames: 0 })
    }

    /// Analyzes a picture on its own, as thoroughly as it can be. It leaves a tracked stream undisturbed.
    pub fn analyze(&mut self, frame: &Frame) -> Result<FaceAnalysis, FaceError> {
        let Some(canvas) = admit(frame)? else { return Ok(FaceAnalysis::default()) };
        let (size, whole) = (canvas.size(), View::whole(canvas.size()));
        let mut searches = vec![(Range::Full, whole), (Range::Short, whole)];
        searches.extend(View::tiles(size, 0.6).into_iter().map(|tile| (Range::Full, tile)));
        // A photo on its side is better told so than called empty.
        searches.extend([90.0, -90.0, 180.0].map(|degrees| (Range::Full, whole.turned(degrees))));
        Ok(self.acquire(frame, &canvas, &searches).0)
    }

    /// Analyzes the next frame of a live stream, starting from where the face was.
    ///
    /// The face is measured anew on every frame. The silhouette and the search for bystanders take turns, and the
    /// search covers one of five views each turn, so a newcomer is seen within ten frames.
    pub fn track(&mut self, frame: &Frame) -> Result<FaceAnalysis, FaceError> {
        let track = self.track.take();
        let Some(canvas) = admit(frame)? else { return Ok(FaceAnalysis::default()) };
        let size = canvas.size();
        if let Some(track) = track.filter(|track| track.frame_size == size)
            && let Some(mesh) = self.pursue(&canvas, track.face.mesh_view())
        {
            return Ok(self.follow(frame, &canvas, mesh, track));
        }
        let tiles = View::tiles(size, 0.6);
        let second = match self.empty_frames % 2 {
            0 => (Range::Short, View::whole(size)),
            _ => (Range::Full, tiles[self.empty_frames / 2 % tiles.len()]),
        };
        let analysis;
        (analysis, self.track) = self.acquire(frame, &canvas, &[(Range::Full, View::whole(size)), second]);
        self.empty_frames = if self.track.is_some() { 0 } else { self.empty_frames.wrapping_add(1) };
        Ok(analysis)
    }

    /// Forgets the stream.
    pub fn reset(&mut self) {
        (self.track, self.empty_frames) = (None, 0);
    }

    /// Tries the searches until one gives a face. The first must be that of the whole frame.
    fn acquire(&mut self, frame: &Frame, canvas: &Canvas, searches: &[(Range, View)]) -> (FaceAnalysis, Option<Track>) {
        let mut in_whole_frame = None;
        for &(range, view) in searches {
            let mut candidates = self.networks.detect(canvas, range, view);
            let in_whole_frame = in_whole_frame.get_or_insert_with(|| candidates.clone());
            candidates.sort_by(|a, b| b.size.total_cmp(&a.size));
            for candidate in candidates.iter().take(MOST_CANDIDATES) {
                let Some(mesh) = self.settle(canvas, candidate) else { continue };
                let face = Sighting::of(&mesh);
                let mut bystanders: [Vec<Sighting>; 5] = Default::default();
                bystanders[0] = self.confirm(canvas, std::mem::take(in_whole_frame), &face);
                for (seen, view) in bystanders.iter_mut().zip(View::for_bystanders(&mesh, canvas.size())).skip(1) {
                    let candidates = self.networks.detect(canvas, Range::Full, view);
                    *seen = self.confirm(canvas, candidates, &face);
                }
                let subject = self.measure(frame, canvas, mesh, None);
                let fresh_mask = Some(subject.scene.person.clone());
                let track = Track {
                    frame_size: canvas.size(),
                    face,
                    fresh_mask,
                    bystanders,
                    next_view: 0,
                    searched_last: true,
                };
                return (track.analysis(subject), Some(track));
            }
        }
        (FaceAnalysis::default(), None)
    }

    fn follow(&mut self, frame: &Frame, canvas: &Canvas, mesh: Mesh, mut track: Track) -> FaceAnalysis {
        let face = Sighting::of(&mesh);
        let still = face.mesh_view().departure(track.face.mesh_view()) < STILL;
        let kept_mask = track.fresh_mask.take().filter(|_| still);
        track.searched_last = kept_mask.is_some() || !track.searched_last;
        if track.searched_last {
            let view = View::for_bystanders(&mesh, canvas.size())[track.next_view];
            let candidates = self.networks.detect(canvas, Range::Full, view);
            track.bystanders[track.next_view] = self.confirm(canvas, candidates, &face);
            track.next_view = (track.next_view + 1) % track.bystanders.len();
        }
        let fresh = kept_mask.is_none();
        let subject = self.measure(frame, canvas, mesh, kept_mask);
        track.fresh_mask = fresh.then(|| subject.scene.person.clone());
        track.face = face;
        let analysis = track.analysis(subject);
        if !analysis.others.iter().any(|other| other.size > TAKEOVER * face.size) {
            self.track = Some(track);
        }
        analysis
    }

    /// Runs the mesh where the face was, and again on its new box if it has moved far.
    fn pursue(&mut self, canvas: &Canvas, view: View) -> Option<Mesh> {
        let mesh = self.networks.mesh(canvas, view)?;
        let better = Sighting::of(&mesh).mesh_view();
        if better.departure(view) < SETTLED { Some(mesh) } else { self.networks.mesh(canvas, better) }
    }

    /// A detector's box is rough, so the mesh is run once to find the face's own.
    fn settle(&mut self, canvas: &Canvas, candidate: &Sighting) -> Option<Mesh> {
        let rough = self.networks.mesh(canvas, candidate.mesh_view())?;
        self.networks.symmetric_mesh(canvas, Sighting::of(&rough).mesh_view())
    }

    /// Keeps the detections that are faces, and not the subject's.
    fn confirm(&mut self, canvas: &Canvas, mut candidates: Vec<Sighting>, subject: &Sighting) -> Vec<Sighting> {
        candidates.retain(|candidate| !candidate.is_same_face(subject));
        let mut faces = Vec::new();
        for candidate in candidates.into_iter().take(MOST_CANDIDATES) {
            if candidate.score >= SURE
                || self
                    .networks
                    .mesh(canvas, candidate.mesh_view())
                    .is_some_and(|mesh| !Sighting::of(&mesh).is_same_face(subject))
            {
                faces.push(candidate);
            }
        }
        faces
    }

    fn measure(&mut self, frame: &Frame, canvas: &Canvas, mesh: Mesh, mask: Option<Arc<Vec<bool>>>) -> Subject {
        let mut scene = Scene::around(canvas, &mesh);
        scene.person = mask.unwrap_or_else(|| Arc::new(self.networks.segment(&scene.pixels)));
        let lens = Lens::new(canvas.size(), frame.origin.optics.field_of_view_degrees);
        let pose = pose::estimate(&mesh, lens);
        let expression = self.networks.expression(&mesh);
        Subject::measure(canvas, mesh, scene, pose, expression)
    }
}

impl Track {
    fn analysis(&self, subject: Subject) -> FaceAnalysis {
        FaceAnalysis { subject: Some(Arc::new(subject)), others: merge(self.bystanders.concat()) }
    }
}

/// 7.4.4. A camera without color cannot be told from a near-infrared one, while a gray photo is legal (7.4.2.1).
fn admit(frame: &Frame) -> Result<Option<Canvas<'_>>, FaceError> {
    if frame.origin.infrared || frame.origin.kind == OriginKind::Camera && !frame.is_color() {
        return Err(FaceError::NotVisibleLight);
    }
    Ok((frame.width().min(frame.height()) >= LEAST_SIDE).then(|| Canvas::new(&frame.image)))
}
