//! Long routes and flow fields over a square kilometre of hills with roads, after a thousand digs.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use glam::{DVec2, DVec3, Vec2Swizzles, Vec3Swizzles};
use mc_chunks::{Brush, Generator, Shape, Terrain, World, WorldSettings};
use mc_field::Material;
use mc_nav::{NavGrid, Profile};
use mc_texnav::{Filter, LiveNavMesh, NavMeshSettings, OffMeshLink, Rules};

use super::navmesh_paths::Excess;
use crate::workloads::{Random, loaded};
use crate::{Contest, Row, held_heap, megabytes, timed};

const SIDE: f64 = 1024.0;
const ROAD_COST: f64 = 0.4;
const ROADS: usize = 6;
const LINKS: usize = 50;
const DIGS: usize = 1000;
const ROUTES: usize = 40;

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("nav/far", "our plain A*", |_| Ok(Box::new(Far::<OnGraph>::new()?)))
            .at_least(30.0)
            .untracked(),
        Row::new("texnav/far", "our search with no hierarchy", |_| {
            Ok(Box::new(Far::<OnNavMesh>::new()?))
        })
        .at_least(10.0)
        .untracked(),
        Row::new("nav/flow", "a new field", |_| Ok(Box::new(Flow::<OnGraph>::new()?))).untracked(),
        Row::new("texnav/flow", "a new field", |_| Ok(Box::new(Flow::<OnNavMesh>::new()?)))
            .untracked(),
    ]
}

struct Country {
    world: World,
    road: u8,
    random: Random,
}

impl Country {
    fn new() -> Result<Self> {
        let terrain = Terrain::hills(1);
        let mut palette = terrain.palette().to_vec();
        palette.push(Material::new("road", [88, 90, 98]));
        let (road, far) = (palette.len() as u8 - 1, SIDE as i32 - 1);
        let settings = WorldSettings::new().bounds([[0, -48, 0], [far, 47, far]]);
        let world =
            loaded(World::with_settings(Generator::new(terrain).with_palette(palette), settings)?)?;
        let mut country = Self { world, road, random: Random::default() };
        (0..ROADS).try_for_each(|number| country.lay_road(number))?;
        country.world.set_parallel(false);
        Ok(country)
    }

    fn surface(&self, at: DVec2) -> Result<DVec3> {
        let hit = self.world.ground_below([at.x, 47.0, at.y], 95.0)?;
        Ok(hit.context("there is no ground")?.point)
    }

    fn anywhere(&mut self) -> Result<DVec3> {
        let at = DVec2::from([(); 2].map(|()| self.random.between(8.0, SIDE - 8.0)));
        self.surface(at)
    }

    /// It is 5 m wide, and winds from one side to the other.
    fn lay_road(&mut self, number: usize) -> Result<()> {
        let [from, to] = [(); 2].map(|()| self.random.between(80.0, SIDE - 80.0));
        let mut points = Vec::new();
        for share in (1..256).map(|step| f64::from(step) / 256.0) {
            let at = DVec2::new(
                SIDE * share,
                from + (to - from) * share + 60.0 * (from + 14.0 * share).sin(),
            );
            points.push(self.surface(if number.is_multiple_of(2) { at } else { at.yx() })?);
        }
        for pair in points.windows(2) {
            self.world.apply(Brush::new(Shape::capsule(pair[0], pair[1], 2.5)).paint(self.road))?;
        }
        Ok(())
    }

    fn dig(&mut self) -> Result<()> {
        let center = self.anywhere()?;
        Ok(self.world.apply(Brush::sphere(center, 4.0).dig()).map(drop)?)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Hierarchy,
    Plain,
    Best,
}

/// A graph or a navmesh of the country.
trait Network: Sized {
    type Field;

    fn new(country: &mut Country) -> Result<Self>;
    fn build_hierarchy(&mut self) -> Result<()>;
    fn follow(&mut self, world: &World) -> Result<()>;
    fn is_reachable(&self, ends: [DVec3; 2]) -> Result<bool>;
    fn cost(&mut self, ends: [DVec3; 2], method: Method) -> Result<f64>;
    fn field(&self, goal: DVec3) -> Result<Self::Field>;
    fn mend(&self, field: &mut Self::Field) -> Result<()>;
    /// The point to head for, and the cost.
    fn ask(&self, field: &Self::Field, from: DVec3) -> Result<Option<(DVec3, f64)>>;
}

struct OnGraph {
    nav: NavGrid,
    search: mc_nav::Search,
    path: mc_nav::Path,
}

impl Network for OnGraph {
    type Field = mc_nav::FlowField;

