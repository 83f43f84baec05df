//! Scenes whose right answers are plain, each turned and moved at random.

use mc_texnav::glam::{DQuat, DVec3, Vec3Swizzles};
use mc_texnav::mc_chunks::{Brush, Shape, Terrain, WorldSettings};
use mc_texnav::mc_nav::{Plan, PlanSettings, Status};

use crate::common::{random, seeds};
use crate::site::{PERSON, Site};

const BEDROCK: u8 = 7;
const SOFT: u8 = 8;
/// A tunnel's width times its height, in square metres.
const SECTION: f64 = 3.9 * 3.1;

/// A plain whose surface is the local y = 0.
struct Plain {
    seed: u64,
    site: Site,
    turn: DQuat,
    origin: DVec3,
}

fn plains(count: u64) -> impl Iterator<Item = Plain> {
    seeds(count).map(|seed| {
        let mut random = random(seed);
        let middle = DVec3::new(random() - 0.5, 0.0, random() - 0.5)
            * [0.0, 50.0, 1e3, 1e8][seed as usize % 4];
        let origin = middle.with_y(if seed == 0 { 0.5 } else { (6.0 * random()) as f32 as f64 });
        let turn =
            DQuat::from_rotation_y(if seed == 0 { 0.0 } else { random() * std::f64::consts::TAU });
        let bounds = [[-56.0, -52.0, -56.0], [56.0, 44.0, 56.0]]
            .map(|corner| (middle + DVec3::from(corner)).as_ivec3());
        Plain {
            seed,
            site: Site::new(
                Terrain::flat(origin.y as f32),
                WorldSettings::new().bounds(bounds),
                PERSON,
            ),
            turn,
            origin,
        }
    })
}

impl Plain {
    fn at(&self, point: impl Into<DVec3>) -> DVec3 {
        self.origin + self.turn * point.into()
    }

    fn local(&self, point: DVec3) -> DVec3 {
        self.turn.inverse() * (point - self.origin)
    }

    fn block(&self, low: [f64; 3], high: [f64; 3]) -> Shape {
        let [low, high] = [low, high].map(DVec3::from);
        Shape::cuboid(low.midpoint(high), (high - low) / 2.0)
            .rotated(self.turn)
            .translated(self.origin)
    }

    fn fill(&mut self, low: [f64; 3], high: [f64; 3], material: u8) {
        let brush = Brush::new(self.block(low, high));
        self.site.world.apply(brush.clone().fill(material)).unwrap();
        self.site.world.apply(brush.paint(material)).unwrap();
    }

    fn dig(&mut self, low: [f64; 3], high: [f64; 3]) {
        self.site.world.apply(Brush::new(self.block(low, high)).dig()).unwrap();
    }

    fn plan(&mut self, start: [f64; 3], goal: [f64; 3], settings: &PlanSettings) -> Plan {
        self.site.plan(self.at(start), self.at(goal), settings)
    }

    /// A plan that has been carried out, checked and undone, with the materials that it dug.
    #[track_caller]
    fn prove(
        &mut self,
        start: [f64; 3],
        goal: [f64; 3],
        settings: &PlanSettings,
    ) -> (Plan, Vec<u8>) {
        let plan = self.plan(start, goal, settings);
        let report = self
            .site
            .carry_out(&plan)
            .unwrap_or_else(|fault| panic!("seed {}: {fault}", self.seed));
        self.site.undo(&plan);
        (plan, report.removed().map(|(material, _)| material).collect())
    }

    /// Where a plan first crosses the local x = 0.
    fn crossing(&self, plan: &Plan) -> DVec3 {
        plan.points().map(|point| self.local(point)).find(|point| point.x >= 0.0).unwrap()
    }
}

const WEST: [f64; 3] = [-30.0, 0.0, 0.0];
const EAST: [f64; 3] = [30.0, 0.0, 0.0];

/// How many straight runs the part of a plan that is this far off the plain has.
fn runs_beyond(plain: &Plain, plan: &Plan, height: f64) -> usize {
    let points: Vec<DVec3> =
        plan.points().filter(|&point| plain.local(point).y.abs() >= height).collect();
    let bends = points
        .windows(3)
        .filter(|three| (three[1] - three[0]).angle_between(three[2] - three[1]) > 1e-3);
    bends.count() + 1
}

