//! The paper's strategy game: four kinds of unit, and one navmesh.

use mc_texnav::{Error, Level, NavMesh, NavMeshSettings, Rules};

fn main() -> Result<(), Error> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let (level, rules) =
        (Level::open(folder.join("rts.obj"))?, Rules::open(folder.join("rts.toml"))?);
    let mesh = NavMesh::build(&level, rules, NavMeshSettings::new().radius(1.0).max_step(0.4))?;

    let (bases, river) =
        ([[10.0, 0.0, 64.0], [110.0, 0.0, 64.0]], [[59.0, 0.0, 77.0], [59.0, 0.0, 3.0]]);
    for (method, [start, goal]) in
        [("wheels", bases), ("tracks", bases), ("fly", bases), ("boat", river)]
    {
        let path = mesh.find_path(&mesh.filter([method])?, start, goal)?;
        let mut grounds: Vec<&str> = path
            .regions()
            .iter()
            .filter_map(|&id| mesh.region(id))
            .map(|region| region.group().name())
            .collect();
        grounds.dedup();
        println!("{method}: {:.0} m over {}", path.length(), grounds.join(", "));
    }
    Ok(())
}
