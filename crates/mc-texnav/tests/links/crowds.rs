//! Crowds on wide links.

use mc_texnav::glam::{DVec3, Vec3Swizzles};
use mc_texnav::{AgentId, AgentState, Crowd, EventKind, Level, Mover, OffMeshLink};

use crate::common::{floor, solid};
use crate::routes::trench;
use crate::sweep::Body;
use crate::yard::{Built, Yard, seeds};

const FRAME: f64 = 1.0 / 30.0;
const BODY: Body = Body { radius: 0.3, height: 1.8, step: 0.4 };

fn build(seed: u64, level: &Level) -> Built {
    let mut yard = Yard::new(seed);
    yard.body = BODY;
    yard.build(level, yard.settings().max_jump(2.5).max_drop(3.0).max_climb(3.0))
}

fn athlete(built: &Built) -> Mover {
    Mover::new(built.mesh.filter(["walk", "jump", "drop", "climb"]).unwrap())
}

fn send(crowd: &mut Crowd, built: &Built, mover: &Mover, from: [f64; 3], to: [f64; 3]) -> AgentId {
    let id = crowd.add(&built.mesh, built.at(from), mover).unwrap();
    crowd.set_goal(id, built.at(to)).map(|()| id).unwrap()
}

/// A trench, and beyond it a platform 2 m high from x = 10.
fn course() -> Level {
    let mut level = Level::new();
    floor(&mut level, [-8.0, 0.0], [-5.0, 5.0], 0.0, "grass");
    floor(&mut level, [2.0, 24.0], [-5.0, 5.0], 0.0, "grass");
    solid(&mut level, [10.0, 16.0], [0.0, 2.0], [-5.0, 5.0]);
    level
}

#[test]
fn an_agent_is_carried_along_each_arc_at_its_speed_and_touches_nothing() {
    let level = course();
    let triangles: Vec<[DVec3; 3]> = level.triangles().map(|(corners, _)| corners).collect();
    for seed in seeds(8) {
        let (built, mut crowd, mut events) = (build(seed, &level), Crowd::new(), Vec::new());
        let id = send(&mut crowd, &built, &athlete(&built), [-5.0, 0.0, -3.0], [21.0, 0.0, 3.0]);
        let (mut track, mut actions) = (vec![DVec3::new(-5.0, 0.0, -3.0)], Vec::new());
        for _ in 0..900 {
            crowd.update(&built.mesh, FRAME, &mut events).unwrap();
            track.push(built.local(crowd.agent(id).unwrap().position()));
            for event in events.drain(..) {
                if let EventKind::Action { name, from, to: Some(to), is_played: false, .. } =
                    event.kind
                {
                    actions.push((name, (to.y - from.y).round()));
                }
            }
        }
        assert_eq!(crowd.agent(id).unwrap().state(), AgentState::Arrived, "seed {seed}");
        assert_eq!(
            actions,
            [("jump", 0.0), ("climb", 2.0), ("drop", -2.0)]
                .map(|(name, rise)| (name.to_owned(), rise))
        );
        assert!(
            track.windows(2).all(|step| step[0].distance(step[1]) < 1.25 * 1.4 * FRAME),
            "seed {seed}"
        );
        assert!(
            track.iter().any(|at| (0.9..1.1).contains(&at.x) && at.y > 0.3),
            "seed {seed}: it hops"
        );
        assert_eq!(BODY.grown(-0.03).first_touch(&track, &triangles), None, "seed {seed}");
    }
}

#[test]
fn a_link_that_the_game_plays_is_handed_over_with_its_ends() {
    let (built, mut crowd, mut events) = (build(1, &course()), Crowd::new(), Vec::new());
    let id = send(
        &mut crowd,
        &built,
        &athlete(&built).plays(["climb"]),
        [5.0, 0.0, 0.0],
        [13.0, 2.0, 0.0],
    );
    let mut played = Vec::new();
    for _ in 0..300 {
        crowd.update(&built.mesh, FRAME, &mut events).unwrap();
        played.append(&mut events);
    }
    let [
        mc_texnav::Event {
            kind: EventKind::Action { from, to: Some(to), is_played: true, .. },
            ..
        },
    ] = played[..]
    else {
        panic!("{played:?}")
    };
    assert!(
        built.local(from).distance([9.7, 0.0, 0.0].into()) < 0.02
            && built.local(to).distance([10.3, 2.0, 0.0].into()) < 0.02
    );
    assert_eq!(crowd.agent(id).unwrap().state(), AgentState::Acting);
    assert!(crowd.finish_action(id).unwrap());
    crowd.update(&built.mesh, 5.0, &mut events).unwrap();
    assert_eq!(crowd.agent(id).unwrap().state(), AgentState::Arrived);
}

