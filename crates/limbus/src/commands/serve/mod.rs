mod mosip;

use std::env;
use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use limbus_api::{Config, Server, Token, WebOrigin};
use limbus_delivery::{Access, Bucket, Courier};
use limbus_files::Existing;
use limbus_files::system::{HOW_TO_HIDE, is_private};
use limbus_station::{Operators, Practice, Profile, Settings, SourceNames, Sources, Station};

use crate::options::{ProfileOption, SourceOptions};
use crate::outcome::Outcome;
use crate::show;

const TOKEN_VARIABLE: &str = "LIMBUS_TOKEN";

#[derive(clap::Args)]
#[command(after_help = "Clients send `Authorization: Bearer TOKEN`. The token comes from --token-file, or else from \
the variable LIMBUS_TOKEN, or else from the file api-token in the user's data folder.")]
pub(crate) struct Args {
    /// A loopback address; port 0 takes a free one
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:8470", value_parser = address)]
    listen: SocketAddr,
    /// The file that holds the token; it is made if it is missing
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Let web pages from this origin call the API and the MOSIP device, as in http://localhost:3000
    #[arg(long, value_name = "ORIGIN")]
    allow_origin: Vec<WebOrigin>,
    /// Erase an enrollment once its client has been silent for this long
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..=3600))]
    client_timeout: u64,
    /// Serve the example kiosk page at /kiosk/
    #[arg(long)]
    kiosk: bool,
    /// The printer that clients may print sheets on
    #[arg(long, value_name = "NAME")]
    printer: Option<String>,
    /// Seal enrollments into this store [default: the station's store]
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    #[command(flatten)]
    profile: ProfileOption,
    #[command(flatten)]
    sources: SourceOptions,
    #[command(flatten)]
    mosip: mosip::Args,
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    text.replace("localhost:", "127.0.0.1:").parse().map_err(|_| "write it as 127.0.0.1:8470 or [::1]:8470")
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    let (settings, profile) = (Settings::load()?, args.profile.load()?);
    let server = Server::bind(args.listen)?;
    let names = args.sources.names(&settings);
    let sources = first_sources(&names)?;
    let store = settings.open_store(args.store.as_deref())?;
    if let Some(notice) = store.notice() {
        show::tell(notice);
    }

    let mut config = Config::new(token(args.token_file)?);
    (config.sources, config.language) = (names, settings.language());
    (config.allowed_origins, config.kiosk) = (args.allow_origin, args.kiosk);
    config.live_head = settings.live_head;
    config.client_timeout = Duration::from_secs(args.client_timeout);
    config.documents = settings.documents.iter().map(|name| Profile::load(name)).collect::<Result<_, _>>()?;
    (config.store, config.operators) = (Some(store.dir().to_owned()), Some(Operators::beside(&Settings::path())));
    (config.require_supervisor, config.printer) = (settings.require_supervisor, args.printer);
    config.reference_pattern.clone_from(&settings.reference_pattern);
    config.courier = settings.send_to.as_ref().map(|destination| {
        Courier::start(store.dir(), Access::from_env().and_then(|access| Bucket::new(destination, &access)), || {})
    });
    let station = Arc::new(Station::new(profile, sources, Some(store)));
    station.hide_references(settings.hide_references);
    let device = args.mosip.start(&station, &mut config)?;

    if args.kiosk {
        show::tell(format_args!(
            "The example page is http://{}/kiosk/#TOKEN, with the token after the #.",
            server.address()
        ));
    }
    // A supervisor that has closed standard output still wants the server.
    _ = writeln!(io::stdout(), "Listening on http://{}", server.address());
    if let Some(device) = &device {
        _ = writeln!(io::stdout(), "MOSIP device on http://{}", device.address());
    }
    server.run_shared(station, config)?;
    Ok(Outcome::Accepted)
}

/// A mistyped file stops the server now. A missing camera does not, since it may be plugged in later.
fn first_sources(names: &SourceNames) -> anyhow::Result<Sources> {
    let names = names.clone().or_connected();
    if names.is_empty() {
        show::tell(r#"No camera is connected. An enrollment with {"practice": true} needs none."#);
    }
    match Sources::open(&names, Practice::Live) {
        Err(limbus_station::Error::Source(cause)) => {
            show::tell(format_args!("{cause}\nEach enrollment will try again."));
            Ok(Sources::new())
        }
        sources => Ok(sources?),
    }
}

fn token(file: Option<PathBuf>) -> anyhow::Result<Token> {
    if let (None, Some(text)) = (&file, env::var_os(TOKEN_VARIABLE)) {
        return text.to_string_lossy().parse().context(TOKEN_VARIABLE);
    }
    let path = file.unwrap_or_else(|| limbus_files::data_dir().join("api-token"));
    let token = read_or_make(&path)?;
    show::tell(format_args!("The token is in {}", show::path(&path)));
    if is_private(&path).is_ok_and(|private| !private) {
        show::tell(format_args!("Other users can read that file, and so reach the cameras. {HOW_TO_HIDE}"));
    }
    Ok(token)
}

fn read_or_make(path: &Path) -> anyhow::Result<Token> {
    match limbus_files::read_text(path) {
        Err(error) if error.is_not_found() => {
            let token = Token::generate()?;
            limbus_files::write_atomic(path, format!("{}\n", token.expose()).as_bytes(), Existing::Refuse)?;
            Ok(token)
        }
        text => text?.parse().with_context(|| show::path(path)),
    }
}
