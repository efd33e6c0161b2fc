//! The boxes of a JP2 file (ISO/IEC 15444-1 Annex I), which describe the codestream a second time.

use std::ops::Range;

use limbus_imaging::codec::Probe;

use super::number_at;
use super::stream::JP2_START;

/// Table I.10.
const SRGB: u8 = 16;
const GRAY: u8 = 17;
const SYCC: u8 = 18;
/// In `colr`: the method that names a color space by its number, and where the number's last byte is.
const ENUMERATED: u8 = 1;
const SPACE_AT: usize = 6;
/// In `ihdr`: the depth of a picture whose components differ in it, and the bit of signed samples.
const MIXED_DEPTHS: u8 = 0xFF;
const SIGNED: u8 = 0x80;
const DEPTH_AT: usize = 10;
const BOX_HEADER: usize = 8;

struct FileBox<'a> {
    name: &'a [u8],
    start: usize,
    content: Range<usize>,
}

/// The boxes that follow each other in `span`. One that claims more than is there ends with the span.
fn boxes(file: &[u8], span: Range<usize>) -> impl Iterator<Item = FileBox<'_>> {
    let (file, mut at) = (&file[..span.end], span.start);
    std::iter::from_fn(move || {
        let (start, name) = (at, file.get(at + 4..at + BOX_HEADER)?);
        let (header, length) = match number_at(file, at, 4)? {
            0 => (BOX_HEADER, usize::MAX),
            1 => (2 * BOX_HEADER, number_at(file, at + 12, 4)?),
            length => (BOX_HEADER, length),
        };
        at = at.saturating_add(length.max(header)).min(file.len());
        Some(FileBox { name, start, content: start + header..at })
    })
}

/// The content of the box that is reached through these names.
pub(crate) fn find(file: &[u8], path: &[&[u8; 4]]) -> Option<Range<usize>> {
    file.starts_with(JP2_START).then_some(())?;
    path.iter().try_fold(0..file.len(), |span, &name| Some(boxes(file, span).find(|found| found.name == name)?.content))
}

/// What the image header box says.
pub(crate) struct ImageHeader {
    pub(crate) offset: usize,
    pub(crate) size: (u32, u32),
    pub(crate) components: usize,
    pub(crate) bits: Option<u8>,
}

impl ImageHeader {
    pub(crate) fn of(file: &[u8]) -> Option<Self> {
        let span = find(file, &[b"jp2h", b"ihdr"])?;
        let content = &file[span.clone()];
        let depth = *content.get(DEPTH_AT)?;
        Some(Self {
            offset: span.start,
            size: (number_at(content, 4, 4)? as u32, number_at(content, 0, 4)? as u32),
            components: number_at(content, 8, 2)?,
            bits: (depth != MIXED_DEPTHS).then_some((depth & !SIGNED) + 1),
        })
    }

    pub(crate) fn agrees_with(&self, probe: &Probe) -> bool {
        (self.size, self.components) == ((probe.width, probe.height), probe.components.into())
            && self.bits.is_none_or(|bits| bits == probe.bits)
    }
}

/// Where the color box says sRGB of samples that can only be YCbCr.
pub(crate) fn false_srgb(file: &[u8], probe: &Probe) -> Option<usize> {
    let span = find(file, &[b"jp2h", b"colr"]).filter(|_| probe.luma_and_chroma)?;
    matches!(file[span.clone()], [ENUMERATED, _, _, 0, 0, 0, SRGB]).then_some(span.start + SPACE_AT)
}

/// The first box that Annex I requires and the file lacks.
pub(crate) fn missing_box(file: &[u8]) -> Option<&'static str> {
    [("ftyp", &[b"ftyp"][..]), ("ihdr", &[b"jp2h", b"ihdr"]), ("colr", &[b"jp2h", b"colr"])]
        .into_iter()
        .find_map(|(name, path)| find(file, path).is_none().then_some(name))
}

fn dimensions(probe: &Probe) -> Vec<u8> {
    [&probe.height.to_be_bytes()[..], &probe.width.to_be_bytes(), &[0, probe.components, probe.bits - 1]].concat()
}

/// The file with boxes that are true of its codestream, if they were not.
pub(crate) fn mended(file: &[u8], probe: &Probe) -> Option<Vec<u8>> {
    let codestream = find(file, &[b"jp2c"])?;
    if missing_box(file).is_some() {
        return Some(around(&file[codestream.start..], probe));
    }
    let header = ImageHeader::of(file).filter(|header| !header.agrees_with(probe));
    let space = false_srgb(file, probe);
    let mut file = (header.is_some() || space.is_some()).then(|| file.to_vec())?;
    if let Some(ImageHeader { offset, .. }) = header {
        file[offset..=offset + DEPTH_AT].copy_from_slice(&dimensions(probe));
    }
    space.into_iter().for_each(|at| file[at] = SYCC);
    Some(file)
}

/// Lets the codestream's box reach to the end of the file.
pub(crate) fn extend_codestream(file: &mut [u8]) {
    let found = boxes(file, 0..file.len()).find(|found| found.name == b"jp2c");
    if let Some(FileBox { start, .. }) = found.filter(|found| found.content.start == found.start + BOX_HEADER) {
        let length = (file.len() - start) as u32;
        file[start..start + 4].copy_from_slice(&length.to_be_bytes());
    }
}

/// A JP2 file around a codestream.
pub(crate) fn around(codestream: &[u8], probe: &Probe) -> Vec<u8> {
    let boxed =
        |name: &[u8; 4], content: &[u8]| [&((BOX_HEADER + content.len()) as u32).to_be_bytes(), name, content].concat();
    let space = match probe.components {
        ..3 => GRAY,
        _ if probe.luma_and_chroma => SYCC,
        _ => SRGB,
    };
    // Wavelet coding, a color space that is only inferred, and no rights box.
    let header = boxed(b"ihdr", &[&dimensions(probe)[..], &[7, 1, 0]].concat());
    let color = boxed(b"colr", &[ENUMERATED, 0, 0, 0, 0, 0, space]);
    let description = [boxed(b"ftyp", b"jp2 \0\0\0\0jp2 "), boxed(b"jp2h", &[header, color].concat())].concat();
    [JP2_START, &description, &boxed(b"jp2c", codestream)].concat()
}
