//! A level, and each method's route between two points of it.

use anyhow::Result;
use glam::DVec3;
use mc_mesh::{Mesh, MeshParts};
use mc_texnav::{Level, NavMesh, Path, Rules};

use super::{Body, LEAPS, Limits};
use crate::picture::Color;

const COLORS: [Color; 6] = [
    [240, 70, 50],
    [255, 208, 50],
    [110, 235, 255],
    [235, 110, 240],
    [255, 255, 255],
    [130, 255, 120],
];

pub(crate) struct LevelScene {
    level: Level,
    pub(crate) navmesh: NavMesh,
    pub(super) limits: Limits,
    /// Whose routes they are.
    body: Body,
    pub(crate) extent: [DVec3; 2],
    pub(super) ends: Vec<DVec3>,
    /// Each method's name, colour and route.
    pub(crate) routes: Vec<(String, Color, Path)>,
}

impl LevelScene {
    pub(super) fn new(level: Level, rules: Rules) -> Result<Self> {
        let navmesh = NavMesh::build(&level, rules, Limits::default().settings())?;
        Ok(Self {
            extent: level.extent().unwrap_or_default(),
            level,
            navmesh,
            limits: Limits::default(),
            body: Body::default(),
            ends: Vec::new(),
            routes: Vec::new(),
        })
    }

    pub(super) fn set_limits(&mut self, limits: Limits) -> Result<()> {
        self.navmesh =
            NavMesh::build(&self.level, self.navmesh.rules().clone(), limits.settings())?;
        self.limits = limits;
        self.find_routes()
    }

    pub(crate) fn set_body(&mut self, body: Body) -> Result<()> {
        if std::mem::replace(&mut self.body, body) == body { Ok(()) } else { self.find_routes() }
    }

    /// The level's triangles from its lowest corner, each with its group as its material.
    pub(crate) fn mesh(&self) -> Result<Mesh> {
        let (rules, mut parts) = (self.navmesh.rules(), MeshParts::default());
        let group = |name: &str| {
            rules.groups().iter().position(|group| group.name() == name).unwrap_or(0) as u8
        };
        let groups: std::collections::HashMap<_, _> = rules
            .classify_level(&self.level)?
            .into_iter()
            .map(|class| (class.texture, group(&class.group)))
            .collect();
        for (corners, texture) in self.level.triangles() {
            parts
                .positions
                .extend(corners.map(|corner| (corner - self.extent[0]).as_vec3().to_array()));
            parts.materials.extend([groups.get(texture).copied().unwrap_or(0); 3]);
        }
        parts.indices.extend(0..parts.positions.len() as u32);
        Ok(Mesh::from_parts(parts)?.to_flat()?)
    }

    /// The first point along a ray that faces it, as only those are drawn.
    pub(crate) fn pick(&self, origin: DVec3, direction: DVec3) -> Option<DVec3> {
        let distance = |[a, b, c]: [DVec3; 3]| {
            let normal = (b - a).cross(c - a);
            let distance = (a - origin).dot(normal) / direction.dot(normal);
            let is_inside = [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| {
                (to - from).cross(origin + direction * distance - from).dot(normal) >= 0.0
            });
            (direction.dot(normal) < 0.0 && distance > 0.0 && is_inside).then_some(distance)
        };
        self.level
            .triangles()
            .filter_map(|(corners, _)| distance(corners))
            .reduce(f64::min)
            .map(|distance| origin + direction * distance)
    }

    /// Sets the start, or if that is set, the goal.
    pub(crate) fn mark(&mut self, point: DVec3) -> Result<()> {
        self.ends.truncate(self.ends.len() % 2);
        self.ends.push(point);
        self.find_routes()
    }

    /// One for each method, and a second wherever found links give it a better one.
    fn find_routes(&mut self) -> Result<()> {
        self.routes.clear();
        let [start, goal] = self.ends[..] else { return Ok(()) };
        let (mesh, mut colors) = (&self.navmesh, COLORS.into_iter().cycle());
        let route = |methods: &[&str]| {
            mesh.find_path(&mesh.filter(methods)?.size(self.body.name())?, start, goal)
        };
        let [jump, drop, climb] = LEAPS.map(|(method, _)| method);
        for method in mesh.methods() {
            let (plain, leaping) = (route(&[method])?, route(&[method, jump, drop, climb])?);
            let leaps = leaping
                .actions()
                .iter()
                .any(|action| [jump, drop, climb].contains(&action.name.as_str()));
            let routes = [
                Some((method.to_owned(), plain)),
                leaps.then(|| (format!("{method}, leaping"), leaping)),
            ];
            for ((name, path), color) in routes.into_iter().flatten().zip(&mut colors) {
                self.routes.push((name, color, path));
            }
        }
        Ok(())
    }
}
