//! The types of ISO/IEC 39794-5 as ICAO's profile has them. See the crate's `NOTICE`.

use crate::der::schema::Type::{Boolean, Choice, Enumerated, Extensible, Integer, List, Octets, Sequence};
use crate::der::schema::{
    CERTIFICATIONS, DATE_TIME, EXTENSION, Member, NATURAL, PAD_DATA, QUALITY_BLOCKS, REGISTRY_ID, SHORT, Type, VERSION,
};

const ANGLE: Type = Sequence(1, &[("angleValue", Integer(-180, 180)), ("angleUncertainty", Integer(0, 180))]);

const EYE_COLORS: &[&str] =
    &["unknown", "other", "black", "blue", "brown", "gray", "green", "hazel", "multicolored", "pink"];
const HAIR_COLORS: &[&str] = &["unknown", "other", "bald", "black", "blond", "brown", "gray", "white", "red", "dyed"];

const PROPERTIES: &[Member] = &[
    ("glasses", Boolean),
    ("moustache", Boolean),
    ("beard", Boolean),
    ("teethVisible", Boolean),
    ("pupilOrIrisNotVisible", Boolean),
    ("mouthOpen", Boolean),
    ("leftEyePatch", Boolean),
    ("rightEyePatch", Boolean),
    ("darkGlasses", Boolean),
    ("biometricAbsent", Boolean),
    ("headCoveringsPresent", Boolean),
];

const EXPRESSIONS: &[Member] = &[
    ("neutral", Boolean),
    ("smile", Boolean),
    ("raisedEyebrows", Boolean),
    ("eyesLookingAwayFromTheCamera", Boolean),
    ("squinting", Boolean),
    ("frowning", Boolean),
];

const IDENTITY: Type = Sequence(
    0,
    &[
        ("gender", Extensible(&Enumerated(1, &["other", "male", "female"]))),
        ("eyeColour", Extensible(&Enumerated(0, EYE_COLORS))),
        ("hairColour", Extensible(&Enumerated(0, HAIR_COLORS))),
        ("subjectHeight", Integer(1, 65535)),
        ("propertiesBlock", Sequence(0, PROPERTIES)),
        ("expressionBlock", Sequence(0, EXPRESSIONS)),
        (
            "poseAngleBlock",
            Sequence(0, &[("yawAngleBlock", ANGLE), ("pitchAngleBlock", ANGLE), ("rollAngleBlock", ANGLE)]),
        ),
    ],
);

const ANTHROPOMETRIC: Type = Choice(&[
    ("anthropometricLandmarkName", Extensible(&Integer(0, 60))),
    ("anthropometricLandmarkPointName", Extensible(&Integer(0, 36))),
    ("anthropometricLandmarkPointId", Extensible(&Integer(0, 62))),
]);

const LANDMARK_KIND: Type = Choice(&[
    ("mpeg4FeaturePoint", Extensible(&Integer(0, 87))),
    ("anthropometricLandmark", Choice(&[("base", ANTHROPOMETRIC), EXTENSION])),
]);

const COORDINATES: Type = Choice(&[
    ("coordinateCartesian2DBlock", Sequence(2, &[("x", SHORT), ("y", SHORT)])),
    ("coordinateTextureImageBlock", Sequence(2, &[("uInPixel", NATURAL), ("vInPixel", NATURAL)])),
    ("coordinateCartesian3DBlock", Sequence(3, &[("x", SHORT), ("y", SHORT), ("z", SHORT)])),
]);

const LANDMARK: Type = Sequence(
    1,
    &[
        ("landmarkKind", Choice(&[("base", LANDMARK_KIND), EXTENSION])),
        ("landmarkCoordinates", Choice(&[("base", COORDINATES), EXTENSION])),
    ],
);

const POST_PROCESSING: &[Member] = &[
    ("rotated", Boolean),
    ("cropped", Boolean),
    ("downSampled", Boolean),
    ("whiteBalanceAdjusted", Boolean),
    ("multiplyCompressed", Boolean),
    ("interpolated", Boolean),
    ("contrastStretched", Boolean),
    ("poseCorrected", Boolean),
    ("multiViewImage", Boolean),
    ("ageProgressed", Boolean),
    ("superResolutionProcessed", Boolean),
    ("normalised", Boolean),
];

const MEASUREMENTS: &[Member] = &[
    ("imageHeadWidth", NATURAL),
    ("imageInterEyeDistance", NATURAL),
    ("imageEyeToMouthDistance", NATURAL),
    ("imageHeadLength", NATURAL),
];

const REFERENCE_COLOR: Type = Sequence(0, &[("referenceColourDefinition", Octets), ("referenceColourValue", Octets)]);

const REFERENCE_COLORS: &[Member] = &[
    ("referenceColourSchema", Octets),
    ("referenceColourDefinitionAndValueBlocks", List("referenceColourDefinitionAndValueBlock", &REFERENCE_COLOR)),
];

