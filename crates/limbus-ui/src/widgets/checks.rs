//! The list of checks, each with its value and limit.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align, Align2, Layout, Role, Sense, Ui, WidgetInfo, pos2, vec2};
use limbus_numbers::rounded;
use limbus_quality::{Assessment, Check, Limit, Status};
use limbus_text::Language;

use super::{Button, Cut, muted};
use crate::look::{Look, Type, bold, paint_status};

const ROW_HEIGHT: f32 = 25.0;
const COLUMN_WIDTH: f32 = 380.0;
const ORDER: [Status; 4] = [Status::Fail, Status::Warn, Status::Pass, Status::Unknown];

fn status_name(language: Language, status: Status) -> String {
    language.text(match status {
        Status::Pass => "ui-status-pass",
        Status::Warn => "ui-status-warn",
        Status::Fail => "ui-status-fail",
        Status::Unknown => "ui-status-unknown",
    })
}

/// A tally and a scrolling list. With `advise`, what warns or fails says what to change.
pub(crate) fn check_list(ui: &mut Ui, assessment: Option<&Assessment>, advise: bool) {
    let Some(assessment) = assessment else {
        muted(ui, ui.tr("ui-checks-none"));
        return;
    };
    ui.horizontal(|ui| {
        tally(ui, &assessment.checks);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            muted(ui, ui.tr_with("ui-quality", &[("score", assessment.score().into())]));
        });
    });
    egui::ScrollArea::vertical().id_salt("checks").auto_shrink(false).show(ui, |ui| {
        let id = egui::Id::unique("passed checks");
        let unfolded = ui.data(|data| data.get_temp(id)) == Some(true);
        let (passed, others): (Vec<_>, Vec<_>) =
            assessment.checks.iter().cloned().partition(|check| check.status == Status::Pass);
        check_rows(ui, &others, advise);
        let key = if unfolded { "ui-checks-hide-passed" } else { "ui-checks-show-passed" };
        let fold = Button::new(ui.tr_with(key, &[("count", passed.len().into())])).quiet();
        if !passed.is_empty() && fold.show(ui) {
            ui.data_mut(|data| data.insert_temp(id, !unfolded));
        }
        if unfolded {
            check_rows(ui, &passed, advise);
        }
    });
}

fn tally(ui: &mut Ui, checks: &[Check]) {
    for status in ORDER {
        let count = checks.iter().filter(|check| check.status == status).count();
        if count > 0 {
            let (rect, response) = ui.allocate_exact_size(vec2(42.0, 22.0), Sense::hover());
            paint_status(ui.painter(), rect.left_center() + vec2(12.0, 0.0), 15.0, status, ui.palette());
            let place = rect.left_center() + vec2(25.0, 0.0);
            ui.painter().text(place, Align2::LEFT_CENTER, count, Type::Strong.font(), ui.palette().text);
            let label = format!("{}: {count}", status_name(ui.language(), status));
            response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &label));
            response.on_hover_text(label);
        }
    }
}

pub(crate) fn check_rows(ui: &mut Ui, checks: &[Check], advise: bool) {
    let sorted: Vec<_> =
        ORDER.iter().flat_map(|status| checks.iter().filter(|check| check.status == *status)).collect();
    let count = ((ui.available_width() / COLUMN_WIDTH) as usize).max(1);
    ui.columns(count, |columns| {
        for (ui, checks) in columns.iter_mut().zip(sorted.chunks(sorted.len().div_ceil(count).max(1))) {
            ui.spacing_mut().item_spacing.y = 0.0;
            for check in checks {
                check_row(ui, check);
                check.advice.filter(|_| advise).inspect(|advice| advice_line(ui, advice.text(ui.language())));
            }
        }
    });
}

fn advice_line(ui: &mut Ui, advice: String) {
    let indent = egui::Margin { left: 27, right: 4, top: 1, bottom: 5 };
    let text = Type::Caption.of(advice).color(ui.palette().muted);
    egui::Frame::new().inner_margin(indent).show(ui, |ui| ui.vertical(|ui| ui.label(text)));
}

