//! Validation without decoding, on one thread. The `max alloc` rows show that memory does not grow with the batch.

#[allow(dead_code)]
#[path = "../tests/records/samples.rs"]
mod samples;

use std::sync::LazyLock;

use divan::counter::ItemsCount;
use divan::{AllocProfiler, Bencher, black_box};
use limbus_records::{Codec, CodedImage, Eye, Format, Options, Verdict, iris2005, iris2011, validate};

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

/// One record of each format, with pictures of the usual sizes: 413x531 for a face and 640x480 for an eye.
static RECORDS: LazyLock<Vec<(Format, Vec<u8>)>> = LazyLock::new(|| {
    let (portrait, eye) = (samples::pixels(413, 531, true), samples::pixels(640, 480, false));
    let face = |codec, budget| samples::alone(samples::face_of(CodedImage::encode(&portrait, codec, budget).unwrap()));
    let irises = |codec| {
        let (mut record, image) =
            (iris2005::Record::rectilinear(), CodedImage::encode_within_ratio(&eye, codec, 6.0).unwrap());
        for eye in [Eye::RIGHT, Eye::LEFT] {
            record.add(eye, image.clone()).unwrap();
        }
        record
    };
    let write = |format| match format {
        Format::Face2011 => face(Codec::Jp2Lossless, None).write_as(format).unwrap().bytes,
        Format::Face2005 => face(Codec::Jpeg, Some(20_000)).write_as(format).unwrap().bytes,
        Format::Iris2005 => irises(Codec::Jp2Lossless).write_as(format).unwrap().bytes,
        Format::Dg4 | Format::Iris39794 => irises(Codec::Jp2).write_as(format).unwrap().bytes,
        Format::Iris2011 => {
            let image = samples::coded(&eye, Codec::Jp2Lossless);
            let iris = iris2011::Representation::new(Eye::LEFT, iris2011::ImageType::VGA, image).unwrap();
            iris2011::Record::new(vec![iris]).to_bytes().unwrap()
        }
        _ => face(Codec::Jp2, Some(15_000)).write_as(format).unwrap().bytes,
    };
    Format::ALL.iter().map(|&format| (format, write(format))).collect()
});

fn run<'a>(
    bencher: Bencher<'_, '_>,
    records: impl Iterator<Item = &'a (Format, Vec<u8>)> + Clone + Sync,
    count: usize,
) {
    let mut options = Options::default();
    options.decode_images = false;
    bencher.counter(ItemsCount::new(count)).bench(|| {
        for (_, bytes) in records.clone().cycle().take(count) {
            assert_eq!(validate(black_box(bytes), &options).verdict, Verdict::Pass);
        }
    });
}

#[divan::bench(args = [100, 1_000, 10_000], sample_count = 5)]
fn all_formats_in_turn(bencher: Bencher<'_, '_>, count: usize) {
    run(bencher, RECORDS.iter(), count);
}

#[divan::bench(args = Format::ALL, sample_count = 3)]
fn ten_thousand_of(bencher: Bencher<'_, '_>, format: Format) {
    run(bencher, RECORDS.iter().filter(|record| record.0 == format), 10_000);
}

fn main() {
    divan::main();
}
