//! Routes on the Iron Harvest navmesh, and on patchworks of mixed costs.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use glam::DVec3;
use mc_texnav::{
    Filter, Group, Level, NavMesh, NavMeshSettings, Path, Rules, Search, SearchSettings, Texture,
};

use super::recast_cpp::{Detour, Route};
use crate::workloads::Random;
use crate::{Contest, Inputs, Row, levels, timed};

const LEVEL: &str = "levels/iron-harvest/scene_mp_2p_01";
/// Each patchwork, and the costs that its squares are drawn from.
const PATCHWORKS: &[&str] = &["mostly-dear", "very-dear", "with-roads"];
const COSTS: [&[f64]; 3] = [&[1.0, 2.5, 2.5, 2.5], &[1.0, 1.0, 1.0, 8.0, 8.0], &[0.4, 1.0, 3.0]];

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("texnav/path", "C++ Detour", |inputs| {
            Ok(Box::new(WithDetour::new(Routing::iron_harvest(inputs, SearchSettings::new())?)))
        })
        .at_least(3.0),
        Row::new("texnav/shortest", "polyanya", WithPolyanya::of).at_least(7.0),
        Row::new("texnav/weighted", "C++ Detour with area costs", |inputs| {
            Ok(Box::new(WithDetour::new(Routing::patchwork(inputs, SearchSettings::new())?)))
        })
        .worst_of(PATCHWORKS)
        .at_least(0.5)
        .untracked(),
        Row::new("texnav/cheapest", "C++ Detour with area costs", |inputs| {
            Ok(Box::new(WithDetour::new(Routing::patchwork(
                inputs,
                SearchSettings::new().cheapest(true),
            )?)))
        })
        .worst_of(PATCHWORKS)
        .untracked(),
    ]
}

/// A level, queries on it, and our side of answering them.
struct Routing {
    level: Level,
    queries: Vec<[DVec3; 2]>,
    mesh: NavMesh,
    filter: Filter,
    settings: SearchSettings,
    search: Search,
    routes: Vec<Option<Route>>,
    /// Whether all ground costs the same, so that the shortest route is the cheapest.
    is_uniform: bool,
    caveat: &'static str,
}

impl Routing {
    fn new(
        level: Level,
        rules: Rules,
        queries: Vec<[DVec3; 2]>,
        settings: SearchSettings,
    ) -> Result<Self> {
        let mesh = NavMesh::build(&level, rules, NavMeshSettings::new().radius(0.0))?;
        let filter = mesh.filter(["walk"])?;
        Ok(Self {
            level,
            queries,
            mesh,
            filter,
            settings,
            search: Search::new(),
            routes: Vec::new(),
            is_uniform: false,
            caveat: "",
        })
    }

    fn iron_harvest(inputs: &Inputs, settings: SearchSettings) -> Result<Self> {
        let mut queries = Vec::new();
        if let Some(data) = &inputs.data {
            for line in
                std::fs::read_to_string(data.join(format!("{LEVEL}.queries.csv")))?.lines().skip(1)
            {
                let numbers =
                    line.split(',').take(6).map(str::parse).collect::<Result<Vec<f64>, _>>()?;
                let ends = numbers
                    .as_chunks::<3>()
                    .0
                    .first_chunk::<2>()
                    .context("a query has too few columns")?;
                queries.push(ends.map(DVec3::from));
            }
        } else {
            let mut random = Random::default();
            let mut end = || {
                DVec3::new(
                    random.below(21) as f64 * 6.0 + 1.1,
                    0.0,
                    random.below(21) as f64 * 6.0 + 1.7,
                )
            };
            queries.extend((0..200).map(|_| [end(), end()]));
        }
        let level = levels::open(inputs, &format!("{LEVEL}.obj"), 1.0)?;
        Ok(Self {
            is_uniform: true,
            caveat: levels::caveat(inputs),
            ..Self::new(level, Rules::built_in(), queries, settings)?
        })
    }

    /// 16 × 16 squares of 10 m.
    fn patchwork(inputs: &Inputs, settings: SearchSettings) -> Result<Self> {
        let costs = COSTS[PATCHWORKS
            .iter()
            .position(|&name| name == inputs.case)
            .context("no such patchwork")?];
        let (mut level, mut random) = (Level::new(), Random::default());
        for (x, z) in (0..16).flat_map(|x| (0..16).map(move |z| (x, z))) {
            let corners = [[0, 0], [0, 1], [1, 1], [1, 0]]
                .map(|[right, down]| [x + right, 0, z + down].map(|at| 10.0 * f64::from(at)));
            level.add_polygon(
                &corners,
                &format!("cost {}", 10.0 * costs[random.below(costs.len())])[..],
            )?;
        }
        let rules = costs.chunk_by(|a, b| a == b).fold(Rules::new(), |rules, same| {
            let name = format!("cost {}", 10.0 * same[0]);
            rules.add_group(Group::new(&name).textures([&name]).methods(["walk"]).cost(same[0]))
        });
        let mut end = || DVec3::new(random.between(0.0, 160.0), 0.0, random.between(0.0, 160.0));
        Self::new(level, rules, (0..1000).map(|_| [end(), end()]).collect(), settings)
    }

    /// The time for one query.
    fn run(&mut self) -> Result<Duration> {
        let mut path = Path::new();
        self.routes.clear();
        let total = timed(|| {
            for &[start, goal] in &self.queries {
                self.search.find(
                    &self.mesh,
                    &self.filter,
                    start,
                    goal,
                    &self.settings,
                    &mut path,
                )?;
                self.routes.push(
                    path.is_found()
                        .then(|| Route { length: path.plan_length(), cost: path.cost() }),
                );
            }
            Ok(())
        })?;
        Ok(total / self.queries.len() as u32)
    }

