//! The world: its state, and the questions that need no more than a look-up.

use std::collections::VecDeque;
use std::sync::Arc;

use glam::{DVec3, IVec3};
use mc_field::{Grid, GridView, Material, Terrain};
use rustc_hash::FxHashMap;

use crate::changes::Log;
use crate::chunk::{Chunk, Data};
use crate::edit::History;
use crate::reading::{ReadBuffer, Source, Sources, with_buffer};
use crate::save::Keeping;
use crate::settings::Layout;
use crate::sparse::Sparse;
use crate::stream::Streaming;
use crate::{
    Change, ChunkKey, Contents, Error, Generator, MemoryStore, Revision, SampleBox, Store,
    WorldSettings, half,
};

/// Terrain in chunks: a generator, and every edit made to it.
///
/// | To | See |
/// |---|---|
/// | load by hand | [`load_around`](Self::load_around), [`load`](Self::load), [`unload`](Self::unload) |
/// | stream | [`add_viewer`](Self::add_viewer), [`stream`](Self::stream) |
/// | edit | [`apply`](Self::apply), [`undo`](Self::undo), [`loose_pieces`](Self::loose_pieces) |
/// | query | [`sample`](Self::sample), [`raycast`](Self::raycast), [`overlaps_sphere`](Self::overlaps_sphere) |
/// | follow | [`ChunkMeshes`](crate::ChunkMeshes), [`DetailMeshes`](crate::DetailMeshes), [`changes_since`](Self::changes_since) |
/// | keep | [`save`](Self::save), [`set_blob`](Self::set_blob) |
pub struct World {
    pub(crate) settings: WorldSettings,
    pub(crate) generator: Generator,
    pub(crate) sources: Sources,
    pub(crate) chunks: FxHashMap<ChunkKey, Chunk>,
    pub(crate) log: Log,
    /// Chunks edited a moment ago, which stay unpacked whether or not they need to.
    pub(crate) hot: VecDeque<ChunkKey>,
    pub(crate) history: History,
    pub(crate) streaming: Streaming,
    pub(crate) keeping: Keeping,
    pub(crate) parallel: bool,
}

impl World {
    /// An endless world with the default settings and nothing loaded.
    pub fn new(generator: impl Into<Generator>) -> Self {
        Self::assemble(generator.into(), WorldSettings::new(), Layout::DEFAULT)
    }

    /// A world with nothing loaded, whose edits are kept in memory.
    pub fn with_settings(
        generator: impl Into<Generator>,
        settings: WorldSettings,
    ) -> Result<Self, Error> {
        let layout = settings.layout()?;
        Ok(Self::assemble(generator.into(), settings, layout))
    }

    /// A world that has the edits in `store`, and saves to it. The generator and the settings
    /// must be those that the edits were made with.
    pub fn with_store(
        generator: impl Into<Generator>,
        settings: WorldSettings,
        store: Arc<dyn Store>,
    ) -> Result<Self, Error> {
        let mut world = Self::with_settings(generator, settings)?;
        let stored = Chunk { data: Data::Stored, edited: Some(0), ..Chunk::default() };
        world.chunks.extend(
            store.keys().map_err(Error::Store)?.into_iter().map(|key| (key, stored.clone())),
        );
        world.keeping = Keeping::of(&*store)?;
        world.sources.store = store;
        Ok(world)
    }

    fn assemble(generator: Generator, settings: WorldSettings, layout: Layout) -> Self {
        Self {
            settings,
            sources: Sources {
                layout,
                field: generator.field.clone(),
                store: Arc::new(MemoryStore::new()),
                is_sparse: generator.terrain.is_some() && Sparse::fits(layout.chunk_size),
            },
            generator,
            chunks: FxHashMap::default(),
            log: Log::new(),
            hot: VecDeque::new(),
            history: History::new(),
            streaming: Streaming::default(),
            keeping: Keeping::default(),
            parallel: true,
        }
    }

    /// Sets whether this world and its followers use the current rayon pool. Default `true`; with
    /// `false` all work runs on the calling thread, within the budget where a call takes one.
    pub fn set_parallel(&mut self, parallel: bool) {
        self.parallel = parallel;
    }

