//! Whole pictures through the real models.

mod defects;
mod london;
mod portraits;
mod tracking;

use limbus_face::{FaceAnalyzer, FaceRules, JudgeOptions, Judgment, judge};
use limbus_imaging::Frame;
use limbus_practice::FaceScene;
use limbus_quality::Status;

/// Small, so that it renders quickly, with a head of about 230 px.
fn scene(change: impl FnOnce(&mut FaceScene)) -> FaceScene {
    FaceScene::default().with(|scene| (scene.width, scene.height) = (640, 600)).with(change)
}

fn frame(change: impl FnOnce(&mut FaceScene)) -> Frame {
    scene(change).render().frame()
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
