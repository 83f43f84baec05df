//! Meshing a set of chunks, here or in the background.

use mc_mesh::internal::{Footprint, footprint_of, patch};
use mc_mesh::{Grid, Mesh, MeshSettings, Normals};

use super::ChunkMesh;
use crate::reading::{ReadBuffer, Source, Sources, with_buffer};
use crate::{ChunkKey, Contents, Error, Revision, SampleBox, World, jobs};

/// A chunk's mesh, if it has one.
pub(super) type Made = (ChunkKey, Result<Option<Meshed>, Error>);
/// Meshes made from the world as it was at one revision.
pub(super) type Batch = (Revision, Vec<Made>);

/// Above this share of a chunk's samples, meshing it whole is quicker than patching.
const PATCHED_SHARE: f64 = 0.6;

#[derive(Debug)]
pub(super) struct Meshed {
    pub(super) chunk: ChunkMesh,
    /// What it takes to patch it, unless that cannot be done.
    pub(super) footprint: Option<Footprint>,
}

/// How meshes are made.
#[derive(Clone, Debug, Default)]
pub(crate) struct Maker {
    pub(crate) normals: Normals,
    #[cfg(feature = "gpu")]
    pub(super) gpu: Option<std::sync::Arc<super::gpu::Gpu>>,
}

impl Maker {
    /// The grids' meshes, if there is a GPU and it made them.
    pub(crate) fn on_gpu<'a>(
        &self,
        grids: impl Iterator<Item = (&'a Grid, &'a MeshSettings)>,
    ) -> Option<Vec<Mesh>> {
        #[cfg(feature = "gpu")]
        return self.gpu.as_ref()?.mesh(grids);
        #[cfg(not(feature = "gpu"))]
        {
            let _ = grids;
            None
        }
    }

    pub(crate) fn chunks_per_job(&self) -> usize {
        #[cfg(feature = "gpu")]
        if self.gpu.as_ref().is_some_and(|gpu| gpu.works()) {
            return super::gpu::CHUNKS_AT_ONCE;
        }
        1
    }

    fn settings(&self, sources: &Sources) -> MeshSettings {
        let cell_size = sources.layout.cell_size as f32;
        MeshSettings::new().normals(self.normals).cell_size(cell_size).padding(1).parallel(false)
    }

    /// Brings a mesh up to date after samples in `changed` were edited, and says whether it is different. With `None`
    /// it is as it was, and must be made whole.
    pub(super) fn patch(
        &self,
        world: &World,
        meshed: &mut Meshed,
        changed: SampleBox,
    ) -> Option<bool> {
        let (footprint, ChunkMesh { key, mesh, .. }) =
            (meshed.footprint.as_mut()?, &mut meshed.chunk);
        let whole = world.layout().corners_of(*key)?.grown(1);
        let window = changed.grown(3).intersection(whole)?;
        let at = (window.min() - whole.min()).to_array().map(|c| c as usize);
        let patch = |buffer: &mut ReadBuffer| {
            world.sources.read_near_surface(&|key| world.source(key), window, buffer)?;
            let (mesher, grid) = buffer.mesher_and_grid()?;
            Ok(patch(mesher, (grid, at), &self.settings(&world.sources), footprint, mesh)?)
        };
        (window.count() <= PATCHED_SHARE * whole.count())
            .then(|| jobs::guarded(|| with_buffer(patch)).ok())?
    }

    pub(super) fn make<'a>(
        &self,
        sources: &Sources,
        find: &(impl Fn(ChunkKey) -> Source<'a> + Sync),
        keys: &[ChunkKey],
        parallel: bool,
    ) -> Vec<Made> {
        let settings = self.settings(sources);
        let on_gpu = |keys: &[ChunkKey]| {
            let copy = |key, buffer: &mut ReadBuffer| {
                read(sources, find, key, buffer)?.then(|| Ok(buffer.grid()?.to_grid())).transpose()
            };
            let grids = jobs::map_all(parallel, keys, |&key| {
                jobs::guarded(|| with_buffer(|buffer| copy(key, buffer)))
            });
            let mut meshes = self
                .on_gpu(grids.iter().flatten().flatten().map(|grid| (grid, &settings)))?
                .into_iter();
            let mut made = |key, grid: Option<Grid>| {
                placed(sources, key, grid.and_then(|_| meshes.next())?, None)
            };
            Some(
                keys.iter()
                    .zip(grids)
                    .map(|(&key, grid)| (key, grid.map(|grid| made(key, grid))))
                    .collect::<Vec<Made>>(),
            )
        };
        if let at_once @ 2.. = self.chunks_per_job()
            && let Some(made) = keys.chunks(at_once).map(on_gpu).collect::<Option<Vec<_>>>()
        {
            return made.into_iter().flatten().collect();
        }
        let mesh = |key, buffer: &mut ReadBuffer| {
            if !read(sources, find, key, buffer)? {
                return Ok(None);
            }
            buffer.mesh(&settings)?;
            let footprint = (self.normals != Normals::Flat)
                .then(|| footprint_of(&buffer.mesher, buffer.samples.area.dims()));
            Ok(placed(sources, key, buffer.mesh.clone(), footprint))
        };
        jobs::map_all(parallel, keys, |&key| {
            (key, jobs::guarded(|| with_buffer(|buffer| mesh(key, buffer))))
        })
    }

    /// A job that meshes `keys` from a snapshot of the chunks around them.
    pub(super) fn background(
        &self,
        world: &World,
        keys: Vec<ChunkKey>,
    ) -> impl FnOnce() -> Batch + Send + use<> {
        let snapshot = world.snapshot_of(keys.iter().copied().flat_map(around));
        let (maker, revision, parallel) = (self.clone(), world.revision(), world.parallel);
        move || {
            (revision, maker.make(&snapshot.sources, &|key| snapshot.source(key), &keys, parallel))
        }
    }
}

