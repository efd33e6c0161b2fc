//! Puts the window on a real screen.

use egui::{Vec2, ViewportBuilder};

use crate::window::Window;
use crate::{Options, look};

/// The least room that the screens are laid out for, in points.
const WIDE: Vec2 = Vec2::new(1280.0, 720.0);
const TALL_DESK: Vec2 = Vec2::new(940.0, 1100.0);
const TALL_KIOSK: Vec2 = Vec2::new(720.0, 1200.0);

/// The window could not be opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("there is no display")]
    NoDisplay,
    #[error("the window cannot be opened: {0}")]
    Graphics(String),
}

/// Shows the window until it is closed. Call it once, on the main thread.
pub fn run(options: Options) -> Result<(), Error> {
    let is_set = |name: &&str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].iter().any(is_set) {
        return Err(Error::NoDisplay);
    }
    let kiosk = options.kiosk;
    let viewport = ViewportBuilder::default().with_app_id("limbus").with_inner_size(WIDE).with_icon(look::app_icon());
    let viewport = viewport.with_min_inner_size([720.0, 480.0]).with_fullscreen(kiosk).with_decorations(!kiosk);
    let create = |creation: &eframe::CreationContext<'_>| {
        let ctx = &creation.egui_ctx;
        look::install(ctx);
        look::follow_system_theme(ctx);
        ctx.options_mut(|options| options.zoom_with_keyboard = !kiosk);
        if kiosk {
            ctx.options_mut(|options| options.quit_shortcuts.clear());
        }
        Ok(Box::new(App { window: Window::new(ctx, options), kiosk, zoom: 1.0, filled_screen: None }) as _)
    };
    let native = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_native("Limbus", native, Box::new(create)).map_err(|error| match error {
        eframe::Error::WinitEventLoop(_) => Error::NoDisplay,
        other => Error::Graphics(other.to_string()),
    })
}

struct App {
    window: Window,
    kiosk: bool,
    /// The last zoom that the window's size asked for. The clerk's own holds until that changes.
    zoom: f32,
    filled_screen: Option<Vec2>,
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let zoom = zoom_for((ui.content_rect().size() * ui.zoom_factor()).round(), self.window.faces_the_public());
        if std::mem::replace(&mut self.zoom, zoom) != zoom {
            ui.set_zoom_factor(zoom);
        }
        // Full screen is the window manager's doing, and a kiosk often runs without one.
        if let Some(screen) = ui.input(|input| input.viewport().monitor_size).filter(|_| self.kiosk)
            && self.filled_screen.replace(screen) != Some(screen)
        {
            ui.send_viewport_cmd(egui::ViewportCommand::OuterPosition(egui::Pos2::ZERO));
            ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(screen));
        }
        self.window.show(ui);
    }

    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }
}

/// A kiosk grows with its screen. A desk spends half of a larger screen on showing more.
fn zoom_for(size: Vec2, kiosk: bool) -> f32 {
    let least = match (size.x >= size.y, kiosk) {
        (true, _) => WIDE,
        (false, true) => TALL_KIOSK,
        (false, false) => TALL_DESK,
    };
    let fit = (size / least).min_elem();
    let zoom = if kiosk { fit } else { fit.min((1.0 + fit) / 2.0) };
    ((zoom * 20.0 + 0.1).floor() / 20.0).clamp(0.5, 4.0)
}
