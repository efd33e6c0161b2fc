//! Finds pupils, irises and eyelids.

mod eyelids;
mod limbus;
mod outline;
mod pupil;
mod search;

pub(crate) use eyelids::Eyelids;
use limbus::Limbus;
pub(crate) use outline::Outline;
use outline::Prior;
pub(crate) use pupil::{Crossing, FINE_RAYS, Pupil};

use crate::pyramid::Pyramid;
use crate::stats::ramp;

/// Below this, saying "no iris" is the safer answer.
const LEAST_CONFIDENCE: f32 = 0.2;
/// How many of the likeliest pupils get a search for their iris.
const FINALISTS: usize = 5;

/// One eye's geometry.
pub(crate) struct Segmentation {
    /// Its outline is the best ellipse.
    pub(crate) pupil: Pupil,
    pub(crate) pupil_circle: Outline,
    /// The pupil's edge where nothing hides it.
    pub(crate) crossings: Vec<Crossing>,
    pub(crate) iris: Outline,
    pub(crate) iris_ellipse: Option<Outline>,
    pub(crate) lids: Eyelids,
    pub(crate) confidence: f32,
}

/// A pupil with the best iris around it.
struct Candidate {
    pupil: Pupil,
    limbus: Limbus,
    confidence: f32,
}

impl Candidate {
    fn new(pyramid: &Pyramid, pupil: Pupil) -> Self {
        let limbus = limbus::search(pyramid, &pupil);
        Self { pupil, limbus, confidence: pupil.score * ramp(limbus.score, 0.05, 0.4) }
    }

    fn finish(&self, pyramid: &Pyramid) -> Option<Segmentation> {
        if self.confidence < LEAST_CONFIDENCE {
            return None;
        }
        let mut pupil = self.pupil;
        let lids = eyelids::find(pyramid, &pupil, self.limbus.outline);
        let (iris, iris_ellipse) = limbus::refine(pyramid, &pupil, self.limbus.outline, &lids);

        let reach = (0.085 * iris.r).max(4.0).min(0.6 * pupil.outline.r);
        let mut crossings = pupil::crossings(pyramid, &pupil, reach);
        crossings.retain(|crossing| lids.clearance(crossing.point.x, crossing.point.y) > 0.02 * iris.r);
        let points: Vec<_> = crossings.iter().map(|crossing| crossing.point).collect();
        let r = pupil.outline.r;
        let loose = pupil.outline.fitted(&points, 0.1 * r + 1.0, Prior::round(0.3));
        pupil.outline = loose.fitted(&points, 0.05 * r + 0.7, Prior::round(0.1));
        crossings.retain(|crossing| pupil.outline.offset(crossing.point.x, crossing.point.y).0.abs() < 0.12 * r + 1.0);
        let pupil_circle = Outline::round(pupil.outline.x, pupil.outline.y, pupil.outline.r);

        let nested = iris.center_distance(pupil_circle.x, pupil_circle.y) + pupil_circle.r < 0.97 * iris.r;
        let sound = nested && pupil_circle.r > 0.1 * iris.r && crossings.len() >= FINE_RAYS / 4;
        let confidence = self.confidence;
        sound.then_some(Segmentation { pupil, pupil_circle, crossings, iris, iris_ellipse, lids, confidence })
    }
}

/// The likeliest eye, and with `pair` a second that could belong to the same face.
pub(crate) fn find(pyramid: &Pyramid, pair: bool) -> Vec<Segmentation> {
    let mut pupils: Vec<_> =
        search::dark_discs(pyramid).into_iter().filter_map(|disc| pupil::settle(pyramid, disc)).collect();
    pupils.sort_by(|a, b| b.score.total_cmp(&a.score));
    let mut candidates: Vec<Candidate> = Vec::new();
    for pupil in pupils.into_iter().filter(|pupil| pupil.score >= LEAST_CONFIDENCE) {
        let (new, mut known) = (pupil.outline, candidates.iter().map(|known| known.pupil.outline));
        let seen = known.any(|old| old.center_distance(new.x, new.y) + (old.r - new.r).abs() < 0.25 * old.r);
        let beaten = !pair && candidates.iter().any(|known| known.confidence > pupil.score);
        if !seen && !beaten && candidates.len() < FINALISTS * (1 + usize::from(pair)) {
            candidates.push(Candidate::new(pyramid, pupil));
        }
    }
    candidates.sort_by(|a, b| b.confidence.total_cmp(&a.confidence));

    let mut rest = candidates.iter();
    let Some(first) = rest.find_map(|candidate| candidate.finish(pyramid)) else { return Vec::new() };
    let mut partners = rest.filter(|other| pair && could_pair(first.iris, other.limbus.outline));
    let second = partners.find_map(|other| other.finish(pyramid));
    std::iter::once(first).chain(second).collect()
}

/// The eye whose pupil was at `last` a frame ago.
pub(crate) fn follow(pyramid: &Pyramid, last: Outline) -> Option<Segmentation> {
    Candidate::new(pyramid, pupil::settle(pyramid, last)?).finish(pyramid)
}

/// Two irises of one face are alike in size and about five diameters apart; some cameras cut out the nose between them.
pub(crate) fn could_pair(a: Outline, b: Outline) -> bool {
    let apart = a.center_distance(b.x, b.y) / (a.r + b.r);
    (0.8..1.25).contains(&(a.r / b.r)) && (1.4..8.0).contains(&apart) && (a.y - b.y).abs() < (a.x - b.x).abs()
}
