//! The world that plans and miners are tried in.

use mc_nav::mc_chunks::{Terrain, World, WorldSettings};
use mc_nav::{NavGrid, Profile};

pub(crate) const BEDROCK: u8 = 7;
pub(crate) const CAMP: [f64; 3] = [-30.0, 0.5, 0.0];
pub(crate) const ORE: [f64; 3] = [30.0, -18.0, 5.0];

pub(crate) fn unloaded() -> World {
    let settings = WorldSettings::new().chunk_size([16; 3]).bounds([[-48, -40, -48], [47, 23, 47]]);
    World::with_settings(Terrain::flat(0.5), settings).unwrap()
}

pub(crate) fn plain() -> (World, NavGrid) {
    let mut world = unloaded();
    world.load(world.bounds()).unwrap();
    let nav = NavGrid::new(&world, Profile::new().radius(0.6)).unwrap();
    (world, nav)
}
