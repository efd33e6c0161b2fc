//! The files under `hardware/targets`.

use std::path::{Path, PathBuf};
use std::process::Command;

use limbus_calibration::{Calibrator, Target};
use limbus_imaging::read_picture;

fn committed(target: Target) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../hardware/targets/{}.pdf", target.name()))
}

#[test]
fn the_files_are_what_the_program_writes() {
    for &target in Target::CHARTS {
        let same = std::fs::read(committed(target)).ok() == target.pdf();
        assert!(same, "run `limbus calibrate --write-targets hardware/targets --overwrite`");
    }
}

#[test]
fn another_program_draws_them_at_true_size() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [(Target::Iris, 20.0, "-r 508 -x 1700 -y 2700 -W 800 -H 600"), (Target::Face, 5.0, "-r 127")];
    for (target, pixels_per_mm, options) in cases {
        let mut poppler = Command::new("pdftoppm");
        poppler
            .args(options.split(' '))
            .args(["-gray", "-singlefile"])
            .arg(committed(target))
            .arg(folder.path().join("page"));
        assert!(poppler.status().expect("pdftoppm, of poppler-utils, is installed").success());
        let mut page = read_picture(&folder.path().join("page.pgm")).unwrap();
        page.image = page.image.brighten(-30);

        let mut calibrator = Calibrator::chart();
        calibrator.add(&page).unwrap();
        let measured = calibrator.measured().unwrap();
        assert_eq!(measured.target, target);
        assert!((measured.optics.pixels_per_mm.unwrap() / pixels_per_mm - 1.0).abs() < 0.001, "{measured:?}");
        assert!((measured.optics.pixel_aspect.unwrap() - 1.0).abs() < 0.001, "{measured:?}");
        // The edges are sharp only if the square is printed where the analysis looks for it.
        assert!(measured.optics.line_pairs_per_mm.unwrap() > 0.3 * pixels_per_mm, "{measured:?}");
    }
}
