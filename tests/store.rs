//! Tests of `store`. The library fills the stores; its own tests cover kills and each kind of tampering.

use std::fs;
use std::process::{Command, Stdio};

use limbus_store::{Package, Store};
use rustix::process::{Pid, Signal, kill_process};

use crate::support::Sandbox;

const REFERENCES: [&str; 3] = ["../x", "=1+1", "a\n\u{1B}[2J"];

fn filled(sandbox: &Sandbox, folder: &str, recipients: &[limbus_store::Recipient]) -> Vec<String> {
    let packages = REFERENCES.map(|reference| Package::new(reference).with_file("face.iso", vec![7; 9000]));
    Store::open(&sandbox.path(folder), recipients).unwrap().save_all(&packages).unwrap()
}

/// Runs a script beside the program, and returns what it prints.
fn shell(sandbox: &Sandbox, script: &str) -> String {
    let mut command = Command::new("sh");
    command.args(["-ec", script]).current_dir(sandbox.path("")).env("LIMBUS", env!("CARGO_BIN_EXE_limbus"));
    let output = command.output().unwrap();
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_mistyped_store_is_an_error_and_is_not_made() {
    let sandbox = Sandbox::new();
    for action in ["list", "verify", "export -o out", "purge --older-than 1"] {
        assert!(sandbox.line(&format!("store {action} --store typo")).exits(2).stderr.contains("no store in typo"));
    }
    assert_eq!(sandbox.line("store list --json").exits(0).stdout, "");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 0);
}

#[test]
fn the_list_shows_references_as_text_from_the_store_in_the_settings() {
    let sandbox = Sandbox::new();
    filled(&sandbox, "config/limbus/vault", &[]);
    fs::write(sandbox.path("config/limbus/settings.toml"), "store = 'vault'").unwrap();
    let lines = sandbox.line("store list --json").exits(0).json_lines();
    assert!(lines.iter().rev().map(|line| line["reference"].as_str().unwrap()).eq(REFERENCES));
    let table = sandbox.line("store list --limit 2").exits(0).stdout;
    assert!(table.lines().count() == 3 && table.contains("\"=1+1\"") && !table.contains('\u{1B}'), "{table}");
}

#[test]
fn export_purge_and_open_carry_an_enrollment_out() {
    let sandbox = Sandbox::new();
    let ids = filled(&sandbox, "s", &[]);
    let json = |line: &str| sandbox.line(&format!("store {line} --store s --json")).exits(0).json_lines().remove(0);
    assert_eq!(json("purge --older-than 0")["kept"], 3);
    assert_eq!(json("export -o out")["written"], 3);
    assert_eq!(json("export -o out")["present"], 3);
    assert_eq!(json("purge --older-than 30d")["erased"], 0);
    assert_eq!(json("purge --older-than 0 --dry-run")["erased"], 3);
    assert_eq!(json("purge --older-than 0")["erased"], 3);
    let verified = json("verify --against out");
    assert_eq!((&verified["packages"], &verified["entries"]), (&0.into(), &10.into()));

    let (id, station) = (&ids[0], verified["station"].as_str().unwrap());
    let open = format!("store open out/{id}.tar.age -i s/local.key --station out/station-{station}.pub -o plain");
    sandbox.line(&open).exits(0);
    assert_eq!(fs::read(sandbox.path(&format!("plain/{id}/face.iso"))).unwrap(), [7; 9000]);
    assert!(sandbox.line(&open).exits(2).stdout.contains("already exists"));
    fs::write(sandbox.path(&format!("out/{id}.tar.age")), "junk").unwrap();
    assert!(sandbox.line(&open).exits(1).stdout.contains("damaged"));
}

