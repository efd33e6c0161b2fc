//! Names the files of a passport chip that hold no face or iris record (ICAO Doc 9303 part 10).

use super::number_at;

const OTHER_FILES: [(u8, &str); 17] = [
    (0x60, "a passport's EF.COM file, which lists its data groups"),
    (0x61, "a DG1 file, which holds the machine-readable zone"),
    (0x63, "a DG3 file, which holds fingerprints"),
    (0x64, "a fingerprint record of ISO/IEC 39794-4"),
    (0x65, "a DG5 file, which holds a portrait for display and no face record"),
    (0x66, "a DG6 file, which is reserved"),
    (0x67, "a DG7 file, which holds a signature"),
    (0x68, "a DG8 file, which holds data features"),
    (0x69, "a DG9 file, which holds structure features"),
    (0x6A, "a DG10 file, which holds substance features"),
    (0x6B, "a DG11 file, which holds further personal details"),
    (0x6C, "a DG12 file, which holds further details of the document"),
    (0x6D, "a DG13 file, which holds the issuer's optional details"),
    (0x6E, "a DG14 file, which holds security options"),
    (0x6F, "a DG15 file, which holds the key for active authentication"),
    (0x70, "a DG16 file, which names persons to notify"),
    (0x77, "a passport's EF.SOD file, which holds its signed hashes"),
];

/// Their tags are letters too, so the length must fit the file, but for the padding that chips add.
pub(super) fn other_file(bytes: &[u8]) -> Option<&'static str> {
    let &(_, name) = OTHER_FILES.iter().find(|(tag, _)| Some(tag) == bytes.first())?;
    let end = match usize::from(*bytes.get(1)?) {
        length @ 1..=0x7F => 2 + length,
        form @ 0x81..=0x84 => number_at(bytes, 2, form - 0x80)?.checked_add(2 + form - 0x80)?,
        _ => return None,
    };
    bytes.get(end..)?.iter().all(|byte| matches!(byte, 0 | 0xFF)).then_some(name)
}
