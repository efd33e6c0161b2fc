//! Turns a document's rules into the crop and the limits for one picture of one person.

use std::borrow::Cow;

use limbus_imaging::Origin;
use limbus_quality::Limit;

use crate::document::{Document, FileRules, Form, MM_PER_INCH, Shares, Waiver};
use crate::findings::JudgeOptions;
use crate::rules::{CropKind, FaceLimits, FaceRules};

/// Paper shows no more.
const FINEST_DPI: u32 = 600;
/// With fewer bytes for each pixel, a smaller picture looks better than a more compressed one.
const LEAST_BYTES_PER_PIXEL: f64 = 0.25;
/// How much of the byte budget the least size under a limit on compression may take.
const COMPRESSION_ROOM: f64 = 0.7;
/// How far a print may be off its shape, as a share.
const TRIM: f64 = 0.05;
/// The age that is assumed of a child whose age is not given: the one that eases least.
const OLDEST_CHILD: u8 = 10;
/// Where the issuer states nothing, these steer the crop and never reject.
const USUAL_WIDTH: Limit = Limit::between(0.25, 0.85).with_advisory(true);
const USUAL_HEIGHT: Limit = Limit::between(0.5, 0.85).with_advisory(true);
const USUAL_CENTER_Y: Limit = Limit::between(0.3, 0.6).with_advisory(true);

impl FaceRules {
    /// These rules for one of their document's photos. Unless this is called, a finished portrait in a file is judged as
    /// the digital photo, and every other picture by the print that could be cut from it.
    #[must_use]
    pub fn in_form(&self, form: Form) -> Self {
        let mut rules = self.clone();
        rules.crop.issued.form = Some(form);
        rules
    }

    /// The rules that hold for this picture, and the options to judge it with.
    pub(crate) fn for_picture(&self, origin: &Origin, options: &JudgeOptions) -> (Cow<'_, Self>, JudgeOptions) {
        let Some(document) = &self.document else { return (Cow::Borrowed(self), *options) };
        let (mut rules, mut options) = (self.clone(), *options);
        let is_digital = document.print.is_none() || options.as_is && origin.print.is_none() && document.file.is_some();
        let form = *rules.crop.issued.form.get_or_insert(if is_digital { Form::File } else { Form::Print });
        let age = options.age_years.or(options.child.then_some(OLDEST_CHILD));
        let mut bands: Vec<_> = document.ages.iter().filter(|band| age.is_some_and(|age| age < band.under)).collect();
        bands.sort_by_key(|band| band.under);
        for waiver in bands.iter().flat_map(|band| &band.waive) {
            waived(&mut rules.limits, *waiver).advisory = true;
        }
        if form != Form::Other {
            let childs = bands.iter().find_map(|band| band.head_height).zip(document.head(Form::Print));
            let childs = childs.map(|(height, (head, size))| head.of_height(height).shares(size));
            rules.shape(document, form);
            rules.place_head(childs.or(document.head(form).map(|(head, size)| head.shares(size))).unwrap_or_default());
        }
        // An uncropped photo is good if the issuer can crop it.
        rules.crop.issued.finished = options.as_is;
        options.as_is &= !rules.file_rules().is_some_and(|file| file.uncropped);
        (Cow::Owned(rules), options)
    }

    /// Those of the digital photo, if that is what is being judged.
    pub(crate) fn file_rules(&self) -> Option<&FileRules> {
        self.document.as_ref()?.file.as_ref().filter(|_| self.crop.issued.form == Some(Form::File))
    }

    fn shape(&mut self, document: &Document, form: Form) {
        let file =
            document.file.as_ref().filter(|file| !file.uncropped && (form == Form::File || document.print.is_none()));
        let crop = &mut self.crop;
        crop.kind = CropKind::FullFrontal;
        if let Some(print) = &document.print {
            let [width, height] = print.size_mm;
            let pixels = |dpi: u32| (width / MM_PER_INCH * f64::from(dpi)).round() as u32;
            (crop.aspect, crop.max_width) = (height / width, pixels(print.min_dpi.max(FINEST_DPI)));
            if form == Form::Print || document.file.is_none() {
                crop.min_width = pixels(print.min_dpi);
            }
        }
        if let Some(file) = file {
            crop.aspect = file.nominal_size().map_or(crop.aspect, |[width, height]| height / width);
            crop.min_width = file.min_pixels.map_or(crop.min_width, |[width, _]| width);
            let widest = file.max_pixels.map_or(crop.max_width, |[width, _]| width);
            crop.min_width = crop.min_width.min(widest.max(file.min_pixels.unwrap_or_default()[0]));
            crop.max_width = widest.min(widest_in_budget(file, crop.aspect)).max(crop.min_width);
        }
        let [least, most] = [-1.0, 1.0].map(|hundredths| ((100.0 * crop.aspect).round() + hundredths) / 100.0);
        // A print is trimmed when it is cut out, and a file is not.
        let tolerance = if form == Form::Print { TRIM * crop.aspect } else { 0.0 };
        self.limits.aspect = Limit::between(least, most).with_tolerance(tolerance);
    }

    fn place_head(&mut self, head: Shares) {
        let limits = &mut self.limits;
        limits.head_height = head.height.unwrap_or(USUAL_HEIGHT);
        limits.head_width = head.width.unwrap_or(USUAL_WIDTH);
        limits.center_x = head.center_x.unwrap_or(limits.center_x);
        limits.center_y = head.center_y.unwrap_or(USUAL_CENTER_Y);
        (self.children.head_height, self.children.center_y) = (limits.head_height, limits.center_y);
        self.crop.issued.head = head;
    }
}

fn widest_in_budget(file: &FileRules, aspect: f64) -> u32 {
    let by_ratio = file.max_compression.map_or(0.0, |ratio| 3.0 / ratio / COMPRESSION_ROOM);
    let pixels = file.max_bytes.map(|bytes| f64::from(bytes) / LEAST_BYTES_PER_PIXEL.max(by_ratio));
    pixels.map_or(u32::MAX, |pixels| (pixels / aspect).sqrt() as u32)
}

fn waived(limits: &mut FaceLimits, waiver: Waiver) -> &mut Limit {
    match waiver {
        Waiver::EyesOpen => &mut limits.eyes_open,
        Waiver::Gaze => &mut limits.gaze,
        Waiver::MouthClosed => &mut limits.mouth_closed,
        Waiver::Expression => &mut limits.expression,
        Waiver::RaisedBrows => &mut limits.raised_brows,
        Waiver::Yaw => &mut limits.yaw,
        Waiver::Pitch => &mut limits.pitch,
        Waiver::Roll => &mut limits.roll,
        Waiver::Shoulders => &mut limits.shoulders,
    }
}
