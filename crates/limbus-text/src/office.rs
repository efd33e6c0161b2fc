//! An office's own text: a folder of Fluent files for each language, laid over what is built in.

use std::fs;
use std::path::{Path, PathBuf};

use fluent_bundle::FluentResource;
use unic_langid::LanguageIdentifier;

const MAX_FILE_BYTES: u64 = 1 << 20;

pub(crate) struct Folder {
    pub(crate) path: PathBuf,
    pub(crate) tag: String,
    /// Each one parses.
    pub(crate) catalogs: Vec<String>,
}

/// A missing `root` holds no language.
pub(crate) fn read(root: &Path) -> Result<Vec<Folder>, String> {
    if !root.exists() {
        return Ok(Vec::new());
    }
    entries(root)?.into_iter().filter(|path| path.is_dir()).map(folder).collect()
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let paths = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|error| format!("{}: {error}", folder.display()))?;
    paths.retain(|path| !path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b"."));
    paths.sort();
    Ok(paths)
}

fn folder(path: PathBuf) -> Result<Folder, String> {
    let tag = path.file_name().and_then(|name| name.to_str()?.parse::<LanguageIdentifier>().ok());
    let tag = tag.filter(|tag| tag.language.as_str().len() <= 3);
    let tag =
        tag.ok_or_else(|| format!("{}: name the folder by a language tag, such as de or pt-BR", path.display()))?;
    let is_catalog = |path: &PathBuf| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ftl"));
    let read = |path: PathBuf| catalog(&path).map_err(|cause| format!("{}: {cause}", path.display()));
    let catalogs = entries(&path)?.into_iter().filter(is_catalog).map(read).collect::<Result<_, _>>()?;
    Ok(Folder { path, tag: tag.to_string(), catalogs })
}

fn catalog(path: &Path) -> Result<String, String> {
    let found = fs::metadata(path).map_err(|error| error.to_string())?;
    if !found.is_file() || found.len() > MAX_FILE_BYTES {
        return Err(format!("this is not a file of at most {MAX_FILE_BYTES} bytes"));
    }
    let text = limbus_files::read_text(path).map_err(|error| error.to_string())?;
    let is_garbled = |line: &str| !line.starts_with('#') && line.contains(char::REPLACEMENT_CHARACTER);
    if let Some(index) = text.lines().position(is_garbled) {
        return Err(format!("line {}: this text is in a legacy encoding; save the file as UTF-8", index + 1));
    }
    match FluentResource::try_new(text.clone()) {
        Ok(_) => Ok(text),
        Err((_, errors)) => Err(errors.first().map_or_else(String::new, |error| {
            let line = 1 + text.bytes().take(error.pos.start).filter(|&byte| byte == b'\n').count();
            format!("line {line}: {error}")
        })),
    }
}
