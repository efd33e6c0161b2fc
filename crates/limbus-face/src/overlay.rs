//! Draws a judgment over its frame.

use image::{Rgb, RgbImage};
use imageproc::drawing::draw_line_segment_mut;
use limbus_imaging::{Frame, Point};

use crate::judgment::Judgment;
use crate::mesh::{EYES, INNER_LIPS};

const ACCEPTED: Rgb<u8> = Rgb([0, 190, 110]);
const REJECTED: Rgb<u8> = Rgb([235, 60, 50]);
const MARK: Rgb<u8> = Rgb([255, 200, 0]);
const FEATURE: Rgb<u8> = Rgb([60, 190, 255]);
/// As a share of the frame's longer side, and of the eye distance.
const LINE_RADIUS: f64 = 1.0 / 900.0;
const CROSS_ARM: f64 = 0.05;

/// The crop in green or red, the head's marks in yellow, eyelids and lips in blue, and other faces in red.
pub fn overlay(frame: &Frame, judgment: &Judgment) -> RgbImage {
    let radius = f64::from(frame.width().max(frame.height())) * LINE_RADIUS;
    let mut pen = Pen { image: frame.rgb().into_owned(), radius };
    for other in &judgment.analysis.others {
        pen.ring(&other.corners(), REJECTED);
    }
    if let (Some(subject), Some(head), Some(crop)) = (&judgment.analysis.subject, judgment.geometry, judgment.crop) {
        pen.ring(&crop.corners(), if judgment.assessment.accepted() { ACCEPTED } else { REJECTED });
        pen.radius /= 2.0;
        let on_mesh = |points: &[usize]| points.iter().map(|&point| subject.mesh.points[point]).collect::<Vec<_>>();
        for eye in &EYES {
            let lids: Vec<_> = eye.upper_lid.into_iter().chain(eye.lower_lid.into_iter().rev()).collect();
            pen.ring(&on_mesh(&lids), FEATURE);
        }
        pen.ring(&on_mesh(&INNER_LIPS), FEATURE);

        let eye_line = head.left_eye - head.right_eye;
        let side = eye_line * (head.head_width / 2.0 / eye_line.length());
        pen.ring(&[head.crown - side, head.crown + side, head.chin + side, head.chin - side], MARK);
        for mark in [head.right_eye, head.left_eye, head.crown, head.chin] {
            for arm in [eye_line * CROSS_ARM, eye_line.rotated(90.0) * CROSS_ARM] {
                pen.line(mark - arm, mark + arm, MARK);
            }
        }
    }
    pen.image
}

struct Pen {
    image: RgbImage,
    /// Half of a line's width, in pixels.
    radius: f64,
}

impl Pen {
    fn ring(&mut self, points: &[Point], color: Rgb<u8>) {
        for (&from, &to) in points.iter().zip(points.iter().cycle().skip(1)) {
            self.line(from, to, color);
        }
    }

    fn line(&mut self, from: Point, to: Point, color: Rgb<u8>) {
        let reach = self.radius as i32;
        for (x, y) in (-reach..=reach).flat_map(|offset| [(offset, 0), (0, offset)]) {
            let [from, to] = [from, to].map(|end| (end.x as f32 + x as f32, end.y as f32 + y as f32));
            draw_line_segment_mut(&mut self.image, from, to, color);
        }
    }
}
