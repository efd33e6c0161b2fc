//! Draws the guidance and the score into a stream's frames, since the client shows nothing but them.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, ScaleFont, point};
use image::{Rgb, RgbImage};

/// Of the frames that are sent. A client's pane is smaller still.
const WIDTH: u32 = 640;
const BLANK_HEIGHT: u32 = 480;
const GREATEST_HEIGHT: u32 = 2 * WIDTH;
const BANNER_HEIGHT: u32 = 64;
const BAR_HEIGHT: u32 = 10;
const MARGIN: f32 = 12.0;
const TEXT_SIZE: f32 = 32.0;
/// The room at the right for the score.
const SCORE_WIDTH: f32 = 64.0;

const DARK: Rgb<u8> = Rgb([24, 26, 30]);
const WHITE: Rgb<u8> = Rgb([255; 3]);
// These two stay apart for color-blind viewers.
const ACCEPTED: Rgb<u8> = Rgb([0, 190, 130]);
const REJECTED: Rgb<u8> = Rgb([240, 140, 0]);

static FONT: LazyLock<FontRef<'static>> =
    LazyLock::new(|| FontRef::try_from_slice(notosans::REGULAR_TTF).expect("the font is built in"));

/// The picture, if there is one yet, above a banner. `verdict` is the score, and whether the frame is accepted.
pub(crate) fn compose(picture: Option<&RgbImage>, guidance: &str, verdict: Option<(u8, bool)>) -> RgbImage {
    let (width, height) = picture.map_or((WIDTH, BLANK_HEIGHT), RgbImage::dimensions);
    let top = (u64::from(height) * u64::from(WIDTH) / u64::from(width)).clamp(1, GREATEST_HEIGHT.into()) as u32;
    let (bar, color) = match verdict {
        Some((score, accepted)) => (WIDTH * u32::from(score) / 100, if accepted { ACCEPTED } else { REJECTED }),
        None => (0, DARK),
    };
    // Two pixels for each keep the outlines whole. A true filter would take its time from the analysis.
    let sample = |picture: &RgbImage, x: u32, y: u32| {
        let scale = |halves: u32, from: u32, to: u32| (u64::from(halves) * u64::from(from) / u64::from(2 * to)) as u32;
        let [one, other] =
            [0, 1].map(|half| picture[(scale(2 * x + half, width, WIDTH), scale(2 * y + half, height, top))]);
        Rgb([0, 1, 2].map(|channel| one[channel].midpoint(other[channel])))
    };
    let mut frame = RgbImage::from_fn(WIDTH, top + BANNER_HEIGHT, |x, y| match picture {
        Some(picture) if y < top => sample(picture, x, y),
        _ if x < bar && (top..top + BAR_HEIGHT).contains(&y) => color,
        _ => DARK,
    });
    let baseline = (top + BANNER_HEIGHT) as f32 - 1.5 * MARGIN;
    let score_at = WIDTH as f32 - SCORE_WIDTH;
    write(&mut frame, guidance, [MARGIN, score_at - MARGIN], baseline, WHITE);
    if let Some((score, _)) = verdict {
        write(&mut frame, &score.to_string(), [score_at, WIDTH as f32 - MARGIN], baseline, color);
    }
    frame
}

/// One line, made smaller if it would not fit between the two ends.
fn write(frame: &mut RgbImage, text: &str, [mut x, end]: [f32; 2], baseline: f32, color: Rgb<u8>) {
    let glyphs = || text.chars().map(|letter| FONT.glyph_id(letter)).filter(|glyph| glyph.0 != 0);
    let full_width: f32 = glyphs().map(|glyph| FONT.as_scaled(TEXT_SIZE).h_advance(glyph)).sum();
    let size = TEXT_SIZE * ((end - x) / full_width).min(1.0);
    for glyph in glyphs() {
        if let Some(outline) = FONT.outline_glyph(glyph.with_scale_and_position(size, point(x, baseline))) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, cover| {
                if let Some(pixel) = frame.get_pixel_mut_checked(corner.x as u32 + x, corner.y as u32 + y) {
                    let blend = |at: usize| f32::from(pixel[at]) * (1.0 - cover) + f32::from(color[at]) * cover;
                    *pixel = Rgb([0, 1, 2].map(|at| blend(at) as u8));
                }
            });
        }
        x += FONT.as_scaled(size).h_advance(glyph);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_score_and_the_words_of_both_languages_are_drawn() {
        let count = |frame: &RgbImage, color| frame.pixels().filter(|&&pixel| pixel == color).count();
        for guidance in ["Hold still", "Не двигайтесь"] {
            let [low, high] = [(20, false), (80, true)].map(|verdict| compose(None, guidance, Some(verdict)));
            assert!(count(&low, WHITE) > 100 && count(&low, ACCEPTED) == 0);
            assert!(count(&high, ACCEPTED) > 3 * count(&low, REJECTED));
        }
        assert_eq!(
            compose(Some(&RgbImage::new(1, 5000)), "", None).dimensions(),
            (WIDTH, GREATEST_HEIGHT + BANNER_HEIGHT)
        );
    }
}
