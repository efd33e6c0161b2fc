//! Times whole stations on live practice frames. Prints `name<TAB>value<TAB>unit` for each figure.

use std::time::{Duration, Instant};
use std::{fs, thread};

use limbus_imaging::{Pace, Side};
use limbus_numbers::quantile;
use limbus_practice::PracticeSource;
use limbus_station::{Phase, Profile, Settings, Snapshot, Sources, Station, Step, Subject};

const WARM_UP: Duration = Duration::from_secs(1);
const WATCHED: Duration = Duration::from_secs(8);
const ENROLLMENTS: usize = 9;

fn camera(step: Step) -> PracticeSource {
    let eye = |side: Side| PracticeSource::eye(side, Pace::Live);
    step.side().map_or_else(|| PracticeSource::face(Pace::Live).with_size(1920, 1080), eye).settled()
}

fn until(station: &Station, reached: impl Fn(&Snapshot) -> bool) -> Snapshot {
    let mut now = station.snapshot();
    while !reached(&now) {
        assert!(now.error.is_none() && !matches!(now.phase, Phase::Stuck(_)), "{:?} {:?}", now.phase, now.error);
        now = station.wait(now.version, Duration::from_secs(1));
    }
    now
}

fn percentile(times: Vec<Duration>, share: f64) -> f64 {
    quantile(times.iter().map(|time| time.as_secs_f64() * 1e3), share).expect("something was timed")
}

/// Each judged frame's time from its arrival until a driver sees its guidance.
fn watch(step: Step) -> Vec<Duration> {
    let mut profile = Profile::default();
    // Longer than the watch, so that nothing is captured.
    profile.timing.steady_seconds = 10.0;
    let station = Station::new(profile, Sources::new().with(step, camera(step)), None);
    station.begin("", Subject::default()).unwrap();
    let mut seen = until(&station, |now| now.live.is_some()).live.unwrap().frame.received;
    let (from, mut delays) = (seen + WARM_UP, Vec::new());
    while seen < from + WATCHED {
        let is_new = |now: &Snapshot| now.live.as_ref().is_some_and(|live| live.frame.received != seen);
        seen = until(&station, is_new).live.unwrap().frame.received;
        delays.extend((from..from + WATCHED).contains(&seen).then(|| seen.elapsed()));
    }
    delays
}

fn two_cameras_at_once() {
    let watches = [Step::Face, Step::RightEye].map(|step| thread::spawn(move || watch(step)));
    let [face, iris] = watches.map(|watch| watch.join().unwrap());
    for (name, delays) in [("face", &face), ("iris", &iris)] {
        println!("{name}_rate\t{:.1}\tframes/s", delays.len() as f64 / WATCHED.as_secs_f64());
    }
    println!("frame_to_guidance_p99\t{:.1}\tms", percentile(face, 0.99).max(percentile(iris, 0.99)));
}

fn enrollments() {
    let folder = tempfile::tempdir().unwrap();
    let store = Settings::default().open_store(Some(&folder.path().join("store"))).unwrap();
    let sources = Step::ALL.iter().fold(Sources::new(), |sources, &step| sources.with(step, camera(step)));
    let station = Station::new(Profile::default(), sources, Some(store));
    let (mut face, mut eye, mut seal) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..ENROLLMENTS {
        let mut since = Instant::now();
        station.begin("", Subject::default()).unwrap();
        for &step in Step::ALL {
            until(&station, |now| now.capture(step).is_some());
            if step == Step::Face { &mut face } else { &mut eye }.push(since.elapsed());
            since = Instant::now();
        }
        station.confirm().unwrap();
        until(&station, |now| now.phase == Phase::Done);
        seal.push(since.elapsed());
    }
    for (name, times) in [("face_capture", face), ("iris_capture", eye), ("seal", seal)] {
        println!("{name}\t{:.0}\tms", percentile(times, 0.5));
    }
}

fn main() {
    // `cargo test --benches` runs this without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    enrollments();
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok());
    println!("peak_memory\t{:.0}\tMB", peak.unwrap() / 1024.0);
    two_cameras_at_once();
}
