//! `limbus` with no command: the station's window.

use std::path::PathBuf;

use limbus_print::PrintSize;
use limbus_station::{Settings, SourceNames};
use limbus_text::Language;

use crate::options::SourceOptions;
use crate::outcome::Outcome;

const WITHOUT_A_WINDOW: &str = "To enroll without a window, use `limbus enroll`; for a first try:\n  \
                                limbus enroll --face practice --iris practice --out enrollment";

#[derive(clap::Args)]
#[command(next_help_heading = "Window")]
pub(crate) struct Args {
    /// Run full screen for the public, with no overrides or settings
    #[arg(long)]
    kiosk: bool,
    /// A built-in profile, or a profile file
    #[arg(long, value_name = "NAME|FILE")]
    profile: Option<String>,
    #[command(flatten)]
    sources: SourceOptions,
    /// Use rendered frames for every step that is given no source
    #[arg(long)]
    practice: bool,
    /// The window's language: en or ru, and for a kiosk also fr, es, ar or one that the office has added
    #[arg(long, value_name = "TAG", value_parser = language)]
    language: Option<Language>,
    /// The store that enrollments are saved in
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    /// The printer for print sheets; with it, a kiosk offers them too
    #[arg(long, value_name = "NAME")]
    printer: Option<String>,
    /// The size of printed photos, where the profile names no document
    #[arg(long, value_name = "SIZE", default_value = "35x45mm")]
    photo_size: PrintSize,
}

fn language(tag: &str) -> Result<Language, String> {
    // The office's own languages come with the settings, whose faults are told later.
    _ = Settings::load();
    Language::from_tag(tag).ok_or_else(|| {
        format!("the languages are {}", Language::offered().map(Language::tag).collect::<Vec<_>>().join(", "))
    })
}

impl Args {
    fn lay_over(&self, mut settings: Settings) -> Settings {
        settings.sources =
            if self.practice { self.sources.over(SourceNames::practice()) } else { self.sources.names(&settings) };
        settings.profile = self.profile.clone().unwrap_or(settings.profile);
        settings.language = self.language.or(settings.language);
        settings.store = self.store.clone().or(settings.store);
        settings
    }
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    open(args.lay_over(Settings::load()?), args)
}

#[cfg(feature = "window")]
fn open(settings: Settings, args: Args) -> anyhow::Result<Outcome> {
    let profile = limbus_station::Profile::load(&settings.profile)?;
    let documents =
        settings.documents.iter().map(|name| limbus_station::Profile::load(name)).collect::<Result<_, _>>()?;
    let mut options = limbus_ui::Options::new(settings, profile);
    options.documents = documents;
    (options.kiosk, options.printer, options.settings_file) = (args.kiosk, args.printer, Some(Settings::path()));
    options.print_size = Some(args.photo_size);
    let logo = Settings::path().with_file_name("logo.png");
    options.logo = logo.exists().then(|| read_logo(&logo)).transpose()?;
    limbus_ui::run(options).map_err(|error| anyhow::anyhow!("{error}. {WITHOUT_A_WINDOW}"))?;
    Ok(Outcome::Accepted)
}

/// Not read as a photo, which would lose its transparency.
#[cfg(feature = "window")]
fn read_logo(path: &std::path::Path) -> anyhow::Result<image::DynamicImage> {
    const LONGEST_SIDE: u32 = 600;
    let logo = image::open(path).map_err(|error| anyhow::anyhow!("{}: {error}", path.display()))?;
    Ok(logo.thumbnail(LONGEST_SIDE, LONGEST_SIDE))
}

#[cfg(not(feature = "window"))]
fn open(_: Settings, _: Args) -> anyhow::Result<Outcome> {
    anyhow::bail!("this build has no window, so it can use no display. {WITHOUT_A_WINDOW}")
}
