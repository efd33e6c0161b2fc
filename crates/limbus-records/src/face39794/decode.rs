//! From DER to the 2011 edition's fields.

use super::landmarks::anthropometric_code;
use super::schema::{
    BitPairs, COLOR_CODES, CodePairs, EXPRESSION_BITS, EYE_CODES, FORMAT_CODES, HAIR_CODES, PROCESSING_BITS,
    PROPERTY_BITS, SEX_CODES,
};
use crate::Note;
use crate::der::Decoder;
use crate::face2011::{
    Angle, ColorSpace, DataType, Expression, EyeColor, HairColor, ImageType, Landmark, LandmarkKind, Pose,
    PostProcessing, Properties, Record, Representation, Sex, Technology,
};
use crate::wire::Fields;
use crate::wire::tlv::Node;

/// Every field that is not taken over is named in `unmapped`.
pub(super) fn decode(root: &Node, bytes: &[u8], fields: Fields<'_>, unmapped: &mut Vec<Note>) -> Record {
    let mut decoder = Decoder::new(bytes);
    let blocks = root.child(0xA1).map_or(&[][..], |list| &list.children);
    let record = Record::new(blocks.iter().filter_map(|block| decoder.representation(block)).collect());
    *unmapped = decoder.left_over(fields, "the record is rebuilt from the fields of 19794-5, which lack it");
    record
}

impl Decoder<'_> {
    fn translated(&mut self, parent: &Node, path: &[usize], pairs: CodePairs) -> u8 {
        self.code(parent, path, |code| pairs.iter().find(|pair| pair.1 == code)).map_or(0, |pair| pair.0)
    }

    /// The bits that are set, and whether every one was stated.
    fn mask(&mut self, parent: &Node, path: &[usize], pairs: BitPairs) -> (u32, bool) {
        let block = parent.descend(path);
        pairs.iter().fold((0, true), |(mask, complete), &(bit, member)| {
            let set = self.take(block.and_then(|block| block.child(0x80 + member)), |value| Some(value != 0));
            (mask | u32::from(set == Some(true)) << bit, complete && set.is_some())
        })
    }

    fn representation(&mut self, block: &Node) -> Option<Representation> {
        let image = block.descend(&[0xA1, 0xA0, 0xA0])?;
        let data = self.octets(image.child(0x80)?);
        let landmarks = block.child(0xA9).map_or(&[][..], |list| &list.children);
        let technology =
            self.code(image, &[0xA2, 0xA1], |code| u8::try_from(code).ok().filter(|&code| code <= 6)).unwrap_or(0);
        let infrared = self.take(image.descend(&[0xA2, 0xA0, 0x81]), |set| (technology != 0).then_some(set != 0));
        let (properties, all_properties) = self.mask(block, &[0xA8, 0xA4], PROPERTY_BITS);
        let (expression, all_expressions) = self.mask(block, &[0xA8, 0xA5], EXPRESSION_BITS);
        let processing = PostProcessing(self.mask(image, &[0xA1, 0xA2], PROCESSING_BITS).0 as u16);
        self.code(image, &[0xA1, 0xA3], |code| {
            (code == 3 && processing.contains(PostProcessing::MULTIPLY_COMPRESSED)).then_some(())
        });
        let [yaw, pitch, roll] = [0xA0, 0xA1, 0xA2].map(|axis| Angle {
            degrees: self.number::<i16>(block, &[0xA8, 0xA6, axis, 0x80]).map(f64::from),
            uncertainty: self.number::<u8>(block, &[0xA8, 0xA6, axis, 0x81]).map(f64::from),
        });
        let centimeters = |millimeters: i64| u8::try_from(millimeters.saturating_add(5) / 10).ok();
        Some(Representation {
            capture_time: self.time(block, 0xA2),
            technology: Technology(technology | u8::from(infrared == Some(true)) << 7),
            device_vendor: self.number(block, &[0xA7, 0xA0, 0x80]).unwrap_or(0),
            device_type: self.number(block, &[0xA7, 0xA0, 0x81]).unwrap_or(0),
            quality: self.quality(block, 0xA3),
            sex: Sex(self.translated(block, &[0xA8, 0xA0], SEX_CODES)),
            eye_color: EyeColor(self.translated(block, &[0xA8, 0xA1], EYE_CODES)),
            hair_color: HairColor(self.translated(block, &[0xA8, 0xA2], HAIR_CODES)),
            height_cm: self.take(block.descend(&[0xA8, 0x83]), centimeters).unwrap_or(0),
            properties: Properties(properties | u32::from(all_properties)),
            expression: Expression(expression as u16 | u16::from(all_expressions)),
            pose: Pose { yaw, pitch, roll },
            landmarks: landmarks.iter().filter_map(|item| self.landmark(item)).collect(),
            image_type: self
                .code(image, &[0xA1, 0xA1], |code| (code == 0).then_some(ImageType::FULL_FRONTAL))
                .unwrap_or_default(),
            data_type: DataType(self.translated(image, &[0xA1, 0xA0], FORMAT_CODES)),
            width: self.number(image, &[0xA1, 0xA7, 0x80]).unwrap_or(0),
            height: self.number(image, &[0xA1, 0xA7, 0x81]).unwrap_or(0),
            post_processing: processing,
            color_space: ColorSpace(self.translated(image, &[0xA1, 0xA9], COLOR_CODES)),
            image: data.to_vec(),
            ..Representation::default()
        })
    }

    fn landmark(&mut self, block: &Node) -> Option<Landmark> {
        let (name, place) = (block.descend(&[0xA0, 0xA0])?, block.descend(&[0xA1, 0xA0, 0xA0])?);
        let index = |number| usize::try_from(number).ok();
        let (kind, code) = match self.code(name, &[0xA0], |number| LandmarkKind::mpeg4_codes().nth(index(number)?)) {
            Some(code) => (LandmarkKind::MPEG4, code),
            None => {
                let by_way =
                    |way| self.code(name, &[0xA1, 0xA0, 0xA0 + way], |number| anthropometric_code(way, index(number)?));
                (LandmarkKind::ANTHROPOMETRIC, (0..3).find_map(by_way)?)
            }
        };
        Some(Landmark { kind, code, x: self.number(place, &[0x80])?, y: self.number(place, &[0x81])?, z: 0 })
    }
}
