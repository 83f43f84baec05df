//! Building navmeshes from levels.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DVec3};
use mc_texnav::{Decomposer, Level, NavMesh, NavMeshSettings, Rules};

use super::recast_cpp::{Built, Cells, Recast};
use crate::{Contest, Inputs, Row, levels, megabytes, peak_heap, timed};

/// A level of the data folder.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub(super) name: &'static str,
    file: &'static str,
    scale: f64,
}

impl Source {
    pub(super) fn open(self, inputs: &Inputs) -> Result<Level> {
        levels::open(inputs, self.file, self.scale)
    }
}

const DUNGEON: Source = Source { name: "dungeon", file: "levels/recast/dungeon.obj", scale: 1.0 };
pub(super) const LEVELS: [Source; 7] = [
    Source { name: "nav_test", file: "levels/recast/nav_test.obj", scale: 1.0 },
    DUNGEON,
    Source { name: "zdm2", file: "levels/zdm2/zdm2.obj", scale: 0.125 },
    Source { name: "fdm6", file: "levels/fdm6/fdm6.obj", scale: 0.125 },
    Source { name: "complex", file: "levels/complex/complex.obj", scale: 0.125 },
    Source { name: "house", file: "levels/house/house.obj", scale: 1.0 },
    Source { name: "proto", file: "levels/proto/proto.glb", scale: 1.0 },
];
const PALLETS: Source =
    Source { name: "pallet-stack", file: "hard-levels/pallet-stack.obj", scale: 1.0 };
const WORST_OF: &[&str] =
    &["nav_test", "dungeon", "zdm2", "fdm6", "complex", "house", "proto", PALLETS.name];

/// What Recast's demo starts with.
const COARSE: Cells = Cells { across: 0.3, upwards: 0.2 };
/// Those of the reference answers.
const FINE: Cells = Cells { across: 0.15, upwards: 0.1 };
const PEER: &str = "C++ Recast, 0.3 × 0.2 m cells";

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("texnav/build", PEER, |inputs| Building::all(inputs, Decomposer::HertelMehlhorn))
            .at_least(1.5),
        Row::new("texnav/build-worst", "C++ Recast, 0.15 × 0.1 m cells", Building::one)
            .worst_of(WORST_OF)
            .at_least(1.0)
            .untracked(),
        Row::new("texnav/delaunay", PEER, |inputs| Building::all(inputs, Decomposer::Delaunay))
            .untracked(),
        Row::new("texnav/growth", PEER, |inputs| Building::all(inputs, Decomposer::Growth))
            .untracked(),
        Row::new("texnav/tenfold", "ten builds of one dungeon", Tenfold::of)
            .at_least(1.0 / 1.2)
            .untracked(),
    ]
}

fn build(level: &Level, decomposer: Decomposer) -> Result<NavMesh> {
    let settings = NavMeshSettings::new().decomposer(decomposer).parallel(false);
    Ok(NavMesh::build(level, Rules::built_in(), settings)?)
}

/// One level, and the last build of each side.
struct Entry {
    name: &'static str,
    level: Level,
    cells: Cells,
    /// Started when it is first needed, so that criterion can time our side where there is no peer.
    recast: Option<Recast>,
    ours: Built,
    theirs: Built,
}

struct Building {
    entries: Vec<Entry>,
    decomposer: Decomposer,
    caveat: &'static str,
}

impl Building {
    fn all(inputs: &Inputs, decomposer: Decomposer) -> Result<Box<dyn Contest>> {
        Self::of(inputs, &LEVELS, COARSE, decomposer)
    }

    fn one(inputs: &Inputs) -> Result<Box<dyn Contest>> {
        let mut sources = LEVELS.into_iter().chain([PALLETS]);
        let source = sources.find(|source| source.name == inputs.case).context("no such level")?;
        Self::of(inputs, &[source], FINE, Decomposer::HertelMehlhorn)
    }

