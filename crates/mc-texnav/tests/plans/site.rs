//! A world and an agent to plan for, and the checks that every plan must pass.

use mc_texnav::glam::{DVec3, Vec3Swizzles};
use mc_texnav::mc_chunks::{EditReport, Generator, SampleBox, World, WorldSettings};
use mc_texnav::mc_nav::{NavGrid, Plan, PlanSettings, Planner, Profile, Step};
use mc_texnav::{LiveNavMesh, NavMeshSettings, Rules};

use crate::common::walk;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    pub(crate) radius: f64,
    pub(crate) height: f64,
    pub(crate) slope: f64,
}

/// The default agent of a navmesh.
pub(crate) const PERSON: Body = Body { radius: 0.6, height: 2.0, slope: 45.0 };

pub(crate) struct Site {
    pub(crate) world: World,
    pub(crate) nav: NavGrid,
    pub(crate) body: Body,
    /// That of every plan.
    reach: f64,
}

impl Site {
    pub(crate) fn new(
        generator: impl Into<Generator>,
        settings: WorldSettings,
        body: Body,
    ) -> Self {
        let mut world = World::with_settings(generator, settings).unwrap();
        world.load(world.bounds()).unwrap();
        let profile = Profile::new().radius(body.radius).height(body.height).max_slope(body.slope);
        Self {
            nav: NavGrid::new(&world, profile).unwrap(),
            reach: 1.5 * body.radius + 3.6 * world.cell_size(),
            world,
            body,
        }
    }

    pub(crate) fn plan(
        &mut self,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
        settings: &PlanSettings,
    ) -> Plan {
        let mut plan = Plan::new();
        self.nav.update(&self.world).unwrap();
        Planner::new()
            .find(
                &self.world,
                &self.nav,
                start,
                goal,
                &settings.clone().reach(self.reach),
                &mut plan,
            )
            .unwrap();
        plan
    }

    pub(crate) fn navmesh(&self) -> LiveNavMesh {
        let Body { radius, height, slope } = self.body;
        let settings = NavMeshSettings::new().radius(radius).height(height).max_slope(slope);
        LiveNavMesh::new(&self.world, Rules::built_in(), settings).unwrap()
    }

    /// By rays against the mesh: there is a floor within half a cell, and air up to the head.
    fn check_standing_room(&self, point: DVec3) -> Result<(), String> {
        let (world, cell) = (&self.world, self.world.cell_size());
        let above = point + DVec3::Y * 0.5 * cell;
        let floor =
            world.ground_below(above, cell).unwrap().filter(|_| !world.is_solid_at(above).unwrap());
        let floor = floor.ok_or_else(|| format!("no floor at {point}"))?.point;
        let roof = world.raycast(above, DVec3::Y, floor.y + self.body.height - above.y).unwrap();
        roof.map_or(Ok(()), |_| Err(format!("no headroom at {point}")))
    }

    /// Takes the steps in order, as one stroke, and checks all that the manual promises of them.
    pub(crate) fn carry_out(&mut self, plan: &Plan) -> Result<EditReport, String> {
        if !plan.is_found() {
            return Err(format!("{:?}", plan.status()));
        }
        self.world.begin_stroke();
        let mut at = plan.points().next().unwrap();
        let taken = plan.steps().iter().try_for_each(|step| self.take(step, &mut at));
        let report = self.world.end_stroke();
        taken?;
        plan.points()
            .try_for_each(|point| self.check_standing_room(point))
            .map_err(|fault| format!("in the end, {fault}"))?;

        let (start, goal) = (plan.points().next().unwrap(), at);
        let (grid, live) =
            (NavGrid::new(&self.world, self.nav.profile().clone()).unwrap(), self.navmesh());
        // Going round by some other way does not count.
        let longest = 1.3 * plan.length() + 6.0 * self.world.cell_size();
        for [from, to] in [[start, goal], [goal, start]] {
            let (by_grid, by_mesh) =
                (grid.find_path(from, to).unwrap(), walk(live.navmesh(), from, to));
            if !by_grid.is_found() || by_grid.length() > 1.15 * longest {
                return Err(format!(
                    "the grid's route is {:?}, and {} long",
                    by_grid.status(),
                    by_grid.length()
                ));
            }
            let is_there = by_mesh
                .points()
                .last()
                .is_some_and(|last| last.distance(to) < 0.5 * self.world.cell_size());
            if !by_mesh.is_found() || !is_there || by_mesh.plan_length() > longest {
                return Err(format!(
                    "the navmesh's route is {:?}, {} long, to {:?}",
                    by_mesh.status(),
                    by_mesh.plan_length(),
                    by_mesh.points().last()
                ));
            }
        }
        Ok(report)
    }

    fn take(&mut self, step: &Step, at: &mut DVec3) -> Result<(), String> {
        let (Step::Dig { brush, from, volume, .. } | Step::Build { brush, from, volume, .. }) =
            step
        else {
            let Step::Walk { points, .. } = step else { panic!("{step:?}") };
            assert!(
                points[0].distance(*at) < 1e-6,
                "a walk begins at {}, and not at {at}",
                points[0]
            );
            *at = points[points.len() - 1];
            return points.iter().try_for_each(|&point| self.check_standing_room(point));
        };
        assert!(from.distance(*at) < 1e-6, "a brush is applied from {from}, and not from {at}");
        let (cell, near) = (self.world.cell_size(), (*from / self.world.cell_size()).as_ivec3());
        let area = SampleBox::new(near, near).grown(20).intersection(self.world.bounds()).unwrap();
        let before = self.world.copy(area).unwrap();
        let report = self.world.apply(brush.clone()).unwrap();
        let after = self.world.copy(area).unwrap();

        let count: u64 = report.removed().chain(report.added()).map(|(_, count)| count).sum();
        assert!(
            (count as f64 * cell.powi(3) - volume).abs() < 1e-9,
            "{count} samples changed, for {volume} m³"
        );
        let pairs = area.points().zip(before.samples().iter().zip(after.samples()));
        let changed = pairs.filter(|(_, (old, new))| (**old < 0.0) != (**new < 0.0));
        let distances: Vec<f64> =
            changed.map(|(sample, _)| (sample.as_dvec3() * cell - *from).xz().length()).collect();
        let reach = self.reach;
        assert!(
            distances.len() as u64 == count && distances.iter().all(|&distance| distance <= reach)
        );
        Ok(())
    }

    pub(crate) fn undo(&mut self, plan: &Plan) {
        if plan.brushes().next().is_some() {
            self.world.undo().unwrap();
        }
    }
}
