use image::{Rgb, RgbImage};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::codec::{self, Codec};
use crate::decode_picture;

fn scan() -> RgbImage {
    RgbImage::from_fn(240, 200, |x, y| Rgb([x as u8, y as u8, 90]))
}

/// A picture's samples or JPEG, its size, and the matrix that places it.
type Drawing<'a> = (&'a [u8], (i32, i32), [f32; 6]);
const WHOLE: [f32; 6] = [120.0, 0.0, 0.0, 100.0, 0.0, 0.0];

fn pdf(pages: &[&[Drawing<'_>]], rotation: i32, stencil: bool) -> Vec<u8> {
    let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
    let (tree, mut kids) = (next.bump(), Vec::new());
    pdf.catalog(next.bump()).pages(tree);
    for drawings in pages {
        let (mut content, mut names) = (Content::new(), Vec::new());
        for (data, (width, height), matrix) in *drawings {
            let id = next.bump();
            let mut image = pdf.image_xobject(id, data);
            if data.starts_with(&[0xFF, 0xD8]) {
                image.filter(Filter::DctDecode);
            }
            image.width(*width).height(*height).image_mask(stencil).bits_per_component(8).color_space().device_rgb();
            let name = format!("P{}", id.get());
            content.save_state().transform(*matrix).x_object(Name(name.as_bytes())).restore_state();
            names.push((name, id));
        }
        let (page_id, content_id) = (next.bump(), next.bump());
        pdf.stream(content_id, &content.finish());
        let mut page = pdf.page(page_id);
        page.parent(tree).media_box(Rect::new(0.0, 0.0, 120.0, 100.0)).rotate(rotation).contents(content_id);
        page.resources().x_objects().pairs(names.iter().map(|(name, id)| (Name(name.as_bytes()), *id)));
        page.finish();
        kids.push(page_id);
    }
    pdf.pages(tree).count(kids.len() as i32).kids(kids);
    pdf.finish()
}

#[test]
fn a_scan_comes_out_pixel_for_pixel_and_turned_as_its_page_is_shown() {
    let jpeg = codec::encode(&scan().into(), Codec::Jpeg, None).unwrap();
    let plain = codec::decode(&jpeg).unwrap();
    for (rotation, expected) in
        [(0, plain.clone()), (90, plain.rotate90()), (180, plain.rotate180()), (270, plain.rotate270())]
    {
        let frame = decode_picture(&pdf(&[&[(&jpeg, (240, 200), WHOLE)], &[]], rotation, false)).unwrap();
        assert!(frame.image == expected && frame.lossy, "{rotation}");
    }
}

#[test]
fn a_scan_in_strips_is_put_together() {
    let scan = scan();
    let strip = |(index, rows)| (rows, (240, 50), [120.0, 0.0, 0.0, 25.0, 0.0, 75.0 - 25.0 * index as f32]);
    let strips: Vec<_> = scan.chunks(3 * 240 * 50).enumerate().map(strip).collect();
    let frame = decode_picture(&pdf(&[&strips], 0, false)).unwrap();
    assert!(*frame.rgb() == scan && !frame.lossy);
}

#[test]
fn what_is_no_single_scan_is_named() {
    let scan = scan();
    let page: &[Drawing<'_>] = &[(&scan, (240, 200), WHOLE)];
    for (bytes, cause) in [
        (pdf(&[&[]], 0, false), "no scan or photo"),
        (pdf(&[page, page], 0, false), "2 pages hold pictures"),
        (pdf(&[page], 0, true), "layers"),
        (pdf(&[&[(&scan, (240, 201), WHOLE)]], 0, false), "truncated"),
        (pdf(&[&[(&scan, (60_000, 60_000), WHOLE)]], 0, false), "too large"),
    ] {
        let message = decode_picture(&bytes).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_changed_byte_never_panics(place: prop::sample::Index, byte: u8) {
        let jpeg = codec::encode(&RgbImage::new(240, 200).into(), Codec::Jpeg, None).unwrap();
        let mut bytes = pdf(&[&[(&jpeg, (240, 200), WHOLE)]], 0, false);
        *place.get_mut(&mut bytes) = byte;
        prop_assert!(super::decode(&bytes).and_then(|stored| stored.develop()).ok().is_none_or(|image| image.width() > 0));
    }
}
