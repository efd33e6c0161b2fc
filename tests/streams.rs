//! Frames from other programs: pipes, ffmpeg, and a stand-in that fails as gphoto2 does.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use image::imageops::{FilterType, resize, rotate270};
use image::{DynamicImage, RgbImage};
use limbus_imaging::codec::{Codec, encode};
use limbus_practice::{FaceScene, TargetScene};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::support::{Sandbox, shared};

/// The live view is `live.jpg`. Each still does what the next line of `stills` says, and the last line repeats.
const GPHOTO2: &str = r#"
case "$*" in *--capture-movie*)
    if rm claimed 2>/dev/null; then
        echo "*** Error (-53: 'Could not claim the USB device') ***" >&2; exit 1
    fi
    while cat live.jpg; do sleep 0.1; done; exit
esac
echo >>shots
outcome=$(head -n "$(wc -l <shots)" stills | tail -n 1)
case $outcome in
    claimed) echo "*** Error (-53: 'Could not claim the USB device') ***" >&2; exit 1 ;;
    unfocused) printf '*** Error ***\nCanon EOS Auto-Focus failed, could not capture.\nERROR: Could not capture.\n' >&2 ;;
    *) echo "New file is in location /capt0000.jpg on the camera"; cat "$outcome" ;;
esac
"#;

fn add_camera(sandbox: &Sandbox, name: &str, profile: &str) {
    fs::create_dir_all(sandbox.path("config/limbus/cameras")).unwrap();
    fs::write(sandbox.path(&format!("config/limbus/cameras/{name}.toml")), profile).unwrap();
}

fn shipped(name: &str) -> String {
    fs::read_to_string(format!("{}/../../hardware/cameras/programs/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn jpeg(image: RgbImage) -> Vec<u8> {
    encode(&image.into(), Codec::Jpeg, None).unwrap()
}

/// A camera on its side whose live view has too few pixels for a portrait. Only its stills say so in their EXIF.
fn booth(stills: &str) -> Sandbox {
    const TURNED: &[u8] = b"\xFF\xE1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let sandbox = Sandbox::new();
    let sitter = rotate270(&FaceScene::default().render().image);
    let live = resize(&sitter, 400, 400 * sitter.height() / sitter.width(), FilterType::Lanczos3);
    let sitter = jpeg(sitter);
    let files = [
        ("live.jpg", jpeg(live)),
        ("cut.jpg", sitter[..sitter.len() / 2].into()),
        ("sitter.jpg", [&sitter[..2], TURNED, &sitter[2..]].concat()),
        ("gphoto2", GPHOTO2.into()),
        ("stills", stills.replace(' ', "\n").into()),
        ("brief.toml", "extends = 'iso'\ntiming.steady_seconds = 0".into()),
    ];
    files.iter().for_each(|(name, bytes)| fs::write(sandbox.path(name), bytes).unwrap());
    let profile = shipped("gphoto2").replace(r#"["gphoto2""#, r#"["sh", "gphoto2""#);
    add_camera(&sandbox, "booth", &profile.replace("rotation = 0", "rotation = 90"));
    sandbox
}

fn pgm(image: &DynamicImage) -> Vec<u8> {
    [format!("P5 {} {} 255\n", image.width(), image.height()).as_bytes(), image.to_luma8().as_raw()].concat()
}

const ENROLL: &str = "enroll --face camera:booth --profile brief.toml --out out --json --timeout 600";

fn shots(sandbox: &Sandbox) -> usize {
    fs::read(sandbox.path("shots")).unwrap().len()
}

fn check<'a>(capture: &'a Value, id: &str) -> &'a Value {
    capture["checks"].as_array().unwrap().iter().find(|check| check["id"] == id).unwrap()
}

#[track_caller]
fn wait_for(condition: impl Fn() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < Duration::from_secs(60), "it never happened");
        sleep(Duration::from_millis(20));
    }
}

