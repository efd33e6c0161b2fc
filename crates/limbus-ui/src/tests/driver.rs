use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use egui::{Key, Role, Vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, Node};
use limbus_station::{Phase, Profile, Settings, Snapshot, SourceNames, Sources, Station};
use limbus_store::{Entry, Store};
use limbus_text::Language;
use tempfile::TempDir;

use crate::window::Window;
use crate::{Options, look};

pub(super) const WIDE: Vec2 = Vec2::new(1280.0, 720.0);
/// Only a broken window waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub(super) struct Driver {
    pub(super) harness: Harness<'static, Option<Window>>,
    pub(super) folder: TempDir,
}

impl Driver {
    /// A window at its first-run notice, with no camera whatever the machine has.
    pub(super) fn first_run(size: Vec2, adapt: impl FnOnce(&mut Options)) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut settings = Settings::default();
        (settings.store, settings.language) = (Some(folder.path().join("store")), Some(Language::English));
        settings.sources.face = Some("camera:absent".into());
        let mut profile = Profile::default();
        profile.timing.steady_seconds = 0.0;
        let mut options = Options::new(settings, profile);
        options.settings_file = Some(folder.path().join("settings.toml"));
        adapt(&mut options);
        // The window needs the harness's context, which the harness makes before it first draws.
        let (sender, receiver) = std::sync::mpsc::channel();
        let setup = move |ctx: &egui::Context| {
            look::install(ctx);
            sender.send(Window::new(ctx, options)).unwrap();
        };
        let draw = move |ui: &mut egui::Ui, window: &mut Option<Window>| {
            window.get_or_insert_with(|| receiver.recv().unwrap()).show(ui);
        };
        let harness =
            Harness::builder().with_size(size).with_step_dt(0.05).with_context_setup(setup).build_ui_state(draw, None);
        Self { harness, folder }
    }

    pub(super) fn open(size: Vec2, sources: Sources, adapt: impl FnOnce(&mut Options)) -> Self {
        let mut driver = Self::first_run(size, adapt);
        let understood = look::Look::tr(&driver.harness.ctx, "ui-understood");
        driver.press(&understood);
        driver.see("camera:absent");
        driver.station().set_sources(sources);
        driver
    }

    pub(super) fn desk(sources: Sources) -> Self {
        Self::open(WIDE, sources, |_| {})
    }

    pub(super) fn kiosk(size: Vec2, sources: Sources, idle_seconds: u32) -> Self {
        let mut driver = Self::first_run(size, |options| {
            (options.kiosk, options.settings.kiosk_idle_seconds) = (true, idle_seconds);
            options.settings.sources = SourceNames::practice();
        });
        driver.press("I understand");
        driver.see("Choose your language");
        driver.station().set_sources(sources);
        driver
    }

    pub(super) fn station(&self) -> &Station {
        self.harness.state().as_ref().and_then(|window| window.station.as_ref()).expect("the store is open")
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        self.station().snapshot()
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(super) fn stored(&self) -> Vec<Entry> {
        Store::open_existing(&self.path("store")).unwrap().list(None, 10).unwrap()
    }

    #[track_caller]
    pub(super) fn until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        loop {
            self.harness.step();
            if holds(self) {
                return;
            }
            assert!(Instant::now() < deadline, "waited in vain for {what}; the window shows {:#?}", self.texts());
            thread::sleep(Duration::from_millis(25));
        }
    }

    #[track_caller]
    pub(super) fn reach(&mut self, phase: Phase) {
        self.until(&format!("{phase:?}"), |driver| {
            let snapshot = driver.snapshot();
            snapshot.phase == phase && !snapshot.busy
        });
        self.harness.step();
    }

    pub(super) fn texts(&self) -> Vec<String> {
        let nodes = self.harness.root().children_recursive().map(|node| node.accesskit_node());
        nodes.filter(|node| node.role() != Role::TextRun).filter_map(|node| node.label().or(node.value())).collect()
    }

    pub(super) fn shows(&self, part: &str) -> bool {
        self.texts().iter().any(|text| text.contains(part))
    }

    #[track_caller]
    pub(super) fn see(&mut self, part: &str) {
        self.until(part, |driver| driver.shows(part));
    }

    /// The topmost control of this name, if it can be used.
    pub(super) fn control<'a>(&'a self, label: &'a str) -> Option<Node<'a>> {
        let mut controls =
            self.harness.query_all_by_label(label).filter(|node| node.accesskit_node().role() != Role::Label);
        controls.next_back().filter(|node| !node.accesskit_node().is_disabled())
    }

    /// Waits until the control can be used and has stopped moving.
    #[track_caller]
    pub(super) fn find<'a>(&'a mut self, label: &'a str) -> Node<'a> {
        let last = std::cell::Cell::new(None);
        self.until(label, |driver| {
            let place = driver.control(label).map(|node| node.rect());
            last.replace(place) == place && place.is_some()
        });
        self.control(label).unwrap()
    }

    /// With the pointer, so that a covered or clipped control fails the test.
    #[track_caller]
    pub(super) fn press(&mut self, label: &str) {
        self.find(label).click();
        self.harness.run_steps(2);
    }

    #[track_caller]
    pub(super) fn fill(&mut self, label: &str, text: &str) {
        self.press(label);
        self.harness.key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
        self.find(label).type_text(text);
        self.harness.run_steps(2);
    }

    pub(super) fn key(&mut self, key: Key) {
        self.harness.key_press(key);
        self.harness.run_steps(2);
    }

    pub(super) fn choose_path(&mut self, path: &Path) {
        self.fill("Name or path", path.to_str().unwrap());
        self.key(Key::Enter);
    }

    pub(super) fn drop_file(&mut self, path: &Path) {
        #[derive(Debug)]
        struct Dropped(PathBuf);
        impl egui::DroppedFile for Dropped {
            fn path(&self) -> &Path {
                &self.0
            }

            fn bytes(&self) -> Result<Vec<u8>, String> {
                std::fs::read(&self.0).map_err(|error| error.to_string())
            }
        }
        self.harness.input_mut().dropped_files.push(Arc::new(Dropped(path.to_owned())));
        self.harness.step();
    }

    /// Starts at the desk, with a reference, so that it asks nothing.
    pub(super) fn start(&mut self) {
        if self.find("Application reference").value().is_none_or(|typed| typed.is_empty()) {
            self.fill("Application reference", &format!("T-{}", self.snapshot().enrollment));
        }
        self.press("Start");
        self.until("the start", |desk| desk.snapshot().phase != Phase::Idle);
    }

    /// Starts at the desk, and lets the station take its pictures.
    pub(super) fn capture_all(&mut self) {
        self.start();
        self.reach(Phase::Review);
    }

    /// Returns the report.
    pub(super) fn save(&mut self) -> serde_json::Value {
        self.press("Save the enrollment");
        self.see("The enrollment is saved");
        self.snapshot().finished.unwrap().report.clone()
    }

    /// How many textures of pictures the window holds.
    pub(super) fn textures(&self) -> usize {
        self.harness.ctx.tex_manager().read().allocated().filter(|(_, texture)| texture.name == "picture").count()
    }
}
