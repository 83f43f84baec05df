//! `api.txt`: the name of every public item, so that none comes or goes unnoticed.
//!
//! It is read from rustdoc's pages, since its JSON needs a nightly compiler.

use std::collections::BTreeSet;

use crate::checks::LIBRARIES;
use crate::shell::{cargo, read, root, run, target, write};

const LIST: &str = "api.txt";
/// What the anchors of a page's own members start with.
const MEMBERS: [&str; 5] =
    ["method.", "tymethod.", "variant.", "structfield.", "associatedconstant."];

/// Builds the docs, and compares what they show with the list.
pub(crate) fn check() -> Result<(), String> {
    let (found, listed) = (items()?, read(&root().join(LIST))?);
    let listed: BTreeSet<String> = listed.lines().map(str::to_owned).collect();
    let gone = listed.difference(&found).map(|item| format!("\n  gone: {item}"));
    let changes: String =
        gone.chain(found.difference(&listed).map(|item| format!("\n  new: {item}"))).collect();
    if changes.is_empty() {
        return Ok(());
    }
    Err(format!(
        "the API differs from {LIST}. What was released must stay; `cargo xtask api` lists what is new:{changes}"
    ))
}

pub(crate) fn update() -> Result<(), String> {
    write(&root().join(LIST), &items()?.into_iter().map(|item| item + "\n").collect::<String>())
}

fn items() -> Result<BTreeSet<String>, String> {
    run(cargo(&["doc", "--workspace", "--all-features", "--no-deps", "--lib"])
        .env("RUSTDOCFLAGS", "-D warnings"))?;
    let mut items = BTreeSet::new();
    for library in LIBRARIES.map(|(name, _)| name.replace('-', "_")) {
        let folder = target().join("doc").join(&library);
        let index = read(&folder.join("all.html"))?;
        for file in values(&index, "<li><a href=\"").filter(|file| file.ends_with(".html")) {
            let Some(name) = file.split('.').nth(1).filter(|&name| name != "html") else {
                continue;
            };
            let page = read(&folder.join(file))?;
            let ends = [
                "trait-implementations",
                "synthetic-implementations",
                "foreign-impls",
                "implementors",
            ];
            let end = ends.iter().filter_map(|id| page.find(&format!(" id=\"{id}\""))).min();
            let members = values(&page[..end.unwrap_or(page.len())], " id=\"")
                .filter_map(|id| MEMBERS.iter().find_map(|kind| id.strip_prefix(kind)))
                .filter(|member| !member.ends_with(".fields"));
            items
                .extend(members.map(|member| {
                    format!("{library}::{name}::{}", member.replace(".field.", "."))
                }));
            items.insert(format!("{library}::{name}"));
        }
    }
    Ok(items)
}

/// What stands between each `opening` and the next quotation mark.
fn values<'a>(html: &'a str, opening: &'a str) -> impl Iterator<Item = &'a str> {
    html.split(opening).skip(1).filter_map(|rest| rest.split('"').next())
}