#[test]
fn a_hill_is_gone_round_if_digging_is_dear_and_through_if_it_is_cheap() {
    for mut plain in plains(4) {
        plain.fill([-8.0, -1.0, -30.0], [8.0, 14.0, 30.0], 0);
        let (round, _) = plain.prove(WEST, EAST, &PlanSettings::new());
        assert!(round.brushes().next().is_none() && round.length() > 85.0, "seed {}", plain.seed);

        let (through, _) = plain.prove(WEST, EAST, &PlanSettings::new().dig_cost(0.02));
        // Along an axis it holds only 3 by 3 by 15 samples.
        let volume = through.dug() / (16.0 * SECTION);
        assert!(
            through.length() < 67.0 && (0.69..1.4).contains(&volume),
            "seed {}: {} m, {volume}",
            plain.seed,
            through.length()
        );
        let cost = through.length() + 0.02 * through.dug() + 2.0 * through.built();
        assert!(
            (through.cost() - cost).abs() < 0.5,
            "seed {}: {} for {cost}",
            plain.seed,
            through.cost()
        );
    }
}

#[test]
fn a_wall_is_broken_where_it_is_thin_or_soft_and_never_where_it_may_not_be() {
    for mut plain in plains(4) {
        let seed = plain.seed;
        plain.fill([-7.0, -1.0, -90.0], [7.0, 50.0, 90.0], 0);
        plain.dig([-8.0, 0.0, 12.0], [-2.0, 9.0, 26.0]);
        plain.dig([2.0, 0.0, 12.0], [8.0, 9.0, 26.0]);
        plain.fill([-7.0, -1.0, -28.0], [7.0, 9.0, -14.0], SOFT);
        let settings = PlanSettings::new();
        let (thin, _) = plain.prove(WEST, EAST, &settings);
        assert!(
            (12.0..26.0).contains(&plain.crossing(&thin).z) && thin.dug() < 7.0 * SECTION,
            "seed {seed}: {}",
            thin.dug()
        );
        let (soft, _) = plain.prove(WEST, EAST, &settings.clone().hardness(SOFT, 0.05));
        assert!((-28.0..-14.0).contains(&plain.crossing(&soft).z), "seed {seed}");

        let keep = plain.block([-9.0, -9.0, 8.0], [9.0, 12.0, 30.0]);
        let plan = plain.plan(WEST, EAST, &settings.clone().protect(keep.clone()));
        let bounds = plain.site.world.bounds();
        let before = plain.site.world.copy(bounds).unwrap();
        plain.site.carry_out(&plan).unwrap();
        let after = plain.site.world.copy(bounds).unwrap();
        let pairs = bounds.points().zip(before.samples().iter().zip(after.samples()));
        let mut changed = pairs.filter(|(_, (old, new))| (**old < 0.0) != (**new < 0.0));
        assert!(
            plan.dug() > 0.0
                && changed.all(|(sample, _)| keep.distance(sample.as_dvec3()).unwrap() > 0.0),
            "seed {seed}"
        );
        plain.site.undo(&plan);

        plain.fill([-2.0, -9.0, 4.0], [2.0, 12.0, 34.0], BEDROCK);
        let (_, materials) = plain.prove(WEST, EAST, &settings.undiggable(BEDROCK));
        assert!(!materials.is_empty() && !materials.contains(&BEDROCK), "seed {seed}");
    }
}

#[test]
fn a_wall_on_a_floor_of_bedrock_is_dug_through_on_the_level() {
    for mut plain in plains(4) {
        plain.fill([-3.0, -1.0, -90.0], [3.0, 50.0, 90.0], 0);
        plain
            .site
            .world
            .apply(Brush::new(plain.block([-90.0, -9.0, -90.0], [90.0, 0.0, 90.0])).paint(BEDROCK))
            .unwrap();
        let (plan, materials) = plain.prove(WEST, EAST, &PlanSettings::new().undiggable(BEDROCK));
        assert!(
            materials == [0] && plan.dug() < 9.0 * SECTION,
            "seed {}: {materials:?}, {}",
            plain.seed,
            plan.dug()
        );
    }
}

#[test]
fn a_ravine_is_bridged_or_with_no_building_cannot_be_crossed() {
    for mut plain in plains(4) {
        plain.dig([-6.0, -70.0, -90.0], [6.0, 2.0, 90.0]);
        let (plan, _) = plain.prove(WEST, EAST, &PlanSettings::new());
        let volume = plan.built() / (12.0 * 3.9 * 2.0);
        assert!(
            (0.7..1.35).contains(&volume) && plan.length() < 80.0,
            "seed {}: {volume}, {} m",
            plain.seed,
            plan.length()
        );
        let plan = plain.plan(WEST, EAST, &PlanSettings::new().build_cost(f64::INFINITY));
        assert_eq!(plan.status(), Status::Unreachable, "seed {}", plain.seed);
    }
}