#[test]
fn the_portrait_is_the_first_still_that_passes() {
    let sandbox = booth("claimed unfocused cut.jpg blink.jpg sitter.jpg");
    let blink = FaceScene::default().with(|face| face.eye_opening = 0.0).render().image;
    fs::write(sandbox.path("blink.jpg"), jpeg(rotate270(&blink))).unwrap();
    fs::write(sandbox.path("claimed"), "").unwrap();
    let ran = sandbox.line(ENROLL).exits(0);
    let face = &ran.json_lines()[0]["captures"]["face"];
    assert_eq!((shots(&sandbox), &face["frame"]["height"]), (5, &FaceScene::default().height.into()));
    assert!(check(face, "resolution")["status"] == "pass" && check(face, "same_person")["status"] == "pass");
    assert!(ran.stderr.contains("could not focus") && ran.stderr.contains("Auto-Focus failed"), "{}", ran.stderr);
}

#[test]
#[ignore = "needs the real data in ../shared"]
fn a_still_of_someone_else_is_not_kept() {
    let sandbox = booth("stranger.jpg sitter.jpg");
    let [sitter, stranger] = ["002_03.jpg", "003_03.jpg"]
        .map(|name| rotate270(&image::open(shared(&format!("portraits/london/{name}"))).unwrap().into_rgb8()));
    let live = resize(&sitter, sitter.width() / 2, sitter.height() / 2, FilterType::Lanczos3);
    for (name, picture) in [("live.jpg", live), ("sitter.jpg", sitter), ("stranger.jpg", stranger)] {
        fs::write(sandbox.path(name), jpeg(picture)).unwrap();
    }
    sandbox.line("check face stranger.jpg").exits(0);
    sandbox.line(ENROLL).exits(0);
    assert_eq!(shots(&sandbox), 2);
}

#[test]
fn a_program_s_camera_is_listed_without_its_arguments_and_says_why_it_fails() {
    let sandbox = booth("unfocused");
    add_camera(&sandbox, "lost", "stream = ['no-such-program', 'secret']");
    let listed = sandbox.line("devices --json").exits(0);
    let camera = |id: &str| listed.json_lines().into_iter().find(|camera| camera["id"] == id).unwrap();
    assert!(camera("camera:booth")["role"] == "face" && camera("camera:booth")["passed_over"].is_null());
    assert!(camera("camera:lost")["passed_over"] == "unusable" && !listed.stdout.contains("secret"));
    assert!(sandbox.line("devices --test camera:lost").exits(2).stderr.contains("needs the program `no-such-program`"));

    fs::write(sandbox.path("claimed"), "").unwrap();
    let tried = sandbox.line("devices --test camera:booth --frames 1 --timeout 60 --still --json").exits(2);
    assert!(tried.stderr.contains("could not focus") && !sandbox.path("claimed").exists(), "{}", tried.stderr);

    add_camera(&sandbox, "lost", "stream = 'cat live.jpg'");
    assert!(sandbox.line("devices --test camera:booth").exits(2).stderr.contains("lost.toml, line 1"));
}

#[test]
fn ffmpeg_plays_a_video_file_by_the_shipped_profile() {
    let sandbox = Sandbox::with_pictures();
    let arguments = "-loglevel error -loop 1 -framerate 5 -i face.bmp -frames:v 3 -codec:v ffv1 video.mkv";
    let made = Command::new("ffmpeg").args(arguments.split(' ')).current_dir(sandbox.path("")).status();
    assert!(made.expect("ffmpeg is installed").success());
    add_camera(&sandbox, "film", &shipped("ffmpeg-file"));
    let report = sandbox.line("enroll --face camera:film --out out --json --timeout 600").exits(0).json_lines();
    assert_eq!(report[0]["captures"]["face"]["frame"]["ever_compressed"], true);
}

