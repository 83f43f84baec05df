//! Measuring a mesh and checking its topology.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use crate::Mesh;
use crate::mesh::key_of;

/// What [`Mesh::check`] found. Vertices in the same place count as one, so flat-shaded meshes and
/// appended chunks are judged by their shape.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshReport {
    /// Vertices in the same place as an earlier one.
    pub coincident_vertices: usize,
    /// Triangles with no area.
    pub degenerate_triangles: usize,
    /// Edges with only one triangle: the rims of holes.
    pub open_edges: usize,
    /// Edges with more than two triangles.
    pub non_manifold_edges: usize,
    /// Vertices whose triangles do not form a single fan.
    pub non_manifold_vertices: usize,
    /// Edges whose two triangles are wound against each other.
    pub misoriented_edges: usize,
    /// The surface area.
    pub area: f64,
    /// The enclosed volume: negative if the mesh is inside out, and meaningless if it is open.
    pub volume: f64,
}

impl MeshReport {
    /// Whether the mesh has no holes.
    pub fn is_closed(&self) -> bool {
        self.open_edges == 0
    }

    /// Whether the mesh is a single sheet around every edge and vertex.
    pub fn is_manifold(&self) -> bool {
        self.non_manifold_edges == 0 && self.non_manifold_vertices == 0
    }

    /// Whether neighbouring triangles all face the same way.
    pub fn is_oriented(&self) -> bool {
        self.misoriented_edges == 0
    }

    /// Whether the mesh is closed, manifold and oriented, with no degenerate triangle.
    pub fn is_watertight(&self) -> bool {
        self.is_closed()
            && self.is_manifold()
            && self.is_oriented()
            && self.degenerate_triangles == 0
    }

    pub(crate) fn of(mesh: &Mesh) -> Self {
        let mut places = FxHashMap::default();
        let place = |&position: &[f32; 3]| {
            let next = places.len() as u32;
            *places.entry(key_of(position)).or_insert(next)
        };
        let welded: Vec<u32> = mesh.positions().iter().map(place).collect();
        let mut report =
            Self { coincident_vertices: welded.len() - places.len(), ..Self::default() };

        // Measured from a vertex, not from the origin, which may be far away.
        let apex =
            mesh.positions().first().map_or(DVec3::ZERO, |&first| Vec3::from(first).as_dvec3());
        let mut corners = Vec::with_capacity(mesh.indices().len());
        for &triangle in mesh.triangles() {
            let [a, b, c] = mesh.corners(triangle);
            let normal = (b - a).cross(c - a);
            report.area += normal.length() / 2.0;
            report.volume += normal.dot(a - apex) / 6.0;
            report.degenerate_triangles += usize::from(normal == DVec3::ZERO);
            let [a, b, c] = triangle.map(|index| welded[index as usize]);
            if a != b && b != c && c != a {
                corners.extend([[a, b, c], [b, c, a], [c, a, b]]);
            }
        }
        corners.sort_unstable_by_key(|corner| corner[0]);
        let (mut spokes, mut fans) = (Vec::new(), Vec::new());
        for around in corners.chunk_by(|a, b| a[0] == b[0]) {
            report.examine(around, &mut spokes, &mut fans);
        }
        report
    }

    /// Checks one vertex and its edges to higher vertices, given its triangles, each starting at it.
    fn examine(
        &mut self,
        around: &[[u32; 3]],
        spokes: &mut Vec<(u32, bool, usize)>,
        fans: &mut Vec<usize>,
    ) {
        spokes.clear();
        for (triangle, &[_, next, previous]) in around.iter().enumerate() {
            spokes.extend([(next, true, triangle), (previous, false, triangle)]);
        }
        spokes.sort_unstable();
        fans.clear();
        fans.extend(0..around.len());
        let mut fan_count = around.len();

        for edge in spokes.chunk_by(|a, b| a.0 == b.0) {
            for pair in edge.windows(2) {
                let (a, b) = (root(fans, pair[0].2), root(fans, pair[1].2));
                fan_count -= usize::from(a != b);
                fans[a] = b;
            }
            if edge[0].0 > around[0][0] {
                match edge {
                    [_] => self.open_edges += 1,
                    [a, b] => self.misoriented_edges += usize::from(a.1 == b.1),
                    _ => self.non_manifold_edges += 1,
                }
            }
        }
        self.non_manifold_vertices += usize::from(fan_count > 1);
    }
}

fn root(parents: &mut [usize], mut item: usize) -> usize {
    while parents[item] != item {
        parents[item] = parents[parents[item]];
        item = parents[item];
    }
    item
}
