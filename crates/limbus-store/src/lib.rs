//! Custody of finished enrollments: signed, encrypted packages and an audit log, in SQLite.
//!
//! The store knows nothing of biometrics or networks. `docs/security.md` gives the formats and what they protect.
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
mod clock;
mod copies;
mod database;
mod depot;
mod error;
mod export;
mod folder;
mod keys;
mod list;
mod lookup;
mod office;
mod outgoing;
mod package;
mod problem;
mod purge;
mod receipt;
mod rescue;
mod save;
mod sealing;
mod search;
mod send;
mod store;
mod verify;
mod void;

pub use depot::{Depot, Destination, Listing};
pub use error::StoreError;
pub use export::Exported;
pub use keys::{Identity, Recipient, StationKey};
pub use list::{Counts, Cursor, Entry};
pub use office::{News, Office, Received};
pub use outgoing::Selection;
pub use package::{Package, Unsealed, unseal};
pub use problem::{Problem, ProblemKind};
pub use purge::Purged;
pub use receipt::Receipt;
pub use sealing::Protection;
pub use send::{Sent, Waiting};
pub use store::{Progress, Store, default_dir};
pub use verify::Verified;
