use egui::{Color32, Key, Modifiers, Painter, Pos2, Rect, Response, Role, Sense, Stroke, StrokeKind};
use egui::{Ui, WidgetInfo, pos2, vec2};

use crate::look::{CONTROL_HEIGHT, CONTROL_RADIUS, Icon, Look, Palette, Tone, Type, arranged, bold};

const TOUCH_HEIGHT: f32 = 68.0;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Outlined,
    Filled(Tone),
    Quiet,
    /// One of a set, and whether it is the chosen one.
    Tab(bool),
}

#[must_use]
pub(crate) struct Button {
    label: String,
    about: Option<String>,
    icon: Option<Icon>,
    icon_only: bool,
    kind: Kind,
    touch: bool,
    enabled: bool,
    min_width: f32,
    width: Option<f32>,
    key: Option<Key>,
    palette: Option<&'static Palette>,
}

impl Button {
    pub(crate) fn new(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            about: None,
            icon: None,
            icon_only: false,
            kind: Kind::Outlined,
            touch: false,
            enabled: true,
            min_width: 0.0,
            width: None,
            key: None,
            palette: None,
        }
    }

    /// Tells a screen reader which of several alike this is.
    pub(crate) fn about(self, subject: &str) -> Self {
        Self { about: Some(format!("{}: {subject}", self.label)), ..self }
    }

    pub(crate) fn icon(self, icon: Icon) -> Self {
        Self { icon: Some(icon), ..self }
    }

    /// The label is left to the tooltip and the screen reader.
    pub(crate) fn only_icon(self, icon: Icon) -> Self {
        Self { icon_only: true, ..self.icon(icon).quiet() }
    }

    pub(crate) fn primary(self) -> Self {
        self.filled(Tone::Accent)
    }

    pub(crate) fn filled(self, tone: Tone) -> Self {
        Self { kind: Kind::Filled(tone), ..self }
    }

    pub(crate) fn quiet(self) -> Self {
        Self { kind: Kind::Quiet, ..self }
    }

    pub(crate) fn tab(self, chosen: bool) -> Self {
        Self { kind: Kind::Tab(chosen), ..self }
    }

    /// Large enough for a finger.
    pub(crate) fn touch(self) -> Self {
        Self { touch: true, ..self }
    }

    pub(crate) fn enabled(self, enabled: bool) -> Self {
        Self { enabled, ..self }
    }

    pub(crate) fn min_width(self, min_width: f32) -> Self {
        Self { min_width, ..self }
    }

    pub(crate) fn width(self, width: f32) -> Self {
        Self { width: Some(width), ..self }
    }

    /// A key that presses the button, and is shown on it.
    pub(crate) fn key(self, key: Key) -> Self {
        Self { key: Some(key), ..self }
    }

    pub(crate) fn on(self, palette: &'static Palette) -> Self {
        Self { palette: Some(palette), ..self }
    }

    /// Whether the button was pressed.
    pub(crate) fn show(self, ui: &mut Ui) -> bool {
        let palette = self.palette.unwrap_or(ui.palette());
        let (font, height, icon_size, padding) = match self.touch {
            true => (bold(21.0), TOUCH_HEIGHT, if self.icon_only { 34.0 } else { 26.0 }, 28.0),
            false => (Type::Strong.font(), CONTROL_HEIGHT, 18.0, 14.0),
        };
        let text =
            (!self.icon_only).then(|| ui.painter().layout_no_wrap(arranged(&self.label), font, Color32::PLACEHOLDER));
        let key = self.key.map(|key| key_name(ui, key));
        let icon_width = self.icon.map_or(0.0, |_| if self.icon_only { icon_size } else { icon_size * 1.45 });
        let text_width = text.as_ref().map_or(0.0, |text| text.size().x);
        let key_width = key.as_ref().map_or(0.0, |key| key_width(ui.painter(), key) + 10.0);
        let content = icon_width + text_width + key_width;
        let width = if self.icon_only { height } else { (content + 2.0 * padding).max(self.min_width) };

        let enabled = self.enabled && ui.is_enabled();
        let sense = if enabled { Sense::click() } else { Sense::hover() };
        let (rect, response) = ui.allocate_exact_size(vec2(self.width.unwrap_or(width), height), sense);
        response.widget_info(|| match self.kind {
            Kind::Tab(chosen) => WidgetInfo::selected(Role::Tab, enabled, chosen, &self.label),
            _ => WidgetInfo::labeled(Role::Button, enabled, self.about.as_ref().unwrap_or(&self.label)),
        });

        let radius = if self.touch { 2 * CONTROL_RADIUS } else { CONTROL_RADIUS };
        let (fill, outline, ink) = self.colors(palette, &response, enabled);
        let painter = ui.painter();
        painter.rect(rect, radius, fill, Stroke::new(1.0, outline), StrokeKind::Inside);
        let (left, middle) = (rect.center().x - content / 2.0, rect.center().y);
        if let Some(icon) = self.icon {
            icon.paint(painter, pos2(left + icon_size / 2.0, middle), icon_size, ink);
        }
        if let Some(text) = text {
            painter.galley(pos2(left + icon_width, middle - text.size().y / 2.0), text, ink);
        }
        if let Some(key) = key {
            paint_key(painter, pos2(left + content, middle), &key, ink);
        }
        focus_ring(ui, &response, radius);

        let pressed = response.clicked() || (enabled && self.key.is_some_and(|key| fresh_key(ui, key)));
        if self.icon_only {
            response.on_hover_text(arranged(&self.label));
        }
        if pressed {
            ui.request_repaint();
        }
        pressed
    }

    /// The fill, the outline and the ink.
    fn colors(&self, palette: &Palette, response: &Response, enabled: bool) -> (Color32, Color32, Color32) {
        let clear = Color32::TRANSPARENT;
        let (hovered, held) = (enabled && response.hovered(), enabled && response.is_pointer_button_down_on());
        let ground = |resting| match (held, hovered) {
            (true, _) => palette.line,
            (_, true) => palette.well,
            _ => resting,
        };
        match self.kind {
            Kind::Quiet | Kind::Tab(_) if !enabled => (clear, clear, palette.outline),
            _ if !enabled => (palette.well, palette.line, palette.outline.lerp_to_gamma(palette.muted, 0.4)),
            Kind::Filled(tone) => {
                let shade = 0.12 * f32::from(u8::from(hovered) + u8::from(held));
                (palette.ink(tone).lerp_to_gamma(palette.text, shade), clear, palette.on_tone)
            }
            Kind::Outlined => (ground(palette.card), palette.outline, palette.text),
            Kind::Tab(true) => (palette.wash(Tone::Accent), clear, palette.accent),
            Kind::Quiet | Kind::Tab(false) => {
                (ground(clear), clear, if hovered { palette.text } else { palette.muted })
            }
        }
    }
}

