//! Icons, drawn as strokes on a grid of 24 by 24, so that they need no font and stay sharp at any size.

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};
use limbus_quality::Status;

use super::Palette;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Icon {
    Alert,
    Camera,
    Check,
    Chevron,
    Clock,
    Close,
    Crop,
    Download,
    Erase,
    Eye,
    Face,
    File,
    Folder,
    Glasses,
    Info,
    Lock,
    Logo,
    Minus,
    Next,
    Picture,
    Plus,
    Printer,
    Retake,
    Screen,
    Silence,
    Sliders,
    Sound,
    Target,
    Trash,
    Up,
    Wheelchair,
}

enum Part {
    Line(&'static [(f32, f32)]),
    /// Center, radius, and the first and last angle in degrees, clockwise from three o'clock.
    Arc(f32, f32, f32, f32, f32),
    Ring(f32, f32, f32),
    Dot(f32, f32, f32),
    /// Left, top, right and bottom.
    Frame(f32, f32, f32, f32),
}

impl Icon {
    #[rustfmt::skip]
    fn parts(self) -> &'static [Part] {
        use Part::{Arc, Dot, Frame, Line, Ring};
        match self {
            Self::Alert => &[Line(&[(12., 3.5), (22., 20.5), (2., 20.5), (12., 3.5)]), Line(&[(12., 10.), (12., 14.)]), Dot(12., 17.3, 1.2)],
            Self::Camera => &[Frame(2., 7., 22., 21.), Line(&[(8., 7.), (9.5, 4.), (14.5, 4.), (16., 7.)]), Ring(12., 14., 3.5)],
            Self::Check => &[Line(&[(5., 12.5), (10., 17.5), (19.5, 7.)])],
            Self::Chevron => &[Line(&[(6., 9.), (12., 15.), (18., 9.)])],
            Self::Clock => &[Ring(12., 12., 9.5), Line(&[(12., 7.), (12., 12.), (15.5, 14.)])],
            Self::Close => &[Line(&[(6., 6.), (18., 18.)]), Line(&[(18., 6.), (6., 18.)])],
            Self::Crop => &[Line(&[(6., 2.), (6., 18.), (22., 18.)]), Line(&[(2., 6.), (18., 6.), (18., 22.)])],
            Self::Download => &[Line(&[(12., 3.), (12., 15.)]), Line(&[(7., 10.5), (12., 15.5), (17., 10.5)]), Line(&[(4., 16.), (4., 21.), (20., 21.), (20., 16.)])],
            Self::Erase => &[Line(&[(2., 12.), (8., 5.), (22., 5.), (22., 19.), (8., 19.), (2., 12.)]), Line(&[(11.5, 9.), (17.5, 15.)]), Line(&[(17.5, 9.), (11.5, 15.)])],
            Self::Eye => &[Arc(12., 17., 12., 205., 335.), Arc(12., 7., 12., 25., 155.), Ring(12., 12., 3.2)],
            Self::Face => &[Ring(12., 8., 4.8), Arc(12., 24., 8.5, 198., 342.)],
            Self::File => &[Line(&[(5., 2.5), (14., 2.5), (19.5, 8.), (19.5, 21.5), (5., 21.5), (5., 2.5)]), Line(&[(9., 12.5), (15.5, 12.5)]), Line(&[(9., 16.5), (15.5, 16.5)])],
            Self::Folder => &[Line(&[(2.5, 5.), (9.5, 5.), (12., 8.), (21.5, 8.), (21.5, 20.), (2.5, 20.), (2.5, 5.)])],
            Self::Glasses => &[Ring(6., 15., 4.), Ring(18., 15., 4.), Line(&[(10., 14.5), (14., 14.5)]), Line(&[(2., 14.), (4.5, 6.), (7., 6.)]), Line(&[(22., 14.), (19.5, 6.), (17., 6.)])],
            Self::Info => &[Ring(12., 12., 9.5), Line(&[(12., 11.5), (12., 16.5)]), Dot(12., 7.8, 1.2)],
            Self::Lock => &[Frame(4., 10.5, 20., 21.5), Arc(12., 7., 4.5, 180., 360.), Line(&[(7.5, 7.), (7.5, 10.5)]), Line(&[(16.5, 7.), (16.5, 10.5)]), Dot(12., 16., 1.5)],
            Self::Logo => &[Arc(12., 12., 10.5, -20., 290.), Ring(12., 12., 6.2), Dot(12., 12., 3.)],
            Self::Minus => &[Line(&[(5., 12.), (19., 12.)])],
            Self::Next => &[Line(&[(4., 12.), (20., 12.)]), Line(&[(13.5, 5.5), (20., 12.), (13.5, 18.5)])],
            Self::Picture => &[Frame(3., 3.5, 21., 20.5), Dot(8.5, 9., 1.8), Line(&[(6., 20.), (15., 11.5), (21., 17.)])],
            Self::Plus => &[Line(&[(5., 12.), (19., 12.)]), Line(&[(12., 5.), (12., 19.)])],
            Self::Printer => &[Line(&[(7., 8.), (7., 3.), (17., 3.), (17., 8.)]), Line(&[(7., 17.), (2.5, 17.), (2.5, 8.), (21.5, 8.), (21.5, 17.), (17., 17.)]), Frame(7., 13.5, 17., 21.5)],
            Self::Retake => &[Arc(12., 12., 8.5, 205., 520.), Line(&[(3.5, 3.5), (3.8, 8.8), (9., 8.8)])],
            Self::Screen => &[Frame(2., 3.5, 22., 17.), Line(&[(12., 17.), (12., 21.)]), Line(&[(8., 21.), (16., 21.)])],
            Self::Silence => &[Line(&[(3., 9.), (7., 9.), (12., 4.5), (12., 19.5), (7., 15.), (3., 15.), (3., 9.)]), Line(&[(16., 9.), (22., 15.)]), Line(&[(22., 9.), (16., 15.)])],
            Self::Sliders => &[Line(&[(3., 7.), (12., 7.)]), Ring(15.5, 7., 3.), Line(&[(19., 7.), (21., 7.)]), Line(&[(3., 17.), (5., 17.)]), Ring(8.5, 17., 3.), Line(&[(12., 17.), (21., 17.)])],
            Self::Sound => &[Line(&[(3., 9.), (7., 9.), (12., 4.5), (12., 19.5), (7., 15.), (3., 15.), (3., 9.)]), Arc(12., 12., 5., -45., 45.), Arc(12., 12., 9.5, -45., 45.)],
            Self::Target => &[Ring(12., 12., 7.5), Dot(12., 12., 2.), Line(&[(12., 1.5), (12., 6.)]), Line(&[(12., 18.), (12., 22.5)]), Line(&[(1.5, 12.), (6., 12.)]), Line(&[(18., 12.), (22.5, 12.)])],
            Self::Trash => &[Line(&[(3.5, 6.5), (20.5, 6.5)]), Line(&[(9., 6.5), (9., 3.), (15., 3.), (15., 6.5)]), Line(&[(5.5, 6.5), (6.5, 21.), (17.5, 21.), (18.5, 6.5)])],
            Self::Up => &[Line(&[(12., 20.), (12., 4.)]), Line(&[(5.5, 10.5), (12., 4.), (18.5, 10.5)])],
            Self::Wheelchair => &[Dot(9.5, 3., 2.2), Line(&[(9.5, 7.), (10., 14.), (17., 14.), (20., 20.5), (22., 20.)]), Line(&[(10., 10.), (15.5, 10.)]), Arc(9.5, 16., 6.5, 20., 240.)],
        }
    }

