//! Every operator and every whole model against a plain reference, on each instruction set that this processor has.

mod files;
mod operators;
mod reference;

use crate::graph::{Graph, volume};
use crate::plan::Plan;
use crate::simd::Level;
use crate::{Model, Session, fuse, tflite};

/// Repeatable values from -1 to 1.
fn noise(len: usize, seed: u32) -> Vec<f32> {
    let mut state = seed.wrapping_mul(0x9e37_79b9) | 1;
    let next = move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 8) as f32 / (1 << 23) as f32 - 1.0
    };
    std::iter::repeat_with(next).take(len).collect()
}

/// The reference runs the graph as it is, and the kernels run it fused.
#[track_caller]
fn assert_matches_reference(graph: &Graph, input: &[f32], tolerance: f32) {
    let expected = reference::run(graph, input);
    for level in Level::available() {
        let plan = Plan::new(fuse::fuse(graph.clone()), level);
        let mut memory = plan.memory();
        // What an earlier run left in the memory must not show.
        plan.input(&mut memory).fill(f32::NAN);
        plan.run(&mut memory);
        plan.input(&mut memory).copy_from_slice(input);
        plan.run(&mut memory);
        for (index, expected) in expected.iter().enumerate() {
            let found = plan.output(&memory, index);
            assert_eq!(found.len(), expected.len());
            for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
                let is_close = (found - expected).abs() <= tolerance * expected.abs().max(1.0);
                assert!(is_close, "{level:?}, output {index}, value {at}: {found} instead of {expected}");
            }
        }
    }
}

#[test]
fn whole_models_match_the_reference() {
    for model in Model::ALL {
        let graph = tflite::parse(model.file()).unwrap();
        let input: Vec<_> = noise(volume(graph.shape(graph.input)), 1).iter().map(|value| value.abs()).collect();
        assert_matches_reference(&graph, &input, 1e-3);
    }
}

/// The last bit of a face's box or score moves samples, and through them a borderline check.
#[test]
fn instruction_sets_that_fuse_products_find_a_face_alike_to_the_bit() {
    let fusing: Vec<_> = Level::available().into_iter().skip(2).collect();
    if fusing.is_empty() {
        eprintln!("this processor fuses no products, so there is nothing to compare");
    }
    // As AVX2 gives them.
    for (model, expected) in [(Model::FullRangeDetector, 1_952_860_114), (Model::Mesh, 3_222_295_421)] {
        let graph = fuse::fuse(tflite::parse(model.file()).unwrap());
        for &level in &fusing {
            let plan = Plan::new(graph.clone(), level);
            let mut memory = plan.memory();
            let input = plan.input(&mut memory);
            input.copy_from_slice(&noise(input.len(), 1));
            plan.run(&mut memory);
            let bits = (0..2).flat_map(|index| plan.output(&memory, index)).map(|value| value.to_bits());
            let digest = bits.fold(0_u32, |digest, bits| digest.wrapping_mul(31).wrapping_add(bits));
            assert_eq!(digest, expected, "{model:?} on {level:?}");
        }
    }
}

#[test]
fn sessions_have_the_documented_sizes() {
    let documented: [(Model, usize, &[usize]); 5] = [
        (Model::ShortRangeDetector, 128 * 128 * 3, &[896 * 16, 896]),
        (Model::FullRangeDetector, 192 * 192 * 3, &[2304 * 16, 2304]),
        (Model::Mesh, 256 * 256 * 3, &[478 * 3, 1, 1]),
        (Model::Blendshapes, crate::BLENDSHAPE_LANDMARKS.len() * 2, &[crate::BLENDSHAPE_NAMES.len()]),
        (Model::Segmentation, 256 * 256 * 3, &[256 * 256]),
    ];
    for (model, input, outputs) in documented {
        let mut session = Session::new(model);
        session.input().copy_from_slice(&noise(input, 2));
        session.run();
        assert_eq!(session.input(), noise(input, 2));
        assert!(outputs.iter().enumerate().all(|(index, &len)| session.output(index).len() == len), "{model:?}");
    }
}

#[test]
fn a_run_on_pixels_gives_what_one_on_their_numbers_does() {
    for model in [Model::ShortRangeDetector, Model::FullRangeDetector, Model::Mesh, Model::Segmentation] {
        let (mut by_pixels, mut by_numbers) = (Session::new(model), Session::new(model));
        let samples: Vec<u8> =
            noise(by_numbers.input().len(), 3).iter().map(|value| (value.abs() * 256.0) as u8).collect();
        for (number, &sample) in by_numbers.input().iter_mut().zip(&samples) {
            *number = -1.0 + 2.0 / 255.0 * f32::from(sample);
        }
        by_numbers.run();
        by_pixels.run_on(samples.as_chunks().0, -1.0);
        assert!(by_pixels.output(0) == by_numbers.output(0), "{model:?}");
    }
}

#[test]
fn a_detector_works_out_the_box_of_every_anchor_that_scores_and_spares_itself_others() {
    for model in [Model::ShortRangeDetector, Model::FullRangeDetector] {
        let (mut whole, mut sparing, mut spared) = (Session::new(model), Session::new(model), false);
        for seed in 0..12 {
            let samples: Vec<u8> =
                noise(whole.input().len(), seed).iter().map(|value| (value.abs() * 256.0) as u8).collect();
            whole.run_on(samples.as_chunks().0, -1.0);
            let mut logits = whole.output(1).to_vec();
            logits.sort_by(|a, b| b.total_cmp(a));
            let least = logits[seed as usize];
            // Another picture leaves other numbers behind.
            sparing.run_on(&vec![[9; 3]; samples.len() / 3], -1.0);
            sparing.detect_on(samples.as_chunks().0, least);
            assert!(sparing.output(1) == whole.output(1));
            let boxes = whole.output(0).chunks(16).zip(sparing.output(0).chunks(16));
            for (&logit, (expected, found)) in whole.output(1).iter().zip(boxes) {
                assert!(logit < least || found == expected, "{model:?} with seed {seed}");
                spared |= found != expected;
            }
        }
        assert!(spared || model == Model::ShortRangeDetector);
    }
}

/// The reference shares the parser with the kernels, so only another runtime can vouch for the parser. These are
/// LiteRT's sums of the magnitudes in each model's first two outputs, weighted by place so that order counts.
#[test]
fn outputs_agree_with_litert() {
    let expected: [&[f64]; 5] =
        [&[7.77884e5, 2.19976e4], &[1.08026e6, 8.34947e4], &[5.45293e5, 1.66496e1], &[3.23996e1], &[5.88047e3]];
    for (&model, expected) in Model::ALL.iter().zip(expected) {
        let mut session = Session::new(model);
        for (index, value) in session.input().iter_mut().enumerate() {
            // At a width of 256 this is a head on shoulders, so that the segmentation finds something.
            let (x, y, channel) = ((index / 3 % 256).abs_diff(128), index / 768, index % 3);
            let is_person = x.pow(2) + y.abs_diff(100).pow(2) < 2500 || (y > 150 && x < 100);
            let color = if is_person { 220 - channel * 40 } else { 40 + channel * 30 };
            *value = (color + index / 3 % 23) as f32 / 300.0;
        }
        session.run();
        for (index, expected) in expected.iter().enumerate() {
            let weighted = session.output(index).iter().enumerate();
            let found: f64 = weighted.map(|(at, value)| f64::from(value.abs()) * (at % 7 + 1) as f64).sum();
            assert!((found / expected - 1.0).abs() < 1e-4, "{model:?} output {index}: {found} instead of {expected}");
        }
    }
}
