//! The station's window: a desk for clerks, and a kiosk for the public.
//!
//! It holds no capture logic. It calls a [`Station`] and draws its snapshots, and leaves all slow work to other threads.

mod chooser;
mod delivery;
mod desk;
mod equipment;
mod key_backup;
mod kiosk;
mod live;
mod look;
mod native;
mod pages;
mod pictures;
mod print_dialog;
mod printing;
mod staff;
mod system;
mod takeover;
mod task;
#[cfg(test)]
mod tests;
mod widgets;
mod window;

use std::path::PathBuf;

use limbus_imaging::OriginKind;
use limbus_print::{PhotoSize, PrintSize};
use limbus_station::{Profile, Settings, Snapshot, Station, Step};

pub use crate::native::{Error, run};

/// How the window starts.
#[non_exhaustive]
pub struct Options {
    pub settings: Settings,
    pub profile: Profile,
    /// The profiles that a person may choose among, one for each document that the office offers.
    pub documents: Vec<Profile>,
    /// Full screen and for the public, in place of the clerk's desk.
    pub kiosk: bool,
    /// The printer for print sheets. A kiosk offers them only with one; a desk falls back on the default printer.
    pub printer: Option<String>,
    /// The size that a kiosk prints, and that a desk offers first, where the profile names no document.
    pub photo_size: PhotoSize,
    /// Any size, in its place.
    pub print_size: Option<PrintSize>,
    /// Where the clerk's choices of cameras, profile and language are remembered. The list of operators lies beside it.
    pub settings_file: Option<PathBuf>,
    /// The office's own, for the kiosk.
    pub logo: Option<image::DynamicImage>,
}

impl Options {
    /// A desk that remembers nothing.
    pub fn new(settings: Settings, profile: Profile) -> Self {
        Self {
            settings,
            profile,
            documents: Vec::new(),
            kiosk: false,
            printer: None,
            photo_size: PhotoSize::Mm35x45,
            print_size: None,
            settings_file: None,
            logo: None,
        }
    }
}

/// What a screen draws from, and acts on.
struct Scene<'a> {
    station: &'a Station,
    snapshot: &'a Snapshot,
    pictures: &'a mut pictures::Pictures,
    equipment: &'a mut equipment::Equipment,
    staff: &'a mut staff::Staff,
}

impl Scene<'_> {
    fn has_source(&self, step: Step) -> bool {
        self.snapshot.sources.iter().any(|(served, _)| *served == step)
    }

    /// The profile's steps that an enrollment would go through.
    fn served_steps(&self) -> Vec<Step> {
        self.snapshot.profile.steps.iter().copied().filter(|step| self.has_source(*step)).collect()
    }

    fn is_practice(&self) -> bool {
        self.snapshot.sources.iter().any(|(_, origin)| origin.kind == OriginKind::Practice)
    }
}
