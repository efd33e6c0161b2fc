//! What must hold of any input, beyond the absence of a panic.

use limbus_imaging::codec;
use limbus_records::{Format, Options, Record, Verdict, inspect, validate};

/// Makes a program of what is done with one input.
#[macro_export]
macro_rules! target {
    (|$input:ident| $test:expr) => {
        #[cfg(feature = "libfuzzer")]
        libfuzzer_sys::fuzz_target!(|$input: &[u8]| $test);

        #[cfg(not(feature = "libfuzzer"))]
        fn main() -> std::io::Result<()> {
            for file in std::env::args_os().skip(1) {
                let $input: &[u8] = &std::fs::read(file)?;
                $test;
            }
            Ok(())
        }
    };
}

fn verdict(bytes: &[u8]) -> Verdict {
    let mut options = Options::default();
    (options.decode_images, options.list_assertions) = (false, bytes.len().is_multiple_of(8));
    validate(bytes, &options).verdict
}

/// Overwrites the start of the input, so that it reaches one parser.
pub fn parse_as(start: &[u8], input: &[u8]) {
    parse(&[start, input.get(start.len()..).unwrap_or_default()].concat());
}

/// A record that passes is written back with the same bytes, and whatever is written passes.
pub fn parse(bytes: &[u8]) {
    let written = inspect(bytes).and_then(|inspection| inspection.record.to_bytes());
    if verdict(bytes) == Verdict::Pass {
        assert!(written.expect("a conformant record can be written") == bytes);
    } else if let Ok(mended) = written {
        assert_eq!(verdict(&mended), Verdict::Pass);
    }
}

/// Whatever `convert` writes is a conformant record of the format that was asked for. This also runs the decoders.
pub fn convert(bytes: &[u8]) {
    let Ok(record) = Record::read(bytes) else { return };
    let small = |image: limbus_records::CodedImage| image.width.max(image.height) <= 256;
    if !record.pictures().iter().all(|picture| picture.to_coded().is_ok_and(small)) {
        return;
    }
    for &format in Format::ALL {
        if let Ok(written) = record.convert(format) {
            assert_eq!(verdict(&written.bytes), Verdict::Pass);
            assert_eq!(Record::read(&written.bytes).expect("it was just written").format(), format);
        }
    }
}

/// Reads the packets of the first codestream in the input, as if it used the reversible wavelet.
pub fn jpeg_2000(input: &[u8]) {
    const WAVELET_AT: usize = 13;
    let find = |bytes: &[u8], marker: &[u8]| bytes.windows(marker.len()).position(|window| window == marker);
    let Some(start) = find(input, b"\xFF\x4F\xFF\x51") else { return };
    let mut stream = input[start..].to_vec();
    if let Some(wavelet) = find(&stream, b"\xFF\x52").and_then(|style| stream.get_mut(style + WAVELET_AT)) {
        *wavelet = 1;
    }
    assert!(!codec::probe(&stream).is_ok_and(|probe| probe.lossless && probe.loss_unknown));
}
