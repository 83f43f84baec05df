//! A world as a field that can be sampled at any step: its generator, with its edits laid over it.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use glam::IVec3;
use mc_field::{Block, Field, Region};
use rustc_hash::FxHashMap;

use crate::chunk::Data;
use crate::jobs::lock;
use crate::samples::Samples;
use crate::{ChunkKey, Error, SampleBox, Snapshot, half};

/// The value of all that is outside a closed world: so far into the air that its walls lie on its last samples.
const OUTSIDE: f32 = 65_504.0;
/// How many unpacked chunks are kept between a block and its seams.
const KEPT: usize = 64;

pub(super) struct Edited<'a> {
    pub(super) snapshot: &'a Snapshot,
    /// The edited chunks in and around the block.
    pub(super) chunks: &'a [ChunkKey],
    pub(super) closed: bool,
    pub(super) unpacked: Mutex<FxHashMap<ChunkKey, Arc<Samples>>>,
}

fn area_of(region: Region) -> SampleBox {
    SampleBox::new(region.origin(), region.last())
}

/// The indices of a region's first and last point within `area`.
fn indices_in(region: Region, area: SampleBox) -> Option<SampleBox> {
    let (area, step) = (area.intersection(area_of(region))?, region.step() as i32);
    SampleBox::between(
        (area.min() - region.origin() + step - 1) / step,
        (area.max() - region.origin()) / step,
    )
}

/// Makes the samples outside `bounds` air.
pub(super) fn close(region: Region, bounds: SampleBox, values: &mut [f32]) {
    if bounds.intersection(area_of(region)) != Some(area_of(region)) {
        region
            .points()
            .enumerate()
            .filter(|&(_, point)| !bounds.contains(point))
            .for_each(|(index, _)| values[index] = OUTSIDE);
    }
}

impl Edited<'_> {
    fn samples_of(&self, key: ChunkKey) -> Result<Arc<Samples>, Error> {
        let data = self.snapshot.source(key).data;
        if let Data::Dense(samples, _) = data {
            return Ok(Arc::clone(samples));
        }
        let mut unpacked = lock(&self.unpacked);
        if let Some(samples) = unpacked.get(&key) {
            return Ok(Arc::clone(samples));
        }
        let samples = Arc::new(self.snapshot.sources.whole(key, data)?);
        if unpacked.len() < KEPT {
            unpacked.insert(key, Arc::clone(&samples));
        }
        Ok(samples)
    }

    fn write(&self, block: &mut Block) -> Result<(), Error> {
        thread_local! {
            static SPARE: RefCell<Vec<(Block, Samples)>> = const { RefCell::new(Vec::new()) };
        }
        let (region, sources, (mut generated, mut rounded)) = (
            block.region(),
            &self.snapshot.sources,
            SPARE.with_borrow_mut(Vec::pop).unwrap_or_default(),
        );
        let (step, all) = (
            region.step() as i32,
            SampleBox::new(IVec3::ZERO, region.dims().map(|side| side as i32 - 1)),
        );
        // Rounded as a chunk's samples are, so that every level sees the same values.
        rounded.encode(all, generated.sample_coarse(&*sources.field, region)?).map_err(
            |error| match error {
                Error::NotFinite { at, value } => {
                    Error::NotFinite { at: region.origin() + at * step, value }
                }
                other => other,
            },
        )?;

        for &key in self.chunks {
            let area = sources.layout.samples_of(key);
            // Down to the points below it, which take their material from the surface above them.
            let Some(indices) =
                indices_in(region, SampleBox::new(area.min() - IVec3::Y * (step - 1), area.max()))
            else {
                continue;
            };
            let whole;
            let sample: &dyn Fn(IVec3) -> (i16, u8) = match self.snapshot.source(key).data {
                Data::Sparse(sparse, _) => &|at| sparse.get(at),
                _ => {
                    whole = self.samples_of(key)?;
                    &|at| whole.get(at)
                }
            };
            for at in indices.points() {
                let (index, point) = (all.index(at), region.origin() + at * step);
                if area.contains(point) {
                    let (value, material) = sample(point);
                    // Untouched ground keeps the generator's idea of its surface.
                    if !half::is_unknown(value) && (step == 1 || value != rounded.values[index]) {
                        (rounded.values[index], rounded.materials[index]) = (value, material);
                    }
                }
                let is_top =
                    |&y: &i32| sample(point.with_y(y)).0 < 0 && sample(point.with_y(y + 1)).0 >= 0;
                if let Some(top) =
                    (point.y.max(area.min().y)..(point.y + step).min(area.max().y)).rfind(is_top)
                {
                    rounded.materials[index] = sample(point.with_y(top)).1;
                }
            }
        }
        let (values, materials) = block.values_and_materials_mut();
        half::decode_into(&rounded.values, values);
        materials.copy_from_slice(&rounded.materials);
        if self.closed {
            close(region, sources.layout.bounds, values);
        }
        SPARE.with_borrow_mut(|spare| spare.push((generated, rounded)));
        Ok(())
    }
}

impl Field for Edited<'_> {
    fn fill(&self, block: &mut Block) -> Result<(), mc_field::Error> {
        self.write(block).map_err(|error| mc_field::Error::Custom(error.into()))
    }

    fn bounds(&self, region: Region) -> RangeInclusive<f32> {
        let (sources, area) = (&self.snapshot.sources, area_of(region));
        if self
            .chunks
            .iter()
            .any(|&key| indices_in(region, sources.layout.samples_of(key)).is_some())
        {
            return f32::MIN..=f32::MAX;
        }
        let (least, most) = sources.field.bounds(region).into_inner();
        least..=if self.closed && sources.layout.bounds.intersection(area) != Some(area) {
            most.max(OUTSIDE)
        } else {
            most
        }
    }
}
