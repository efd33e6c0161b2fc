//! Finds pupils, irises and eyelids.

mod corners;
mod eyelids;
mod grid;
mod limbus;
mod opening;
mod outline;
mod pupil;
mod roll;
mod search;

use limbus_numbers::{quantile_in, ramp};

pub(crate) use corners::{Corner, corners};
pub(crate) use opening::{Arch, Axes, Eyelids, Opening};
pub(crate) use outline::Outline;
pub(crate) use pupil::{Crossing, FINE_RAYS, Pupil};

use crate::pyramid::{Pyramid, directions};

/// Below this, saying "no iris" is the safer answer.
const LEAST_CONFIDENCE: f32 = 0.25;
/// Smaller things than this, in pixels of radius, too easily look like an eye.
const SMALLEST_IRIS: f32 = 30.0;
/// How many of the likeliest pupils get a search for their iris, for each eye that is wanted.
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
    pub(crate) opening: Opening,
    pub(crate) lids: Eyelids,
    pub(crate) confidence: f32,
}

/// The eye around a pupil. Each step can only lower the confidence, so a poor candidate is dropped early.
fn segment(pyramid: &Pyramid, rough: Pupil) -> Option<Segmentation> {
    let (circle, brightening) = limbus::search(pyramid, &rough);
    let confidence = ramp(brightening, 0.2, 0.45) * iris_likeness(pyramid, &rough, circle);
    if confidence < LEAST_CONFIDENCE || circle.r < SMALLEST_IRIS {
        return None;
    }
    let (opening, lids) = roll::find_lids(pyramid, &rough, circle);
    let limbus = limbus::refine(pyramid, &rough, circle, &lids);
    let iris = limbus.circle;
    let edge = pupil::refine(pyramid, rough, iris.r, &lids);
    // A true eye may be weak in one respect. Look-alikes, such as a whole dark iris in its socket, are middling in all.
    let evidence = 0.5 * rough.score + brightening.min(0.8) + edge.support + limbus.support;
    let confidence = confidence * ramp(edge.support.min(limbus.support), 0.3, 0.55) * ramp(evidence, 2.0, 2.7);

    let pupil = Pupil { outline: edge.outline, ..rough };
    let pupil_circle = Outline::round(edge.outline.x, edge.outline.y, edge.outline.r);
    let nested = iris.center_distance(pupil_circle.x, pupil_circle.y) + pupil_circle.r < 0.97 * iris.r;
    let sound = nested && pupil_circle.r > 0.1 * iris.r && confidence >= LEAST_CONFIDENCE;
    let (crossings, iris_ellipse) = (edge.crossings, limbus.ellipse);
    sound.then_some(Segmentation { pupil, pupil_circle, crossings, iris, iris_ellipse, opening, lids, confidence })
}

/// 0 to 1: an iris is evenly gray, and brighter than its pupil all the way out. A ring of highlights fences off a
/// false pupil, whose "iris" is the rest of the true one and just as dark.
fn iris_likeness(pyramid: &Pyramid, pupil: &Pupil, iris: Outline) -> f32 {
    let plane = pyramid.level(iris.r / 30.0);
    let levels = |shares: &[f32]| -> Vec<f32> {
        let clear_of_lids = directions(48).filter(|(_, down)| (-0.2..0.8).contains(down));
        let spokes = clear_of_lids.map(|way| (pupil.outline.point(way, 0.0), iris.point(way, 0.0)));
        let samples = spokes
            .flat_map(|(a, b)| shares.iter().map(move |s| plane.at(a.0 + s * (b.0 - a.0), a.1 + s * (b.1 - a.1))));
        // Glare is left out, along with what lies outside the frame.
        samples.filter(|&level| level < 250.0).map(|level| level - pupil.level).collect()
    };
    let (mut all, mut outer) = (levels(&[0.2, 0.35, 0.5, 0.65, 0.8]), levels(&[0.7, 0.85]));
    let [low, middle, high] = [0.2, 0.5, 0.75].map(|share| quantile_in(&mut all, share).unwrap_or(0.0));
    let brighter = ramp(quantile_in(&mut outer, 0.5).unwrap_or(0.0) / pupil.contrast, 0.25, 0.55);
    brighter * ramp((high - low) / middle.max(1.0), 1.05, 0.5)
}

/// The likeliest eye, and with `pair` a second that could belong to the same face.
pub(crate) fn find(pyramid: &Pyramid, pair: bool) -> Vec<Segmentation> {
    let discs = search::dark_discs(pyramid).into_iter();
    let mut pupils: Vec<_> = discs.filter_map(|disc| pupil::settle(pyramid, disc)).collect();
    pupils.sort_by(|a, b| b.score.total_cmp(&a.score));
    let (mut tried, mut eyes) = (Vec::<Outline>::new(), Vec::<Segmentation>::new());
    let wanted = 1 + usize::from(pair);
    for pupil in pupils {
        let new = pupil.outline;
        let beaten = eyes.iter().filter(|eye| eye.confidence >= pupil.score.sqrt()).count() >= wanted;
        if beaten || pupil.score < 0.15 || tried.len() == FINALISTS * wanted {
            break;
        } else if tried.iter().all(|old| old.center_distance(new.x, new.y) + (old.r - new.r).abs() > 0.25 * old.r) {
            tried.push(new);
            eyes.extend(segment(pyramid, pupil));
        }
    }
    eyes.sort_by(|a, b| b.confidence.total_cmp(&a.confidence));

    let mut rest = eyes.into_iter();
    let Some(first) = rest.next() else { return Vec::new() };
    let second = rest.find(|other| pair && could_pair(first.iris, other.iris));
    std::iter::once(first).chain(second).collect()
}

/// The eye whose pupil was at `last` a frame ago.
pub(crate) fn follow(pyramid: &Pyramid, last: Outline) -> Option<Segmentation> {
    segment(pyramid, pupil::settle(pyramid, last)?)
}

/// Two irises of one face are alike in size and about five diameters apart, or less where a camera leaves out the nose.
fn could_pair(a: Outline, b: Outline) -> bool {
    let apart = a.center_distance(b.x, b.y) / (a.r + b.r);
    (0.8..1.25).contains(&(a.r / b.r)) && (1.4..8.0).contains(&apart) && (a.y - b.y).abs() < (a.x - b.x).abs()
}
