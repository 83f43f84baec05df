//! The builder against a slow, direct version of what is walkable, on random parts of buildings.
//!
//! - `WALKABLE_SEEDS=100` tries that many seeds of each part. Even seeds can be crossed.
//! - `WALKABLE_PART=stairs` tries only the parts with that in their names.
//! - `WALKABLE_OBJ=DIR` writes each level that fails into that folder.

mod agent;
mod columns;
#[path = "../common/mod.rs"]
mod common;
mod dice;
mod draft;
mod judge;
mod parts;
mod placement;
mod reference;
mod shape;
mod trial;

use std::panic::catch_unwind;
use std::path::Path;

use dice::Dice;
use draft::{Draft, Part, Sizes};
use judge::{Judge, Verdict};
use mc_texnav::{Level, NavMesh, NavMeshSettings, Rules};
use parts::{KINDS, Kind};
use placement::{Placement, to_obj};
use trial::{Tally, Trial};

struct Case {
    name: String,
    part: Part,
    dice: Dice,
}

/// At least `least` seeds of each chosen part.
fn cases(least: u64, sizes: Sizes) -> impl Iterator<Item = Case> {
    let seeds = std::env::var("WALKABLE_SEEDS").map_or(least, |text| text.parse().unwrap());
    let chosen = std::env::var("WALKABLE_PART").unwrap_or_default();
    let kinds: Vec<&Kind> = KINDS.iter().filter(|kind| kind.name.contains(&chosen)).collect();
    assert!(!kinds.is_empty(), "no part has {chosen:?} in its name");
    kinds.into_iter().flat_map(move |kind| {
        (0..seeds.max(least)).map(move |seed| {
            let mut dice = Dice::new(kind.name, seed);
            let part = (kind.make)(Draft::new(&mut dice, seed % 2 == 0, sizes));
            Case { name: format!("{}-seed-{seed}", kind.name), part, dice }
        })
    })
}

/// A panic is one more failure to collect.
fn build(level: &Level, settings: NavMeshSettings) -> Result<NavMesh, String> {
    catch_unwind(|| NavMesh::build(level, Rules::built_in(), settings))
        .map_err(|_| "the builder panicked")?
        .map_err(|error| error.to_string())
}

#[test]
fn the_slow_version_gives_the_analytic_answer_for_every_part() {
    let mut failures = Vec::new();
    for Case { name, part, .. } in cases(2, Sizes::Plain) {
        let judge = Judge::new(&part);
        let verdict = judge.can_go(part.start, part.goal);
        let ends = [part.start, part.goal].map(|end| judge.can_stand(end));
        if verdict != Verdict::of(part.is_crossable) || ends != [Verdict::Must; 2] {
            failures.push(format!("{name}: {verdict:?}, ends {ends:?}, {:.3?}", part.agent));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_slow_version_finds_floor_in_a_hut_only_if_it_is_double_sided() {
    for kind in KINDS {
        let expected = match kind.name {
            "solid_on_floor" | "solid_sunk_in_floor" => Verdict::MustNot,
            "double_sided_hut" => Verdict::Must,
            _ => continue,
        };
        let part = (kind.make)(Draft::new(&mut Dice::new(kind.name, 0), true, Sizes::Plain));
        // The hut is made first, and its first triangle is half of its base.
        let [corner, _, opposite] = part.shape.triangles[0];
        let middle = corner.midpoint(opposite).with_y(0.0);
        assert_eq!(Judge::new(&part).can_stand(middle), expected, "{}", kind.name);
    }
}

#[test]
fn navmeshes_agree_with_the_slow_version_however_parts_are_placed_and_cut() {
    let (mut tally, mut tried, mut failures) = (Tally::default(), 0, Vec::new());
    for Case { name, part, mut dice } in cases(6, Sizes::Close) {
        let placement = Placement::random(&mut dice, part.agent.radius);
        let level = placement.level(&part, &mut dice);
        let faults = match build(&level, part.agent.settings().tile_size(placement.tile_size)) {
            Ok(mesh) => Trial {
                part: &part,
                judge: &Judge::new(&part),
                mesh: &mesh,
                transform: placement.transform(),
                dice: &mut dice,
                tally: &mut tally,
            }
            .faults(),
            Err(error) => vec![error],
        };
        tried += 1;
        if !faults.is_empty() {
            let about = format!("{:?}\n{placement:.3?}", part.agent);
            if let Some(folder) = std::env::var_os("WALKABLE_OBJ") {
                let text = format!("# {}\n{}", about.replace('\n', "\n# "), to_obj(&level));
                std::fs::create_dir_all(&folder).unwrap();
                std::fs::write(Path::new(&folder).join(format!("{name}.obj")), text).unwrap();
            }
            failures.push(format!("{name}\n{about}\n  {}", faults.join("\n  ")));
        }
    }
    println!("{tried} cases: {tally:?}");
    assert!(
        failures.is_empty(),
        "{}\n\n{} of {tried} failed",
        failures.join("\n\n"),
        failures.len()
    );

    // A few seeds of one part may all be too close for the slow version to tell.
    if std::env::var_os("WALKABLE_PART").is_none() {
        let Tally { crossings, routes, points } = tally;
        assert!(crossings.must.min(crossings.must_not) >= tried / 4);
        assert!(routes.must.min(routes.must_not) >= 2 * tried);
        assert!(points.must.min(points.must_not) >= 20 * tried);
    }
}
