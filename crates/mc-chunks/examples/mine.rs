//! A shaft dug as one stroke: what it yields, which meshes it changes, and how it is undone.

use std::error::Error;

use mc_chunks::glam::DVec3;
use mc_chunks::{Brush, ChunkMeshes, Material, MeshEvent, Terrain, World};

fn main() -> Result<(), Box<dyn Error>> {
    let mut world = World::new(Terrain::hills(42));
    let player = DVec3::new(16.0, 40.0, 16.0);
    world.add_viewer(player, 128.0)?;
    world.stream_all(|_| {})?;
    let mut meshes = ChunkMeshes::new();
    println!("{} chunk meshes in view", meshes.update(&world).count());

    let top = world.ground_below(player, 100.0)?.ok_or("there is no ground to dig")?.point;
    world.begin_stroke();
    for depth in (0..60).step_by(2) {
        world.apply(Brush::sphere(top - DVec3::Y * f64::from(depth), 3.0).dig())?;
    }
    let mined = world.end_stroke();

    println!("Dug a shaft at {top:.1}:");
    for (id, samples) in mined.removed() {
        let name = world.material(id).map_or("ground", Material::name);
        println!("  mined {} m³ of {name}", samples as f64 * world.cell_size().powi(3));
    }
    print_changes(&mut meshes, &world);

    let undone = world.undo()?.ok_or("there is nothing to undo")?;
    assert!(undone.added().eq(mined.removed()));
    println!("Undid it, which put everything back:");
    print_changes(&mut meshes, &world);
    Ok(())
}

fn print_changes(meshes: &mut ChunkMeshes, world: &World) {
    for event in meshes.update(world) {
        match event {
            // Solid rock has no mesh, so digging into it adds one and undoing that removes it.
            MeshEvent::Added(chunk) => println!("  added mesh {}", chunk.key().coords()),
            MeshEvent::Changed(chunk) => println!("  changed mesh {}", chunk.key().coords()),
            MeshEvent::Removed(key) => println!("  removed mesh {}", key.coords()),
            MeshEvent::Failed(key, error) => eprintln!("  no mesh for {}: {error}", key.coords()),
            _ => {}
        }
    }
}
