//! Saving a crowd in mid-walk.

use mc_texnav::glam::DVec3;
use mc_texnav::{AgentId, AgentState, Crowd, CrowdSettings, Mover, NavMesh};

use crate::common::random;
use crate::control::{bits, colonnade};
use crate::links::chasm;
use crate::trial::*;

/// Agents of every kind, at a link.
fn motley(seed: u64) -> Trial {
    let mut trial = chasm(seed);
    let gone = trial.add([-9.0, 0.0, 4.0]);
    trial.crowd.add_body(trial.at([5.0, 0.0, 1.0]), 0.7, 1.0).unwrap();
    let fussy =
        Mover::new(trial.mesh.filter(["walk", "boat"]).unwrap().cost("grass", 3.0).unwrap());
    for (number, start) in
        [trial.ranks(4, 2, -3.0), trial.ranks(4, 2, 3.0)].concat().into_iter().enumerate()
    {
        let mover =
            [&trial.walker, &fussy][number % 2].clone().priority(number as i8 % 3).plays(["climb"]);
        let id = trial.add_as(&mover, 1.0 + number as f64 / 4.0, start);
        trial.aim(id, DVec3::X * -8.0 * start.x.signum());
    }
    let guard = trial.add([-6.0, 0.0, 3.0]);
    trial.crowd.hold(guard, true).unwrap();
    trial.crowd.remove(gone);
    trial
}

#[test]
fn a_crowd_that_is_restored_before_every_frame_moves_to_the_same_bits() {
    let scenes: [fn() -> Trial; 3] = [
        || motley(1),
        || {
            let mut trial = Trial::new(&passage(0.8, 5.0), 2);
            let starts = [trial.ranks(8, 3, -4.0), trial.ranks(8, 3, 4.0)].concat();
            trial.send_all(
                starts
                    .into_iter()
                    .map(|start| [start, DVec3::X * -8.0 * start.x.signum()])
                    .collect(),
            );
            trial
        },
        || {
            // With so small a budget, a search is always under way.
            let mut trial = Trial::new(&colonnade(8), 0);
            trial.crowd.set_settings(CrowdSettings::new().budget(10));
            trial.scatter(30);
            trial
        },
    ];
    for scene in scenes {
        let (mut straight, mut broken) = (scene(), scene());
        for frame in 0..900 {
            assert_eq!(straight.step(), broken.step());
            assert_eq!(bits(&straight.crowd), bits(&broken.crowd), "in frame {frame}");
            broken.crowd =
                Crowd::from_bytes(&broken.mesh, &broken.crowd.to_bytes(&broken.mesh).unwrap())
                    .unwrap();
        }
        assert!(straight.arrivals() > 4);
    }
}

#[test]
fn a_crowd_goes_on_with_a_navmesh_that_was_saved_too_or_has_changed() {
    for is_changed in [false, true] {
        let mut trial = motley(2);
        trial.run(6.0);
        let (bytes, places) = (trial.crowd.to_bytes(&trial.mesh).unwrap(), bits(&trial.crowd));
        trial.mesh =
            NavMesh::parse("a.navmesh", &trial.mesh.to_bytes("a.navmesh").unwrap()).unwrap();
        if is_changed {
            let link = mc_texnav::OffMeshLink::new(
                trial.at([-1.5, 0.0, 3.0]),
                trial.at([1.5, 0.0, 3.0]),
                "leap",
            );
            trial.mesh.add_off_mesh_link(link).unwrap();
        }
        (trial.crowd, trial.allowed) =
            (Crowd::from_bytes(&trial.mesh, &bytes).unwrap(), trial.mesh.filter(["walk"]).unwrap());
        assert_eq!(bits(&trial.crowd), places);
        assert_eq!(trial.crowd.agents().all(|agent| agent.waypoints().count() == 0), is_changed);
        assert!(trial.time_until(60.0, |trial| trial.arrivals() == 8).is_finite());
    }
}

#[test]
fn version_1_opens() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let mesh = NavMesh::open(folder.join("crowd-v1.navmesh")).unwrap();
    let mut crowd =
        Crowd::from_bytes(&mesh, &std::fs::read(folder.join("v1.crowd")).unwrap()).unwrap();
    let count =
        |crowd: &Crowd, state| crowd.agents().filter(|agent| agent.state() == state).count();
    assert!(crowd.len() == 10 && crowd.agent(AgentId::from_bits(0)).is_none());
    assert_eq!(crowd.agents().filter(|agent| agent.waypoints().count() > 0).count(), 8);
    (0..8).for_each(|_| crowd.update(&mesh, 10.0, &mut Vec::new()).unwrap());
    assert_eq!([AgentState::Arrived, AgentState::Idle].map(|state| count(&crowd, state)), [8, 2]);
}

#[test]
fn damage_is_refused_and_never_panics() {
    let (mut trial, mut random) = (motley(0), random(1));
    trial.run(4.0);
    let (mesh, bytes) = (&trial.mesh, trial.crowd.to_bytes(&trial.mesh).unwrap());
    let reason = |bytes: &[u8]| Crowd::from_bytes(mesh, bytes).unwrap_err().to_string();
    assert!(reason(b"").contains("not a saved crowd") && reason(&bytes[..99]).contains("checksum"));
    assert!(reason(&[&bytes[..8], &[3], &bytes[9..]].concat()).contains("version 3"));

    let mut refused = 0;
    for _ in 0..3000 {
        let mut bytes = bytes.clone();
        let place = 20 + (random() * (bytes.len() - 20) as f64) as usize;
        bytes[place] = [0, 1, 0x7f, 0xff, (random() * 256.0) as u8][(random() * 5.0) as usize];
        let checksum = twox_hash::XxHash3_64::oneshot(&bytes[20..]);
        bytes[12..20].copy_from_slice(&checksum.to_le_bytes());
        match Crowd::from_bytes(mesh, &bytes) {
            Ok(mut crowd) => (0..3).for_each(|_| crowd.update(mesh, 0.2, &mut Vec::new()).unwrap()),
            Err(_) => refused += 1,
        }
    }
    assert!((300..2700).contains(&refused), "{refused}");
}
