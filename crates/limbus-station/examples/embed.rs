//! One practice enrollment, driven from Rust and sealed into a store.
//!
//!     cargo run --release -p limbus-station --example embed -- STORE_DIR

use std::error::Error;
use std::path::PathBuf;
use std::time::Duration;

use limbus_station::{Phase, Practice, Profile, SourceNames, Sources, Station, Subject};
use limbus_store::Store;
use limbus_text::Language;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name a folder for the store")?);
    // A real station passes the office's public keys here.
    let store = Store::open(&folder, &[])?;
    if let Some(notice) = store.notice() {
        eprintln!("{notice}");
    }
    // `SourceNames::default().or_connected()` takes the cameras instead.
    let sources = Sources::open(&SourceNames::practice(), Practice::Live)?;
    let station = Station::new(Profile::load("iso")?, sources, Some(store));

    station.begin("A-1024", Subject::default())?;
    let (mut version, mut told) = (0, None);
    loop {
        let now = station.wait(version, Duration::from_secs(1));
        version = now.version;
        if let Some(error) = now.error {
            return Err(error.into());
        }
        if let Some(finished) = now.finished {
            println!("Saved as {}", finished.id.as_deref().unwrap_or_default());
            return Ok(());
        }
        match (now.phase, now.guidance) {
            (Phase::Capturing(step), Some(advice)) if told.replace((step, advice)) != Some((step, advice)) => {
                println!("{step}: {}", advice.text(Language::English));
            }
            (Phase::Stuck(step), _) => return Err(format!("no acceptable picture of the {step}").into()),
            (Phase::Review, _) => station.confirm()?,
            _ => {}
        }
    }
}
