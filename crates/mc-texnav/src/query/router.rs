//! The stages that a route's search goes through, any of which can pause.

use std::sync::Arc;

use glam::{DVec2, Vec3Swizzles};
use mc_nav::internal::{GateSearch, Outcome, Overlay};

use super::astar::AStar;
use super::cones::Cones;
use super::corridor::Corridor;
use super::either_end::{EitherEnd, OneEnd};
use super::front::{Effort, Front};
use super::request::{Direction, Fence, Request};
use super::settings::Aim;
use crate::navmesh::{Bounds, Clusters, Jump, Spot};

/// Ends that are this many clusters apart go straight to the hierarchy.
const FAR: f64 = 4.0;
/// Nearer ones do after this many nodes.
const PATIENCE: usize = 2048;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Stage {
    /// A* on ground of one cost.
    #[default]
    Plain,
    /// The weighted search, with its first effort or its second.
    Waves(usize),
    /// The costs from the start to its cluster's gates.
    Departures,
    /// Those from the gates of the goal's cluster.
    Arrivals,
    /// A* over the gates, which chooses the clusters that the first two stages then search.
    Gates,
    Shortest,
    /// A* towards a goal that it may not reach.
    Nearest,
}

#[derive(Debug, Default)]
pub(super) struct Router {
    pub(super) corridor: Corridor,
    aim: Aim,
    stage: Stage,
    /// Whether the corridor holds a route, which a second effort may yet better.
    has_route: bool,
    /// How many more nodes until the hierarchy takes over, if it is to.
    patience: Option<usize>,
    overlay: Option<Arc<Overlay<Spot>>>,
    fence: Fence,
    /// Those within the fence, once the gates have chosen it.
    fenced: Option<Bounds>,
    astar: EitherEnd<AStar>,
    front: Front,
    gates: GateSearch,
    shortest: EitherEnd<Cones>,
}

impl Router {
    pub(super) fn begin(&mut self, request: Request<'_>, aim: Aim, may_use_hierarchy: bool) {
        let Request { mesh, filter, start, .. } = request;
        (self.aim, self.has_route, self.fenced, self.overlay) = (aim, false, None, None);
        self.patience = None;
        if may_use_hierarchy && aim == Aim::Quick && filter.hierarchy.is_some() {
            let clusters = Clusters::of(mesh);
            let is_far = start.at.distance(request.goal.xz()) >= FAR * clusters.side;
            // The gates know of no route that stays in one cluster.
            let [first, last] =
                [start, goal_of(request)].map(|end| clusters.key_of_region(mesh, end.region));
            self.patience = (first != last).then_some(if is_far { 0 } else { PATIENCE });
        }
        self.begin_stage(request, self.first_stage(request));
    }

    /// Starts on the route to the point nearest the goal.
    pub(super) fn begin_nearest(&mut self, request: Request<'_>) {
        (self.has_route, self.fenced, self.patience) = (false, None, None);
        self.begin_stage(request, Stage::Nearest);
    }

    /// Keeps the hierarchy for the navmesh as it is now, if it may be needed.
    pub(super) fn hold_hierarchy(&mut self, request: Request<'_>) {
        if self.patience.is_some() && self.overlay.is_none() {
            self.overlay = request.filter.overlay(request.mesh);
        }
    }

    fn first_stage(&self, request: Request<'_>) -> Stage {
        let bounds = self.fenced.unwrap_or(request.bounds);
        let least = bounds.rate_between(request.start.at, request.goal.xz());
        match self.aim {
            Aim::Shortest => Stage::Shortest,
            // Where nothing is cheaper than the ground at hand, a simpler search may do.
            Aim::Quick
                if [request.start, goal_of(request)]
                    .iter()
                    .all(|end| request.rate(end.region) <= least) =>
            {
                Stage::Plain
            }
            _ => Stage::Waves(0),
        }
    }

    fn effort(&self, attempt: usize) -> Effort {
        (if self.aim == Aim::Quick { Effort::QUICK } else { Effort::THOROUGH })[attempt]
    }

    fn begin_stage(&mut self, request: Request<'_>, stage: Stage) {
        let clusters = Clusters::of(request.mesh);
        self.stage = stage;
        if let Stage::Departures | Stage::Arrivals = stage {
            let end = stage.request(request, &self.fence, None).start;
            self.fence.set(clusters, [clusters.key_of_region(request.mesh, end.region)]);
        }
        let own = stage.request(request, &self.fence, self.fenced);
        match stage {
            Stage::Plain => self.astar.begin(own),
            Stage::Nearest => self.astar.forwards.begin_partial(own),
            Stage::Waves(attempt) => self.front.begin(own, self.effort(attempt)),
            Stage::Departures | Stage::Arrivals => self.front.begin_survey(own, clusters.side),
            Stage::Gates => {
                let grain = request.bounds.ground_rate * clusters.side / 32.0;
                self.gates.begin(held(&self.overlay), grain as f32, estimate(request));
            }
            Stage::Shortest => self.shortest.begin(own),
        }
    }

