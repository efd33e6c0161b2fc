//! The window's colors, type, icons and language.

mod icon;
mod palette;
mod scripts;
mod system;

use std::sync::Arc;

use egui::{Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Id, RichText, Stroke, TextStyle, Theme};
use limbus_text::{Language, Value};

pub(crate) use self::icon::{Icon, paint_status};
pub(crate) use self::palette::{Palette, STAGE, Tone};
pub(crate) use self::scripts::{arranged, needs_arranging, runs_leftward, wrapped};
pub(crate) use self::system::follow_system_theme;

/// Between panels, and around the window's content.
pub(crate) const GAP: f32 = 16.0;
pub(crate) const CARD_RADIUS: u8 = 12;
pub(crate) const CONTROL_RADIUS: u8 = 8;
pub(crate) const CONTROL_HEIGHT: f32 = 38.0;

#[derive(Clone, Copy)]
pub(crate) enum Type {
    Caption,
    Body,
    Strong,
    Heading,
    Title,
    /// The kiosk's body text.
    Lead,
    /// The kiosk's titles.
    Display,
}

impl Type {
    pub(crate) fn font(self) -> FontId {
        match self {
            Self::Caption => FontId::proportional(12.5),
            Self::Body => FontId::proportional(14.0),
            Self::Strong => bold(14.0),
            Self::Heading => bold(17.0),
            Self::Title => bold(24.0),
            Self::Lead => FontId::proportional(21.0),
            Self::Display => bold(36.0),
        }
    }

    pub(crate) fn of(self, text: impl Into<String>) -> RichText {
        RichText::new(text).font(self.font())
    }
}

pub(crate) fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

/// Messages written for a terminal quote with backticks, which the font sets as accents.
pub(crate) fn requoted(message: impl Into<String>) -> String {
    let mut quotes = ['“', '”'].into_iter().cycle();
    message.into().chars().filter_map(|letter| if letter == '`' { quotes.next() } else { Some(letter) }).collect()
}

pub(crate) trait Look {
    fn palette(&self) -> &'static Palette;
    fn language(&self) -> Language;
    fn set_language(&self, language: Language);

    fn tr(&self, key: &str) -> String {
        self.language().text(key)
    }

    fn tr_with(&self, key: &str, arguments: &[(&str, Value<'_>)]) -> String {
        self.language().format(key, arguments)
    }
}

impl Look for Context {
    fn palette(&self) -> &'static Palette {
        Palette::of(self.theme())
    }

    fn language(&self) -> Language {
        self.data(|data| data.get_temp(Id::NULL)).unwrap_or_default()
    }

    fn set_language(&self, language: Language) {
        self.data_mut(|data| data.insert_temp(Id::NULL, language));
        self.request_repaint();
    }
}

/// Takes effect with the next frame.
pub(crate) fn install(ctx: &Context) {
    ctx.set_fonts(fonts());
    ctx.add_font_provider(Arc::new(scripts::system_font));
    ctx.options_mut(|options| options.fallback_theme = Theme::Light);
    for theme in [Theme::Light, Theme::Dark] {
        ctx.style_mut_of(theme, |style| restyle(style, Palette::of(theme)));
    }
}

fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    // egui's own fonts stay behind ours for the mathematical signs.
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    for (name, bytes, family) in
        [("regular", notosans::REGULAR_TTF, FontFamily::Proportional), ("bold", notosans::BOLD_TTF, bold(0.0).family)]
    {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(bytes)));
        fonts.families.insert(family, [name.to_owned()].into_iter().chain(fallbacks.clone()).collect());
    }
    fonts
}

fn restyle(style: &mut egui::Style, palette: &Palette) {
    style.text_styles.extend([
        (TextStyle::Small, Type::Caption.font()),
        (TextStyle::Body, Type::Body.font()),
        (TextStyle::Button, Type::Body.font()),
        (TextStyle::Heading, Type::Heading.font()),
    ]);
    style.interaction.selectable_labels = false;

    let spacing = &mut style.spacing;
    spacing.item_spacing = egui::vec2(8.0, 8.0);
    spacing.button_padding = egui::vec2(10.0, 7.0);
    spacing.interact_size.y = 20.0;
    spacing.combo_height = 340.0;
    spacing.scroll = egui::style::ScrollStyle::solid();
    (spacing.scroll.bar_width, spacing.scroll.foreground_color) = (5.0, false);

    let visuals = &mut style.visuals;
    (visuals.panel_fill, visuals.window_fill) = (palette.page, palette.card);
    (visuals.extreme_bg_color, visuals.faint_bg_color) = (palette.card, palette.well);
    visuals.weak_text_color = Some(palette.muted);
    visuals.window_stroke = Stroke::new(1.0, palette.line);
    visuals.menu_corner_radius = CONTROL_RADIUS.into();
    visuals.popup_shadow = egui::Shadow { offset: [0, 6], blur: 24, spread: 0, color: Color32::from_black_alpha(50) };
    visuals.selection.bg_fill = palette.wash(Tone::Accent);
    visuals.selection.stroke = Stroke::new(1.5, palette.accent);
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;
    visuals.text_cursor.stroke = Stroke::new(1.5, palette.accent);
    let widgets = &mut visuals.widgets;
    for (state, fill, outline) in [
        (&mut widgets.noninteractive, palette.card, palette.line),
        (&mut widgets.inactive, palette.card, palette.outline),
        (&mut widgets.hovered, palette.well, palette.muted),
        (&mut widgets.active, palette.well, palette.accent),
        (&mut widgets.open, palette.well, palette.accent),
    ] {
        (state.weak_bg_fill, state.bg_fill) = (fill, outline);
        (state.bg_stroke, state.fg_stroke) = (Stroke::new(1.0, outline), Stroke::new(1.5, palette.text));
        (state.corner_radius, state.expansion) = (CONTROL_RADIUS.into(), 0.0);
    }
}

/// The logo, for the task bar.
pub(crate) fn app_icon() -> egui::IconData {
    const SIDE: u32 = 64;
    let pixel = |index: u32| {
        let from_center = (egui::vec2((index % SIDE) as f32, (index / SIDE) as f32) - egui::Vec2::splat(31.5)).length();
        let within = |radius: f32| (radius - from_center).clamp(0.0, 1.0);
        let white = within(23.0) - within(18.0) + within(9.0);
        let [red, green, blue, _] = Palette::of(Theme::Light).accent.lerp_to_gamma(Color32::WHITE, white).to_array();
        [red, green, blue, (255.0 * within(31.5)) as u8]
    };
    egui::IconData { rgba: (0..SIDE * SIDE).flat_map(pixel).collect(), width: SIDE, height: SIDE }
}
