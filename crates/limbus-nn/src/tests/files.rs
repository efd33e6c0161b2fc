//! Damaged model files are refused, or else they run without a panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::plan::Plan;
use crate::simd::Level;
use crate::tflite::{Error, parse};
use crate::{Model, fuse};

/// Where a file has small 32-bit numbers: its shapes, indices, offsets and options, rather than its weights.
fn structural_places(file: &[u8]) -> Vec<usize> {
    let words = file.as_chunks::<4>().0.iter().enumerate();
    words.filter(|(_, word)| (1..0x1000).contains(&u32::from_le_bytes(**word))).map(|(nth, _)| 4 * nth).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_changed_file_never_panics(
        model in select(Model::ALL),
        changes in prop::collection::vec((any::<Index>(), prop_oneof![0..8u32, 0..600u32, any::<u32>()]), 1..3),
    ) {
        let mut file = model.file().to_vec();
        let places = structural_places(&file);
        for (place, value) in changes {
            file[*place.get(&places)..][..4].copy_from_slice(&value.to_le_bytes());
        }
        if let Ok(graph) = parse(&file) {
            let plan = Plan::new(fuse::fuse(graph), Level::chosen());
            plan.run(&mut plan.memory());
        }
    }

    #[test]
    fn a_truncated_file_is_refused(model in select(Model::ALL), cut in any::<Index>()) {
        // The last bytes may be metadata, which is not read.
        let file = model.file();
        prop_assert!(parse(&file[..cut.index(file.len() / 2)]).is_err());
    }
}

#[test]
fn another_kind_of_file_is_named_as_such() {
    assert_eq!(parse(b"PK\x03\x04 a zip archive").err(), Some(Error::Malformed("not a TensorFlow Lite file")));
}
