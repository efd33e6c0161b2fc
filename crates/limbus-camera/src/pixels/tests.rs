use proptest::prelude::*;

use super::*;
use crate::PixelFormat::*;

#[test]
fn color_bars_come_out_in_each_range_and_matrix() {
    // Pure red, by the formulas of BT.601 and BT.709.
    let reds = [
        (Range::Limited, Matrix::Bt601, [81, 90, 240]),
        (Range::Limited, Matrix::Bt709, [63, 102, 240]),
        (Range::Full, Matrix::Bt601, [76, 85, 255]),
    ];
    for (range, matrix, [y, u, v]) in reds {
        for (format, bytes) in [
            (Yuyv, [y, u, y, v].repeat(2)),
            (Uyvy, [u, y, v, y].repeat(2)),
            (Nv12, vec![y, y, y, y, u, v]),
            (Yu12, vec![y, y, y, y, u, v]),
        ] {
            let image = Layout { range, matrix, ..Layout::packed(format, 2, 2) }.decode(&bytes, false).unwrap();
            let mut pixels = image.as_rgb8().unwrap().pixels();
            assert!(pixels.all(|rgb| rgb[0] >= 254 && rgb[1] <= 1 && rgb[2] <= 1), "{format} {range:?} {matrix:?}");
        }
    }
}

#[test]
fn gray_keeps_every_bit_and_fills_its_range() {
    let decode = |layout: Layout, bytes: &[u8]| layout.decode(bytes, true).unwrap();
    assert_eq!(decode(Layout::packed(Grey, 2, 1), &[3, 250]).as_bytes(), [3, 250]);
    assert_eq!(decode(Layout::packed(Yuyv, 2, 1), &[16, 9, 235, 9]).as_bytes(), [0, 255]);
    assert_eq!(decode(Layout::packed(Uyvy, 2, 1), &[9, 16, 9, 235]).as_bytes(), [0, 255]);
    let deep = |layout, bytes| decode(layout, bytes).into_luma16().into_raw();
    assert_eq!(deep(Layout::packed(Y10, 2, 1), &[1, 0, 0xFF, 3]), [64, 65535]);
    assert_eq!(deep(Layout::packed(Y12, 2, 1), &[1, 0, 0xFF, 0x0F]), [16, 65535]);
    assert_eq!(deep(Layout::packed(Y16, 2, 1), &[1, 0, 0x34, 0x12]), [1, 0x1234]);
    assert_eq!(deep(Layout { bits: 12, ..Layout::packed(Y16, 2, 1) }, &[0, 8, 0xFF, 0xFF]), [0x8008, 65535]);
}

#[test]
fn a_jpeg_of_another_size_is_corrupt() {
    let jpeg = crate::jpeg::tests::sample(1);
    assert!(Layout::packed(Mjpeg, 64, 48).decode(&jpeg, false).is_some());
    assert!(Layout::packed(Mjpeg, 64, 64).decode(&jpeg, false).is_none());
}

#[test]
fn the_picture_is_turned_first_and_mirrored_after() {
    let image = || GrayImage::from_raw(2, 2, vec![1, 2, 3, 4]).unwrap().into();
    assert_eq!(upright(image(), Mounting { rotation: 90, mirrored: false }).as_bytes(), [3, 1, 4, 2]);
    assert_eq!(upright(image(), Mounting { rotation: 90, mirrored: true }).as_bytes(), [1, 3, 2, 4]);
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn padding_never_shows_and_short_frames_are_refused(
        format in prop::sample::select(&[Grey, Y10, Y12, Y16, Yuyv, Uyvy, Nv12][..]),
        (width, height, padding) in (1..8u32, 1..8u32, 1..9usize),
        noise in prop::collection::vec(any::<u8>(), 200),
        gray: bool,
    ) {
        let packed = Layout::packed(format, width, height);
        let bytes = &noise[..packed.frame_bytes()];
        let padded = bytes.chunks(packed.stride).collect::<Vec<_>>().join(&vec![0xAA; padding][..]);
        let wide = Layout { stride: packed.stride + padding, ..packed };
        prop_assert_eq!(wide.decode(&padded, gray).unwrap(), packed.decode(bytes, gray).unwrap());
        prop_assert!(wide.decode(&padded[1..], gray).is_none());
    }
}
