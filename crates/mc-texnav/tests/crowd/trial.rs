//! A crowd on a level that is turned and moved at random, checked after every step.

use mc_texnav::glam::{DAffine3, DQuat, DVec3, Vec3Swizzles};
use mc_texnav::{
    AgentId, AgentState, Crowd, CrowdAgent, Event, EventKind, Filter, Level, Mover, NavMesh,
    NavMeshSettings, Rules,
};
use std::collections::BTreeMap;

use crate::common::{floor, random};

pub(crate) const RADIUS: f64 = 0.25;
pub(crate) const SPEED: f64 = 1.34;

/// The seeds to try. `MARCHLAND_SEEDS` asks for another number of them.
pub(crate) fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("MARCHLAND_SEEDS").map_or(count, |count| count.parse().unwrap())
}

/// Level grass made of rectangles, each as its ranges of x and z.
pub(crate) fn plan(rooms: &[[[f64; 2]; 2]]) -> Level {
    let mut level = Level::new();
    rooms.iter().for_each(|&[x, z]| floor(&mut level, x, z, 0.0, "grass"));
    level
}

/// Rooms 14 m square, on either side of a passage along x whose middle is the origin.
pub(crate) fn passage(width: f64, length: f64) -> Level {
    let (side, end) = (width / 2.0, length / 2.0);
    plan(&[
        [[-end - 14.0, -end], [-7.0, 7.0]],
        [[-end, end], [-side, side]],
        [[end, end + 14.0], [-7.0, 7.0]],
    ])
}

pub(crate) struct Trial {
    pub(crate) mesh: NavMesh,
    pub(crate) crowd: Crowd,
    pub(crate) walker: Mover,
    pub(crate) random: Box<dyn FnMut() -> f64>,
    /// Every event so far, with its time.
    pub(crate) log: Vec<(f64, Event)>,
    pub(crate) clock: f64,
    /// The length of a frame.
    pub(crate) frame: f64,
    /// Whether agents are removed as they arrive.
    pub(crate) leave: bool,
    /// The speed of each that is checked.
    pub(crate) speeds: BTreeMap<AgentId, f64>,
    /// The ground that they must keep to.
    pub(crate) allowed: Filter,
    placement: DAffine3,
}

impl Trial {
    pub(crate) fn new(level: &Level, seed: u64) -> Self {
        Self::with_rules(level, Rules::built_in(), seed)
    }

    pub(crate) fn with_rules(level: &Level, rules: Rules, seed: u64) -> Self {
        let mut random = random(seed);
        let turn = DQuat::from_rotation_y(random() * std::f64::consts::TAU);
        let shift = (DVec3::new(random(), random(), random()) - 0.5)
            * [10.0, 300.0, 1e5][seed as usize % 3];
        let (placement, mut placed) =
            (DAffine3::from_rotation_translation(turn, shift), Level::new());
        placed.add_level(level, placement).unwrap();
        let mesh = NavMesh::build(&placed, rules, NavMeshSettings::new().radius(RADIUS)).unwrap();
        Self {
            walker: Mover::new(mesh.filter(["walk"]).unwrap()).speed(SPEED),
            allowed: mesh.filter(["walk"]).unwrap(),
            mesh,
            crowd: Crowd::new(),
            random: Box::new(random),
            log: Vec::new(),
            clock: 0.0,
            frame: 1.0 / 30.0,
            leave: false,
            speeds: BTreeMap::new(),
            placement,
        }
    }

    /// Where a point of the level has been put.
    pub(crate) fn at(&self, point: impl Into<DVec3>) -> DVec3 {
        self.placement.transform_point3(point.into())
    }

    pub(crate) fn local(&self, point: DVec3) -> DVec3 {
        self.placement.inverse().transform_point3(point)
    }

