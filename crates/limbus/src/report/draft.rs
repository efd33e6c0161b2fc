//! A report whose head is known only at the end. Its rows wait on disk, so that memory does not grow with the batch.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::path::Path;

use anyhow::Context;
use limbus_files::{AtomicFile, Existing};

use crate::show;

pub(super) struct Draft {
    path: Box<Path>,
    existing: Existing,
    rows: BufWriter<File>,
}

impl Draft {
    pub(super) fn create(path: &Path, existing: Existing) -> anyhow::Result<Self> {
        // Only a trial, so that an interrupted batch leaves nothing behind.
        drop(AtomicFile::create(path, existing)?);
        // The rows have no name, and stay on the disk that the user chose for these pictures.
        let rows = tempfile::tempfile_in(path.with_file_name(".")).with_context(|| show::path(path))?;
        Ok(Self { path: path.into(), existing, rows: BufWriter::new(rows) })
    }

    pub(super) fn add(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
        write(&mut self.rows).with_context(|| show::path(&self.path))
    }

    /// `assemble` gets the rows, and writes the whole report.
    pub(super) fn finish(
        mut self,
        assemble: impl FnOnce(&mut dyn BufRead, &mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        let mut report = AtomicFile::create(&self.path, self.existing)?;
        let written = self.rows.rewind().and_then(|()| assemble(&mut BufReader::new(self.rows.get_ref()), &mut report));
        written.with_context(|| show::path(&self.path))?;
        Ok(report.commit()?)
    }
}
