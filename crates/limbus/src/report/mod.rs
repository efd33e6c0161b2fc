//! The CSV and HTML reports of a batch.

use std::path::{Path, PathBuf};

use image::DynamicImage;
use limbus_files::Existing;
use limbus_quality::Assessment;

#[derive(clap::Args)]
pub(crate) struct ReportOptions {
    /// Write a row for each file, with every check
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a self-contained page with thumbnails
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// One file's line in the reports.
pub(crate) struct Row<'a> {
    pub(crate) file: &'a Path,
    /// The checks, or why the file could not be judged.
    pub(crate) result: Result<&'a Assessment, &'a str>,
    pub(crate) thumbnail: Option<&'a [u8]>,
}

pub(crate) struct Reports {}

impl ReportOptions {
    /// Fails before the batch begins if a report could not be written.
    pub(crate) fn create(&self, _modality: &str, _profile: &str, _existing: Existing) -> anyhow::Result<Reports> {
        anyhow::ensure!(self.csv.is_none() && self.html.is_none(), "reports are not built yet");
        Ok(Reports {})
    }

    /// Runs on the batch's workers. `None` if no report shows pictures.
    pub(crate) fn thumbnail(&self, _picture: &DynamicImage) -> Option<Vec<u8>> {
        None
    }
}

impl Reports {
    pub(crate) fn add(&mut self, _row: &Row<'_>) -> anyhow::Result<()> {
        Ok(())
    }

    pub(crate) fn finish(self) -> anyhow::Result<()> {
        Ok(())
    }
}
