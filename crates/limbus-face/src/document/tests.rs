use limbus_imaging::Origin;

use super::*;
use crate::{FaceRules, JudgeOptions};

const PRINT: &str =
    "print = { size_mm = [40, 50], head = { unit = 'mm', height = { min = 30, max = 35 }, eye_line = { min = 25 } } }";

fn rules(keys: &str) -> Result<FaceRules, String> {
    let document: Document = toml::from_str(&format!("title.en = 'Pass'\nsource = ''\ndate = ''\n{keys}")).unwrap();
    document.check()?;
    Ok(FaceRules { document: Some(document.into()), ..FaceRules::default() })
}

fn resolved(rules: &FaceRules, change: impl FnOnce(&mut JudgeOptions)) -> FaceRules {
    let mut options = JudgeOptions::default();
    change(&mut options);
    rules.for_picture(&Origin::default(), &options).0.into_owned()
}

#[test]
fn millimeters_become_shares_and_a_file_keeps_the_prints_head() {
    let rules = rules(&format!("{PRINT}\nfile = {{ min_pixels = [300, 300], max_pixels = [400, 400] }}")).unwrap();
    let (print, file) = (resolved(&rules, |_| {}), resolved(&rules, |options| options.as_is = true));
    assert_eq!((print.crop.aspect, print.crop.min_width), (1.25, 472));
    assert_eq!((file.crop.aspect, file.crop.min_width, file.crop.max_width), (1.0, 300, 400));
    for FaceRules { limits, .. } in [print, file] {
        assert_eq!((limits.head_height, limits.center_y), (Limit::between(0.6, 0.7), Limit::at_most(0.5)));
    }
}

#[test]
fn a_child_gets_every_band_that_it_is_under() {
    let bands = "ages = [{ under = 11, head_height = { min = 20 } }, { under = 3, waive = ['gaze'] }]";
    let rules = rules(&format!("{PRINT}\n{bands}")).unwrap();
    let eased = [(None, false), (Some(11), false), (None, true), (Some(3), true), (Some(2), true)].map(|person| {
        let limits = resolved(&rules, |options| (options.age_years, options.child) = person).limits_for(person.1);
        (limits.head_height.min == Some(0.4), limits.gaze.advisory)
    });
    assert_eq!(eased, [(false, false), (false, false), (true, false), (true, false), (true, true)]);
}

#[test]
fn rules_that_no_photo_can_meet_are_refused_by_name() {
    let head = |keys: &str| format!("print = {{ size_mm = [35, 45], head = {{ {keys} }} }}");
    for (keys, cause) in [
        (String::new(), "is needed"),
        ("print.size_mm = [2, 2]".into(), "size_mm"),
        ("print.size_mm = [nan, 45]".into(), "size_mm"),
        (head("unit = 'mm', height.min = 70"), "does not fit"),
        (head("unit = 'percent', height.min = 0.7"), "under a tenth"),
        (head("unit = 'mm', height.min = 36, top_margin.min = 5, bottom_margin.min = 5"), "add up"),
        ("file = { min_pixels = [600, 600], max_pixels = [900, 1200] }".into(), "shape"),
        ("file.min_pixels = [0, 0]".into(), "min_pixels"),
        ("file = { min_bytes = 9, max_bytes = 8 }".into(), "max_bytes"),
    ] {
        let message = rules(&keys).unwrap_err();
        assert!(message.contains(cause), "{keys}: {message}");
    }
}
