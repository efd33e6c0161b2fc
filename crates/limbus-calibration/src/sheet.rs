//! A chart as a PDF page, drawn in millimeters from the page's center with y up.

use limbus_imaging::Point;
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str};

use crate::Target;
use crate::target::{DOT_RADIUS, HOLE_RADIUS, Layout, SQUARE_HALF_SIDE, SQUARE_SLANT_DEGREES, is_under_square};

const POINTS_PER_MM: f32 = 72.0 / 25.4;
/// A4. All that is drawn also lies within the printable part of a Letter sheet.
const PAGE_MM: (f32, f32) = (210.0, 297.0);
const RULER_MM: u16 = 180;
const FONT: Name = Name(b"F");
const DOT: Name = Name(b"D");

pub(crate) fn pdf(target: Target, layout: &Layout) -> Vec<u8> {
    let [catalog, pages, page, font, dot, drawing] = [1, 2, 3, 4, 5, 6].map(Ref::new);
    let mut pdf = Pdf::new();
    let mut root = pdf.catalog(catalog);
    // Asks viewers not to fit the page to the paper.
    root.pages(pages).viewer_preferences().pair(Name(b"PrintScaling"), Name(b"None"));
    root.finish();
    pdf.pages(pages).kids([page]).count(1);

    let mut sheet = pdf.page(page);
    sheet.parent(pages).contents(drawing);
    sheet.media_box(Rect::new(0.0, 0.0, PAGE_MM.0 * POINTS_PER_MM, PAGE_MM.1 * POINTS_PER_MM));
    let mut resources = sheet.resources();
    resources.fonts().pair(FONT, font);
    resources.x_objects().pair(DOT, dot);
    resources.finish();
    sheet.finish();

    pdf.type1_font(font).base_font(Name(b"Helvetica"));
    let mut disc = Content::new();
    fill_circle(&mut disc, DOT_RADIUS as f32);
    pdf.form_xobject(dot, &disc.finish()).bbox(Rect::new(-0.5, -0.5, 0.5, 0.5));

    let mut content = Content::new();
    let center = (PAGE_MM.0 / 2.0 * POINTS_PER_MM, PAGE_MM.1 / 2.0 * POINTS_PER_MM);
    content.transform([POINTS_PER_MM, 0.0, 0.0, POINTS_PER_MM, center.0, center.1]);
    draw_chart(&mut content, target, layout);
    draw_notes(&mut content, target, layout);
    draw_ruler(&mut content, [1.0, 0.0, 0.0, 1.0, -90.0, -116.0]);
    draw_ruler(&mut content, [0.0, 1.0, -1.0, 0.0, 98.0, -90.0]);
    pdf.stream(drawing, &content.finish());
    pdf.finish()
}

fn draw_chart(content: &mut Content, target: Target, layout: &Layout) {
    let pitch = layout.pitch_mm as f32;
    content.save_state().transform([pitch, 0.0, 0.0, pitch, 0.0, 0.0]);
    let (across, down) = layout.reach;
    let cells = (-down..=down).flat_map(|row| (-across..=across).map(move |column| (column, row)));
    for (column, row) in cells.filter(|&cell| !is_under_square(cell)) {
        content.save_state().transform([1.0, 0.0, 0.0, 1.0, column as f32, row as f32]).x_object(DOT).restore_state();
    }

    let [first, rest @ ..] = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].map(|(x, y)| {
        let corner = (Point::new(x, y) * SQUARE_HALF_SIDE).rotated(SQUARE_SLANT_DEGREES);
        (corner.x as f32, -corner.y as f32)
    });
    content.move_to(first.0, first.1);
    for (x, y) in rest {
        content.line_to(x, y);
    }
    content.fill_nonzero();
    if target == Target::Face {
        fill_circle(content.set_fill_gray(1.0), HOLE_RADIUS as f32);
    }
    content.restore_state();
}

fn fill_circle(content: &mut Content, r: f32) {
    // The control points that make a Bézier curve closest to a quarter circle.
    let k = 0.552_284_8 * r;
    content.move_to(r, 0.0).cubic_to(r, k, k, r, 0.0, r).cubic_to(-k, r, -r, k, -r, 0.0);
    content.cubic_to(-r, -k, -k, -r, 0.0, -r).cubic_to(k, -r, r, -k, r, 0.0).fill_nonzero();
}

fn draw_notes(content: &mut Content, target: Target, layout: &Layout) {
    let title = format!("Limbus {} camera target: dots {} mm apart", target.name(), layout.pitch_mm);
    write(content, (-90.0, 121.0), 5.0, &title);
    let printer = match target {
        Target::Iris => "Use a laser printer at 1200 dpi: many inkjet inks are invisible in infrared.",
        _ => "Use matte white paper.",
    };
    write(content, (-90.0, 115.0), 3.2, &format!("Print at 100 % (actual size). {printer}"));
    let usage =
        "Glue it to something flat, stand it where the eyes will be, square to the camera, and run: limbus calibrate";
    write(content, (-90.0, 110.0), 3.2, usage);
    let check = format!("Both rulers must measure {RULER_MM} mm, and must not differ by more than 0.3 mm.");
    write(content, (-90.0, -122.0), 3.2, &check);
}

fn draw_ruler(content: &mut Content, placement: [f32; 6]) {
    content.save_state().transform(placement).set_line_width(0.12);
    for mm in 0..=RULER_MM {
        let length = [(10, 3.5), (5, 2.5)].into_iter().find(|(every, _)| mm % every == 0).map_or(1.5, |tick| tick.1);
        content.move_to(mm.into(), 0.0).line_to(mm.into(), length);
    }
    content.stroke();
    for mm in (0..=RULER_MM).step_by(10) {
        let label = mm.to_string();
        write(content, (f32::from(mm) - 0.67 * label.len() as f32, 4.2), 2.4, &label);
    }
    content.restore_state();
}

fn write(content: &mut Content, (x, y): (f32, f32), size: f32, text: &str) {
    content.begin_text().set_font(FONT, size).next_line(x, y).show(Str(text.as_bytes())).end_text();
}
