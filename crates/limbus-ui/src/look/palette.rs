//! Every color has a name here.

use egui::{Color32, Theme};
use limbus_quality::Status;

pub(crate) struct Palette {
    pub(crate) page: Color32,
    pub(crate) card: Color32,
    /// Sunk into a card, or under the pointer.
    pub(crate) well: Color32,
    pub(crate) line: Color32,
    /// Around controls.
    pub(crate) outline: Color32,
    pub(crate) text: Color32,
    pub(crate) muted: Color32,
    pub(crate) accent: Color32,
    /// Text and icons on a filled tone.
    pub(crate) on_tone: Color32,
    pub(crate) good: Color32,
    pub(crate) caution: Color32,
    pub(crate) bad: Color32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Accent,
    Good,
    Caution,
    Bad,
    Neutral,
}

impl From<Status> for Tone {
    fn from(status: Status) -> Self {
        match status {
            Status::Pass => Self::Good,
            Status::Warn => Self::Caution,
            Status::Fail => Self::Bad,
            Status::Unknown => Self::Neutral,
        }
    }
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

const LIGHT: Palette = Palette {
    page: rgb(0xF1F3F6),
    card: rgb(0xFFFFFF),
    well: rgb(0xEDF0F4),
    line: rgb(0xDFE3E9),
    outline: rgb(0xBCC4CF),
    text: rgb(0x17202C),
    muted: rgb(0x566273),
    accent: rgb(0x1D5BD0),
    on_tone: rgb(0xFFFFFF),
    good: rgb(0x13784A),
    caution: rgb(0x9A5B00),
    bad: rgb(0xC22B2B),
};

const DARK: Palette = Palette {
    page: rgb(0x14181E),
    card: rgb(0x1E242D),
    well: rgb(0x29313C),
    line: rgb(0x2F3844),
    outline: rgb(0x4A5666),
    text: rgb(0xEDF1F6),
    muted: rgb(0x9DA9B9),
    accent: rgb(0x7AAEFF),
    on_tone: rgb(0x0C1118),
    good: rgb(0x4FD69A),
    caution: rgb(0xF5BC51),
    bad: rgb(0xFF8580),
};

/// Pictures stand on a dark ground in either theme.
pub(crate) const STAGE: Palette = Palette { page: rgb(0x0B0E12), card: rgb(0x181E26), ..DARK };

impl Palette {
    pub(crate) fn of(theme: Theme) -> &'static Self {
        match theme {
            Theme::Light => &LIGHT,
            Theme::Dark => &DARK,
        }
    }

    pub(crate) fn ink(&self, tone: Tone) -> Color32 {
        match tone {
            Tone::Accent => self.accent,
            Tone::Good => self.good,
            Tone::Caution => self.caution,
            Tone::Bad => self.bad,
            Tone::Neutral => self.muted,
        }
    }

    /// A faint ground for the tone's ink.
    pub(crate) fn wash(&self, tone: Tone) -> Color32 {
        self.card.lerp_to_gamma(self.ink(tone), 0.11)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn contrast(one: Color32, other: Color32) -> f32 {
        let [one, other] = [one, other].map(egui::Rgba::from).map(|c| 0.2126 * c.r() + 0.7152 * c.g() + 0.0722 * c.b());
        (one.max(other) + 0.05) / (one.min(other) + 0.05)
    }

    #[test]
    fn text_has_a_contrast_of_4_5_on_every_ground() {
        for palette in [&LIGHT, &DARK, &STAGE] {
            for tone in [Tone::Accent, Tone::Good, Tone::Caution, Tone::Bad, Tone::Neutral] {
                for ground in [palette.page, palette.card, palette.wash(tone), palette.on_tone] {
                    assert!(contrast(palette.ink(tone), ground) >= 4.5, "{tone:?} on {ground:?}");
                }
                assert!(contrast(palette.text, palette.wash(tone)) >= 4.5);
            }
        }
    }
}
