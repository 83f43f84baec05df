//! Gathering a box of samples from wherever its chunks keep them.

use std::cell::RefCell;
use std::sync::Arc;

use mc_field::{Block, Field, GridView};
use mc_mesh::{Mesh, MeshSettings, Mesher};

use crate::census::Band;
use crate::chunk::Data;
use crate::nearness::{INFLUENCE, Nearness, Wanted};
use crate::samples::Samples;
use crate::settings::Layout;
use crate::{ChunkKey, Contents, Error, SampleBox, Store, half};

/// A thread keeps a buffer only up to this many samples, so that one huge edit pins no memory.
const KEPT_SAMPLES: usize = 1 << 22;

/// Working memory for [`World::read`](crate::World::read), to keep between calls.
#[derive(Debug, Default)]
pub struct ReadBuffer {
    pub(crate) samples: Samples,
    pub(crate) block: Block,
    floats: Vec<f32>,
    pub(crate) part: Samples,
    pub(crate) nearness: Nearness,
    /// The parts of a read that may have unknown samples, and the box around those that are needed.
    gaps: Vec<Gap>,
    pub(crate) mesher: Mesher,
    pub(crate) mesh: Mesh,
}

#[derive(Debug)]
struct Gap {
    key: ChunkKey,
    part: SampleBox,
    needed: Option<SampleBox>,
}

impl ReadBuffer {
    /// A buffer that grows as it is used.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn grid(&mut self) -> Result<GridView<'_>, Error> {
        self.samples.decode(&mut self.floats)
    }

    pub(crate) fn mesher_and_grid(&mut self) -> Result<(&mut Mesher, GridView<'_>), Error> {
        Ok((&mut self.mesher, self.samples.decode(&mut self.floats)?))
    }

    /// Meshes `samples` into `mesh`.
    pub(crate) fn mesh(&mut self, settings: &MeshSettings) -> Result<(), Error> {
        Ok(self.mesher.mesh(self.samples.decode(&mut self.floats)?, settings, &mut self.mesh)?)
    }
}

/// Lends one of this thread's buffers.
pub(crate) fn with_buffer<T>(job: impl FnOnce(&mut ReadBuffer) -> T) -> T {
    thread_local! {
        static SPARE: RefCell<Vec<ReadBuffer>> = const { RefCell::new(Vec::new()) };
    }
    let mut buffer = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
    let result = job(&mut buffer);
    if buffer.samples.values.capacity() <= KEPT_SAMPLES {
        SPARE.with_borrow_mut(|spare| spare.push(buffer));
    }
    result
}

/// Where one chunk's samples are, and what is known about them.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub(crate) data: &'a Data,
    pub(crate) contents: Option<Contents>,
}

impl Source<'_> {
    pub(crate) const UNTOUCHED: Source<'static> = Source { data: &Data::Generated, contents: None };
}

/// Everything that a read needs besides the chunks. A background job takes a clone.
#[derive(Clone)]
pub(crate) struct Sources {
    pub(crate) layout: Layout,
    pub(crate) field: Arc<dyn Field>,
    pub(crate) store: Arc<dyn Store>,
    /// Whether chunks can be [sparse](crate::sparse), which needs a field that is known to be quick and never to fail.
    pub(crate) is_sparse: bool,
}

