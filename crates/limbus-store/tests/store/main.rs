//! Tests of the store through its public API, with SQL standing in for a careless or dishonest hand.

mod custody;
mod finding;
mod guards;
mod processes;
mod rescue;
mod tampering;
mod version_1;

use std::path::{Path, PathBuf};

use limbus_store::{Exported, Identity, Package, Problem, ProblemKind, Selection, StationKey, Store, Unsealed};
use tempfile::TempDir;

struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A store with this many packages, and their ids.
    fn with(count: usize) -> (Self, Store, Vec<String>) {
        let desk = Self::new();
        let store = desk.open();
        let ids = (0..count).map(|index| store.save(&package(&format!("A-{index}"))).unwrap()).collect();
        (desk, store, ids)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn open(&self) -> Store {
        Store::open(&self.path("store"), &[]).unwrap()
    }

    /// The public half of the local key.
    fn recipient(&self) -> limbus_store::Recipient {
        let key = std::fs::read_to_string(self.path("store/local.key")).unwrap();
        key.split_whitespace().find(|word| word.starts_with("age1")).unwrap().parse().unwrap()
    }

    fn sql(&self, statements: &str) {
        let connection = rusqlite::Connection::open(self.path("store/store.sqlite")).unwrap();
        if cfg!(windows) {
            // An open store's journal cannot be deleted there.
            connection.execute_batch("PRAGMA journal_mode = PERSIST").unwrap();
        }
        connection.execute_batch(statements).unwrap();
    }

    fn export(&self, store: &Store) -> Exported {
        store.export(&self.path("out"), Selection::All, |_| {}).unwrap()
    }

    fn exported(&self, id: &str) -> PathBuf {
        self.path(&format!("out/{id}.tar.age"))
    }

    fn unseal(&self, id: &str, station: StationKey) -> Unsealed {
        let identity = Identity::read(&self.path("store/local.key")).unwrap();
        limbus_store::unseal(&std::fs::read(self.exported(id)).unwrap(), &identity, &station).unwrap()
    }
}

const PICTURE: &[u8] = b"these bytes stand for a picture. ";

fn package(reference: &str) -> Package {
    Package::new(reference).with_file("face.iso", PICTURE.repeat(300)).with_file("report.json", b"{}".to_vec())
}

fn kinds(problems: &[Problem]) -> Vec<ProblemKind> {
    problems.iter().map(|problem| problem.kind).collect()
}

fn problems(store: &Store) -> Vec<ProblemKind> {
    kinds(&store.verify(None, |_| {}).unwrap().problems)
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| !file.ends_with(limbus_files::system::LOCK_FILE));
    files.sort();
    files
}

/// All bytes of all files but the reserve, which holds only zeros.
fn bytes_in(folder: &Path) -> Vec<u8> {
    files_in(folder)
        .iter()
        .filter(|file| !file.ends_with("reserve"))
        .flat_map(|file| std::fs::read(file).unwrap())
        .collect()
}

fn holds(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for file in files_in(from) {
        std::fs::copy(&file, to.join(file.file_name().unwrap())).unwrap();
    }
}
