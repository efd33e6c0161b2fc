//! The types of ISO/IEC 39794-6, as far as public implementations show them.

use crate::der::schema::Type::{Choice, Enumerated, Extensible, Integer, List, Octets, Sequence};
use crate::der::schema::{CERTIFICATIONS, DATE_TIME, Member, PAD_DATA, QUALITY_BLOCKS, REGISTRY_ID, Type, VERSION};

/// The codes of `imageDataFormat`.
pub(super) const PGM: i64 = 0;
pub(super) const PPM: i64 = 1;
pub(super) const PNG: i64 = 2;
pub(super) const JP2_LOSSLESS: i64 = 3;
pub(super) const JP2_LOSSY: i64 = 4;

/// The distances that `range` can hold. Beside them lie the error codes of 19794-6:2011.
pub(super) const NEAREST: u16 = 2;
pub(super) const FARTHEST: u16 = 65533;
/// The error codes, each beside the range that means it in 19794-6:2011.
pub(super) const RANGE_ERRORS: [(i64, u16); 3] = [(0, 0), (1, 1), (2, u16::MAX)];

const KINDS: &[&str] = &["uncropped", "VGA", "cropped", "reserved", "reserved", "reserved", "cropped and masked"];
const FORMATS: &[&str] = &["PGM", "PPM", "PNG", "JPEG 2000, lossless", "JPEG 2000, lossy"];
const PIXELS: Type = Integer(1, 65535);
/// Neither the range nor the unit of an angle is published.
const ANGLE: Type = Integer(i64::MIN, i64::MAX);

const RANGE: &[Member] = &[
    ("range", Integer(NEAREST as i64, FARTHEST as i64)),
    ("errorCode", Enumerated(0, &["unassigned", "failed", "overflow"])),
];

const DEVICE: &[Member] = &[
    ("modelIdBlock", REGISTRY_ID),
    ("technologyId", Extensible(&Enumerated(0, &["unknown", "CMOS or CCD"]))),
    CERTIFICATIONS,
];

const LOCALISATION: &[Member] = &[
    ("irisCenterXSmallest", PIXELS),
    ("irisCenterXLargest", PIXELS),
    ("irisCenterYSmallest", PIXELS),
    ("irisCenterYLargest", PIXELS),
    ("irisDiameterSmallest", PIXELS),
    ("irisDiameterLargest", PIXELS),
];

const REPRESENTATION: Type = Sequence(
    9,
    &[
        ("eyeLabelCode", Enumerated(0, &["unknown", "right", "left"])),
        ("irisImageKind", Extensible(&Enumerated(1, KINDS))),
        ("bitDepth", Integer(8, 24)),
        ("imageDataFormat", Extensible(&Enumerated(PGM, FORMATS))),
        ("horizontalOrientationCode", Enumerated(0, &["undefined", "left to right", "right to left"])),
        ("verticalOrientationCode", Enumerated(0, &["undefined", "top to bottom", "bottom to top"])),
        ("compressionHistoryCode", Enumerated(0, &["undefined", "lossless or none", "lossy"])),
        ("captureDateTimeBlock", DATE_TIME),
        ("irisImageData", Octets),
        ("range", Choice(RANGE)),
        ("captureDeviceBlock", Sequence(1, DEVICE)),
        QUALITY_BLOCKS,
        ("rollAngleBlock", Sequence(1, &[("rollAngle", ANGLE), ("rollAngleUncertainty", ANGLE)])),
        ("localisationBlock", Sequence(0, LOCALISATION)),
        ("padDataBlock", PAD_DATA),
    ],
);

pub(super) static IRIS_IMAGE_DATA: Member = (
    "irisImageDataBlock",
    Sequence(2, &[VERSION, ("representationBlocks", List("representationBlock", &REPRESENTATION))]),
);
