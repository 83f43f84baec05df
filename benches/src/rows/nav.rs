//! Searching the walkable graph, and keeping it current.

use std::collections::HashMap;
use std::time::Duration;

use anyhow::{Result, ensure};
use glam::{DVec3, IVec3};
use mc_chunks::World;
use mc_nav::{NavGrid, Node, Path, Profile, Search, SearchSettings};

use super::edits::{Comparison, Digger, Follower};
use crate::workloads::{Random, cave_world, loaded};
use crate::{Contest, GridMap, Inputs, Row, Scenario, held_heap, megabytes, timed};

const PEER: &str = "pathfinding::astar";
/// Beside our landmarks, which is not like for like.
const UNGUIDED: &str = "pathfinding::astar, which has no landmarks";
const MAPS: &[&str] = &["brc202d", "Aftershock", "Berlin_0_256", "16room_000"];
const QUERIES: usize = 200;
const PLAN: [i32; 2] = [256, 256];
const TENFOLD: [i32; 2] = [1024, 640];
/// The peer's integer cost of one metre, which makes every edge's cost a whole number.
const SCALE: f64 = 408.0;

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("nav/astar", PEER, |inputs| on_map(inputs, false)).worst_of(MAPS).at_least(3.0),
        Row::new("nav/guided", UNGUIDED, |inputs| on_map(inputs, true))
            .worst_of(MAPS)
            .at_least(10.0),
        Row::new("nav/caves", UNGUIDED, |_| {
            Routing::of(&loaded(cave_world(PLAN)?)?, Profile::new(), None, true, "")
        })
        .at_least(10.0),
        Row::new("nav/update", "building the graph again", |_| {
            Ok(Box::new(Updating(digger::<false>(PLAN)?)))
        }),
        Row::new("nav/repair", "building graph and landmarks again", |_| {
            Ok(Box::new(Updating(digger::<true>(PLAN)?)))
        }),
        Row::new("nav/tenfold-caves", UNGUIDED, |_| {
            Routing::of(&loaded(cave_world(TENFOLD)?)?, Profile::new(), None, true, "")
        })
        .untracked(),
        Row::new("nav/tenfold-update", "ours in the 256×64×256 world", |_| {
            Ok(Box::new(Comparison([digger::<false>(TENFOLD)?, digger(PLAN)?])))
        })
        .at_least(1.0 / 1.2)
        .untracked(),
        Row::new("nav/tenfold-repair", "ours in the 256×64×256 world", |_| {
            Ok(Box::new(Comparison([digger::<true>(TENFOLD)?, digger(PLAN)?])))
        })
        .untracked(),
    ]
}

fn on_map(inputs: &Inputs, guided: bool) -> Result<Box<dyn Contest>> {
    let Some(data) = &inputs.data else {
        let map = GridMap::rooms(512, 4 + 2 * inputs.case.len());
        return Routing::of(
            &map.world()?,
            GridMap::walker(),
            None,
            guided,
            "; generated maps, since there is no --data",
        );
    };
    let path = data.join(format!("grid-maps/{}.map", inputs.case));
    let scenarios = Scenario::read_all(&path.with_extension("map.scen"))?;
    let queries = scenarios
        .iter()
        .step_by(scenarios.len().div_ceil(QUERIES))
        .map(|scenario| scenario.ends)
        .collect();
    Routing::of(&GridMap::read(&path)?.world()?, GridMap::walker(), Some(queries), guided, "")
}

/// The same graph for the peer, with every node's neighbours in one array.
struct PeerGraph {
    samples: Vec<IVec3>,
    starts: Vec<u32>,
    edges: Vec<(u32, u32)>,
}

impl PeerGraph {
    fn cost(&self, start: u32, goal: u32) -> Option<u32> {
        let target = self.samples[goal as usize];
        let neighbours = |&id: &u32| {
            self.edges[self.starts[id as usize] as usize..self.starts[id as usize + 1] as usize]
                .iter()
                .copied()
        };
        // Our own default heuristic, so that only the search differs.
        let estimate = |&id: &u32| {
            let offset = (self.samples[id as usize] - target).abs();
            let run = 408 * offset.x.max(offset.z) + 169 * offset.x.min(offset.z);
            if offset.y == 0 {
                run as u32
            } else {
                (f64::from(run).powi(2) + f64::from(408 * offset.y).powi(2)).sqrt() as u32
            }
        };
        pathfinding::prelude::astar(&start, neighbours, estimate, |&id| id == goal)
            .map(|(_, cost)| cost)
    }
}

struct Routing {
    nav: NavGrid,
    search: Search,
    path: Path,
    peer: PeerGraph,
    /// Each query's points, and its nodes in the peer's graph.
    queries: Vec<([DVec3; 2], [u32; 2])>,
    costs: [Vec<Option<u32>>; 2],
    notes: String,
}

