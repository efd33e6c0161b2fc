//! The cameras, the profile and the settings behind the station, kept current from other threads.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::{Duration, Instant};

use egui::Context;
use limbus_camera::{Camera, Hotplug, names_camera};
use limbus_print::PrintSize;
use limbus_station::{Phase, Practice, Profile, Settings, SourceNames, Sources, Station, Step};
use limbus_text::Language;

use crate::Options;
use crate::delivery::Delivery;
use crate::look::Look;
use crate::task::Task;

/// What a new camera's driver needs before the camera can be opened.
const DRIVER_TIME: Duration = Duration::from_millis(800);
const RETRY_TIME: Duration = Duration::from_secs(10);

pub(crate) struct Equipment {
    pub(crate) settings: Settings,
    pub(crate) delivery: Delivery,
    pub(crate) printer: Option<String>,
    pub(crate) photo_size: PrintSize,
    pub(crate) cameras: Vec<Camera>,
    pub(crate) profiles: Vec<String>,
    /// The station's own profile, and those of the documents that the office offers beside it.
    pub(crate) usual: Profile,
    pub(crate) documents: Vec<Profile>,
    /// What the steps were last given, with an automatic choice spelled out.
    pub(crate) names: SourceNames,
    /// Why the last profile could not be used, or the last choice not be remembered.
    pub(crate) choice_fault: Option<String>,
    settings_file: Option<PathBuf>,
    /// The sources to go back to after practice.
    remembered: SourceNames,
    source_faults: Vec<String>,
    plugged: Arc<AtomicBool>,
    /// Cameras came or went, and the sources are to be opened anew once no enrollment depends on them.
    outdated: bool,
    looked_at: Option<Instant>,
    scanning: Task<(Vec<Camera>, Vec<String>)>,
    opening: Task<Opened>,
    loading_profile: Task<(String, Profile)>,
    remembering: Task<()>,
}

struct Opened {
    names: SourceNames,
    sources: Sources,
    faults: Vec<String>,
}

impl Equipment {
    pub(crate) fn new(ctx: &Context, options: &Options) -> Self {
        let mut equipment = Self {
            settings: options.settings.clone(),
            delivery: Delivery::default(),
            printer: options.printer.clone(),
            photo_size: options.print_size.unwrap_or(PrintSize::Usual(options.photo_size)),
            cameras: Vec::new(),
            profiles: Vec::new(),
            usual: options.profile.clone(),
            documents: options.documents.clone(),
            names: SourceNames::default(),
            choice_fault: None,
            settings_file: options.settings_file.clone(),
            remembered: options.settings.sources.clone(),
            source_faults: Vec::new(),
            plugged: Arc::default(),
            outdated: false,
            looked_at: None,
            scanning: Task::default(),
            opening: Task::default(),
            loading_profile: Task::default(),
            remembering: Task::default(),
        };
        let (plugged, for_watch) = (Arc::downgrade(&equipment.plugged), ctx.clone());
        thread::spawn(move || watch_usb(&plugged, &for_watch));
        equipment.scan(ctx);
        equipment.open_sources(ctx);
        equipment
    }

    pub(crate) fn store_folder(&self) -> PathBuf {
        self.settings.store_dir(None)
    }

    pub(crate) fn is_looking(&self) -> bool {
        self.opening.is_running()
    }

    pub(crate) fn has_looked(&self) -> bool {
        self.looked_at.is_some()
    }

    /// Keeps trying where nobody is there to ask for it: a camera's permissions can come later than the camera.
    pub(crate) fn keep_looking(&mut self, ctx: &Context) {
        if !self.is_looking() && self.looked_at.is_some_and(|at| at.elapsed() >= RETRY_TIME) {
            self.open_sources(ctx);
        }
        ctx.request_repaint_after(RETRY_TIME);
    }

    /// Why sources that were asked for are not there.
    pub(crate) fn faults(&self) -> impl Iterator<Item = &str> {
        self.source_faults.iter().map(String::as_str)
    }

    /// Hands the station what the other threads have made ready.
    pub(crate) fn update(&mut self, ctx: &Context, station: &Station) {
        if self.plugged.swap(false, Ordering::Relaxed) {
            self.look_again(ctx);
        }
        if self.outdated && matches!(station.snapshot().phase, Phase::Idle | Phase::Done) {
            self.open_sources(ctx);
        }
        if let Some(Ok(found)) = self.scanning.finished() {
            (self.cameras, self.profiles) = found;
        }
        match self.opening.finished().inspect(|_| self.looked_at = Some(Instant::now())) {
            Some(Ok(opened)) => {
                station.set_sources(opened.sources);
                (self.names, self.source_faults) = (opened.names, opened.faults);
            }
            Some(Err(fault)) => self.source_faults = vec![fault],
            None => {}
        }
        match self.loading_profile.finished() {
            Some(Ok((name, profile))) => match station.set_profile(profile.clone()) {
                Ok(()) => {
                    self.usual = profile;
                    self.remember(ctx, move |settings| settings.profile.clone_from(&name));
                }
                Err(refusal) => self.choice_fault = Some(refusal.text(ctx.language())),
            },
            Some(Err(fault)) => self.choice_fault = Some(fault),
            None => {}
        }
        if let Some(Err(fault)) = self.remembering.finished() {
            self.choice_fault = Some(fault);
        }
    }

