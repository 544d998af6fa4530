//! The JSON Schema accepts what the reader accepts. JSON is YAML, so both read the same text.

use crate::base::Rng;
use crate::cuts::config::{Config, EFFORTS, ENTRY_KEYS, KINDS};
use crate::setup;
use serde_json::{Map, Value, json};

/// Draft 7, as far as our schema uses it.
fn accepts(root: &Value, schema: &Value, value: &Value) -> bool {
    let list = |value: &Value| value.as_array().cloned().unwrap_or_else(|| vec![value.clone()]);
    let fields = || value.as_object().into_iter().flatten();
    let has_type = |name: &Value| match name.as_str().unwrap() {
        "object" => value.is_object(),
        "array" => value.is_array(),
        "string" => value.is_string(),
        "boolean" => value.is_boolean(),
        "integer" => value.is_u64(),
        other => other == "null" && value.is_null(),
    };
    schema.as_object().unwrap().iter().all(|(keyword, rule)| match keyword.as_str() {
        "$schema" | "title" | "description" | "definitions" => true,
        "$ref" => accepts(root, root.pointer(&rule.as_str().unwrap()[1..]).unwrap(), value),
        "type" => list(rule).iter().any(has_type),
        "enum" => list(rule).contains(value),
        "oneOf" => list(rule).iter().filter(|option| accepts(root, option, value)).count() == 1,
        "required" => list(rule).iter().all(|key| value.get(key.as_str().unwrap()).is_some()),
        "properties" => {
            fields().all(|(key, field)| rule.get(key).is_none_or(|rule| accepts(root, rule, field)))
        }
        "dependencies" => {
            fields().all(|(key, _)| rule.get(key).is_none_or(|rule| accepts(root, rule, value)))
        }
        "additionalProperties" => fields().all(|(key, _)| schema["properties"].get(key).is_some()),
        "items" => value.as_array().into_iter().flatten().all(|item| accepts(root, rule, item)),
        "minimum" => value.as_u64().is_none_or(|number| Some(number) >= rule.as_u64()),
        "minProperties" | "maxProperties" => !value.is_object() || fields().count() == 1,
        "minItems" => value.as_array().is_none_or(|items| Some(items.len() as u64) >= rule.as_u64()),
        "minLength" => value.as_str().is_none_or(|text| Some(text.len() as u64) >= rule.as_u64()),
        other => panic!("this test does not know the keyword {other}"),
    })
}

#[test]
fn the_schema_and_the_reader_agree() {
    let schema: Value = serde_json::from_str(include_str!("../../../docs/lor.schema.json")).unwrap();
    let words = KINDS.map(|kind| kind.0).into_iter().chain(EFFORTS.map(|effort| effort.0));
    let mut values: Vec<Value> =
        words.chain(["inputs", "outputs", "all", "a", ""]).map(Value::from).collect();
    values.extend(
        json!([null, true, 1, 2, [], {}, ["a", "b"], ["equal", "bound"], [1], [["a"]]])
            .as_array()
            .unwrap()
            .clone(),
    );
    let rng = &mut Rng::new(1);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let mut random_fields = |keys: &[&str], count: usize| -> Map<String, Value> {
            let key = |rng: &mut Rng| keys.get(rng.below(keys.len() + 1)).unwrap_or(&"other").to_string();
            (0..rng.below(count + 1)).map(|_| (key(rng), values[rng.below(values.len())].clone())).collect()
        };
        let mut config = json!({"version": 1, "relax": [random_fields(&ENTRY_KEYS, 3)]});
        config
            .as_object_mut()
            .unwrap()
            .extend(random_fields(&[&setup::config::OTHER_KEYS[..], &setup::config::KEYS].concat(), 1));
        let is_read = Config::parse(&config.to_string(), "lor.yaml").is_ok();
        assert_eq!(accepts(&schema, &schema, &config), is_read, "{config}");
        accepted += usize::from(is_read);
    }
    assert!(accepted > 1_000, "{accepted}");
}
