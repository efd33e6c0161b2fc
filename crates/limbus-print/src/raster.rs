//! The sheet as a PNG, drawn row by row: a whole page at the finest resolution would take 400 MB.

use std::io::Write;
use std::ops::Range;

use image::imageops::FilterType;

use crate::layout::Area;
use crate::{MM_PER_INCH, Sheet};

pub(crate) fn write_png(sheet: &Sheet, dpi: u32) -> Result<Vec<u8>, png::EncodingError> {
    let pixels = |millimeters: f64| (millimeters / MM_PER_INCH * f64::from(dpi)).round() as u32;
    let spans = |area: Area| -> [Range<usize>; 2] {
        [0, 1].map(|axis| {
            let start = pixels(area.corner[axis]) as usize;
            start..start + pixels(area.size[axis]).max(1) as usize
        })
    };
    let [width, height] = sheet.layout.paper.millimeters().map(pixels);
    let [print_width, print_height] = sheet.layout.size.millimeters().map(pixels);
    let print = sheet.portrait.resize_to_fill(print_width, print_height, FilterType::CatmullRom).into_rgb8();
    let print_rows: Vec<_> = print.chunks_exact(3 * print_width as usize).collect();
    let prints: Vec<_> = sheet.layout.prints().into_iter().map(spans).collect();
    let marks: Vec<_> = sheet.marks().into_iter().map(spans).collect();

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_filter(png::Filter::Up);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let per_meter = pixels(1000.0);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_meter, yppu: per_meter, unit: png::Unit::Meter }));
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer_with_size(1 << 16)?;
    let mut row = vec![0; 3 * width as usize];
    for y in 0..height as usize {
        row.fill(u8::MAX);
        for [columns, rows] in prints.iter().filter(|[_, rows]| rows.contains(&y)) {
            row[3 * columns.start..3 * columns.end].copy_from_slice(print_rows[y - rows.start]);
        }
        for [columns, _] in marks.iter().filter(|[_, rows]| rows.contains(&y)) {
            row[3 * columns.start..3 * columns.end].fill(0);
        }
        stream.write_all(&row)?;
    }
    stream.finish()?;
    writer.finish()?;
    Ok(bytes)
}