    pub(crate) fn paint(self, painter: &Painter, center: Pos2, size: f32, color: Color32) {
        self.paint_with(painter, center, size, Stroke::new(size / 12.0, color));
    }

    pub(crate) fn paint_with(self, painter: &Painter, center: Pos2, size: f32, stroke: Stroke) {
        let unit = size / 24.0;
        let at = |x: f32, y: f32| center + vec2(x - 12.0, y - 12.0) * unit;
        for part in self.parts() {
            match *part {
                Part::Line(points) => rounded_line(painter, points.iter().map(|&(x, y)| at(x, y)).collect(), stroke),
                Part::Arc(x, y, radius, from, to) => {
                    let angles = (0..=32).map(|step| egui::lerp(from..=to, step as f32 / 32.0).to_radians());
                    painter.line(angles.map(|angle| at(x, y) + Vec2::angled(angle) * radius * unit).collect(), stroke);
                }
                Part::Ring(x, y, radius) => {
                    painter.circle_stroke(at(x, y), radius * unit - stroke.width / 2.0, stroke);
                }
                Part::Dot(x, y, radius) => {
                    painter.circle_filled(at(x, y), radius * unit, stroke.color);
                }
                Part::Frame(left, top, right, bottom) => {
                    let frame = Rect::from_min_max(at(left, top), at(right, bottom));
                    painter.rect_stroke(frame, 2.0 * unit, stroke, egui::StrokeKind::Middle);
                }
            }
        }
    }
}

fn rounded_line(painter: &Painter, points: Vec<Pos2>, stroke: Stroke) {
    for pair in points.windows(2) {
        painter.line(pair.to_vec(), stroke);
    }
    painter.extend(points.into_iter().map(|point| Shape::circle_filled(point, stroke.width / 2.0, stroke.color)));
}

/// Each status has an outline of its own: a disc, a triangle, a square, and an empty ring.
pub(crate) fn paint_status(painter: &Painter, center: Pos2, size: f32, status: Status, palette: &Palette) {
    let (ink, half) = (palette.ink(status.into()), size / 2.0);
    let mark = Stroke::new(size / 9.0, palette.on_tone);
    match status {
        Status::Pass => {
            painter.circle_filled(center, half, ink);
            Icon::Check.paint_with(painter, center, size * 0.7, mark);
        }
        Status::Warn => {
            let corners = [vec2(0.0, -1.05), vec2(1.1, 0.9), vec2(-1.1, 0.9)].map(|corner| center + corner * half);
            painter.add(Shape::convex_polygon(corners.to_vec(), ink, Stroke::NONE));
            painter.line(vec![center - vec2(0.0, 0.35 * half), center + vec2(0.0, 0.28 * half)], mark);
            painter.circle_filled(center + vec2(0.0, 0.58 * half), mark.width * 0.6, mark.color);
        }
        Status::Fail => {
            painter.rect_filled(Rect::from_center_size(center, Vec2::splat(size * 0.94)), size / 8.0, ink);
            Icon::Close.paint_with(painter, center, size * 0.75, mark);
        }
        Status::Unknown => {
            painter.circle_stroke(center, half - 1.5, Stroke::new(1.3, ink));
            Icon::Minus.paint_with(painter, center, size * 0.55, Stroke::new(1.3, ink));
        }
    }
}
