//! Reads Code 128 (ISO/IEC 15417) along rows and columns.

use std::collections::BTreeMap;

use image::GrayImage;

/// The widths of each symbol's three bars and three spaces, as digits. The stop's last bar is left out.
const SYMBOLS: [u32; 107] = [
    212222, 222122, 222221, 121223, 121322, 131222, 122213, 122312, 132212, 221213, 221312, 231212, 112232, 122132,
    122231, 113222, 123122, 123221, 223211, 221132, 221231, 213212, 223112, 312131, 311222, 321122, 321221, 312212,
    322112, 322211, 212123, 212321, 232121, 111323, 131123, 131321, 112313, 132113, 132311, 211313, 231113, 231311,
    112133, 112331, 132131, 113123, 113321, 133121, 313121, 211331, 231131, 213113, 213311, 213131, 311123, 311321,
    331121, 312113, 312311, 332111, 314111, 221411, 431111, 111224, 111422, 121124, 121421, 141122, 141221, 112214,
    112412, 122114, 122411, 142112, 142211, 241211, 221114, 413111, 241112, 134111, 111242, 121142, 121241, 114212,
    124112, 124211, 411212, 421112, 421211, 212141, 214121, 412121, 111143, 111341, 131141, 114113, 114311, 411113,
    411311, 113141, 114131, 311141, 411131, 211412, 211214, 211232, 233111,
];
const ELEMENTS: usize = 6;
const MODULES: f32 = 11.0;
const CHECK_MODULUS: usize = 103;
const FIRST_CONTROL: usize = 96;
const TO_C: usize = 99;
const TO_B: usize = 100;
const TO_A: usize = 101;
const FNC1: usize = 102;
const START_A: usize = 103;
const START_B: usize = 104;
const START_C: usize = 105;
const STOP: usize = 106;

/// Pixels between the lines that are read.
const LINE_STEP: usize = 4;
/// One misreading in 103 passes the check symbol, so a text counts only when several lines agree.
const LEAST_LINES: usize = 3;
/// A bar is darker than the mean of this many pixels on either side.
const SURROUNDINGS: usize = 24;
/// Half of the quiet zone that the standard asks for, in modules.
const LEAST_QUIET: f32 = 5.0;
/// In gray levels. A crossing of the mean that goes no further is noise.
const LEAST_SWING: f32 = 8.0;

pub(crate) fn read(picture: &GrayImage) -> Vec<String> {
    let (width, pixels) = (picture.width() as usize, picture.as_raw());
    let rows = pixels.chunks_exact(width).step_by(LINE_STEP).map(<[u8]>::to_vec);
    let columns = (0..width).step_by(LINE_STEP).map(|x| pixels[x..].iter().step_by(width).copied().collect());
    let mut votes = BTreeMap::<String, usize>::new();
    for mut line in rows.chain(columns) {
        for _direction in 0..2 {
            let runs = runs(&line);
            for text in (1..runs.len()).step_by(2).filter_map(|first| code(runs[first - 1], &runs[first..])) {
                *votes.entry(text).or_default() += 1;
            }
            line.reverse();
        }
    }
    votes.into_iter().filter(|(_, lines)| *lines >= LEAST_LINES).map(|(text, _)| text).collect()
}

/// The lengths of the light and dark stretches, a light one first, to a fraction of a pixel.
fn runs(line: &[u8]) -> Vec<f32> {
    let mut sums = vec![0];
    line.iter().for_each(|&gray| sums.push(sums[sums.len() - 1] + u32::from(gray)));
    let above_mean = |at: usize| {
        let (from, to) = (at.saturating_sub(SURROUNDINGS), (at + SURROUNDINGS + 1).min(line.len()));
        f32::from(line[at]) - (sums[to] - sums[from]) as f32 / (to - from) as f32
    };
    let (mut runs, mut start, mut crossing, mut before) = (Vec::new(), 0.0, 0.0, 0.0_f32);
    for (at, level) in (0..line.len()).map(above_mean).enumerate() {
        if (before < 0.0) != (level < 0.0) {
            crossing = at as f32 - level / (level - before);
        }
        let in_bar = runs.len() % 2 == 1;
        if if in_bar { level > LEAST_SWING } else { level < -LEAST_SWING } {
            runs.push(crossing - start);
            start = crossing;
        }
        before = level;
    }
    runs
}

