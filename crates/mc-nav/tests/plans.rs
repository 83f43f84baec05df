//! The planner's answers and its slices. That plans can be walked is tested in `mc-texnav`.

mod common;
mod pit;

use common::block;

use mc_nav::mc_chunks::{Brush, World};
use mc_nav::{Error, NavGrid, Plan, PlanSettings, Planner, Profile, Status};
use pit::{BEDROCK, CAMP, ORE, plain, unloaded};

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

#[test]
fn edits_on_its_route_in_every_slice_do_not_keep_a_plan_from_ending() {
    let ((mut world, mut nav), mut planner, mut plan) = (plain(), Planner::new(), Plan::new());
    planner.start(CAMP, ORE, &PlanSettings::new()).unwrap();
    for material in [1, 2].into_iter().cycle() {
        world.apply(Brush::sphere(ORE, 3.0).paint(material)).unwrap();
        nav.update(&world).unwrap();
        if planner.step(&world, &nav, 500, &mut plan).unwrap() {
            break;
        }
    }
    assert_works(&mut world, &mut nav, &plan);
}

#[test]
fn an_end_on_water_or_just_in_bedrock_gets_a_floor_a_little_higher() {
    const WATER: u8 = 6;
    let (mut world, _) = plain();
    world.apply(block([-48, -40, -48], [47, -11, 47]).paint(BEDROCK)).unwrap();
    world.apply(block([-6, -2, -48], [6, 0, 47]).paint(WATER)).unwrap();
    let mut nav = NavGrid::new(&world, Profile::new().forbid(WATER)).unwrap();
    let settings = PlanSettings::new().undiggable(BEDROCK).budget(100_000);
    for end in [[0.0, 0.5, 0.0], [30.0, -11.0, 0.0], [30.0, -10.9, 0.0], [30.0, -12.5, 0.0]] {
        for [start, goal] in [[CAMP, end], [end, CAMP]] {
            assert!(
                plan(&world, &mut nav, start, goal, &settings).is_found(),
                "{start:?} to {goal:?}"
            );
        }
    }
    assert_eq!(
        plan(&world, &mut nav, CAMP, [30.0, -14.0, 0.0], &settings).status(),
        Status::Unreachable
    );
    let refusal = Planner::new().find(
        &world,
        &nav,
        CAMP,
        ORE,
        &settings.build_material(WATER),
        &mut Plan::new(),
    );
    assert!(matches!(refusal, Err(Error::ForbiddenMaterial { material: WATER, .. })));
}
