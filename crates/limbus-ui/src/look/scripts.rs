//! Scripts beyond the built-in fonts, and text that runs from right to left.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use egui::epaint::text::{FallbackRequest, FontInsert};
use egui::{Color32, FontData, FontFamily, FontId, Painter};
use unicode_bidi::{BidiClass, BidiInfo, ParagraphInfo, bidi_class};

use crate::system;

/// Ends a run of one font, and has no width.
const BREAK: char = '\u{200B}';
const BRACKETS: [[char; 2]; 5] = [['(', ')'], ['[', ']'], ['{', '}'], ['<', '>'], ['«', '»']];

/// Asks the system for a font with the letter. egui asks once for each letter that no loaded font has.
pub(super) fn system_font(request: &FallbackRequest<'_>) -> Option<FontInsert> {
    static FILES: LazyLock<Mutex<HashMap<PathBuf, Arc<Vec<u8>>>>> = LazyLock::new(Mutex::default);
    let (file, index) =
        system::font_with(request.cluster.chars().next()?, *request.family != FontFamily::Proportional)?;
    let mut files = FILES.lock().unwrap_or_else(PoisonError::into_inner);
    if !files.contains_key(&file) {
        files.insert(file.clone(), Arc::new(std::fs::read(&file).ok()?));
    }
    let data = FontData::from_blob(Arc::clone(&files[&file]) as _, index);
    Some(FontInsert { name: format!("{index} {}", file.display()), data, families: Vec::new() })
}

pub(crate) fn runs_leftward(text: &str) -> bool {
    unicode_bidi::get_base_direction(text) == unicode_bidi::Direction::Rtl
}

pub(crate) fn needs_arranging(text: &str) -> bool {
    text.chars().any(|letter| matches!(bidi_class(letter), BidiClass::R | BidiClass::AL | BidiClass::AN))
}

/// The text as egui must be given it, for lines that are not wrapped.
///
/// egui shapes each word in its own direction, but always sets the words from left to right.
pub(crate) fn arranged(text: &str) -> String {
    arranged_within(text, |_| true)
}

/// The same, broken into lines of at most `width`. Other text is left for egui to wrap.
pub(crate) fn wrapped(painter: &Painter, text: &str, font: &FontId, width: f32) -> String {
    arranged_within(text, |line| {
        painter.layout_no_wrap(line.into(), font.clone(), Color32::WHITE).size().x < width - 1.0
    })
}

fn arranged_within(text: &str, fits: impl Fn(&str) -> bool) -> String {
    if !needs_arranging(text) {
        return text.to_owned();
    }
    let (bidi, mut lines) = (BidiInfo::new(text, None), Vec::new());
    for paragraph in &bidi.paragraphs {
        let mut line = paragraph.range.start..paragraph.range.start;
        for word in text[paragraph.range.clone()].split_inclusive(' ') {
            if !line.is_empty() && !fits(text[line.start..line.end + word.len()].trim_end()) {
                lines.push(arranged_line(&bidi, paragraph, line.clone()));
                line.start = line.end;
            }
            line.end += word.len();
        }
        lines.push(arranged_line(&bidi, paragraph, line));
    }
    lines.join("\n")
}

fn arranged_line(bidi: &BidiInfo<'_>, paragraph: &ParagraphInfo, line: Range<usize>) -> String {
    let line = line.start..line.start + bidi.text[line].trim_end().len();
    if line.is_empty() {
        return String::new();
    }
    let (levels, runs) = bidi.visual_runs(paragraph, line);
    let mut arranged = String::new();
    for run in runs {
        if levels[run.start].is_rtl() {
            arranged.extend(pieces(&bidi.text[run]).into_iter().rev());
            continue;
        }
        // The digits of Arabic fonts would be shaped from right to left, together with their neighbors.
        for letter in bidi.text[run].chars() {
            if is_of_leftward_script(letter) { arranged.extend([BREAK, letter, BREAK]) } else { arranged.push(letter) }
        }
    }
    arranged
}

fn is_of_leftward_script(letter: char) -> bool {
    matches!(letter, '\u{590}'..='\u{8FF}' | '\u{FB1D}'..='\u{FDFF}' | '\u{FE70}'..='\u{FEFC}')
}

/// Whole words, and each space or sign between them.
fn pieces(run: &str) -> Vec<String> {
    let (mut pieces, mut in_word) = (Vec::<String>::new(), false);
    for letter in run.chars() {
        let joins = is_of_leftward_script(letter) || matches!(bidi_class(letter), BidiClass::NSM | BidiClass::BN);
        let mirrored = BRACKETS.iter().find_map(|pair| Some(pair[1 - pair.iter().position(|&it| it == letter)?]));
        match pieces.last_mut() {
            Some(word) if joins && in_word => word.push(letter),
            _ => pieces.push(mirrored.unwrap_or(letter).into()),
        }
        in_word = joins;
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_turned_around_and_numbers_are_not() {
        assert_eq!(arranged("A-1024 (x)"), "A-1024 (x)");
        assert_eq!(arranged("אב גד (12) xy."), ".xy (12) גד אב");
        assert_eq!(arranged_within("אב גד הו", |line| line.chars().count() <= 5), "גד אב\nהו");
        assert_eq!(arranged("طلب ١٢").replace(BREAK, "|"), "|١||٢| طلب");
    }
}
