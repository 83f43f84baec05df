//! Counting what is wrong with a level's triangles.

use rustc_hash::FxHashSet;

use super::Level;
use super::weld::{VertexKey, face_key, has_area};
use crate::geometry::edges;

/// How many of a level's triangles are faulty. None of them stops a build.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Faults {
    /// Those with no area, which are skipped.
    pub zero_area: usize,
    /// Those that repeat another, which are skipped. The last of each counts.
    pub duplicates: usize,
    /// Those that face down beside a floor of the same surface. They are not floor, so a patch of
    /// them that is wider than the stride is a hole.
    pub flipped: usize,
}

impl Level {
    /// Counts the triangles that a build skips, or that are probably the wrong way round.
    ///
    /// ```
    /// let mut level = mc_texnav::Level::new();
    /// let positions = [[0.0, 0.0, 0.0], [0.0, 0.0, 9.0], [9.0, 0.0, 0.0]];
    /// level.add_mesh(&positions, &[0, 1, 2, 1, 2, 0, 0, 0, 1], "floor")?;
    /// assert_eq!((level.faults().duplicates, level.faults().zero_area), (1, 1));
    /// # Ok::<(), mc_texnav::Error>(())
    /// ```
    pub fn faults(&self) -> Faults {
        let (mut faults, mut seen) = (Faults::default(), FxHashSet::default());
        let (mut floor_edges, mut downward) = (FxHashSet::default(), Vec::new());
        for corners @ [a, b, c] in self.triangles.iter().map(|triangle| triangle.upper_side()) {
            let (normal, keys) = ((b - a).cross(c - a), corners.map(VertexKey::of));
            if !has_area(normal) {
                faults.zero_area += 1;
            } else if !seen.insert(face_key(keys)) {
                faults.duplicates += 1;
            } else if normal.y > 0.5 * normal.length() {
                floor_edges.extend(edges(&keys));
            } else if normal.y < -0.5 * normal.length() {
                downward.push(keys);
            }
        }
        // Two sound neighbours run along their edge in opposite directions.
        let is_flipped = |keys @ &[a, b, c]: &[VertexKey; 3]| {
            let is_against = |&(from, to): &(VertexKey, VertexKey)| {
                floor_edges.contains(&(from, to)) && !floor_edges.contains(&(to, from))
            };
            !seen.contains(&face_key([c, b, a])) && edges(keys).any(|edge| is_against(&edge))
        };
        faults.flipped = downward.iter().filter(|keys| is_flipped(keys)).count();
        faults
    }
}
