//! The descriptors of USB 2.0 chapter 9 and UVC 1.1 chapter 3.

use super::{Model, PRODUCT, Sensor, VENDOR};
use crate::pictures::Format;

pub(super) const CAMERA_TERMINAL: u8 = 1;
pub(super) const PROCESSING_UNIT: u8 = 2;
const OUTPUT_TERMINAL: u8 = 3;
pub(super) const EXTENSION_UNIT: u8 = 4;
pub(super) const CLOCK_HZ: u32 = 48_000_000;

const VIDEO: u8 = 0x0E;
const INTERFACE: u8 = 4;
const ENDPOINT: u8 = 5;
const CLASS_INTERFACE: u8 = 0x24;

/// Joins fields behind their total length.
fn descriptor(fields: &[&[u8]]) -> Vec<u8> {
    let body = fields.concat();
    [&[body.len() as u8 + 1], &body[..]].concat()
}

fn word(value: usize) -> [u8; 2] {
    (value as u16).to_le_bytes()
}

pub(super) fn device() -> Vec<u8> {
    let (usb_2, uses_associations, release) = (word(0x200), [0xEF, 2, 1], word(0x100));
    descriptor(&[
        &[1],
        &usb_2,
        &uses_associations,
        &[64],
        &VENDOR.to_le_bytes(),
        &PRODUCT.to_le_bytes(),
        &release,
        &[1, 2, 3, 1],
    ])
}

pub(super) fn string(model: &Model, index: u8) -> Vec<u8> {
    const AMERICAN_ENGLISH: &str = "\u{409}";
    let text = [AMERICAN_ENGLISH, "Limbus", "Virtual camera"].get(usize::from(index)).unwrap_or(&model.serial);
    descriptor(&[&[3], &text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()])
}

pub(super) fn configuration(model: &Model) -> Vec<u8> {
    let count = model.sensors.len();
    let function = |index: usize| {
        let first = 2 * index as u8;
        let association = descriptor(&[&[0x0B, first, 2, VIDEO, 3, 0, 0]]);
        [
            association,
            control_interface(first),
            streaming_interface(first + 1, &model.sensor_at(index), model.bus.is_some()),
        ]
        .concat()
    };
    let body: Vec<u8> = (0..count).flat_map(function).collect();
    [descriptor(&[&[2], &word(9 + body.len()), &[2 * count as u8, 1, 0, 0x80, 250]]), body].concat()
}

fn control_interface(number: u8) -> Vec<u8> {
    let (exposure_mode_and_time, gain, sixth_control) = ([0x0A, 0, 0], [0, 0x02], [0x20]);
    let units = [
        descriptor(&[&[CLASS_INTERFACE, 2, CAMERA_TERMINAL], &word(0x201), &[0; 8], &[3], &exposure_mode_and_time]),
        descriptor(&[&[CLASS_INTERFACE, 5, PROCESSING_UNIT, CAMERA_TERMINAL, 0, 0, 2], &gain, &[0, 0]]),
        descriptor(&[
            &[CLASS_INTERFACE, 6, EXTENSION_UNIT],
            b"virtual emitter ",
            &[1, 1, PROCESSING_UNIT, 1],
            &sixth_control,
            &[0],
        ]),
        descriptor(&[&[CLASS_INTERFACE, 3, OUTPUT_TERMINAL], &word(0x101), &[0, EXTENSION_UNIT, 0]]),
    ]
    .concat();
    let header = descriptor(&[
        &[CLASS_INTERFACE, 1],
        &word(0x110),
        &word(13 + units.len()),
        &CLOCK_HZ.to_le_bytes(),
        &[1, number + 1],
    ]);
    [descriptor(&[&[INTERFACE, number, 0, 0, VIDEO, 1, 0, 0]]), header, units].concat()
}

fn streaming_interface(number: u8, sensor: &Sensor, isochronous: bool) -> Vec<u8> {
    let (count, address) = (sensor.formats.len(), 0x81 + number / 2);
    let formats: Vec<u8> = (1..).zip(&sensor.formats).flat_map(|(index, &kind)| format(index, kind, sensor)).collect();
    let total = word(13 + count + formats.len());
    let header = descriptor(&[
        &[CLASS_INTERFACE, 1, count as u8],
        &total,
        &[address, 0, OUTPUT_TERMINAL, 0, 0, 0, 1],
        &vec![0; count],
    ]);
    let setting =
        |alternate: u8, endpoints: u8| descriptor(&[&[INTERFACE, number, alternate, endpoints, VIDEO, 2, 0, 0]]);
    if isochronous {
        let three_packets_of_1024 = word(0x1400);
        [
            setting(0, 0),
            header,
            formats,
            setting(1, 1),
            descriptor(&[&[ENDPOINT, address, 5], &three_packets_of_1024, &[1]]),
        ]
        .concat()
    } else {
        [setting(0, 1), header, formats, descriptor(&[&[ENDPOINT, address, 2], &word(512), &[0]])].concat()
    }
}

/// A format with its one frame size and its color matrix.
fn format(index: u8, format: Format, sensor: &Sensor) -> Vec<u8> {
    const GUID_TAIL: [u8; 12] = [0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];
    let uncompressed = |fourcc: &[u8; 4]| {
        (
            descriptor(&[
                &[CLASS_INTERFACE, 4, index, 1],
                fourcc,
                &GUID_TAIL,
                &[bits_per_pixel(format) as u8, 1, 0, 0, 0, 0],
            ]),
            5,
        )
    };
    let (head, frame_subtype) = match format {
        Format::Grey => uncompressed(b"Y800"),
        Format::Y10 => uncompressed(b"Y10 "),
        Format::Y16 => uncompressed(b"Y16 "),
        Format::Yuyv | Format::YuyvFull => uncompressed(b"YUY2"),
        Format::Nv12 => uncompressed(b"NV12"),
        Format::Mjpeg => (descriptor(&[&[CLASS_INTERFACE, 6, index, 1, 0, 1, 0, 0, 0, 0]]), 7),
        Format::Rgb => unreachable!("no camera offers the reference format"),
    };
    let (width, height) = sensor.picture.size();
    let bit_rates = [1_000_000, 200_000_000];
    let figures = [bit_rates[0], bit_rates[1], frame_bytes(format, sensor), sensor.interval].map(u32::to_le_bytes);
    let size = [word(width as usize), word(height as usize)];
    let frame = descriptor(&[
        &[CLASS_INTERFACE, frame_subtype, 1, 0],
        size.as_flattened(),
        figures.as_flattened(),
        &[1],
        &sensor.interval.to_le_bytes(),
    ]);
    let (bt709, bt601) = (1, 4);
    let color = descriptor(&[&[CLASS_INTERFACE, 0x0D, 1, 1, if format == Format::Nv12 { bt709 } else { bt601 }]]);
    [head, frame, color].concat()
}

fn bits_per_pixel(format: Format) -> u32 {
    match format {
        Format::Grey => 8,
        Format::Nv12 => 12,
        _ => 16,
    }
}

pub(super) fn frame_bytes(format: Format, sensor: &Sensor) -> u32 {
    let (width, height) = sensor.picture.size();
    width * height * bits_per_pixel(format) / 8
}
