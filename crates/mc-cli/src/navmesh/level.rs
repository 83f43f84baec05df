//! The navmesh of a level's file.

use std::collections::HashSet;

use anyhow::{Context, Result, anyhow, ensure};

use mc_texnav::{Error, Faults, Group, Level, NavMesh, Rules};

use super::{Arguments, Up, advice, note_doubt};
use crate::output::grouped;

pub(super) fn build(arguments: &Arguments, rules: Rules) -> Result<NavMesh> {
    let name = arguments.level.display().to_string();
    ensure!(arguments.props.is_none(), "{name}: only a saved world has blobs; leave out --props");
    let mut level = Level::open(&arguments.level)?;
    for file in level.missing_files() {
        eprintln!(
            "warning: {name} names {file:?}, which cannot be read; its textures are known only by their materials' names"
        );
    }
    level = without(level, &arguments.ignore)?.scaled(arguments.scale).context(name.clone())?;
    if matches!(arguments.up, Up::Z) {
        level = level.z_up_to_y_up();
    }
    rules.classify_level(&level)?.iter().for_each(note_doubt);

    let built = NavMesh::build(&level, rules.clone(), arguments.settings());
    // Counting takes memory, which a level that is too large should not be given.
    if matches!(built, Ok(_) | Err(Error::NothingWalkable { .. })) {
        report(level.faults(), &name);
    }
    built.map_err(|error| {
        let hint = match error {
            Error::NothingWalkable { .. } => advice::nothing_walkable(&level, &rules, arguments),
            Error::TooLarge { .. } => advice::too_large(&level, arguments),
            other => return other.into(),
        };
        anyhow!("{name}: {error}\nhint: {hint}")
    })
}

/// The level without the textures of these names, which match as those in rules do.
fn without(level: Level, names: &[String]) -> Result<Level> {
    let mut unwanted = HashSet::new();
    for name in names {
        let rules = Rules::new().add_group(Group::new("ignored").textures([name]));
        let mut classes = rules.classify_level(&level)?;
        classes.retain(|class| !class.matches.is_empty());
        if classes.is_empty() {
            eprintln!("warning: --ignore {name:?} matches no material or image of the level");
        }
        unwanted.extend(classes.into_iter().map(|class| class.texture));
    }
    Ok(level.without(|texture| unwanted.contains(texture)))
}

fn report(faults: Faults, name: &str) {
    for (count, kind, what) in [
        (faults.zero_area, "note", "with no area, skipped"),
        (faults.duplicates, "note", "the same as another, skipped"),
        (faults.flipped, "warning", "flipped to face down in a floor, which may leave a hole"),
    ] {
        if count > 0 {
            let plural = if count == 1 { "" } else { "s" };
            eprintln!("{kind}: {name} has {} triangle{plural} {what}", grouped(count));
        }
    }
}
