//! The planner's answers, its slices, and miners. That plans can be walked is tested in `mc-texnav`.

mod common;

use common::block;
use mc_nav::glam::DVec3;
use mc_nav::mc_chunks::{Brush, Terrain, World, WorldSettings};
use mc_nav::{
    Error, Miner, MinerState, NavGrid, Plan, PlanSettings, Planner, Profile, Status, Step,
};

const BEDROCK: u8 = 7;
const FRAME: f64 = 1.0 / 20.0;
const CAMP: [f64; 3] = [-30.0, 0.5, 0.0];
const ORE: [f64; 3] = [30.0, -18.0, 5.0];

fn unloaded() -> World {
    let settings = WorldSettings::new().chunk_size([16; 3]).bounds([[-48, -40, -48], [47, 23, 47]]);
    World::with_settings(Terrain::flat(0.5), settings).unwrap()
}

fn plain() -> (World, NavGrid) {
    let mut world = unloaded();
    world.load(world.bounds()).unwrap();
    let nav = NavGrid::new(&world, Profile::new().radius(0.6)).unwrap();
    (world, nav)
}

fn plan(
    world: &World,
    nav: &mut NavGrid,
    start: [f64; 3],
    goal: [f64; 3],
    settings: &PlanSettings,
) -> Plan {
    let mut plan = Plan::new();
    nav.update(world).unwrap();
    Planner::new().find(world, nav, start, goal, settings, &mut plan).unwrap();
    plan
}

fn assert_works(world: &mut World, nav: &mut NavGrid, plan: &Plan) {
    let mut count = 0;
    for brush in plan.brushes() {
        let report = world.apply(brush.clone()).unwrap();
        count += report.removed().chain(report.added()).map(|(_, count)| count).sum::<u64>();
    }
    nav.update(world).unwrap();
    assert_eq!(count as f64, plan.dug() + plan.built());
    assert!(nav.is_reachable(CAMP, ORE).unwrap() && nav.is_reachable(ORE, CAMP).unwrap());
}

#[test]
fn no_way_not_loaded_and_out_of_budget_are_different_answers() {
    let (mut world, mut nav) = plain();
    let settings = PlanSettings::new().undiggable(BEDROCK);
    let short = plan(&world, &mut nav, CAMP, ORE, &settings.clone().budget(500));
    assert!(
        short.status() == Status::OutOfBudget && short.steps().is_empty() && short.effort() < 1000
    );
    assert_eq!(
        plan(&world, &mut nav, CAMP, ORE, &settings.clone().dig_cost(f64::INFINITY)).status(),
        Status::Unreachable
    );
    assert_eq!(plan(&world, &mut nav, CAMP, [0.0, 90.0, 0.0], &settings).status(), Status::NoGoal);
    assert_eq!(plan(&world, &mut nav, [1e12, 0.0, 0.0], ORE, &settings).status(), Status::NoStart);

    // A vault with walls one sample thick, which is found out without searching the world round it.
    world.apply(block([20, -28, -5], [40, -8, 15]).paint(BEDROCK)).unwrap();
    world.apply(block([21, -27, -4], [39, -9, 14]).paint(0)).unwrap();
    for [start, goal] in [[CAMP, ORE], [ORE, CAMP]] {
        let sealed = plan(&world, &mut nav, start, goal, &settings);
        assert!(sealed.status() == Status::Unreachable && sealed.effort() < 5000, "{sealed:?}");
    }
    // A door too small for a tunnel, and then one that is not.
    world.apply(block([20, -19, 4], [20, -17, 5]).paint(0)).unwrap();
    assert_eq!(plan(&world, &mut nav, CAMP, ORE, &settings).status(), Status::Unreachable);
    world.apply(block([20, -22, 0], [20, -12, 9]).paint(0)).unwrap();
    assert!(plan(&world, &mut nav, CAMP, ORE, &settings).is_found());

    let mut world = unloaded();
    world.load([[-48, -40, -48], [-1, 23, 47]]).unwrap();
    assert_eq!(plan(&world, &mut nav, CAMP, ORE, &settings).status(), Status::NotLoaded);
    world.load([[16, -40, -48], [47, 23, 47]]).unwrap();
    assert_eq!(plan(&world, &mut nav, CAMP, ORE, &settings).status(), Status::NotLoaded);
    world.load(world.bounds()).unwrap();
    assert!(plan(&world, &mut nav, CAMP, ORE, &settings).is_found());
}

