//! Round trips, truncation and changed bytes.

use limbus_records::face2011::{
    self, Angle, ColorSpace, Expression, ImageType, Landmark, LandmarkKind, Pose, Properties, Technology,
};
use limbus_records::{Codec, Eye, Format, Options, QualityBlock, Record, Verdict, inspect, iris2005, validate};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use crate::samples;
use crate::support::*;

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(19_794), failure_persistence: None, ..Config::default() }
}

fn verdict(bytes: &[u8]) -> Verdict {
    let mut options = Options::default();
    options.decode_images = false;
    validate(bytes, &options).verdict
}

fn angle() -> impl Strategy<Value = Angle> {
    let degrees = (-89..=90).prop_map(|steps| f64::from(2 * steps));
    (proptest::option::of(degrees), proptest::option::of((0..=180).prop_map(f64::from)))
        .prop_map(|(degrees, uncertainty)| Angle { degrees, uncertainty })
}

prop_compose! {
    /// A Basic face with any legal values, vendors' codes among them.
    fn any_face()(
        (technology, color_space) in (0x80..=0xFFu8, 0x80..=0xFFu8),
        (properties, expression, height) in any::<(u32, u16, u8)>(),
        [yaw, pitch, roll] in [angle(), angle(), angle()],
        quality in vec((0..=100u8, 1..=u16::MAX, 1..=u16::MAX), 0..4),
        landmarks in vec((1..=3u8, (any::<u8>(), [0..48u16, 0..64, 0..u16::MAX])), 0..6),
    ) -> face2011::Representation {
        let Ok(Record::Face2011(mut record)) = Record::read(&sample("face-2011_jpeg")) else { unreachable!() };
        let mut face = record.representations.remove(0);
        (face.image_type, face.technology, face.color_space) = (ImageType::BASIC, Technology(technology), ColorSpace(color_space));
        (face.properties, face.expression) = (Properties(properties & 0xFFF | 1), Expression(expression & 0xF07F | 1));
        (face.height_cm, face.pose) = (height, Pose { yaw, pitch, roll });
        face.quality = quality.into_iter().map(|(score, vendor, algorithm)| QualityBlock { score, vendor, algorithm }).collect();
        let point = |(kind, (code, [x, y, z])): (u8, (u8, [u16; 3]))| Landmark { kind: LandmarkKind(kind), code, x, y, z };
        face.landmarks = landmarks.into_iter().map(point).collect();
        face
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn any_face_comes_back_and_can_be_written_in_every_format(faces in vec(any_face(), 1..4), interval in 1..=u16::MAX) {
        let mut record = face2011::Record::new(faces);
        record.temporal_semantics = if record.representations.len() > 1 { interval } else { 0 };
        prop_assert_eq!(Record::read(&record.to_bytes()?)?, Record::Face2011(record.clone()));
        for format in [Format::Face2005, Format::Face39794, Format::Dg2] {
            let bytes = record.write_as(format)?.bytes;
            prop_assert!(Record::read(&bytes)?.to_bytes()? == bytes);
        }
    }

    #[test]
    fn any_raw_iris_comes_back(
        (width, height, color) in (1..20u32, 1..20u32, any::<bool>()),
        images in vec((any::<bool>(), 0..=100u8, any::<[u16; 2]>(), vec(any::<u8>(), 1200)), 1..6),
        (device_id, device_unique_id) in any::<(u16, [u8; 16])>(),
    ) {
        let mut record = iris2005::Record::rectilinear();
        (record.device_id, record.device_unique_id) = (device_id, device_unique_id);
        for (right, quality, [rotation, uncertainty], noise) in images {
            let mut coded = samples::coded(&samples::pixels(width, height, color), Codec::Raw);
            coded.data = noise[..coded.data.len()].to_vec();
            let image = record.add(if right { Eye::RIGHT } else { Eye::LEFT }, coded)?;
            (image.quality, image.rotation, image.rotation_uncertainty) = (quality, rotation, uncertainty);
        }
        prop_assert_eq!(Record::read(&record.to_bytes()?)?, Record::Iris2005(record));
    }
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn a_truncated_record_never_passes(which: Index, cut: Index, in_header: bool) {
        let bytes = &which.get(&SAMPLES).1;
        let cut = &bytes[..cut.index(if in_header { 150 } else { bytes.len() })];
        prop_assert_ne!(verdict(cut), Verdict::Pass);
        prop_assert!(inspect(cut).iter().flat_map(|found| &found.fields).all(|field| field.offset + field.length <= cut.len()));
    }

    #[test]
    fn changed_bytes_either_fail_or_come_back_the_same(which: Index, changes in vec(any::<(Index, u8, u8)>(), 1..4)) {
        let mut bytes = which.get(&SAMPLES).1.clone();
        for (place, region, value) in changes {
            // The headers are at the start, and in 39794-5 at the end.
            let at = [place.index(150), bytes.len() - 1 - place.index(300), place.index(bytes.len())][usize::from(region % 3)];
            bytes[at] = value;
        }
        let written = Record::read(&bytes).and_then(|record| record.to_bytes());
        if verdict(&bytes) == Verdict::Pass {
            prop_assert!(written? == bytes);
        } else if let Ok(mended) = written {
            prop_assert_eq!(verdict(&mended), Verdict::Pass);
        }
    }
}
