//! Routes through voxel worlds against the lengths published for the Moving AI maps.

use std::path::{Path, PathBuf};
use std::process::Command;

use mc_benches::{GridMap, Scenario};
use mc_nav::{NavGrid, Node, Profile};

fn data(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("MARCHLAND_DATA").unwrap()).join("grid-maps").join(name)
}

fn scenarios(map: &Path, scen: &Path) -> Result<Vec<f64>, String> {
    let output = Command::new(env!("CARGO_BIN_EXE_scenarios")).args([map, scen]).output().unwrap();
    let lengths = String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(|line| line.parse().unwrap())
        .collect();
    if output.status.success() {
        Ok(lengths)
    } else {
        Err(String::from_utf8(output.stderr).unwrap())
    }
}

#[test]
fn a_small_map_gives_its_lengths_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let (map, scen) = (folder.path().join("a.map"), folder.path().join("a.scen"));
    let tiles = "type octile\nheight 3\nwidth 5\nmap\n...@.\n.T.@.\n..W@.\n";
    let queries = "version 1\n0\tmy a.map\t5\t3\t0\t0\t2\t1\t3\n\n0\ta.map\t5\t3\t1\t2\t2\t1\t6\n0 a.map 5 3 0 0 4 0 0\n";
    let windows = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    type Saver<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let savers: [Saver<'_>; 3] = [&|text| text.into(), &|text| windows(text).into(), &|text| {
        windows(text).encode_utf16().flat_map(u16::to_le_bytes).collect()
    }];
    for save in savers {
        std::fs::write(&map, save(tiles)).unwrap();
        std::fs::write(&scen, save(queries)).unwrap();
        assert_eq!(scenarios(&map, &scen), Ok(vec![3.0, 6.0, f64::INFINITY]));
    }
    std::fs::write(&map, tiles.replace(".T.@.", ".T.")).unwrap();
    assert!(scenarios(&map, &scen).unwrap_err().contains("line 6: 3 tiles, but the width is 5"));
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn every_published_length_is_matched() {
    for name in ["arena", "den520d", "brc202d", "Berlin_0_256", "Aftershock", "16room_000"] {
        let scen = data(&format!("{name}.map.scen"));
        let (ours, published) = (
            scenarios(&data(&format!("{name}.map")), &scen).unwrap(),
            Scenario::read_all(&scen).unwrap(),
        );
        assert!(ours.len() == published.len() && !ours.is_empty());
        for (ours, published) in ours.iter().zip(published) {
            assert!(
                (ours - published.length).abs() < 0.02,
                "{name}: {ours} is not {} for {:?}",
                published.length,
                published.ends
            );
        }
    }
}

#[test]
#[ignore = "needs `cargo xtask test --data DIR`"]
fn swamp_and_water_cost_what_dijkstra_says() {
    let world = GridMap::read(&data("bootybay.map")).unwrap().world().unwrap();
    for profile in [
        Profile::new().cost(b'S', 3.0).forbid(b'W'),
        Profile::new().cost(b'S', 2.0).cost(b'W', 0.4),
    ] {
        let mut nav = NavGrid::new(&world, profile).unwrap();
        let floor: Vec<Node> = nav.nodes().filter(|node| node.sample.y == 0).collect();
        let start = floor[floor.len() / 2];
        let units = |cost: f64| (cost * 1e6).round() as u64;
        let least = pathfinding::prelude::dijkstra_all(&start.sample, |&at| {
            nav.links(at).map(|edge| (edge.to.sample, units(edge.cost))).collect::<Vec<_>>()
        });
        assert!(least.len() > 1000);
        for _ in 0..2 {
            for goal in floor.iter().step_by(1999).filter(|goal| **goal != start) {
                let path = nav.find_path(start.point, goal.point).unwrap();
                assert_eq!(path.is_found(), least.contains_key(&goal.sample));
                assert!(
                    least
                        .get(&goal.sample)
                        .is_none_or(|&(_, cost)| cost.abs_diff(units(path.cost())) < 500)
                );
            }
            nav.build_landmarks();
        }
    }
}
