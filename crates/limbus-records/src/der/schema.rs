//! The types of ISO/IEC 39794-1, as ICAO's profile has them. See the crate's `NOTICE`.
//!
//! A member's place in its list is its context tag.

pub(crate) enum Type {
    Integer(i64, i64),
    /// An enumeration: its first value, and the names from there on.
    Enumerated(i64, &'static [&'static str]),
    /// An enumeration that ICAO's profile wraps as the fallback of an extension block.
    Extensible(&'static Type),
    Boolean,
    Octets,
    /// The number of members that must be there, from the first on, and all members.
    Sequence(usize, &'static [Member]),
    /// The name and type of the items.
    List(&'static str, &'static Type),
    Choice(&'static [Member]),
}

pub(crate) type Member = (&'static str, Type);

use Type::{Choice, Enumerated, Extensible, Integer, List, Octets, Sequence};

pub(crate) const NATURAL: Type = Integer(0, i64::MAX);
pub(crate) const SHORT: Type = Integer(0, 65535);
const SCORE: Type = Integer(0, 100);
pub(crate) const EXTENSION: Member = ("extensionBlock", Sequence(0, &[]));

pub(crate) const REGISTRY_ID: Type = Sequence(2, &[("organization", Integer(1, 65535)), ("id", Integer(1, 65535))]);

pub(crate) const DATE_TIME: Type = Sequence(
    1,
    &[
        ("year", Integer(0, 9999)),
        ("month", Integer(1, 12)),
        ("day", Integer(1, 31)),
        ("hour", Integer(0, 23)),
        ("minute", Integer(0, 59)),
        ("second", Integer(0, 59)),
        ("millisecond", Integer(0, 999)),
    ],
);

const SCORE_OR_ERROR: Member =
    ("scoreOrError", Choice(&[("score", SCORE), ("error", Extensible(&Enumerated(0, &["failure to assess"])))]));

pub(crate) const PAD_DATA: Type = Sequence(
    0,
    &[
        ("decision", Extensible(&Enumerated(0, &["no attack", "attack", "failure to assess"]))),
        ("scoreBlocks", List("scoreBlock", &Sequence(2, &[("mechanismIdBlock", REGISTRY_ID), SCORE_OR_ERROR]))),
        (
            "extendedDataBlocks",
            List("extendedDataBlock", &Sequence(2, &[("dataTypeIdBlock", REGISTRY_ID), ("data", Octets)])),
        ),
        ("captureContext", Extensible(&Enumerated(0, &["enrollment", "verification", "identification"]))),
        (
            "supervisionLevel",
            Extensible(&Enumerated(0, &["unknown", "controlled", "assisted", "observed", "unattended"])),
        ),
        ("riskLevel", SCORE),
        ("criteriaCategory", Extensible(&Enumerated(0, &["unknown", "individual", "common"]))),
        ("parameter", Octets),
        ("challenges", List("challenge", &Octets)),
        ("captureDateTimeBlock", DATE_TIME),
    ],
);

pub(crate) const VERSION: Member =
    ("versionBlock", Sequence(2, &[("generation", Integer(3, 65535)), ("year", Integer(2019, 9999))]));

pub(crate) const QUALITY_BLOCKS: Member =
    ("qualityBlocks", List("qualityBlock", &Sequence(2, &[("algorithmIdBlock", REGISTRY_ID), SCORE_OR_ERROR])));

pub(crate) const CERTIFICATIONS: Member = ("certificationIdBlocks", List("certificationIdBlock", &REGISTRY_ID));
