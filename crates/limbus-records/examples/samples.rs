//! Writes a record of every format, codec and type into a folder: seeds for fuzzing, and test input for other readers.

#[path = "../tests/records/samples.rs"]
mod samples;

fn main() -> std::io::Result<()> {
    let folder = std::path::PathBuf::from(std::env::args_os().nth(1).ok_or(std::io::Error::other("give a folder"))?);
    std::fs::create_dir_all(&folder)?;
    samples::all().into_iter().try_for_each(|(name, bytes)| std::fs::write(folder.join(name), bytes))
}
