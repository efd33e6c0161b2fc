//! One thread, on 640x480 frames.

use std::path::Path;

use divan::{Bencher, black_box};
use limbus_imaging::{Frame, Point, files_in, read_picture};
use limbus_iris::{IrisAnalyzer, IrisRules, judge, polar};
use limbus_practice::EyeScene;

fn main() {
    divan::main();
}

/// An eye that sways by a few pixels from frame to frame.
fn frames() -> Vec<Frame> {
    let frame = |step: u32| {
        let offset = Point::new(6.0, 0.0).rotated(45.0 * f64::from(step));
        EyeScene::default().with(|scene| (scene.offset, scene.noise_seed) = (offset, step.into())).render().frame()
    };
    (0..8).map(frame).collect()
}

#[divan::bench(sample_count = 200)]
fn untracked(bencher: Bencher) {
    let (frames, rules, analyzer) = (frames(), IrisRules::default(), IrisAnalyzer::new());
    let mut frames = frames.iter().cycle();
    bencher.bench_local(|| frames.next().map(|frame| judge(&analyzer.analyze(frame), None, &rules)));
}

/// Real eyes are kept beside the checkout, and never in it.
#[divan::bench(sample_count = 200)]
fn untracked_real(bencher: Bencher) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/iris");
    let pictures = files_in(&folder).unwrap_or_default().into_iter().filter_map(|path| read_picture(&path).ok());
    let frames: Vec<_> = pictures.filter(|frame| (frame.width(), frame.height()) == (640, 480)).collect();
    if frames.is_empty() {
        return eprintln!("untracked_real is left out: ../shared/data/iris holds no 640x480 eye");
    }
    let (rules, analyzer, mut frames) = (IrisRules::default(), IrisAnalyzer::new(), frames.iter().cycle());
    bencher.bench_local(|| frames.next().map(|frame| judge(&analyzer.analyze(frame), None, &rules)));
}

#[divan::bench(sample_count = 200)]
fn tracked(bencher: Bencher) {
    let (frames, rules, mut analyzer) = (frames(), IrisRules::default(), IrisAnalyzer::new());
    let mut frames = frames.iter().cycle();
    bencher.bench_local(|| frames.next().map(|frame| judge(&analyzer.track(frame), None, &rules)));
}

/// At this size the transform stays on the calling thread.
#[divan::bench(sample_count = 1000)]
fn unwrap_512x64(bencher: Bencher) {
    let eye = EyeScene::default().render();
    let frame = eye.frame();
    bencher.bench_local(|| polar::unwrap(black_box(&frame.image), eye.truth.pupil, eye.truth.iris, 512, 64));
}