/// By the distances between like edges, which spreading ink and blur leave alone.
fn symbol(runs: &[f32]) -> Option<usize> {
    let module = runs.iter().sum::<f32>() / MODULES;
    let found = [0, 1, 2, 3].map(|at| ((runs[at] + runs[at + 1]) / module).round() as u32);
    SYMBOLS.iter().position(|widths| {
        let width = |at: usize| widths / 10_u32.pow((ELEMENTS - 1 - at) as u32) % 10;
        (0..found.len()).all(|at| width(at) + width(at + 1) == found[at])
    })
}

fn code(quiet: f32, runs: &[f32]) -> Option<String> {
    if quiet < LEAST_QUIET * runs.get(..ELEMENTS)?.iter().sum::<f32>() / MODULES {
        return None;
    }
    let mut symbols = runs.chunks_exact(ELEMENTS).map(symbol);
    let start = symbols.next()?.filter(|start| (START_A..=START_C).contains(start))?;
    let mut values = Vec::new();
    loop {
        match symbols.next()?? {
            STOP => break,
            value => values.push(value),
        }
    }
    let check = values.pop()?;
    let sum = start + values.iter().zip(1..).map(|(value, weight)| value * weight).sum::<usize>();
    text(start, &values).filter(|text| sum % CHECK_MODULUS == check && !text.is_empty())
}

/// `None` for control characters and functions, which no reference holds.
fn text(mut set: usize, values: &[usize]) -> Option<String> {
    const PRINTABLE_IN_A: usize = 64;
    let mut text = String::new();
    for &value in values {
        match (set, value) {
            (START_C, ..TO_B) => text += &format!("{value:02}"),
            (START_A, ..PRINTABLE_IN_A) | (START_B, ..FIRST_CONTROL) => text.push(char::from(b' ' + value as u8)),
            (START_A | START_B, TO_C) => set = START_C,
            (START_A | START_C, TO_B) => set = START_B,
            (START_B | START_C, TO_A) => set = START_A,
            (_, FNC1) if text.is_empty() => {}
            _ => return None,
        }
    }
    Some(text)
}

#[cfg(test)]
mod tests {
    use image::{Luma, imageops};

    use super::*;

    fn printed(symbols: &[usize]) -> GrayImage {
        let widths = symbols.iter().map(|&symbol| SYMBOLS[symbol].to_string()).collect::<String>() + "2";
        let bars = widths.bytes().zip([40, 210].into_iter().cycle());
        let mut modules = vec![210; 12];
        modules.extend(bars.flat_map(|(width, gray)| vec![gray; usize::from(width - b'0')]).chain([210; 12]));
        let picture = GrayImage::from_fn(3 * modules.len() as u32, 24, |x, _| Luma([modules[x as usize / 3]]));
        imageops::blur(&picture, 0.9)
    }

    #[test]
    fn a_code_is_read_at_every_quarter_turn_and_only_with_its_check() {
        // 104 + 33 + 2 × 13 + 3 × 99 + 4 × 10 + 5 × 24 leaves 2.
        let mut picture = printed(&[START_B, 33, 13, TO_C, 10, 24, 2, STOP]);
        for _turn in 0..4 {
            assert_eq!(read(&picture), ["A-1024"]);
            picture = imageops::rotate90(&picture);
        }
        assert!(read(&printed(&[START_B, 33, 13, TO_C, 10, 25, 2, STOP])).is_empty());
    }

    #[test]
    fn no_two_symbols_read_alike() {
        for (value, widths) in SYMBOLS.iter().enumerate() {
            let runs: Vec<_> = widths.to_string().bytes().map(|width| f32::from(width - b'0')).collect();
            assert_eq!((symbol(&runs), runs.iter().sum()), (Some(value), MODULES));
        }
    }
}
