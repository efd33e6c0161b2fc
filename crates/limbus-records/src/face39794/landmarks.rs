//! The numbers that 39794-5 gives to the landmark codes of 19794-5. MPEG-4 points are numbered through, from 0.

/// The code in table 15 of each `AnthropometricLandmarkPointIdCode`; 0 where it names no side, and the table does.
const POINT_IDS: [u8; 60] = [
    0x11, 0x12, 0x13, 0x15, 0x16, 0x17, 0x18, 0x19, 0x21, 0x22, 0x23, 0x24, 0x25, 0x26, 0x27, 0x29, 0x2A, 0x31, 0x32,
    0x33, 0x34, 0x35, 0x36, 0x37, 0x38, 0x39, 0x3A, 0x3B, 0x3C, 0x41, 0x42, 0x43, 0x44, 0x51, 0x52, 0x53, 0x54, 0x56,
    0x57, 0, 0x5B, 0x5C, 0x5D, 0x5E, 0x61, 0x62, 0x63, 0x64, 0x65, 0x66, 0x67, 0x71, 0x72, 0x73, 0x74, 0x75, 0x76, 0,
    0x79, 0x7A,
];

pub(super) fn point_id(code: u8) -> Option<usize> {
    POINT_IDS.iter().position(|&known| known == code && code != 0)
}

/// The code of a point that is given by its name (`way` 0), its point name (1) or its point id (2).
pub(super) fn anthropometric_code(way: usize, number: usize) -> Option<u8> {
    let id = match (way, number) {
        (2, _) | (0, ..=41) | (1, ..=1) => number,
        (0, 43..=53) | (1, 2..=36) => number + 1,
        (0, 56 | 57) => number + 2,
        _ => return None,
    };
    POINT_IDS.get(id).copied().filter(|&code| code != 0)
}
