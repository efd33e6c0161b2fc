use crate::Point;
use crate::wire::{Field, Fields, Reader, Show, Stop, Writer};

codes! {
    /// Table 13.
    LandmarkKind(u8) {
        MPEG4 = 1 "MPEG-4 feature point",
        ANTHROPOMETRIC = 2 "anthropometric, 2D",
        ANTHROPOMETRIC_3D = 3 "anthropometric, 3D",
    }
}

/// Figure 7 and table 14: how many MPEG-4 points each group from 2 to 12 has.
const MPEG4_GROUPS: [u8; 11] = [14, 14, 6, 4, 4, 1, 10, 15, 10, 6, 4];
/// Table 15 names this MPEG-4 point, though the figure ends before it.
const MPEG4_JAW_ANGLE: u8 = 0x2F;
/// Table 15: how many anthropometric points each group from 1 to 8 has, and the numbers that it skips.
const ANTHROPOMETRIC_GROUPS: [u8; 8] = [9, 10, 12, 4, 14, 7, 14, 2];
const ANTHROPOMETRIC_GAPS: [u8; 4] = [0x14, 0x28, 0x55, 0x58];

fn codes_of(groups: &'static [u8], first: u8) -> impl Iterator<Item = u8> {
    groups.iter().zip(first..).flat_map(|(&count, major)| (1..=count).map(move |minor| major << 4 | minor))
}

impl LandmarkKind {
    /// In rising order.
    pub(crate) fn mpeg4_codes() -> impl Iterator<Item = u8> {
        codes_of(&MPEG4_GROUPS, 2)
    }

    /// Whether 5.6.3 has such a point. Nothing is known of a reserved kind.
    pub(crate) fn defines(self, code: u8) -> bool {
        match self {
            Self::MPEG4 => code == MPEG4_JAW_ANGLE || Self::mpeg4_codes().any(|known| known == code),
            Self::ANTHROPOMETRIC | Self::ANTHROPOMETRIC_3D => {
                !ANTHROPOMETRIC_GAPS.contains(&code) && codes_of(&ANTHROPOMETRIC_GROUPS, 1).any(|known| known == code)
            }
            _ => true,
        }
    }
}

/// Table 12. A point called A.B has the code 16 A + B.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Landmark {
    pub kind: LandmarkKind,
    pub code: u8,
    pub x: u16,
    pub y: u16,
    pub z: u16,
}

opaque_debug!(Landmark);

impl Landmark {
    /// The MPEG-4 points 12.1 and 12.2.
    pub(crate) const LEFT_EYE: u8 = 0xC1;
    pub(crate) const RIGHT_EYE: u8 = 0xC2;

    /// The MPEG-4 point `major`.`minor`: 12.1 is the center of the subject's left eye, and 12.2 of the right.
    /// `None` if a record cannot hold the code or the place.
    pub fn mpeg4(major: u8, minor: u8, at: Point) -> Option<Self> {
        Self::new(LandmarkKind::MPEG4, major, minor, [at.x, at.y, 0.0])
    }

    /// The point `major`.`minor` of table 15.
    pub fn anthropometric(major: u8, minor: u8, at: Point) -> Option<Self> {
        Self::new(LandmarkKind::ANTHROPOMETRIC, major, minor, [at.x, at.y, 0.0])
    }

    /// The point `major`.`minor` of table 15, in millimeters.
    pub fn anthropometric_3d(major: u8, minor: u8, millimeters: [f64; 3]) -> Option<Self> {
        Self::new(LandmarkKind::ANTHROPOMETRIC_3D, major, minor, millimeters.map(|mm| (mm + 655.34) / 0.02))
    }

    fn new(kind: LandmarkKind, major: u8, minor: u8, place: [f64; 3]) -> Option<Self> {
        let [x, y, z] = place.map(|value| (-0.5..65535.5).contains(&value).then_some((value + 0.5) as u16));
        (major < 16 && minor < 16).then_some(Self { kind, code: major << 4 | minor, x: x?, y: y?, z: z? })
    }

    /// The last two bytes are `z`, under the name that the edition has for them.
    pub(crate) fn read_many(r: &mut Reader<'_>, count: usize, z: &'static str) -> Result<Vec<Self>, Stop> {
        let code = Show::Meaning(|code| format!("{}.{}", code >> 4, code & 15));
        let mut read = || {
            Ok(Self {
                kind: r.read("landmark type")?,
                code: r.read_as("landmark code", code)?,
                x: r.read("landmark x")?,
                y: r.read("landmark y")?,
                z: r.read(z)?,
            })
        };
        (0..count).map(|_| read()).collect()
    }

    /// The landmarks among a representation's fields, each with its first field.
    pub(super) fn listed(face: Fields<'_>) -> impl Iterator<Item = (&Field, Self)> {
        face.groups("landmark type").filter_map(|fields| {
            let [kind, code, x, y, z] = fields.0.first_chunk()?.map(|field| field.value as u16);
            Some((&fields.0[0], Self { kind: LandmarkKind(kind as u8), code: code as u8, x, y, z }))
        })
    }

    pub(crate) fn write_many(landmarks: &[Self], w: &mut Writer) {
        for landmark in landmarks {
            w.put(landmark.kind).put(landmark.code).put_all([landmark.x, landmark.y, landmark.z]);
        }
    }
}
