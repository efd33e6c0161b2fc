//! What an earlier enrollment has left in a folder.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{BufReader, Read};
use std::path::Path;

use limbus_files::FileError;
use serde_json::Value;

use crate::Profile;

pub(crate) const REPORT_FILE: &str = "report.json";
/// Far more than any report holds.
const LARGEST_REPORT: u64 = 4 << 20;

/// The records that its report lists and those under any name that a known profile gives, and then the report.
pub(crate) fn earlier_files(folder: &Path, own_names: &[String]) -> Vec<String> {
    let present = |name: &String| fs::symlink_metadata(folder.join(name)).is_ok_and(|found| !found.is_dir());
    if fs::read_dir(folder).map_or(true, |mut entries| entries.next().is_none()) {
        return Vec::new();
    }
    let profiles = Profile::names().into_iter().filter_map(|name| Profile::load(&name).ok());
    let mut names: BTreeSet<String> = profiles.flat_map(|profile| profile.records.file_names()).collect();
    names.extend(own_names.iter().cloned().chain(listed_in_report(folder)));
    names.remove(REPORT_FILE);
    names.into_iter().chain([REPORT_FILE.to_owned()]).filter(present).collect()
}

/// Only plain names count, so that a changed report cannot have a file outside the folder removed.
fn listed_in_report(folder: &Path) -> Vec<String> {
    let file = File::open(folder.join(REPORT_FILE)).ok();
    let report: Value = file
        .and_then(|file| serde_json::from_reader(BufReader::new(file.take(LARGEST_REPORT))).ok())
        .unwrap_or_default();
    let names = report["records"].as_array().into_iter().flatten().filter_map(|record| record["file"].as_str());
    names.filter(|&name| Path::new(name).file_name().is_some_and(|plain| plain == name)).map(str::to_owned).collect()
}

pub(crate) fn remove(folder: &Path, names: &[String]) -> Result<(), FileError> {
    let remove = |path| fs::remove_file(&path).map_err(|cause| FileError::Io { path, cause });
    names.iter().map(|name| folder.join(name)).try_for_each(remove)
}
