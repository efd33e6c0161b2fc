use crate::support::Sandbox;

#[test]
fn with_no_display_the_window_points_to_enroll_and_makes_no_store() {
    let sandbox = Sandbox::new();
    for line in ["", "--kiosk --practice --language ru"] {
        let ran = sandbox.line(line).exits(2);
        assert!(
            ran.stdout.is_empty() && ran.stderr.contains("display") && ran.stderr.contains("limbus enroll"),
            "{ran:?}"
        );
    }
    assert!(!sandbox.path("data").exists());
}

#[test]
fn an_unknown_language_is_refused_with_the_known_ones() {
    assert!(Sandbox::new().line("--language de").exits(2).stderr.contains("en, ru"));
}
