//! A street: walkers use the crosswalk, cars stay on the road, and a cyclist hops the kerb.

use mc_texnav::{Boundary, Error, Group, Level, NavMesh, NavMeshSettings, Rules};

fn main() -> Result<(), Error> {
    let mut level = Level::new();
    for (texture, [west, east], [north, south], y) in [
        ("Sidewalk_01.png", [0.0, 60.0], [0.0, 4.0], 0.15),
        ("Road_Asphalt02_diffuse.png", [0.0, 60.0], [4.0, 12.0], 0.0),
        ("Sidewalk_01.png", [0.0, 60.0], [12.0, 16.0], 0.15),
        ("zebra.png", [40.0, 44.0], [4.0, 12.0], 0.0),
    ] {
        level.add_polygon(
            &[[west, y, north], [west, y, south], [east, y, south], [east, y, north]],
            texture,
        )?;
    }
    let rules = Rules::new()
        .add_group(Group::new("road").keywords(["road"]).methods(["drive", "cycle"]))
        .add_group(Group::new("sidewalk").keywords(["sidewalk"]).methods(["walk", "cycle"]))
        .add_group(Group::new("crosswalk").keywords(["zebra"]).methods(["walk", "drive", "cycle"]))
        .add_boundary(Boundary::between("road", "sidewalk").method("cycle").action("hop").cost(2.0))
        .default_group("sidewalk");
    let mesh = NavMesh::build(&level, rules, NavMeshSettings::new().radius(0.4).max_step(0.3))?;

    let (across, along) =
        ([[10.0, 0.15, 2.0], [14.0, 0.15, 14.0]], [[2.0, 0.0, 6.0], [58.0, 0.0, 6.0]]);
    for (method, [start, goal]) in
        [("walk", across), ("cycle", across), ("drive", along), ("drive", across)]
    {
        let path = mesh.find_path(&mesh.filter([method])?, start, goal)?;
        println!(
            "{method} from {start:?} to {goal:?}: {:?}, {:.1} m",
            path.status(),
            path.length()
        );
        for action in path.actions() {
            println!("  {} at {:.1}", action.name, path.points()[action.index]);
        }
    }
    Ok(())
}
