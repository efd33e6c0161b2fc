//! Seals packages into the store.

use crate::audit::{Event, Saved};
use crate::database::Label;
use crate::keys::{random, sha256};
use crate::{Package, Store, StoreError, sealing, search};

impl Store {
    /// Signs, encrypts and stores the package, and returns its id once that is durable.
    ///
    /// On an error nothing is stored, and the same package can be saved again.
    pub fn save(&self, package: &Package) -> Result<String, StoreError> {
        Ok(self.save_all(std::slice::from_ref(package))?.remove(0))
    }

    /// Saves all the packages or none.
    pub fn save_all(&self, packages: &[Package]) -> Result<Vec<String>, StoreError> {
        if self.recipients.is_empty() {
            return Err(StoreError::Invalid("this store was not opened for saving".into()));
        }
        let prepare = |package: &Package| {
            let reference = (!package.hide_reference).then(|| package.reference.clone());
            let label = Label { reference, summary: package.summary.clone(), salt: hex::encode(random::<16>()?) };
            let label = serde_json::to_string(&label).expect("a label holds only text");
            let sealed = package.seal(self.secret()?, &self.recipients)?;
            let saved = Saved {
                id: sealed.id,
                saved_at: sealed.saved_at,
                practice: package.practice,
                bytes: sealed.bytes.len() as i64,
                sha256: sha256(&sealed.bytes),
                label_sha256: sha256(label.as_bytes()),
                recipients: sealing::names(&self.recipients),
            };
            Ok((saved, label, sealed.bytes))
        };
        let prepared = packages.iter().map(prepare).collect::<Result<Vec<_>, StoreError>>()?;
        self.write(|log| {
            let mut contents =
                log.connection.prepare_cached("INSERT INTO packages (number, label, sealed) VALUES (?, ?, ?)")?;
            let mut ids = Vec::new();
            for (package, (saved, label, sealed)) in packages.iter().zip(prepared) {
                let mut row = saved.row(0, None);
                row.number = log.append(Event::Saved(saved))?;
                row.insert(log.connection)?;
                contents.execute((row.number, label, sealed))?;
                if !package.hide_reference && !package.reference.is_empty() {
                    search::add(log.connection, row.number, &package.reference)?;
                }
                ids.push(row.id);
            }
            Ok(ids)
        })
    }
}
