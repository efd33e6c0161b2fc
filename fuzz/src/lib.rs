//! What must hold of any input, beyond the absence of a panic.

use limbus_records::{Format, Options, Record, Verdict, inspect, validate};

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
