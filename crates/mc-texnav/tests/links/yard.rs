//! A random agent on a level that is subdivided, shuffled, turned and moved at random.

use mc_texnav::glam::{DAffine3, DQuat, DVec3};
use mc_texnav::{Level, NavMesh, NavMeshSettings, Path, Rules};

use crate::common::random;
pub(crate) use crate::common::seeds;
use crate::sweep::Body;

pub(crate) struct Yard {
    pub(crate) seed: u64,
    pub(crate) body: Body,
    placement: DAffine3,
    tile_size: f64,
    random: Box<dyn FnMut() -> f64>,
}

pub(crate) struct Built {
    pub(crate) seed: u64,
    pub(crate) mesh: NavMesh,
    pub(crate) placement: DAffine3,
}

impl Yard {
    pub(crate) fn new(seed: u64) -> Self {
        let mut random = random(seed);
        let height = 0.8 + 2.2 * random();
        let body =
            Body { radius: 0.15 + 0.65 * random(), height, step: height * (0.1 + 0.35 * random()) };
        let yaw = if seed.is_multiple_of(4) { (random() * 8.0).floor() / 8.0 } else { random() };
        let shift = (DVec3::new(random(), random(), random()) - 0.5)
            * [0.0, 4.0, 300.0, 300.0, 1e5][seed as usize % 5];
        let placement = DAffine3::from_rotation_translation(
            DQuat::from_rotation_y(yaw * std::f64::consts::TAU),
            shift,
        );
        let tile_size = if seed.is_multiple_of(3) { 2.0 + 6.0 * random() } else { 64.0 };
        Self { seed, body, placement, tile_size, random: Box::new(random) }
    }

    pub(crate) fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.random)()
    }

    pub(crate) fn toss(&mut self) -> bool {
        (self.random)() < 0.5
    }

    pub(crate) fn settings(&self) -> NavMeshSettings {
        let Body { radius, height, step } = self.body;
        NavMeshSettings::new()
            .radius(radius)
            .height(height)
            .max_step(step)
            .tile_size(self.tile_size)
    }

    /// Builds a level, and checks every link that is found against its triangles.
    pub(crate) fn build(&mut self, level: &Level, settings: NavMeshSettings) -> Built {
        let mut triangles: Vec<[DVec3; 3]> =
            level.triangles().map(|(corners, _)| corners).collect();
        for _ in 0..self.seed % 3 {
            let mut halves = Vec::new();
            for [a, b, c] in triangles {
                let cut = a.lerp(b, self.between(0.1, 0.9));
                halves.extend([[c, a, cut], [b, c, cut]]);
            }
            triangles = halves;
        }
        for last in (1..triangles.len()).rev() {
            triangles.swap(last, self.between(0.0, (last + 1) as f64) as usize);
        }
        let mut placed = Level::new();
        for corners in &mut triangles {
            *corners = corners.map(|corner| self.placement.transform_point3(corner));
            placed.add_polygon(&corners.map(<[f64; 3]>::from), "grass").unwrap();
        }
        let mesh = NavMesh::build(&placed, Rules::built_in(), settings).unwrap();
        self.body.assert_clears(&mesh, &triangles, &format!("seed {}", self.seed));
        Built { seed: self.seed, mesh, placement: self.placement }
    }
}

impl Built {
    pub(crate) fn at(&self, point: impl Into<DVec3>) -> DVec3 {
        self.placement.transform_point3(point.into())
    }

    pub(crate) fn local(&self, point: DVec3) -> DVec3 {
        self.placement.inverse().transform_point3(point)
    }

    pub(crate) fn route(&self, methods: &str, from: [f64; 3], to: [f64; 3]) -> Path {
        let filter = self.mesh.filter(methods.split(' ')).unwrap();
        let [from, to] = [from, to].map(|end| self.at(end));
        for end in [from, to] {
            assert!(
                self.mesh.nearest(None, end, 0.01).unwrap().is_some(),
                "seed {}: {} is not floor",
                self.seed,
                self.local(end)
            );
        }
        self.mesh.find_path(&filter, from, to).unwrap()
    }

    /// The names of a route's actions, or `None` if there is no route.
    pub(crate) fn actions(&self, methods: &str, from: [f64; 3], to: [f64; 3]) -> Option<String> {
        let path = self.route(methods, from, to);
        let names: Vec<&str> = path.actions().iter().map(|action| action.name.as_str()).collect();
        path.is_found().then(|| names.join(" "))
    }

    #[track_caller]
    pub(crate) fn assert_way(
        &self,
        methods: &str,
        [from, to]: [[f64; 3]; 2],
        expected: Option<&str>,
    ) {
        let links: Vec<_> = self
            .mesh
            .found_links()
            .map(|link| {
                (
                    link.action(),
                    [0.0, 1.0].map(|across| link.ends(across).map(|end| self.local(end).as_vec3())),
                )
            })
            .collect();
        assert_eq!(
            self.actions(methods, from, to).as_deref(),
            expected,
            "seed {}, {methods} from {from:?} to {to:?}: {:?}\n{links:.2?}",
            self.seed,
            self.mesh.settings()
        );
    }
}
