//! The rows, a file for each group.

mod chunks;
mod detail;
mod edits;
mod live;
mod mesh;
mod nav;
mod navmesh_build;
mod navmesh_paths;
mod noise;
mod recast;
mod vtk;

use crate::Row;

/// Every row, in the order of the table.
pub fn rows() -> Vec<Row> {
    [
        noise::rows(),
        mesh::rows(),
        chunks::rows(),
        nav::rows(),
        navmesh_build::rows(),
        navmesh_paths::rows(),
        live::rows(),
        detail::rows(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
