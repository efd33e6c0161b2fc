//! Getting back to one enrollment.

use rusqlite::Connection;

use crate::{Identity, Store, StoreError, Unsealed, database, search, unseal};

impl Store {
    /// How many enrollments have just this reference, in any letter case. Hidden references are not counted.
    pub fn uses_of(&self, reference: &str) -> Result<usize, StoreError> {
        let folded = search::fold(reference.trim());
        if folded.is_empty() {
            return Ok(0);
        }
        let is_same = |text: &str| text.trim() == folded;
        self.rescuing(|| self.read(|connection| Ok(search::matching(connection, &folded, is_same)?.len())))
    }

    /// Opens a stored package in memory, and checks that this station signed it.
    pub fn unseal(&self, id: &str, identity: &Identity) -> Result<Unsealed, StoreError> {
        let find = |connection: &Connection| {
            let numbers = database::numbers_by_id(connection, |known| known == id)?;
            Ok(numbers.first().map(|&number| database::contents(connection, number)).transpose()?.flatten())
        };
        let (_, sealed) = self
            .rescuing(|| self.read(find))?
            .ok_or_else(|| StoreError::Invalid(format!("{} holds no enrollment {id:?}", self.dir().display())))?;
        let unsealed = unseal(&sealed, identity, &self.key)?;
        if unsealed.id != id {
            return Err(StoreError::BadPackage("another enrollment's package is stored in this one's place".into()));
        }
        Ok(unsealed)
    }
}

#[cfg(test)]
mod tests {
    use jiff::tz::{Offset, TimeZone};
    use serde_json::json;

    use super::*;
    use crate::Package;

    #[test]
    fn an_enrollment_is_found_by_its_reference_and_its_day_and_opens_with_its_key() {
        let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let [store, other] = folders.each_ref().map(|folder| Store::open(folder.path(), &[]).unwrap());
        let mut package = Package::new("A-1024").with_file("report.json", b"{}".to_vec());
        package.summary = json!({ "verdict": "accept" });
        let id = store.save(&package).unwrap();
        store.save(&Package::new("A-10245")).unwrap();
        assert_eq!(["a-1024 ", "A-102", ""].map(|text| store.uses_of(text).unwrap()), [1, 0, 0]);

        let entry = store.find(&id, None, 1).unwrap().remove(0);
        assert_eq!(entry.summary, package.summary);
        let [east, west] = [13, -12].map(|hours| TimeZone::fixed(Offset::constant(hours)));
        let day = entry.saved_at.to_zoned_datetime(east.clone()).date().to_string();
        let is_found = |zone| store.find_in_zone(&day, zone, None, 9).unwrap().iter().any(|found| found.id == id);
        assert!(is_found(&east) && !is_found(&west));

        let open = |keeper: &Store| store.unseal(&id, &Identity::read(&keeper.local_key().unwrap()).unwrap());
        assert_eq!(open(&store).unwrap().package.files, package.files);
        assert!(open(&other).is_err() && store.verify(None, |_| {}).unwrap().problems.is_empty());
    }
}
