//! Putting tiles in, and taking them out.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::found::Report;
use super::{Layer, NavMesh, Placed, Polygon, Scenery, Slot, Tile, TileKey};
use crate::error::Error;
use crate::geometry::{Grid, Rect, rect_around};

/// What becomes of one tile of one size.
struct Delivery {
    key: TileKey,
    /// With none, its regions stay.
    layer: Option<Layer>,
    scenery: Option<Arc<Scenery>>,
}

impl NavMesh {
    /// Puts tiles in, in place of any with the same keys, and links them to their neighbours.
    pub fn insert_tiles(&mut self, tiles: impl IntoIterator<Item = Tile>) -> Result<(), Error> {
        let tiles: Vec<Tile> = tiles.into_iter().collect();
        let is_own = |Tile { builder, layers, .. }: &Tile| {
            Arc::ptr_eq(&builder.rules, &self.builder.rules)
                && builder.first_size == self.builder.first_size
                && layers.len() == self.each_size().count()
        };
        if !tiles.iter().all(is_own) {
            return Err(Error::Foreign { what: "tile" });
        }
        self.place(tiles, !self.settings().is_serial);
        Ok(())
    }

    /// Puts in what differs of its own tiles. Regions that have come out the same are left alone, so that paths
    /// over them stay valid.
    pub(crate) fn update_tiles(&mut self, mut tiles: Vec<Tile>, parallel: bool) {
        self.keep_changes(&mut tiles);
        if !tiles.is_empty() {
            self.place(tiles, parallel);
        }
    }

    /// Drops the tiles that it already has, and the layers of those that differ only in their scenery.
    pub(super) fn keep_changes(&self, tiles: &mut Vec<Tile>) {
        tiles.retain_mut(|tile| {
            if self.each_size().zip(&tile.layers).all(|(mesh, layer)| mesh.holds(tile.key, layer)) {
                tile.layers.clear();
            }
            !tile.layers.is_empty() || self.sceneries.get(tile.key) != tile.scenery.as_ref()
        });
    }

    /// Takes a tile out, if it is there.
    pub fn remove_tile(&mut self, key: TileKey) {
        self.for_each_size(|mesh| {
            mesh.take_out(key);
            mesh.sceneries.set(key, None);
            mesh.settle(&[key], |mesh, keys| mesh.find_links(keys, false));
        });
    }

    /// The tiles that it has anything of, in order.
    pub(crate) fn known_tiles(&self) -> impl Iterator<Item = TileKey> + use<> {
        let placed = self.each_size().flat_map(|mesh| mesh.tiles.keys().copied());
        placed.chain(self.sceneries.keys()).collect::<BTreeSet<_>>().into_iter()
    }

    /// A tile with no layers changes only its scenery.
    pub(crate) fn place(&mut self, tiles: Vec<Tile>, parallel: bool) {
        self.place_with(tiles, |mesh, keys| mesh.find_links(keys, parallel));
    }

    /// `find_links` is called for each size in turn, once it has its new regions.
    pub(super) fn place_with(
        &mut self,
        tiles: Vec<Tile>,
        mut find_links: impl FnMut(&Self, &[TileKey]) -> Vec<Report>,
    ) {
        let keys: Vec<TileKey> = tiles.iter().map(|tile| tile.key).collect();
        let mut tiles: Vec<_> = tiles
            .into_iter()
            .map(|tile| (tile.key, tile.layers.into_iter(), tile.scenery.map(Arc::new)))
            .collect();
        self.for_each_size(|mesh| {
            let deliveries = tiles.iter_mut().map(|(key, layers, scenery)| Delivery {
                key: *key,
                layer: layers.next(),
                scenery: scenery.clone(),
            });
            mesh.receive(deliveries.collect());
            mesh.settle(&keys, &mut find_links);
        });
    }

    fn receive(&mut self, deliveries: Vec<Delivery>) {
        for delivery in deliveries.iter().filter(|delivery| delivery.layer.is_some()) {
            self.take_out(delivery.key);
        }
        for Delivery { key, layer, scenery } in deliveries {
            self.sceneries.set(key, scenery);
            if let Some(layer) = layer {
                self.take_out(key);
                self.put_in(key, layer);
            }
        }
    }

    fn take_out(&mut self, key: TileKey) {
        self.marks.remove(&key);
        for index in self.tiles.remove(&key).into_iter().flat_map(|tile| tile.regions).rev() {
            for portal in std::mem::take(&mut self.slots[index as usize].portals) {
                self.slots[portal.to as usize].portals.retain(|back| back.to != index);
                self.history.note(portal.to);
            }
            self.remove_found_links(index);
            let slot = &mut self.slots[index as usize];
            self.group_sizes[usize::from(slot.group)] -= 1;
            *slot = Slot { generation: slot.generation.wrapping_add(1), ..Slot::default() };
            self.region_count -= 1;
            self.free.push(index);
        }
    }

    fn put_in(&mut self, key: TileKey, Layer { polygons, surface, marks }: Layer) {
        if !marks.is_empty() {
            self.marks.insert(key, marks);
        }
        if polygons.is_empty() {
            return;
        }
        let grid = Grid::new(
            polygons.iter().map(|polygon| rect_around(polygon.points.iter().copied(), 0.0)),
        );
        let mut groups: Vec<u8> = polygons.iter().map(|polygon| polygon.group).collect();
        groups.sort_unstable();
        groups.dedup();
        let (surface, mut regions) = (Arc::new(surface), Vec::with_capacity(polygons.len()));
        self.region_count += polygons.len();
        for Polygon { points, sheet, group } in polygons {
            let index = self.free.pop().unwrap_or_else(|| self.slots.add());
            let slot = &mut self.slots[index as usize];
            (slot.plane, slot.surface) =
                (surface.plane_under(sheet, &points).map(Box::new), Some(surface.clone()));
            (slot.points, slot.tile, slot.sheet, slot.group) = (points, key, sheet, group);
            self.group_sizes[usize::from(group)] += 1;
            self.history.note(index);
            regions.push(index);
        }
        self.tiles
            .insert(key, Placed { regions: regions.into(), grid, surface, groups: groups.into() });
        self.link_tile(key);
    }

    /// Brings everything that spans tiles up to date after these have changed.
    fn settle(
        &mut self,
        keys: &[TileKey],
        find_links: impl FnOnce(&Self, &[TileKey]) -> Vec<Report>,
    ) {
        self.find_corners(keys);
        let areas: Vec<Rect> = keys.iter().map(|&key| self.builder.rect(key)).collect();
        self.attach_jumps(&areas);
        find_links(self, keys).into_iter().for_each(|report| self.accept(report));
        self.history.commit(keys.to_vec());
    }

    /// Whether a tile already has exactly these regions.
    fn holds(&self, key: TileKey, layer: &Layer) -> bool {
        let Some(placed) = self.tiles.get(&key) else { return layer.polygons.is_empty() };
        let regions = placed.regions.iter().map(|&index| &self.slots[index as usize]);
        let shapes = regions.map(|slot| (&slot.points, slot.sheet, slot.group));
        shapes.eq(layer
            .polygons
            .iter()
            .map(|polygon| (&polygon.points, polygon.sheet, polygon.group)))
            && placed.surface.is_same(&layer.surface)
    }
}
