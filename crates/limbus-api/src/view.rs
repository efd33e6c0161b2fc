//! The station's state as JSON. `openapi.json` describes each of these.

use limbus_quality::{Assessment, Check};
use limbus_station::{Finished, Phase, StepState, for_the_public};
use limbus_text::Language;
use serde_json::{Value, json};

use crate::desk::Enrollment;

/// The fields of both objects. Where they share a name, `more` wins.
pub(crate) fn merged(mut object: Value, more: Value) -> Value {
    if let (Value::Object(object), Value::Object(more)) = (&mut object, more) {
        object.extend(more);
    }
    object
}

fn outline(outline: &limbus_station::Outline) -> Value {
    merged(json!(outline), json!({ "target": outline.positioning.map(|place| place.head) }))
}

pub(crate) fn assessment(assessment: &Assessment, language: Language) -> Value {
    let checks: Vec<_> = assessment.checks.iter().map(|found| check(found, language)).collect();
    json!({ "verdict": assessment.verdict(), "quality": assessment.score(), "checks": checks })
}

fn check(check: &Check, language: Language) -> Value {
    let advice = check.advice.map(|advice| advice.text(language));
    merged(json!(check), json!({ "label": check.label(language), "advice": advice }))
}

impl Enrollment {
    pub(crate) fn url(&self) -> String {
        format!("/v1/enrollments/{}", self.pass.id)
    }

    fn ticketed(&self, route: &str) -> String {
        format!("{}/{route}?ticket={}", self.url(), self.pass.ticket.expose())
    }

    /// All that changes only now and then.
    pub(crate) fn state(&self) -> Value {
        let (now, language) = (&self.now, self.pass.language);
        let failing = now.kept_failing.iter();
        let failing = failing.map(|failing| {
            let public = failing.check.advice.map(|advice| for_the_public(advice).text(language));
            json!({ "check": check(&failing.check, language), "share": failing.share, "public_text": public })
        });
        let obstacle = now.obstacle.filter(|_| now.phase != Phase::Done);
        let more = json!({
            "reference": now.reference,
            "reference_warning": self.pass.reference_warning,
            "profile": now.profile.name,
            "steps": now.steps.iter().map(|state| self.step(state)).collect::<Vec<_>>(),
            "trouble": now.trouble,
            "kept_failing": failing.collect::<Vec<_>>(),
            "absence": now.absence,
            "turn_due": now.turn_due,
            "unsettled_properties": now.has_unsettled_properties(),
            "obstacle": obstacle.map(|refusal| json!({ "code": refusal.id(), "error": refusal.text(language) })),
            "error": now.error,
            "result": now.finished.as_deref().map(|finished| self.result(finished)),
            "events_url": self.ticketed("events"),
            "preview_url": self.ticketed("preview"),
        });
        merged(merged(json!({ "id": self.pass.id, "phase": null, "step": null }), json!(now.phase)), more)
    }

    fn step(&self, state: &StepState) -> Value {
        let capture = state.capture.as_deref().map(|capture| {
            // The time makes a retake a new address, which a browser loads anew.
            let url = self.ticketed(&format!("pictures/{}", state.step.name()));
            let url = format!("{url}&taken={}", capture.taken_at.as_microsecond());
            let more = json!({ "taken_at": capture.taken_at, "picture_url": url, "outline": outline(&capture.judged.outline) });
            merged(assessment(&capture.assessment, self.pass.language), more)
        });
        json!({
            "step": state.step,
            "label": state.step.label(self.pass.language),
            "capture": capture,
            "exception": state.exception,
            "override": state.override_reason,
        })
    }

    fn result(&self, finished: &Finished) -> Value {
        let url = |name: &str| format!("{}/files/{name}", self.url());
        let file = |(name, bytes): &(String, Vec<u8>)| json!({ "name": name, "bytes": bytes.len(), "url": url(name) });
        let files: Vec<_> = finished.files.iter().map(file).collect();
        json!({
            "store_id": finished.id,
            "receipt": finished.receipt(),
            "practice": finished.practice,
            "files": files,
            "warnings": finished.warnings,
        })
    }

    pub(crate) fn guidance(&self) -> Value {
        self.now.guidance.map_or(Value::Null, |advice| {
            let progress = limbus_numbers::rounded(self.now.progress, 2);
            let text = advice.text(self.pass.language);
            let public = for_the_public(advice).text(self.pass.language);
            json!({ "id": advice.id, "text": text, "public_text": public, "arrow": advice.arrow, "progress": progress })
        })
    }

    /// The checks on the newest judged frame, and what to draw over it.
    pub(crate) fn checks(&self) -> Value {
        self.now.live.as_deref().map_or(Value::Null, |live| {
            let outline = outline(&live.outline);
            let more = json!({ "width": live.frame.width(), "height": live.frame.height(), "outline": outline });
            merged(assessment(&live.assessment, self.pass.language), more)
        })
    }

    pub(crate) fn whole(&self) -> Value {
        merged(self.state(), json!({ "guidance": self.guidance(), "live": self.checks() }))
    }
}