/// A chunk and its 26 neighbours.
pub(crate) fn around(key: ChunkKey) -> impl Iterator<Item = ChunkKey> {
    SampleBox::point(key.coords()).grown(1).points().map(ChunkKey::new)
}

/// Whether the chunks that hold the corners of `key`'s cells are all air or all solid.
pub(crate) fn is_plainly_empty<'a>(find: &impl Fn(ChunkKey) -> Source<'a>, key: ChunkKey) -> bool {
    let own = find(key).contents;
    matches!(own, Some(Contents::Air | Contents::Solid))
        && SampleBox::new(key.coords(), key.coords() + 1)
            .points()
            .all(|coords| find(ChunkKey::new(coords)).contents == own)
}

/// Reads a chunk's corners and a layer around them, unless it can tell that there is no surface.
fn read<'a>(
    sources: &Sources,
    find: &impl Fn(ChunkKey) -> Source<'a>,
    key: ChunkKey,
    buffer: &mut ReadBuffer,
) -> Result<bool, Error> {
    let layout = &sources.layout;
    let Some(corners) = layout.corners_of(key).filter(|_| !is_plainly_empty(find, key)) else {
        return Ok(false);
    };
    // Without a surface in them, the padding around the corners is never needed.
    let first = sources.contents_of(find(key), layout.samples_of(key))?;
    if first != Contents::Mixed
        && layout.parts(corners).all(|(key, part)| sources.is_all(find(key), part, first))
    {
        return Ok(false);
    }
    sources.read_near_surface(find, corners.grown(1), buffer).map(|()| true)
}

fn placed(
    sources: &Sources,
    key: ChunkKey,
    mesh: Mesh,
    footprint: Option<Footprint>,
) -> Option<Meshed> {
    let origin = sources.layout.corners_of(key).filter(|_| !mesh.is_empty())?.min();
    Some(Meshed {
        chunk: ChunkMesh { key, origin, cell_size: sources.layout.cell_size, mesh },
        footprint,
    })
}
