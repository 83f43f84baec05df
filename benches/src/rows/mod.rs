//! The rows, a file for each group.

mod chunks;
mod crowd;
mod detail;
mod edits;
mod far;
mod live;
mod mesh;
mod nav;
mod navmesh_build;
mod navmesh_extras;
mod navmesh_paths;
mod navmesh_scaling;
mod noise;
mod process;
mod recast_cpp;
mod tunnel;
mod vtk;

use crate::Row;

/// Every row, in the order of the table.
pub fn rows() -> Vec<Row> {
    [
        noise::rows(),
        mesh::rows(),
        chunks::rows(),
        nav::rows(),
        tunnel::rows(),
        navmesh_build::rows(),
        navmesh_extras::rows(),
        navmesh_scaling::rows(),
        navmesh_paths::rows(),
        far::rows(),
        live::rows(),
        detail::rows(),
        // Last, since they keep this thread to one core.
        crowd::rows(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
