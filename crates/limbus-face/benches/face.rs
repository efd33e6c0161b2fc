//! The whole analysis of a live 1080p frame, with every check.

use std::path::Path;
use std::sync::LazyLock;

use divan::Bencher;
use limbus_face::{FaceAnalysis, FaceAnalyzer, FaceRules, JudgeOptions, Judgment, ParallaxGauge, judge, portrait};
use limbus_imaging::codec::{Codec, decode, encode};
use limbus_imaging::{Frame, Pace, files_in, read_picture};
use limbus_practice::{FaceScene, PracticeSource};

/// Whole rounds of the tracker's turns and several looks, so that each sample is the mean over cheap and costly frames.
const ROUNDS: u32 = 100;
const REAL: &str = "real";

static FRAME: LazyLock<Frame> = LazyLock::new(|| {
    let scene = FaceScene::default().with(|scene| (scene.width, scene.height, scene.noise) = (1920, 1080, 2.0));
    scene.with(|scene| scene.roll = 2.0).render().frame()
});

fn main() {
    divan::main();
}

/// Analyzes and judges a frame.
fn station(analyze: fn(&mut FaceAnalyzer, &Frame) -> FaceAnalysis) -> impl FnMut(&Frame) -> Judgment {
    let (mut analyzer, rules) = (FaceAnalyzer::new().unwrap(), FaceRules::default());
    let mut step = move |frame: &Frame| judge(frame, &analyze(&mut analyzer, frame), &rules, &JudgeOptions::default());
    assert!(step(&FRAME).assessment.accepted(), "the benchmark must time a face that meets every check");
    step
}

#[divan::bench(sample_size = ROUNDS, sample_count = 5)]
fn face_1080p_tracked(bencher: Bencher) {
    let mut step = station(|analyzer, frame| analyzer.track(frame).unwrap());
    bencher.bench_local(|| step(&FRAME));
}

#[divan::bench(sample_size = ROUNDS, sample_count = 5)]
fn face_1080p_mjpeg_tracked(bencher: Bencher) {
    let jpeg = encode(&FRAME.image, Codec::Jpeg, Some(300_000)).unwrap();
    let mut step = station(|analyzer, frame| analyzer.track(frame).unwrap());
    bencher.bench_local(|| step(&Frame::new(decode(&jpeg).unwrap())));
}

#[divan::bench(sample_count = 30)]
fn face_1080p_untracked(bencher: Bencher) {
    let mut step = station(|analyzer, frame| analyzer.analyze(frame).unwrap());
    bencher.bench_local(|| step(&FRAME));
}

/// Takes the frames in turn, each with the look that an earlier analysis gave it.
fn without_the_look(bencher: Bencher, frames: &[Frame]) {
    let (mut analyzer, rules) = (FaceAnalyzer::new().unwrap(), FaceRules::default());
    let earlier: Vec<_> = frames.iter().map(|frame| analyzer.analyze(frame).unwrap()).collect();
    let mut turns = frames.iter().zip(&earlier).cycle();
    bencher.bench_local(|| {
        let (frame, earlier) = turns.next().unwrap();
        let analysis = analyzer.analyze_but_for_the_look(frame, earlier).unwrap();
        assert_eq!(judge(frame, &analysis, &rules, &JudgeOptions::default()).faces, 1);
    });
}

#[divan::bench(sample_count = 100)]
fn face_1080p_without_look(bencher: Bencher) {
    without_the_look(bencher, std::slice::from_ref(&FRAME));
}

/// The photographs that `bench/run` puts into its folder `real`.
#[divan::bench(sample_count = 100, ignore = !Path::new(REAL).is_dir())]
fn face_real_without_look(bencher: Bencher) {
    let files = files_in(Path::new(REAL)).unwrap();
    without_the_look(bencher, &files.iter().map(|file| read_picture(file).unwrap()).collect::<Vec<_>>());
}

#[divan::bench(sample_count = 20)]
fn face_portrait(bencher: Bencher) {
    let judgment = station(|analyzer, frame| analyzer.analyze(frame).unwrap())(&FRAME);
    bencher.bench_local(|| portrait(&FRAME, &judgment));
}

/// What a frame costs on top of tracking while the head turns, with two earlier views to compare.
#[divan::bench(sample_count = 30)]
fn face_1080p_parallax(bencher: Bencher) {
    let source = PracticeSource::face(Pace::Recorded).with_size(1920, 1080).settled();
    let (mut analyzer, mut gauge) = (FaceAnalyzer::new().unwrap(), ParallaxGauge::new());
    let mut see = |yaw| {
        let frame = source.turned_frame_at(0, yaw);
        let analysis = analyzer.analyze(&frame).unwrap();
        gauge.see(&frame, &analysis);
        (frame, analysis)
    };
    let [_, _, (frame, analysis)] = [-8.0, 0.0, 14.0].map(&mut see);
    bencher.bench_local(|| gauge.see(&frame, &analysis).unwrap());
}
