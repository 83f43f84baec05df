//! The heap that a square kilometre of hills holds.

use std::time::Duration;

use anyhow::Result;
use mc_chunks::{ChunkMeshes, World, WorldSettings};
use mc_field::Terrain;
use mc_nav::{NavGrid, Profile};
use mc_texnav::{LiveNavMesh, NavMeshSettings, Rules};

use crate::workloads::loaded;
use crate::{Contest, held_heap, megabytes};

const MOST_FOR_THE_WORLD: usize = 60_000_000;
const MOST_FOR_THE_NAVMESH: usize = 30_000_000;

pub(super) struct Memory;

impl Contest for Memory {
    fn ours(&mut self) -> Result<Duration> {
        Ok(Duration::ZERO)
    }

    fn peer(&mut self) -> Result<Duration> {
        Ok(Duration::ZERO)
    }

    fn verify(&mut self) -> Result<String> {
        let settings = WorldSettings::new().bounds([[0, -64, 0], [1023, 63, 1023]]);
        let (world, of_world) =
            held_heap(|| loaded(World::with_settings(Terrain::hills(1), settings)?))?;
        let (live, of_navmesh) =
            held_heap(|| Ok(LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new())?))?;
        let (_, of_graph) = held_heap(|| Ok(NavGrid::new(&world, Profile::new())?))?;
        let mut meshes = ChunkMeshes::new();
        let (_, of_meshes) = held_heap(|| Ok(meshes.update(&world).count()))?;
        let against = |bytes: usize, most: usize| {
            let verdict = if bytes > most { ", missed" } else { "" };
            format!("{} (at most {}{verdict})", megabytes(bytes), megabytes(most))
        };
        Ok(format!(
            "world {}, navmesh {} in {} regions, graph {}, meshes {}",
            against(of_world, MOST_FOR_THE_WORLD),
            against(of_navmesh, MOST_FOR_THE_NAVMESH),
            live.navmesh().regions().count(),
            megabytes(of_graph),
            megabytes(of_meshes)
        ))
    }
}
