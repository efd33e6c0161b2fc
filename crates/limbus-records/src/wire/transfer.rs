//! Recognizes what happened to a record on its way here, and undoes it where that can be done.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::{detect, find, number_at};
use crate::Error;

/// How far into a file a record is looked for. The CBEFF header of a PIV card takes 88 bytes.
const MAX_PREFIX: usize = 512;

/// The name of a check that fails, and what it found.
type Fault = (&'static str, &'static str);

pub(crate) struct Arrival<'a> {
    pub(crate) bytes: Cow<'a, [u8]>,
    /// Where the record begins in `bytes`.
    pub(crate) start: usize,
    pub(crate) faults: Vec<Fault>,
}

pub(crate) fn receive(file: &[u8]) -> Arrival<'_> {
    let mut arrival = Arrival { bytes: Cow::Borrowed(file), start: 0, faults: Vec::new() };
    if matches!(detect::format(file), Err(Error::Unrecognized)) {
        if let Some((bytes, fault)) = from_text(file) {
            arrival.bytes = Cow::Owned(bytes);
            arrival.faults.push(fault);
        } else if let Some(start) = file.windows(8).take(MAX_PREFIX).position(begins_record) {
            arrival.start = start;
            arrival.faults.push(("leading-bytes", "other bytes first, such as a CBEFF header or a byte order mark"));
        }
    }
    if let Some((repaired, found)) = mangling(&arrival.bytes[arrival.start..]) {
        arrival.faults.push(("text-transfer", found));
        if let Some(repaired) = repaired {
            (arrival.bytes, arrival.start) = (Cow::Owned(repaired), 0);
        }
    }
    arrival
}

fn begins_record(bytes: &[u8]) -> bool {
    matches!(bytes, [b'F', b'A', b'C', 0, b'0', _, _, 0] | [b'I', b'I', b'R', 0, b'0', _, _, 0])
}

fn from_text(file: &[u8]) -> Option<(Vec<u8>, Fault)> {
    // Dropping zeros and byte order marks turns UTF-16 into ASCII as well.
    let marks = [&b"\xEF\xBB\xBF"[..], b"\xFF\xFE", b"\xFE\xFF"];
    let text = marks.iter().find_map(|mark| file.strip_prefix(*mark)).unwrap_or(file);
    if !text.is_ascii() {
        return None;
    }
    let text = find(&text[..text.len().min(100)], b"base64,").map_or(text, |at| &text[at + 7..]);
    let standard = |&byte: &u8| match byte {
        b'-' => b'+',
        b'_' => b'/',
        other => other,
    };
    let symbols = text.iter().filter(|byte| !byte.is_ascii_whitespace() && !b"\0\"".contains(byte));
    let symbols: Vec<u8> = symbols.map(standard).collect();
    let known = |bytes: &Vec<u8>| matches!(detect::format(bytes), Ok(_) | Err(Error::Unsupported(_)));
    let nibble = |symbol: u8| char::from(symbol).to_digit(16);
    let hex: Option<Vec<u8>> =
        symbols.chunks_exact(2).map(|pair| Some((nibble(pair[0])? << 4 | nibble(pair[1])?) as u8)).collect();
    if let Some(bytes) = hex.filter(known) {
        return Some((bytes, ("hex-text", "hexadecimal text; the other offsets count in the decoded bytes")));
    }
    let lenient = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    let bytes = GeneralPurpose::new(&base64::alphabet::STANDARD, lenient).decode(&symbols).ok().filter(known)?;
    Some((bytes, ("base64", "base64 text; the other offsets count in the decoded bytes")))
}

/// Whether a record has the size that it gives for itself.
fn is_whole(bytes: &[u8]) -> bool {
    let declared = match *bytes {
        [b'F' | b'I', ..] => number_at(bytes, 8, 4),
        [_, length @ ..=0x7F, ..] => Some(2 + usize::from(length)),
        [_, form @ 0x81..=0x84, ..] => {
            let size = usize::from(form - 0x80);
            number_at(bytes, 2, size).map(|length| length.saturating_add(2 + size))
        }
        _ => None,
    };
    declared == Some(bytes.len())
}

/// What a text transfer did, and the bytes from before it if they can be had.
fn mangling(bytes: &[u8]) -> Option<(Option<Vec<u8>>, &'static str)> {
    let has = |pattern: &[u8]| find(&bytes[..bytes.len().min(1024)], pattern).is_some();
    if bytes.is_ascii() && (has(b"jP  \r\n?") || has(b"jP  \r\n\x07") || has(b"JFIF\0") || has(b"PNG\r\n")) {
        return Some((None, "one in which a text transfer replaced every byte over 127; get it again, as binary"));
    }
    if is_whole(bytes) {
        return None;
    }
    let recoded = |text: &&str| text.chars().filter(|symbol| !symbol.is_ascii()).nth(3).is_some();
    if let Some(text) = str::from_utf8(bytes).ok().filter(recoded) {
        if text.contains(char::REPLACEMENT_CHARACTER) {
            return Some((
                None,
                "one in which a UTF-8 text transfer replaced bytes with EF BF BD; get it again, as binary",
            ));
        }
        let narrowed = text.chars().map(|symbol| u8::try_from(symbol).ok()).collect::<Option<Vec<u8>>>();
        return Some((narrowed.filter(|bytes| is_whole(bytes)), "one that a text transfer recoded as UTF-8"));
    }
    // One or two line ends may be chance.
    let mut line_ends = bytes.windows(2).filter(|pair| pair[1] == b'\n');
    if line_ends.clone().all(|pair| pair[0] == b'\r') && line_ends.nth(2).is_some() {
        let kept = bytes.iter().enumerate().filter(|&(at, _)| !bytes[at..].starts_with(b"\r\n"));
        let repaired: Vec<u8> = kept.map(|(_, &byte)| byte).collect();
        return Some((is_whole(&repaired).then_some(repaired), "one in which a text transfer turned LF into CR LF"));
    }
    (has(b"jP  \n\x87") || has(b"\x89PNG\n\x1A"))
        .then_some((None, "one in which a text transfer turned CR LF into LF; get it again, as binary"))
}
