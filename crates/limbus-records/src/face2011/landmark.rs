use crate::Point;
use crate::wire::{Reader, Show, Stop, Writer};

codes! {
    /// Table 13.
    LandmarkKind(u8) {
        MPEG4 = 1 "MPEG-4 feature point",
        ANTHROPOMETRIC = 2 "anthropometric, 2D",
        ANTHROPOMETRIC_3D = 3 "anthropometric, 3D",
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

    pub(crate) fn write_many(landmarks: &[Self], w: &mut Writer) {
        for landmark in landmarks {
            w.put(landmark.kind).put(landmark.code).put_all([landmark.x, landmark.y, landmark.z]);
        }
    }
}
