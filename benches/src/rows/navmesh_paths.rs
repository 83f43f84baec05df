//! Routes on the Iron Harvest navmesh.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use glam::DVec3;
use mc_texnav::{Filter, NavMesh, NavMeshSettings, Path, Rules, Search, SearchSettings};

use crate::workloads::Random;
use crate::{Contest, Inputs, Row, levels, timed};

const LEVEL: &str = "levels/iron-harvest/scene_mp_2p_01";

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("texnav/path", "polyanya", |inputs| Routing::of(inputs, false)).at_least(8.0),
        Row::new("texnav/shortest", "polyanya", |inputs| Routing::of(inputs, true)).at_least(2.0),
    ]
}

fn plan(point: DVec3) -> polyanya::Coords {
    polyanya::Coords::on_mesh([point.x as f32, point.z as f32].into())
}

struct Routing {
    mesh: NavMesh,
    filter: Filter,
    search: Search,
    peer: polyanya::Mesh,
    queries: Vec<[DVec3; 2]>,
    is_exact: bool,
    lengths: [Vec<Option<f64>>; 2],
    caveat: &'static str,
}

impl Routing {
    fn of(inputs: &Inputs, is_exact: bool) -> Result<Box<dyn Contest>> {
        let level = levels::open(inputs, &format!("{LEVEL}.obj"), 1.0)?;
        let mesh = NavMesh::build(&level, Rules::built_in(), NavMeshSettings::new().radius(0.0))?;
        let (vertices, triangles) = levels::welded(&level);
        let mut peer = polyanya::Mesh::try_from(polyanya::Trimesh {
            vertices: vertices.into_iter().map(|vertex| vertex.to_array().into()).collect(),
            triangles,
        })?;
        peer.unbake();
        while peer.merge_polygons() {}
        peer.bake();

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
        let filter = mesh.filter(["walk"])?;
        Ok(Box::new(Self {
            mesh,
            filter,
            search: Search::new(),
            peer,
            queries,
            is_exact,
            lengths: Default::default(),
            caveat: levels::caveat(inputs),
        }))
    }
}

impl Contest for Routing {
    fn ours(&mut self) -> Result<Duration> {
        let (settings, mut path) = (SearchSettings::new().shortest(self.is_exact), Path::new());
        self.lengths[0].clear();
        let total = timed(|| {
            for &[start, goal] in &self.queries {
                self.search.find(&self.mesh, &self.filter, start, goal, &settings, &mut path)?;
                self.lengths[0].push(path.is_found().then(|| path.plan_length()));
            }
            Ok(())
        })?;
        Ok(total / self.queries.len() as u32)
    }

    fn peer(&mut self) -> Result<Duration> {
        self.lengths[1].clear();
        let total = timed(|| {
            let paths =
                self.queries.iter().map(|[start, goal]| self.peer.path(plan(*start), plan(*goal)));
            self.lengths[1].extend(paths.map(|path| path.map(|path| f64::from(path.length))));
            Ok(())
        })?;
        Ok(total / self.queries.len() as u32)
    }

    fn verify(&mut self) -> Result<String> {
        ensure!(self.lengths[0].iter().all(Option::is_some), "we missed a route");
        let pairs = || {
            self.lengths[0].iter().zip(&self.lengths[1]).filter_map(|(ours, peer)| ours.zip(*peer))
        };
        let excess = pairs()
            .map(|(ours, peer)| ours / peer.max(1e-9) - 1.0)
            .filter(|excess| *excess > -1.0)
            .sum::<f64>()
            / pairs().count() as f64;
        ensure!(
            excess.abs() <= if self.is_exact { 0.001 } else { 0.015 },
            "our routes are {:.2}% longer",
            100.0 * excess
        );
        Ok(format!(
            "{:.2}% longer on average, over {} routes{}",
            100.0 * excess.max(0.0),
            pairs().count(),
            self.caveat
        ))
    }
}
