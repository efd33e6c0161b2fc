use limbus_files::{FileError, TomlFile};
use limbus_imaging::Optics;
use proptest::prelude::*;

use super::folder::GENERIC;
use super::*;
use crate::identity::tests::identity;
use crate::kinds::Role;

pub(crate) const MATCH: &str = "\n[match]\nusb = '1209:000A'\n";

pub(crate) fn profiles(files: &[(&str, &str)]) -> Result<Profiles, FileError> {
    let mut profiles = Profiles::default();
    files.iter().try_for_each(|&(name, text)| profiles.add(name, TomlFile::new(name, text)))?;
    Ok(profiles)
}

fn resolve(files: &[(&str, &str)]) -> Result<Profile, String> {
    let resolved = profiles(files).and_then(|profiles| profiles.resolve(&identity(Some("A"), "1-1"), Role::Face));
    resolved.map_err(|error| error.to_string())
}

#[test]
fn generic_profiles_hold_no_commands_and_no_guesses_about_optics() {
    for (role, name, text) in GENERIC {
        let profile = resolve(&[(name, text), ("mine", &format!("role = '{}'{MATCH}", &name[8..]))]).unwrap();
        assert_eq!((profile.role, profile.infrared), (Some(role), role != Role::Face));
        assert!(profile.emitter.on.is_empty() && profile.controls.is_empty() && profile.exposure.steer);
        assert_eq!(profile.optics(), Optics::default());
    }
}

#[test]
fn the_template_is_a_version_1_profile_with_every_line_switched_on() {
    let template = include_str!("../../../../hardware/cameras/template.toml").replace("\n#:", "\n");
    let profile = resolve(&[("mine", &template.replace("0000:0000", "1209:000a"))]).unwrap();
    assert_eq!((profile.version, profile.name.as_str(), profile.mounting.rotation), (1, "mine", 180));
    assert_eq!(profile.emitter.on.len(), 1);
    assert!(profile.controls.keys().all(|control| template.contains(&control.key())));
}

#[test]
fn the_shipped_programs_are_cameras() {
    let shipped =
        Profiles::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../../hardware/cameras/programs").as_ref()).unwrap();
    let has_still = |camera| shipped.resolve(&camera, Role::Face).map(|own| (own.name, own.still.is_some())).unwrap();
    let expected =
        [("ffmpeg-file", false), ("ffmpeg-network", false), ("gphoto2", true), ("gstreamer", false), ("rpicam", true)];
    assert!(shipped.programs().map(has_still).eq(expected.map(|(name, still)| (name.to_owned(), still))));
}

#[test]
fn the_closest_file_is_laid_over_the_generic_one() {
    let profile = resolve(&[
        ("generic-face", "mode.min_fps = 10\nmounting.rotation = 90"),
        ("model", &format!("mounting.mirrored = true{MATCH}")),
        ("unit", &format!("mounting.rotation = 180{MATCH}serial = 'A'")),
        ("other", &format!("mounting.rotation = 270{MATCH}serial = 'B'")),
    ]);
    let Profile { name, mode, mounting, .. } = profile.unwrap();
    assert_eq!((name.as_str(), mode.min_fps, mounting.rotation, mounting.mirrored), ("unit", 10.0, 180, false));
}

#[test]
fn faults_are_named_with_their_line() {
    let cases = [
        ("generic-face", "emitter.on = [{ unit = 4, selector = 6, data = [1] }]", "can harm a camera"),
        ("mine", "role = 'face'", "say which camera"),
        ("mine", "match.usb = '1209'", "line 1: write it as lsusb does"),
        ("mine", "version = 2\nnovelty = 1", "needs a newer Limbus"),
        ("mine", "match.usb = '1209:0001'\nmounting.rotation = 45", "line 2: the rotation is"),
        ("mine", "stream = 'gphoto2 --capture-movie'", "line 1: write the command as a list"),
        ("mine", "stream = []", "line 1: write the command as a list"),
        ("mine", "stream = ['a', '|', 'b']", "no shell"),
        ("mine", "stream = ['a']\nmatch.usb = '1209:0001'", "has no [match]"),
        ("mine", "stream = ['a']\nrole = 'one-eye'\nstill = ['b']", "line 3: only a face camera"),
        ("generic-face", "still = ['b']", "belongs to one camera"),
        ("mine", "[controls]\ngian = 3", "did you mean `gain`"),
        ("generic-face", "optics.field_of_view_degrees = nan", "from 1 to 170"),
    ];
    for (name, text, expected) in cases {
        let message = resolve(&[(name, text)]).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    assert!(resolve(&[("a", MATCH), ("b", MATCH)]).unwrap_err().contains("a fits the same camera"));
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_fault_names_the_file(text in r"((mode\.bits|mounting\.rotation|role|version|emitter\.on|stream|match\.usb) = [-\[\]{}0-9a:'é]{1,6}\n){0,3}") {
        if let Err(message) = resolve(&[("mine", &text)]) {
            prop_assert!(message.starts_with("mine"), "{message}");
        }
    }
}
