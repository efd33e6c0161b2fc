//! Custody of finished enrollments: signed, encrypted packages and an audit log, in SQLite.
//!
//! The store knows nothing of biometrics. `docs/security.md` gives the formats and what they protect.
//!
//! ```
//! use limbus_store::{Package, Store};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let folder = scratch.path();
//! let store = Store::open(folder, &[])?;
//! if let Some(notice) = store.notice() {
//!     eprintln!("{notice}");
//! }
//! let id = store.save(&Package::new("A-1024").with_file("report.json", b"{}".to_vec()))?;
//! assert_eq!(store.list(None, 50)?[0].id, id);
//! assert!(store.verify(None, |_| {})?.problems.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod audit;
mod database;
mod error;
mod export;
mod folder;
mod keys;
mod list;
mod package;
mod problem;
mod purge;
mod store;
mod verify;

pub use error::StoreError;
pub use export::{Exported, Selection};
pub use keys::{Identity, Recipient, StationKey};
pub use list::{Counts, Cursor, Entry};
pub use package::{Package, Unsealed, unseal};
pub use problem::{Problem, ProblemKind};
pub use purge::Purged;
pub use store::{Progress, Store, default_dir};
pub use verify::Verified;
