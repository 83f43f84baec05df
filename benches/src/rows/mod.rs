//! The rows, a file for each group.

mod mesh;
mod noise;
mod vtk;

use crate::Row;

/// Every row, in the order of the table.
pub fn rows() -> Vec<Row> {
    [noise::rows(), mesh::rows()].into_iter().flatten().collect()
}