    pub(crate) fn agent(&self, id: AgentId) -> CrowdAgent<'_> {
        self.crowd.agent(id).unwrap()
    }

    /// Where an agent is in the level.
    pub(crate) fn place(&self, id: AgentId) -> DVec3 {
        self.local(self.agent(id).position())
    }

    pub(crate) fn add_as(&mut self, mover: &Mover, speed: f64, from: impl Into<DVec3>) -> AgentId {
        let id = self.crowd.add(&self.mesh, self.at(from), &mover.clone().speed(speed)).unwrap();
        self.speeds.insert(id, speed);
        id
    }

    pub(crate) fn add(&mut self, from: impl Into<DVec3>) -> AgentId {
        self.add_as(&self.walker.clone(), SPEED, from)
    }

    pub(crate) fn aim(&mut self, id: AgentId, to: impl Into<DVec3>) -> AgentId {
        self.crowd.set_goal(id, self.at(to)).map(|()| id).unwrap()
    }

    pub(crate) fn send(&mut self, from: impl Into<DVec3>, to: impl Into<DVec3>) -> AgentId {
        let id = self.add(from);
        self.aim(id, to)
    }

    /// Sends an agent on each trip, in a random order.
    pub(crate) fn send_all(&mut self, mut trips: Vec<[DVec3; 2]>) -> Vec<AgentId> {
        for last in (1..trips.len()).rev() {
            trips.swap(last, ((self.random)() * (last + 1) as f64) as usize);
        }
        trips.into_iter().map(|[from, to]| self.send(from, to)).collect()
    }

    /// Sends agents between random points of the navmesh that are joined.
    pub(crate) fn scatter(&mut self, count: usize) {
        while self.crowd.len() < count {
            let [from, to] = [(); 2].map(|()| {
                self.mesh.random_point(&self.allowed, &mut self.random).unwrap().unwrap().point
            });
            if from.distance(to) > 2.0 && self.mesh.is_reachable(&self.allowed, from, to).unwrap() {
                self.send(self.local(from), self.local(to));
            }
        }
    }

    /// Loose ranks of `across`, the first at `x` and the others farther from the origin.
    pub(crate) fn ranks(&mut self, count: usize, across: usize, x: f64) -> Vec<DVec3> {
        let place = |number: usize| {
            let (rank, file) =
                ((number / across) as f64, (number % across) as f64 - (across - 1) as f64 / 2.0);
            let jitter = DVec3::new((self.random)() - 0.5, 0.0, (self.random)() - 0.5) * 0.15;
            DVec3::new(x + x.signum() * 0.7 * rank, 0.0, 0.7 * file) + jitter
        };
        (0..count).map(place).collect()
    }

    pub(crate) fn count(&self, is_wanted: impl Fn(&EventKind) -> bool) -> usize {
        self.log.iter().filter(|(_, event)| is_wanted(&event.kind)).count()
    }

    pub(crate) fn arrivals(&self) -> usize {
        self.count(|kind| *kind == EventKind::Arrived)
    }

    pub(crate) fn is_at_rest(&self) -> bool {
        self.crowd.agents().all(|agent| agent.velocity() == DVec3::ZERO)
    }

    /// One frame, and its events.
    pub(crate) fn step(&mut self) -> Vec<Event> {
        let before: Vec<_> =
            self.crowd.agents().map(|agent| (agent.position(), agent.state())).collect();
        let mut events = Vec::new();
        self.crowd.update(&self.mesh, self.frame, &mut events).unwrap();
        self.clock += self.frame;
        let (clock, agents) = (self.clock, self.crowd.agents().collect::<Vec<_>>());
        for (number, (agent, (from, state))) in agents.iter().zip(&before).enumerate() {
            let Some(speed) = self.speeds.get(&agent.id()) else { continue };
            let (at, id) = (agent.position(), agent.id());
            let moved = from.xz().distance(at.xz()) / self.frame;
            assert!(
                moved <= 1.25 * speed + 1e-6 || *state == AgentState::Acting,
                "{id:?} moved at {moved} at {clock}"
            );
            let is_on_a_link = || {
                self.log
                    .iter()
                    .map(|(_, event)| event)
                    .chain(&events)
                    .rfind(|event| event.agent == id)
            };
            let is_on_a_link = || {
                matches!(
                    is_on_a_link(),
                    Some(Event { kind: EventKind::Action { to: Some(_), .. }, .. })
                )
            };
            let ground = self.mesh.nearest(Some(&self.allowed), at, 1.0).unwrap();
            assert!(
                ground.is_some_and(|ground| ground.point.distance(at) < 8e-3) || is_on_a_link(),
                "{id:?} is off the navmesh at {clock}: {at}, {ground:?}"
            );
            for (other, (other_from, _)) in agents.iter().zip(&before).take(number) {
                let touch = agent.radius() + other.radius();
                let (gap, old) =
                    (at.xz().distance(other.position().xz()), from.xz().distance(other_from.xz()));
                let is_apart = gap >= (0.85 * touch).min(old - 1e-6)
                    || (at.y - other.position().y).abs() > 1.5
                    || old < 0.7 * touch;
                assert!(is_apart, "{id:?} is {gap} from {:?} at {clock}", other.id());
            }
        }
        for event in &events {
            if self.leave && event.kind == EventKind::Arrived {
                self.crowd.remove(event.agent);
            }
            self.log.push((clock, event.clone()));
        }
        events
    }

    pub(crate) fn run(&mut self, seconds: f64) {
        (0..(seconds / self.frame).round() as usize).for_each(|_| drop(self.step()));
    }

    /// The time on the clock when it is done, or infinity if that is past `limit`.
    pub(crate) fn time_until(&mut self, limit: f64, is_done: impl Fn(&Self) -> bool) -> f64 {
        while !is_done(self) {
            if self.clock > limit {
                return f64::INFINITY;
            }
            self.step();
        }
        self.clock
    }

    /// The time that it takes all to arrive and leave.
    pub(crate) fn clear(&mut self, limit: f64) -> f64 {
        self.leave = true;
        self.time_until(limit, |trial| trial.crowd.is_empty())
    }
}

/// Times a scene for each seed, and holds the slowest to a limit.
#[track_caller]
pub(crate) fn assert_within(limit: f64, count: u64, scene: impl Fn(u64) -> f64) {
    let mut times: Vec<(f64, u64)> = seeds(count).map(|seed| (scene(seed), seed)).collect();
    times.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [(least, _), (median, _), (most, seed)] =
        [0, times.len() / 2, times.len() - 1].map(|rank| times[rank]);
    println!("{least:.1} to {most:.1} s, median {median:.1}");
    assert!(
        most <= limit,
        "seed {seed} took {most} s, and {} took over {limit}",
        times.iter().filter(|time| time.0 > limit).count()
    );
}
