//! How the build gets its models, tried on made-up files and stand-ins for pip and curl.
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
const CHECKPOINT: &str = r#"
[[checkpoint]]
repository = "lab/demo"
revision = "1234"
path = "model.safetensors"
name = "demo.safetensors"
sha256 = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
"#;

struct Build(TempDir);

impl Build {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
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

    fn network(&self) -> Origin {
        let [python, curl, cache, scratch] = ["python", "curl", "cache", "scratch"].map(|name| self.path(name));
        Origin::Network { python, curl, hub: "hub/".into(), cache, scratch }
    }

    fn put_program(&self, name: &str, commands: &str) {
        fs::write(self.path(name), format!("#!/bin/sh\ncd \"$(dirname \"$0\")\" && {commands}\n")).unwrap();
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o700)).unwrap();
    }

    fn install(&self, origin: Origin) -> Result<Vec<u8>, String> {
        Ok(Pins::parse(PINS)?.obtain(&origin)?.remove(0).1)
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
    assert!(build.install(build.network()).unwrap_err().contains("Install python3-pip"));
    build.put_program("python", &format!("mkdir -p scratch && mv {WHEEL} scratch"));
    let offline = build.install(build.network()).unwrap_err();
    assert!(offline.contains("pip could not download demo==1.0") && offline.contains("LIMBUS_MODELS_DIR"), "{offline}");

    build.put_wheel(b"abd");
    assert!(build.install(build.network()).is_err() && !build.path("cache/model.bin").exists());
    build.put_wheel(b"abc");
    assert_eq!(build.install(build.network()).unwrap(), b"abc");
    // The stand-in has given its wheel away, so only the cache can serve this.
    assert_eq!(build.install(build.network()).unwrap(), b"abc");

    fs::write(build.path("cache/model.bin"), "ab").unwrap();
    build.put_wheel(b"abc");
    assert_eq!(build.install(build.network()).unwrap(), b"abc");
    assert_eq!(fs::read(build.path("cache/model.bin")).unwrap(), b"abc");
}

#[test]
fn a_checkpoint_comes_from_the_hub_once_or_from_the_offline_folder_and_only_the_pinned_one() {
    let build = Build::new();
    let obtain = |origin| Pins::parse(CHECKPOINT)?.obtain(&origin).map(|mut files| files.remove(0).1);
    assert!(obtain(build.network()).unwrap_err().contains("Install curl"));
    build.put_program("curl", "cat served && rm served");
    let offline = obtain(build.network()).unwrap_err();
    assert!(offline.contains("hub/lab/demo/resolve/1234/model.safetensors could not be downloaded"), "{offline}");
    fs::write(build.path("served"), "abd").unwrap();
    assert!(obtain(build.network()).unwrap_err().contains("pins ba7816bf") && !build.path("cache").exists());
    fs::write(build.path("served"), "abc").unwrap();
    assert_eq!([obtain(build.network()).unwrap(), obtain(build.network()).unwrap()], [b"abc"; 2]);

    assert!(obtain(build.folder()).unwrap_err().contains("does not hold demo.safetensors"));
    assert_eq!(obtain(Origin::Folder(build.path("cache"))).unwrap(), b"abc");
}
