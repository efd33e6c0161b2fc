//! What an issuer asks beyond the standard. These checks come after the record's type and flags are settled, which
//! follow the standard alone.

use limbus_imaging::Point;
use limbus_numbers::rounded;
use limbus_quality::{Advice, Check, Limit, Rule};

use super::case::{Case, Framed, soften};
use crate::color::{self, Tint};
use crate::document::{Backdrop, Document, FileRules, Form};
use crate::findings::Hints;

pub(super) const CLAUSE: &str = "the issuer's rule";
/// The standard's checks whose limits the document sets.
const RESTATED: [&str; 6] = ["head_width", "head_height", "center_x", "center_y", "picture_width", "aspect"];

/// In CIELAB units, about what the exposure moves a wall by.
const BACKDROP_DISTANCE: Limit = Limit::at_most(0.0).with_tolerance(4.0);
/// The background is sampled on a grid of this many points a side.
const SAMPLES: u32 = 24;
const FEWEST_SAMPLES: usize = 12;
/// The head's share of an uncropped picture's height. It starts to look cropped where 8.3.5 starts, and is so in B.3.2.
const UNCROPPED_HEAD: Limit = Limit::at_most(0.6).with_tolerance(0.1);
const ABSENT: Limit = Limit::at_most(0.0);

pub(super) const fn rule(id: &'static str, unit: &'static str) -> Rule {
    Rule::new("face", id, CLAUSE, unit)
}

pub(super) fn amend(case: &Case, document: &Document, hints: Hints, checks: &mut Vec<Check>) {
    if case.rules.crop.issued.form != Some(Form::Other) {
        checks
            .iter_mut()
            .filter(|check| RESTATED.contains(&check.rule.id))
            .for_each(|check| check.rule.clause = CLAUSE);
    }
    if document.smile
        && let Some(check) = checks.iter_mut().find(|check| check.rule.id == "expression")
    {
        let frown = check.value.and(case.value(|face| face.subject.expression.frown));
        *check = check.rule.judge(frown, &check.limit).remedy(Advice::new("face-relax"));
    }
    let mut insert_before = |id: &str, check| {
        checks.insert(checks.iter().position(|check| check.rule.id == id).unwrap_or(checks.len()), check);
    };
    if !document.glasses {
        let worn = rule("no_glasses", "flag").judge(case.frontal(|_| f64::from(hints.glasses)), &ABSENT);
        let worn = worn.remedy(Advice::new("face-remove-glasses"));
        insert_before("dark_glasses", if case.options.medical_eyes { soften(worn) } else { worn });
    }
    let backdrops = case.rules.file_rules().and_then(|file| file.background.as_ref()).unwrap_or(&document.background);
    if let Some(&first) = backdrops.first() {
        let distance = case.value(|face| backdrop_distance(face, backdrops));
        let check = rule("background_color", "CIELAB").judge(distance, &BACKDROP_DISTANCE);
        insert_before("background_shadow", check.remedy(use_backdrop(first)));
    }
    if let Some(file) = case.rules.file_rules() {
        checks.extend(file.uncropped.then(|| uncropped(case)).into_iter().flatten());
        checks.extend(pixels(case, file));
        checks.extend(case.rules.crop.issued.finished.then(|| bytes(case, file)).flatten());
    }
}

fn use_backdrop(backdrop: Backdrop) -> Advice {
    Advice::new(match backdrop {
        Backdrop::White | Backdrop::OffWhite => "face-white-background",
        Backdrop::Cream => "face-cream-background",
        Backdrop::LightGray | Backdrop::Gray => "face-gray-background",
        Backdrop::LightBlue => "face-blue-background",
        Backdrop::Light => "face-light-background",
    })
}

/// From the background's usual color to the nearest that is allowed. Below the chin, clothes would count.
fn backdrop_distance(face: &Framed, allowed: &[Backdrop]) -> Option<f64> {
    let (scene, crop) = (&face.subject.scene, face.crop);
    let along = |step: u32, size: u32| (f64::from(step) + 0.5) / f64::from(SAMPLES) * f64::from(size);
    let grid =
        (0..SAMPLES.pow(2)).map(|at| Point::new(along(at % SAMPLES, crop.width), along(at / SAMPLES, crop.height)));
    let free =
        grid.map(|at| crop.to_frame(at)).filter(|&at| at.y < face.head.chin.y && scene.is_person(at) == Some(false));
    let pixels: Vec<_> = free.filter_map(|at| Some(scene.pixels[scene.index(at)?])).collect();
    if pixels.len() < FEWEST_SAMPLES {
        return None;
    }
    let usual = color::median(pixels.iter().map(|pixel| pixel.map(f64::from)))?;
    let (lightness, tint) = (color::lightness(color::gray(usual)), Tint::of(usual));
    let distance = |backdrop: &Backdrop| {
        let region = backdrop.region();
        let off = lightness - lightness.clamp(region.lightness.0, region.lightness.1);
        rounded(off.hypot(tint.outside(region.hues, region.chromas)), 2)
    };
    allowed.iter().map(distance).reduce(f64::min)
}

fn uncropped(case: &Case) -> [Check; 2] {
    let share = case.value(|face| face.head.head_height() / f64::from(case.frame_size.1));
    let is_print = f64::from(case.origin.print.is_some());
    [
        rule("uncropped", "share").judge(share, &UNCROPPED_HEAD).remedy(Advice::new("face-use-uncropped")),
        rule("not_a_scan", "flag").judge(is_print, &ABSENT).remedy(Advice::new("face-use-digital")),
    ]
}

/// Of the file that is, or would be, handed in.
fn pixels(case: &Case, file: &FileRules) -> Vec<Check> {
    let whole = (file.uncropped || case.rules.crop.issued.finished).then_some(case.frame_size);
    // A crop that is still to be made has its own check of width, and the right shape.
    let Some((width, height)) = whole.filter(|_| file.nominal_size().is_some()) else { return Vec::new() };
    let check = |(axis, (id, found)): (usize, (&'static str, u32))| {
        let limit = range(file.min_pixels.map(|size| size[axis]), file.max_pixels.map(|size| size[axis]));
        let check = rule(id, "px").judge(f64::from(found), &limit);
        check.advise(Advice::new("face-more-pixels"), Advice::new("face-fewer-pixels"))
    };
    [("file_width", width), ("file_height", height)].into_iter().enumerate().map(check).collect()
}

fn bytes(case: &Case, file: &FileRules) -> Option<Check> {
    let (least, most) = file.byte_range(case.frame_size.0, case.frame_size.1);
    least.or(most)?;
    let check = rule("file_size", "bytes").judge(case.origin.file_bytes.map(|bytes| bytes as f64), &range(least, most));
    Some(check.advise(Advice::new("face-more-bytes"), Advice::new("face-more-compression")))
}

fn range(least: Option<u32>, most: Option<u32>) -> Limit {
    let mut limit = Limit::default();
    (limit.min, limit.max) = (least.map(f64::from), most.map(f64::from));
    limit
}
