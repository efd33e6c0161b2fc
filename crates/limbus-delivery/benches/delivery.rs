//! Up to 100 stations send 10,000 small packages, and the office receives them. Time must grow in step, and memory not.
//!
//! Each phase is a process of its own, so that its processor time and peak memory leave out the server's.

#[path = "../tests/delivery/server.rs"]
mod server;

use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use limbus_delivery::{Access, Bucket};
use limbus_store::{Identity, Office, Package, Recipient, Selection, Store};

use self::server::{BUCKET, S3};

const STATIONS: [usize; 3] = [25, 50, 100];
const PACKAGES_EACH: usize = 100;
const FILE_BYTES: usize = 2_000;
/// Of the times in `/proc`.
const TICKS_A_SECOND: f64 = 100.0;

fn main() {
    if let [_, phase, root, endpoint, stations] = &env::args().collect::<Vec<_>>()[..] {
        return run_phase(phase, root.as_ref(), endpoint, stations.parse().unwrap());
    }
    println!("stations  packages  phase     wall s   CPU s  peak MB");
    for stations in STATIONS {
        let (s3, root) = (S3::start(), tempfile::tempdir().unwrap());
        fill(root.path(), stations);
        for phase in ["send", "receive", "idle"] {
            let mut command = Command::new(env::current_exe().unwrap());
            command.arg(phase).arg(root.path()).args([&s3.endpoint, &stations.to_string()]);
            assert!(command.status().unwrap().success());
        }
    }
}

fn fill(root: &Path, stations: usize) {
    let key = fs::read_to_string(Store::open(&root.join("office"), &[]).unwrap().local_key().unwrap()).unwrap();
    let office: [Recipient; 1] =
        [key.split_whitespace().find(|word| word.starts_with("age1")).unwrap().parse().unwrap()];
    fs::create_dir(root.join("stations")).unwrap();
    let packages = vec![Package::new("A-1024").with_file("face.iso", vec![7; FILE_BYTES]); PACKAGES_EACH];
    for number in 0..stations {
        let store = Store::open(&root.join(number.to_string()), &office).unwrap();
        store.save_all(&packages).unwrap();
        fs::remove_file(store.dir().join("reserve")).unwrap();
        fs::write(root.join(format!("stations/{number}.pub")), store.station_key().to_pem()).unwrap();
    }
}

fn run_phase(phase: &str, root: &Path, endpoint: &str, stations: usize) {
    let variables = server::variables(endpoint);
    let lookup = |wanted: &str| variables.iter().find(|(name, _)| *name == wanted).map(|(_, value)| value.clone());
    let access = Access::from_variables(lookup).unwrap();
    let bucket = |prefix: &str| Bucket::new(&format!("s3://{BUCKET}/in/{prefix}").parse().unwrap(), &access).unwrap();
    let (start, packages) = (Instant::now(), stations * PACKAGES_EACH);
    if phase == "send" {
        for name in (0..stations).map(|number| number.to_string()) {
            let sent = Store::open_existing(&root.join(&name)).unwrap().send(&bucket(&name), Selection::New, |_| {});
            assert_eq!(sent.unwrap().packages, PACKAGES_EACH as u64);
        }
    } else {
        let identity = Identity::read(&root.join("office/local.key")).unwrap();
        let office = Office::new(identity, &root.join("stations"), &root.join("out")).unwrap();
        let received = office.receive(&bucket(""), |_, _| Ok(())).unwrap();
        assert_eq!((received.unpacked, received.problems), (if phase == "idle" { 0 } else { packages as u64 }, 0));
    }
    let (wall, cpu, peak) = (start.elapsed().as_secs_f64(), cpu_seconds(), peak_megabytes());
    println!("{stations:>8}  {packages:>8}  {phase:<8}  {wall:>6.1}  {cpu:>6.1}  {peak:>7.1}");
}

fn cpu_seconds() -> f64 {
    let stat = fs::read_to_string("/proc/self/stat").unwrap();
    // Fields 14 and 15, of which the first two end at the bracket.
    let ticks = stat.rsplit_once(')').unwrap().1.split_whitespace().skip(11).take(2);
    ticks.map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / TICKS_A_SECOND
}

fn peak_megabytes() -> f64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let kibibytes = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
    kibibytes.parse::<f64>().unwrap() * 1024.0 / 1e6
}
