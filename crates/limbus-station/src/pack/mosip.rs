//! What MOSIP's reader can open, which is less than the standards allow.

use limbus_records::face2011::{ColorSpace, DataType, ImageType, Properties, Representation};
use limbus_records::iris2011::{self, Compression};
use limbus_records::{Record, face2011};

/// Its decoder throws on a greater mask.
const GREATEST_PROPERTY_MASK: u32 = 0x11;

/// Leaves the properties unspecified where MOSIP could not open them, and tells whether it did.
pub(super) fn withhold_properties(face: &mut Representation) -> bool {
    if !face.properties.contains(Properties::SPECIFIED) || face.properties.0 <= GREATEST_PROPERTY_MASK {
        return false;
    }
    // The mask was what kept the type from claiming too much.
    if face.properties.contains(Properties::IRIS_NOT_VISIBLE) {
        face.image_type = ImageType::BASIC;
    }
    face.properties = Properties::default();
    true
}

/// Why MOSIP would refuse the record at registration.
pub(super) fn objections(record: &Record) -> Vec<&'static str> {
    let rules = match record {
        Record::Face2011(face2011::Record { representations: faces, .. }) => vec![
            (faces.len() == 1, "it takes one picture in a record"),
            (faces.iter().all(|face| face.data_type == DataType::JP2_LOSSLESS), "it takes only the codec jp2-lossless"),
            (faces.iter().all(|face| face.color_space == ColorSpace::RGB24), "it takes only 24-bit color"),
        ],
        Record::Iris2011(iris2011::Record { representations: eyes, .. }) => {
            let all = |holds: fn(&iris2011::Representation) -> bool| eyes.iter().all(holds);
            vec![
                (eyes.len() == 1, "it takes one eye in a record"),
                (all(|eye| eye.image_type == iris2011::ImageType::CROPPED), "it takes only cropped irises"),
                (all(|eye| eye.image_format == iris2011::ImageFormat::JP2), "it takes only the codec jp2-lossless"),
                (all(|eye| eye.depth == 8), "it takes only 8 bits"),
                (
                    all(|eye| eye.compression == Compression::LOSSLESS),
                    "it takes no iris that was ever compressed with loss",
                ),
            ]
        }
        _ => vec![(false, "it takes only face-2011 and iris-2011")],
    };
    rules.into_iter().filter_map(|(holds, objection)| (!holds).then_some(objection)).collect()
}
