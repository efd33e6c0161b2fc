//! Tests of `limbus operators`, and of what needs a supervisor.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use crate::support::Sandbox;

/// The exit status.
fn with_pin(sandbox: &Sandbox, line: &str, pin: &str) -> Option<i32> {
    let mut command = sandbox.command();
    command.args(line.split(' ')).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    writeln!(child.stdin.take().unwrap(), "{pin}").unwrap();
    child.wait().unwrap().code()
}

/// An office that requires a supervisor. Ana is an operator, and Bo a supervisor.
pub(crate) fn with_staff(sandbox: Sandbox) -> Sandbox {
    assert_eq!(with_pin(&sandbox, "operators add Ana", "111111"), Some(0));
    assert_eq!(with_pin(&sandbox, "operators add Bo --supervisor", "222222"), Some(0));
    fs::write(sandbox.path("config/limbus/settings.toml"), "require_supervisor = true\n").unwrap();
    sandbox
}

#[test]
fn voiding_and_purging_need_the_supervisor_that_the_office_requires() {
    let sandbox = with_staff(Sandbox::new());
    assert_eq!(sandbox.line("operators list --json").exits(0).json_lines()[1]["role"], "supervisor");
    sandbox.line("enroll --iris-right practice --store vault").exits(0);
    let list = || sandbox.line("store list --store vault --json").exits(0).json_lines();
    let void = format!("store void {} --store vault --reason Twice", list()[0]["receipt"].as_str().unwrap());
    sandbox.line(&void).exits(2);
    sandbox.line("store purge --store vault --older-than 0").exits(2);
    sandbox.line("store purge --store vault --older-than 0 --dry-run").exits(0);
    assert_eq!(with_pin(&sandbox, &format!("{void} --supervisor Ana"), "111111"), Some(2));
    assert_eq!(list().len(), 1);
    assert_eq!(with_pin(&sandbox, &format!("{void} --supervisor Bo"), "222222"), Some(0));
    assert!(list().is_empty());
    let database = fs::read(sandbox.path("vault/store.sqlite")).unwrap();
    assert!(String::from_utf8_lossy(&database).contains(r#""by":"Bo""#));
}