    fn new(country: &mut Country) -> Result<Self> {
        let nav = NavGrid::new(&country.world, Profile::new().cost(country.road, ROAD_COST))?;
        Ok(Self { nav, search: Default::default(), path: Default::default() })
    }

    fn build_hierarchy(&mut self) -> Result<()> {
        self.nav.build_hierarchy();
        Ok(())
    }

    fn follow(&mut self, world: &World) -> Result<()> {
        Ok(self.nav.update(world)?)
    }

    fn is_reachable(&self, [start, goal]: [DVec3; 2]) -> Result<bool> {
        Ok(self.nav.is_reachable(start, goal)?)
    }

    fn cost(&mut self, [start, goal]: [DVec3; 2], method: Method) -> Result<f64> {
        let settings =
            mc_nav::SearchSettings::new().budget(usize::MAX).optimal(method != Method::Hierarchy);
        self.search.find(&self.nav, start, goal, &settings, &mut self.path)?;
        ensure!(self.path.is_found(), "we missed a route");
        Ok(self.path.cost())
    }

    fn field(&self, goal: DVec3) -> Result<Self::Field> {
        Ok(mc_nav::FlowField::new(&self.nav, goal, f64::INFINITY)?)
    }

    fn mend(&self, field: &mut Self::Field) -> Result<()> {
        Ok(field.update(&self.nav)?)
    }

    fn ask(&self, field: &Self::Field, from: DVec3) -> Result<Option<(DVec3, f64)>> {
        Ok(field.next(&self.nav, from)?.map(|(node, cost)| (node.point, cost)))
    }
}

struct OnNavMesh {
    live: LiveNavMesh,
    plain: Filter,
    accelerated: Option<Filter>,
    search: mc_texnav::Search,
    path: mc_texnav::Path,
}

fn walker(live: &LiveNavMesh) -> Result<Filter> {
    Ok(live.navmesh().filter(["walk"])?.cost("road", ROAD_COST)?)
}

impl Network for OnNavMesh {
    type Field = mc_texnav::FlowField;

    /// Each link is up to 100 m long, and costs 1.
    fn new(country: &mut Country) -> Result<Self> {
        let mut live = LiveNavMesh::new(&country.world, Rules::built_in(), NavMeshSettings::new())?;
        for _ in 0..LINKS {
            let (from, towards) = (country.anywhere()?, country.anywhere()?);
            let to = country.surface(from.xz().move_towards(towards.xz(), 100.0))?;
            live.add_off_mesh_link(OffMeshLink::new(from, to, "lift").cost(1.0))?;
        }
        Ok(Self {
            plain: walker(&live)?,
            accelerated: None,
            live,
            search: Default::default(),
            path: Default::default(),
        })
    }

    fn build_hierarchy(&mut self) -> Result<()> {
        Ok(self.accelerated.insert(walker(&self.live)?).build_hierarchy(self.live.navmesh())?)
    }

    fn follow(&mut self, world: &World) -> Result<()> {
        self.live.update(world)?;
        Ok(self
            .accelerated
            .iter_mut()
            .try_for_each(|filter| filter.build_hierarchy(self.live.navmesh()))?)
    }

    fn is_reachable(&self, [start, goal]: [DVec3; 2]) -> Result<bool> {
        Ok(self.live.navmesh().is_reachable(&self.plain, start, goal)?)
    }

    fn cost(&mut self, [start, goal]: [DVec3; 2], method: Method) -> Result<f64> {
        let settings =
            mc_texnav::SearchSettings::new().budget(usize::MAX).cheapest(method == Method::Best);
        let filter = self
            .accelerated
            .as_ref()
            .filter(|_| method == Method::Hierarchy)
            .unwrap_or(&self.plain);
        self.search.find(self.live.navmesh(), filter, start, goal, &settings, &mut self.path)?;
        ensure!(self.path.is_found(), "we missed a route");
        Ok(self.path.cost())
    }

    fn field(&self, goal: DVec3) -> Result<Self::Field> {
        Ok(mc_texnav::FlowField::new(self.live.navmesh(), &self.plain, goal, f64::INFINITY)?)
    }

    fn mend(&self, field: &mut Self::Field) -> Result<()> {
        Ok(field.update(self.live.navmesh(), &self.plain)?)
    }

