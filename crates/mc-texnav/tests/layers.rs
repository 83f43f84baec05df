//! The order of the crate's folders.

use std::path::{Path, PathBuf};

/// Each may use only those before it.
const LAYERS: [&str; 10] = [
    "error",
    "versioned",
    "geometry",
    "rules",
    "level",
    "navmesh",
    "query",
    "builder",
    "crowd",
    "live",
];

fn files_in(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files_in(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The first name of each path from the crate's root, in a file that is `depth` modules below it.
/// That is empty for a list in braces, which would hide what it uses.
fn roots_named(text: &str, depth: usize) -> Vec<String> {
    let (climb, mut names) = ("super::".repeat(depth), Vec::new());
    // A module written inside the file, such as its tests, is one deeper.
    let mut is_nested = false;
    for line in text.lines().map(|line| line.split("//").next().unwrap()) {
        is_nested = is_nested && line != "}" || line.starts_with("mod ") && line.ends_with('{');
        let climb = if is_nested { format!("{climb}super::") } else { climb.clone() };
        for rest in line.split("crate::").skip(1).chain(line.split(&climb).skip(1)) {
            names.push(rest.chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect());
        }
    }
    names
}

#[test]
fn each_folder_uses_only_those_before_it() {
    let (source, mut breaches) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new());
    for file in files_in(&source).iter().filter(|file| !file.ends_with("lib.rs")) {
        let module = file.strip_prefix(&source).unwrap().with_extension("");
        let rank = LAYERS.iter().position(|layer| module.starts_with(layer));
        let allowed = &LAYERS[..=rank.unwrap_or_else(|| panic!("{module:?} is in no layer"))];
        let depth = module.iter().filter(|part| *part != "mod").count();
        let names = roots_named(&std::fs::read_to_string(file).unwrap(), depth);
        let wrong = names.iter().filter(|name| !allowed.contains(&name.as_str()));
        breaches.extend(wrong.map(|name| format!("{} uses crate::{name}", module.display())));
    }
    assert!(breaches.is_empty(), "{breaches:#?}");
}

#[test]
fn the_check_sees_through_super_and_re_exports_and_skips_comments() {
    let text = "/// crate::live\nuse crate::NavMesh;\nuse super::super::query::Path;\n\
                use super::Sibling;\nuse crate::{live, error};\npub(crate) fn f() {}";
    assert_eq!(roots_named(text, 2), ["NavMesh", "query", ""]);
}
