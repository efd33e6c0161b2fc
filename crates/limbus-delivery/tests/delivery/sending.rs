use std::net::TcpListener;
use std::thread;
use std::time::{Duration, Instant};

use limbus_delivery::{Courier, Status};
use limbus_store::Depot;

use super::server::{KEY_ID, SECRET};
use super::*;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

fn waiting(store: &Store) -> u64 {
    store.waiting(None).unwrap().packages
}

#[test]
fn a_station_only_writes_under_its_prefix_and_sends_nothing_twice() {
    let country = Country::new();
    let store = country.station("desk");
    let ids = save(&store, 40);
    assert_eq!(store.waiting(None).unwrap().since, Some(store.list(None, 99).unwrap()[39].saved_at));
    assert_eq!(country.deliver(&store), 40);
    assert!(country.s3.take_requests().iter().all(|request| request.starts_with("PUT /vault/in/desk/")));
    assert_eq!(store.waiting(Some(country.bucket("in/desk").name())).unwrap(), Default::default());
    assert_eq!((country.deliver(&store), country.s3.take_requests().len()), (0, 0));

    assert!(store.list(None, 99).unwrap().iter().all(|entry| entry.delivered && entry.exported));
    assert_eq!(store.verify(None, |_| {}).unwrap().problems, []);
    assert_eq!(store.send(&country.bucket("elsewhere"), Selection::New, |_| {}).unwrap().packages, 40);
    assert_eq!(store.purge(Duration::ZERO, |_| {}).unwrap().erased, 40);
    assert_eq!((country.problems(), country.unpacked()), (vec![], sorted(ids)));
}

#[test]
fn only_a_confirmed_checksum_counts_as_delivered() {
    let country = Country::new();
    let store = country.station("desk");
    save(&store, 1);
    for fault in [Fault::WrongChecksum, Fault::Drop(&["x-amz-checksum-sha256", "etag"]), Fault::Answer(200, "Portal")] {
        country.s3.misbehave(move |_| Some(fault));
        assert!(country.send(&store, Selection::New).is_err());
        assert_eq!((waiting(&store), store.counts().unwrap().exported), (1, 0));
    }
    country.s3.misbehave(|_| Some(Fault::Drop(&["x-amz-checksum-sha256"])));
    assert_eq!((country.deliver(&store), waiting(&store)), (1, 0));
}

#[test]
fn refusals_say_what_to_do_repeat_no_credential_and_lose_nothing() {
    let country = Country::new();
    let store = country.station("desk");
    let ids = save(&store, 5);
    let with = |name, value: &str| [country.s3.variables(), vec![(name, value.to_owned())]].concat();
    let refusal = |variables: Vec<_>| {
        let bucket = bucket_with(&variables, "in/desk").unwrap();
        let said = format!("{:?} {bucket:?}", store.send(&bucket, Selection::New, |_| {}).unwrap_err());
        assert!([KEY_ID, SECRET, "hush"].iter().all(|secret| !said.contains(secret)), "{said}");
        said
    };
    assert!(refusal(with("AWS_SECRET_ACCESS_KEY", "hush")).contains("check the credentials"));
    for (status, code, advice) in
        [(403, "RequestTimeTooSkewed", "clock"), (403, "AccessDenied", "right"), (307, "Moved", "no redirection")]
    {
        // Each try gets one package through.
        let mut seen = 0;
        country.s3.misbehave(move |_| {
            seen += 1;
            (seen > 1).then_some(Fault::Answer(status, code))
        });
        assert!(refusal(with("AWS_SESSION_TOKEN", "hush")).contains(advice));
    }
    country.s3.behave();
    assert_eq!((waiting(&store), country.deliver(&store)), (2, 2));
    assert_eq!((country.problems(), country.unpacked()), (vec![], sorted(ids)));
    assert!(!country.s3.take_requests().iter().any(|request| request.contains("moved")));
}

