//! Long routes: keeping a filter's graph of gates, after HPA* (Botea, Müller and Schaeffer, 2004).
//!
//! A cluster is made afresh when a region in it changes, so the hierarchy depends on the navmesh alone.
//! Unlike in HPA*, a route need not pass through the gates. They only choose the clusters to search.

use std::sync::{Arc, Mutex, PoisonError};

use glam::IVec2;
use mc_nav::internal::{Cluster, Overlay};

use super::front::Front;
use super::request::{Direction, Fence, Request};
use crate::error::Error;
use crate::navmesh::{Clusters, Filter, Hierarchy, NavMesh, Spot};

impl Filter {
    /// Turns on the hierarchy, which makes long default searches with this filter many times faster.
    /// Their routes keep its bound of 6% over the cheapest.
    ///
    /// After a change to the navmesh, the next search that needs the hierarchy mends it where it has
    /// changed. Call this again to have that done at a time of your choosing.
    ///
    /// ```
    /// # use mc_texnav::*;
    /// # let mut level = Level::new();
    /// # level.add_polygon(&[[0.0, 0.0, 0.0], [0.0, 0.0, 900.0], [900.0, 0.0, 900.0], [900.0, 0.0, 0.0]], "grass")?;
    /// # let mesh = NavMesh::build(&level, Rules::built_in(), NavMeshSettings::new())?;
    /// let mut walker = mesh.filter(["walk"])?;
    /// walker.build_hierarchy(&mesh)?;
    /// assert!(mesh.find_path(&walker, [5.0, 0.0, 5.0], [805.0, 0.0, 605.0])?.cost() <= 1030.0);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Foreign`] if the filter was made for another navmesh.
    pub fn build_hierarchy(&mut self, mesh: &NavMesh) -> Result<(), Error> {
        let mesh = mesh.sized_for(self)?;
        self.hierarchy.get_or_insert_with(Mutex::default);
        self.overlay(mesh);
        Ok(())
    }

    /// Its graph of gates for `mesh` as it is now, if it has one.
    pub(super) fn overlay(&self, mesh: &NavMesh) -> Option<Arc<Overlay<Spot>>> {
        let mut hierarchy = self.hierarchy.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner);
        if !hierarchy.watch.is_current(mesh) {
            mend(&mut hierarchy, mesh, self);
        }
        Some(hierarchy.overlay.clone())
    }
}

fn mend(
    Hierarchy { watch, fingerprints, overlay }: &mut Hierarchy,
    mesh: &NavMesh,
    filter: &Filter,
) {
    let clusters = Clusters::of(mesh);
    let mut keys: Vec<IVec2> = match watch.catch_up(mesh) {
        Some(tiles) => tiles.into_iter().map(|tile| clusters.key(tile)).collect(),
        None => mesh
            .tiles()
            .map(|tile| clusters.key(tile))
            .chain(fingerprints.keys().copied())
            .collect(),
    };
    keys.sort_unstable_by_key(|key| [key.y, key.x]);
    keys.dedup();
    keys.retain(|&key| {
        let prints = clusters.regions(mesh, key).map(|region| mesh.fingerprint(region));
        match prints.reduce(|sum, print| sum.rotate_left(5).wrapping_add(print)) {
            Some(print) => fingerprints.insert(key, print) != Some(print),
            None => fingerprints.remove(&key).is_some(),
        }
    });
    if !keys.is_empty() {
        let mut front = Front::default();
        Arc::make_mut(overlay)
            .replace(keys.into_iter().map(|key| survey(mesh, filter, key, &mut front)));
    }
}

fn survey(mesh: &NavMesh, filter: &Filter, key: IVec2, front: &mut Front) -> Cluster<Spot> {
    let (clusters, mut fence) = (Clusters::of(mesh), Fence::default());
    fence.set(clusters, [key]);
    let gates = clusters.gates(mesh, filter, key);
    let mut costs = Vec::with_capacity(gates.len().pow(2));
    for gate in &gates {
        let request = Request::survey(mesh, filter, gate.place, &fence, Direction::Forwards);
        front.begin_survey(request, clusters.side);
        front.run(request, usize::MAX);
        front.costs_of(request, gates.iter().map(|gate| gate.place), &mut costs);
    }
    let rates = clusters.regions(mesh, key).map(|region| filter.rate(mesh, region));
    Cluster { key, gates, costs, least_rate: rates.fold(f64::INFINITY, f64::min) }
}
