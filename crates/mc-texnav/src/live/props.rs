//! What stands on the terrain: level geometry and obstacles, sorted by tile.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3Swizzles};
use mc_field::internal::{check_setting, checked_setting};
use rustc_hash::FxHashMap;

use crate::builder::Prism;
use crate::error::{Error, check_point};
use crate::geometry::{Plane, Span, convex, corners, rect_around};
use crate::level::{Level, Shell};
use crate::navmesh::{TileBuilder, TileKey, check_tile_count};

const CYLINDER_SIDES: u32 = 12;

/// Names level geometry or an obstacle that has been added to a [`LiveNavMesh`](crate::LiveNavMesh).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PropId(pub(super) u64);

impl PropId {
    /// A number to keep in a saved game. It names the same prop once the props are restored.
    #[must_use]
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// The name that gave these bits.
    #[must_use]
    pub fn from_bits(bits: u64) -> Self {
        Self(bits)
    }
}

/// An upright solid that agents keep their radius from and never stand on, however low it is.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Obstacle {
    pub(super) center: DVec3,
    pub(super) half_size: DVec3,
    pub(super) is_round: bool,
    pub(super) yaw: f64,
}

impl Obstacle {
    /// A box along the axes.
    pub fn cuboid(center: impl Into<DVec3>, half_size: impl Into<DVec3>) -> Self {
        Self { center: center.into(), half_size: half_size.into(), is_round: false, yaw: 0.0 }
    }

    /// A cylinder that stands on `base`.
    pub fn cylinder(base: impl Into<DVec3>, radius: f64, height: f64) -> Self {
        Self {
            is_round: true,
            ..Self::cuboid(base.into() + DVec3::Y * height / 2.0, [radius, height / 2.0, radius])
        }
    }

    /// Turns it about its own upright axis, counter-clockwise seen from above.
    pub fn yaw(self, radians: f64) -> Self {
        Self { yaw: radians, ..self }
    }

    fn to_prop(&self) -> Result<Prop, Error> {
        let &Self { center, half_size, is_round, yaw } = self;
        check_point("the obstacle's centre", center)?;
        half_size
            .to_array()
            .into_iter()
            .try_for_each(|half| check_setting("half the obstacle's size", half, 1e-6..=1e6))?;
        let turn = DVec2::from_angle(-checked_setting("the obstacle's yaw", yaw, -1e6..=1e6)?);
        let sides = f64::from(CYLINDER_SIDES);
        let rim = (0..CYLINDER_SIDES).map(|side| {
            DVec2::from_angle(TAU * f64::from(side) / sides) * half_size.x / (PI / sides).cos()
        });
        let plan: Vec<DVec2> = if is_round {
            rim.collect()
        } else {
            corners([-half_size.xz(), half_size.xz()]).into()
        };
        let plan = plan.into_iter().map(|point| center.xz() + turn.rotate(point)).collect();
        Ok(Prop::Obstacle(Prism {
            plan,
            heights: Span::new(center.y, center.y).grown(half_size.y),
        }))
    }
}

/// As much of a prop as is near one tile.
#[derive(Debug)]
pub(super) enum Prop {
    Triangles(Vec<Fixture>),
    Obstacle(Prism),
}

/// A triangle of a level that stands on the terrain.
#[derive(Debug)]
pub(super) struct Fixture {
    pub(super) corners: [DVec3; 3],
    pub(super) group: u8,
    pub(super) shell: Option<Shell>,
}

impl Prop {
    pub(super) fn triangles(&self) -> &[Fixture] {
        if let Self::Triangles(triangles) = self { triangles } else { &[] }
    }
}

/// A prop as it was given.
#[derive(Debug)]
pub(super) enum Original {
    Level(Level),
    Obstacle(Obstacle),
}

#[derive(Debug)]
pub(super) struct Placed {
    #[cfg_attr(not(feature = "navmesh"), allow(dead_code, reason = "it is kept to be saved"))]
    pub(super) original: Original,
    /// Those that it can affect.
    pub(super) tiles: Vec<TileKey>,
}

