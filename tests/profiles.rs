//! Tests of profiles and settings as people type them.

use std::fs;

use crate::support::Sandbox;

const STRICT: &str = "# Büro 4\r\n[iris.limits]\r\ndiameter = { min = 300 }\r\n";

#[test]
fn a_profile_saved_by_notepad_just_works() {
    let sandbox = Sandbox::with_pictures();
    let marked = format!("\u{FEFF}{STRICT}");
    let latin_1: Vec<u8> = STRICT.chars().map(|letter| letter as u8).collect();
    for bytes in [marked.clone().into_bytes(), marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), latin_1] {
        fs::write(sandbox.path("office.toml"), bytes).unwrap();
        assert!(sandbox.line("check iris right.bmp --profile office.toml").exits(1).stdout.contains("at least 300"));
    }
}

#[test]
fn the_settings_choose_a_profile_from_the_users_folder() {
    let sandbox = Sandbox::with_pictures();
    fs::create_dir_all(sandbox.path("config/limbus/profiles")).unwrap();
    fs::write(sandbox.path("config/limbus/profiles/office.toml"), STRICT).unwrap();
    fs::write(sandbox.path("config/limbus/settings.toml"), "profile = 'office'").unwrap();
    sandbox.line("check iris right.bmp").exits(1);
    sandbox.line("check iris right.bmp --profile iso").exits(0);
    assert!(sandbox.line("profiles").exits(0).stdout.lines().any(|line| line.starts_with("office")));
}

#[test]
fn a_typo_is_refused_with_its_line_and_the_nearest_name() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("office.toml"), STRICT.replace("diameter", "diamter")).unwrap();
    let ran = sandbox.line("check iris eye.png --profile office.toml").exits(2);
    assert!(ran.stderr.contains("office.toml, line 3") && ran.stderr.contains("did you mean `diameter`"), "{ran:?}");
    assert!(sandbox.line("profiles travel").exits(2).stderr.contains("did you mean `travel-document`"));
}
