//! Every command, flag, JSON field, check and column that the release showed is still there.
//!
//! With `LIMBUS_RELEASE` naming a release's program, these tests first write down what that program shows.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;
use std::{env, fs};

use limbus_practice::TargetScene;
use serde_json::Value;

use super::fixture;
use crate::support::Sandbox;

/// What each command line showed.
type Shown = BTreeMap<String, BTreeSet<String>>;

/// In order: later lines read what earlier ones wrote. `--child` and `--to` are names that no help shows.
const LINES: &[&str] = &[
    "check face face.bmp missing.png --child --csv face.csv",
    "check iris right.bmp wall.bmp --eye right --csv iris.csv",
    "pack face face.bmp -o face.iso --codec jpeg",
    "pack iris --right right.bmp -o iris.iso --codec raw",
    "pack iris --right wall.bmp -o rejected.iso",
    "convert face.iso --format face-2005 -o face-2005.iso",
    "convert face.iso --format face-39794 -o face-39794.der",
    "convert face.iso --format dg2 -o face.dg2",
    "convert iris.iso --format iris-2011 -o iris-2011.iso",
    "convert iris.iso --format dg4 -o iris.dg4",
    "inspect face.iso",
    "inspect face-2005.iso",
    "inspect face-39794.der",
    "inspect face.dg2",
    "inspect iris.iso",
    "inspect iris-2011.iso",
    "inspect iris.dg4",
    "validate face.iso cut.iso missing.iso",
    "validate iris.iso --all --level 3",
    "calibrate target.bmp wall.bmp --distance 250",
    "calibrate --write-targets targets",
    "enroll --face face.bmp --iris-right right.bmp --exception left_eye=prosthesis --store s",
    "enroll --iris-right wall.bmp -o nothing",
    "store list --store s",
    "store export --to out --store s",
    "store verify --against out --store s",
    "store purge --older-than 0 --dry-run --store s",
    "store verify --store missing",
];

struct Program {
    /// `None` is today's.
    released: Option<String>,
    sandbox: Sandbox,
}

impl Program {
    /// The exit status and standard output.
    fn run(&self, line: &str) -> (i32, String) {
        let today = self.sandbox.command();
        let mut command = Command::new(self.released.as_ref().map_or(today.get_program(), AsRef::as_ref));
        command.envs(today.get_envs().filter_map(|(name, value)| Some((name, value?))));
        let output = command.current_dir(self.sandbox.path("")).args(line.split_whitespace()).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
    }

    fn flags(&self) -> Shown {
        let (mut shown, mut pending) = (Shown::new(), vec![String::new(), " manual".into()]);
        while let Some(command) = pending.pop() {
            let help = self.run(&format!("{command} -h")).1;
            let listed =
                help.lines().skip_while(|&line| line != "Commands:").skip(1).take_while(|line| !line.is_empty());
            let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
            pending.extend(names.filter(|&name| !["", "help"].contains(&name)).map(|name| format!("{command} {name}")));
            shown.insert(format!("limbus{command}"), help.lines().flat_map(flags_in).collect());
        }
        shown
    }

    fn results(&self) -> Shown {
        TargetScene::default().frames(1)[0].image.save(self.sandbox.path("target.bmp")).unwrap();
        fs::write(self.sandbox.path("cut.iso"), b"FAC\x00030\x00\x00\x00\x10\x00\x00\x01").unwrap();
        let mut shown = Shown::new();
        for line in LINES {
            let (status, output) = self.run(&format!("{line} --json"));
            let facts = shown.entry(format!("limbus {line} --json")).or_default();
            facts.insert(format!("exits with {status}"));
            output.lines().for_each(|result| note_fields(&serde_json::from_str(result).unwrap(), "", facts));
        }
        for table in ["face.csv", "iris.csv"] {
            let text = fs::read_to_string(self.sandbox.path(table)).unwrap();
            shown.insert(table.into(), text.lines().next().unwrap().split(',').map(String::from).collect());
        }
        let profiles = self.run("profiles").1;
        shown.insert(
            "limbus profiles".into(),
            profiles.lines().flat_map(|line| line.split(' ').next()).map(String::from).collect(),
        );
        shown
    }
}

/// The names that a line of help declares, each with whether it takes a value.
fn flags_in(line: &str) -> Vec<String> {
    let Some(declared) = line.strip_prefix("      --").or(line.strip_prefix("  -")).map(|_| line.trim_start()) else {
        return Vec::new();
    };
    let declared = declared.split("  ").next().unwrap();
    let value = if declared.contains('<') { " VALUE" } else { "" };
    declared.split([' ', ',']).filter(|word| word.starts_with('-')).map(|name| format!("{name}{value}")).collect()
}

/// Each field's path and type, and each check's id.
fn note_fields(value: &Value, path: &str, facts: &mut BTreeSet<String>) {
    match value {
        Value::Object(fields) => {
            if let Some(id) = value["id"].as_str().filter(|_| path.ends_with(".checks[]")) {
                facts.insert(format!("{path} has {id}"));
            }
            fields.iter().for_each(|(name, field)| note_fields(field, &format!("{path}.{name}"), facts));
        }
        Value::Array(items) if !items.is_empty() => {
            items.iter().for_each(|item| note_fields(item, &format!("{path}[]"), facts));
        }
        Value::Bool(_) => drop(facts.insert(format!("{path}: boolean"))),
        Value::Number(_) => drop(facts.insert(format!("{path}: number"))),
        Value::String(_) => drop(facts.insert(format!("{path}: string"))),
        Value::Null | Value::Array(_) => drop(facts.insert(path.into())),
    }
}

/// A field that was null or empty may hold anything today.
fn holds(today: &BTreeSet<String>, fact: &str) -> bool {
    let is_filled = |rest: &str| fact.starts_with('.') && rest.starts_with([':', '.', '[']);
    today.contains(fact) || today.iter().any(|other| other.strip_prefix(fact).is_some_and(is_filled))
}

fn assert_kept(name: &str, sandbox: fn() -> Sandbox, show: fn(&Program) -> Shown) {
    let file = fixture(&format!("interface/{name}.json"));
    if let Ok(program) = env::var("LIMBUS_RELEASE") {
        let shown = show(&Program { released: Some(program), sandbox: sandbox() });
        fs::write(&file, serde_json::to_string_pretty(&shown).unwrap() + "\n").unwrap();
    }
    let released: Shown = serde_json::from_slice(&fs::read(file).unwrap()).unwrap();
    let today = show(&Program { released: None, sandbox: sandbox() });
    let facts = released.iter().flat_map(|(line, facts)| facts.iter().map(move |fact| (line, fact)));
    let lost = facts.filter(|(line, fact)| !today.get(*line).is_some_and(|today| holds(today, fact)));
    let lost: Vec<_> = lost.map(|(line, fact)| format!("{line}: {fact}")).collect();
    assert!(lost.is_empty(), "{lost:#?}");
}

#[test]
fn every_command_and_flag_is_still_offered() {
    assert_kept("flags", Sandbox::new, Program::flags);
}

#[test]
fn every_field_check_and_column_is_still_given() {
    assert_kept("results", Sandbox::with_pictures, Program::results);
}
