use crate::CodedImage;
use crate::conformance::Spaces;

codes! {
    /// Table 4. The top bit marks a near-infrared camera.
    Technology(u8) {
        UNSPECIFIED = 0 "unspecified",
        PHOTO_UNKNOWN_SOURCE = 1 "photograph of unknown source",
        PHOTO_DIGITAL_CAMERA = 2 "photograph from a digital camera",
        PHOTO_SCANNER = 3 "scanned photograph",
        VIDEO_UNKNOWN_SOURCE = 4 "video frame of unknown source",
        VIDEO_ANALOG = 5 "frame from an analog video camera",
        VIDEO_DIGITAL = 6 "frame from a digital video camera",
    }
}

impl Technology {
    /// 5.4.4.
    pub(crate) const fn is_infrared(self) -> bool {
        matches!(self.0, 0x81..=0x86)
    }
}

codes! {
    /// Table 6.
    Sex(u8) {
        UNSPECIFIED = 0 "unspecified",
        MALE = 1 "male",
        FEMALE = 2 "female",
        UNKNOWN = 0xFF "unknown",
    }
}

codes! {
    /// Table 7. Of eyes that differ, the right one's.
    EyeColor(u8) {
        UNSPECIFIED = 0 "unspecified",
        BLACK = 1 "black",
        BLUE = 2 "blue",
        BROWN = 3 "brown",
        GRAY = 4 "gray",
        GREEN = 5 "green",
        MULTICOLORED = 6 "multicolored",
        PINK = 7 "pink",
        UNKNOWN = 0xFF "other or unknown",
    }
}

codes! {
    /// Table 8.
    HairColor(u8) {
        UNSPECIFIED = 0 "unspecified",
        BALD = 1 "bald",
        BLACK = 2 "black",
        BLOND = 3 "blond",
        BROWN = 4 "brown",
        GRAY = 5 "gray",
        WHITE = 6 "white",
        RED = 7 "red",
        UNKNOWN = 0xFF "other or unknown",
    }
}

flags! {
    /// Table 10. `SPECIFIED` claims that every property was checked; without it the 19794 editions hold none.
    Properties(u32, 3) {
        SPECIFIED = 0 "specified",
        GLASSES = 1 "glasses",
        MUSTACHE = 2 "mustache",
        BEARD = 3 "beard",
        TEETH_VISIBLE = 4 "teeth visible",
        IRIS_NOT_VISIBLE = 5 "pupil or iris not visible",
        MOUTH_OPEN = 6 "mouth open",
        LEFT_EYE_PATCH = 7 "left eye patch",
        RIGHT_EYE_PATCH = 8 "right eye patch",
        DARK_GLASSES = 9 "dark glasses",
        HEAD_COVERING = 10 "head covering",
        MEDICAL_CONDITION = 11 "distorting medical condition",
    }
}

flags! {
    /// Table 11. Bits 12 to 15 are the vendor's.
    Expression(u16, 2) {
        SPECIFIED = 0 "specified",
        NEUTRAL = 1 "neutral",
        SMILE = 2 "smile",
        RAISED_EYEBROWS = 3 "raised eyebrows",
        LOOKING_AWAY = 4 "looking away",
        SQUINTING = 5 "squinting",
        FROWNING = 6 "frowning",
    }
}

impl Expression {
    pub(crate) const RESERVED: u16 = 0x0F80;
}

codes! {
    /// Table 16.
    ImageType(u8) {
        BASIC = 0 "Basic",
        FULL_FRONTAL = 1 "Full Frontal",
        TOKEN_FRONTAL = 2 "Token Frontal",
        POST_PROCESSED_FRONTAL = 3 "Post-processed Frontal",
        BASIC_3D = 0x80 "Basic 3D",
        FULL_FRONTAL_3D = 0x81 "Full Frontal 3D",
        TOKEN_FRONTAL_3D = 0x82 "Token Frontal 3D",
    }
}

impl ImageType {
    pub const fn is_3d(self) -> bool {
        matches!(self.0, 0x80..=0x82)
    }

    /// Whether clause 7 applies.
    pub const fn is_frontal(self) -> bool {
        matches!(self.0, 1..=3 | 0x81 | 0x82)
    }

    /// The type of the 2D picture alone.
    pub const fn flat(self) -> Self {
        if self.is_3d() { Self(self.0 & 0x7F) } else { self }
    }
}

codes! {
    /// Table 17.
    DataType(u8) {
        JPEG = 0 "JPEG",
        JP2_LOSSY = 1 "JPEG 2000, lossy",
        JP2_LOSSLESS = 2 "JPEG 2000, lossless",
        PNG = 3 "PNG",
    }
}

flags! {
    /// Table 19. From `MULTIPLY_COMPRESSED` on, each calls for the Post-processed type.
    PostProcessing(u16, 2) {
        ROTATED = 0 "rotated",
        CROPPED = 1 "cropped",
        DOWNSAMPLED = 2 "downsampled",
        WHITE_BALANCED = 3 "white balance adjusted",
        MULTIPLY_COMPRESSED = 4 "compressed more than once",
        INTERPOLATED = 5 "interpolated",
        CONTRAST_STRETCHED = 6 "contrast stretched",
        POSE_CORRECTED = 7 "pose corrected",
        MULTI_VIEW = 8 "multi-view",
        AGE_PROGRESSED = 9 "age progressed",
        SUPER_RESOLUTION = 10 "super-resolution",
    }
}

impl PostProcessing {
    const NEEDING_ORIGINAL: u16 = 0x7F0;
    const SYNTHETIC: u16 =
        Self::POSE_CORRECTED.0 | Self::MULTI_VIEW.0 | Self::AGE_PROGRESSED.0 | Self::SUPER_RESOLUTION.0;

    pub(crate) const fn needs_original(self) -> bool {
        self.0 & Self::NEEDING_ORIGINAL != 0
    }

    /// Whether the picture shows what no camera saw.
    pub(crate) const fn is_synthetic(self) -> bool {
        self.0 & Self::SYNTHETIC != 0
    }
}

codes! {
    /// Table 21.
    ColorSpace(u8) {
        UNSPECIFIED = 0 "unspecified",
        RGB24 = 1 "24-bit RGB",
        YUV422 = 2 "YUV422",
        GRAY8 = 3 "8-bit gray",
        RGB48 = 4 "48-bit RGB",
        GRAY16 = 5 "16-bit gray",
        OTHER = 6 "other",
    }
}

impl ColorSpace {
    pub(crate) const MEANINGS: &Spaces = &[(1, true, 8), (2, true, 8), (3, false, 8), (4, true, 16), (5, false, 16)];

    /// 7.4.2.1.
    pub(crate) const fn suits_frontal(self) -> bool {
        !matches!(self, Self::RGB48 | Self::GRAY16 | Self::OTHER)
    }

    pub(crate) fn is_true_of(self, image: &CodedImage) -> bool {
        Self::MEANINGS
            .iter()
            .all(|&(code, color, bits)| code != self.0.into() || (color, bits) == (image.color, image.bits))
    }

    pub(crate) fn of(image: &CodedImage) -> Self {
        match (image.color, image.bits) {
            (true, 8) => Self::RGB24,
            (false, 8) => Self::GRAY8,
            (true, 16) => Self::RGB48,
            (false, 16) => Self::GRAY16,
            _ => Self::OTHER,
        }
    }
}
