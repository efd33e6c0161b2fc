//! Real portraits. Run with `--ignored --nocapture` for the manual's table of groups.

use std::collections::BTreeMap;
use std::path::Path;

use limbus_imaging::{Point, read_picture};
use limbus_quality::Status;

use crate::judged;

struct Outcome {
    accepted: bool,
    warned: bool,
    /// Eyes and chin in percent of the eye distance, width in percent, roll in degrees.
    errors: [f64; 4],
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    limbus_numbers::median(values).expect("every group has portraits")
}

#[test]
#[ignore = "needs ../shared"]
fn neutral_portraits_are_accepted_and_measured_alike_in_every_group() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/portraits");
    let truth = std::fs::read_to_string(folder.join("truth.csv")).expect("../shared holds the portraits");
    let mut groups: BTreeMap<&str, Vec<Outcome>> = BTreeMap::new();
    for row in truth.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>()).filter(|row| !row[4].is_empty()) {
        let number = |column: usize| row[column].parse::<f64>().unwrap();
        let [right, left, chin] = [4, 6, 8].map(|column| Point::new(number(column), number(column + 1)));
        let judgment = judged(&read_picture(&folder.join(row[0])).unwrap());
        let (head, percent) = (judgment.geometry.unwrap(), 100.0 / right.distance(left));
        let errors = [
            head.right_eye.distance(right).max(head.left_eye.distance(left)) * percent,
            (head.chin.y - chin.y) * percent,
            100.0 * (head.head_width / (number(11) - number(10)) - 1.0),
            head.pose.roll - number(12),
        ];
        let warned = judgment.assessment.checks.iter().any(|check| check.status == Status::Warn);
        for group in [row[13], "all"] {
            groups.entry(group).or_default().push(Outcome { accepted: judgment.assessment.accepted(), warned, errors });
        }
    }
    for (group, outcomes) in &groups {
        let count = |test: fn(&Outcome) -> bool| outcomes.iter().filter(|outcome| test(outcome)).count();
        let (people, accepted, warned) = (outcomes.len(), count(|one| one.accepted), count(|one| one.warned));
        let [eyes, chin, width, roll] = [0, 1, 2, 3].map(|at| median(outcomes.iter().map(|one| one.errors[at].abs())));
        let chin_bias = median(outcomes.iter().map(|one| one.errors[1]));
        println!(
            "| {group} | {people} | {accepted} | {warned} | {eyes:.1} | {chin:.1} ({chin_bias:+.1}) | {width:.1} | {roll:.2} |"
        );
        assert!(accepted * 10 >= people * 9 && chin_bias.abs() < 1.5, "{group}");
        assert!(*group != "all" || people > 50 && eyes < 1.6 && width < 1.5 && roll < 0.6);
    }
}
