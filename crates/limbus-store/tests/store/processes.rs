//! Kills, rivals and a full disk. Each test runs itself again as the other process.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Lines};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;
use std::{env, thread};

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::*;

const DESK: &str = "LIMBUS_TEST_DESK";
/// The exit code of a killed process. A failed test's is 101.
const KILLED: Option<i32> = if cfg!(windows) { Some(1) } else { None };

/// The folder to work in, if this is the other process.
fn as_child() -> Option<PathBuf> {
    env::var_os(DESK).map(PathBuf::from)
}

fn spawn(desk: &Desk) -> (Child, Lines<BufReader<ChildStdout>>) {
    let mut command = Command::new(env::current_exe().unwrap());
    if cfg!(unix) {
        // Ignoring the signal turns a file size limit into a failed write, as on a full disk.
        command = Command::new("sh");
        command.args(["-c", r#"trap '' XFSZ; exec "$@""#, "sh"]).arg(env::current_exe().unwrap());
    }
    command.args([thread::current().name().unwrap(), "--exact", "--nocapture", "--quiet"]).env(DESK, desk.path(""));
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap() == "ready"));
    (child, lines)
}

fn reported(lines: Lines<BufReader<ChildStdout>>) -> Vec<String> {
    lines.filter_map(|line| Some(line.unwrap().strip_prefix("done ")?.to_owned())).collect()
}

/// Saves, and now and then exports and purges.
fn work(desk: &Path, saves: usize) {
    println!("ready");
    let store = Store::open(&desk.join("store"), &[]).unwrap();
    for count in 1..=saves {
        println!("done {}", store.save(&package("A")).unwrap());
        if count % 3 == 0 {
            assert_eq!(store.export(&desk.join("out"), Selection::New, |_| {}).unwrap().problems, []);
            assert_eq!(store.purge(Duration::ZERO, |_| {}).unwrap().problems, []);
        }
    }
}

/// Every enrollment that was reported done is in the store or was exported, and all that is in either opens whole.
fn assert_none_lost_or_half(desk: &Desk, done: &[String]) {
    let store = desk.open();
    assert_eq!(problems(&store), []);
    assert_eq!(desk.export(&store).problems, []);
    let names = files_in(&desk.path("out"));
    let ids: BTreeSet<_> =
        names.iter().filter_map(|file| file.file_name()?.to_str()?.strip_suffix(".tar.age")).collect();
    assert!(done.iter().all(|id| ids.contains(id.as_str())));
    assert!(ids.iter().all(|id| desk.unseal(id, store.station_key()).package == package("A")));
}

#[test]
fn two_hundred_kills_lose_no_finished_enrollment_and_leave_no_half_one() {
    if let Some(desk) = as_child() {
        return work(&desk, usize::MAX);
    }
    let mut runner = TestRunner::deterministic();
    let mut finished = 0;
    // Fresh stores, so that kills also fall while one is being made.
    for _ in 0..20 {
        let (desk, mut done) = (Desk::new(), Vec::new());
        for _ in 0..10 {
            let (saves, micros) = (0..4, 0..20_000_u64).new_tree(&mut runner).unwrap().current();
            let (mut child, mut lines) = spawn(&desk);
            done.extend((0..saves).map(|_| lines.next().unwrap().unwrap().replace("done ", "")));
            thread::sleep(Duration::from_micros(micros));
            child.kill().unwrap();
            assert_eq!(child.wait().unwrap().code(), KILLED, "it failed before it was killed");
            done.extend(reported(lines));
        }
        assert_none_lost_or_half(&desk, &done);
        finished += done.len();
    }
    assert!(finished >= 200);
}

#[test]
fn two_processes_share_a_store_while_a_third_verifies() {
    if let Some(desk) = as_child() {
        return work(&desk, 30);
    }
    let desk = Desk::new();
    let mut rivals = [spawn(&desk), spawn(&desk)];
    let store = desk.open();
    while rivals.iter_mut().any(|(child, _)| child.try_wait().unwrap().is_none()) {
        assert_eq!(problems(&store), []);
    }
    assert!(rivals.iter_mut().all(|(child, _)| child.wait().unwrap().success()));
    let done: Vec<_> = rivals.into_iter().flat_map(|(_, lines)| reported(lines)).collect();
    assert_eq!(done.iter().collect::<BTreeSet<_>>().len(), 60);
    assert_none_lost_or_half(&desk, &done);
}

#[test]
#[cfg(unix)]
fn a_full_disk_is_reported_and_the_same_save_succeeds_later() {
    use rustix::process::{Resource, getrlimit, setrlimit};

    if let Some(desk) = as_child() {
        println!("ready");
        let store = Store::open(&desk.join("store"), &[]).unwrap();
        let roomy = getrlimit(Resource::Fsize);
        let limit = |bytes: u64| setrlimit(Resource::Fsize, rustix::process::Rlimit { current: Some(bytes), ..roomy });
        // The room ends in the journal, or at one page or another of the database.
        for bytes in [0, 5000, 30_000, desk.join("store/store.sqlite").metadata().unwrap().len() + 5000] {
            limit(bytes).unwrap();
            let error = store.save(&package("A")).unwrap_err();
            assert!(error.is_disk_full(), "{error}");
        }
        limit(5000).unwrap();
        assert!(store.export(&desk.join("out"), Selection::All, |_| {}).unwrap_err().is_disk_full());
        setrlimit(Resource::Fsize, roomy).unwrap();
        assert_eq!(store.counts().map(|counts| (counts.stored, counts.exported)).unwrap(), (1, 0));
        return println!("done {}", store.save(&package("A")).unwrap());
    }
    let desk = Desk::new();
    let first = desk.open().save(&package("A")).unwrap();
    let (mut child, lines) = spawn(&desk);
    let done = [vec![first], reported(lines)].concat();
    assert!(child.wait().unwrap().success() && done.len() == 2);
    assert_none_lost_or_half(&desk, &done);
}
