use std::time::Duration;

use limbus_store::ProblemKind::*;

use super::*;

#[test]
fn each_enrollment_of_each_station_is_unpacked_once_even_if_it_is_then_taken_away() {
    let country = Country::new();
    let stores = ["a", "b", "c"].map(|name| country.station(name));
    let ids: Vec<_> = stores.iter().flat_map(|store| save(store, 2)).collect();
    let fingerprint = stores[2].station_key().fingerprint();
    for (store, prefix) in stores.iter().zip(["in", "in/north/town/b", &format!("in/{fingerprint}")]) {
        store.send(&country.bucket(prefix), Selection::New, |_| {}).unwrap();
    }
    assert_eq!((country.problems(), country.unpacked()), (vec![], sorted(ids.clone())));

    ids.iter().for_each(|id| fs::remove_dir_all(country.path("out").join(id)).unwrap());
    let later = save(&stores[0], 1);
    country.deliver(&stores[0]);
    assert_eq!((country.problems(), country.unpacked()), (vec![], later));
    country.s3.take_requests();
    assert_eq!(country.receive(), []);
    assert!(country.s3.take_requests().iter().all(|request| request.trim_end_matches('/') == "GET /vault"));
}

#[test]
fn an_unknown_station_is_named_and_waits_for_its_key() {
    let country = Country::new();
    let store = country.station("desk");
    let ids = save(&store, 1);
    country.deliver(&store);
    fs::rename(country.path("stations/desk.pub"), country.path("desk.pub")).unwrap();
    assert_eq!((country.problems(), country.unpacked()), (vec![(UnknownStation, None)], vec![]));
    fs::rename(country.path("desk.pub"), country.path("stations/desk.pub")).unwrap();
    assert_eq!((country.problems(), country.unpacked()), (vec![], ids));
}

#[test]
fn missing_and_changed_objects_are_reported_until_the_station_sends_all_again() {
    let country = Country::new();
    let store = country.station("desk");
    let ids: Vec<_> = (0..4).flat_map(|_| (save(&store, 1), country.deliver(&store)).0).collect();
    let object = |id: &str| country.s3.objects(&format!("{id}.tar.age")).remove(0);
    fs::remove_file(object(&ids[0])).unwrap();
    fs::copy(object(&ids[3]), object(&ids[1])).unwrap();
    fs::remove_file(&country.s3.objects(".log")[2]).unwrap();
    let about = |kind, index: usize| (kind, Some(ids[index].clone()));
    let expected = [about(PackageChanged, 1), (EntryMissing, None), about(PackageMissing, 0), about(PackageUnknown, 2)];
    for _ in 0..2 {
        let found = country.problems();
        assert!(found.len() == expected.len() && expected.iter().all(|it| found.contains(it)), "{found:?}");
        assert_eq!(country.unpacked(), sorted(ids[2..].to_vec()));
    }
    country.send(&store, Selection::All).unwrap();
    assert_eq!((country.problems(), country.unpacked()), (vec![], sorted(ids)));
}

#[test]
fn an_edited_entry_and_another_stations_package_are_not_believed() {
    let country = Country::new();
    let (store, other) = (country.station("desk"), country.station("other"));
    let (id, foreign) = (save(&store, 1).remove(0), save(&other, 1).remove(0));
    country.deliver(&store);
    other.export(&country.path("drive"), Selection::All, |_| {}).unwrap();
    let name = format!("{foreign}.tar.age");
    fs::copy(country.path("drive").join(&name), country.s3.objects(".tar.age")[0].with_file_name(name)).unwrap();
    let log = &country.s3.objects(".log")[0];
    fs::write(log, fs::read_to_string(log).unwrap().replace("\"delivered\"", "\"purged\"")).unwrap();
    assert_eq!(country.problems(), [(EntryChanged, None), (Unreadable, Some(foreign))]);
    assert_eq!(country.unpacked(), [id]);
}

#[test]
fn a_voided_enrollment_is_told_once_and_marked_or_never_unpacked() {
    let country = Country::new();
    let store = country.station("desk");
    let unpacked = save(&store, 1).remove(0);
    country.deliver(&store);
    country.receive();
    store.purge(Duration::ZERO, |_| {}).unwrap();
    let delivered = save(&store, 1).remove(0);
    country.deliver(&store);
    let unsent = save(&store, 1).remove(0);
    [&unpacked, &delivered, &unsent].into_iter().for_each(|id| _ = store.void(id, "wrong person").unwrap());
    assert_eq!(country.deliver(&store), 0);

    let told = country.receive().into_iter().map(|news| match news {
        News::Voided { id, reason, unpacked, .. } if reason == "wrong person" => (id, unpacked),
        other => panic!("{other:?}"),
    });
    assert_eq!(told.collect::<Vec<_>>(), [(unpacked.clone(), true), (delivered, false), (unsent, false)]);
    assert!(country.path("out").join(&unpacked).join("VOIDED.txt").exists());
    assert_eq!((country.receive(), country.unpacked()), (vec![], vec![unpacked]));
}

#[test]
fn a_station_put_back_from_a_backup_is_noticed_and_loses_nothing() {
    let country = Country::new();
    let store = country.station("desk");
    let mut ids = save(&store, 1);
    country.deliver(&store);
    let backup = ["desk/store.sqlite", "desk/audit.head"].map(|name| (name, fs::read(country.path(name)).unwrap()));
    ids.extend(save(&store, 3));
    country.deliver(&store);
    assert_eq!(country.problems(), []);

    drop(store);
    backup.iter().for_each(|(name, bytes)| fs::write(country.path(name), bytes).unwrap());
    let store = country.station("desk");
    ids.extend(save(&store, 1));
    country.deliver(&store);
    assert_eq!((country.problems(), country.unpacked()), (vec![(LogCutShort, None)], sorted(ids)));
}

#[test]
fn what_left_on_a_drive_before_sending_began_is_not_missed() {
    let country = Country::new();
    let store = country.station("desk");
    save(&store, 2);
    store.export(&country.path("drive"), Selection::All, |_| {}).unwrap();
    store.purge(Duration::ZERO, |_| {}).unwrap();
    let ids = save(&store, 1);
    country.deliver(&store);
    assert_eq!((country.problems(), country.unpacked()), (vec![], ids));
}

#[test]
fn a_run_that_fails_halfway_keeps_what_it_has_and_leaves_no_hidden_record() {
    let country = Country::new();
    let store = country.station("desk");
    let ids = sorted(save(&store, 5));
    country.deliver(&store);
    let third = ids[2].clone();
    country.s3.misbehave(move |request| request.contains(&third).then_some(Fault::Answer(403, "ExpiredToken")));
    assert!(office(country.folder.path()).receive(&country.bucket("in"), |_, _| Ok(())).is_err());
    assert_eq!(country.unpacked(), ids[..2]);
    assert_eq!(fs::read_dir(country.path("out/.limbus/unfinished")).unwrap().count(), 0);
    country.s3.behave();
    assert_eq!((country.receive().len(), country.unpacked()), (3, ids));
}

#[test]
fn a_strange_object_stops_no_other_station() {
    let country = Country::new();
    let (first, second) = (country.station("a"), country.station("b"));
    save(&first, 1);
    country.deliver(&first);
    fs::write(country.s3.objects(".log")[0].with_file_name("odd\u{7F}name"), "").unwrap();
    let id = save(&second, 1).remove(0);
    country.deliver(&second);
    assert_eq!(country.problems()[0], (Unreadable, None));
    assert!(country.unpacked().contains(&id));
}
