//! Miners, alone and in each other's way.

mod common;
mod pit;

use common::block;
use mc_nav::glam::DVec3;
use mc_nav::mc_chunks::{Brush, Terrain, World, WorldSettings};
use mc_nav::{Miner, MinerState, NavGrid, PlanSettings, Profile, Status, Step};
use pit::{BEDROCK, CAMP, ORE, plain};

const FRAME: f64 = 1.0 / 20.0;

/// Runs a miner until it has arrived or `stop` says so, and gives the seconds.
fn run(
    miner: &mut Miner,
    world: &mut World,
    nav: &mut NavGrid,
    mut stop: impl FnMut(&Miner) -> bool,
) -> f64 {
    for frame in 1..20_000 {
        let before = miner.position();
        let state = miner.update(world, nav, FRAME).unwrap();
        assert!((miner.position() - before).with_y(0.0).length() <= 4.0 * FRAME + 1e-9);
        if state == MinerState::Arrived || stop(miner) {
            return f64::from(frame) * FRAME;
        }
    }
    panic!("it is {:?} at {}", miner.state(), miner.position());
}

fn miner(start: [f64; 3], goal: [f64; 3]) -> Miner {
    let mut miner = Miner::new(start, 4.0, 10.0).unwrap();
    miner.set_plan_settings(PlanSettings::new().undiggable(BEDROCK)).unwrap();
    miner.set_goal(goal).map(|()| miner).unwrap()
}

fn assert_arrived(miner: &Miner) {
    let miss = miner.position().distance(miner.goal().unwrap());
    assert!(miner.state() == MinerState::Arrived && miss < 1.0, "{:?}, {miss} off", miner.state());
}

#[test]
fn a_miner_works_at_its_speed_and_its_edits_replicate_and_undo() {
    for (start, goal) in
        [(CAMP, ORE), (ORE, CAMP), (CAMP, [10.0, 14.0, 10.0]), ([0.0, -0.9, 0.0], CAMP)]
    {
        let ((mut world, mut nav), (mut copy, _), mut miner) =
            (plain(), plain(), miner(start, goal));
        let (mut volume, mut distance, mut last) = (0, 0.0, DVec3::from(start));
        let seconds = run(&mut miner, &mut world, &mut nav, |miner| {
            distance += std::mem::replace(&mut last, miner.position()).distance(miner.position());
            for (brush, report) in miner.edits() {
                let near = report.samples().unwrap().grown(1);
                assert!(
                    near.contains(miner.position().as_ivec3())
                        && copy.apply(brush.clone()).unwrap() == *report
                );
                volume +=
                    report.removed().chain(report.added()).map(|(_, count)| count).sum::<u64>();
            }
            false
        });
        assert_arrived(&miner);
        let least = volume as f64 / 10.0 + distance / 4.0;
        assert!(
            miner.searches() == 1 && (0.9 * least..1.15 * least + 2.0).contains(&seconds),
            "{seconds} s for {least}, {}",
            miner.searches()
        );
        assert!(
            world
                .loaded_chunks()
                .all(|key| world.chunk_hash(key).unwrap() == copy.chunk_hash(key).unwrap())
        );
        while world.undo().unwrap().is_some() {}
        let (fresh, _) = plain();
        assert!(
            world
                .loaded_chunks()
                .all(|key| world.chunk_hash(key).unwrap() == fresh.chunk_hash(key).unwrap())
        );
    }
}

/// Where the last of its brushes will be applied but for `count`.
fn ahead(miner: &Miner, count: usize) -> DVec3 {
    miner
        .steps()
        .iter()
        .filter(|step| matches!(step, Step::Dig { .. }))
        .nth_back(count)
        .unwrap()
        .points()[0]
}

