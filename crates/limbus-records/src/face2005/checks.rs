//! Structural checks. Codes that readers of passports disagree on only warn.

use crate::Severity;
use crate::conformance::{Family, Table, Tester};
use crate::face2011::pose_fault;
use crate::wire::{Fields, Unit};

const HEADER: &Table = &[
    ("format-identifier", "format identifier", &[0x4641_4300..=0x4641_4300]),
    ("version", "version", &[0x3031_3000..=0x3031_3000]),
    ("image-count", "number of images", &[1..=i64::MAX]),
];

const IMAGE: &Table = &[
    ("gender", "gender", &[0..=2, 0xFF..=0xFF]),
    ("eye-color", "eye color", &[0..=7, 0xFF..=0xFF]),
    ("hair-color", "hair color", &[0..=9, 0xFF..=0xFF]),
    ("property-mask", "property mask", &[0..=0xFFF]),
    ("expression", "expression", &[0..=7, 0x8000..=0xFFFF]),
    ("pose", "yaw", &[0..=181]),
    ("pose", "pitch", &[0..=181]),
    ("pose", "roll", &[0..=181]),
    ("pose", "yaw uncertainty", &[0..=181]),
    ("pose", "pitch uncertainty", &[0..=181]),
    ("pose", "roll uncertainty", &[0..=181]),
    ("landmark-type", "landmark type", &[1..=1]),
    ("landmark-reserved", "landmark reserved", &[0..=0]),
    ("image-type", "face image type", &[0..=2]),
    ("image-format", "image data type", &[0..=1]),
    ("color-space", "color space", &[0..=4, 0x80..=0xFF]),
    ("source-type", "source type", &[0..=7, 0x80..=0xFF]),
    ("quality", "quality", &[0..=0]),
];

pub(crate) fn test(t: &mut Tester<'_>, fields: Fields<'_>, unit: &Unit) {
    t.declare(IMAGE);
    t.table(fields, HEADER);
    t.equals("record-length", fields.get("record length"), unit.span.len());
    t.equals("image-count", fields.get("number of images"), fields.groups("block length").count());
    fields.groups("block length").for_each(|image| test_image(t, image));
}

fn test_image(t: &mut Tester<'_>, image: Fields<'_>) {
    t.table(image, IMAGE);
    t.equals("landmark-count", image.get("number of landmarks"), image.all("landmark reserved").count());
    t.should("hair-color", image.get("hair color"), |code| !matches!(code, 8 | 9), "0 to 7 or 255");
    let mask = |mask| mask == 0 || mask & 0x801 == 1;
    t.should("property-mask", image.get("property mask"), mask, "0, or bit 0 with any of bits 1 to 10");
    if matches!(image.value("face image type"), Some(1 | 2)) {
        for (name, limit) in [("yaw", 5), ("pitch", 5), ("roll", 8)] {
            let near = |byte| byte == 181 || pose_fault(byte, limit) != Some(Severity::Fail);
            t.should("frontal-pose", image.get(name), near, format_args!("an angle within {limit}°"));
        }
    }
    let Some(data) = image.get("image data") else { return };
    t.equals("block-length", image.get("block length"), image.size());
    let code = image.value("image data type").unwrap_or_default();
    if let Some(probe) = t.image(data, [Family::Jpeg, Family::Jpeg2000].get(code as usize).copied()) {
        t.size(["image-size"; 2], image, &probe);
        t.color_space(image.get("color space"), &probe, &[(1, true, 8), (2, true, 8), (3, false, 8)], Severity::Warn);
        t.landmarks(image, &probe, Severity::Warn);
    }
}