#[test]
fn a_point_straight_below_or_above_is_reached_by_switchbacks() {
    for mut plain in plains(3) {
        for (start, goal) in
            [(0.0, -40.0), (0.0, 25.0), (-12.0, -34.0), (-30.0, -8.0), (8.0, 30.0), (0.0, -6.0)]
        {
            let (plan, _) = plain.prove([0.0, start, 0.0], [0.0, goal, 0.0], &PlanSettings::new());
            let points: Vec<DVec3> = plan.points().collect();
            let is_gentle = |pair: &[DVec3]| {
                (pair[1] - pair[0]).y.abs() <= 0.5001 * (pair[1] - pair[0]).xz().length()
            };
            let (runs, rise) = (runs_beyond(&plain, &plan, 1.0), f64::abs(goal - start));
            assert!(
                points.windows(2).all(is_gentle)
                    && points[points.len() - 1].distance(plain.at([0.0, goal, 0.0])) < 1e-6
            );
            // At most three turns about, of four runs each. Between ends that are both off the plain, those take more of the way.
            let (most_runs, most_work) = (13, if start == 0.0 { 2.8 } else { 3.8 });
            let work = (plan.dug() / SECTION + plan.built() / 7.8) / rise;
            assert!(
                runs <= most_runs && work <= most_work,
                "seed {}, {start} to {goal}: {runs} runs, {work}",
                plain.seed
            );
        }
    }
}

#[test]
fn a_tunnel_through_even_rock_is_one_straight_run_with_a_smooth_floor() {
    for mut plain in plains(4) {
        let (start, goal) = ([-28.0, -14.0, 3.0], [29.0, -31.0, -9.0]);
        let plan = plain.plan(start, goal, &PlanSettings::new());
        plain.site.carry_out(&plan).unwrap();
        assert_eq!(runs_beyond(&plain, &plan, 1.0), 1, "seed {}", plain.seed);
        for point in
            (0..=200).map(|part| plain.at(start).lerp(plain.at(goal), f64::from(part) / 200.0))
        {
            let floor = plain.site.world.ground_below(point + DVec3::Y, 2.0).unwrap().unwrap();
            assert!(
                (floor.point.y - point.y).abs() < 0.1,
                "seed {}: {} at {point}",
                plain.seed,
                floor.point.y
            );
        }
    }
}

#[test]
fn a_cave_and_an_earlier_tunnel_are_used() {
    for mut plain in plains(3) {
        let (seed, settings) = (plain.seed, PlanSettings::new());
        let (start, goal) = ([-36.0, -30.0, 0.0], [36.0, -30.0, 0.0]);
        plain.dig([-26.0, -30.0, 6.0], [26.0, -26.0, 12.0]);
        let (plan, _) = plain.prove(start, goal, &settings);
        assert!(
            (6.0..12.0).contains(&plain.crossing(&plan).z) && plan.dug() < 45.0 * SECTION,
            "seed {seed}: {}",
            plan.dug()
        );

        let first = plain.plan([0.0; 3], [10.0, -20.0, -30.0], &settings);
        plain.site.carry_out(&first).unwrap();
        let again = plain.plan([10.0, -20.0, -30.0], [0.0; 3], &settings);
        assert!(again.is_found() && again.brushes().next().is_none(), "seed {seed}");
        let (further, _) = plain.prove([0.0; 3], [18.0, -22.0, -36.0], &settings);
        assert!(
            further.dug() < 0.65 * first.dug(),
            "seed {seed}: {} after {}",
            further.dug(),
            first.dug()
        );
    }
}

#[test]
fn for_a_goal_just_under_its_feet_a_plan_starts_to_one_side() {
    for mut plain in plains(4) {
        for depth in [2.5, 3.5, 4.5, 5.2] {
            let (plan, _) = plain.prove([0.0; 3], [0.4, -depth, 0.0], &PlanSettings::new());
            let points: Vec<DVec3> = plan.points().map(|point| plain.local(point)).collect();
            assert!(
                points[0].length() < 7.0 && (points[points.len() - 1].y + depth).abs() < 1e-6,
                "seed {}",
                plain.seed
            );
        }
        let plan = plain.plan([0.0, -20.0, 0.0], [0.4, -23.0, 0.0], &PlanSettings::new());
        assert_eq!(plan.status(), Status::NoGoal);
        for near in [0.0, 0.7, 2.0, 3.5, 7.0] {
            plain.prove([0.0, -20.0, 0.0], [near, -20.0 + near / 4.0, 0.0], &PlanSettings::new());
        }
    }
}