    pub(crate) fn look_again(&mut self, ctx: &Context) {
        self.scan(ctx);
        self.outdated = true;
        ctx.request_repaint();
    }

    /// Practice lasts until it is left or the window is closed. It is never remembered.
    pub(crate) fn start_practice(&mut self, ctx: &Context) {
        self.settings.sources = SourceNames::practice();
        self.open_sources(ctx);
    }

    /// Goes back to the remembered cameras, or else to those that are connected.
    pub(crate) fn leave_practice(&mut self, ctx: &Context) {
        self.settings.sources = without_practice(&self.remembered);
        self.open_sources(ctx);
    }

    pub(crate) fn choose_source(&mut self, ctx: &Context, step: Step, name: Option<String>) {
        let mut names = SourceNames::default();
        for &each in Step::ALL {
            *name_of(&mut names, each) =
                if each == step { name.clone() } else { self.names.of(each).map(str::to_owned) };
        }
        self.choose_sources(ctx, names);
    }

    /// With no names, the connected cameras that fit best are taken.
    pub(crate) fn choose_sources(&mut self, ctx: &Context, names: SourceNames) {
        (self.settings.sources, self.names) = (names.clone(), names.clone());
        self.open_sources(ctx);
        if Step::ALL.iter().filter_map(|step| names.of(*step)).all(names_camera) {
            self.remembered = names.clone();
            self.remember(ctx, move |settings| settings.sources.clone_from(&names));
        }
    }

    pub(crate) fn choose_profile(&mut self, ctx: &Context, name: String) {
        self.loading_profile = Task::start(ctx, move || Ok((name.clone(), Profile::load(&name)?)));
    }

    pub(crate) fn choose_language(&mut self, ctx: &Context, language: Language) {
        ctx.set_language(language);
        self.remember(ctx, move |settings| settings.language = Some(language));
    }

    fn scan(&mut self, ctx: &Context) {
        self.scanning = Task::start(ctx, || Ok((limbus_camera::discover(), Profile::names())));
    }

    fn open_sources(&mut self, ctx: &Context) {
        let names = self.settings.sources.clone();
        self.outdated = false;
        self.opening = Task::start(ctx, move || open(names.or_connected()).map_err(Into::into));
    }

    /// Changes the file as it is on the disk, so that this run's flags do not get into it.
    fn remember(&mut self, ctx: &Context, change: impl FnOnce(&mut Settings) + Send + 'static) {
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        self.choice_fault = None;
        let Some(file) = self.settings_file.clone() else { return };
        self.remembering = Task::start(ctx, move || {
            let _turn = ONE_AT_A_TIME.lock();
            let mut settings = if file.exists() { Settings::read(&file)? } else { Settings::default() };
            change(&mut settings);
            Ok(settings.remember_choices(&file)?)
        });
    }
}

pub(crate) fn name_of(names: &mut SourceNames, step: Step) -> &mut Option<String> {
    match step {
        Step::Face => &mut names.face,
        Step::RightEye => &mut names.iris_right,
        _ => &mut names.iris_left,
    }
}

/// The names of the steps that `keep` says yes to.
fn only(names: &SourceNames, mut keep: impl FnMut(Step, &str) -> bool) -> SourceNames {
    let mut kept = SourceNames::default();
    for &step in Step::ALL {
        *name_of(&mut kept, step) = names.of(step).filter(|name| keep(step, name)).map(str::to_owned);
    }
    kept
}

fn without_practice(names: &SourceNames) -> SourceNames {
    only(names, |_, name| name != SourceNames::PRACTICE)
}

/// One source that cannot be opened does not take the others with it.
fn open(names: SourceNames) -> Result<Opened, limbus_station::Error> {
    let mut faults = Vec::new();
    let sources = Sources::open(&names, Practice::Live).or_else(|_| {
        let working = only(&names, |step, _| {
            let alone = Sources::open(&only(&names, |other, _| other == step), Practice::Live);
            alone.map_err(|fault| faults.push(fault.to_string())).is_ok()
        });
        Sources::open(&working, Practice::Live)
    })?;
    faults.dedup();
    Ok(Opened { names, sources, faults })
}

/// Ends when the window has gone.
fn watch_usb(plugged: &Weak<AtomicBool>, ctx: &Context) {
    let mut hotplug = Hotplug::watch();
    while plugged.strong_count() > 0 {
        if hotplug.wait(Duration::from_secs(2)) {
            thread::sleep(DRIVER_TIME);
            plugged.upgrade().inspect(|plugged| plugged.store(true, Ordering::Relaxed));
            ctx.request_repaint_of(egui::ViewportId::ROOT);
        }
    }
}