    /// Expands up to `allowed` nodes, and says how many it did.
    pub(super) fn run(&mut self, request: Request<'_>, allowed: usize) -> (Outcome, usize) {
        let mut spent = 0;
        loop {
            if self.patience == Some(0) {
                self.hold_hierarchy(request);
                self.patience = None;
                self.begin_stage(request, Stage::Departures);
            }
            let own = self.stage.request(request, &self.fence, self.fenced);
            let left = (allowed - spent).min(self.patience.unwrap_or(usize::MAX));
            let (outcome, expanded) = match self.stage {
                Stage::Plain => self.astar.run(own, left),
                Stage::Nearest => self.astar.forwards.run(own, left),
                Stage::Waves(_) | Stage::Departures | Stage::Arrivals => self.front.run(own, left),
                Stage::Gates => self.gates.run(held(&self.overlay), left, estimate(request)),
                Stage::Shortest => self.shortest.run(own, left),
            };
            spent += expanded;
            self.patience = self.patience.map(|patience| patience - expanded);
            match outcome {
                Outcome::Paused if self.patience == Some(0) => {}
                Outcome::Paused => return (outcome, spent),
                _ => match self.end_stage(request, outcome == Outcome::Arrived) {
                    Some(next) => self.begin_stage(request, next),
                    None => return (outcome, spent),
                },
            }
        }
    }

    /// Takes what a stage has found, and says which is next.
    fn end_stage(&mut self, request: Request<'_>, arrived: bool) -> Option<Stage> {
        let own @ Request { mesh, filter, .. } =
            self.stage.request(request, &self.fence, self.fenced);
        match self.stage {
            Stage::Plain if arrived => {
                self.astar.trace(own, &mut self.corridor);
                self.corridor.take_shortcuts(mesh, filter);
                self.has_route = true;
                None
            }
            Stage::Plain => Some(Stage::Waves(0)),
            Stage::Waves(attempt) if arrived => {
                let effort = self.effort(attempt);
                let promise = self.front.trace(own, &mut self.corridor.gates);
                self.corridor.polish(mesh, filter, effort.polishes);
                (self.has_route, self.patience) = (true, None);
                let is_letdown =
                    self.corridor.whole_cost(mesh, filter) > promise * (1.0 + effort.letdown);
                is_letdown.then_some(Stage::Waves(attempt + 1))
            }
            Stage::Departures | Stage::Arrivals => {
                let is_first = self.stage == Stage::Departures;
                let terminus = if is_first { &mut self.gates.start } else { &mut self.gates.goal };
                terminus.cluster = Clusters::of(mesh).key_of_region(mesh, own.start.region);
                terminus.costs.clear();
                let places =
                    held(&self.overlay).gates(terminus.cluster).iter().map(|gate| gate.place);
                self.front.costs_of(own, places, &mut terminus.costs);
                Some(if is_first { Stage::Arrivals } else { Stage::Gates })
            }
            Stage::Gates if arrived => {
                self.fence_the_route(request);
                Some(self.first_stage(request))
            }
            // Rounding can make one run of two that only nearly meet. The whole navmesh still has the route.
            Stage::Gates => Some(self.first_stage(request)),
            Stage::Waves(_) => self.fenced.take().map(|_| Stage::Waves(0)),
            Stage::Shortest if arrived => {
                self.shortest.trace(own, &mut self.corridor);
                self.has_route = true;
                None
            }
            Stage::Shortest | Stage::Nearest => None,
        }
    }

    fn fence_the_route(&mut self, Request { mesh, filter, .. }: Request<'_>) {
        let overlay = held(&self.overlay);
        let entered = self.gates.route(overlay).map(|gate| gate.far_cluster);
        self.fence.set(Clusters::of(mesh), entered.chain([self.gates.start.cluster]));
        let rate =
            self.fence.keys().map(|key| overlay.least_rate(key)).fold(filter.move_rate, f64::min);
        let is_inside = |jump: &&Jump| {
            jump.bridges.iter().any(|bridge| {
                bridge.regions.iter().all(|&region| self.fence.contains(mesh, region))
            }) && filter.may_take(mesh, jump)
        };
        self.fenced = Some(Bounds::new(rate, mesh.jumps.values().filter(is_inside)));
    }

    /// Ends the search wherever it has got to, and says whether the corridor holds a route.
    pub(super) fn finish(&mut self, request: Request<'_>) -> bool {
        self.overlay = None;
        if self.stage == Stage::Nearest {
            self.astar.forwards.trace(request, &mut self.corridor);
            self.corridor.take_shortcuts(request.mesh, request.filter);
            self.corridor.choose_lanes(request.mesh, |region| request.rate(region));
            self.has_route = true;
        }
        self.has_route
    }
}

impl Stage {
    /// What this stage's own search is asked.
    fn request<'a>(
        self,
        request: Request<'a>,
        fence: &'a Fence,
        fenced: Option<Bounds>,
    ) -> Request<'a> {
        let survey =
            |end, direction| Request::survey(request.mesh, request.filter, end, fence, direction);
        match (self, fenced) {
            (Self::Departures, _) => survey(request.start, Direction::Forwards),
            (Self::Arrivals, _) => survey(goal_of(request), Direction::Backwards),
            (_, Some(bounds)) => Request { bounds, fence: Some(fence), ..request },
            (_, None) => request,
        }
    }
}

fn goal_of(request: Request<'_>) -> Spot {
    let region =
        request.goal_region.expect("only a partial route has a goal that cannot be reached");
    Spot { region, at: request.goal.xz() }
}

fn held(overlay: &Option<Arc<Overlay<Spot>>>) -> &Overlay<Spot> {
    overlay.as_ref().expect("the hierarchy's stages begin only once it is held")
}

fn estimate(request: Request<'_>) -> impl Fn(DVec2) -> f32 {
    move |at| request.bounds.least_cost(at.distance(request.goal.xz())) as f32
}
