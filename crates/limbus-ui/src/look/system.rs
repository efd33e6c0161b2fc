//! Follows the desktop's light or dark theme. winit reports it everywhere but on Linux.

#[cfg(not(target_os = "linux"))]
pub(crate) fn follow_system_theme(_: &egui::Context) {}

#[cfg(target_os = "linux")]
pub(crate) use linux::follow_system_theme;

#[cfg(target_os = "linux")]
mod linux {
    use egui::{Context, Theme};
    use zbus::blocking::{Connection, Proxy};
    use zbus::zvariant::{OwnedValue, Value};

    const SETTING: (&str, &str) = ("org.freedesktop.appearance", "color-scheme");
    const PREFER_DARK: u32 = 1;

    pub(crate) fn follow_system_theme(ctx: &Context) {
        if let Ok(forced) = std::env::var("GTK_THEME") {
            return apply(ctx, forced.to_lowercase().contains("dark"));
        }
        let ctx = ctx.clone();
        // A desktop without the settings portal has no preference to follow.
        std::thread::spawn(move || watch_portal(&ctx).ok());
    }

    fn watch_portal(ctx: &Context) -> zbus::Result<()> {
        let portal = Proxy::new(
            &Connection::session()?,
            "org.freedesktop.portal.Desktop",
            "/org/freedesktop/portal/desktop",
            "org.freedesktop.portal.Settings",
        )?;
        let changes = portal.receive_signal_with_args("SettingChanged", &[(0, SETTING.0), (1, SETTING.1)])?;
        let scheme: OwnedValue = portal.call("Read", &SETTING)?;
        apply(ctx, is_dark(&scheme));
        for change in changes {
            let (_, _, scheme): (String, String, OwnedValue) = change.body().deserialize()?;
            apply(ctx, is_dark(&scheme));
        }
        Ok(())
    }

    /// `Read` wraps its answer once more than the signal does.
    fn is_dark(scheme: &Value<'_>) -> bool {
        match scheme {
            Value::Value(inner) => is_dark(inner),
            scheme => *scheme == Value::U32(PREFER_DARK),
        }
    }

    fn apply(ctx: &Context, dark: bool) {
        ctx.set_theme(Theme::from_dark_mode(dark));
        ctx.request_repaint();
    }
}
