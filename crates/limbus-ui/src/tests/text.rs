//! Holds the catalogs against the code and the fonts.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use limbus_station::{Judge, JudgeOptions, Profile, Step};
use limbus_text::Language;

use super::sources::good_picture;
use crate::look::{self, Type};
use crate::widgets::unit_key;

fn read_all(folder: &Path) -> String {
    let read = |path: PathBuf| if path.is_dir() { read_all(&path) } else { fs::read_to_string(path).unwrap() };
    fs::read_dir(folder).unwrap().map(|entry| read(entry.unwrap().path())).collect()
}

fn catalogs(language: Language) -> String {
    read_all(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../assets/i18n").join(language.code()))
}

#[test]
fn the_catalogs_hold_exactly_the_messages_that_the_code_names() {
    let code = read_all(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    let is_key = |text: &&str| {
        text.strip_prefix("ui-")
            .is_some_and(|rest| !rest.is_empty() && !rest.starts_with("unit-") && !rest.contains(' '))
    };
    let named: BTreeSet<_> = code.split('"').filter(is_key).collect();
    assert!(named.len() > 200);
    for &language in Language::ALL {
        let catalogs = catalogs(language);
        let held: BTreeSet<_> = catalogs.lines().filter_map(|line| line.split(" = ").next()).filter(is_key).collect();
        let odd: Vec<_> = named.symmetric_difference(&held).collect();
        assert!(odd.is_empty(), "missing or unused in {language:?}: {odd:?}");
    }
}

#[test]
fn every_check_has_a_name_and_a_unit_in_every_language() {
    let (mut judge, profile) = (Judge::new(), Profile::default());
    let frame = |step| limbus_imaging::Frame::new(good_picture(step));
    let face = judge.face(frame(Step::Face), &profile, JudgeOptions::default()).unwrap();
    let face = limbus_station::Capture::develop(face, &profile).unwrap();
    let eye = judge.iris(frame(Step::RightEye), &profile, None).unwrap();
    let rules = face.assessment.checks.iter().chain(&eye.assessment.checks).map(|check| check.rule);
    let keys: BTreeSet<_> = rules
        .flat_map(|rule| [Some(rule.label_key()), (!rule.unit.is_empty()).then(|| unit_key(rule.unit))])
        .flatten()
        .collect();
    for language in Language::ALL {
        let missing: Vec<_> = keys.iter().filter(|key| !language.has(key)).collect();
        assert!(missing.is_empty(), "{language:?} lacks {missing:?}");
    }
}

#[test]
fn the_fonts_have_every_letter_of_every_language() {
    let letters: BTreeSet<char> =
        Language::ALL.iter().flat_map(|&language| catalogs(language).chars().collect::<Vec<_>>()).collect();
    let letters: String =
        letters.into_iter().filter(|letter| !letter.is_control()).chain("≥≤±−–…°·×".chars()).collect();
    // The harness panics on a glyph that no font has.
    let harness = egui_kittest::Harness::builder().with_context_setup(look::install).build_ui(|ui| {
        ui.label(Type::Body.of(&letters));
        ui.label(Type::Strong.of(&letters));
    });
    assert!(matches!(harness.ctx.missing_glyph_policy(), egui::MissingGlyphPolicy::Panic));
}
