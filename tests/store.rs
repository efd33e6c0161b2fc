//! Tests of `store`. The library fills the stores; its own tests cover kills and each kind of tampering.

use std::fs;
use std::process::Command;

use limbus_store::{Package, Store};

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
