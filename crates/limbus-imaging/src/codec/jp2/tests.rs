use image::{GenericImageView, Rgb, RgbImage};
use openjpeg_sys::{PROG_ORDER, opj_cparameters_t};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::codec;

type Setup = fn(&mut opj_cparameters_t);

fn textured(width: u32, height: u32) -> DynamicImage {
    let level = |x: u32, y: u32, channel: u32| {
        let grain = (x * 7919 + y * 104_729 + channel).wrapping_mul(2_654_435_761).rotate_left(x % 13) >> 27;
        (100.0 + 40.0 * (f64::from(x) / 5.0).sin() * (f64::from(y) / 7.0).cos()) as u8 + grain as u8
    };
    RgbImage::from_fn(width, height, |x, y| Rgb([0, 1, 2].map(|channel| level(x, y, channel)))).into()
}

fn precincts(parameters: &mut opj_cparameters_t, order: PROG_ORDER) {
    (parameters.csty, parameters.res_spec, parameters.prog_order) = (parameters.csty | 1, 1, order);
    (parameters.prcw_init[0], parameters.prch_init[0]) = (64, 128);
    parameters.tcp_numlayers = 2;
    (parameters.tcp_rates[0], parameters.tcp_rates[1]) = (30.0, parameters.tcp_rates[0]);
}

fn tiles(parameters: &mut opj_cparameters_t) {
    (parameters.tile_size_on, parameters.cp_tdx, parameters.cp_tdy, parameters.numresolution) = (1, 70, 50, 4);
}

const SETUPS: [Setup; 10] = [
    |_| {},
    |parameters| precincts(parameters, PROG_ORDER::OPJ_LRCP),
    |parameters| precincts(parameters, PROG_ORDER::OPJ_RLCP),
    |parameters| precincts(parameters, PROG_ORDER::OPJ_RPCL),
    |parameters| precincts(parameters, PROG_ORDER::OPJ_CPRL),
    |parameters| {
        precincts(parameters, PROG_ORDER::OPJ_PCRL);
        tiles(parameters);
    },
    |parameters| {
        tiles(parameters);
        (parameters.tp_on, parameters.tp_flag) = (1, b'R' as _);
    },
    // Packet markers, bypass, and a segment for each pass.
    |parameters| parameters.csty = 6,
    |parameters| parameters.mode = 1,
    |parameters| parameters.mode = 4,
];

#[test]
fn packets_show_a_cut_however_the_stream_is_laid_out() {
    let image = textured(181, 143);
    for (number, setup) in SETUPS.into_iter().enumerate() {
        for (ratio, lossless) in [(0.0, true), (8.0, false)] {
            let bytes = encode(&image, Rate::Reversible { ratio, setup }).unwrap();
            let probe = probe(&bytes).unwrap();
            assert_eq!(codec::decode(&bytes).unwrap() == image, lossless, "setup {number}");
            assert_eq!((probe.lossless, probe.loss_unknown), (lossless, false), "setup {number}");
        }
    }
}

#[test]
fn a_stream_whose_packets_are_not_read_is_not_called_lossless() {
    let shifted_region: Setup = |parameters| (parameters.roi_compno, parameters.roi_shift) = (0, 2);
    let probe = probe(&encode(&textured(64, 64), Rate::Reversible { ratio: 0.0, setup: shifted_region }).unwrap());
    assert!(probe.is_ok_and(|probe| probe.codec == Codec::Jp2 && !probe.lossless && probe.loss_unknown));
}

#[test]
fn a_region_of_interest_is_better_at_the_same_size() {
    let (image, budget) = (textured(384, 400), 14_000);
    let plain = codec::encode(&image, Codec::Jp2, Some(budget)).unwrap();
    let favored = codec::encode_region(&image, Rect::new(120.0, 130.0, 140.0, 130.0), Some(plain.len())).unwrap();
    assert!((plain.len() * 9 / 10..=plain.len()).contains(&favored.len()), "{}", favored.len());
    let error = |bytes: &[u8], (x, y, width, height)| {
        let decoded = codec::decode(bytes).unwrap();
        assert_eq!(decoded.dimensions(), image.dimensions());
        let [found, true_part] = [&decoded, &image].map(|picture| picture.crop_imm(x, y, width, height).into_bytes());
        found.iter().zip(true_part).map(|(a, b)| f64::from(a.abs_diff(b)).powi(2)).sum::<f64>()
    };
    let (inner, corner) = ((120, 130, 140, 130), (0, 0, 100, 100));
    assert!(error(&favored, inner) < 0.8 * error(&plain, inner));
    assert!(error(&favored, corner) < 3.0 * error(&plain, corner));
}

#[test]
fn a_region_keeps_to_any_budget_or_is_refused() {
    for (width, height) in [(1, 1), (33, 7), (97, 75)] {
        for budget in [None, Some(400), Some(1_000_000)] {
            let bytes =
                codec::encode_region(&textured(width, height), Rect::new(-5.0, 3.0, 30.0, 1e9), budget).unwrap();
            assert!(budget.is_none_or(|budget| bytes.len() <= budget));
            assert_eq!(codec::decode(&bytes).unwrap().dimensions(), (width, height));
        }
    }
    let refused = codec::encode_region(&textured(97, 75), Rect::default(), Some(40));
    assert!(matches!(refused, Err(ImageError::OverBudget { .. })));
}

#[test]
fn changed_or_cut_streams_never_stop_the_probe() {
    let streams = SETUPS.map(|setup| encode(&textured(90, 70), Rate::Reversible { ratio: 0.0, setup }).unwrap());
    let config = Config { cases: 2000, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() };
    proptest!(config, |(which in 0..SETUPS.len(), at in 85..300usize, value: u8, cut: bool)| {
        let mut bytes = streams[which].clone();
        bytes[at] = value;
        let probe = probe(if cut { &bytes[..at] } else { &bytes });
        prop_assert!(!(cut && probe.is_ok_and(|probe| probe.lossless)));
    });
}
