//! Saved navmeshes, props and crowds. A binary one is given the right checksum, so that its contents are reached.
#![no_main]

use mc_texnav::mc_chunks::{Terrain, World};
use mc_texnav::{Crowd, LiveNavMesh, NavMesh, NavMeshSettings, Rules};
use twox_hash::XxHash3_64;

const CROWDS_NAVMESH: &[u8] =
    include_bytes!("../../crates/mc-texnav/tests/fixtures/crowd-v1.navmesh");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    let is_binary = bytes.starts_with(b"MC") && bytes.len() > 20;
    if is_binary {
        let checksum = XxHash3_64::oneshot(&bytes[20..]);
        bytes[12..20].copy_from_slice(&checksum.to_le_bytes());
    }
    if bytes.starts_with(b"MCPROPS") {
        let (world, settings) = (World::new(Terrain::flat(0.5)), NavMeshSettings::new());
        let mut live =
            LiveNavMesh::new(&world, Rules::built_in(), settings).expect("valid settings");
        if live.restore_props(&bytes).is_ok() {
            let saved = live.props_to_bytes().expect("props can be saved");
            live.restore_props(&saved).expect("what was saved is restored");
        }
        return;
    }
    if bytes.starts_with(b"MCCROWD") {
        let mesh = NavMesh::parse("a.navmesh", CROWDS_NAVMESH).expect("the fixture opens");
        if let Ok(mut crowd) = Crowd::from_bytes(&mesh, &bytes) {
            crowd.update(&mesh, 0.5, &mut Vec::new()).expect("the crowd is on its navmesh");
        }
        return;
    }
    let name = if is_binary { "a.navmesh" } else { "a.json" };
    NavMesh::parse(name, &bytes).iter().for_each(mc_fuzz::query);
});