fn check_row(ui: &mut Ui, check: &Check) {
    let (palette, language) = (ui.palette(), ui.language());
    let (name, (value, limit)) = (check.label(language), figures(check, language));
    let unit = unit_name(check.rule.unit, language);
    let (mut rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
    let reading = format!("{}: {value} ({limit}) {unit}", status_name(language, check.status));
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{name}. {reading}")));

    let painter = ui.painter();
    let failed = check.status == Status::Fail;
    if failed {
        painter.rect_filled(rect.shrink2(vec2(0.0, 1.0)), 6, palette.wash(check.status.into()));
    }
    paint_status(painter, rect.cut_left(24.0, 3.0).center(), 15.0, check.status, palette);
    let limit_at = rect.cut_right(92.0, 0.0).right_center() - vec2(4.0, 0.0);
    let has_symbol = matches!(check.rule.unit, "px" | "m" | "mm" | "nm" | "dB" | "EV");
    let limit = if has_symbol { format!("{limit} {unit}") } else { limit };
    let limit = painter.text(limit_at, Align2::RIGHT_CENTER, limit, Type::Caption.font(), palette.muted);
    let ink = if check.status == Status::Pass { palette.text } else { palette.ink(check.status.into()) };
    let value_at = pos2(rect.right().min(limit.left() - 6.0), rect.center().y);
    let value = painter.text(value_at, Align2::RIGHT_CENTER, value, bold(13.0), ink);
    let mut job = LayoutJob::simple_singleline(name.clone(), egui::FontId::proportional(13.5), palette.text);
    job.wrap = TextWrapping::truncate_at_width(value.left() - rect.left() - 6.0);
    let galley = painter.layout_job(job);
    painter.galley(rect.left_center() - vec2(0.0, galley.size().y / 2.0), galley, palette.text);

    response.on_hover_ui(|ui| {
        ui.label(Type::Strong.of(name));
        ui.label(reading);
        muted(ui, check.rule.clause);
    });
}

/// A unit without a translation keeps its English name.
fn unit_name(unit: &str, language: Language) -> String {
    let key = unit_key(unit);
    if language.has(&key) { language.text(&key) } else { unit.to_owned() }
}

pub(crate) fn unit_key(unit: &str) -> String {
    format!(
        "ui-unit-{}",
        unit.replace('%', "percent").replace(|letter: char| !letter.is_ascii_alphanumeric(), "-").to_lowercase()
    )
}

/// The value and the limit, as short as they can be while still showing which side of the limit the value is on.
fn figures(check: &Check, language: Language) -> (String, String) {
    let Limit { min, max, .. } = check.limit;
    let sign = match check.rule.unit {
        "degrees" => "°",
        "percent" | "%" => "%",
        _ => "",
    };
    let point = language.text("ui-decimal-point");
    let written = |number: String| number.replace('.', &point).replace('-', "−");
    let bound = |bound: f64| written(rounded(bound, 3).to_string());
    let limit = match (min, max) {
        (Some(min), Some(max)) if min == max => format!("= {}{sign}", bound(min)),
        (Some(min), Some(max)) if min == -max => format!("±{}{sign}", bound(max)),
        (Some(min), Some(max)) => format!("{}…{}{sign}", bound(min), bound(max)),
        (Some(min), None) => format!("≥ {}{sign}", bound(min)),
        (None, Some(max)) => format!("≤ {}{sign}", bound(max)),
        (None, None) => String::new(),
    };
    let value = check.value.map_or("–".into(), |value| {
        let rounded = |digits: usize| rounded(value, digits as u8);
        let fewest = match value.abs() {
            size if size >= 30.0 || size.fract() == 0.0 => 0,
            2.0.. => 1,
            _ => 2,
        };
        let same_side =
            |digits: &usize| (check.limit.excess(rounded(*digits)) == 0.0) == (check.limit.excess(value) == 0.0);
        let digits = (fewest..4).find(same_side).unwrap_or(4);
        written(format!("{:.digits$}{sign}", rounded(digits)))
    });
    (value, limit)
}

#[cfg(test)]
mod tests {
    use limbus_quality::Rule;

    use super::*;

    #[test]
    fn rounding_never_moves_a_value_across_its_limit() {
        let shown = |unit, value: f64, limit: Limit, language| {
            let (value, limit) = figures(&Rule::new("face", "any", "", unit).judge(value, &limit), language);
            format!("{value} {limit}")
        };
        assert_eq!(shown("percent", 69.96, Limit::at_least(70.0), Language::English), "69.96% ≥ 70%");
        assert_eq!(shown("percent", 71.3, Limit::at_least(70.0), Language::English), "71% ≥ 70%");
        assert_eq!(shown("degrees", -0.001, Limit::between(-5.0, 5.0), Language::English), "0.00° ±5°");
        assert_eq!(shown("share", 0.7512, Limit::between(0.5, 0.75), Language::Russian), "0,751 0,5…0,75");
        assert_eq!(shown("faces", f64::NAN, Limit::between(1.0, 1.0), Language::English), "– = 1");
    }
}
