//! Whole pictures through the real models.

mod defects;
mod london;
mod portraits;
mod soundness;
mod tracking;

use image::Rgb;
use limbus_face::{FaceAnalyzer, FaceRules, JudgeOptions, Judgment, judge};
use limbus_imaging::{Frame, Point};
use limbus_practice::FaceScene;
use limbus_quality::Status;

/// Small, so that it renders quickly, with a head of about 230 px.
fn scene(change: impl FnOnce(&mut FaceScene)) -> FaceScene {
    FaceScene::default().with(|scene| (scene.width, scene.height) = (640, 600)).with(change)
}

fn frame(change: impl FnOnce(&mut FaceScene)) -> Frame {
    scene(change).render().frame()
}

/// Repaints the picture. The painter gets each pixel's place in eye distances from between the eyes.
fn painted(scene: FaceScene, paint: impl Fn(Point, &mut Rgb<u8>)) -> Frame {
    let mut face = scene.render();
    let (right, left) = (face.truth.right_eye, face.truth.left_eye);
    for (x, y, pixel) in face.image.enumerate_pixels_mut() {
        paint((Point::new(x.into(), y.into()) - right.midpoint(left)) * (1.0 / right.distance(left)), pixel);
    }
    face.frame()
}

/// Paints four fingers that reach over a place from below.
fn hand_at(place: Point) -> impl Fn(Point, &mut Rgb<u8>) {
    move |at, pixel| {
        let (across, down) = (at.x - place.x, at.y - place.y);
        if across.abs() < 0.5 && down > across * across - 0.45 {
            let shade = 0.7 + 0.3 * (across * 4.0 * std::f64::consts::PI).sin().abs().sqrt();
            *pixel = Rgb([190.0, 135.0, 110.0].map(|channel| (channel * shade) as u8));
        }
    }
}

fn judged_by(frame: &Frame, rules: &FaceRules, options: impl FnOnce(&mut JudgeOptions)) -> Judgment {
    let mut chosen = JudgeOptions::default();
    options(&mut chosen);
    judge(frame, &FaceAnalyzer::new().unwrap().analyze(frame).unwrap(), rules, &chosen)
}

fn judged(frame: &Frame) -> Judgment {
    judged_by(frame, &FaceRules::default(), |_| {})
}

fn status(judgment: &Judgment, id: &str) -> Status {
    judgment.assessment.check(id).unwrap_or_else(|| panic!("no check {id}")).status
}

/// Every check that does not pass, for a failing test's message.
fn remarks(judgment: &Judgment) -> String {
    let noted = judgment.assessment.checks.iter().filter(|check| check.advice.is_some());
    noted.map(|check| format!("{} {} {:.2?}; ", check.rule.id, check.status.name(), check.value)).collect()
}