impl Routing {
    /// Without `queries`, it routes between random nodes that have a route.
    fn of(
        world: &World,
        profile: Profile,
        queries: Option<Vec<(DVec3, DVec3)>>,
        guided: bool,
        note: &str,
    ) -> Result<Box<dyn Contest>> {
        let (mut search, mut path) = (Search::new(), Path::new());
        // A query that needs no search still makes the graph label its connected parts.
        let no_search = SearchSettings::new().budget(0);
        let (mut nav, graph_bytes) = held_heap(|| {
            let nav = NavGrid::new(world, profile)?;
            let any = nav.nodes().next().map_or(DVec3::ZERO, |node| node.point);
            Search::new().find(&nav, any, any, &no_search, &mut path)?;
            Ok(nav)
        })?;
        let ((), landmark_bytes) = held_heap(|| {
            if guided {
                nav.build_landmarks();
            }
            Ok(())
        })?;
        let each = |bytes: usize| bytes as f64 / nav.node_count() as f64;
        let landmarks = if guided {
            format!(
                " and {:.1} for landmarks, {} in all",
                each(landmark_bytes),
                megabytes(graph_bytes + landmark_bytes)
            )
        } else {
            String::new()
        };
        let notes = format!(
            "{} nodes, {:.1} bytes each{landmarks}{note}",
            nav.node_count(),
            each(graph_bytes)
        );

        let nodes: Vec<Node> = nav.nodes().collect();
        let ids: HashMap<IVec3, u32> = nodes.iter().map(|node| node.sample).zip(0..).collect();
        let mut peer = PeerGraph {
            samples: nodes.iter().map(|node| node.sample).collect(),
            starts: vec![0],
            edges: Vec::new(),
        };
        for node in &nodes {
            peer.edges.extend(
                nav.links(node.sample)
                    .map(|edge| (ids[&edge.to.sample], (edge.cost * SCALE).round() as u32)),
            );
            peer.starts.push(peer.edges.len() as u32);
        }
        let queries = queries.unwrap_or_else(|| {
            let mut random = Random::default();
            let pairs = std::iter::repeat_with(|| {
                (nodes[random.below(nodes.len())].point, nodes[random.below(nodes.len())].point)
            });
            let has_route = |&(start, goal): &(DVec3, DVec3)| {
                search
                    .find(&nav, start, goal, &no_search, &mut path)
                    .is_ok_and(|status| status == mc_nav::Status::OutOfBudget)
            };
            pairs.filter(has_route).take(QUERIES).collect()
        });
        let id_at = |point: DVec3| ids[&point.floor().as_ivec3()];
        let queries = queries
            .into_iter()
            .map(|(start, goal)| ([start, goal], [start, goal].map(id_at)))
            .collect();
        Ok(Box::new(Self { nav, search, path, peer, queries, costs: Default::default(), notes }))
    }
}

impl Contest for Routing {
    fn ours(&mut self) -> Result<Duration> {
        self.costs[0].clear();
        let total = timed(|| {
            for &([start, goal], _) in &self.queries {
                self.search.find(&self.nav, start, goal, &SearchSettings::new(), &mut self.path)?;
                self.costs[0]
                    .push(self.path.is_found().then(|| (self.path.cost() * SCALE).round() as u32));
            }
            Ok(())
        })?;
        Ok(total / self.queries.len() as u32)
    }

    fn peer(&mut self) -> Result<Duration> {
        self.costs[1].clear();
        let total = timed(|| {
            self.costs[1]
                .extend(self.queries.iter().map(|&(_, [start, goal])| self.peer.cost(start, goal)));
            Ok(())
        })?;
        Ok(total / self.queries.len() as u32)
    }

    fn verify(&mut self) -> Result<String> {
        ensure!(
            self.costs[0] == self.costs[1] && self.costs[0].iter().any(Option::is_some),
            "the routes' costs differ"
        );
        Ok(self.notes.clone())
    }
}

/// A graph, with landmarks or without.
struct Kept<const GUIDED: bool>(NavGrid);

impl<const GUIDED: bool> Kept<GUIDED> {
    fn new(world: &World) -> Result<Self> {
        let mut nav = NavGrid::new(world, Profile::new())?;
        if GUIDED {
            nav.build_landmarks();
        }
        Ok(Self(nav))
    }
}

fn digger<const GUIDED: bool>(plan: [i32; 2]) -> Result<Digger<Kept<GUIDED>>> {
    let make = move || {
        let world = loaded(cave_world(plan)?)?;
        Kept::new(&world).map(|nav| (world, nav))
    };
    Digger::new(Box::new(make), 256)
}

impl<const GUIDED: bool> Follower for Kept<GUIDED> {
    const TIMES_EDIT: bool = false;

    fn follow(&mut self, world: &World) -> Result<()> {
        Ok(self.0.update(world)?)
    }

    fn verify(&self, world: &World) -> Result<String> {
        let rebuilt = NavGrid::new(world, Profile::new())?;
        let is_same = |node: Node| {
            self.0.node(node.sample) == Some(node)
                && self.0.links(node.sample).eq(rebuilt.links(node.sample))
        };
        ensure!(
            rebuilt.node_count() == self.0.node_count() && rebuilt.nodes().all(is_same),
            "the graph is stale"
        );
        let points: Vec<DVec3> =
            rebuilt.nodes().step_by(rebuilt.node_count() / 40).map(|node| node.point).collect();
        for pair in points.windows(2) {
            ensure!(
                self.0.find_path(pair[0], pair[1])?.cost()
                    == rebuilt.find_path(pair[0], pair[1])?.cost(),
                "a route is not optimal"
            );
        }
        Ok(format!("after a radius-4 dig; {} nodes", rebuilt.node_count()))
    }
}

struct Updating<const GUIDED: bool>(Digger<Kept<GUIDED>>);

impl<const GUIDED: bool> Contest for Updating<GUIDED> {
    fn ours(&mut self) -> Result<Duration> {
        self.0.dig(|_, _| Ok(()))
    }

    fn peer(&mut self) -> Result<Duration> {
        timed(|| Kept::<GUIDED>::new(&self.0.world))
    }

    fn verify(&mut self) -> Result<String> {
        self.0.verify()
    }
}