    /// How much dearer each of some routes is than our best, which is found with `settings`.
    fn excesses(
        &mut self,
        settings: SearchSettings,
        sides: [&[Option<Route>]; 2],
    ) -> Result<[Excess; 2]> {
        let settings = std::mem::replace(&mut self.settings, settings);
        self.run()?;
        self.settings = settings;
        Ok(sides.map(|routes| {
            let pairs =
                routes.iter().zip(&self.routes).filter_map(|(route, best)| route.zip(*best));
            Excess::of(pairs.map(|(route, best)| [route.cost, best.cost]))
        }))
    }
}

pub(super) struct Excess {
    mean: f64,
    pub(super) worst: f64,
    count: usize,
}

impl Excess {
    /// Of the first of each pair over the second.
    pub(super) fn of(pairs: impl Iterator<Item = [f64; 2]>) -> Self {
        let all: Vec<f64> =
            pairs.filter(|pair| pair[1] > 1e-6).map(|[own, best]| own / best - 1.0).collect();
        Self {
            mean: all.iter().sum::<f64>() / all.len() as f64,
            worst: all.iter().copied().fold(0.0, f64::max),
            count: all.len(),
        }
    }
}

impl std::fmt::Display for Excess {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{:.2}% on average and {:.1}% at worst",
            100.0 * self.mean.max(0.0),
            100.0 * self.worst
        )
    }
}

struct WithDetour {
    ours: Routing,
    /// Started when it is first needed, so that criterion can time our side where there is no peer.
    detour: Option<Detour>,
    theirs: Vec<Option<Route>>,
}

impl WithDetour {
    fn new(ours: Routing) -> Self {
        Self { ours, detour: None, theirs: Vec::new() }
    }
}

impl Contest for WithDetour {
    fn ours(&mut self) -> Result<Duration> {
        self.ours.run()
    }

    fn peer(&mut self) -> Result<Duration> {
        let Routing { level, queries, .. } = &self.ours;
        let detour = match &mut self.detour {
            Some(detour) => detour,
            none => {
                let cost = |texture: &Texture| {
                    texture
                        .material()
                        .strip_prefix("cost ")
                        .and_then(|tenths| tenths.parse().ok())
                        .map_or(1.0, |tenths: f64| tenths / 10.0)
                };
                none.insert(Detour::start(level, cost, queries)?)
            }
        };
        Ok(detour.route(&mut self.theirs)? / queries.len() as u32)
    }

    fn verify(&mut self) -> Result<String> {
        let routes = self.ours.routes.clone();
        ensure!(routes.iter().all(Option::is_some), "we missed a route");
        let is_uniform = self.ours.is_uniform;
        let best = SearchSettings::new().cheapest(true).shortest(is_uniform);
        let [ours, theirs] = self.ours.excesses(best, [&routes, &self.theirs])?;
        ensure!(
            ours.mean <= 0.015 && (is_uniform || ours.worst <= 0.06),
            "our routes are dearer by {ours}"
        );
        ensure!(
            theirs.count * 100 >= ours.count * 99,
            "the peer found only {} routes",
            theirs.count
        );
        Ok(format!("ours are over the best by {ours}, and its by {theirs}{}", self.ours.caveat))
    }
}

struct WithPolyanya {
    ours: Routing,
    peer: polyanya::Mesh,
    lengths: Vec<Option<f64>>,
}

impl WithPolyanya {
    fn of(inputs: &Inputs) -> Result<Box<dyn Contest>> {
        let ours = Routing::iron_harvest(inputs, SearchSettings::new().shortest(true))?;
        let (vertices, triangles) = levels::welded(&ours.level);
        let mut peer = polyanya::Mesh::try_from(polyanya::Trimesh {
            vertices: vertices.into_iter().map(|vertex| vertex.to_array().into()).collect(),
            triangles,
        })?;
        peer.unbake();
        while peer.merge_polygons() {}
        peer.bake();
        Ok(Box::new(Self { ours, peer, lengths: Vec::new() }))
    }
}

impl Contest for WithPolyanya {
    fn ours(&mut self) -> Result<Duration> {
        self.ours.run()
    }

    fn peer(&mut self) -> Result<Duration> {
        let plan =
            |point: &DVec3| polyanya::Coords::on_mesh([point.x as f32, point.z as f32].into());
        self.lengths.clear();
        let total = timed(|| {
            let paths = self
                .ours
                .queries
                .iter()
                .map(|[start, goal]| self.peer.path(plan(start), plan(goal)));
            self.lengths.extend(paths.map(|path| path.map(|path| f64::from(path.length))));
            Ok(())
        })?;
        Ok(total / self.lengths.len() as u32)
    }

    fn verify(&mut self) -> Result<String> {
        ensure!(self.ours.routes.iter().all(Option::is_some), "we missed a route");
        let pairs =
            self.ours.routes.iter().zip(&self.lengths).filter_map(|(ours, peer)| ours.zip(*peer));
        let excess = Excess::of(pairs.map(|(ours, peer)| [ours.length, peer]));
        ensure!(excess.mean.abs() <= 0.001, "our routes are longer by {excess}");
        Ok(format!(
            "{} routes, as long as its to {:.3}%{}",
            excess.count,
            100.0 * excess.mean.abs(),
            self.ours.caveat
        ))
    }
}
