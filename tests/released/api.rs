//! The release's OpenAPI description is part of today's. The API's own tests hold the server to that.

use std::fs;

use serde_json::{Value, json};

use super::fixture;

const TODAY: &str = include_str!("../../crates/limbus-api/openapi.json");
const PROSE: [&str; 4] = ["description", "summary", "title", "example"];

struct Descriptions {
    released: Value,
    today: Value,
}

impl Descriptions {
    /// Where `today` lacks or contradicts something of `released`.
    fn losses(&self, released: &Value, today: &Value, at: &str) -> Vec<String> {
        match (released, today) {
            _ if released["$ref"] != today["$ref"] => {
                self.losses(resolved(&self.released, released), resolved(&self.today, today), at)
            }
            (Value::Object(fields), Value::Object(_)) => {
                let is_prose = |name: &str, field: &Value| PROSE.contains(&name) && field.is_string();
                let takes_any_value = |name: &str| name == "enum" && today[name].is_null();
                let promised = fields.iter().filter(|(name, field)| !is_prose(name, field) && !takes_any_value(name));
                promised.flat_map(|(name, field)| self.losses(field, &today[name], &format!("{at}/{name}"))).collect()
            }
            (Value::Array(items), Value::Array(now)) => {
                let is_kept = |item: &Value| now.iter().any(|other| self.losses(item, other, at).is_empty());
                items.iter().filter(|item| !is_kept(item)).map(|item| format!("{at} lacks {item}")).collect()
            }
            _ if released == today => Vec::new(),
            _ => vec![format!("{at} was {released}, and is {today}")],
        }
    }

    fn all_losses(&self) -> Vec<String> {
        ["paths", "components", "security"]
            .map(|part| self.losses(&self.released[part], &self.today[part], part))
            .concat()
    }
}

fn resolved<'a>(description: &'a Value, node: &'a Value) -> &'a Value {
    node["$ref"].as_str().map_or(node, |pointer| description.pointer(&pointer[1..]).unwrap())
}

#[test]
fn every_route_field_and_code_is_still_described() {
    let released: Value = serde_json::from_slice(&fs::read(fixture("interface/openapi.json")).unwrap()).unwrap();
    let lost = Descriptions { released, today: serde_json::from_str(TODAY).unwrap() }.all_losses();
    assert!(lost.is_empty(), "{lost:#?}");
}

#[test]
fn additions_and_new_words_are_no_loss() {
    let released = json!({ "summary": "Old", "type": "string", "enum": ["a", "b"] });
    let count = |today: Value| {
        Descriptions { released: json!({ "paths": released }), today: json!({ "paths": today }) }.all_losses().len()
    };
    assert_eq!(count(json!({ "summary": "New", "type": "string", "enum": ["c", "b", "a"], "default": "c" })), 0);
    assert_eq!(count(json!({ "type": "number", "enum": ["a"] })), 2);
}
