use crate::wire::{Reader, Show, Stop};

/// An angle in degrees; `None` is unspecified. The 19794 editions keep it in steps of two degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Angle {
    pub degrees: Option<f64>,
    pub uncertainty: Option<f64>,
}

impl Angle {
    pub const fn new(degrees: f64, uncertainty: f64) -> Self {
        Self { degrees: Some(degrees), uncertainty: Some(uncertainty) }
    }

    /// From -180 to 180.
    pub(crate) fn principal(self) -> Option<f64> {
        let turn =
            |degrees: f64| if degrees.abs() <= 180.0 { degrees } else { (degrees + 180.0).rem_euclid(360.0) - 180.0 };
        self.degrees.filter(|degrees| degrees.is_finite()).map(turn)
    }

    /// Rounded up, so that it never claims more than was known.
    pub(crate) fn whole_uncertainty(self) -> Option<u8> {
        self.uncertainty.filter(|degrees| !degrees.is_nan()).map(|degrees| degrees.abs().ceil().min(180.0) as u8)
    }

    /// 5.5.9.1, rounding toward minus infinity.
    pub(crate) fn byte(self) -> u8 {
        self.principal().map_or(0, |degrees| ((degrees / 2.0).floor() + if degrees < 0.0 { 181.0 } else { 1.0 }) as u8)
    }

    pub(crate) fn from_bytes(angle: u8, uncertainty: u8) -> Self {
        let degrees = match angle {
            1..=91 => Some(2.0 * f64::from(angle - 1)),
            92..=181 => Some(2.0 * (f64::from(angle) - 181.0)),
            _ => None,
        };
        Self { degrees, uncertainty: (1..=181).contains(&uncertainty).then(|| f64::from(uncertainty - 1)) }
    }
}

/// 5.5.9: yaw is positive toward the subject's left, pitch forward, and roll toward the right shoulder.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    pub yaw: Angle,
    pub pitch: Angle,
    pub roll: Angle,
}

impl Pose {
    pub(crate) fn from_bytes(bytes: [u8; 6]) -> Self {
        let [yaw, pitch, roll] = [0, 1, 2].map(|axis| Angle::from_bytes(bytes[axis], bytes[axis + 3]));
        Self { yaw, pitch, roll }
    }

    pub(crate) fn to_bytes(self) -> [u8; 6] {
        let angles = [self.yaw, self.pitch, self.roll];
        let uncertainty = |angle: Angle| angle.whole_uncertainty().map_or(0, |degrees| degrees + 1);
        std::array::from_fn(|at| if at < 3 { angles[at].byte() } else { uncertainty(angles[at - 3]) })
    }

    /// Each angle with its name, and the degrees that 7.2.2 allows a frontal type.
    pub(crate) fn axes(&mut self) -> [(&'static str, &mut Angle, u8); 3] {
        [("yaw", &mut self.yaw, 5), ("pitch", &mut self.pitch, 5), ("roll", &mut self.roll, 8)]
    }
}

pub(crate) fn read_pose_bytes(r: &mut Reader<'_>) -> Result<[u8; 6], Stop> {
    fn words(degrees: Option<f64>) -> String {
        degrees.map_or("unspecified".to_owned(), |degrees| format!("{degrees}°"))
    }
    let angle = Show::Meaning(|byte| words(Angle::from_bytes(byte as u8, 0).degrees));
    let uncertainty = Show::Meaning(|byte| words(Angle::from_bytes(0, byte as u8).uncertainty));
    Ok([
        r.read_as("yaw", angle)?,
        r.read_as("pitch", angle)?,
        r.read_as("roll", angle)?,
        r.read_as("yaw uncertainty", uncertainty)?,
        r.read_as("pitch uncertainty", uncertainty)?,
        r.read_as("roll uncertainty", uncertainty)?,
    ])
}
