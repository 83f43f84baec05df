//! Random ends in generated land.

use mc_texnav::glam::{DVec3, IVec3};
use mc_texnav::mc_chunks::{Terrain, WorldSettings};
use mc_texnav::mc_nav::PlanSettings;
use mc_texnav::mc_nav::internal::plan_by_dijkstra;

use crate::common::{random, seeds, walk};
use crate::site::{Body, PERSON, Site};

type Preset = fn(u32) -> Terrain;

const PRESETS: [Preset; 3] = [Terrain::hills, Terrain::caves, Terrain::islands];

struct Land {
    site: Site,
    random: Box<dyn FnMut() -> f64>,
}

impl Land {
    /// A square of a preset, at a random place.
    fn new(preset: usize, seed: u64, side: i32, cell_size: f64, body: Body) -> Self {
        let mut random = random(3 * seed + preset as u64);
        let corner = IVec3::new(
            (random() * 4e3) as i32 - 2000,
            [-44, -60, -24][preset],
            (random() * 4e3) as i32 - 2000,
        );
        let settings = WorldSettings::new()
            .cell_size(cell_size)
            .bounds([corner, corner + IVec3::new(side, 90, side)]);
        Self {
            site: Site::new(PRESETS[preset](seed as u32), settings, body),
            random: Box::new(random),
        }
    }

    fn on_the_ground(&mut self) -> DVec3 {
        loop {
            let point = self.anywhere();
            if let Some(hit) = self.site.world.ground_below(point, f64::INFINITY).unwrap() {
                return hit.point;
            }
        }
    }

    fn anywhere(&mut self) -> DVec3 {
        let bounds = self.site.world.bounds();
        let (low, high) = (bounds.min().as_dvec3() + 9.0, bounds.max().as_dvec3() - 9.0);
        (low + (high - low) * DVec3::from([(); 3].map(|()| (self.random)())))
            * self.site.world.cell_size()
    }

    fn ends(&mut self) -> [DVec3; 2] {
        let ends = [0.6, 0.35].map(|share| {
            if (self.random)() < share { self.on_the_ground() } else { self.anywhere() }
        });
        // Nearer ends may clash, which the scenes test.
        if ends[0].distance(ends[1]) > 16.0 * self.site.world.cell_size() {
            ends
        } else {
            self.ends()
        }
    }

    /// From a tenth of a metre's walk to ten times that, with soft dirt and hard ore half the time.
    fn prices(&mut self) -> PlanSettings {
        let [dig, build] = [(); 2].map(|()| 10_f64.powf(2.0 * (self.random)() - 1.0));
        let settings = PlanSettings::new().dig_cost(dig).build_cost(build).budget(2_000_000);
        if (self.random)() < 0.5 { settings.hardness(1, 0.5).hardness(5, 4.0) } else { settings }
    }

    /// Gives the faults.
    fn try_plans(&mut self, count: usize) -> Vec<String> {
        let try_one = |_| {
            let ([start, goal], prices) = (self.ends(), self.prices());
            let plan = self.site.plan(start, goal, &prices);
            let ends = [plan.points().next(), plan.points().last()];
            let snap = 2.0 * self.site.world.cell_size();
            let mut outcome = self.site.carry_out(&plan).map(drop);
            if outcome.is_ok() && ends[1].is_some_and(|end| end.distance(goal) > snap) {
                outcome = Err(format!("it ends at {:?}", ends[1]));
            }
            self.site.undo(&plan);
            outcome.err().map(|fault| format!("from {start} to {goal} with {prices:?}: {fault}"))
        };
        (0..count).filter_map(try_one).collect()
    }
}

