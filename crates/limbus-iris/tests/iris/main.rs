//! The crate through its public interface, on rendered eyes with exact ground truth.

mod checks;
mod cutouts;
mod polar;
mod real;
mod segmentation;
mod signature;
mod two_eyes;

use limbus_imaging::{Circle, Frame};
use limbus_iris::{Eye, IrisAnalysis, IrisAnalyzer, IrisRules, judge};
use limbus_practice::{EyeScene, RenderedEye};
use limbus_quality::Assessment;

fn render(change: impl FnOnce(&mut EyeScene)) -> RenderedEye {
    EyeScene::default().with(change).render()
}

fn analyze(frame: &Frame) -> IrisAnalysis {
    IrisAnalyzer::new().analyze(frame)
}

#[track_caller]
fn eye_in(frame: &Frame) -> Eye {
    analyze(frame).eye(None).expect("an eye is found").clone()
}

fn assess(frame: &Frame) -> Assessment {
    judge(&analyze(frame), None, &IrisRules::default())
}

/// The worst error of the center's coordinates and the radius, in pixels.
fn miss(found: Circle, truth: Circle) -> f64 {
    (found.x - truth.x).abs().max((found.y - truth.y).abs()).max((found.r - truth.r).abs())
}
