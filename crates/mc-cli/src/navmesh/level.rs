//! The navmesh of a level's file.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, anyhow};
use glam::{DVec2, DVec3, Vec3Swizzles};
use mc_texnav::{Error, Faults, Group, Level, NavMesh, Rules, Texture};

use super::{Arguments, Up, note_doubt};
use crate::output::grouped;

const AXIS_AND_SCALE: &str =
    "hint: --up z suits a level whose Z is up, and --scale 0.01 one in centimetres";

pub(super) fn build(arguments: &Arguments, rules: Rules) -> Result<NavMesh> {
    let name = arguments.level.display().to_string();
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

    let built = NavMesh::build(&level, rules, arguments.settings());
    // Counting takes memory, which a level that is too large should not be given.
    if matches!(built, Ok(_) | Err(Error::NothingWalkable { .. })) {
        report(level.faults(), &name);
    }
    built.map_err(|error| match error {
        Error::NothingWalkable { triangles: 0, .. } => anyhow!("{name}: {error}"),
Error::NothingWalkable { floors: 0, .. } => anyhow!("{name}: {error}\n{AXIS_AND_SCALE}\nhint: a floor's corners must go counter-clockwise seen from above"),
Error::NothingWalkable { .. } => anyhow!("{name}: {error}\n{AXIS_AND_SCALE}\nhint: the agent needs floor that is wider than twice --radius, with --height above it"),
        Error::TooLarge { .. } => anyhow!("{name}: {error}\n{}{AXIS_AND_SCALE}", size_hint(&level)),
        other => other.into(),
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

/// A line that names the texture which spreads farthest in plan.
fn size_hint(level: &Level) -> String {
    let mut boxes = HashMap::<&Texture, [DVec2; 2]>::new();
    for (corners, texture) in level.triangles() {
        let [low, high] = boxes.entry(texture).or_insert([DVec2::MAX, DVec2::MIN]);
        for corner in corners.map(DVec3::xz) {
            (*low, *high) = (low.min(corner), high.max(corner));
        }
    }
    let size = |texture: &Texture| boxes.get(texture).map_or(DVec2::ZERO, |[low, high]| high - low);
    let largest =
        level.textures().iter().max_by(|a, b| size(a).length().total_cmp(&size(b).length()));
    largest.map_or_else(String::new, |texture| {
        let DVec2 { x, y: z } = size(texture);
        let name = texture.image().filter(|_| texture.material().is_empty());
        format!(
            "hint: its largest texture is {texture}, which spans {x:.0} x {z:.0} m; if that is a sky box or a backdrop, leave it out with --ignore {:?}\n",
            name.unwrap_or(texture.material())
        )
    })
}
