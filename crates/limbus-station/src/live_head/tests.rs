use std::time::Duration;

use limbus_imaging::{Point, Side};
use limbus_quality::Status;

use super::*;

const FRAME_TIME: Duration = Duration::from_millis(33);
const LEFT_FIRST: u64 = 0;
const RIGHT_FIRST: u64 = u64::MAX;

struct Booth {
    challenge: Challenge,
    now: Glimpse,
    head: Head,
    /// What the gauge reads while the face is turned.
    parallax: f64,
}

impl Booth {
    fn new(draws: u64, parallax: f64) -> Self {
        let head = Head { center: Point::new(600.0, 300.0), size: 200.0, yaw: 0.0 };
        let now = Glimpse { at: Duration::ZERO, head: Some(head), in_place: true, parallax: None };
        let mut booth = Self { challenge: Challenge::new(draws), now, head, parallax };
        booth.frame();
        booth
    }

    fn frame(&mut self) {
        let turned = self.head.yaw.abs() > 9.0;
        let (at, parallax) = (self.now.at + FRAME_TIME, turned.then_some(self.parallax));
        self.now = Glimpse { at, head: Some(self.head), in_place: self.head.yaw.abs() < 5.0, parallax };
        self.challenge.observe(self.now);
    }

    fn turn_through(&mut self, yaws: &[f64]) {
        for &yaw in yaws {
            while self.head.yaw != yaw {
                self.head.yaw += (yaw - self.head.yaw).clamp(-2.0, 2.0);
                self.frame();
            }
        }
    }

    fn passed() -> Self {
        let mut booth = Self::new(LEFT_FIRST, 7.0);
        booth.turn_through(&[16.0, -16.0, 0.0]);
        assert!(booth.challenge.is_passed());
        booth
    }
}

#[test]
fn the_draw_decides_the_order() {
    for (draws, side, first) in [(LEFT_FIRST, Side::Left, 16.0), (RIGHT_FIRST, Side::Right, -16.0)] {
        let mut booth = Booth::new(draws, 7.0);
        assert_eq!(booth.challenge.side(), Some(side));
        booth.turn_through(&[first]);
        assert_eq!(booth.challenge.side(), Some(side.other()));
        booth.turn_through(&[-first, 0.0]);
        assert_eq!(booth.challenge.finding().check().status, Status::Pass);

        let mut booth = Booth::new(draws, 7.0);
        booth.turn_through(&[-first, first, 0.0]);
        assert_eq!(booth.challenge.finding().check().status, Status::Fail);
    }
}

#[test]
fn one_wrong_turn_is_forgiven_and_three_go_to_the_staff() {
    let mut booth = Booth::new(LEFT_FIRST, 7.0);
    booth.turn_through(&[-16.0, 16.0, -16.0, 0.0]);
    assert!(booth.challenge.is_passed());

    let mut booth = Booth::new(LEFT_FIRST, 7.0);
    booth.turn_through(&[-16.0, 0.0, -16.0, 0.0, -16.0]);
    assert!(booth.challenge.is_given_up());
}

#[test]
fn a_turn_without_parallax_is_asked_again_and_then_given_up() {
    let mut booth = Booth::new(LEFT_FIRST, 1.0);
    booth.turn_through(&[16.0, -16.0]);
    assert_eq!(booth.challenge.prompt().unwrap().id, "guide-turn-further-left");
    (0..10).for_each(|_| booth.turn_through(&[24.0, -24.0]));
    assert!(booth.challenge.is_given_up() && !booth.challenge.is_passed());
}

#[test]
fn one_high_reading_is_not_enough() {
    let mut evidence = Evidence::default();
    [Some(1.0), Some(9.0), None, Some(-3.0)].into_iter().for_each(|reading| evidence.add(reading));
    assert!(!evidence.suffices());
    evidence.add(Some(4.0));
    assert_eq!(evidence.check().value, Some(4.0));
}

#[test]
fn any_break_in_the_sight_undoes_the_turn() {
    let breaks: [fn(&mut Booth); 4] = [
        |booth| booth.challenge.observe(Glimpse { head: None, ..booth.now }),
        |booth| booth.now.at += Duration::from_secs(3),
        |booth| booth.head.center.x += 150.0,
        |booth| booth.head.size *= 1.4,
    ];
    for (nth, interrupt) in breaks.into_iter().enumerate() {
        let mut booth = Booth::passed();
        interrupt(&mut booth);
        booth.parallax = 0.0;
        booth.frame();
        booth.turn_through(&[16.0, -16.0, 0.0]);
        assert_eq!(booth.challenge.finding(), LiveHead::NotSeen { asked: true }, "break {nth}");
    }
}