#[test]
fn a_tampered_package_is_reported_by_its_id() {
    let sandbox = Sandbox::new();
    let ids = filled(&sandbox, "s", &[]);
    let mut database = fs::read(sandbox.path("s/store.sqlite")).unwrap();
    let first = database.windows(14).position(|window| window == b"age-encryption").unwrap();
    database[first + 40] ^= 1;
    fs::write(sandbox.path("s/store.sqlite"), database).unwrap();
    assert!(
        sandbox
            .line("store verify --store s")
            .exits(1)
            .stdout
            .contains(&format!("{}: the package was changed", ids[0]))
    );
    let exported = sandbox.line("store export -o out --store s --json").exits(1).json_lines().remove(0);
    assert_eq!((&exported["written"], &exported["problems"][0]["kind"]), (&2.into(), &"package_changed".into()));
}

#[test]
fn a_full_target_is_reported_and_nothing_counts_as_exported() {
    let sandbox = Sandbox::new();
    filled(&sandbox, "s", &[]);
    let said =
        shell(&sandbox, r#"trap '' XFSZ; ulimit -f 8; "$LIMBUS" store export -o out --store s 2>&1 || echo "$?""#);
    assert!(said.contains("the disk is full") && said.ends_with("2\n"), "{said}");
    assert!(sandbox.line("store list --store s --json").json_lines().iter().all(|line| line["exported"] == false));
}

/// The commands of `docs/security.md`.
#[test]
#[ignore = "needs age, jq and openssl"]
fn stock_tools_open_an_export_and_check_its_signature() {
    let sandbox = Sandbox::new();
    let recipient = shell(&sandbox, "age-keygen -o office.key; age-keygen -y office.key").parse().unwrap();
    let id = filled(&sandbox, "s", &[recipient]).remove(0);
    let exported = sandbox.line("store export -o out --store s --json").exits(0).json_lines().remove(0);
    let said = shell(
        &sandbox,
        &format!(
            r#"cp out/station-*.pub desk.pub
            age -d -i office.key out/{id}.tar.age | tar -x
            cd {id}
            openssl pkeyutl -verify -pubin -inkey ../desk.pub -rawin -in manifest.json -sigfile manifest.sig
            jq -r '.files[] | "\(.sha256)  \(.name)"' manifest.json | sha256sum -c
            openssl pkey -in ../s/station.key -pubout -outform DER | sha256sum"#
        ),
    );
    assert!(said.contains("face.iso: OK") && said.contains(exported["station"].as_str().unwrap()), "{said}");
}

#[test]
fn find_and_void_take_a_reference_id_or_receipt() {
    let sandbox = Sandbox::new();
    let ids = filled(&sandbox, "s", &[]);
    let find = |text: &str| sandbox.line(&format!("store find {text} --store s --json")).exits(0).json_lines();
    let line = find("../X").remove(0);
    let receipt = line["receipt"].as_str().unwrap();
    assert_eq!(
        (line["id"].as_str(), find(receipt), find(&ids[0])),
        (Some(&*ids[0]), vec![line.clone()], vec![line.clone()])
    );
    assert!(sandbox.line("store list --store s").stdout.contains(receipt));
    assert!(sandbox.line("store find 0000-0000-0001 --store s").exits(0).stderr.contains("digits is wrong"));

    sandbox.line(&format!("store void {} --store s", ids[0])).exits(2);
    assert!(
        sandbox.line(&format!("store void {receipt} --reason mistake --store s")).exits(0).stdout.contains(&ids[0])
    );
    assert!(
        sandbox.line(&format!("store void {} --reason again --store s", ids[0])).exits(2).stderr.contains("already")
    );
    assert_eq!((find(receipt).len(), find("Z-").len()), (0, 2));
    sandbox.line("store verify --store s").exits(0);
}

#[test]
fn a_run_without_the_settings_is_refused_until_the_store_is_relaxed() {
    let sandbox = Sandbox::with_pictures();
    filled(&sandbox, "office", &[]);
    let key = fs::read_to_string(sandbox.path("office/local.key")).unwrap();
    let key = key.split_whitespace().find(|word| word.starts_with("age1")).unwrap();
    let settings = sandbox.path("config/limbus/settings.toml");
    fs::create_dir_all(settings.parent().unwrap()).unwrap();
    fs::write(&settings, format!("recipients = ['{key}']\nhide_references = true")).unwrap();
    let enroll = || sandbox.line("enroll --iris-right right.bmp --store s");
    enroll().exits(0);

    fs::remove_file(settings).unwrap();
    sandbox.line("store relax --store s").exits(2);
    for flag in ["--local-key", "--show-references"] {
        assert!(enroll().exits(2).stderr.contains(&format!("limbus store relax {flag}")));
        sandbox.line(&format!("store relax {flag} --store s")).exits(0);
    }
    enroll().exits(0);
    assert_eq!(sandbox.line("store list --store s --json").json_lines().len(), 2);
}

#[test]
fn a_database_cut_short_and_blotted_is_listed_verified_and_exported() {
    let sandbox = Sandbox::new();
    let ids = filled(&sandbox, "s", &[]);
    let mut database = fs::read(sandbox.path("s/store.sqlite")).unwrap();
    database.truncate(database.len() - 4096);
    let struck = database.windows(14).position(|window| window == b"age-encryption").unwrap();
    database[struck..][..100].fill(0);
    fs::write(sandbox.path("s/store.sqlite"), &database).unwrap();
    assert_eq!(sandbox.line("store list --store s --json").exits(1).json_lines().len(), 3);
    for (action, summary) in [("export -o out", "2 written"), ("verify", "Checked: 3")] {
        let said = sandbox.line(&format!("store {action} --store s")).exits(1).stdout;
        let lost = ids.iter().find(|id| !sandbox.path(&format!("out/{id}.tar.age")).exists()).unwrap();
        assert!(said.contains(summary) && said.contains(&format!("{lost}: the package is lost")), "{said}");
    }
    assert!(fs::read(sandbox.path("s/store.sqlite")).unwrap() == database);
}

#[test]
fn purge_against_keeps_the_original_of_a_lost_copy() {
    let sandbox = Sandbox::new();
    let ids = filled(&sandbox, "s", &[]);
    sandbox.line("store export -o out --store s").exits(0);
    fs::remove_file(sandbox.path(&format!("out/{}.tar.age", ids[1]))).unwrap();
    for action in ["verify", "purge --older-than 0"] {
        assert!(sandbox.line(&format!("store {action} --against out --store s")).exits(1).stdout.contains(&ids[1]));
    }
    assert!(sandbox.line("store list --store s --json").json_lines().iter().map(|line| &line["id"]).eq([&ids[1]]));
}

#[test]
fn an_enrollment_whose_plain_files_fail_still_gives_its_id() {
    let sandbox = Sandbox::with_pictures();
    let ran = sandbox.line("enroll --iris-right right.bmp --store s --out wall.bmp/out --json").exits(2);
    let id = sandbox.line("store list --store s --json").json_lines().remove(0)["id"].clone();
    assert_eq!(ran.json_lines()[0]["id"], id);
    assert!(ran.stderr.contains(id.as_str().unwrap()) && ran.stderr.contains("wall.bmp/out"), "{}", ran.stderr);
}

#[test]
fn ctrl_c_while_plain_files_are_written_leaves_all_of_them_and_no_hidden_one() {
    let sandbox = Sandbox::with_pictures();
    let names = |folder: &str| {
        let entries = fs::read_dir(sandbox.path(folder)).unwrap();
        entries.map(|entry| entry.unwrap().file_name()).collect::<std::collections::BTreeSet<_>>()
    };
    sandbox.line("enroll --iris-right right.bmp --out whole").exits(0);
    for out in ["a", "b", "c"] {
        let mut command = sandbox.command();
        command.args(["enroll", "--iris-right", "right.bmp", "--out", out]).stdout(Stdio::null());
        let mut child = command.spawn().unwrap();
        // The folder is made just before the first draft.
        while child.try_wait().unwrap().is_none() {
            if sandbox.path(out).exists() {
                kill_process(Pid::from_child(&child), Signal::INT).unwrap();
                break;
            }
            std::thread::sleep(std::time::Duration::from_micros(50));
        }
        child.wait().unwrap();
        assert_eq!(names(out), names("whole"));
    }
}
