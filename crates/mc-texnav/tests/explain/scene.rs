//! Scenes that are drawn about the origin, and then moved and turned at random.

use mc_texnav::glam::{DAffine3, DQuat, DVec3};
use mc_texnav::{Explainer, Explanation, Level, NavMesh, NavMeshSettings, Place, Rules};

pub(crate) use crate::common::solid;
use crate::common::{floor, random};

const PLACEMENTS: u64 = 8;

pub(crate) fn agent() -> NavMeshSettings {
    NavMeshSettings::new().radius(0.5).max_step(0.4).tile_size(16.0).parallel(false)
}

/// A face across the whole scene, from one (x, y) to another.
pub(crate) fn ramp(level: &mut Level, [x, y]: [f64; 2], [far_x, far_y]: [f64; 2]) {
    let corners = [[x, y, 0.0], [x, y, 8.0], [far_x, far_y, 8.0], [far_x, far_y, 0.0]];
    level.add_polygon(&corners, "grass").unwrap();
}

/// Grass from x = 0 to 20 and z = 0 to 8.
pub(crate) fn yard() -> Level {
    let mut level = Level::new();
    floor(&mut level, [0.0, 20.0], [0.0, 8.0], 0.0, "grass");
    level
}

pub(crate) struct Scene {
    pub(crate) mesh: NavMesh,
    pub(crate) placement: DAffine3,
}

/// The level as it is, and then at seeded random places.
pub(crate) fn placed(
    level: &Level,
    rules: Rules,
    settings: NavMeshSettings,
) -> impl Iterator<Item = Scene> {
    (0..PLACEMENTS).map(move |seed| {
        let mut random = random(seed);
        let turn = DQuat::from_rotation_y(random() * std::f64::consts::TAU);
        let offset = (DVec3::new(random(), random(), random()) - 0.5) * 2000.0;
        let placement = match seed {
            0 => DAffine3::IDENTITY,
            _ => DAffine3::from_rotation_translation(turn, offset),
        };
        println!("placement {seed}");
        let mut moved = Level::new();
        moved.add_level(level, placement).unwrap();
        Scene { mesh: NavMesh::build(&moved, rules.clone(), settings.clone()).unwrap(), placement }
    })
}

pub(crate) fn scenes(level: &Level) -> impl Iterator<Item = Scene> {
    placed(level, Rules::built_in(), agent())
}

impl Scene {
    pub(crate) fn at(&self, point: [f64; 3]) -> DVec3 {
        self.placement.transform_point3(point.into())
    }

    pub(crate) fn point(&self, point: [f64; 3]) -> Option<Explanation> {
        self.ask(|explainer| explainer.point(self.at(point)).unwrap())
    }

    pub(crate) fn route(&self, start: [f64; 3], goal: [f64; 3]) -> Option<Explanation> {
        self.ask(|explainer| explainer.route(self.at(start), self.at(goal)).unwrap())
    }

    /// The near and the far point, as the scene was drawn.
    pub(crate) fn ends(&self, why: &Explanation) -> [DVec3; 2] {
        let Place::Between { near, far, .. } = why.place else { panic!("{why}") };
        [near, far].map(|end| self.placement.inverse().transform_point3(end))
    }

    /// Asks for a walker, and checks that a saved copy gives the same kind of reason.
    fn ask(&self, ask: impl Fn(&mut Explainer<'_>) -> Option<Explanation>) -> Option<Explanation> {
        let answer = |mesh: &NavMesh| {
            ask(&mut Explainer::new(mesh, &mesh.filter(["walk"]).unwrap()).unwrap())
        };
        let why = answer(&self.mesh);
        #[cfg(all(feature = "navmesh", feature = "json"))]
        for name in ["a.navmesh", "a.json"] {
            let saved = NavMesh::parse(name, &self.mesh.to_bytes(name).unwrap()).unwrap();
            let kind = |why: &Explanation| std::mem::discriminant(&why.reason);
            assert_eq!(
                answer(&saved).as_ref().map(kind),
                why.as_ref().map(kind),
                "{name}: {why:?}"
            );
        }
        why
    }
}

pub(crate) fn is_about(found: f64, expected: f64) -> bool {
    (found - expected).abs() < 0.05
}
