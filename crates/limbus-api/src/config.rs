use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use limbus_delivery::Courier;
use limbus_station::{Operators, Profile, ReferencePattern, SourceNames};
use limbus_text::Language;

use crate::origin::WebOrigin;
use crate::token::Token;

#[non_exhaustive]
pub struct Config {
    pub token: Token,
    /// Opened anew for each enrollment. With none named, the connected cameras serve.
    pub sources: SourceNames,
    /// Of guidance, unless a client asks for another.
    pub language: Language,
    /// An enrollment is erased once its client has made no request and held no stream open for this long.
    pub client_timeout: Duration,
    /// Web pages that may call the API, besides the server's own.
    pub allowed_origins: Vec<WebOrigin>,
    /// Serves the example page at `/kiosk/`.
    pub kiosk: bool,
    /// Whether a turn of the head is asked for, unless a client says. With `None`, only if the kiosk's page is served.
    pub live_head: Option<bool>,
    /// Its status is part of `/v1/status`.
    pub courier: Option<Courier>,
    /// Tells whether another driver has the cameras. No enrollment begins meanwhile.
    pub cameras_taken: Arc<dyn Fn() -> bool + Send + Sync>,
    /// Profiles that a client may name, besides the built-in ones and those in the user's folder.
    pub documents: Vec<Profile>,
    /// The station's store, for finding enrollments.
    pub store: Option<PathBuf>,
    pub operators: Option<Operators>,
    /// Whether an override needs a supervisor's PIN.
    pub require_supervisor: bool,
    pub reference_pattern: Option<ReferencePattern>,
    /// The printer's name. Without one, nothing is printed.
    pub printer: Option<String>,
}

// Callers rely on these, which the callback and the courier would take away. What those share is `Sync`.
impl UnwindSafe for Config {}
impl RefUnwindSafe for Config {}

impl Config {
    pub fn new(token: Token) -> Self {
        Self {
            token,
            sources: SourceNames::default(),
            language: Language::default(),
            client_timeout: Duration::from_secs(30),
            allowed_origins: Vec::new(),
            kiosk: false,
            live_head: None,
            courier: None,
            cameras_taken: Arc::new(|| false),
            documents: Vec::new(),
            store: None,
            operators: None,
            require_supervisor: false,
            reference_pattern: None,
            printer: None,
        }
    }
}
