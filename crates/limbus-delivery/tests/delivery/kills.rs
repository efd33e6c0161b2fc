//! Kills a process that saves, sends, exports, purges and receives. `LIMBUS_KILLS` sets how often.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, thread};

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::*;

const ROOT: &str = "LIMBUS_TEST_ROOT";
const ENDPOINT: &str = "LIMBUS_TEST_ENDPOINT";
const DEFAULT_KILLS: usize = 200;
/// Then a fresh store, so that kills also fall while one is being made.
const KILLS_A_STORE: usize = 10;
/// A kill falls up to this long after one of the first steps has begun.
const MAX_DELAY_MICROS: u64 = 12_000;
const STEPS: [&str; 6] = ["open", "save", "send", "export", "purge", "receive"];

/// Names each step as it begins.
fn work(root: &Path, endpoint: &str) {
    let bucket = |prefix| bucket_with(&server::variables(endpoint), prefix).unwrap();
    let (own, all) = (bucket("in/desk"), bucket("in"));
    println!("step open");
    let store = Store::open(&root.join("desk"), &[]).unwrap();
    loop {
        println!("step save");
        println!("done {}", store.save(&package()).unwrap());
        println!("step send");
        assert_eq!(store.send(&own, Selection::New, |_| {}).unwrap().problems, []);
        println!("step export");
        assert_eq!(store.export(&root.join("drive"), Selection::All, |_| {}).unwrap().problems, []);
        println!("step purge");
        assert_eq!(store.purge(Duration::ZERO, |_| {}).unwrap().problems, []);
        introduce(&store, root, "desk");
        println!("step receive");
        assert!(receive(root, &all).iter().all(|news| matches!(news, News::Unpacked { .. })));
    }
}

/// Returns what the process said before it died.
fn run_and_kill(country: &Country, step: &str, delay: Duration) -> Vec<String> {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args([thread::current().name().unwrap(), "--exact", "--nocapture", "--quiet"]);
    command.env(ROOT, country.folder.path()).env(ENDPOINT, &country.s3.endpoint);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut said = Vec::new();
    for line in BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap) {
        if line.strip_prefix("step ") == Some(step) {
            thread::sleep(delay);
            child.kill().unwrap();
        }
        said.push(line);
    }
    assert_eq!(child.wait().unwrap().code(), None, "it failed before it was killed: {said:?}");
    said
}

/// The office is cleared after every kill, so that an enrollment unpacked twice would show.
fn collect(country: &Country, arrived: &mut BTreeSet<String>) {
    for id in if country.path("out").exists() { country.unpacked() } else { Vec::new() } {
        fs::remove_dir_all(country.path("out").join(&id)).unwrap();
        assert!(arrived.insert(id), "an enrollment arrived twice");
    }
}

#[test]
fn kills_lose_no_enrollment_and_duplicate_none() {
    if let (Some(root), Ok(endpoint)) = (env::var_os(ROOT), env::var(ENDPOINT)) {
        return work(root.as_ref(), &endpoint);
    }
    let kills = env::var("LIMBUS_KILLS").map_or(DEFAULT_KILLS, |count| count.parse().unwrap());
    let (mut runner, mut fell_in, mut finished) = (TestRunner::deterministic(), BTreeMap::new(), 0);
    for _ in 0..kills / KILLS_A_STORE {
        let (country, mut done, mut arrived) = (Country::new(), BTreeSet::new(), BTreeSet::new());
        for _ in 0..KILLS_A_STORE {
            let (step, micros) = (0..STEPS.len(), 0..MAX_DELAY_MICROS).new_tree(&mut runner).unwrap().current();
            let said = run_and_kill(&country, STEPS[step], Duration::from_micros(micros));
            let last_step = said.iter().rev().find_map(|line| line.strip_prefix("step ")).unwrap();
            *fell_in.entry(last_step.to_owned()).or_insert(0) += 1;
            done.extend(said.iter().filter_map(|line| Some(line.strip_prefix("done ")?.to_owned())));
            collect(&country, &mut arrived);
        }
        let store = country.station("desk");
        country.deliver(&store);
        assert_eq!((store.verify(None, |_| {}).unwrap().problems, country.problems()), (vec![], vec![]));
        collect(&country, &mut arrived);
        assert!(done.is_subset(&arrived));
        assert_eq!(country.s3.objects(".tar.age").len(), arrived.len());
        finished += done.len();
    }
    println!("{finished} enrollments were finished, and all arrived once. The kills fell in: {fell_in:?}");
    assert!(finished >= kills / 2 && fell_in.contains_key("send"));
}