    fn ask(&self, field: &Self::Field, from: DVec3) -> Result<Option<(DVec3, f64)>> {
        Ok(field
            .next(self.live.navmesh(), &self.plain, from)?
            .map(|heading| (heading.point, heading.cost)))
    }
}

/// Pairs of points that are a kilometre apart and have a route.
fn far_ends(country: &mut Country, network: &impl Network) -> Result<Vec<[DVec3; 2]>> {
    let mut routes = Vec::new();
    while routes.len() < ROUTES {
        let ends = [country.anywhere()?, country.anywhere()?];
        if (ends[0].xz().distance(ends[1].xz()) - 1000.0).abs() < 30.0
            && network.is_reachable(ends)?
        {
            routes.push(ends);
        }
    }
    Ok(routes)
}

struct Far<N> {
    network: N,
    routes: Vec<[DVec3; 2]>,
    notes: String,
}

impl<N: Network> Far<N> {
    fn new() -> Result<Self> {
        let mut country = Country::new()?;
        let mut network = N::new(&mut country)?;
        let (building, bytes) = held_heap(|| timed(|| network.build_hierarchy()))?;
        let mut following = Duration::ZERO;
        for _ in 0..DIGS {
            country.dig()?;
            following += timed(|| network.follow(&country.world))?;
        }
        let notes = format!(
            "the hierarchy takes {} and {:.2} s, and an update with it {:.2} ms",
            megabytes(bytes),
            building.as_secs_f64(),
            following.as_secs_f64() * 1e3 / DIGS as f64
        );
        Ok(Self { routes: far_ends(&mut country, &network)?, network, notes })
    }

    fn costs(&mut self, method: Method) -> Result<Vec<f64>> {
        self.routes.iter().map(|&ends| self.network.cost(ends, method)).collect()
    }
}

impl<N: Network> Contest for Far<N> {
    fn ours(&mut self) -> Result<Duration> {
        Ok(timed(|| self.costs(Method::Hierarchy))? / ROUTES as u32)
    }

    fn peer(&mut self) -> Result<Duration> {
        Ok(timed(|| self.costs(Method::Plain))? / ROUTES as u32)
    }

    fn verify(&mut self) -> Result<String> {
        let (ours, best) = (self.costs(Method::Hierarchy)?, self.costs(Method::Best)?);
        let excess = Excess::of(ours.into_iter().zip(best).map(Into::into));
        ensure!(excess.worst <= 0.03, "our routes are dearer by {excess}");
        Ok(format!("over the best by {excess}; {}", self.notes))
    }
}

struct Flow<N: Network> {
    country: Country,
    network: N,
    routes: Vec<[DVec3; 2]>,
    mended: N::Field,
    bytes: usize,
}

impl<N: Network> Flow<N> {
    fn new() -> Result<Self> {
        let mut country = Country::new()?;
        let network = N::new(&mut country)?;
        let routes = far_ends(&mut country, &network)?;
        let (mended, bytes) = held_heap(|| network.field(routes[0][1]))?;
        Ok(Self { country, network, routes, mended, bytes })
    }
}

impl<N: Network> Contest for Flow<N> {
    fn ours(&mut self) -> Result<Duration> {
        let mut total = Duration::ZERO;
        for _ in 0..100 {
            self.country.dig()?;
            self.network.follow(&self.country.world)?;
            total += timed(|| self.network.mend(&mut self.mended))?;
        }
        Ok(total / 100)
    }

    fn peer(&mut self) -> Result<Duration> {
        timed(|| self.network.field(self.routes[0][1]))
    }

    fn verify(&mut self) -> Result<String> {
        let points = (0..10_000).map(|_| self.country.anywhere()).collect::<Result<Vec<_>>>()?;
        let answers = |field| {
            points.iter().map(|&from| self.network.ask(field, from)).collect::<Result<Vec<_>>>()
        };
        let fresh = self.network.field(self.routes[0][1])?;
        let expected = answers(&fresh)?;
        ensure!(expected.iter().flatten().count() > points.len() / 2, "the field is mostly empty");
        ensure!(answers(&self.mended)? == expected, "the mended field differs from a new one");
        let asking = timed(|| answers(&self.mended))?.as_secs_f64() * 1e6 / points.len() as f64;
        Ok(format!("{}; {asking:.1} µs to ask it", megabytes(self.bytes)))
    }
}
