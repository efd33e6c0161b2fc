//! The arrow beside an instruction, as it must point in a mirror: the subject's left is the screen's left.

use std::f32::consts::{FRAC_PI_2, PI};

use egui::{Color32, Painter, Pos2, Shape, Stroke, Vec2, vec2};
use limbus_quality::Arrow;

use crate::look::Icon;

/// Lines that end in a tip, within a circle of radius 1, with y down.
fn strokes(arrow: Arrow) -> Vec<Vec<Vec2>> {
    let straight = |toward: Vec2| vec![vec![-0.8 * toward, 0.8 * toward]];
    let arc = |center: Vec2, radii: Vec2, from: f32, to: f32| {
        vec![(0..=24).map(|step| center + Vec2::angled(egui::lerp(from..=to, step as f32 / 24.0)) * radii).collect()]
    };
    let rays = |from: f32, to: f32| {
        (0..4).map(|ray| Vec2::angled((ray as f32 + 0.5) * FRAC_PI_2)).map(|ray| vec![ray * from, ray * to]).collect()
    };
    let flipped = |arrow| {
        strokes(arrow).into_iter().map(|line| line.into_iter().map(|point| point * vec2(-1.0, 1.0)).collect()).collect()
    };
    match arrow {
        Arrow::Left => straight(Vec2::LEFT),
        Arrow::Right => straight(Vec2::RIGHT),
        Arrow::Up => straight(Vec2::UP),
        Arrow::Down => straight(Vec2::DOWN),
        // The head is to grow, or to shrink.
        Arrow::Closer => rays(0.45, 1.1),
        Arrow::Back => rays(1.1, 0.45),
        Arrow::TurnLeft => arc(vec2(0.0, 0.2), vec2(0.95, 0.45), -0.1 * PI, 0.8 * PI),
        Arrow::TiltLeft => arc(vec2(0.0, 0.2), vec2(0.95, 0.95), -0.15 * PI, -0.9 * PI),
        Arrow::TurnRight => flipped(Arrow::TurnLeft),
        Arrow::TiltRight => flipped(Arrow::TiltLeft),
        _ => Vec::new(),
    }
}

pub(super) fn paint(painter: &Painter, center: Pos2, radius: f32, arrow: Arrow, color: Color32) {
    let head = match arrow {
        Arrow::Closer | Arrow::Back => Some((0.0, 0.62)),
        Arrow::TurnLeft | Arrow::TurnRight => Some((-0.3, 1.05)),
        Arrow::TiltLeft | Arrow::TiltRight => Some((0.35, 1.05)),
        _ => None,
    };
    if let Some((lower, size)) = head {
        Icon::Face.paint(painter, center + vec2(0.0, lower * radius), size * radius, color);
    }
    let (width, tip) = if head.is_some() { (0.15 * radius, 0.42 * radius) } else { (0.28 * radius, 0.75 * radius) };
    for line in strokes(arrow) {
        let mut points: Vec<_> = line.into_iter().map(|point| center + point * radius).collect();
        let Some(end) = points.pop() else { continue };
        points.retain(|point| point.distance(end) >= tip);
        let Some(along) = points.last().map(|last| (end - *last).normalized()) else { continue };
        let (base, across) = (end - along * tip, along.rot90() * tip * 0.72);
        points.push(base + along * tip * 0.2);
        painter.line(points, Stroke::new(width, color));
        painter.add(Shape::convex_polygon(vec![end, base - across, base + across], color, Stroke::NONE));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrows_point_the_way_that_the_mirror_image_must_move() {
        let travel = |arrow| {
            let line = strokes(arrow).remove(0);
            line[line.len() - 1] - line[0]
        };
        for (left, right) in
            [(Arrow::Left, Arrow::Right), (Arrow::TurnLeft, Arrow::TurnRight), (Arrow::TiltLeft, Arrow::TiltRight)]
        {
            assert!(travel(left).x < -1.0 && travel(right).x > 1.0, "{left:?}");
        }
        assert!(travel(Arrow::Up).y < 0.0 && travel(Arrow::Down).y > 0.0);
    }
}