/// Thirty agents each way, in blocks whose routes all meet the trench within 5 m.
fn streams(built: &Built) -> Crowd {
    let (mut crowd, mover) = (Crowd::new(), athlete(built));
    for (row, column) in (0..30).map(|number| (f64::from(number / 6), f64::from(number % 6) - 2.5))
    {
        send(&mut crowd, built, &mover, [-5.0 - row, 0.0, column], [15.0 - row, 0.0, column]);
        send(&mut crowd, built, &mover, [7.0 + row, 0.0, column], [-13.0 + row, 0.0, column]);
    }
    crowd
}

#[test]
fn two_streams_cross_a_trench_side_by_side_and_never_meet_in_the_air() {
    for seed in seeds(6) {
        let mut built = build(seed, &trench());
        if seed % 2 == 1 {
            let mut yard = Yard::new(seed);
            yard.body = BODY;
            built = yard.build(&trench(), yard.settings());
            built
                .mesh
                .add_off_mesh_link(
                    OffMeshLink::new(built.at([0.0; 3]), built.at([2.0, 0.0, 0.0]), "vault")
                        .width(30.0),
                )
                .unwrap();
        }
        let (mut crowd, mut events, mut most, mut frames) = (streams(&built), Vec::new(), 0, 0);
        while !crowd.is_empty() {
            crowd.update(&built.mesh, FRAME, &mut events).unwrap();
            events
                .iter()
                .filter(|event| event.kind == EventKind::Arrived)
                .for_each(|event| _ = crowd.remove(event.agent));
            let places: Vec<DVec3> =
                crowd.agents().map(|agent| built.local(agent.position())).collect();
            let flying: Vec<DVec3> =
                places.iter().copied().filter(|at| (0.0..2.0).contains(&at.x)).collect();
            for (number, a) in flying.iter().enumerate() {
                assert!(
                    flying[..number].iter().all(|b| a.xz().distance(b.xz()) > 0.85 * 0.6),
                    "seed {seed}: {flying:?}"
                );
            }
            (most, frames) = (most.max(flying.len()), frames + 1);
            // One at a time would take over two minutes.
            assert!(frames < 60 * 30, "seed {seed}: {places:.1?}");
        }
        println!("seed {seed}: {frames} frames, {most}");
        assert!(most >= 5, "seed {seed}: {most}");
    }
}

#[cfg(feature = "navmesh")]
#[test]
fn a_crowd_that_is_saved_in_the_air_goes_on_as_it_would_have() {
    let (built, mut events) = (build(2, &trench()), Vec::new());
    let mut crowd = streams(&built);
    (0..150).for_each(|_| crowd.update(&built.mesh, FRAME, &mut events).unwrap());
    assert!(crowd.agents().any(|agent| built.local(agent.position()).y > 0.1));
    let mut restored =
        Crowd::from_bytes(&built.mesh, &crowd.to_bytes(&built.mesh).unwrap()).unwrap();
    for _ in 0..300 {
        [&mut crowd, &mut restored]
            .into_iter()
            .for_each(|crowd| crowd.update(&built.mesh, FRAME, &mut events).unwrap());
        assert!(
            crowd
                .agents()
                .map(|agent| agent.position())
                .eq(restored.agents().map(|agent| agent.position()))
        );
    }
}

#[test]
fn two_streams_get_over_a_block_without_filling_its_top() {
    for seed in seeds(6) {
        let (mut level, length) = (Level::new(), [4.5, 6.0, 9.0][seed as usize % 3]);
        floor(&mut level, [-16.0, 0.0], [-8.0, 8.0], 0.0, "grass");
        floor(&mut level, [length, length + 16.0], [-8.0, 8.0], 0.0, "grass");
        solid(&mut level, [0.0, length], [-9.0, 1.8], [-1.1, 1.1]);
        let (built, mut crowd, mut events) = (build(seed, &level), Crowd::new(), Vec::new());
        for (row, column) in
            (0..20).map(|number| (f64::from(number / 5), f64::from(number % 5) - 2.0))
        {
            let ends = [[-5.0 - row, 0.0, column], [length + 14.0 - row, 0.0, column]];
            let mirrored = ends.map(|[x, y, z]| [length - x, y, z]);
            for [from, to] in [ends, mirrored] {
                send(&mut crowd, &built, &athlete(&built), from, to);
            }
        }
        let mut seconds = 0.0;
        while !crowd.is_empty() && seconds < 300.0 {
            crowd.update(&built.mesh, FRAME, &mut events).unwrap();
            let arrivals = events.iter().filter(|event| event.kind == EventKind::Arrived);
            arrivals.for_each(|event| _ = crowd.remove(event.agent));
            seconds += FRAME;
        }
        println!("seed {seed}: {seconds:.0} s");
        assert!(crowd.is_empty(), "seed {seed}: {} are left", crowd.agents().count());
    }
}
