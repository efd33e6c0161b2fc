//! Work on many files: on every core, with results in argument order and memory that does not grow.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::sync_channel;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use indicatif::{ProgressBar, ProgressStyle};
use limbus_imaging::codec;

/// How many results a worker may finish ahead of the one being shown.
const LEAD_PER_WORKER: usize = 16;
/// A picture over either size is decoded only when no other such is.
const LARGE_PIXELS: u64 = 50_000_000;
const LARGE_BYTES: u64 = 8 << 20;
/// Holds a JPEG's headers, with a camera's preview among them.
const HEADER_BYTES: u64 = 1 << 20;

/// Runs `work` on each file and hands the results to `emit` in order. Stops at the first error of `emit`.
///
/// Folders are walked in name order, keeping the files that `wanted` picks. A folder that cannot be read or holds no
/// wanted file is not passed over in silence: `work` gets it with the cause. Each worker has a state from `prepare`.
pub(crate) fn run<S, T: Send>(
    paths: &[PathBuf],
    wanted: fn(&Path) -> bool,
    prepare: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &Path, io::Result<()>) -> T + Sync,
    mut emit: impl FnMut(T) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let progress = progress_bar(|| walk(paths, wanted).count());
    let single = matches!(paths, [path] if !path.is_dir());
    let workers = if single { 1 } else { thread::available_parallelism().map_or(1, usize::from) };
    let (order, results) = sync_channel(workers * LEAD_PER_WORKER);
    let queue = Mutex::new((walk(paths, wanted), Some(order)));
    let take = || {
        let (files, order) = &mut *queue.lock().ok()?;
        let (slot, result) = sync_channel(1);
        let job = files.next().filter(|_| order.as_ref().is_some_and(|order| order.send(result).is_ok()));
        if job.is_none() {
            *order = None;
        }
        Some((job?, slot))
    };
    let outcome = thread::scope(|scope| {
        for _ in 0..workers {
            scope.spawn(|| {
                let mut state = prepare();
                while let Some(((path, found), slot)) = take() {
                    // Nobody listens once `emit` has failed.
                    let _ = slot.send(work(&mut state, &path, found));
                }
            });
        }
        results.into_iter().try_for_each(|result| {
            let result = result.recv()?;
            progress.inc(1);
            progress.suspend(|| emit(result))
        })
    });
    progress.finish_and_clear();
    outcome
}

/// Lets the workers take turns at very large pictures, of which one fills 600 MB. Hold the result while it is in memory.
pub(crate) fn wait_for_room(picture: &Path) -> Option<MutexGuard<'static, ()>> {
    static ROOM: Mutex<()> = Mutex::new(());
    // Looking into a pipe would use up its first bytes.
    let length = picture.metadata().ok().filter(|found| found.is_file())?.len();
    let mut head = Vec::new();
    File::open(picture).ok()?.take(HEADER_BYTES).read_to_end(&mut head).ok()?;
    let pixels = codec::probe(&head).map(|probe| u64::from(probe.width) * u64::from(probe.height));
    let is_large = pixels.map_or(length > LARGE_BYTES, |pixels| pixels > LARGE_PIXELS);
    is_large.then(|| ROOM.lock().unwrap_or_else(PoisonError::into_inner))
}

fn progress_bar(count: impl FnOnce() -> usize) -> ProgressBar {
    match io::stderr().is_terminal().then(count) {
        Some(count @ 2..) => {
            let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left").expect("a valid template");
            ProgressBar::new(count as u64).with_style(style)
        }
        _ => ProgressBar::hidden(),
    }
}

type Found<'a> = Box<dyn Iterator<Item = (PathBuf, io::Result<()>)> + Send + 'a>;

fn walk(paths: &[PathBuf], wanted: fn(&Path) -> bool) -> Found<'_> {
    Box::new(paths.iter().flat_map(move |path| -> Found<'_> {
        if !path.is_dir() {
            return Box::new([(path.clone(), Ok(()))].into_iter());
        }
        let mut files = walk_folder(path.clone(), wanted).peekable();
        match files.peek() {
            Some(_) => Box::new(files),
            None => {
                Box::new([(path.clone(), Err(io::Error::other("the folder holds no file to work on")))].into_iter())
            }
        }
    }))
}

fn walk_folder(folder: PathBuf, wanted: fn(&Path) -> bool) -> Found<'static> {
    match limbus_imaging::files_in(&folder) {
        Err(error) => Box::new([(folder, Err(error))].into_iter()),
        Ok(entries) => Box::new(entries.into_iter().flat_map(move |entry| -> Found<'static> {
            // Links to folders are left alone: they can form a loop.
            if entry.is_dir() && !entry.is_symlink() {
                walk_folder(entry, wanted)
            } else {
                Box::new((entry.is_file() && wanted(&entry)).then_some((entry, Ok(()))).into_iter())
            }
        })),
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn results_keep_the_order_and_an_empty_folder_is_reported() {
        let root = tempfile::tempdir().unwrap();
        let [frames, empty] = ["frames", "empty"].map(|name| root.path().join(name));
        fs::create_dir_all(frames.join("sub")).unwrap();
        fs::create_dir(&empty).unwrap();
        let mut expected: Vec<_> = (0..100).map(|number| frames.join(format!("{number}.png"))).collect();
        expected.push(frames.join("sub/1.png"));
        expected.iter().chain([&frames.join("notes.txt")]).for_each(|file| fs::write(file, "").unwrap());

        let mut seen = Vec::new();
        let work = |(): &mut (), path: &Path, found: io::Result<()>| (path.to_owned(), found.is_ok());
        let keep = |result| {
            seen.push(result);
            Ok(())
        };
        run(&[frames.clone(), empty.clone()], limbus_imaging::is_picture, || (), work, keep).unwrap();
        assert_eq!(seen.pop(), Some((empty, false)));
        assert!(seen.into_iter().eq(expected.into_iter().map(|file| (file, true))));

        assert!(run(&[frames], |_| true, || (), work, |_| anyhow::bail!("closed pipe")).is_err());
    }
}
