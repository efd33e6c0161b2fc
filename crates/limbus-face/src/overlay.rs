//! Draws a judgment over its frame.

use image::{Rgb, RgbImage};
use limbus_imaging::{Frame, Point};

use crate::Judgment;
use crate::mesh::{EYES, INNER_LIPS};

const ACCEPTED: Rgb<u8> = Rgb([0, 190, 110]);
const REJECTED: Rgb<u8> = Rgb([235, 60, 50]);
const MARK: Rgb<u8> = Rgb([255, 200, 0]);
const FEATURE: Rgb<u8> = Rgb([60, 190, 255]);

/// The crop in green or red, the head's marks in yellow, eyelids and lips in blue, and other faces in red.
pub fn overlay(frame: &Frame, judgment: &Judgment) -> RgbImage {
    let radius = f64::from(frame.width().max(frame.height())) / 900.0;
    let mut pen = Pen { image: frame.rgb().into_owned(), radius: radius.max(0.6) };
    for other in &judgment.analysis.others {
        pen.ring(&other.corners(), REJECTED);
    }
    if let (Some(subject), Some(head), Some(crop)) = (&judgment.analysis.subject, judgment.geometry, judgment.crop) {
        pen.ring(&crop.corners(), if judgment.assessment.accepted() { ACCEPTED } else { REJECTED });
        pen.radius = (pen.radius / 2.0).max(0.6);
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
            for arm in [eye_line * 0.05, eye_line.rotated(90.0) * 0.05] {
                pen.line(mark - arm, mark + arm, MARK);
            }
        }
    }
    pen.image
}

struct Pen {
    image: RgbImage,
    radius: f64,
}

impl Pen {
    fn ring(&mut self, points: &[Point], color: Rgb<u8>) {
        for (&from, &to) in points.iter().zip(points.iter().cycle().skip(1)) {
            self.line(from, to, color);
        }
    }

    fn line(&mut self, from: Point, to: Point, color: Rgb<u8>) {
        let steps = (from.distance(to) / self.radius).ceil().max(1.0);
        let span = |center: f64, size: u32| {
            ((center - self.radius).ceil() as u32)..((center + self.radius + 1.0) as u32).min(size)
        };
        for step in 0..=steps as u32 {
            let at = from + (to - from) * (f64::from(step) / steps);
            for y in span(at.y, self.image.height()) {
                for x in span(at.x, self.image.width()) {
                    self.image.put_pixel(x, y, color);
                }
            }
        }
    }
}
