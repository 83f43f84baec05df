//! What a save or a peer holds: a chunk's record, given the right checksum; a generator; or edits.
#![no_main]

use std::sync::Arc;

use mc_chunks::{ChunkKey, Edit, MemoryStore, Store, Terrain, World, WorldSettings};
use mc_mesh::MeshSettings;
use twox_hash::XxHash3_64;

fn world(terrain: Terrain, store: MemoryStore) -> World {
    let settings = WorldSettings::new().chunk_size([4; 3]).bounds([[-4; 3], [7; 3]]);
    let mut world = World::with_store(terrain, settings, Arc::new(store)).expect("valid settings");
    world.set_parallel(false);
    world
}

fn mesh(world: &World) {
    if let Ok(mesh) = world.mesh_box(world.bounds(), &MeshSettings::new().closed(true)) {
        assert!(mesh.check().is_watertight());
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(terrain) = serde_json::from_slice(bytes) {
        mesh(&world(terrain, MemoryStore::new()));
    } else if let Ok(edits) = serde_json::from_slice::<Vec<Edit>>(bytes) {
        let mut world = world(Terrain::flat(0.5), MemoryStore::new());
        edits.into_iter().for_each(|edit| drop(world.apply(edit)));
        mesh(&world);
    } else {
        let seed = XxHash3_64::oneshot([0, 0, 0, 3, 3, 3].map(i32::to_le_bytes).as_flattened());
        let checksum = XxHash3_64::oneshot_with_seed(seed, bytes).to_le_bytes();
        let (key, store) = (ChunkKey::new([0; 3]), MemoryStore::new());
        store.commit(vec![(key, [&[1], &checksum[..], bytes].concat())]).expect("it is in memory");
        let world = world(Terrain::flat(0.5), store);
        if world.chunk_hash(key).is_ok() {
            mesh(&world);
        }
    }
});
