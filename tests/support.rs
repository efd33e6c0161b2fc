//! Runs the binary in a scratch folder, away from the user's own settings and store.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use image::{DynamicImage, Rgb, RgbImage};
use limbus_imaging::Side;
use limbus_practice::{EyeScene, FaceScene};
use serde_json::Value;
use tempfile::TempDir;

pub(crate) struct Sandbox(TempDir);

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) code: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With `face.bmp`, `right.bmp` and `left.bmp`, which are rendered and acceptable, and a blank `wall.bmp`.
    pub(crate) fn with_pictures() -> Self {
        static PICTURES: LazyLock<[(&str, DynamicImage); 4]> = LazyLock::new(|| {
            [
                ("face.bmp", FaceScene::default().render().image.into()),
                ("right.bmp", EyeScene::of(Side::Right).render().image.into()),
                ("left.bmp", EyeScene::of(Side::Left).render().image.into()),
                ("wall.bmp", RgbImage::from_pixel(640, 480, Rgb([128; 3])).into()),
            ]
        });
        let sandbox = Self::new();
        PICTURES.iter().for_each(|(name, picture)| picture.save(sandbox.path(name)).unwrap());
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_limbus"));
        command.current_dir(self.0.path());
        command.env("XDG_CONFIG_HOME", self.path("config")).env("XDG_DATA_HOME", self.path("data"));
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env("LC_ALL", "C");
        command
    }

    pub(crate) fn run(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Ran {
        let output = self.command().args(arguments).output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
        Ran { code: output.status.code().expect("no signal"), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// Runs a command line whose arguments hold no spaces.
    pub(crate) fn line(&self, line: &str) -> Ran {
        self.run(line.split_whitespace())
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}\n{}", self.stdout, self.stderr);
        self
    }

    pub(crate) fn json_lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// A file of the real data beside the checkout. Tests that call this are marked `#[ignore]`.
pub(crate) fn shared(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data").join(name);
    assert!(path.exists(), "{} is missing", path.display());
    path
}
