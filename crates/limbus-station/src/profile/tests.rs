use std::fs;

use super::*;

fn load(files: &[(&str, &str)], name: &str) -> Result<Profile, String> {
    let folder = tempfile::tempdir().unwrap();
    for (file, text) in files {
        fs::write(folder.path().join(file), text).unwrap();
    }
    Profile::load_from(name, Some(folder.path())).map_err(|error| error.to_string())
}

#[test]
fn every_built_in_profile_loads_and_prints_as_itself() {
    for (name, _) in built_in() {
        let printed = load(&[], name).unwrap().to_toml().unwrap();
        assert_eq!(load(&[("copy.toml", &printed)], "copy").unwrap().to_toml().unwrap(), printed, "{name}");
    }
}

#[test]
fn a_version_1_profile_changes_only_what_it_names() {
    let office = "version = 1\nextends = 'base.toml'\n[face.limits]\nyaw.max = 4\n";
    let profile =
        load(&[("office.toml", office), ("base.toml", "extends = 'token'\nsteps = ['face']")], "office").unwrap();
    let token = load(&[], "token").unwrap();
    assert_eq!((profile.name.as_str(), &profile.steps[..]), ("office", &[Step::Face][..]));
    assert_eq!((profile.face.limits.yaw.min, profile.face.limits.yaw.max), (token.face.limits.yaw.min, Some(4.0)));
    assert_eq!(profile.face.crop.kind, token.face.crop.kind);
}

#[test]
fn a_file_with_a_built_in_name_lies_over_that_profile() {
    for text in ["timing.timeout_seconds = 9", "extends = 'mosip'\ntiming.timeout_seconds = 9"] {
        let profile = load(&[("mosip.toml", text)], "mosip").unwrap();
        assert_eq!((profile.timing.timeout_seconds, profile.records.polar.enabled), (9.0, false));
    }
}

#[test]
fn faults_are_refused_with_their_line() {
    let cases = [
        ("[face.limits]\nyow = { max = 4 }", "did you mean `yaw`"),
        ("[face.limits]\nyaw = { min = 9, max = 4 }", "nothing could pass"),
        ("\nsteps = ['right-eye']", "did you mean `right_eye`"),
        ("\nsteps = []", "at least one step"),
        ("\nextends = 'epasport'", "did you mean `epassport`"),
        ("\nextends = 'mine.toml'", "loop"),
        ("[timing]\ntimeout_seconds = nan", "time-out"),
        ("[records.face]\nfile = '../face.iso'", "plain file name"),
        ("[records.face]\nformat = 'iris-2005'", "not a face format"),
        ("[records.face]\ncodec = 'raw'", "cannot hold"),
        ("\nversion = 2\nhologram = true", "newer"),
    ];
    for (text, cause) in cases {
        let message = load(&[("mine.toml", text)], "mine").unwrap_err();
        assert!(message.contains("mine.toml, line 2") && message.contains(cause), "{message}");
    }
}

#[test]
fn every_document_names_its_source_and_has_a_title_in_every_language() {
    for (name, _) in DOCUMENTS {
        let profile = load(&[], name).unwrap();
        let document = profile.face.document.as_ref().unwrap();
        assert!(!document.source.is_empty() && document.date.starts_with("20"), "{name}");
        assert_ne!(profile.title(Language::English), profile.title(Language::Russian));
    }
}

#[test]
fn a_users_profile_keeps_its_meaning_when_a_document_takes_its_name() {
    let document = |text| load(&[("us-visa.toml", text)], "us-visa").unwrap().face.document;
    assert!(document("steps = ['face']").is_none() && document("extends = 'us-visa'").is_some());
}
