use std::process::Command;
use std::{env, fs};

use limbus_station::{Settings, SourceNames};

use super::driver::{Driver, WIDE};

const IN_OWN_PROCESS: &str = "LIMBUS_TEST_HAS_CAMERAS";

/// Cameras are found through the environment, so the test runs again in a process with one of its own.
#[test]
fn the_desk_asks_which_of_two_equal_cameras_to_use_and_remembers() {
    if env::var_os(IN_OWN_PROCESS).is_none() {
        let config = tempfile::tempdir().unwrap();
        let cameras = config.path().join("limbus/cameras");
        fs::create_dir_all(&cameras).unwrap();
        for name in ["one.toml", "two.toml"] {
            fs::write(cameras.join(name), "stream = ['true']").unwrap();
        }
        let mut again = Command::new(env::current_exe().unwrap());
        again.arg("two_equal_cameras").env(IN_OWN_PROCESS, "1").env("XDG_CONFIG_HOME", config.path());
        let said = String::from_utf8(again.output().unwrap().stdout).unwrap();
        return assert!(said.contains("ok. 1 passed"), "{said}");
    }
    let mut driver = Driver::first_run(WIDE, |options| options.settings.sources = SourceNames::default());
    driver.press("I understand");
    driver.see("Which camera?");
    driver.press("Use these cameras");
    driver.see("one (camera:one)");
    let remembered = |driver: &Driver| Settings::read(&driver.path("settings.toml")).ok()?.sources.face;
    driver.until("the choice to be remembered", |driver| remembered(driver).as_deref() == Some("camera:one"));
}
