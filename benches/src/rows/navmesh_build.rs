//! Building navmeshes.

use std::time::Duration;

use anyhow::{Result, ensure};
use glam::{DAffine3, DVec3};
use mc_texnav::{Decomposer, Level, NavMesh, NavMeshSettings, Rules};

use super::recast;
use crate::{Contest, Inputs, Row, levels, megabytes, peak_heap, timed};

const LEVELS: [(&str, f64); 3] =
    [("recast/nav_test.obj", 1.0), ("recast/dungeon.obj", 1.0), ("zdm2/zdm2.obj", 0.125)];
const PEER: &str = "rerecast with its detail mesh";

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("texnav/build", PEER, |inputs| Building::with(inputs, Decomposer::HertelMehlhorn))
            .at_least(2.0),
        Row::new("texnav/delaunay", PEER, |inputs| Building::with(inputs, Decomposer::Delaunay))
            .untracked(),
        Row::new("texnav/growth", PEER, |inputs| Building::with(inputs, Decomposer::Growth))
            .untracked(),
        Row::new("texnav/tenfold", "ten builds of one dungeon", Tenfold::of)
            .at_least(1.0 / 1.2)
            .untracked(),
    ]
}

fn build(level: &Level, decomposer: Decomposer) -> Result<NavMesh> {
    Ok(NavMesh::build(level, Rules::built_in(), NavMeshSettings::new().decomposer(decomposer))?)
}

/// One level, and what the last build of each side took and gave: its regions and their area.
struct Entry {
    level: Level,
    input: recast::Input,
    results: [(Duration, usize, f64); 2],
}

struct Building {
    entries: Vec<Entry>,
    decomposer: Decomposer,
    caveat: &'static str,
}

impl Building {
    fn with(inputs: &Inputs, decomposer: Decomposer) -> Result<Box<dyn Contest>> {
        let mut entries = Vec::new();
        for (file, scale) in LEVELS {
            let level = levels::open(inputs, file, scale)?;
            let positions = level
                .triangles()
                .flat_map(|(corners, _)| corners.map(|corner| corner.as_vec3().into()));
            let indices = (0..level.triangles().len() as u32)
                .map(|index| [0, 1, 2].map(|corner| 3 * index + corner));
            // The 0.15 m voxels of the reference answers.
            let input = recast::Input::new(positions, indices, [4.0; 2])?;
            entries.push(Entry { level, input, results: Default::default() });
        }
        Ok(Box::new(Self { entries, decomposer, caveat: levels::caveat(inputs) }))
    }

    fn geometric_mean(&self, side: usize) -> Duration {
        Duration::from_secs_f64(
            self.entries
                .iter()
                .map(|entry| entry.results[side].0.as_secs_f64())
                .product::<f64>()
                .cbrt(),
        )
    }
}

impl Contest for Building {
    fn ours(&mut self) -> Result<Duration> {
        for entry in &mut self.entries {
            let mut built = Vec::new();
            let time = timed(|| build(&entry.level, self.decomposer).map(|mesh| built.push(mesh)))?;
            entry.results[0] = (
                time,
                built[0].regions().count(),
                built[0].regions().map(|region| region.area()).sum(),
            );
        }
        Ok(self.geometric_mean(0))
    }

    fn peer(&mut self) -> Result<Duration> {
        for entry in &mut self.entries {
            let (time, built) = entry.input.build()?;
            entry.results[1] = (time, built.polygons, built.area);
        }
        Ok(self.geometric_mean(1))
    }

    fn verify(&mut self) -> Result<String> {
        let mut notes = Vec::new();
        for Entry { results: [ours, peer], .. } in &self.entries {
            // Voxels round every wall inwards, so the peer finds less ground.
            ensure!(
                (0.95..1.35).contains(&(ours.2 / peer.2)),
                "we cover {:.0} m² and the peer {:.0}",
                ours.2,
                peer.2
            );
            notes.push(format!(
                "{} regions in {} ms against {} in {}",
                ours.1,
                ours.0.as_millis(),
                peer.1,
                peer.0.as_millis()
            ));
        }
        Ok(notes.join("; ") + self.caveat)
    }
}

/// Ten copies of a level side by side, and one.
struct Tenfold([Level; 2]);

impl Tenfold {
    fn of(inputs: &Inputs) -> Result<Box<dyn Contest>> {
        let (one, mut ten) = (levels::open(inputs, LEVELS[1].0, 1.0)?, Level::new());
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
