//! Reads, writes, converts and tests face and iris records of ISO/IEC 19794 and 39794, and the passport files DG2
//! and DG4 that wrap them.
//!
//! Reading is lenient: [`Record::read`] finds the pictures in spite of wrong lengths, counts and codes, and
//! [`validate`] names each fault. Writing is strict: no writer returns a record that does not conform.
//!
//! ```
//! use limbus_records::face2011::{self, Angle, ImageType, Landmark, Representation};
//! use limbus_records::{Codec, CodedImage, Format, Options, Point, Record, Verdict, validate};
//!
//! let picture = image::DynamicImage::new_rgb8(360, 480);
//! let mut face = Representation::new(ImageType::FULL_FRONTAL, CodedImage::encode(&picture, Codec::Jpeg, None)?)?;
//! face.set_head_width(230.0);
//! face.pose.yaw = Angle::new(-1.5, 3.0);
//! face.landmarks.extend(Landmark::mpeg4(12, 2, Point { x: 130.2, y: 200.0 }));
//!
//! let written = face2011::Record::new(vec![face]).write_as(Format::Dg2)?;
//! assert_eq!(validate(&written.bytes, &Options::default()).verdict, Verdict::Pass);
//! assert_eq!(Record::read(&written.bytes)?.pictures()[0].decode()?.width(), 360);
//! # Ok::<(), limbus_records::Error>(())
//! ```
//!
//! This software makes use of the schemas of ISO/IEC 39794-1, 39794-5 and 39794-6; see the crate's `NOTICE`.

#![forbid(unsafe_code)]

#[macro_use]
mod codes;

mod coded_image;
mod common;
mod conformance;
mod convert;
mod data_group;
mod der;
mod error;
pub mod face2005;
pub mod face2011;
pub mod face39794;
mod format;
mod inspect;
pub mod iris2005;
pub mod iris2011;
pub mod iris39794;
mod picture;
mod record;
mod wire;

pub use coded_image::{CodedImage, IRIS_COMPRESSION_RATIO};
pub use common::{CaptureTime, Eye, QualityBlock};
pub use conformance::{AssertionResult, AssertionStatus, Finding, Options, Report, Severity, Verdict, validate};
pub use convert::{Note, Written};
pub use data_group::DataGroup;
pub use error::{Error, MAX_FIELDS, MAX_RECORD_BYTES};
pub use format::Format;
pub use inspect::{InspectedField, Inspection, inspect};
pub use limbus_imaging::codec::Codec;
pub use limbus_imaging::{Point, Rect, Side};
pub use picture::{Picture, Subject};
pub use record::Record;
