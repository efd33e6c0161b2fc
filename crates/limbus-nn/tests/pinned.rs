//! How the build gets its models, tried on made-up files and a stand-in for pip.
#![cfg(unix)]

#[path = "../build/pinned.rs"]
mod pinned;

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use pinned::{Origin, Pins};
use tempfile::TempDir;

const WHEEL: &str = "demo-1.0-py3-none-any.whl";
/// The hash is that of `abc`.
const PINS: &str = r#"
[[model]]
package = "demo"
version = "1.0"
tag = "py3-none-any"
path = "demo/model.bin"
sha256 = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
"#;

struct Build(TempDir);

impl Build {
    fn new() -> Self {
        let build = Self(TempDir::new().unwrap());
        fs::create_dir(build.path("out")).unwrap();
        build
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn put_wheel(&self, content: &[u8]) {
        let mut archive = rawzip::ZipArchiveWriter::new(fs::File::create(self.path(WHEEL)).unwrap());
        let (mut entry, config) = archive.new_file("demo/model.bin").start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(content).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
        archive.finish().unwrap();
    }

    fn folder(&self) -> Origin {
        Origin::Folder(self.0.path().to_owned())
    }

    fn pip(&self) -> Origin {
        Origin::Pip { python: self.path("python"), cache: self.path("cache"), scratch: self.path("scratch") }
    }

    fn install(&self, origin: Origin) -> Result<Vec<u8>, String> {
        Pins::parse(PINS)?.install(&origin, &self.path("out"))?;
        Ok(fs::read(self.path("out/model.bin")).unwrap())
    }
}

#[test]
fn an_offline_folder_may_hold_the_wheel_or_the_file_but_only_the_pinned_one() {
    let build = Build::new();
    assert!(build.install(build.folder()).unwrap_err().contains(&format!("neither model.bin nor {WHEEL}")));
    fs::write(build.path(WHEEL), "not a zip archive, though long enough to be one").unwrap();
    assert!(build.install(build.folder()).unwrap_err().contains("not a readable zip archive"));
    build.put_wheel(b"abd");
    assert!(build.install(build.folder()).unwrap_err().contains("but assets/models.toml pins ba7816bf"));
    build.put_wheel(b"abc");
    assert_eq!(build.install(build.folder()).unwrap(), b"abc");

    fs::remove_file(build.path(WHEEL)).unwrap();
    fs::write(build.path("model.bin"), "abd").unwrap();
    assert!(build.install(build.folder()).unwrap_err().contains("model.bin has SHA-256"));
    fs::write(build.path("model.bin"), "abc").unwrap();
    assert_eq!(build.install(build.folder()).unwrap(), b"abc");
}

#[test]
fn pip_fills_the_cache_once_and_mends_it() {
    let build = Build::new();
    assert!(build.install(build.pip()).unwrap_err().contains("Install python3-pip"));
    let script = format!("#!/bin/sh\ncd \"$(dirname \"$0\")\" && mkdir -p scratch && mv {WHEEL} scratch\n");
    fs::write(build.path("python"), script).unwrap();
    fs::set_permissions(build.path("python"), fs::Permissions::from_mode(0o700)).unwrap();
    let offline = build.install(build.pip()).unwrap_err();
    assert!(offline.contains("pip could not download demo==1.0") && offline.contains("LIMBUS_MODELS_DIR"), "{offline}");

    build.put_wheel(b"abd");
    assert!(build.install(build.pip()).is_err() && !build.path("cache/model.bin").exists());
    build.put_wheel(b"abc");
    assert_eq!(build.install(build.pip()).unwrap(), b"abc");
    // The stand-in has given its wheel away, so only the cache can serve this.
    assert_eq!(build.install(build.pip()).unwrap(), b"abc");

    fs::write(build.path("cache/model.bin"), "ab").unwrap();
    build.put_wheel(b"abc");
    assert_eq!(build.install(build.pip()).unwrap(), b"abc");
    assert_eq!(fs::read(build.path("cache/model.bin")).unwrap(), b"abc");
}
