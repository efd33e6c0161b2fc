use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::FileError;

const MAX_TEXT_BYTES: u64 = 1 << 20;

/// Reads a whole file, unless it is longer than `limit` bytes.
pub fn read_limited(path: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
    let failed = FileError::io(path);
    let file = File::open(path).map_err(failed)?;
    let length = file.metadata().map_err(failed)?.len();
    let mut bytes = Vec::new();
    if length <= limit {
        bytes.reserve_exact(length as usize);
        // Pipes and devices state no length.
        file.take(limit.saturating_add(1)).read_to_end(&mut bytes).map_err(failed)?;
    }
    if length.max(bytes.len() as u64) > limit {
        return Err(FileError::TooLarge { path: path.to_owned(), limit });
    }
    Ok(bytes)
}

/// Reads up to 1 MiB of text as editors save it: UTF-8 or UTF-16, with or without a byte order mark, and any line ends.
pub fn read_text(path: &Path) -> Result<String, FileError> {
    Ok(decode_text(&read_limited(path, MAX_TEXT_BYTES)?))
}

/// Bytes of a legacy code page become U+FFFD. That is harmless in a comment, and refused anywhere else.
fn decode_text(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}').replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_that_notepad_saves_reads_alike() {
        for text in ["\u{FEFF}a = \"é\"\r\n", "a = \"é\"\r\n"] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode_text(bytes), "a = \"é\"\n");
            }
        }
    }

    #[test]
    #[cfg(unix)]
    fn an_endless_file_is_refused_at_the_limit() {
        assert!(matches!(read_limited(Path::new("/dev/zero"), 10), Err(FileError::TooLarge { limit: 10, .. })));
    }
}
