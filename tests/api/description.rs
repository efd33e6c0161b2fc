//! Holds what the server sends against its OpenAPI description.

use std::sync::LazyLock;

use serde_json::Value;

static DESCRIPTION: LazyLock<Value> =
    LazyLock::new(|| serde_json::from_str(include_str!("../../crates/limbus-api/openapi.json")).unwrap());

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

/// Every method and path.
pub(super) fn operations() -> impl Iterator<Item = (String, String)> {
    entries(&DESCRIPTION["paths"]).flat_map(|(path, item)| {
        let methods = entries(item).filter(|(_, operation)| operation["responses"].is_object());
        methods.map(move |(method, _)| (method.to_uppercase(), path.clone()))
    })
}

pub(super) fn assert_reply(method: &str, url: &str, status: u16, body: &Value) {
    let parts: Vec<_> = url.split('?').next().unwrap().split('/').collect();
    let fits = |path: &str| {
        let pattern: Vec<_> = path.split('/').collect();
        pattern.len() == parts.len()
            && pattern.iter().zip(&parts).all(|(want, part)| want.starts_with('{') || want == part)
    };
    let (_, item) = entries(&DESCRIPTION["paths"]).find(|(path, _)| fits(path)).unwrap();
    let response = match status {
        405 => &DESCRIPTION["components"]["responses"]["Failure"],
        _ => resolved(&item[method.to_lowercase()]["responses"][status.to_string()]),
    };
    assert_fits(&response["content"]["application/json"]["schema"], body, &format!("{method} {url} {status}"));
}

pub(super) fn assert_event(name: &str, data: &Value) {
    assert_fits(&DESCRIPTION["components"]["schemas"]["Events"]["properties"][name], data, name);
}

fn resolved(node: &Value) -> &Value {
    node["$ref"].as_str().map_or(node, |pointer| DESCRIPTION.pointer(&pointer[1..]).unwrap())
}

/// The part of JSON Schema that the description uses. A field that it does not name is a fault too.
fn assert_fits(schema: &Value, value: &Value, at: &str) {
    let schema = resolved(schema);
    assert!(schema.is_object(), "{at} is not described");
    if let Some([present, null]) = schema["oneOf"].as_array().map(Vec::as_slice) {
        return assert_fits(if value.is_null() { null } else { present }, value, at);
    }
    let is = |kind: &Value| match kind.as_str().unwrap_or_default() {
        "null" => value.is_null(),
        "boolean" => value.is_boolean(),
        "integer" => value.is_i64(),
        "number" => value.is_number(),
        "string" => value.is_string(),
        "array" => value.is_array(),
        "object" => value.is_object(),
        _ => false,
    };
    assert!(is(&schema["type"]) || items(&schema["type"]).any(is), "{at} is {value}, and not {}", schema["type"]);
    assert!(schema["enum"].is_null() || items(&schema["enum"]).any(|known| known == value), "{at} is {value}");
    for name in items(&schema["required"]).filter(|_| value.is_object()) {
        assert!(value.get(name.as_str().unwrap()).is_some(), "{at} lacks {name}");
    }
    for (name, field) in entries(value) {
        if schema["additionalProperties"] != true || schema["properties"][name].is_object() {
            assert_fits(&schema["properties"][name], field, &format!("{at}.{name}"));
        }
    }
    items(value).for_each(|item| assert_fits(&schema["items"], item, at));
}
