//! Lists the profiles in `config/documents`, so that a new document is one new file.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../../config/documents");
    println!("cargo::rerun-if-changed=../../config/documents");
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let file = entry?.path();
        if let Some(name) = file.file_name().and_then(|name| name.to_str()?.strip_suffix(".toml")) {
            entries.push(format!("({name:?}, {:?})", fs::read_to_string(&file)?));
        }
    }
    entries.sort();
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("documents.rs"), format!("&[{}]", entries.join(", ")))?)
}