const DATA_FORMATS: &[&str] = &["JPEG", "JPEG 2000, lossy", "JPEG 2000, lossless"];
const COLOR_SPACES: &[&str] = &["unknown", "other", "24-bit RGB", "48-bit RGB", "YUV422", "8-bit gray", "16-bit gray"];

const IMAGE_INFORMATION: Type = Sequence(
    1,
    &[
        ("imageDataFormat", Choice(&[("imageDataFormat", Enumerated(2, DATA_FORMATS)), EXTENSION])),
        ("faceImageKind2D", Extensible(&Enumerated(0, &["travel document"]))),
        ("postAcquisitionProcessingBlock", Sequence(0, POST_PROCESSING)),
        ("lossyTransformationAttempts", Extensible(&Enumerated(0, &["unknown", "zero", "one", "more than one"]))),
        ("cameraToSubjectDistance", Integer(0, 50000)),
        ("sensorDiagonal", Integer(0, 2000)),
        ("lensFocalLength", Integer(0, 2000)),
        ("imageSizeBlock", Sequence(2, &[("width", SHORT), ("height", SHORT)])),
        ("imageFaceMeasurementsBlock", Sequence(0, MEASUREMENTS)),
        ("imageColourSpace", Extensible(&Enumerated(0, COLOR_SPACES))),
        ("referenceColourMappingBlock", Sequence(0, REFERENCE_COLORS)),
    ],
);

const TECHNOLOGIES: &[&str] = &[
    "unknown",
    "photograph of unknown source",
    "photograph from a digital camera",
    "scanned photograph",
    "video frame of unknown source",
    "frame from an analog video camera",
    "frame from a digital video camera",
];

const DEVICE_2D: &[Member] = &[
    (
        "captureDeviceSpectral2DBlock",
        Sequence(0, &[("whiteLight", Boolean), ("nearInfrared", Boolean), ("thermal", Boolean)]),
    ),
    ("captureDeviceTechnologyId2D", Extensible(&Enumerated(0, TECHNOLOGIES))),
];

const IMAGE_2D: Type = Sequence(
    2,
    &[
        ("representationData2D", Octets),
        ("imageInformation2DBlock", IMAGE_INFORMATION),
        ("captureDevice2DBlock", Sequence(0, DEVICE_2D)),
    ],
);

const DEVICE: &[Member] = &[("modelIdBlock", REGISTRY_ID), CERTIFICATIONS];

const REPRESENTATION: Type = Sequence(
    2,
    &[
        ("representationId", NATURAL),
        ("imageRepresentation", Choice(&[("base", Choice(&[("imageRepresentation2DBlock", IMAGE_2D)])), EXTENSION])),
        ("captureDateTimeBlock", DATE_TIME),
        QUALITY_BLOCKS,
        ("padDataBlock", PAD_DATA),
        ("sessionId", NATURAL),
        ("derivedFrom", NATURAL),
        ("captureDeviceBlock", Sequence(0, DEVICE)),
        ("identityMetadataBlock", IDENTITY),
        ("landmarkBlocks", List("landmarkBlock", &LANDMARK)),
    ],
);

pub(super) static FACE_IMAGE_DATA: Member = (
    "faceImageDataBlock",
    Sequence(2, &[VERSION, ("representationBlocks", List("representationBlock", &REPRESENTATION))]),
);

/// The 2011 edition's codes, each beside the code here.
pub(super) type CodePairs = &'static [(u8, i64)];

pub(super) const SEX_CODES: CodePairs = &[(1, 2), (2, 3)];
pub(super) const EYE_CODES: CodePairs = &[(0xFF, 0), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 8), (7, 9)];
pub(super) const HAIR_CODES: CodePairs = &[(0xFF, 0), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 7), (7, 8)];
pub(super) const COLOR_CODES: CodePairs = &[(6, 1), (1, 2), (4, 3), (2, 4), (3, 5), (5, 6)];
pub(super) const FORMAT_CODES: CodePairs = &[(0, 2), (1, 3), (2, 4)];

/// The bits of the 2011 edition's masks, each beside the tag of its member here.
pub(super) type BitPairs = &'static [(u8, usize)];

pub(super) const PROPERTY_BITS: BitPairs =
    &[(1, 0), (2, 1), (3, 2), (4, 3), (5, 4), (6, 5), (7, 6), (8, 7), (9, 8), (10, 10)];
pub(super) const EXPRESSION_BITS: BitPairs = &[(1, 0), (2, 1), (3, 2), (4, 3), (5, 4), (6, 5)];
pub(super) const PROCESSING_BITS: BitPairs =
    &[(0, 0), (1, 1), (2, 2), (3, 3), (4, 4), (5, 5), (6, 6), (7, 7), (8, 8), (9, 9), (10, 10)];
