//! What stands on the terrain: level geometry and obstacles, sorted by tile.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3Swizzles};
use mc_field::internal::{check_setting, checked_setting};
use rustc_hash::FxHashMap;

use crate::build::{check_tile_count, count, keys};
use crate::error::check_point;
use crate::geometry::{convex, corners, rect_around};
use crate::surface::Plane;
use crate::{Error, Level, TileBuilder, TileKey};

const CYLINDER_SIDES: u32 = 12;

/// Names level geometry or an obstacle that has been added to a [`LiveNavMesh`](crate::LiveNavMesh).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PropId(u64);

/// An upright solid that agents keep their radius from and never stand on, however low it is.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Obstacle {
    center: DVec3,
    half_size: DVec3,
    is_round: bool,
    yaw: f64,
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
        Ok(Prop::Obstacle { plan, heights: [center.y - half_size.y, center.y + half_size.y] })
    }
}

/// As much of a prop as is near one tile.
#[derive(Debug)]
pub(crate) enum Prop {
    /// Each with its group.
    Triangles(Vec<([DVec3; 3], u8)>),
    Obstacle {
        plan: Vec<DVec2>,
        heights: [f64; 2],
    },
}

#[derive(Debug, Default)]
pub(super) struct Props {
    added: u64,
    tiles: FxHashMap<PropId, Vec<TileKey>>,
    /// In the order that they were added.
    by_tile: FxHashMap<TileKey, Vec<(PropId, Arc<Prop>)>>,
}

impl Props {
    /// `margin` is how far outside a tile something can affect it.
    pub(super) fn add_level(
        &mut self,
        level: &Level,
        builder: &TileBuilder,
        margin: f64,
    ) -> Result<PropId, Error> {
        let (groups, mut parts) =
            (builder.rules.groups_of(level), BTreeMap::<TileKey, Vec<_>>::new());
        for &(corners, texture) in &level.triangles {
            let span = builder.span(rect_around(corners.map(DVec3::xz), margin));
            check_tile_count(count(span).max(parts.len() as f64))?;
            keys(span).for_each(|key| {
                parts.entry(key).or_default().push((corners, groups[texture as usize]))
            });
        }
        Ok(self.add(
            parts.into_iter().map(|(key, triangles)| (key, Arc::new(Prop::Triangles(triangles)))),
        ))
    }

    pub(super) fn add_obstacle(
        &mut self,
        obstacle: &Obstacle,
        builder: &TileBuilder,
        margin: f64,
    ) -> Result<PropId, Error> {
        let prop = Arc::new(obstacle.to_prop()?);
        let span = builder
            .span(rect_around([obstacle.center.xz()], obstacle.half_size.xz().length() + margin));
        check_tile_count(count(span))?;
        Ok(self.add(keys(span).map(|key| (key, Arc::clone(&prop)))))
    }

    fn add(&mut self, parts: impl Iterator<Item = (TileKey, Arc<Prop>)>) -> PropId {
        self.added += 1;
        let id = PropId(self.added);
        let tiles = self.tiles.entry(id).or_default();
        for (key, part) in parts {
            tiles.push(key);
            self.by_tile.entry(key).or_default().push((id, part));
        }
        id
    }

    pub(super) fn tiles_of(&self, id: PropId) -> &[TileKey] {
        self.tiles.get(&id).map_or(&[], |tiles| tiles)
    }

    /// Gives the tiles that it was near.
    pub(super) fn remove(&mut self, id: PropId) -> Option<Vec<TileKey>> {
        let tiles = self.tiles.remove(&id)?;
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
        let parts = self.near(key).filter_map(|part| {
            if let Prop::Triangles(triangles) = &**part { Some(triangles) } else { None }
        });
        parts.flatten().map(|&(corners, _)| corners)
    }

    /// The highest floor of any level that is straight below `point`.
    pub(super) fn floor_under(&self, builder: &TileBuilder, point: DVec3) -> Option<f64> {
        let faces = self.triangles_near(TileKey::new(builder.span([point.xz(); 2])[0]));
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