impl Sources {
    /// Fills `buffer.samples` with `area`.
    pub(crate) fn read<'a>(
        &self,
        find: &impl Fn(ChunkKey) -> Source<'a>,
        area: SampleBox,
        buffer: &mut ReadBuffer,
    ) -> Result<(), Error> {
        buffer.samples.reshape(area);
        self.layout
            .parts(area)
            .try_for_each(|(key, part)| self.fetch(key, find(key).data, part, buffer))
    }

    /// [`read`](Self::read), but what is not at hand is fetched only where a mesh of `area` depends on it.
    /// Elsewhere it has the right sign and nothing more.
    pub(crate) fn read_near_surface<'a>(
        &self,
        find: &impl Fn(ChunkKey) -> Source<'a>,
        area: SampleBox,
        buffer: &mut ReadBuffer,
    ) -> Result<(), Error> {
        buffer.samples.reshape(area);
        match self.fill_beyond_surface(find, area, &mut buffer.samples) {
            Some(layers) => self.gather(find, layers, None, buffer),
            None => Ok(()),
        }
    }

    /// [`read`](Self::read) for `core`, and [`read_near_surface`](Self::read_near_surface) for the rest of `area`.
    pub(crate) fn read_around<'a>(
        &self,
        find: &impl Fn(ChunkKey) -> Source<'a>,
        core: SampleBox,
        area: SampleBox,
        buffer: &mut ReadBuffer,
    ) -> Result<(), Error> {
        buffer.samples.reshape(area);
        self.gather(find, area, Some(core), buffer)
    }

    /// Fills some `layers` of the buffer with what is at hand, and then fetches the unknown samples that are in
    /// `core` or near the surface.
    fn gather<'a>(
        &self,
        find: &impl Fn(ChunkKey) -> Source<'a>,
        layers: SampleBox,
        core: Option<SampleBox>,
        buffer: &mut ReadBuffer,
    ) -> Result<(), Error> {
        buffer.gaps.clear();
        for (key, part) in self.layout.parts(layers) {
            let source = find(key);
            match (source.data, self.contents_of(source, part)?) {
                (Data::Sparse(sparse, _), _) => sparse.copy_to(&mut buffer.samples, part),
                (Data::Dense(..), _) | (_, Contents::Mixed) => {
                    self.fetch(key, source.data, part, buffer)?;
                    continue;
                }
                (_, Contents::Solid) => buffer.samples.fill(part, half::SOLID),
                (_, Contents::Air) => buffer.samples.fill(part, half::AIR),
            }
            let needed = core.and_then(|core| buffer.samples.unknown_in(core.intersection(part)?));
            buffer.gaps.push(Gap { key, part, needed });
        }
        if buffer.gaps.is_empty() {
            return Ok(());
        }
        let ReadBuffer { samples, nearness, gaps, .. } = buffer;
        nearness.for_each(samples, layers, Wanted::Unknown, |first, bits| {
            let row =
                SampleBox::of_row(first, bits.trailing_zeros() as usize, bits.ilog2() as usize);
            for gap in &mut *gaps {
                gap.part
                    .intersection(row)
                    .into_iter()
                    .for_each(|more| SampleBox::extend(&mut gap.needed, more));
            }
        });
        // The gaps of an edit lie side by side, and one call of the generator is quicker than several.
        let (is_joint, mut joint) = (self.is_sparse && core.is_some(), None);
        while let Some(Gap { key, needed, .. }) = buffer.gaps.pop() {
            match (find(key).data, needed) {
                (_, None) => {}
                (Data::Sparse(..) | Data::Generated, Some(needed)) if is_joint => {
                    SampleBox::extend(&mut joint, needed)
                }
                (Data::Sparse(..), Some(needed)) => self.complete(needed, buffer)?,
                (data, Some(needed)) => self.fetch(key, data, needed, buffer)?,
            }
        }
        joint.map_or(Ok(()), |needed| self.complete(needed, buffer))
    }

    /// Fills the layers of `area` that are well below or above every surface, and gives the rest.
    /// Much of a read is spent waiting for memory, and most of a chunk is such layers.
    fn fill_beyond_surface<'a>(
        &self,
        find: &impl Fn(ChunkKey) -> Source<'a>,
        area: SampleBox,
        samples: &mut Samples,
    ) -> Option<SampleBox> {
        let (min, max) = (area.min(), area.max());
        let [bottom, top] = self.heights_near_surface(find, area);
        samples.fill_layers(min.y..bottom, half::SOLID);
        samples.fill_layers(top + 1..max.y + 1, half::AIR);
        SampleBox::between(min.with_y(bottom), max.with_y(top))
    }

    /// The heights of `area` under which all is solid and over which all is air, with room for normals.
    pub(crate) fn heights_near_surface<'a>(
        &self,
        find: &impl Fn(ChunkKey) -> Source<'a>,
        area: SampleBox,
    ) -> [i32; 2] {
        let mut band = Band::NONE;
        for (key, part) in self.layout.parts(area) {
            band = band.union(match find(key) {
                Source { data: Data::Dense(_, census) | Data::Sparse(_, census), .. } => {
                    census.band.within(part)
                }
                source => Band::of(part, source.contents.unwrap_or(Contents::Mixed)),
            });
        }
        let (min, max) = (area.min(), area.max());
        let bottom = band.lowest_air.saturating_sub(INFLUENCE.into()).clamp(min.y, max.y + 1);
        let top = band.highest_solid.saturating_add(INFLUENCE.into()).clamp(min.y - 1, max.y);
        [bottom, top]
    }

    /// What `part` of a chunk is, as far as can be told without its samples.
    pub(crate) fn contents_of(
        &self,
        source: Source<'_>,
        part: SampleBox,
    ) -> Result<Contents, Error> {
        Ok(match (source.contents, source.data) {
            (Some(contents), _) => contents,
            (None, Data::Generated) => match self.field.bounds(part.region()?).into_inner() {
                (least, _) if least >= 0.0 => Contents::Air,
                (_, most) if most < 0.0 => Contents::Solid,
                _ => Contents::Mixed,
            },
            (None, _) => Contents::Mixed,
        })
    }

    /// Whether `part` of a chunk is known to be all air or all solid, as `contents` says, without
    /// generating or unpacking it.
    pub(crate) fn is_all(&self, source: Source<'_>, part: SampleBox, contents: Contents) -> bool {
        match source.data {
            Data::Dense(samples, _) => {
                Contents::of(samples.count_solid(part), part.count() as usize) == contents
            }
            Data::Sparse(sparse, _) => sparse.is_all(part, contents == Contents::Solid),
            _ => self.contents_of(source, part).is_ok_and(|found| found == contents),
        }
    }

    pub(crate) fn fetch(
        &self,
        key: ChunkKey,
        data: &Data,
        part: SampleBox,
        buffer: &mut ReadBuffer,
    ) -> Result<(), Error> {
        match data {
            Data::Dense(samples, _) => buffer.samples.copy_from(samples, part),
            Data::Sparse(sparse, _) => {
                sparse.copy_to(&mut buffer.samples, part);
                buffer
                    .samples
                    .unknown_in(part)
                    .map_or(Ok(()), |unknown| self.complete(unknown, buffer))?;
            }
            Data::Generated => {
                self.generate(part, buffer)?;
                buffer.samples.copy_from(&buffer.part, part);
            }
            Data::Stored | Data::Packed(_) => {
                buffer.samples.copy_from(&self.whole(key, data)?, part)
            }
        }
        Ok(())
    }

    /// Fills `buffer.part` with what the generator makes of `part`.
    pub(crate) fn generate(&self, part: SampleBox, buffer: &mut ReadBuffer) -> Result<(), Error> {
        buffer.part.encode(part, buffer.block.sample(&*self.field, part.region()?)?)
    }

    /// Generates the unknown samples in `part` of a sparse chunk.
    fn complete(&self, part: SampleBox, buffer: &mut ReadBuffer) -> Result<(), Error> {
        self.generate(part, buffer)?;
        buffer.samples.complete_from(&buffer.part);
        Ok(())
    }
}