#[test]
fn between_random_points_of_hills_caves_and_islands_a_plan_can_be_walked_there_and_back() {
    let mut faults = Vec::new();
    for (seed, preset) in seeds(2).flat_map(|seed| (0..3).map(move |preset| (seed, preset))) {
        let found = Land::new(preset, seed, 100, 1.0, PERSON).try_plans(8);
        faults.extend(
            found.into_iter().map(|fault| format!("seed {seed}, preset {preset}, {fault}")),
        );
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn so_it_can_for_other_agents_and_other_cells() {
    let mut faults = Vec::new();
    let cases = [
        (1.0, Body { radius: 0.3, height: 1.0, slope: 45.0 }),
        (1.0, Body { radius: 1.2, height: 3.5, slope: 45.0 }),
        (1.0, Body { slope: 30.0, ..PERSON }),
        (1.0, Body { slope: 60.0, ..PERSON }),
        (0.5, PERSON),
        (0.3, Body { radius: 0.4, height: 1.8, slope: 45.0 }),
        (2.0, PERSON),
    ];
    for (seed, (number, (cell_size, body))) in
        seeds(1).flat_map(|seed| cases.into_iter().enumerate().map(move |case| (seed, case)))
    {
        let found =
            Land::new((seed as usize + number) % 3, 50 + seed, 100, cell_size, body).try_plans(4);
        faults.extend(
            found
                .into_iter()
                .map(|fault| format!("seed {seed}, cells of {cell_size}, {body:?}, {fault}")),
        );
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_plan_costs_little_more_than_dijkstra_s_over_the_same_moves() {
    let mut ratios = Vec::new();
    for (seed, preset) in seeds(1).flat_map(|seed| (0..3).map(move |preset| (seed, preset))) {
        let mut land = Land::new(preset, 100 + seed, 72, 1.0, PERSON);
        for _ in 0..4 {
            let ([start, goal], prices) = (land.ends(), land.prices());
            let plan = land.site.plan(start, goal, &prices);
            let best =
                plan_by_dijkstra(&land.site.world, &land.site.nav, [start, goal], &prices).unwrap();
            assert_eq!(
                plan.status(),
                best.status(),
                "seed {seed}, preset {preset}, from {start} to {goal}"
            );
            ratios.extend(plan.is_found().then(|| plan.cost() / best.cost()));
        }
    }
    let (mean, worst) = (
        ratios.iter().sum::<f64>() / ratios.len() as f64,
        ratios.iter().copied().fold(0.0, f64::max),
    );
    println!("of {} plans, the mean ratio is {mean:.3} and the worst {worst:.3}", ratios.len());
    assert!(mean < 1.1 && worst < 1.5 && ratios.len() >= 10, "{ratios:?}");
}

#[test]
fn with_work_dear_a_plan_is_the_grid_s_route() {
    let dear = PlanSettings::new().dig_cost(1e4).build_cost(1e4);
    let (mut tried, mut walked, mut excess) = (0, 0, 0.0);
    for (seed, preset) in seeds(1).flat_map(|seed| (0..3).map(move |preset| (seed, preset))) {
        let mut land = Land::new(preset, 200 + seed, 128, 1.0, PERSON);
        let live = land.site.navmesh();
        for _ in 0..30 {
            let [start, goal] = [(); 2].map(|()| land.on_the_ground());
            let (route, by_mesh) =
                (land.site.nav.find_path(start, goal).unwrap(), walk(live.navmesh(), start, goal));
            if route.is_found() {
                let plan = land.site.plan(start, goal, &dear.clone().grid_only(true));
                assert!(
                    plan.brushes().next().is_none()
                        && (plan.cost() - route.cost()).abs() < 1e-3 * route.cost() + 1e-9,
                    "seed {seed}, preset {preset}, from {start} to {goal}: {} for {}",
                    plan.cost(),
                    route.cost()
                );
            }
            if route.is_found() && by_mesh.is_found() {
                let plan = land.site.plan(start, goal, &dear);
                let is_walk = plan.is_found() && plan.brushes().next().is_none();
                (tried, walked) = (tried + 1, walked + u32::from(is_walk));
                excess += if is_walk {
                    plan.length() / route.length().max(by_mesh.plan_length()).max(1.0) - 1.0
                } else {
                    0.0
                };
            }
        }
    }
    let excess = excess / f64::from(walked);
    println!("{walked} of {tried} only walk, and are longer by {excess:.3}");
    assert!(
        tried >= 20 && walked * 10 >= tried * 9 && excess < 0.05,
        "{walked} of {tried}, {excess}"
    );
}
