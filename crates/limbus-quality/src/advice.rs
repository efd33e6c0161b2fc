use limbus_text::Language;
use serde::Serialize;

/// One thing to change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Advice {
    /// The key of its text in the Fluent catalogs.
    pub id: &'static str,
    pub arrow: Option<Arrow>,
}

impl Advice {
    pub const fn new(id: &'static str) -> Self {
        Self { id, arrow: None }
    }

    pub const fn toward(id: &'static str, arrow: Arrow) -> Self {
        Self { id, arrow: Some(arrow) }
    }

    pub fn text(self, language: Language) -> String {
        language.text(self.id)
    }
}

/// A movement, from the subject's point of view. In a mirrored view, the subject's left is the screen's left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Arrow {
    Left,
    Right,
    Up,
    Down,
    Closer,
    Back,
    TurnLeft,
    TurnRight,
    /// Lean the head toward the left shoulder.
    TiltLeft,
    TiltRight,
}