    fn of(
        inputs: &Inputs,
        sources: &[Source],
        cells: Cells,
        decomposer: Decomposer,
    ) -> Result<Box<dyn Contest>> {
        let mut entries = Vec::new();
        for source in sources {
            entries.push(Entry {
                name: source.name,
                level: source.open(inputs)?,
                cells,
                recast: None,
                ours: Built::default(),
                theirs: Built::default(),
            });
        }
        Ok(Box::new(Self { entries, decomposer, caveat: levels::caveat(inputs) }))
    }

    fn geometric_mean(&self, time: impl Fn(&Entry) -> Duration) -> Duration {
        let product: f64 = self.entries.iter().map(|entry| time(entry).as_secs_f64()).product();
        Duration::from_secs_f64(product.powf(1.0 / self.entries.len() as f64))
    }
}

impl Contest for Building {
    fn ours(&mut self) -> Result<Duration> {
        for entry in &mut self.entries {
            let mut built = Vec::new();
            let time = timed(|| build(&entry.level, self.decomposer).map(|mesh| built.push(mesh)))?;
            entry.ours = Built {
                time,
                regions: built[0].regions().count(),
                area: built[0].regions().map(|region| region.area()).sum(),
            };
        }
        Ok(self.geometric_mean(|entry| entry.ours.time))
    }

    fn peer(&mut self) -> Result<Duration> {
        for entry in &mut self.entries {
            let recast = match &mut entry.recast {
                Some(recast) => recast,
                none => none.insert(Recast::start(&entry.level, entry.cells)?),
            };
            entry.theirs = recast.build()?;
        }
        Ok(self.geometric_mean(|entry| entry.theirs.time))
    }

    fn verify(&mut self) -> Result<String> {
        let mut notes = Vec::new();
        for Entry { name, ours, theirs, .. } in &self.entries {
            // Recast rounds walls inwards and drops small islands, but keeps the floor inside solids. With
            // fine cells it covers 28% less of `proto` than we do.
            ensure!(
                (0.5..1.45).contains(&(ours.area / theirs.area)),
                "of {name}, we cover {:.0} m² and the peer {:.0}",
                ours.area,
                theirs.area
            );
            notes.push(format!(
                "{name}: {} regions in {:.1} ms against {} in {:.1}",
                ours.regions,
                ours.time.as_secs_f64() * 1e3,
                theirs.regions,
                theirs.time.as_secs_f64() * 1e3
            ));
        }
        Ok(notes.join("; ") + self.caveat)
    }
}

/// Ten copies of a level side by side, and one.
struct Tenfold([Level; 2]);

impl Tenfold {
    fn of(inputs: &Inputs) -> Result<Box<dyn Contest>> {
        let (one, mut ten) = (DUNGEON.open(inputs)?, Level::new());
        for copy in 0..10 {
            ten.add_level(
                &one,
                DAffine3::from_translation(
                    DVec3::new(f64::from(copy % 5), 0.0, f64::from(copy / 5)) * 128.0,
                ),
            )?;
        }
        Ok(Box::new(Self([ten, one])))
    }
}

impl Contest for Tenfold {
    fn ours(&mut self) -> Result<Duration> {
        timed(|| build(&self.0[0], Decomposer::HertelMehlhorn))
    }

    fn peer(&mut self) -> Result<Duration> {
        timed(|| (0..10).try_for_each(|_| build(&self.0[1], Decomposer::HertelMehlhorn).map(drop)))
    }

    fn verify(&mut self) -> Result<String> {
        let mut results = Vec::new();
        for level in &self.0 {
            let (mesh, bytes) = peak_heap(|| build(level, Decomposer::HertelMehlhorn))?;
            let area: f64 = mesh.regions().map(|region| region.area()).sum();
            results.push((area, bytes));
        }
        ensure!(
            (results[0].0 / results[1].0 - 10.0).abs() < 0.01,
            "ten copies do not have ten times the area"
        );
        Ok(format!(
            "peak heap {} against {} for one",
            megabytes(results[0].1),
            megabytes(results[1].1)
        ))
    }
}
