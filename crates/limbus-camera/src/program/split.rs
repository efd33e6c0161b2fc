//! Cuts a stream of bytes into its MJPEG and PNM frames. What lies between them, such as multipart headers, is passed over.

use limbus_imaging::codec;

use crate::jpeg::{self, Extent, Walk};
use crate::mode::{MAX_PIXELS, PixelFormat};
use crate::pixels::Layout;

/// No frame may be longer: room for the most pixels in 8-bit color.
pub(super) const MAX_FRAME_BYTES: usize = 160 << 20;
/// This much without the start of a frame counts as a broken one.
const MOST_FILLER: usize = 4096;
const MAX_PNM_HEADER: usize = 1024;

#[derive(Debug, PartialEq)]
pub(super) enum Piece {
    Frame(Layout, Vec<u8>),
    Broken,
}

#[derive(Default)]
pub(super) struct Splitter {
    bytes: Vec<u8>,
    walk: Walk,
    filler: usize,
}

impl Splitter {
    pub(super) fn push(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// Whether a frame has begun and not ended.
    pub(super) fn is_within_frame(&self) -> bool {
        self.bytes.len() >= jpeg::START.len()
    }

    /// `None` until more bytes have come.
    pub(super) fn next(&mut self) -> Option<Piece> {
        let is_start = |pair: &[u8]| pair == jpeg::START || matches!(pair, b"P5" | b"P6");
        let filler = self.bytes.windows(2).position(is_start).unwrap_or(self.bytes.len().saturating_sub(1));
        self.bytes.drain(..filler);
        self.filler += filler;
        if self.filler > MOST_FILLER {
            self.filler = 0;
            return Some(Piece::Broken);
        }
        let (extent, format, size) = match self.bytes[..] {
            [0xFF, _, ..] => (self.walk.advance(&self.bytes), PixelFormat::Mjpeg, None),
            [_, _, ..] => {
                let (extent, size) = pnm_extent(&self.bytes);
                (extent, PixelFormat::Pnm, size)
            }
            _ => return None,
        };
        let (length, whole) = match extent {
            Extent::Unfinished if self.bytes.len() <= MAX_FRAME_BYTES => return None,
            Extent::Unfinished => (self.bytes.len(), false),
            Extent::BrokenAt(at) => (at, false),
            Extent::Whole(length) => (length, true),
        };
        let frame: Vec<u8> = self.bytes.drain(..length).as_slice().to_vec();
        (self.walk, self.filler) = (Walk::default(), 0);
        let size = size.or_else(|| codec::probe(&frame).ok().map(|probe| (probe.width, probe.height)));
        Some(match size.filter(|&size| whole && fits(size)) {
            Some((width, height)) => Piece::Frame(Layout::packed(format, width, height), frame),
            None => Piece::Broken,
        })
    }
}

fn fits((width, height): (u32, u32)) -> bool {
    (1..=MAX_PIXELS).contains(&(u64::from(width) * u64::from(height)))
}

/// The extent of the binary PGM or PPM at the start of `bytes`, and its size once that is known.
fn pnm_extent(bytes: &[u8]) -> (Extent, Option<(u32, u32)>) {
    const MAGIC: usize = 2;
    let (mut numbers, mut digits, mut in_comment) = (Vec::new(), None::<u32>, false);
    for (at, &byte) in bytes.iter().enumerate().take(MAX_PNM_HEADER).skip(MAGIC) {
        match byte {
            _ if in_comment => in_comment = byte != b'\n',
            b'#' => in_comment = true,
            b'0'..=b'9' if at > MAGIC => {
                digits = Some(digits.unwrap_or(0).saturating_mul(10).saturating_add((byte - b'0').into()));
            }
            _ if byte.is_ascii_whitespace() => numbers.extend(digits.take()),
            _ => return (Extent::BrokenAt(MAGIC), None),
        }
        if let [width, height, white] = numbers[..] {
            let sample_bytes = if white > u8::MAX.into() { 2 } else { 1 };
            let pixel_bytes = sample_bytes * if bytes.starts_with(b"P6") { 3 } else { 1 };
            let length =
                (width as usize).saturating_mul(height as usize).saturating_mul(pixel_bytes).saturating_add(at + 1);
            let extent =
                if !fits((width, height)) || !(1..=u16::MAX.into()).contains(&white) || length > MAX_FRAME_BYTES {
                    Extent::BrokenAt(at)
                } else if bytes.len() < length {
                    Extent::Unfinished
                } else {
                    Extent::Whole(length)
                };
            return (extent, Some((width, height)));
        }
    }
    (if bytes.len() < MAX_PNM_HEADER { Extent::Unfinished } else { Extent::BrokenAt(MAGIC) }, None)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::jpeg::tests::sample;

    /// Each piece's bytes, or `None` for a broken one.
    fn split(bytes: &[u8], chunk: usize) -> Vec<Option<Vec<u8>>> {
        let (mut splitter, mut pieces) = (Splitter::default(), Vec::new());
        for chunk in bytes.chunks(chunk) {
            splitter.push(chunk);
            pieces.extend(std::iter::from_fn(|| splitter.next()));
        }
        pieces.into_iter().map(|piece| if let Piece::Frame(_, bytes) = piece { Some(bytes) } else { None }).collect()
    }

    #[test]
    fn a_cut_frame_and_an_oversized_one_cost_only_themselves() {
        let jpeg = sample(1);
        let stream = [&jpeg[..jpeg.len() / 2], &jpeg, b"P6 60000 60000 255\n", &jpeg].concat();
        assert_eq!(split(&stream, 999), [None, Some(jpeg.clone()), None, Some(jpeg)]);
    }

    #[test]
    fn endless_filler_is_reported_and_not_kept() {
        let mut splitter = Splitter::default();
        splitter.push(&[b'y'; 2 * MOST_FILLER]);
        assert_eq!((splitter.next(), splitter.next(), splitter.bytes.len()), (Some(Piece::Broken), None, 1));
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn frames_come_whole_however_the_bytes_are_cut(chunk in 1..3000usize) {
            let with_thumbnail = [&[0xFF, 0xD8, 0xFF, 0xE1, 0, 6, 0xFF, 0xD8, 0xFF, 0xD9], &sample(2)[2..]].concat();
            let frames = [with_thumbnail, b"P5\n# deep\n2 1\n1023\n\xFF\xD8P5".to_vec(), b"P6 1 1 255 \n\n\n".to_vec()];
            let stream = frames.join(&b"\r\n--frame\r\nContent-Type: image/jpeg\r\n\r\n"[..]);
            prop_assert_eq!(split(&stream, chunk), frames.map(Some));
        }

        #[test]
        fn no_bytes_make_it_panic_or_invent_a_frame(
            bytes in prop::collection::vec(prop::sample::select(&b"\xFF\xD8\xD9\xDA\x00\x02P56 19#\n"[..]), 0..60),
        ) {
            for frame in split(&bytes, 7).into_iter().flatten() {
                prop_assert!(bytes.windows(frame.len()).any(|window| window == frame));
            }
        }
    }
}
