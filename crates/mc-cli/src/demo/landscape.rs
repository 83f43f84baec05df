//! What the demo adds to its terrain: a river, mud, two roads, and the trench that gets in the way.

use anyhow::Result;
use glam::{DVec2, DVec3, Vec3Swizzles};
use mc_chunks::{Brush, Shape, World};
use mc_field::{Material, Terrain};
use mc_texnav::{Group, NavMesh, Rules};

pub(super) const TRENCH_DEPTH: f64 = 9.0;
/// The materials that follow the presets' six.
const ROAD: u8 = 6;
pub(super) const WATER: u8 = 7;
pub(super) const MUD: u8 = 8;
pub(super) const MUD_COST: f64 = 2.0;
pub(super) const GROUNDS: [(&str, [u8; 3]); 3] =
    [("road", [70, 70, 78]), ("water", [66, 132, 200]), ("mud", [104, 74, 46])];

pub(super) fn with_grounds(terrain: Terrain) -> Terrain {
    let palette: Vec<_> = terrain
        .palette()
        .iter()
        .cloned()
        .chain(GROUNDS.map(|(name, color)| Material::new(name, color)))
        .collect();
    terrain.with_palette(palette)
}

/// Cars keep to the road, and nobody swims.
pub(super) fn rules() -> Rules {
    Rules::new()
        .add_group(Group::new("road").keywords(["road"]).methods(["walk", "drive"]))
        .add_group(Group::new("water").keywords(["water"]).methods(["boat"]))
        .add_group(Group::new("mud").keywords(["mud"]).methods(["walk"]).cost(MUD_COST))
        .add_group(Group::new("ground").methods(["walk"]))
        .default_group("ground")
}

/// The journey, as a frame to place things in.
#[derive(Clone, Copy)]
pub(super) struct Journey {
    pub(super) start: DVec3,
    pub(super) goal: DVec3,
}

impl Journey {
    /// The ground `along` the way and `aside` from it, both as shares of its length.
    fn ground(self, world: &World, along: f64, aside: f64) -> Result<Option<DVec3>> {
        let way = (self.goal - self.start).xz();
        let at: DVec2 = self.start.xz() + way * along + way.perp() * aside;
        // From not far above the ends, so that it stays under a floating island.
        let above = self.start.y.max(self.goal.y) + 30.0;
        let low = world.ground_below([at.x, above, at.y], f64::INFINITY)?;
        let high =
            world.ground_below([at.x, world.bounds().max().y.into(), at.y], f64::INFINITY)?;
        Ok(low.or(high).map(|hit| hit.point))
    }

    /// The ground under a curve, which gives `along` and `aside` for numbers from 0 to 1.
    fn follow(
        self,
        world: &World,
        count: u32,
        curve: impl Fn(f64) -> [f64; 2],
    ) -> Result<Vec<DVec3>> {
        let points = (0..=count).map(|step| curve(f64::from(step) / f64::from(count)));
        points.filter_map(|[along, aside]| self.ground(world, along, aside).transpose()).collect()
    }

    /// Paints a river with a muddy ford, and a short and a long road that keep to walkable ground.
    pub(super) fn paint(self, world: &mut World, mesh: &NavMesh) -> Result<()> {
        let width = (self.start.xz().distance(self.goal.xz()) / 80.0).clamp(1.0, 6.0);
        let river =
            |aside: f64| [0.33 + 0.035 * (aside * 21.0).sin() + 0.02 * (aside * 8.0).cos(), aside];
        let bed = self.follow(world, 400, |share| river(1.6 * share - 0.8))?;
        let ford = self.follow(world, 8, |share| river(0.03 * share - 0.015))?;
        let bog = self
            .follow(world, 12, |share| [0.44 + 0.09 * share, 0.06 + 0.025 * (share * 5.0).sin()])?;
        let mut strokes =
            vec![(bed, 1.3 * width, WATER), (ford, 1.5 * width, MUD), (bog, 3.0 * width, MUD)];

        let anyone = mesh.filter(["walk"])?;
        for bow in [0.21, -0.31] {
            let mut road = vec![self.start];
            let marks = self
                .follow(world, 40, |share| [share, bow * (share * std::f64::consts::PI).sin()])?;
            for mark in marks.into_iter().chain([self.goal]) {
                road.extend(mesh.find_path(&anyone, road[road.len() - 1], mark)?.points());
            }
            strokes.push((road, width, ROAD));
        }
        for (points, radius, material) in strokes {
            for pair in points.windows(2) {
                world
                    .apply(Brush::new(Shape::capsule(pair[0], pair[1], radius)).paint(material))?;
            }
        }
        Ok(())
    }

    /// A steep-sided trench that follows the ground, across the short road and the straight way.
    pub(super) fn trench(self, world: &World) -> Result<Brush> {
        let radius = (self.start.xz().distance(self.goal.xz()) / 70.0).clamp(1.0, 4.0);
        let post = |at: DVec3| {
            Shape::capsule(at - DVec3::Y * (TRENCH_DEPTH - radius), at + DVec3::Y * 6.0, radius)
        };
        let posts =
            self.follow(world, 32, |share| [0.68, 0.36 * share - 0.13])?.into_iter().map(post);
        Ok(Brush::new(
            posts.reduce(|trench, post| trench.smooth_union(post, 1.5)).unwrap_or(post(self.goal)),
        )
        .dig())
    }
}
