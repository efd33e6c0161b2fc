//! Stations and an office around a real S3 server, which each test starts on loopback.

mod kills;
mod receiving;
mod sending;
mod server;

use std::fs;
use std::path::{Path, PathBuf};

use limbus_delivery::{Access, AccessError, Bucket};
use limbus_store::{Identity, News, Office, Package, ProblemKind, Selection, Sent, Store, StoreError};
use tempfile::TempDir;

use self::server::{BUCKET, Fault, S3};

fn bucket_with(variables: &[(&str, String)], prefix: &str) -> Result<Bucket, AccessError> {
    let lookup = |wanted: &str| variables.iter().rfind(|(name, _)| *name == wanted).map(|(_, value)| value.clone());
    Bucket::new(&format!("s3://{BUCKET}/{prefix}").parse().unwrap(), &Access::from_variables(lookup)?)
}

fn package() -> Package {
    Package::new("A-1024").with_file("face.iso", b"a picture ".repeat(100))
}

fn save(store: &Store, count: usize) -> Vec<String> {
    store.save_all(&vec![package(); count]).unwrap()
}

/// The folders in `out`, each checked to be whole.
fn unpacked(out: &Path) -> Vec<String> {
    let names = fs::read_dir(out).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let ids = sorted(names.filter(|name| name != ".limbus").collect());
    for folder in ids.iter().map(|id| out.join(id)) {
        assert_eq!(fs::read(folder.join("face.iso")).unwrap(), package().files[0].1);
        assert!(["manifest.json", "manifest.sig", "station.pub"].iter().all(|name| folder.join(name).exists()));
    }
    ids
}

fn sorted(mut ids: Vec<String>) -> Vec<String> {
    ids.sort();
    ids
}

/// Stations with local keys, an office that holds all of them, and the server between.
struct Country {
    s3: S3,
    folder: TempDir,
}

impl Country {
    fn new() -> Self {
        Self { s3: S3::start(), folder: TempDir::new().unwrap() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn bucket(&self, prefix: &str) -> Bucket {
        bucket_with(&self.s3.variables(), prefix).unwrap()
    }

    fn station(&self, name: &str) -> Store {
        let store = Store::open(&self.path(name), &[]).unwrap();
        introduce(&store, self.folder.path(), name);
        store
    }

    fn send(&self, store: &Store, selection: Selection) -> Result<Sent, StoreError> {
        let name = store.dir().file_name().unwrap().to_str().unwrap();
        store.send(&self.bucket(&format!("in/{name}")), selection, |_| {})
    }

    fn deliver(&self, store: &Store) -> u64 {
        let sent = self.send(store, Selection::New).unwrap();
        assert_eq!(sent.problems, []);
        sent.packages
    }

    fn receive(&self) -> Vec<News> {
        receive(self.folder.path(), &self.bucket("in"))
    }

    /// The problems of one run, with their ids.
    fn problems(&self) -> Vec<(ProblemKind, Option<String>)> {
        let problem = |news| if let News::Problem(problem) = news { Some((problem.kind, problem.id)) } else { None };
        self.receive().into_iter().filter_map(problem).collect()
    }

    fn unpacked(&self) -> Vec<String> {
        unpacked(&self.path("out"))
    }
}

/// Hands the office in `root` both of the station's keys.
fn introduce(store: &Store, root: &Path, name: &str) {
    let write = |path: PathBuf, text: String| {
        limbus_files::write_atomic(&path, text.as_bytes(), limbus_files::Existing::Replace).unwrap();
    };
    write(root.join(format!("stations/{name}.pub")), store.station_key().to_pem());
    let held = fs::read_to_string(root.join("office.key")).unwrap_or_default();
    let own = fs::read_to_string(store.local_key().unwrap()).unwrap();
    if !held.contains(&own) {
        write(root.join("office.key"), held + &own);
    }
}

fn office(root: &Path) -> Office {
    Office::new(Identity::read(&root.join("office.key")).unwrap(), &root.join("stations"), &root.join("out")).unwrap()
}

fn receive(root: &Path, bucket: &Bucket) -> Vec<News> {
    let mut all = Vec::new();
    let keep = |_: &str, news: &News| {
        all.push(news.clone());
        Ok(())
    };
    office(root).receive(bucket, keep).unwrap();
    all
}
