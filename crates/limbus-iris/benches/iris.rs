//! One thread, on 640x480 practice frames.

use divan::{Bencher, black_box};
use limbus_imaging::{Frame, Point};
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
