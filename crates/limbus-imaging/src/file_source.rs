//! A picture file or a folder of frames, as a source.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use std::{fs, io};

use crate::{Delivery, Origin, OriginKind, Pace, ReadError, Source, Trouble, TroubleKind, is_picture, read_picture};

pub struct FileSource {
    files: Vec<PathBuf>,
    next: usize,
    pace: Pace,
    origin: Arc<Origin>,
}

impl FileSource {
    /// Opens one picture, or the pictures of a folder in name order.
    pub fn open(path: &Path) -> Result<Self, ReadError> {
        let failed = |error: io::Error| ReadError { path: path.to_owned(), cause: error.into() };
        let (files, pace) = if fs::metadata(path).map_err(failed)?.is_dir() {
            let mut files = files_in(path).map_err(failed)?;
            files.retain(|file| file.is_file() && is_picture(file));
            (files, Pace::Recorded)
        } else {
            (vec![path.to_owned()], Pace::Still)
        };
        if files.is_empty() {
            return Err(failed(io::Error::other("the folder holds no pictures")));
        }
        // File names often hold the applicant's name, and the origin goes into reports.
        let name = if pace == Pace::Still { "picture file" } else { "folder of frames" };
        Ok(Self { files, next: 0, pace, origin: Arc::new(Origin::new(OriginKind::File, name)) })
    }
}

impl Source for FileSource {
    fn origin(&self) -> Arc<Origin> {
        Arc::clone(&self.origin)
    }

    fn pace(&self) -> Pace {
        self.pace
    }

    fn start(&mut self) {
        self.next = 0;
    }

    fn stop(&mut self) {}

    fn next(&mut self, _wait: Duration) -> Delivery {
        let Some(file) = self.files.get(self.next) else { return Delivery::End };
        self.next += 1;
        match read_picture(file) {
            Ok(frame) => {
                // A folder of frames stands for a person before a camera.
                let file_bytes = frame.origin.file_bytes.filter(|_| self.pace == Pace::Still);
                let (file, photographed) = (Some(file.clone()), frame.origin.photographed);
                let origin = Origin { file_bytes, file, photographed, ..Origin::clone(&self.origin) };
                Delivery::Frame(frame.with_origin(Arc::new(origin)))
            }
            Err(error) => Delivery::Trouble(Trouble::new(TroubleKind::Unreadable, error.to_string())),
        }
    }
}

/// A folder's entries in name order, with `9` before `10`. Hidden entries are left out.
pub fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut names = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    names.sort_by(|a, b| compare_names(a.as_encoded_bytes(), b.as_encoded_bytes()).then_with(|| a.cmp(b)));
    Ok(names.into_iter().map(|name| folder.join(name)).collect())
}

fn compare_names(a: &[u8], b: &[u8]) -> Ordering {
    fn parts(name: &[u8]) -> impl Iterator<Item = (u8, usize, &[u8])> {
        name.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|part| {
            let digits = &part[part.iter().take_while(|&&digit| digit == b'0').count()..];
            (if part[0].is_ascii_digit() { b'0' } else { part[0] }, digits.len(), digits)
        })
    }
    parts(a).cmp(parts(b))
}

#[cfg(test)]
mod tests {
    use image::GrayImage;

    use super::*;

    #[test]
    fn a_folder_plays_in_name_order_past_stray_and_broken_files() {
        let folder = tempfile::tempdir().unwrap();
        for width in [10, 2, 9] {
            GrayImage::new(width, 1).save(folder.path().join(format!("frame{width}.png"))).unwrap();
        }
        for name in ["notes.txt", "._frame2.png", "frame3.png"] {
            fs::write(folder.path().join(name), "text").unwrap();
        }
        let mut source = FileSource::open(folder.path()).unwrap();
        let widths: Vec<_> = std::iter::from_fn(|| match source.next(Duration::ZERO) {
            Delivery::Frame(frame) => Some(Some(frame.width())),
            Delivery::Trouble(_) => Some(None),
            _ => None,
        })
        .collect();
        assert_eq!(widths, [Some(2), None, Some(9), Some(10)]);
    }
}
