//! The words of the kiosk's screens that are also spoken, or recorded.

use egui::Context;
use limbus_station::{Phase, Snapshot, Step, for_the_public};

use crate::look::{Icon, Look};

pub(super) fn consent_lines(ctx: &Context, steps: &[Step]) -> [(Icon, String); 4] {
    let what = match (steps.contains(&Step::Face), steps.iter().any(|step| step.side().is_some())) {
        (true, true) => "ui-consent-face-and-eyes",
        (true, false) => "ui-consent-face",
        (false, _) => "ui-consent-eyes",
    };
    let rest = [(Icon::Lock, "ui-consent-kept"), (Icon::Trash, "ui-consent-erased")];
    [(Icon::Camera, what), rest[0], rest[1], (Icon::Glasses, "ui-consent-prepare")]
        .map(|(icon, key)| (icon, ctx.tr(key)))
}

/// What the recorded hash is of.
pub(super) fn consent_text(ctx: &Context, steps: &[Step]) -> String {
    consent_lines(ctx, steps).map(|(_, line)| line).join("\n")
}

/// Which camera, and which eye.
pub(super) fn where_to_look(ctx: &Context, step: Step) -> String {
    ctx.tr(match step {
        Step::Face => "ui-kiosk-look-face",
        Step::RightEye => "ui-kiosk-look-right",
        _ => "ui-kiosk-look-left",
    })
}

pub(super) fn advice_when_stuck(ctx: &Context, snapshot: &Snapshot) -> Option<String> {
    let advice = snapshot.kept_failing.iter().find_map(|failing| failing.check.advice)?;
    Some(for_the_public(advice).text(ctx.language()))
}

/// The screen's own words, and what follows them. The receipt code is not spoken, since bystanders would hear it.
pub(super) fn of_enrollment(ctx: &Context, snapshot: &Snapshot) -> [String; 2] {
    let (screen, more) = match snapshot.phase {
        Phase::Capturing(step) => {
            let guidance = snapshot.guidance.map(|advice| for_the_public(advice).text(ctx.language()));
            let glasses = if step == Step::Face { ctx.tr("face-remove-glasses") + ". " } else { String::new() };
            (glasses + &where_to_look(ctx, step), guidance)
        }
        Phase::Stuck(_) => {
            (ctx.tr("ui-kiosk-stuck") + ". " + &ctx.tr("ui-kiosk-stuck-text"), advice_when_stuck(ctx, snapshot))
        }
        Phase::Review => (ctx.tr("ui-kiosk-review"), snapshot.error.as_ref().map(|_| ctx.tr("ui-kiosk-save-failed"))),
        Phase::Done => (ctx.tr("ui-applicant-done"), None),
        _ => Default::default(),
    };
    [screen, more.unwrap_or_default()]
}
