//! All five crates together: a trench is dug across a route, and meshes, graph and navmesh follow.

use std::error::Error;

use mc_chunks::{Brush, ChunkMeshes, MeshEvent, World};
use mc_field::{Noise, Shape, Terrain};
use mc_mesh::Mesh;
use mc_nav::{NavGrid, Profile};
use mc_texnav::{LiveNavMesh, NavMeshSettings, Rules};

fn main() -> Result<(), Box<dyn Error>> {
    let hills = Terrain::flat(0.0).add_height(Noise::fbm(7).period(64.0), 4.0);
    let mut world = World::new(hills.natural_materials(7, -10.0, 50.0));
    world.load_around([0.0, 0.0, 0.0], 48.0)?;
    let mut meshes = ChunkMeshes::new();
    println!("Meshed {} triangles", upload(&mut meshes, &world)?);
    let mut nav = NavGrid::new(&world, Profile::new())?;
    let mut live = LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new())?;
    let walker = live.navmesh().filter(["walk"])?;

    // A route's ends must be near the ground.
    let start = world.ground_below([-24.0, 20.0, 0.0], 40.0)?.ok_or("no ground")?.point;
    let goal = world.ground_below([24.0, 20.0, 0.0], 40.0)?.ok_or("no ground")?.point;
    let graph_before = nav.find_path(start, goal)?;
    let navmesh_before = live.navmesh().find_path(&walker, start, goal)?;
    assert!(graph_before.is_found() && navmesh_before.is_found());

    world.apply(Brush::new(Shape::cuboid([0.0, 0.0, 0.0], [3.0, 10.0, 16.0])).dig())?;
    let triangles = upload(&mut meshes, &world)?;
    println!("Dug a trench, and meshed {triangles} triangles again");
    nav.update(&world)?;
    live.update(&world)?;
    assert!(
        triangles > 0 && !graph_before.is_valid(&nav) && !navmesh_before.is_valid(live.navmesh())
    );

    let graph_after = nav.find_path(start, goal)?;
    let navmesh_after = live.navmesh().find_path(&walker, start, goal)?;
    assert!(graph_after.is_found() && navmesh_after.is_found());
    for (name, before, after) in [
        ("graph", graph_before.length(), graph_after.length()),
        ("navmesh", navmesh_before.length(), navmesh_after.length()),
    ] {
        println!("The {name} route was {before:.1} m and is now {after:.1} m");
        assert!(after > before + 5.0, "the {name} route should go round the trench");
    }
    Ok(())
}

fn upload(meshes: &mut ChunkMeshes, world: &World) -> Result<usize, Box<dyn Error>> {
    let mut triangles = 0;
    for event in meshes.update(world) {
        match event {
            MeshEvent::Added(chunk) | MeshEvent::Changed(chunk) => {
                let mesh: &Mesh = chunk.mesh();
                triangles += mesh.triangles().len();
            }
            MeshEvent::Failed(_, error) => return Err(error.clone().into()),
            _ => {}
        }
    }
    Ok(triangles)
}
