//! A finished enrollment: its records and its report.

use std::io::Write;
use std::path::Path;

use jiff::Timestamp;
use limbus_files::{AtomicFile, Existing, FileError};
use limbus_imaging::OriginKind;
use limbus_store::{Package, Receipt, Store};
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use crate::folder::{self, REPORT_FILE};
use crate::{Absence, Attribution, Error, Operator, Packed, Profile, Step, StepState, Subject, pack};

const REPORT_VERSION: u32 = 1;

#[non_exhaustive]
pub struct Finished {
    /// The records, each read back and validated, and then `report.json`.
    pub files: Vec<(String, Vec<u8>)>,
    pub report: Value,
    /// What the records' formats could not express.
    pub warnings: Vec<String>,
    /// Whether any picture was rendered.
    pub practice: bool,
    /// The package in the store, if the station has one.
    pub id: Option<String>,
    /// Every name that the profile could have written.
    profile_files: Vec<String>,
}

impl Finished {
    pub(crate) fn assemble(
        reference: &str,
        attribution: &Attribution,
        subject: &Subject,
        steps: &[StepState],
        absence: Option<Absence>,
        profile: &Profile,
    ) -> Result<Self, Error> {
        let captures: Vec<_> =
            steps.iter().filter_map(|state| Some((state.step, &**state.capture.as_ref()?))).collect();
        let Packed { mut files, mut warnings } = pack(&captures, subject, profile)?;
        if absence == Some(Absence::Unchecked) {
            warnings
                .push("nobody was in view for a while between two pictures, and no face was compared after it".into());
        }
        let practice = captures.iter().any(|(_, capture)| capture.judged.frame.origin.kind == OriginKind::Practice);
        let overrides = reasons(steps, |state| &state.override_reason);
        let left_out: Vec<&Step> =
            profile.steps.iter().filter(|step| steps.iter().all(|state| state.step != **step)).collect();
        let records = files.iter().map(
            |(name, bytes)| json!({ "file": name, "bytes": bytes.len(), "sha256": hex::encode(Sha256::digest(bytes)) }),
        );
        let report = json!({
            "version": REPORT_VERSION,
            "program": concat!("limbus ", env!("CARGO_PKG_VERSION")),
            "verdict": if overrides.is_empty() { "accept" } else { "reject" },
            "practice": practice,
            "reference": reference,
            "operator": attribution.operator.clone().unwrap_or_else(Operator::account),
            "supervisor": attribution.supervisor.as_ref().filter(|_| !overrides.is_empty()),
            "consent": attribution.consent,
            "profile": profile.name,
            "finished_at": Timestamp::now(),
            "subject": subject,
            "captures": captures.iter().map(|(step, capture)| (step.name().to_owned(), capture.report())).collect::<Map<_, _>>(),
            "left_out": left_out,
            "absence": absence,
            "exceptions": reasons(steps, |state| &state.exception),
            "overrides": overrides,
            "records": records.collect::<Vec<_>>(),
            "warnings": warnings,
        });
        files.push((REPORT_FILE.into(), format!("{report:#}\n").into_bytes()));
        Ok(Self { files, report, warnings, practice, id: None, profile_files: profile.records.file_names() })
    }

    pub(crate) fn seal_into(&mut self, store: &Store, hide_reference: bool) -> Result<(), Error> {
        let captures = self.report["captures"].as_object().into_iter().flatten();
        let cameras: Map<_, _> = captures.map(|(step, capture)| (step.clone(), capture["source"].clone())).collect();
        let calibration: Map<_, _> =
            cameras.iter().map(|(step, camera)| (step.clone(), camera["optics"].clone())).collect();
        let mut package = Package::new(self.report["reference"].as_str().unwrap_or_default());
        (package.files, package.practice, package.hide_reference) = (self.files.clone(), self.practice, hide_reference);
        package.details = json!({
            "profile": self.report["profile"],
            "cameras": cameras,
            "calibration": calibration,
            "exceptions": self.report["exceptions"],
            "overrides": self.report["overrides"],
            "allowance": self.report["subject"]["allowance"],
            "operator": self.report["operator"],
            "supervisor": self.report["supervisor"],
            "consent": self.report["consent"],
        });
        // The reasons may tell of a person's health, so they stay encrypted.
        let steps_of = |list: &str| -> Vec<Value> {
            self.report[list].as_array().into_iter().flatten().map(|item| json!({ "step": item["step"] })).collect()
        };
        package.summary = json!({
            "operator": self.report["operator"],
            "supervisor": self.report["supervisor"],
            "verdict": self.report["verdict"],
            "overrides": steps_of("overrides"),
            "exceptions": steps_of("exceptions"),
        });
        self.id = Some(store.save(&package)?);
        self.warnings.extend(store.clock_warning());
        Ok(())
    }

    /// The code that finds it again, if it is in a store.
    pub fn receipt(&self) -> Option<Receipt> {
        self.id.as_deref().map(Receipt::of)
    }

    /// Writes the files unencrypted. None takes its name before all are written, and the report comes last.
    ///
    /// Replacing first removes all of an earlier enrollment, whatever its profile, so that the folder never mixes two
    /// people.
    pub fn write_to(&self, folder: &Path, existing: Existing) -> Result<(), Error> {
        let failed = |name: &str, cause| Error::from(FileError::Io { path: folder.join(name), cause });
        let earlier = folder::earlier_files(folder, &self.profile_files);
        self.profile_files.iter().chain(&earlier).try_for_each(|name| existing.check(&folder.join(name)))?;
        let mut drafts = Vec::new();
        for (name, bytes) in &self.files {
            let mut draft = AtomicFile::create(&folder.join(name), existing)?;
            draft.write_all(bytes).and_then(|()| draft.flush()).map_err(|cause| failed(name, cause))?;
            drafts.push(draft);
        }
        folder::remove(folder, &earlier)?;
        Ok(drafts.into_iter().try_for_each(AtomicFile::commit)?)
    }
}

fn reasons(steps: &[StepState], reason: fn(&StepState) -> &Option<String>) -> Vec<Value> {
    steps.iter().filter_map(|state| Some(json!({ "step": state.step, "reason": reason(state).as_ref()? }))).collect()
}
