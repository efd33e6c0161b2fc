use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Codec, Error};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Format {
    #[serde(rename = "face-2011")]
    Face2011,
    #[serde(rename = "face-2005")]
    Face2005,
    #[serde(rename = "face-39794")]
    Face39794,
    #[serde(rename = "iris-2005")]
    Iris2005,
    #[serde(rename = "iris-2011")]
    Iris2011,
    #[serde(rename = "dg2")]
    Dg2,
    #[serde(rename = "dg4")]
    Dg4,
    #[serde(rename = "iris-39794")]
    Iris39794,
}

impl Format {
    pub const ALL: &[Self] = &[
        Self::Face2011,
        Self::Face2005,
        Self::Face39794,
        Self::Iris2005,
        Self::Iris2011,
        Self::Iris39794,
        Self::Dg2,
        Self::Dg4,
    ];

    /// The name on the command line, in profiles and in reports.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Face2011 => "face-2011",
            Self::Face2005 => "face-2005",
            Self::Face39794 => "face-39794",
            Self::Iris2005 => "iris-2005",
            Self::Iris2011 => "iris-2011",
            Self::Iris39794 => "iris-39794",
            Self::Dg2 => "dg2",
            Self::Dg4 => "dg4",
        }
    }

    /// The document that defines the format.
    pub const fn standard(self) -> &'static str {
        match self {
            Self::Face2011 => "ISO/IEC 19794-5:2011",
            Self::Face2005 => "ISO/IEC 19794-5:2005",
            Self::Face39794 => "ISO/IEC 39794-5:2019",
            Self::Iris2005 => "ISO/IEC 19794-6:2005",
            Self::Iris2011 => "ISO/IEC 19794-6:2011",
            Self::Iris39794 => "ISO/IEC 39794-6:2021",
            Self::Dg2 => "ICAO Doc 9303, data group 2",
            Self::Dg4 => "ICAO Doc 9303, data group 4",
        }
    }

    pub const fn is_face(self) -> bool {
        matches!(self, Self::Face2011 | Self::Face2005 | Self::Face39794 | Self::Dg2)
    }

    pub const fn is_iris(self) -> bool {
        matches!(self, Self::Iris2005 | Self::Iris2011 | Self::Iris39794 | Self::Dg4)
    }

    /// The codecs that the format allows. For a data group, those of the 19794 record that it holds by default.
    pub const fn codecs(self) -> &'static [Codec] {
        use Codec::{Jp2, Jp2Lossless, Jpeg, JpegLs, Png, Raw};
        match self {
            Self::Face2011 => &[Jpeg, Jp2, Jp2Lossless, Png],
            Self::Face2005 | Self::Face39794 | Self::Dg2 => &[Jpeg, Jp2, Jp2Lossless],
            Self::Iris2005 | Self::Dg4 => &[Raw, Jpeg, JpegLs, Jp2, Jp2Lossless],
            Self::Iris2011 | Self::Iris39794 => &[Raw, Jp2, Jp2Lossless, Png],
        }
    }

    /// Refuses a codec that the format does not allow, and names those that it does.
    pub fn check_codec(self, codec: Codec) -> Result<(), Error> {
        if self.codecs().contains(&codec) {
            return Ok(());
        }
        let names: Vec<_> = self.codecs().iter().map(|codec| codec.name()).collect();
        Err(Error::cannot_hold(self, format!("the codec is {codec}, and it allows {}", names.join(", "))))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|format| format.name()).collect();
            format!("unknown format `{name}`; the formats are {}", names.join(", "))
        })
    }
}
