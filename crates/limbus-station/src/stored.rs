//! An enrollment, read back from the store.

use image::DynamicImage;
use limbus_records::{Eye, Record};
use limbus_store::{Identity, Receipt, Store};
use serde::Deserialize;
use serde_json::Value;

use crate::folder::REPORT_FILE;
use crate::{Error, Step, Subject};

#[non_exhaustive]
pub struct Stored {
    pub id: String,
    pub receipt: Receipt,
    pub report: Value,
    /// One for each step that has one.
    pub pictures: Vec<(Step, DynamicImage)>,
}

impl Stored {
    /// Decrypts it in memory, and checks the station's signature.
    pub fn open(store: &Store, id: &str, key: &Identity) -> Result<Self, Error> {
        let unsealed = store.unseal(id, key)?;
        let (mut report, mut pictures) = (Value::Null, Vec::new());
        for (name, bytes) in &unsealed.package.files {
            if name == REPORT_FILE {
                report = serde_json::from_slice(bytes).unwrap_or_default();
            }
            let Ok(record) = Record::read(bytes) else { continue };
            // Where a record holds the original too, the portrait comes after it.
            for picture in record.pictures().iter().rev() {
                let is_new = |step: &Step| pictures.iter().all(|(known, _)| known != step);
                if let Some(step) = step_of(picture.subject()).filter(is_new) {
                    pictures.push((step, picture.decode_upright()?));
                }
            }
        }
        pictures.sort_by_key(|(step, _)| *step);
        Ok(Self { receipt: Receipt::of(&unsealed.id), id: unsealed.id, report, pictures })
    }

    pub fn subject(&self) -> Subject {
        Subject::deserialize(&self.report["subject"]).unwrap_or_default()
    }
}

fn step_of(subject: limbus_records::Subject) -> Option<Step> {
    use limbus_records::Subject::{CroppedIris, Face, Iris, MaskedIris};
    match subject {
        Face(_) => Some(Step::Face),
        Iris(Eye::RIGHT) | CroppedIris(Eye::RIGHT) | MaskedIris(Eye::RIGHT) => Some(Step::RightEye),
        Iris(Eye::LEFT) | CroppedIris(Eye::LEFT) | MaskedIris(Eye::LEFT) => Some(Step::LeftEye),
        _ => None,
    }
}
