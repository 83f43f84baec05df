//! The CPU mesher.
//!
//! The grid is treated as one flat array, cut into segments of a fixed length that ignore its
//! rows. Each stage is a tight loop over a list that the stage before made, so none branches on
//! the shape of the surface, and the output's size is known before it is written.

mod caps;
mod crossings;
mod layout;
pub(crate) mod patch;
pub(crate) mod prefetch;
mod share;
mod signs;
#[cfg(test)]
mod tests;
mod triangles;
mod vertices;

use fearless_simd::Level;
use mc_field::{AnyGrid, GridView, Sample};

use crate::mesh::{MAX_COUNT, check_counts};
use crate::{Error, Mesh, MeshParts, MeshSettings, Normals};
pub(crate) use layout::Frame;
use layout::Job;
pub use vertices::edge_crossing;

/// Below this many samples, waking other threads costs more than it saves.
const PARALLEL_FROM: usize = 1 << 19;

/// Meshes grids on the CPU, with the widest SIMD that it has.
///
/// A mesher is only working memory. Once it and the output [`Mesh`] have handled their largest
/// grid, [`mesh`](Self::mesh) allocates nothing.
#[derive(Debug)]
pub struct Mesher {
    level: Level,
    parallel_from: usize,
    max_count: usize,
    signs: Vec<u64>,
    crossings: crossings::Crossings,
    rings: Vec<triangles::Ring>,
    cap_numbers: Vec<u32>,
    /// The mesh with shared vertices, on its way to flat shading.
    shared: Mesh,
    patcher: patch::Patcher,
}

impl Default for Mesher {
    fn default() -> Self {
        Self::new()
    }
}

impl Mesher {
    /// A mesher that has allocated nothing yet.
    pub fn new() -> Self {
        Self {
            level: Level::new(),
            parallel_from: PARALLEL_FROM,
            max_count: MAX_COUNT,
            signs: Vec::new(),
            crossings: crossings::Crossings::default(),
            rings: Vec::new(),
            cap_numbers: Vec::new(),
            shared: Mesh::new(),
            patcher: patch::Patcher::default(),
        }
    }

    /// Replaces `out` with the surface in `grid`. After an error `out` is empty.
    ///
    /// `grid` is a `&`[`Grid`](crate::Grid) or a [`GridView`] of any sample type.
    pub fn mesh<'a>(
        &mut self,
        grid: impl Into<AnyGrid<'a>>,
        settings: &MeshSettings,
        out: &mut Mesh,
    ) -> Result<(), Error> {
        let grid = grid.into();
        self.mesh_in(Frame::of_grid(grid.dims()), grid, settings, out)
    }

    pub(crate) fn mesh_in(
        &mut self,
        frame: Frame,
        grid: AnyGrid<'_>,
        settings: &MeshSettings,
        out: &mut Mesh,
    ) -> Result<(), Error> {
        let run = |mesher: &mut Self, out: &mut Mesh| match grid {
            AnyGrid::F32(grid) => mesher.run(frame, grid, settings, out),
            AnyGrid::I16(grid) => mesher.run(frame, grid, settings, out),
            AnyGrid::U16(grid) => mesher.run(frame, grid, settings, out),
            AnyGrid::U8(grid) => mesher.run(frame, grid, settings, out),
            other => mesher.run(frame, other.to_f32().view(), settings, out),
        };
        let result = if settings.normals == Normals::Flat {
            let mut shared = std::mem::take(&mut self.shared);
            let result = run(self, &mut shared).and_then(|()| out.set_to_flat(&shared));
            self.shared = shared;
            result
        } else {
            run(self, out)
        };
        result.inspect_err(|_| out.clear())
    }

    fn run<T: Sample>(
        &mut self,
        frame: Frame,
        grid: GridView<'_, T>,
        settings: &MeshSettings,
        out: &mut Mesh,
    ) -> Result<(), Error> {
        settings.check(grid.dims())?;
        let parallel = settings.parallel && grid.samples().len() >= self.parallel_from;
        let threads = if parallel { rayon::current_num_threads() } else { 1 };
        let job = Job::new(grid.dims(), frame, settings, self.level, threads);

        signs::extract(&job, grid.samples(), &mut self.signs)?;
        self.crossings.find(&job, &self.signs, self.max_count)?;
        let surface = self.crossings.totals();
        if settings.require_surface && surface.vertices == 0 {
            let (min, max) = grid.range().into_inner();
            return Err(Error::NoSurface { iso: settings.iso, min, max });
        }
        let caps = caps::count(&job, &self.signs);
        let (vertices, indices) =
            (surface.vertices + caps.vertices, surface.indices + caps.indices);
        check_counts(vertices, indices, self.max_count)?;
        out.reshape(
            vertices,
            indices,
            settings.normals == Normals::Gradient,
            grid.materials().is_some(),
        )?;

        let MeshParts { positions, normals, materials, indices } = &mut out.0;
        let mut write_vertices =
            || vertices::write(&job, grid, &self.crossings, (positions, normals, materials));
        let mut write_triangles = || {
            triangles::write(
                &job,
                size_of_val(grid.samples()),
                &self.crossings,
                &mut self.rings,
                indices,
            )
        };
        // The two are independent, so a thread that finishes its share of one starts on the other.
        if threads > 1 {
            rayon::join(write_triangles, write_vertices)
        } else {
            (write_triangles(), write_vertices())
        }
        .0?;
        if caps.vertices > 0 {
            caps::write(
                &job,
                &self.signs,
                grid.materials(),
                &self.crossings,
                &mut self.cap_numbers,
                &mut out.0,
            )?;
        }
        Ok(())
    }
}

/// The size of some part of a mesh.
#[derive(Clone, Copy, Debug, Default)]
struct Counts {
    vertices: usize,
    indices: usize,
}
