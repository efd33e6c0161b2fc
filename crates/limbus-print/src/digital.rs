//! The JPEG that an issuer asks for. It is only ever turned, cropped, scaled down and compressed.

use std::borrow::Cow;
use std::sync::Arc;

use image::DynamicImage;
use image::imageops::FilterType;
use limbus_face::{FileRules, Form};
use limbus_imaging::codec::{self, Codec};
use limbus_imaging::{ImageError, decode_picture};
use limbus_quality::{Assessment, Check, Status};
use limbus_station::{Error, Judge, Judged, Marks};

use crate::original::{Made, Original, portrait};

#[non_exhaustive]
pub struct DigitalPhoto {
    pub jpeg: Vec<u8>,
    pub width: u32,
    pub height: u32,
}

impl Original {
    /// Makes the file, and then judges the file itself. Without a document, it is the profile's crop.
    pub fn digital(&self, judge: &mut Judge) -> Result<Made<DigitalPhoto>, Error> {
        let profile = self.under(self.profile.face.in_form(Form::File));
        let rules = profile.face.document.as_ref().and_then(|document| document.file.clone()).unwrap_or_default();
        let source = judge.face(Arc::clone(&self.frame), &profile, self.options)?;
        let (Some(crop), Some(cut)) = (source.face_judgment().and_then(|face| face.crop), portrait(&source)) else {
            return Ok(self.release(source.assessment, None));
        };
        let jpeg = if rules.uncropped { self.whole(&source, &rules)? } else { encode(&cut, &rules)? };

        let frame = decode_picture(&jpeg)?;
        let photo = DigitalPhoto { jpeg, width: frame.width(), height: frame.height() };
        let scale = f64::from(frame.width()) / f64::from(source.frame.width());
        let mut options = self.options;
        let Marks { crown, chin, right_eye, left_eye, .. } = &mut options.marks;
        for mark in [crown, chin, right_eye, left_eye].into_iter().flatten() {
            *mark = if rules.uncropped { *mark * scale } else { crop.to_portrait(*mark) };
        }
        options.as_is = true;
        let written = judge.face(frame, &profile, options)?;
        Ok(self.release(worse_of(&source.assessment, written.assessment), Some(photo)))
    }

    /// The applicant's own JPEG, unless it is too large, lies on its side, or holds a page.
    fn whole(&self, source: &Judged, rules: &FileRules) -> Result<Vec<u8>, ImageError> {
        let (image, [widest, tallest]) = (&source.frame.image, rules.max_pixels.unwrap_or([u32::MAX; 2]));
        let image = match image.width() <= widest && image.height() <= tallest {
            true => Cow::Borrowed(image),
            false => Cow::Owned(image.resize(widest, tallest, FilterType::CatmullRom)),
        };
        let is_untouched = matches!(image, Cow::Borrowed(_)) && Arc::ptr_eq(&source.frame, &self.frame);
        let will_do = |file: &&Vec<u8>| {
            codec::probe(file).is_ok_and(|probe| probe.codec == Codec::Jpeg && probe.components <= 3)
                && rules.max_bytes.is_none_or(|most| file.len() <= most as usize)
        };
        self.file
            .as_ref()
            .filter(|_| is_untouched)
            .filter(will_do)
            .map_or_else(|| encode(&image, rules), |file| Ok(file.clone()))
    }
}

/// At the usual quality, or else at the best that the most bytes allow. Nothing is added to reach the least.
fn encode(image: &DynamicImage, rules: &FileRules) -> Result<Vec<u8>, ImageError> {
    let (least, most) = rules.byte_range(image.width(), image.height());
    let (least, most) = (least.unwrap_or(0) as usize, most.unwrap_or(u32::MAX) as usize);
    let usual = codec::encode(image, Codec::Jpeg, None)?;
    if (least..=most).contains(&usual.len()) { Ok(usual) } else { codec::encode(image, Codec::Jpeg, Some(most)) }
}

/// Cropping can hide a fault, such as a second person, and the original's advice says what would mend it.
fn worse_of(source: &Assessment, written: Assessment) -> Assessment {
    let quality = written.quality.min(source.quality);
    let mut checks: Vec<Check> = written.checks;
    for first in source.checks.iter().filter(|check| matches!(check.status, Status::Warn | Status::Fail)) {
        match checks.iter_mut().find(|check| check.rule.id == first.rule.id) {
            Some(check) if check.status == Status::Fail && first.status == Status::Warn => {}
            Some(check) => *check = first.clone(),
            None => checks.push(first.clone()),
        }
    }
    Assessment::new(checks, quality)
}
