//! Finds and measures the face in a frame.

use std::sync::Arc;

use limbus_imaging::{Frame, OriginKind};
use limbus_nn::Encoder;

use crate::analysis::FaceAnalysis;
use crate::head::Pose;
use crate::locate::{Sighting, View, merge};
use crate::look::{Look, Observer, Patience};
use crate::measure::{Scene, Seen, Subject};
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
/// A tile's side, as a share of the frame's shorter one.
const TILE: f64 = 0.6;
/// The ways in which a picture can be turned, the most deceptive first.
const TURNS: [f64; 3] = [180.0, 90.0, -90.0];

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FaceError {
    #[error("a portrait cannot be taken with a gray or near-infrared camera (19794-5 7.4.4); choose a color camera")]
    NotVisibleLight,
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
    /// No other way up was found for this face, so none is sought again.
    turned_over: bool,
}

/// Holds the models, and what it remembers of a live stream. Use one for each thread.
pub struct FaceAnalyzer {
    networks: Networks,
    observer: Observer,
    track: Option<Track>,
    /// Counts the frames without a face, to search a different tile on each.
    empty_frames: usize,
}

impl FaceAnalyzer {
    pub fn new() -> Result<Self, FaceError> {
        Encoder::preload();
        Ok(Self { networks: Networks::new(), observer: Observer::default(), track: None, empty_frames: 0 })
    }

    /// Analyzes a picture on its own, as thoroughly as it can be. It leaves a tracked stream undisturbed.
    pub fn analyze(&mut self, frame: &Frame) -> Result<FaceAnalysis, FaceError> {
        let Some(canvas) = admit(frame)? else { return Ok(FaceAnalysis::default()) };
        let (size, whole) = (canvas.size(), View::whole(canvas.size()));
        let mut searches = vec![(Range::Full, whole), (Range::Short, whole)];
        searches.extend(TURNS.map(|degrees| (Range::Full, whole.turned(degrees))));
        searches.extend(View::tiles(size, TILE).into_iter().map(|tile| (Range::Full, tile)));
        searches.extend(TURNS.map(|degrees| (Range::Short, whole.turned(degrees))));
        in_color(frame, self.acquire(frame, &canvas, &searches).0)
    }

    /// Analyzes the next frame of a live stream, starting from where the face was.
    ///
    /// The face is measured anew on every frame. The silhouette and the search for bystanders take turns, and the
    /// search covers one of five views each turn, so a newcomer is seen within ten frames. The learned look runs five
    /// times a second on another thread.
    pub fn track(&mut self, frame: &Frame) -> Result<FaceAnalysis, FaceError> {
        self.go_on(frame, Patience::Live)
    }

    /// As [`track`](Self::track), for frames that can wait: each gets the learned look as soon as the face has changed.
    pub fn track_recorded(&mut self, frame: &Frame) -> Result<FaceAnalysis, FaceError> {
        self.go_on(frame, Patience::Recorded)
    }

    /// For the fitting program, and no part of the interface: the mesh of the surest face, with its rigid yaw and pitch.
    #[doc(hidden)]
    pub fn mesh_for_fitting(&mut self, frame: &Frame) -> Option<(Vec<[f64; 3]>, [f64; 2])> {
        let canvas = admit(frame).ok()??;
        let face = [Range::Short, Range::Full]
            .into_iter()
            .find_map(|range| self.networks.detect(&canvas, range, View::whole(canvas.size())).first().copied())?;
        let mesh = self.settle(&canvas, &face)?;
        let points = mesh.in_space();
        let angles = pose::rigid(&mesh, &points);
        Some((points, [angles.yaw, angles.pitch]))
    }

    /// For the benchmark, and no part of the interface: [`analyze`](Self::analyze), with an earlier analysis's look.
    #[doc(hidden)]
    pub fn analyze_but_for_the_look(
        &mut self,
        frame: &Frame,
        earlier: &FaceAnalysis,
    ) -> Result<FaceAnalysis, FaceError> {
        self.observer.given = earlier.subject.as_ref().map(|subject| Arc::clone(&subject.look));
        let analysis = self.analyze(frame);
        self.observer.given = None;
        analysis
    }

    /// Forgets the stream.
    pub fn reset(&mut self) {
        (self.track, self.empty_frames) = (None, 0);
        self.observer.forget();
    }

    fn go_on(&mut self, frame: &Frame, patience: Patience) -> Result<FaceAnalysis, FaceError> {
        let track = self.track.take();
        let Some(canvas) = admit(frame)? else { return Ok(FaceAnalysis::default()) };
        let (size, whole) = (canvas.size(), View::whole(canvas.size()));
        if let Some(track) = track.filter(|track| track.frame_size == size)
            && let Some(mesh) = self.pursue(&canvas, track.face.mesh_view())
        {
            let seen = see(frame, mesh, |mesh, pose| self.observer.follow(&canvas, mesh, pose, patience));
            if track.turned_over || !seen.look.signs.is_turned_over() {
                return in_color(frame, self.follow(&canvas, seen, track));
            }
        }
        let (tiles, round) = (View::tiles(size, TILE), self.empty_frames / 3);
        let second = match self.empty_frames % 3 {
            0 => (Range::Short, whole),
            1 => (Range::Full, tiles[round % tiles.len()]),
            _ => (Range::Full, whole.turned(TURNS[round % TURNS.len()])),
        };
        let analysis;
        (analysis, self.track) = self.acquire(frame, &canvas, &[(Range::Full, whole), second]);
        self.empty_frames = if self.track.is_some() { 0 } else { self.empty_frames.wrapping_add(1) };
        match &analysis.subject {
            Some(subject) => self.observer.begin(&canvas, &subject.mesh, Arc::clone(&subject.look)),
            None => self.observer.forget(),
        }
        in_color(frame, analysis)
    }

