//! Plans that walk, dig and build.
//!
//! | Phase | File | Does |
//! |---|---|---|
//! | Place the ends | `ends` | Snaps each to sound ground, or leaves it in rock or air |
//! | Flood | `flood` | Finds out cheaply if there is no way |
//! | Search | `search`, `guide` | Finds a route over the `moves`, at the `price` of what the `survey` reads |
//! | Straighten | `route` | Joins runs into long ones |
//! | Rehearse | `piece`, `rehearsal` | Makes the brushes, applies them to a copy, and walks it. A failure bans a place and searches again |

mod bricks;
mod congestion;
mod ends;
mod flood;
mod footing;
mod gauge;
mod guide;
mod miner;
mod moves;
mod piece;
mod plan;
mod price;
mod query;
mod queue;
mod rehearsal;
mod rock;
mod route;
mod run;
mod search;
mod settings;
mod survey;
mod tree;
mod wave;

use glam::DVec3;
use mc_chunks::World;

use crate::error::check_point;
use crate::{Error, NavGrid, Status};
pub use miner::{Miner, MinerState};
pub use plan::{Plan, Step};
use query::{Query, Task};
pub use settings::PlanSettings;

/// Finds a cheap way between two points by walking, digging and building. Either may be in rock or in the air.
///
/// ```
/// # use mc_nav::{*, mc_chunks::{Terrain, World}};
/// let mut world = World::new(Terrain::flat(0.5));
/// world.load_around([0.0; 3], 64.0)?;
/// let mut nav = NavGrid::new(&world, Profile::new().radius(0.6))?;
///
/// let (camp, ore) = ([0.0, 0.5, 0.0], [30.0, -10.0, 0.0]);
/// let mut plan = Plan::new();
/// Planner::new().find(&world, &nav, camp, ore, &PlanSettings::new(), &mut plan)?;
/// for brush in plan.brushes() {
///     world.apply(brush.clone())?;
/// }
/// nav.update(&world)?;
/// assert!(nav.is_reachable(ore, camp)?);
/// # Ok::<(), Error>(())
/// ```
///
/// To spread the work over frames, call [`start`](Self::start), then [`step`](Self::step) each frame.
/// It holds memory only while a query is under way.
#[derive(Debug, Default)]
pub struct Planner {
    query: Option<Box<Query>>,
}

impl Planner {
    /// A planner with no query.
    pub fn new() -> Self {
        Self::default()
    }

    /// Plans at once, for an agent of `nav`'s profile, through the chunks that are loaded.
    ///
    /// # Errors
    ///
    /// Those of [`start`](Self::start) and [`step`](Self::step). That there is no way is a [`Status`].
    pub fn find(
        &mut self,
        world: &World,
        nav: &NavGrid,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
        settings: &PlanSettings,
        plan: &mut Plan,
    ) -> Result<Status, Error> {
        self.start(start, goal, settings)?;
        self.step(world, nav, usize::MAX, plan)?;
        Ok(plan.status)
    }

    /// Takes on a query, in place of any that is under way, for [`step`](Self::step) to work on.
    ///
    /// # Errors
    ///
    /// If a point or a setting is NaN or out of range.
    pub fn start(
        &mut self,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
        settings: &PlanSettings,
    ) -> Result<(), Error> {
        self.start_search([start.into(), goal.into()], settings, true)
    }

    fn start_search(
        &mut self,
        [start, goal]: [DVec3; 2],
        settings: &PlanSettings,
        is_guided: bool,
    ) -> Result<(), Error> {
        self.query = None;
        settings.check()?;
        let (start, goal) = (check_point("the start", start)?, check_point("the goal", goal)?);
        self.take_on(Task::Search { start, goal, snaps_start: true, is_guided }, settings);
        Ok(())
    }

    fn take_on(&mut self, task: Task, settings: &PlanSettings) {
        self.query = Some(Box::new(Query::new(task, settings.clone())));
    }

    /// Spends about `effort` more, and says whether the query is over; `plan` is written only by the call
    /// that ends it.
    ///
    /// The world may change between calls. The result holds for the world as it is in the last, though a
    /// plan may miss a saving that came meanwhile. If edits keep coming along its route, one call may overrun by
    /// about 50 for each cell of its works.
    ///
    /// # Errors
    ///
    /// [`Error::Behind`] if `nav` has not been updated since the world last changed, after which the query can
    /// go on. Any other ends it: a profile that cannot step a cell up and down, a slope under 15°, a forbidden
    /// material to build with, too short a
    /// reach, or a world that cannot be read.
    pub fn step(
        &mut self,
        world: &World,
        nav: &NavGrid,
        effort: usize,
        plan: &mut Plan,
    ) -> Result<bool, Error> {
        if self.query.is_some() && !nav.is_current(world) {
            return Err(Error::Behind);
        }
        let Some(mut query) = self.query.take() else { return Ok(true) };
        match query.work(world, nav, effort)? {
            Some(finished) => *plan = finished,
            None => self.query = Some(query),
        }
        Ok(self.query.is_none())
    }
}

/// The plan that Dijkstra's search gives over the planner's moves, for tests and benchmarks to compare with.
pub fn plan_by_dijkstra(
    world: &World,
    nav: &NavGrid,
    ends: [DVec3; 2],
    settings: &PlanSettings,
) -> Result<Plan, Error> {
    let (mut planner, mut plan) = (Planner::new(), Plan::new());
    planner.start_search(ends, &settings.clone().budget(usize::MAX), false)?;
    planner.step(world, nav, usize::MAX, &mut plan)?;
    Ok(plan)
}