#[test]
fn a_program_s_calibration_holds_for_frames_of_its_size() {
    let sandbox = Sandbox::with_pictures();
    let target = TargetScene::default().with(|target| target.pixel_aspect = 1.02);
    let save_frame = |number: usize, image: &DynamicImage| {
        fs::write(sandbox.path(&format!("frame{number}.pgm")), pgm(image)).unwrap()
    };
    for (number, frame) in target.frames(3).iter().enumerate() {
        save_frame(number, &frame.image);
    }
    let play = "while :; do for frame in frame*.pgm; do cat $frame || exit; sleep 0.1; done; done";
    fs::write(sandbox.path("scanner"), play).unwrap();
    add_camera(&sandbox, "scanner", "role = 'one-eye'\nserial = 'S-1'\nstream = ['sh', 'scanner']");
    sandbox.line("calibrate camera:S-1 --distance 250 --timeout 600").exits(1);

    let eye = image::open(sandbox.path("right.bmp")).unwrap();
    let show = |eye: &DynamicImage| (0..3).for_each(|number| save_frame(number, eye));
    show(&eye);
    assert!(
        sandbox
            .line("enroll --iris-right camera:scanner --out out --timeout 5")
            .exits(1)
            .stdout
            .contains("pixel_aspect")
    );
    show(&eye.crop_imm(0, 0, eye.width() - 8, eye.height()));
    let report =
        sandbox.line("enroll --iris-right camera:scanner --out out --json --timeout 600").exits(0).json_lines();
    let source = &report[0]["captures"]["right_eye"]["source"];
    assert!(source["serial"] == "S-1" && source["optics"]["pixel_aspect"].is_null(), "{source}");
}

#[test]
fn standard_input_and_a_named_pipe_are_live_sources() {
    let sandbox = Sandbox::with_pictures();
    let pnm = |name: &str| {
        let picture = image::open(sandbox.path(name)).unwrap();
        let header = format!("P6 {} {} 255\n", picture.width(), picture.height());
        [header.as_bytes(), picture.to_rgb8().as_raw()].concat()
    };
    let (face, eye, pipe) = (pnm("face.bmp"), pnm("right.bmp"), sandbox.path("pipe"));
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut enroll = sandbox.command();
    enroll.args("enroll --face - --iris-right pipe --out out --json --timeout 600".split(' '));
    let mut running = enroll.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    // One frame and the end, and frames without end.
    running.stdin.take().unwrap().write_all(&face).unwrap();
    std::thread::spawn(move || {
        let mut pipe = fs::OpenOptions::new().write(true).open(pipe).unwrap();
        while pipe.write_all(&eye).is_ok() {
            sleep(Duration::from_millis(50));
        }
    });
    let report: Value = serde_json::from_slice(&running.wait_with_output().unwrap().stdout).unwrap();
    let names = ["face", "right_eye"].map(|step| &report["captures"][step]["source"]["name"]);
    assert_eq!(names, ["standard input", "named pipe"], "{report}");
}

#[test]
fn a_pipe_that_is_empty_silent_or_endless_noise_ends_the_enrollment() {
    let sandbox = Sandbox::new();
    let ends_with = |input: Stdio, words: &str| {
        let mut enroll = sandbox.command();
        enroll.args("enroll --iris-right - --out out --timeout 1".split(' '));
        let mut running = enroll.stdin(input).stderr(Stdio::piped()).spawn().unwrap();
        let _held_open = running.stdin.take();
        let ended = running.wait_with_output().unwrap();
        let said = String::from_utf8_lossy(&ended.stderr);
        assert!(ended.status.code() == Some(2) && said.contains(words), "{said}");
    };
    ends_with(Stdio::null(), "standard input ended before");
    ends_with(Stdio::piped(), "standard input sends no frames");
    ends_with(fs::File::open("/dev/zero").unwrap().into(), "sends no whole MJPEG or PNM frames");
}

#[test]
fn nothing_that_a_camera_s_program_started_outlives_the_station() {
    // Neither the script nor its child writes, so no broken pipe ends them.
    let script = "trap '' INT TERM; sleep 600 & echo $! >pid.new; mv pid.new pid; wait";
    for signal in [Signal::TERM, Signal::KILL] {
        let sandbox = Sandbox::new();
        fs::write(sandbox.path("stubborn"), script).unwrap();
        add_camera(&sandbox, "stubborn", "stream = ['sh', 'stubborn']");
        let mut running =
            sandbox.command().args("devices --test camera:stubborn --timeout 600".split(' ')).spawn().unwrap();
        wait_for(|| sandbox.path("pid").exists());
        let stat = format!("/proc/{}/stat", fs::read_to_string(sandbox.path("pid")).unwrap().trim());
        let lives = || fs::read_to_string(&stat).is_ok_and(|stat| !stat.contains(") Z"));
        assert!(lives());
        kill_process(Pid::from_child(&running), signal).unwrap();
        assert_eq!(running.wait().unwrap().code(), None);
        wait_for(|| !lives());
    }
}
