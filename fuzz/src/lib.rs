//! What the fuzz targets do with whatever a parser accepts, since that must be safe to use too.

use mc_field::{Dataset, Reader};
use mc_mesh::{Mesh, MeshSettings, Mesher};
use mc_texnav::{Level, NavMesh, NavMeshSettings, Path, Rules, Search, SearchSettings};

/// Reads a volume or a heightmap, and meshes a small volume.
pub fn read_dataset(name: &str, bytes: &[u8]) {
    let reader = Reader::new().max_bytes(1 << 24);
    let reader =
        if bytes.len().is_multiple_of(3) { reader } else { reader.flatten(true).no_data(0.0) };
    match reader.parse_with_frame(name, bytes) {
        Ok((Dataset::Volume(volume), frame))
            if volume.grid().dims().iter().product::<usize>() < 4096 =>
        {
            let settings =
                MeshSettings::new().iso(5.5).closed(true).cell_sizes(volume.cell_sizes());
            let mut mesh = Mesh::new();
            if Mesher::new().mesh(volume.grid(), &settings, &mut mesh).is_ok() {
                // If the directions are flat, it is left as it was.
                let _ = mesh.transform(frame.directions());
                assert!(Mesh::from_parts(mesh.into_parts()).is_ok());
            }
        }
        Ok((Dataset::Heightmap(map), frame)) => {
            assert!(frame.directions().is_finite() && frame.origin().is_finite());
            assert!(map.heights().iter().all(|height| height.is_finite()))
        }
        Ok(_) => {}
        Err(error) => assert!(error.to_string().starts_with(name)),
    }
}

/// Builds and queries the navmesh of a level that is small enough to take little time.
pub fn use_level(level: &Level) {
    let [low, high] = level.extent().expect("a reader refuses a file with no triangles");
    assert!(low.is_finite() && high.is_finite());
    let is_small = level.triangles().len() < 100 && (high - low).with_y(0.0).max_element() < 200.0;
    let settings = NavMeshSettings::new().parallel(false);
    if is_small && let Ok(mesh) = NavMesh::build(level, Rules::built_in(), settings) {
        let saved = mesh.to_bytes("a.navmesh").expect("a navmesh can be saved");
        query(&NavMesh::parse("a.navmesh", &saved).expect("what was saved opens"));
    }
}

/// Finds both kinds of route from a navmesh's first region to its last.
pub fn query(mesh: &NavMesh) {
    let mut corners = mesh.regions().filter_map(|region| region.vertices().next());
    let (Some(start), Some(goal)) = (corners.next(), corners.last()) else { return };
    for method in mesh.methods().take(3) {
        let filter = mesh.filter([method]).expect("it is one of the navmesh's methods");
        for shortest in [false, true] {
            let (settings, mut path) =
                (SearchSettings::new().shortest(shortest).partial(true), Path::new());
            if Search::new().find(mesh, &filter, start, goal, &settings, &mut path).is_ok() {
                assert!(
                    path.length().is_finite()
                        && path.points().iter().all(|point| point.is_finite())
                );
            }
        }
    }
}
