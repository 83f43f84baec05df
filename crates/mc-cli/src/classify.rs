//! `marchland classify`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use mc_texnav::{Classification, Rules};

use crate::output::{printable, say};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The rules, as TOML [default: the built-in ones]
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// Names of textures or materials
    #[arg(value_name = "NAME", required = true)]
    names: Vec<String>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let rules = rules(arguments.rules.as_deref())?;
    for name in &arguments.names {
        let class = rules.classify(name.as_str())?;
        let line = format!("{name}: {}{}", class.group, doubt(&class).unwrap_or_default());
        say(format_args!("{}", printable(&line)));
    }
    Ok(())
}

pub(crate) fn rules(file: Option<&Path>) -> Result<Rules> {
    Ok(file.map_or_else(|| Ok(Rules::built_in()), Rules::open)?)
}

/// What to say after the group, unless exactly one matched.
pub(crate) fn doubt(class: &Classification) -> Option<String> {
    match class.matches.len() {
        0 => Some(" (unmatched)".into()),
        1 => None,
        _ => Some(format!(" (ambiguous: {})", class.matches.join(", "))),
    }
}
