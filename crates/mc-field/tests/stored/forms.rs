//! Comparing a stored form with files that the release wrote.

use std::collections::BTreeSet;
use std::fmt::Debug;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

pub(crate) fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Checks that `stem.json` and `stem.postcard` open as `value`, and are what it writes.
#[track_caller]
pub(crate) fn assert_stored_as<T>(value: &T, stem: &str)
where
    T: Serialize + DeserializeOwned + PartialEq + Debug,
{
    let json = String::from_utf8(fixture(&format!("{stem}.json"))).unwrap();
    assert_eq!(&serde_json::from_str::<T>(&json).unwrap(), value);
    assert_eq!(serde_json::to_string(value).unwrap(), json.trim_end());

    let bytes = fixture(&format!("{stem}.postcard"));
    assert_eq!(&postcard::from_bytes::<T>(&bytes).unwrap(), value);
    assert_eq!(postcard::to_stdvec(value).unwrap(), bytes);
    assert!((0..bytes.len()).all(|len| postcard::from_bytes::<T>(&bytes[..len]).is_err()));
}

/// Checks what is said of `value`'s JSON with each of its objects and names damaged in turn. The
/// errors quote the names of structs, which some formats store, and show which fields are optional.
#[track_caller]
pub(crate) fn assert_damage_is_met_as<T: Serialize + DeserializeOwned>(value: &T, name: &str) {
    let whole = serde_json::to_value(value).unwrap();
    let (mut lines, mut pointers) = (BTreeSet::new(), vec![String::new()]);
    while let Some(pointer) = pointers.pop() {
        let mut note = |damage: &str, part: Value| {
            let mut damaged = whole.clone();
            *damaged.pointer_mut(&pointer).unwrap() = part;
            let outcome =
                T::deserialize(damaged).map_or_else(|e| e.to_string(), |_| "opens".into());
            lines.insert(format!("{damage}: {outcome}\n"));
        };
        match whole.pointer(&pointer).unwrap() {
            Value::Array(items) => {
                pointers.extend((0..items.len()).map(|index| format!("{pointer}/{index}")));
            }
            Value::Object(fields) => {
                note("true", true.into());
                note("other", serde_json::json!({ "other": 0 }));
                for key in fields.keys() {
                    let mut rest = fields.clone();
                    rest.remove(key);
                    note(&format!("no {key}"), rest.into());
                    pointers.push(format!("{pointer}/{key}"));
                }
            }
            Value::String(_) => note("other", "other".into()),
            _ if pointer.ends_with("/version") => note("version 2", 2.into()),
            _ => {}
        }
    }
    assert_eq!(String::from_iter(lines), String::from_utf8(fixture(name)).unwrap());
}