    /// Tries the searches until one gives a face. The first must be that of the whole frame.
    fn acquire(&mut self, frame: &Frame, canvas: &Canvas, searches: &[(Range, View)]) -> (FaceAnalysis, Option<Track>) {
        let mut in_whole_frame = None;
        for &(range, view) in searches {
            let mut candidates = self.networks.detect(canvas, range, view);
            let in_whole_frame = in_whole_frame.get_or_insert_with(|| candidates.clone());
            candidates.sort_by(|a, b| b.size.total_cmp(&a.size));
            for candidate in candidates.iter().take(MOST_CANDIDATES) {
                let Some(seen) = self.right_way_up(frame, canvas, candidate) else { continue };
                let face = Sighting::of(&seen.mesh);
                let mut bystanders: [Vec<Sighting>; 5] = Default::default();
                bystanders[0] = self.confirm(canvas, std::mem::take(in_whole_frame), &face);
                for (found, view) in bystanders.iter_mut().zip(View::for_bystanders(&seen.mesh, canvas.size())).skip(1)
                {
                    let candidates = self.networks.detect(canvas, Range::Full, view);
                    *found = self.confirm(canvas, candidates, &face);
                }
                let subject = self.measure(canvas, seen, None);
                let fresh_mask = Some(subject.scene.person.clone());
                let track = Track {
                    frame_size: canvas.size(),
                    face,
                    fresh_mask,
                    bystanders,
                    next_view: 0,
                    searched_last: true,
                    turned_over: subject.look.signs.is_turned_over(),
                };
                return (track.analysis(subject), Some(track));
            }
        }
        (FaceAnalysis::default(), None)
    }

    /// The mesh draws an upright face on one that is upside down, too. Where the look shows that, the same place is
    /// searched each other way up.
    fn right_way_up(&mut self, frame: &Frame, canvas: &Canvas, candidate: &Sighting) -> Option<Seen> {
        let first = self.examine(frame, canvas, candidate)?;
        if !first.look.signs.is_turned_over() {
            return Some(first);
        }
        let other_way = TURNS.into_iter().find_map(|degrees| {
            let found = self.networks.detect(canvas, Range::Short, candidate.head_view().turned(degrees));
            self.examine(frame, canvas, found.first()?).filter(|seen| !seen.look.signs.is_turned_over())
        });
        other_way.or(Some(first))
    }

    fn examine(&mut self, frame: &Frame, canvas: &Canvas, candidate: &Sighting) -> Option<Seen> {
        let mesh = self.settle(canvas, candidate)?;
        Some(see(frame, mesh, |mesh, pose| self.observer.look(canvas, mesh, pose)))
    }

    fn follow(&mut self, canvas: &Canvas, seen: Seen, mut track: Track) -> FaceAnalysis {
        let face = Sighting::of(&seen.mesh);
        let still = face.mesh_view().departure(track.face.mesh_view()) < STILL;
        let kept_mask = track.fresh_mask.take().filter(|_| still);
        track.searched_last = kept_mask.is_some() || !track.searched_last;
        if track.searched_last {
            let view = View::for_bystanders(&seen.mesh, canvas.size())[track.next_view];
            let candidates = self.networks.detect(canvas, Range::Full, view);
            track.bystanders[track.next_view] = self.confirm(canvas, candidates, &face);
            track.next_view = (track.next_view + 1) % track.bystanders.len();
        }
        let fresh = kept_mask.is_none();
        let subject = self.measure(canvas, seen, kept_mask);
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

    fn measure(&mut self, canvas: &Canvas, seen: Seen, mask: Option<Arc<Vec<bool>>>) -> Subject {
        let mut scene = Scene::around(canvas, &seen.mesh);
        scene.person = mask.unwrap_or_else(|| Arc::new(self.networks.segment(&scene.pixels)));
        let expression = self.networks.expression(&seen.mesh);
        Subject::measure(canvas, seen, scene, expression)
    }
}

fn see(frame: &Frame, mesh: Mesh, look: impl FnOnce(&Mesh, Pose) -> Arc<Look>) -> Seen {
    let lens = Lens::new((frame.width(), frame.height()), frame.origin.optics.field_of_view_degrees);
    let (pose, distance) = pose::estimate(&mesh, lens);
    Seen { look: look(&mesh, pose), mesh, pose, distance }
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

/// 7.4.4 again: a monochrome module can send its frames in a color format.
fn in_color(frame: &Frame, analysis: FaceAnalysis) -> Result<FaceAnalysis, FaceError> {
    let monochrome = |subject: &Arc<Subject>| subject.scene.is_monochrome();
    if frame.origin.kind == OriginKind::Camera && analysis.subject.as_ref().is_some_and(monochrome) {
        return Err(FaceError::NotVisibleLight);
    }
    Ok(analysis)
}
