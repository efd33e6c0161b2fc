//! The CSV and HTML reports of a batch.

mod csv;
mod draft;
mod html;

use std::path::{self, Path, PathBuf};

use image::DynamicImage;
use limbus_files::Existing;
use limbus_quality::Assessment;

use self::csv::Csv;
use self::html::Html;

#[derive(clap::Args)]
pub(crate) struct ReportOptions {
    /// Write a row for each file, with every check
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a self-contained page with a summary and thumbnails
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

impl Row<'_> {
    fn verdict(&self) -> &'static str {
        match self.result {
            Ok(assessment) if assessment.accepted() => "accept",
            Ok(_) => "reject",
            Err(_) => "error",
        }
    }
}

pub(crate) struct Reports {
    csv: Option<Csv>,
    html: Option<Html>,
}

impl ReportOptions {
    /// Fails before the batch begins if a report could not be written.
    pub(crate) fn create(&self, modality: &str, profile: &str, existing: Existing) -> anyhow::Result<Reports> {
        if let (Some(csv), Some(html)) = (&self.csv, &self.html) {
            anyhow::ensure!(path::absolute(csv)? != path::absolute(html)?, "--csv and --html name the same file");
        }
        Ok(Reports {
            csv: self.csv.as_ref().map(|path| Csv::create(path, existing)).transpose()?,
            html: self.html.as_ref().map(|path| Html::create(path, existing, modality, profile)).transpose()?,
        })
    }

    /// Runs on the batch's workers. `None` if no report shows pictures.
    pub(crate) fn thumbnail(&self, picture: &DynamicImage) -> Option<Vec<u8>> {
        self.html.as_ref().and_then(|_| html::thumbnail(picture))
    }
}

impl Reports {
    pub(crate) fn add(&mut self, row: &Row<'_>) -> anyhow::Result<()> {
        self.csv.iter_mut().try_for_each(|csv| csv.add(row))?;
        self.html.iter_mut().try_for_each(|html| html.add(row))
    }

    pub(crate) fn finish(self) -> anyhow::Result<()> {
        // One report's failure does not cost the other.
        let csv = self.csv.map_or(Ok(()), Csv::finish);
        csv.and(self.html.map_or(Ok(()), Html::finish))
    }
}
