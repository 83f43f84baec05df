//! Gathering a box of samples from wherever its chunks keep them.

use std::cell::RefCell;
use std::sync::Arc;

use mc_field::{Block, Field, GridView};
use mc_mesh::{Mesh, MeshSettings, Mesher};

use crate::census::Band;
use crate::chunk::{Chunk, Data};
use crate::samples::Samples;
use crate::save::record;
use crate::settings::Layout;
use crate::{ChunkKey, Contents, Error, SampleBox, Store, half};

/// How far from a change of sign a sample can still affect a mesh: it is an end of a crossed edge,
/// or beside one and used for its normal.
const INFLUENCE: u16 = 2;
/// A thread keeps a buffer only up to this many samples, so that one huge edit pins no memory.
const KEPT_SAMPLES: usize = 1 << 22;

/// Working memory for [`World::read`](crate::World::read), to keep between calls.
#[derive(Debug, Default)]
pub struct ReadBuffer {
    pub(crate) samples: Samples,
    pub(crate) block: Block,
    floats: Vec<f32>,
    part: Samples,
    /// Parts whose sign is known and whose values have not been fetched.
    deferred: Vec<(ChunkKey, SampleBox, bool)>,
    mesher: Mesher,
    pub(crate) mesh: Mesh,
}

impl ReadBuffer {
    /// A buffer that grows as it is used.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn grid(&mut self) -> Result<GridView<'_>, Error> {
        self.samples.decode(&mut self.floats)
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

    /// [`read`](Self::read), but what is all air or all solid is fetched only where a mesh of
    /// `area` depends on it. Elsewhere it has the right sign and nothing more.
    pub(crate) fn read_near_surface<'a>(
        &self,
        find: &impl Fn(ChunkKey) -> Source<'a>,
        area: SampleBox,
        buffer: &mut ReadBuffer,
    ) -> Result<(), Error> {
        buffer.samples.reshape(area);
        buffer.deferred.clear();
        let Some(area) = self.fill_beyond_surface(find, area, &mut buffer.samples) else {
            return Ok(());
        };
        for (key, part) in self.layout.parts(area) {
            let source = find(key);
            match (source.data, self.contents_of(source, part)?) {
                (Data::Dense(..), _) | (_, Contents::Mixed) => {
                    self.fetch(key, source.data, part, buffer)?
                }
                (_, contents) => {
                    buffer.samples.fill(
                        part,
                        if contents == Contents::Solid { half::SOLID } else { half::AIR },
                    );
                    buffer.deferred.push((key, part, contents == Contents::Solid));
                }
            }
        }
        while let Some((key, part, solid)) = buffer.deferred.pop() {
            let opposite = part
                .grown(INFLUENCE)
                .intersection(area)
                .and_then(|near| buffer.samples.extent_of(near, !solid));
            if let Some(needed) =
                opposite.and_then(|opposite| opposite.grown(INFLUENCE).intersection(part))
            {
                self.fetch(key, find(key).data, needed, buffer)?;
            }
        }
        Ok(())
    }

    /// Fills the layers of `area` that are well below or above every surface, and gives the rest.
    /// Much of a read is spent waiting for memory, and most of a chunk is such layers.
    fn fill_beyond_surface<'a>(
        &self,
        find: &impl Fn(ChunkKey) -> Source<'a>,
        area: SampleBox,
        samples: &mut Samples,
    ) -> Option<SampleBox> {
        let mut band = Band::NONE;
        for (key, part) in self.layout.parts(area) {
            band = band.union(match find(key) {
                Source { data: Data::Dense(_, census), .. } => census.band.within(part),
                source => Band::of(part, source.contents.unwrap_or(Contents::Mixed)),
            });
        }
        let (min, max) = (area.min(), area.max());
        let bottom = band.lowest_air.saturating_sub(INFLUENCE.into()).clamp(min.y, max.y + 1);
        let top = band.highest_solid.saturating_add(INFLUENCE.into()).clamp(min.y - 1, max.y);
        samples.fill_layers(min.y..bottom, half::SOLID);
        samples.fill_layers(top + 1..max.y + 1, half::AIR);
        SampleBox::between(min.with_y(bottom), max.with_y(top))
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
            _ => self.contents_of(source, part).is_ok_and(|found| found == contents),
        }
    }

    fn fetch(
        &self,
        key: ChunkKey,
        data: &Data,
        part: SampleBox,
        buffer: &mut ReadBuffer,
    ) -> Result<(), Error> {
        match data {
            Data::Dense(samples, _) => buffer.samples.copy_from(samples, part),
            Data::Generated => {
                buffer.part.encode(part, buffer.block.sample(&*self.field, part.region()?)?)?;
                buffer.samples.copy_from(&buffer.part, part);
            }
            Data::Stored | Data::Packed(_) => {
                buffer.samples.copy_from(&self.whole(key, data, &mut buffer.block)?, part)
            }
        }
        Ok(())
    }

    /// All of a chunk's samples.
    pub(crate) fn whole(
        &self,
        key: ChunkKey,
        data: &Data,
        block: &mut Block,
    ) -> Result<Samples, Error> {
        let area = self.layout.samples_of(key);
        match data {
            Data::Dense(samples, _) => Ok(Samples::clone(samples)),
            Data::Packed(bytes) => record::unpack(key, area, bytes),
            Data::Stored => record::unpack(key, area, &self.stored(key)?),
            Data::Generated => {
                let mut samples = Samples::new(area);
                samples.encode(area, block.sample(&*self.field, area.region()?)?)?;
                Ok(samples)
            }
        }
    }

    /// A chunk in the store's format. It must have been edited.
    pub(crate) fn packed(&self, key: ChunkKey, data: &Data) -> Result<Vec<u8>, Error> {
        match data {
            Data::Dense(samples, _) => Ok(record::pack(samples)),
            Data::Packed(bytes) => Ok(bytes.to_vec()),
            Data::Stored | Data::Generated => self.stored(key),
        }
    }

    fn stored(&self, key: ChunkKey) -> Result<Vec<u8>, Error> {
        self.store
            .load(key)
            .map_err(Error::Store)?
            .ok_or_else(|| Error::DamagedChunk { key, reason: "it is missing".into() })
    }

    /// The form that a chunk takes while it is loaded.
    pub(crate) fn load(&self, key: ChunkKey, data: Data) -> Result<(Data, Contents), Error> {
        let data = if matches!(data, Data::Stored) {
            Data::Packed(self.stored(key)?.into())
        } else {
            data
        };
        match self
            .contents_of(Source { data: &data, contents: None }, self.layout.samples_of(key))?
        {
            Contents::Mixed => {}
            contents => return Ok((data, contents)),
        }
        let (dense, contents) =
            Chunk::dense(with_buffer(|buffer| self.whole(key, &data, &mut buffer.block))?);
        Ok((if contents == Contents::Mixed { dense } else { data }, contents))
    }
}