#[test]
fn bad_settings_are_refused_by_name() {
    let (mut world, nav) = plain();
    let refusal = |nav: &NavGrid, goal: [f64; 3], settings: PlanSettings| {
        Planner::new()
            .find(&world, nav, CAMP, goal, &settings, &mut Plan::new())
            .unwrap_err()
            .to_string()
    };
    let settings = PlanSettings::new;
    for (settings, name) in [
        (settings().dig_cost(-1.0), "cost of digging"),
        (settings().build_cost(f64::NAN), "cost of building"),
        (settings().hardness(3, f64::NEG_INFINITY), "hardness"),
        (settings().reach(1.0), "reach"),
        (settings().snap_radius(1e3), "snap radius"),
        (settings().protect(mc_nav::mc_field::Shape::sphere([0.0; 3], -1.0)), "radius"),
    ] {
        assert!(refusal(&nav, ORE, settings).contains(name), "{name}");
    }
    assert!(refusal(&nav, [f64::NAN; 3], settings()).contains("the goal"));
    for (profile, name) in
        [(Profile::new().max_step(0.5), "step"), (Profile::new().max_slope(5.0), "slope")]
    {
        assert!(
            refusal(&NavGrid::new(&world, profile).unwrap(), ORE, settings()).contains(name),
            "{name}"
        );
    }
    let free = settings().dig_cost(0.0).build_cost(0.0);
    assert_eq!(
        Planner::new().find(&world, &nav, CAMP, ORE, &free, &mut Plan::new()).unwrap(),
        Status::Found
    );

    world.apply(Brush::sphere([0.0; 3], 3.0).dig()).unwrap();
    let behind = Planner::new().find(&world, &nav, CAMP, ORE, &settings(), &mut Plan::new());
    assert!(matches!(behind, Err(Error::Behind)));
}

#[test]
fn slices_of_any_size_give_the_same_plan() {
    let (world, mut nav) = plain();
    let whole = plan(&world, &mut nav, CAMP, ORE, &PlanSettings::new());
    for effort in [0, 37, 1000] {
        let (mut planner, mut sliced, mut slices) = (Planner::new(), Plan::new(), 1);
        planner.start(CAMP, ORE, &PlanSettings::new()).unwrap();
        while !planner.step(&world, &nav, effort, &mut sliced).unwrap() {
            slices += 1;
        }
        assert!(
            sliced == whole && slices >= whole.effort() / (effort + 300),
            "{effort}: {slices} slices"
        );
    }
}

#[test]
fn a_plan_holds_for_the_world_of_its_last_slice() {
    let total = {
        let (world, mut nav) = plain();
        plan(&world, &mut nav, CAMP, ORE, &PlanSettings::new()).effort() / 200
    };
    for when in (0..total).step_by(total / 12) {
        let ((mut world, mut nav), mut planner, mut plan) = (plain(), Planner::new(), Plan::new());
        planner.start(CAMP, ORE, &PlanSettings::new().undiggable(BEDROCK)).unwrap();
        for slice in 0.. {
            // Someone digs far off all the while, and once drops a slab of bedrock and a pit in the way.
            world
                .apply(Brush::sphere([-40.0 + f64::from(slice as u32 % 80), 0.0, -44.0], 1.5).dig())
                .unwrap();
            if slice == when {
                world.apply(block([14, -20, -6], [16, 0, 14]).paint(BEDROCK)).unwrap();
                world.apply(block([-24, -6, -8], [-20, 2, 8]).dig()).unwrap();
            }
            nav.update(&world).unwrap();
            if planner.step(&world, &nav, 200, &mut plan).unwrap() {
                assert!(slice >= when || when > total / 2);
                break;
            }
        }
        assert!(plan.is_found(), "{when}: {:?}", plan.status());
        assert_works(&mut world, &mut nav, &plan);
        assert!(
            world.sample([15, -10, 4]).unwrap().0 < 0.0
                || world.sample([15, -10, 4]).unwrap().1 != BEDROCK
        );
    }
}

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
