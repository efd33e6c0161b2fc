//! One test, because an office's text is loaded once for the whole process.

use std::fs;

use limbus_text::{Language, load_office_text};

#[test]
fn an_office_adds_a_language_and_replaces_text_and_faults_name_their_file() {
    let root = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
        fs::write(root.path().join(name), text).unwrap();
        load_office_text(root.path())
    };
    let fault = write("de/kiosk.ftl", "ui-cancel = Abbrechen\nui-close Schließen\n").unwrap_err();
    assert!(fault.contains("kiosk.ftl: line 2"), "{fault}");
    assert!(write("de/kiosk.ftl", "ui-cancel = Abbrechen\n").unwrap_err().contains("ui-language-name"));
    assert!(write("en/consent.ftl", "ui-consent-kept = We keep them for 30 days.\n").is_err());
    assert_eq!(Language::from_tag("de"), None);

    let notepad = root.path().join("de/notepad.ftl");
    fs::write(&notepad, b"# B\xFCro\nui-retake = Zur\xFCck\n").unwrap();
    assert!(load_office_text(root.path()).unwrap_err().contains("line 2: this text is in a legacy encoding"));
    let utf_16: Vec<u8> = "\u{FEFF}ui-retake = Zurück\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(&notepad, utf_16).unwrap();

    write("de/kiosk.ftl", "\u{FEFF}ui-language-name = Deutsch\r\nui-cancel = Abbrechen\r\n").unwrap();
    let german = Language::from_tag("de_AT.UTF-8").unwrap();
    assert_eq!((german.tag(), Language::offered().last()), ("de", Some(german)));
    assert_eq!([german.text("ui-cancel"), german.text("ui-close")], ["Abbrechen", "Close"]);
    assert_eq!(german.text("ui-retake"), "Zurück");
    assert_eq!(Language::English.text("ui-consent-kept"), "We keep them for 30 days.");
}
