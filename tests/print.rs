//! Tests of `print`. Poppler's `pdftoppm` is the independent reader of the PDF.

use std::fs;
use std::process::Command;

use image::RgbImage;
use limbus_practice::FaceScene;

use crate::support::Sandbox;

fn with_photo(change: impl FnOnce(&mut FaceScene)) -> Sandbox {
    let sandbox = Sandbox::new();
    let scene = FaceScene::default().with(|scene| (scene.width, scene.height, scene.scale) = (1200, 1200, 0.75));
    scene.with(change).render().frame().image.save(sandbox.path("photo.bmp")).unwrap();
    sandbox
}

/// Saves a page's only print as `cut.bmp`, and returns its size in pixels. Its rows and columns are those that are
/// mostly not white, unlike those with only cut marks.
fn cut_out(sandbox: &Sandbox, page: &str) -> [u32; 2] {
    let page: RgbImage = image::open(sandbox.path(page)).unwrap().into_rgb8();
    let mut counts = [vec![0; page.width() as usize], vec![0; page.height() as usize]];
    for (x, y, _) in page.enumerate_pixels().filter(|(.., pixel)| pixel.0 != [255; 3]) {
        counts[0][x as usize] += 1;
        counts[1][y as usize] += 1;
    }
    let [(left, width), (top, height)] = counts.map(|counts| {
        (counts.iter().position(|&count| count > 300).unwrap(), counts.iter().filter(|&&count| count > 300).count())
    });
    let [left, top, width, height] = [left, top, width, height].map(|pixels| pixels as u32);
    image::imageops::crop_imm(&page, left, top, width, height).to_image().save(sandbox.path("cut.bmp")).unwrap();
    [width, height]
}

/// From chin to crown on the print that was cut out, at 300 dpi.
fn head_height_mm(sandbox: &Sandbox) -> f64 {
    let face = &sandbox.line("check face --as-is --json cut.bmp").json_lines()[0];
    (face["chin"]["y"].as_f64().unwrap() - face["crown"]["y"].as_f64().unwrap()) / 300.0 * 25.4
}

#[test]
fn a_png_sheet_has_the_print_and_the_head_at_true_size() {
    let sandbox = with_photo(|_| {});
    for (size, pixels, head) in [
        ("--size 35x45", [413, 531], 31.5..36.0),
        ("--size 2x2", [600, 600], 25.4..34.9),
        ("--size 3x4cm", [354, 472], 24.0..36.0),
        ("--profile china-visa --force", [390, 567], 28.0..33.0),
        ("--profile netherlands-passport --dpi 300", [413, 531], 26.0..30.0),
    ] {
        sandbox.line(&format!("print photo.bmp {size} --copies 1 -o sheet.png --overwrite")).exits(0);
        assert_eq!(cut_out(&sandbox, "sheet.png"), pixels);
        let found = head_height_mm(&sandbox);
        assert!(head.contains(&found), "{size}: {found} mm");
    }
}

#[test]
fn a_face_record_is_printed_and_another_program_reads_the_pdf_at_true_size() {
    let sandbox = with_photo(|_| {});
    sandbox.line("pack face photo.bmp -o face.iso").exits(0);
    sandbox.line("print face.iso --copies 1 -o sheet.PDF").exits(0);
    let mut poppler = Command::new("pdftoppm");
    poppler.current_dir(sandbox.path(".")).args(["-r", "300", "-singlefile", "sheet.PDF", "page"]);
    let rendered = poppler.output().expect("pdftoppm, from poppler-utils");
    assert!(rendered.status.success() && rendered.stderr.is_empty(), "{rendered:?}");
    let [width, height] = cut_out(&sandbox, "page.ppm");
    assert!(width.abs_diff(414) <= 1 && height.abs_diff(532) <= 1, "{width}x{height}");
    assert!((31.5..36.0).contains(&head_height_mm(&sandbox)));
}

#[test]
fn a_rejected_portrait_is_printed_only_by_force() {
    let sandbox = with_photo(|scene| scene.eye_opening = 0.0);
    assert!(sandbox.line("print photo.bmp -o sheet.pdf").exits(1).stdout.contains("eyes_open"));
    assert!(!sandbox.path("sheet.pdf").exists());
    assert!(sandbox.line("print photo.bmp -o sheet.pdf --paper A4 --force").exits(0).stdout.contains("20 of 35x45mm"));
    assert!(sandbox.line("print photo.bmp -o sheet.pdf --force").exits(2).stderr.contains("sheet.pdf"));
}

#[test]
fn what_cannot_be_printed_is_refused_with_its_cause() {
    let sandbox = with_photo(|_| {});
    fs::write(sandbox.path("notes.txt"), "neither of the two").unwrap();
    for (arguments, cause) in [
        ("photo.bmp -o sheet.jpg", ".pdf or .png"),
        ("photo.bmp -o sheet.pdf --copies 7", "1 to 6 copies"),
        ("photo.bmp -o sheet.png --dpi 72", "300"),
        ("photo.bmp -o sheet.pdf --as-is --force", "does not have the shape"),
        ("notes.txt -o sheet.pdf", "notes.txt: neither a picture nor a readable record"),
    ] {
        let refused = sandbox.line(&format!("print {arguments}")).exits(2);
        assert!(refused.stderr.contains(cause), "{}", refused.stderr);
    }
    RgbImage::from_pixel(350, 450, image::Rgb([90, 120, 200])).save(sandbox.path("nobody.bmp")).unwrap();
    sandbox.line("print nobody.bmp -o sheet.pdf --force").exits(1);
    assert!(!sandbox.path("sheet.pdf").exists());
}

#[test]
fn the_manual_has_a_page_for_each_command_and_completions() {
    let sandbox = Sandbox::new();
    sandbox.line("manual --out share").exits(0);
    let read = |name: &str| fs::read_to_string(sandbox.path("share").join(name)).unwrap();
    assert!(read("man/man1/limbus.1").contains("Exit status") && read("man/man1/limbus-print.1").contains("paper"));
    assert!(read("bash-completion/completions/limbus.bash").contains("--paper"));
}