#[test]
fn a_server_that_hangs_up_delivers_nothing() {
    let country = Country::new();
    let store = country.station("desk");
    save(&store, 2);
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let bucket = bucket_with(&server::variables(&format!("http://{}", listener.local_addr().unwrap())), "in").unwrap();
    // After this one connection, the port is closed.
    thread::spawn(move || drop(listener.accept()));
    assert!(store.send(&bucket, Selection::New, |_| {}).unwrap_err().to_string().contains("cannot be reached"));
    assert_eq!((waiting(&store), country.deliver(&store)), (2, 2));
}

#[test]
fn throttling_and_lost_answers_are_ridden_out_without_duplicates() {
    let country = Country::new();
    let store = country.station("desk");
    let ids = save(&store, 3);
    let mut faults = [Some(Fault::Answer(503, "SlowDown")), Some(Fault::LoseAnswer), None].into_iter().cycle();
    country.s3.misbehave(move |_| faults.next().flatten());
    assert_eq!(country.deliver(&store), 3);
    country.s3.behave();
    assert_eq!((country.s3.objects(".tar.age").len(), country.s3.objects(".log").len()), (3, 1));
    assert_eq!((country.problems(), country.unpacked()), (vec![], sorted(ids)));
}

#[test]
fn a_package_that_is_too_large_holds_up_no_other() {
    let country = Country::new();
    let store = country.station("desk");
    let first = save(&store, 3).remove(0);
    country.s3.misbehave(move |request| request.contains(&first).then_some(Fault::Answer(400, "EntityTooLarge")));
    let sent = country.send(&store, Selection::New).unwrap();
    assert_eq!((sent.packages, sent.problems[0].kind, waiting(&store)), (2, ProblemKind::Refused, 1));
    country.s3.behave();
    assert_eq!(country.deliver(&store), 1);
}

#[test]
fn tls_works_only_with_a_trusted_certificate() {
    let country = Country { s3: S3::start_with_tls(), ..Country::new() };
    let store = country.station("desk");
    let ids = save(&store, 1);
    let stranger = S3::start_with_tls();
    let trusting =
        |path: PathBuf| [country.s3.variables(), vec![("AWS_CA_BUNDLE", path.display().to_string())]].concat();
    let bucket = bucket_with(&trusting(stranger.authority()), "in").unwrap();
    assert!(store.send(&bucket, Selection::New, |_| {}).unwrap_err().to_string().contains("AWS_CA_BUNDLE"));
    assert!(bucket_with(&trusting(country.path("office.key")), "in").is_err());
    assert_eq!(country.s3.take_requests(), [""; 0]);
    country.deliver(&store);
    assert_eq!((country.problems(), country.unpacked()), (vec![], ids));
}

#[track_caller]
fn until(courier: &Courier, holds: impl Fn(&Status) -> bool) -> Status {
    let start = Instant::now();
    loop {
        let status = courier.status();
        if holds(&status) {
            return status;
        }
        assert!(start.elapsed() < PATIENCE, "{status:?}");
        thread::sleep(Duration::from_millis(50));
    }
}

#[test]
fn the_courier_says_what_waits_and_catches_up_by_itself() {
    let country = Country::new();
    let store = country.station("desk");
    country.s3.misbehave(|_| Some(Fault::Answer(403, "AccessDenied")));
    let courier = Courier::start(store.dir(), Ok(country.bucket("in/desk")), || {});
    let ids = save(&store, 3);
    let status = until(&courier, |status| status.waiting == Some(3) && status.trouble.is_some());
    assert!(status.since.is_some() && status.trouble.unwrap().contains("AccessDenied"));
    country.s3.behave();
    until(&courier, |status| status.waiting == Some(0) && status.trouble.is_none());
    assert_eq!((country.problems(), country.unpacked()), (vec![], sorted(ids)));
}

#[test]
fn saving_and_counting_go_on_while_a_request_hangs() {
    let country = Country::new();
    let store = country.station("desk");
    save(&store, 1);
    country.s3.misbehave(|_| Some(Fault::Hang));
    let courier = Courier::start(store.dir(), Ok(country.bucket("in/desk")), || {});
    until(&courier, |_| !country.s3.take_requests().is_empty());
    save(&store, 2);
    until(&courier, |status| status.waiting == Some(3));
}
