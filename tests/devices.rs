//! Tests of `devices` that hold with or without cameras. Those that need cameras are in the rig.

use crate::support::Sandbox;

#[test]
fn the_list_succeeds_and_says_so_when_it_is_empty() {
    let sandbox = Sandbox::new();
    let (text, json) = (sandbox.line("devices").exits(0), sandbox.line("devices --json").exits(0));
    let cameras = json.json_lines();
    assert_eq!(text.stderr, "");
    assert_eq!(text.stdout.starts_with("No cameras: "), cameras.is_empty());
    assert_eq!(json.stderr.starts_with("No cameras: "), cameras.is_empty());
    assert!(cameras.iter().all(|camera| text.stdout.contains(camera["id"].as_str().unwrap())));
}

#[test]
fn a_camera_that_is_not_there_is_named() {
    for name in ["camera:NO-SUCH-SERIAL", "/dev/video999"] {
        let ran = Sandbox::new().run(["devices", "--test", name]).exits(2);
        assert!(ran.stderr.contains(name) && ran.stderr.contains("limbus devices"), "{}", ran.stderr);
    }
}

#[test]
fn a_test_needs_a_camera() {
    let sandbox = Sandbox::new();
    assert!(sandbox.line("devices --test portrait.png").exits(2).stderr.contains("names no camera"));
    assert!(sandbox.line("devices --frames 3").exits(2).stderr.contains("--test"));
}

#[test]
fn a_saved_frame_replaces_no_file_unasked() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("frame.png"), "kept").unwrap();
    assert!(sandbox.line("devices --test camera --save frame.png").exits(2).stderr.contains("already exists"));
}
