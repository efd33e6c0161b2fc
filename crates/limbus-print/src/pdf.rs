//! The sheet as a PDF. It holds the portrait once, and no name, date or other metadata.

use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref};

use crate::layout::Area;
use crate::{MM_PER_INCH, Sheet};

const POINTS_PER_MM: f64 = 72.0 / MM_PER_INCH;
const PORTRAIT: Name = Name(b"Portrait");

pub(crate) fn write(sheet: &Sheet) -> Vec<u8> {
    let [catalog_id, pages_id, page_id, content_id, image_id] = [1, 2, 3, 4, 5].map(Ref::new);
    let [width, height] = sheet.layout.paper.millimeters().map(points);
    let mut pdf = Pdf::new();

    let mut catalog = pdf.catalog(catalog_id);
    catalog.pages(pages_id);
    catalog.viewer_preferences().pair(Name(b"PrintScaling"), Name(b"None")).pair(Name(b"PickTrayByPDFSize"), true);
    catalog.finish();
    pdf.pages(pages_id).kids([page_id]).count(1);
    let mut page = pdf.page(page_id);
    page.parent(pages_id).media_box(Rect::new(0.0, 0.0, width, height)).contents(content_id);
    page.resources().x_objects().pair(PORTRAIT, image_id);
    page.finish();
    pdf.stream(content_id, &drawing(sheet).finish());

    let samples = miniz_oxide::deflate::compress_to_vec_zlib(&sheet.portrait.to_rgb8(), 4);
    let mut image = pdf.image_xobject(image_id, &samples);
    image.filter(Filter::FlateDecode);
    image.width(sheet.portrait.width() as i32).height(sheet.portrait.height() as i32);
    image.bits_per_component(8).interpolate(true).color_space().device_rgb();
    image.finish();
    pdf.finish()
}

fn points(millimeters: f64) -> f32 {
    (millimeters * POINTS_PER_MM) as f32
}

fn drawing(sheet: &Sheet) -> Content {
    let page_height = sheet.layout.paper.millimeters()[1];
    // PDF measures from the bottom left.
    let in_points = |Area { corner: [left, top], size: [width, height] }| {
        [left, page_height - top - height, width, height].map(points)
    };
    let whole = [sheet.portrait.width(), sheet.portrait.height()]
        .map(|pixels| f64::from(pixels) / sheet.portrait_dpi() * MM_PER_INCH);

    let mut content = Content::new();
    for print in sheet.layout.prints() {
        let [x, y, width, height] = in_points(print);
        content.save_state().rect(x, y, width, height).clip_nonzero().end_path();
        let corner = [0, 1].map(|axis| print.corner[axis] - (whole[axis] - print.size[axis]) / 2.0);
        let [x, y, width, height] = in_points(Area { corner, size: whole });
        content.transform([width, 0.0, 0.0, height, x, y]).x_object(PORTRAIT).restore_state();
    }
    for [x, y, width, height] in sheet.marks().into_iter().map(in_points) {
        content.rect(x, y, width, height);
    }
    content.fill_nonzero();
    content
}
