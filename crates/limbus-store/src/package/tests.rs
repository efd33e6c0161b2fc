use age::secrecy::ExposeSecret;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::json;

use super::*;

struct Keys {
    secret: StationSecret,
    identity: Identity,
}

impl Keys {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let secret = StationSecret::create(&folder.path().join("station")).unwrap();
        Self { secret, identity: Identity::create(&folder.path().join("local")).unwrap() }
    }

    fn seal(&self, package: &Package) -> Result<Vec<u8>, StoreError> {
        Ok(package.seal(&self.secret, &self.identity.recipients())?.bytes)
    }

    fn unseal(&self, sealed: &[u8]) -> Result<Package, String> {
        let unsealed = unseal(sealed, &self.identity, &self.secret.public());
        unsealed.map(|unsealed| unsealed.package).map_err(|error| error.to_string())
    }

    /// Anyone who knows the recipient can encrypt an edited archive.
    fn edited(&self, edit: impl FnOnce(&mut BTreeMap<String, Vec<u8>>)) -> String {
        let mut files = decrypt(&self.seal(&sample()).unwrap(), &self.identity).unwrap();
        edit(&mut files);
        let files = files.iter().map(|(name, bytes)| (name.as_str(), &bytes[..]));
        self.unseal(&encrypt("x", Timestamp::now(), files, &self.identity.recipients()).unwrap()).unwrap_err()
    }
}

fn sample() -> Package {
    Package::new("Ünï ../x").with_file("face.iso", vec![7; 900]).with_practice(true).with_details(json!({"a": [1]}))
}

#[test]
fn a_package_opens_only_with_its_key_and_under_its_station() {
    let (ours, theirs) = (Keys::new(), Keys::new());
    let sealed = ours.seal(&sample()).unwrap();
    assert_eq!(ours.unseal(&sealed), Ok(sample()));
    assert!(theirs.unseal(&sealed).unwrap_err().contains("not encrypted to this key"));
    let mixed = Keys { secret: theirs.secret, identity: ours.identity };
    assert!(mixed.unseal(&sealed).unwrap_err().contains("not signed by"));
}

#[test]
fn post_quantum_keys_work_but_not_mixed_with_others() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, age::pq::Identity::generate().to_string().expose_secret()).unwrap();
    let classic = Keys::new();
    let keys = Keys { secret: classic.secret, identity: Identity::read(file.path()).unwrap() };
    assert_eq!(keys.unseal(&keys.seal(&sample()).unwrap()), Ok(sample()));
    assert!(Recipient::check_alike(&[keys.identity.recipients(), classic.identity.recipients()].concat()).is_err());
}

#[test]
fn every_edit_after_signing_is_found() {
    let keys = Keys::new();
    assert!(keys.edited(|files| files.get_mut("face.iso").unwrap()[0] ^= 1).contains("not the file that was signed"));
    assert!(keys.edited(|files| _ = files.remove("face.iso")).contains("missing"));
    assert!(keys.edited(|files| _ = files.insert("more".into(), vec![])).contains("added after"));
    assert!(keys.edited(|files| _ = files.insert("a/b".into(), vec![])).contains("does not belong"));
    assert!(keys.edited(|files| files.get_mut(MANIFEST).unwrap().push(b' ')).contains("not signed"));
    assert!(keys.edited(|files| _ = files.remove(SIGNATURE)).contains("lacks"));
}

#[test]
fn a_newer_package_is_refused_as_such() {
    let keys = Keys::new();
    let message = keys.edited(|files| {
        let manifest = br#"{"format": "limbus-package", "version": 2}"#;
        files.insert(SIGNATURE.into(), keys.secret.sign(manifest).into());
        files.insert(MANIFEST.into(), manifest.into());
    });
    assert!(message.contains("version 2") && message.contains("newer"), "{message}");
}

#[test]
fn names_that_could_leave_the_folder_or_clash_are_refused() {
    let keys = Keys::new();
    for name in ["../x", "/x", "a/b", "", ".", "-r", "Manifest.json", "FACE.iso", &"x".repeat(65)] {
        assert!(keys.seal(&sample().with_file(name, vec![])).is_err(), "{name}");
    }
    let longest = sample().with_file("x".repeat(64), vec![]);
    assert_eq!(keys.unseal(&keys.seal(&longest).unwrap()), Ok(longest));
    assert!(keys.seal(&Package::new("я".repeat(1001))).is_err());
}

#[test]
fn zeros_that_end_a_package_are_told_from_those_that_follow_it() {
    let keys = Keys::new();
    // One of these archives fills age's first chunk exactly.
    for size in (112..=128).map(|blocks| blocks * 512).chain([0, 200_000]) {
        let sealed = keys.seal(&Package::new("A").with_file("a", vec![0; size])).unwrap();
        for (own, following) in [(0, 0), (0, 600), (1, 0), (1, 1), (16, 4000)] {
            let padded = [&sealed[..sealed.len() - own], &vec![0; own + following]].concat();
            assert_eq!(unpadded_length(&padded), sealed.len(), "{size} bytes, {own} and {following} zeros");
        }
    }
    assert_eq!([b"no header\0\0".as_slice(), b"cut\n--- short\0", b""].map(unpadded_length), [9, 13, 0]);
}

#[test]
fn debug_output_holds_nothing_of_the_person() {
    assert_eq!(format!("{:?}", sample()), r#"Package { practice: true, files: ["face.iso"], .. }"#);
}

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_flipped_bit_or_a_cut_is_refused(at: prop::sample::Index, bit in 0..8_u8) {
        let keys = Keys::new();
        let mut sealed = keys.seal(&sample()).unwrap();
        let at = at.index(sealed.len());
        prop_assert!(keys.unseal(&sealed[..at]).is_err());
        sealed[at] ^= 1_u8 << bit;
        prop_assert!(keys.unseal(&sealed).is_err());
    }

    #[test]
    fn a_mangled_archive_yields_only_plain_names(name in "[a./]{1,6}", size in 0..u64::MAX, kind: u8) {
        let mut header = tar::Header::new_ustar();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_size(if size % 2 == 0 { size } else { 0 });
        header.set_entry_type(tar::EntryType::new(if kind < 128 { b'0' } else { kind - 128 }));
        header.set_cksum();
        if let Ok(files) = unpack(header.as_bytes()) {
            prop_assert!(files.iter().all(|(name, bytes)| is_plain_name(name) && bytes.is_empty()));
        }
    }
}
