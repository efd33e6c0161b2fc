//! What the person in front of the camera is told.

use limbus_quality::Advice;

const ASK_STAFF: &str = "public-ask-staff";

/// Advice that is half for the staff, and its other half.
const REWORDED: [(&str, &str); 11] = [
    ("face-move-up", "public-sit-higher"),
    ("face-move-down", "public-sit-lower"),
    ("face-glare-on-glasses", "face-remove-glasses"),
    ("face-head-covering", "face-uncover"),
    ("face-focus", "guide-hold-still"),
    ("face-more-pixels", "face-move-closer"),
    ("advice-iris-stretched", "advice-iris-look"),
    ("advice-iris-interlaced", "guide-hold-still"),
    ("advice-iris-pattern", "advice-iris-eyewear"),
    ("advice-iris-mirror-image", "public-other-eye"),
    ("advice-iris-swapped", "public-other-eye"),
];

/// Of the advice on faces and irises, all that a person can follow. The rest is about lights, cameras and files.
const OF_THE_FACE: &str = "none one-person move-closer move-back move-left move-right turn-left turn-right chin-down \
    chin-up tilt-left tilt-right square-shoulders uncover move-hair remove-dark-glasses adjust-glasses remove-glasses \
    open-eyes look-at-camera close-mouth no-smile relax lower-brows";
const OF_THE_IRIS: &str = "show-eye show-both closer back left right up down tilt-left tilt-right open-wide look \
    hold-still focus eyewear show-right show-left face-camera";
const SCOPES: [(&str, &str); 3] = [("face-", OF_THE_FACE), ("advice-iris-", OF_THE_IRIS), ("file-", "")];

/// The same advice if the subject can follow it, and otherwise a request to call the staff.
pub fn for_the_public(mut advice: Advice) -> Advice {
    if let Some((_, reworded)) = REWORDED.iter().find(|(id, _)| *id == advice.id) {
        advice.id = reworded;
    }
    let is_for_staff = |(prefix, public): &(&str, &str)| {
        advice.id.strip_prefix(prefix).is_some_and(|name| public.split(' ').all(|known| known != name))
    };
    if SCOPES.iter().any(is_for_staff) { Advice::new(ASK_STAFF) } else { advice }
}

#[cfg(test)]
mod tests {
    use limbus_text::Language;

    use super::*;

    #[test]
    fn the_public_hears_nothing_of_the_equipment() {
        let told = |id| for_the_public(Advice::new(id)).id;
        assert_eq!(["face-more-light", "advice-iris-too-dark", "file-sharper"].map(told), [ASK_STAFF; 3]);
        assert_eq!(["face-move-up", "face-chin-up"].map(told), ["public-sit-higher", "face-chin-up"]);
    }

    #[test]
    fn all_that_the_public_hears_is_in_every_language() {
        let names = |(prefix, names): (&'static str, &'static str)| {
            names.split_whitespace().map(move |name| format!("{prefix}{name}"))
        };
        for key in
            SCOPES.into_iter().flat_map(names).chain(REWORDED.map(|(_, key)| key.into())).chain([ASK_STAFF.into()])
        {
            assert!(Language::offered().all(|language| language.has(&key)), "{key}");
        }
    }
}