    /// See [`set_parallel`](Self::set_parallel).
    pub fn is_parallel(&self) -> bool {
        self.parallel
    }

    /// The settings that it was made with.
    pub fn settings(&self) -> &WorldSettings {
        &self.settings
    }

    /// The distance between samples, in metres.
    pub fn cell_size(&self) -> f64 {
        self.layout().cell_size
    }

    /// A chunk's samples along x, y and z.
    pub fn chunk_size(&self) -> IVec3 {
        self.layout().chunk_size
    }

    /// The samples that exist: ±10⁹ along an endless axis.
    pub fn bounds(&self) -> SampleBox {
        self.layout().bounds
    }

    /// What each material id stands for.
    pub fn palette(&self) -> &[Material] {
        &self.generator.palette
    }

    /// What one material id stands for. Any id can be used, whether or not the palette names it.
    pub fn material(&self, id: u8) -> Option<&Material> {
        self.palette().get(usize::from(id))
    }

    /// The id of the first material with this name.
    pub fn material_id(&self, name: &str) -> Option<u8> {
        (0..=u8::MAX)
            .zip(self.palette())
            .find(|(_, material)| material.name() == name)
            .map(|(id, _)| id)
    }

    /// The generator, if it is a [`Terrain`].
    pub fn terrain(&self) -> Option<&Terrain> {
        self.generator.terrain.as_deref()
    }

    /// The chunk that owns a sample.
    pub fn chunk_of(&self, sample: impl Into<IVec3>) -> ChunkKey {
        self.layout().key_of(sample.into())
    }

    /// The samples that a chunk owns, within the bounds or not.
    pub fn chunk_box(&self, key: ChunkKey) -> SampleBox {
        self.layout().samples_of(key)
    }

    /// Whether a chunk is loaded.
    pub fn is_loaded(&self, key: ChunkKey) -> bool {
        self.chunk_contents(key).is_some()
    }

    /// What a chunk holds, or `None` if it is not loaded.
    pub fn chunk_contents(&self, key: ChunkKey) -> Option<Contents> {
        self.chunks.get(&key)?.contents
    }

    /// The loaded chunks, in no particular order.
    pub fn loaded_chunks(&self) -> impl Iterator<Item = ChunkKey> {
        self.chunks.iter().filter(|(_, chunk)| chunk.contents.is_some()).map(|(&key, _)| key)
    }

    /// The chunks that have ever been edited, loaded or not, in no particular order.
    pub fn edited_chunks(&self) -> impl Iterator<Item = ChunkKey> {
        self.chunks.iter().filter(|(_, chunk)| chunk.edited.is_some()).map(|(&key, _)| key)
    }

    /// A hash of a chunk's samples and materials that is the same on every platform and in every
    /// release, for checking that two copies of a world agree.
    pub fn chunk_hash(&self, key: ChunkKey) -> Result<u64, Error> {
        let area = self.chunk_box(key);
        if area.intersection(self.bounds()).is_none() {
            self.layout().check_inside(area)?;
        }
        with_buffer(|buffer| {
            self.sources.read(&|key| self.source(key), area, buffer)?;
            Ok(twox_hash::XxHash3_64::oneshot(&buffer.samples.to_planes()))
        })
    }

    /// The present moment, to give to [`changes_since`](Self::changes_since) later.
    pub fn revision(&self) -> Revision {
        self.log.now()
    }

    /// What has happened since `seen`, oldest first.
    ///
    /// The world remembers its last 16,384 changes. `None` means that `seen` is older than that or
    /// from another world, and the follower must start again from the loaded chunks.
    pub fn changes_since(&self, seen: Revision) -> Option<impl Iterator<Item = Change> + Clone> {
        self.log.since(seen)
    }

    /// The value and the material of one sample, loaded or not. Far from the surface it may have to be generated,
    /// so [`read`](Self::read) is much quicker for many.
    pub fn sample(&self, at: impl Into<IVec3>) -> Result<(f32, u8), Error> {
        let at = self.layout().check_inside(SampleBox::point(at.into()))?.min();
        let (value, material) = self.raw_sample(at)?;
        Ok((half::decode(value), material))
    }

