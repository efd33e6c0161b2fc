//! Finding one enrollment again, and voiding it.

use limbus_store::Receipt;

use super::*;

fn found(store: &Store, text: &str) -> Vec<String> {
    store.find(text, None, 99).unwrap().into_iter().map(|entry| entry.id).collect()
}

#[test]
fn a_reference_id_or_receipt_is_found_in_any_letter_case() {
    let (_desk, store, _) = Desk::with(0);
    let mut hidden = package("Hidden Name");
    hidden.hide_reference = true;
    let ids = store.save_all(&[package("Пётр Straße"), package("x%_\n7 y"), package("PX-9"), hidden]).unwrap();
    for (text, index) in [("пЁТР", 0), ("STRASSE", 0), ("%_", 1), (" px-9\n", 2)] {
        assert_eq!(found(&store, text), [ids[index].clone()], "{text}");
    }
    let receipt = Receipt::of(&ids[3]).to_string();
    for text in [&ids[3].to_uppercase(), &ids[3][20..], &receipt, &receipt[3..], &receipt.replace('-', " ")] {
        assert_eq!(found(&store, text), [ids[3].clone()], "{text}");
    }
    assert_eq!((found(&store, "hidden"), found(&store, "y\n")), (vec![], vec![ids[1].clone()]));

    let page = store.find("x", None, 1).unwrap();
    assert_eq!((&page[0].id, &store.find("x", Some(page[0].cursor), 9).unwrap()[0].id), (&ids[2], &ids[1]));
}

#[test]
fn voiding_erases_one_enrollment_and_logs_why() {
    let (desk, store, _) = Desk::with(0);
    let ids = store.save_all(&["Stays-1", "Gone-1", "Stays-2"].map(package)).unwrap();
    let refusal = |name: &str, reason: &str| store.void(name, reason).unwrap_err().to_string();
    assert!(refusal(&ids[1], " ").contains("needs a reason"));
    assert!(["", "Gone-1", &ids[1][..20]].iter().all(|name| refusal(name, "why").contains("holds no enrollment")));

    assert_eq!(store.void(&Receipt::of(&ids[1]).to_string(), "wrong person").unwrap(), ids[1]);
    assert!(refusal(&ids[1], "again").contains("already voided"));
    assert!(!holds(&bytes_in(&desk.path("store")).to_ascii_lowercase(), b"gone-1"));
    assert_eq!((found(&store, "stays").len(), problems(&store), desk.export(&store).written), (2, vec![], 2));
    assert!(holds(&bytes_in(&desk.path("out")), br#""reason":"wrong person""#));
}