#[test]
fn a_miner_searches_again_if_its_plan_is_spoilt_and_not_if_it_is_only_touched() {
    let spoilers: [fn(DVec3) -> Brush; 3] = [
        |at| Brush::sphere(at, 5.0).paint(BEDROCK),
        |at| Brush::sphere(at + DVec3::Y, 1.5).dig(),
        |at| Brush::sphere(at - DVec3::Y * 2.0, 4.0).dig(),
    ];
    for (spoiler, is_spoilt) in spoilers.into_iter().zip([true, false, false]) {
        let ((mut world, mut nav), mut miner) = (plain(), miner(CAMP, ORE));
        run(&mut miner, &mut world, &mut nav, |miner| miner.position().y < -3.0);
        let (place, way) = (ahead(&miner, 5), ahead(&miner, 1));
        world.apply(spoiler(place)).unwrap();
        let mut nearest = [f64::MAX; 2];
        run(&mut miner, &mut world, &mut nav, |miner| {
            assert!(miner.state() != MinerState::Blocked(Status::Unreachable));
            assert!(
                miner
                    .edits()
                    .iter()
                    .all(|(_, report)| report.removed().all(|(material, _)| material != BEDROCK))
            );
            nearest = [(0, place), (1, way)]
                .map(|(slot, point)| miner.position().distance(point).min(nearest[slot]));
            false
        });
        assert_arrived(&miner);
        assert!(
            if is_spoilt { nearest[0] > 4.0 } else { nearest[0].max(nearest[1]) < 1.2 },
            "{nearest:?}"
        );
        assert!(nav.is_reachable(ORE, CAMP).unwrap());
    }
}

#[test]
fn a_miner_takes_a_much_cheaper_way_and_ignores_an_edit_that_cannot_give_one() {
    let (mut world, mut nav) = plain();
    world.apply(block([-10, 0, -48], [10, 23, 47]).fill(0)).unwrap();
    let mut miner = miner([-14.0, 0.5, 0.0], [14.0, 0.5, 0.0]);
    run(&mut miner, &mut world, &mut nav, |miner| miner.position().x > -9.0);
    world.apply(block([-10, 1, 14], [10, 4, 18]).dig()).unwrap();
    let mut farthest = 0_f64;
    run(&mut miner, &mut world, &mut nav, |miner| {
        farthest = farthest.max(miner.position().z);
        false
    });
    assert_arrived(&miner);
    // It looks as it works, and then plans from where it has got to.
    assert!(farthest > 14.0 && miner.searches() == 3 && world.sample([4, 2, 0]).unwrap().0 < 0.0);

    miner.set_goal([40.0, 0.5, 0.0]).unwrap();
    run(&mut miner, &mut world, &mut nav, |miner| miner.position().x > 18.0);
    world.apply(Brush::sphere([28.0, 0.0, 30.0], 4.0).dig()).unwrap();
    run(&mut miner, &mut world, &mut nav, |_| false);
    assert_eq!(miner.searches(), 4);
}

#[test]
fn a_miner_that_is_buried_dropped_or_blocked_gets_there_in_the_end() {
    let ((mut world, mut nav), mut miner) = (plain(), miner(CAMP, ORE));
    run(&mut miner, &mut world, &mut nav, |miner| miner.position().x > -24.0);
    world.apply(Brush::sphere(miner.position(), 5.0).fill(0)).unwrap();
    run(&mut miner, &mut world, &mut nav, |miner| miner.position().x > -10.0);
    world.apply(Brush::sphere(miner.position() - DVec3::Y * 3.0, 5.0).dig()).unwrap();
    run(&mut miner, &mut world, &mut nav, |miner| miner.state() == MinerState::Falling);

    let vault = Brush::sphere(ORE, 6.0);
    world.apply(vault.clone().paint(BEDROCK)).unwrap();
    run(&mut miner, &mut world, &mut nav, |miner| {
        miner.state() == MinerState::Blocked(Status::Unreachable)
    });
    let searches = miner.searches();
    (0..100).for_each(|_| _ = miner.update(&mut world, &mut nav, FRAME).unwrap());
    assert_eq!(miner.searches(), searches);
    world.apply(vault.paint(0)).unwrap();
    run(&mut miner, &mut world, &mut nav, |_| false);
    assert_arrived(&miner);
    miner.stop();
    assert_eq!(miner.update(&mut world, &mut nav, FRAME).unwrap(), MinerState::Idle);
}