/// Enter and Space belong to the focused control, and no key reaches a button under a dialog.
pub(crate) fn fresh_key(ui: &Ui, key: Key) -> bool {
    let taken = matches!(key, Key::Enter | Key::Space) && ui.memory(|memory| memory.focused().is_some());
    if taken || !ui.memory(|memory| memory.is_above_modal_layer(ui.layer_id())) {
        return false;
    }
    // egui's own test counts the repeats of a held key, which would run through one screen after another.
    let fresh = |event: &egui::Event| matches!(event, egui::Event::Key { key: pressed, pressed: true, repeat: false, .. } if *pressed == key);
    ui.input_mut(|input| input.events.iter().any(fresh) && input.consume_key(Modifiers::NONE, key))
}

fn key_name(ui: &Ui, key: Key) -> String {
    if key == Key::Space { ui.tr("ui-key-space") } else { key.name().to_owned() }
}

const KEY_FONT: egui::FontId = egui::FontId::proportional(11.0);

fn key_width(painter: &Painter, name: &str) -> f32 {
    painter.layout_no_wrap(name.into(), KEY_FONT, Color32::PLACEHOLDER).size().x + 10.0
}

/// A key cap that ends at `right_center`.
pub(crate) fn paint_key(painter: &Painter, right_center: Pos2, name: &str, ink: Color32) {
    let cap = Rect::from_two_pos(right_center - vec2(key_width(painter, name), 9.0), right_center + vec2(0.0, 9.0));
    painter.rect_stroke(cap, 4, Stroke::new(1.0, ink.gamma_multiply(0.4)), StrokeKind::Inside);
    painter.text(cap.center(), egui::Align2::CENTER_CENTER, name, KEY_FONT, ink.gamma_multiply(0.85));
}

/// Shows where the keyboard is, and scrolls there.
pub(crate) fn focus_ring(ui: &Ui, response: &Response, radius: u8) {
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    if response.has_focus() {
        let (palette, painter) = (ui.palette(), ui.painter());
        painter.rect_stroke(response.rect, radius, Stroke::new(3.5, palette.card), StrokeKind::Inside);
        painter.rect_stroke(response.rect, radius, Stroke::new(2.0, palette.accent), StrokeKind::Inside);
    }
}