#[derive(Debug, Default)]
pub(super) struct Props {
    /// The number of the latest, which is never used again.
    pub(super) added: u64,
    pub(super) placed: BTreeMap<PropId, Placed>,
    /// In the order that they were added.
    by_tile: FxHashMap<TileKey, Vec<(PropId, Arc<Prop>)>>,
}

/// Each tile that a prop can affect, and its part there.
type Parts = Vec<(TileKey, Arc<Prop>)>;

impl Original {
    /// `margin` is how far outside a tile of bare terrain something can affect it.
    fn parts(&self, builder: &TileBuilder, margin: f64) -> Result<Parts, Error> {
        match self {
            Self::Level(level) => level_parts(level, builder, margin.max(builder.margin())),
            Self::Obstacle(obstacle) => obstacle_parts(obstacle, builder, margin),
        }
    }
}

fn level_parts(level: &Level, builder: &TileBuilder, margin: f64) -> Result<Parts, Error> {
    let members = builder.sort_into_tiles(level, margin)?;
    let (groups, shells) = (level.groups(&builder.rules), level.shells());
    let fixture = |number: u32| {
        let triangle = &level.triangles[number as usize];
        Fixture {
            corners: triangle.upper_side(),
            group: groups[triangle.texture as usize],
            shell: shells[number as usize],
        }
    };
    let part =
        |members: Vec<u32>| Arc::new(Prop::Triangles(members.into_iter().map(fixture).collect()));
    Ok(members.into_iter().map(|(key, members)| (key, part(members))).collect())
}

fn obstacle_parts(obstacle: &Obstacle, builder: &TileBuilder, margin: f64) -> Result<Parts, Error> {
    let prop = Arc::new(obstacle.to_prop()?);
    let span = builder
        .span(rect_around([obstacle.center.xz()], obstacle.half_size.xz().length() + margin));
    check_tile_count(span.count())?;
    Ok(span.keys().map(|key| (key, Arc::clone(&prop))).collect())
}

impl Props {
    pub(super) fn add(
        &mut self,
        original: Original,
        builder: &TileBuilder,
        margin: f64,
    ) -> Result<PropId, Error> {
        let (id, mut tiles) = (PropId(self.added + 1), Vec::new());
        for (key, part) in original.parts(builder, margin)? {
            tiles.push(key);
            self.by_tile.entry(key).or_default().push((id, part));
        }
        self.placed.insert(id, Placed { original, tiles });
        self.added = id.0;
        Ok(id)
    }

    /// Gives the tiles that it was near.
    pub(super) fn remove(&mut self, id: PropId) -> Option<Vec<TileKey>> {
        let tiles = self.placed.remove(&id)?.tiles;
        for key in &tiles {
            self.by_tile.entry(*key).and_modify(|parts| parts.retain(|part| part.0 != id));
            if self.near(*key).next().is_none() {
                self.by_tile.remove(key);
            }
        }
        Some(tiles)
    }

    pub(super) fn near(&self, key: TileKey) -> impl Iterator<Item = &Arc<Prop>> {
        self.by_tile.get(&key).into_iter().flatten().map(|(_, part)| part)
    }

    pub(super) fn triangles_near(&self, key: TileKey) -> impl Iterator<Item = [DVec3; 3]> {
        self.near(key).flat_map(|part| part.triangles()).map(|fixture| fixture.corners)
    }

    /// The highest floor of any level that is straight below `point`.
    pub(super) fn floor_under(&self, builder: &TileBuilder, point: DVec3) -> Option<f64> {
        let faces = self.triangles_near(builder.key_at(point.xz()));
        let floors = faces.filter(|&[a, b, c]| {
            (b - a).cross(c - a).y > 1e-12
                && convex::contains(&[a.xz(), c.xz(), b.xz()], point.xz())
        });
        floors
            .map(|corners| Plane::of(corners).height(point.xz()))
            .filter(|&height| height <= point.y)
            .reduce(f64::max)
    }
}