#[test]
fn a_colony_of_miners_all_reach_their_own_goals_in_one_hill() {
    for seed in 0..3_u32 {
        let settings = WorldSettings::new().bounds([[0, -50, 0], [95, 45, 95]]);
        let mut world = World::with_settings(Terrain::hills(seed), settings).unwrap();
        world.load(world.bounds()).unwrap();
        let mut nav = NavGrid::new(&world, Profile::new().radius(0.6).max_slope(45.0)).unwrap();
        let mut miners: Vec<Miner> = (0..6)
            .map(f64::from)
            .map(|number| {
                let start = world
                    .ground_below([20.0 + 3.0 * number, 45.0, 20.0], 99.0)
                    .unwrap()
                    .unwrap()
                    .point;
                let goal = [
                    48.0 + 22.0 * (number + f64::from(seed)).cos(),
                    -26.0 - 2.0 * number,
                    48.0 + 22.0 * (number + f64::from(seed)).sin(),
                ];
                miner(start.into(), goal)
            })
            .collect();
        let mut frames = 0;
        while miners.iter().any(|miner| miner.state() != MinerState::Arrived) {
            miners
                .iter_mut()
                .for_each(|miner| _ = miner.update(&mut world, &mut nav, 0.2).unwrap());
            frames += 1;
            assert!(
                frames < 3000,
                "seed {seed}: {:?}",
                miners
                    .iter()
                    .map(|miner| (miner.state(), miner.position(), miner.searches()))
                    .collect::<Vec<_>>()
            );
        }
        assert!(
            miners.iter().all(|miner| miner.position().distance(miner.goal().unwrap()) < 2.5),
            "seed {seed}"
        );
    }
}

#[test]
fn miners_whose_tunnels_meet_take_turns_and_all_arrive() {
    for (count, turn) in [(2, 1.05), (3, 0.4), (6, 1.05)] {
        let (mut world, mut nav) = plain();
        let start = |number: u32| {
            DVec3::new((turn * f64::from(number)).cos(), 0.0, (turn * f64::from(number)).sin())
                * 30.0
        };
        let mut miners: Vec<Miner> = (0..count)
            .map(|number| miner(start(number).with_y(0.5).into(), [0.0, -15.0, 0.0]))
            .collect();
        let (mut frames, mut edits) = (0, 0);
        while miners.iter().any(|miner| miner.state() != MinerState::Arrived) {
            for miner in &mut miners {
                miner.update(&mut world, &mut nav, 0.1).unwrap();
                edits += miner.edits().len();
            }
            frames += 1;
            let states =
                || Vec::from_iter(miners.iter().map(|miner| (miner.state(), miner.position())));
            assert!(
                frames < 3000 && edits < 80 * count as usize,
                "{count}, after {edits} edits: {:?}",
                states()
            );
        }
        println!("{count}: {frames} frames, {edits} edits");
        miners.iter().for_each(assert_arrived);
    }
}

#[test]
fn a_miner_goes_aside_to_reach_a_goal_just_over_or_under_it() {
    for (start, radius, goal) in [
        (0.5, 3.0, 0.5),
        (0.5, 4.5, 0.5),
        (-12.0, 3.5, -12.0),
        (-12.0, 0.0, -15.0),
        (0.5, 0.0, -3.0),
    ] {
        let ((mut world, mut nav), mut miner) =
            (plain(), miner([0.0, start, 0.0], [0.0, goal, 0.0]));
        world.apply(Brush::sphere([0.0, start, 0.0], radius).dig()).unwrap();
        assert!(run(&mut miner, &mut world, &mut nav, |_| false) < 200.0);
        assert_arrived(&miner);
    }
}

#[test]
fn a_miner_follows_a_goal_that_keeps_moving() {
    for depth in [0.5, -10.0] {
        let ((mut world, mut nav), mut miner) = (plain(), miner(CAMP, [30.0, depth, 0.0]));
        for frame in 0..1200 {
            miner.set_goal([30.0, depth, (0.02 * f64::from(frame)).sin()]).unwrap();
            miner.update(&mut world, &mut nav, FRAME).unwrap();
        }
        assert!(miner.position().distance(miner.goal().unwrap()) < 3.0, "{}", miner.position());
        run(&mut miner, &mut world, &mut nav, |_| false);
    }
}