    /// A copy of the samples and materials in `area`, loaded or not. At most 2²⁵ samples.
    pub fn copy(&self, area: impl Into<SampleBox>) -> Result<Grid, Error> {
        with_buffer(|buffer| Ok(self.read(area, buffer)?.to_grid()))
    }

    /// [`copy`](Self::copy), into a buffer that can be reused.
    pub fn read<'a>(
        &self,
        area: impl Into<SampleBox>,
        buffer: &'a mut ReadBuffer,
    ) -> Result<GridView<'a>, Error> {
        self.sources.read(&|key| self.source(key), self.check_readable(area.into())?, buffer)?;
        buffer.grid()
    }

    /// A quicker [`read`](Self::read) for code that follows the surface. Every sign is right, but
    /// values and materials only within two samples of one in `area` that has the other sign.
    pub fn read_near_surface<'a>(
        &self,
        area: impl Into<SampleBox>,
        buffer: &'a mut ReadBuffer,
    ) -> Result<GridView<'a>, Error> {
        self.sources.read_near_surface(
            &|key| self.source(key),
            self.check_readable(area.into())?,
            buffer,
        )?;
        buffer.grid()
    }

    pub(crate) fn check_readable(&self, area: SampleBox) -> Result<SampleBox, Error> {
        self.layout().check_inside(area)?.check_size("the box")
    }

    pub(crate) fn raw_sample(&self, at: IVec3) -> Result<(i16, u8), Error> {
        match self.source(self.chunk_of(at)).data {
            Data::Dense(samples, _) => return Ok(samples.get(at)),
            Data::Sparse(sparse, _) if !half::is_unknown(sparse.get(at).0) => {
                return Ok(sparse.get(at));
            }
            _ => {}
        }
        with_buffer(|buffer| {
            self.sources.read(&|key| self.source(key), SampleBox::point(at), buffer)?;
            Ok(buffer.samples.get(at))
        })
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.sources.layout
    }

    pub(crate) fn source(&self, key: ChunkKey) -> Source<'_> {
        self.chunks.get(&key).map_or(Source::UNTOUCHED, |chunk| Source {
            data: &chunk.data,
            contents: chunk.contents,
        })
    }

    /// A point in metres, in cells.
    pub(crate) fn to_cells(&self, name: &'static str, point: DVec3) -> Result<DVec3, Error> {
        crate::error::check_point(name, point)?;
        let cells = point / self.cell_size();
        // A point on the world's very edge must not fall off it by a rounding error.
        let inside = cells.clamp(self.bounds().min().as_dvec3(), self.bounds().max().as_dvec3());
        Ok(DVec3::select((cells - inside).abs().cmplt(DVec3::splat(1e-6)), inside, cells))
    }
}

/// The layers of `area` that may have a surface between them. A mesh of those is the mesh of `area`, but for its
/// order.
pub fn layers_with_surface(world: &World, area: SampleBox) -> Option<SampleBox> {
    let [bottom, top] = world.sources.heights_near_surface(&|key| world.source(key), area);
    SampleBox::between(area.min().with_y(bottom), area.max().with_y(top))
}

/// A world to try edits in, which has the chunks of `world` that `areas` meet and shares their memory. It runs on
/// the calling thread, keeps no undo history, and must not be saved.
pub fn excerpt(world: &World, areas: impl Iterator<Item = SampleBox>) -> World {
    let mut copy =
        World::assemble(world.generator.clone(), world.settings.clone(), *world.layout());
    (copy.sources, copy.parallel) = (world.sources.clone(), false);
    copy.set_undo_limit(0);
    let keys = areas.flat_map(|area| world.layout().span(area).points()).map(ChunkKey::new);
    for (key, chunk) in keys.filter_map(|key| Some((key, world.chunks.get(&key)?))) {
        copy.chunks.entry(key).or_insert_with(|| chunk.clone());
    }
    copy
}

impl std::fmt::Debug for World {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (loaded, edited) = (self.loaded_chunks().count(), self.edited_chunks().count());
        f.debug_struct("World")
            .field("settings", &self.settings)
            .field("loaded", &loaded)
            .field("edited", &edited)
            .finish_non_exhaustive()
    }
}
