//! Taking a chunk from one form to another: whole, sparse or packed.

use std::sync::Arc;

use crate::census::Census;
use crate::chunk::{Chunk, Data};
use crate::reading::{Source, Sources, with_buffer};
use crate::samples::Samples;
use crate::save::record;
use crate::sparse::Sparse;
use crate::{ChunkKey, Contents, Error};

impl Sources {
    /// All of a chunk's samples.
    pub(crate) fn whole(&self, key: ChunkKey, data: &Data) -> Result<Samples, Error> {
        let area = self.layout.samples_of(key);
        match data {
            Data::Dense(samples, _) => Ok(Samples::clone(samples)),
            Data::Packed(bytes) => record::unpack(key, area, bytes),
            Data::Stored => record::unpack(key, area, &self.stored(key)?),
            Data::Generated | Data::Sparse(..) => with_buffer(|buffer| {
                buffer.samples.reshape(area);
                self.fetch(key, data, area, buffer).map(|()| buffer.samples.clone())
            }),
        }
    }

    /// The form that a chunk takes to be edited, if it has not got one.
    pub(crate) fn writable(
        &self,
        key: ChunkKey,
        source: Source<'_>,
    ) -> Result<Option<Data>, Error> {
        let area = self.layout.samples_of(key);
        Ok(match (source.data, source.contents) {
            (Data::Dense(..) | Data::Sparse(..), _) => None,
            (Data::Generated, Some(contents @ (Contents::Air | Contents::Solid)))
                if self.is_sparse =>
            {
                let sparse = Sparse::uniform(area, contents == Contents::Solid);
                Some(Data::Sparse(Arc::new(sparse), Census::uniform(area, contents)))
            }
            (data, _) => Some(Chunk::dense(self.whole(key, data)?).0),
        })
    }

    /// A chunk in the store's format. It must have been edited.
    pub(crate) fn packed(&self, key: ChunkKey, data: &Data) -> Result<Vec<u8>, Error> {
        match data {
            Data::Dense(samples, _) => Ok(record::pack(samples)),
            Data::Sparse(..) => Ok(record::pack(&self.whole(key, data)?)),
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
        let area = self.layout.samples_of(key);
        match self.contents_of(Source { data: &data, contents: None }, area)? {
            Contents::Mixed => {}
            contents => return Ok((data, contents)),
        }
        let contents_of = |census: &Census| Contents::of(census.solid, area.count() as usize);
        match &data {
            Data::Sparse(_, census) => return Ok((data.clone(), contents_of(census))),
            Data::Generated if self.is_sparse => {
                return with_buffer(|buffer| {
                    self.generate(area, buffer)?;
                    let census = Census::of(&buffer.part);
                    Ok(match contents_of(&census) {
                        Contents::Mixed => {
                            let sparse = Sparse::of(&buffer.part, &mut buffer.nearness);
                            (Data::Sparse(Arc::new(sparse), census), Contents::Mixed)
                        }
                        contents => (Data::Generated, contents),
                    })
                });
            }
            _ => {}
        }
        let (dense, contents) = Chunk::dense(self.whole(key, &data)?);
        Ok((if contents == Contents::Mixed { dense } else { data }, contents))
    }
}
