//! The one path by which samples change: work on a copy, find what differs, then write it back.

use std::sync::Arc;

use fearless_simd::{Level, dispatch, prelude::*};
use mc_mesh::MeshSettings;

use super::history::Patch;
use crate::chunk::{Chunk, Data};
use crate::reading::{ReadBuffer, with_buffer};
use crate::samples::Samples;
use crate::settings::with_cells;
use crate::spans::{Extent, for_each_span};
use crate::{Change, ChunkKey, Contents, EditReport, Error, SampleBox, World, jobs};

/// A changed sample moves normals one sample away, which belong to cells that reach one more.
const REACH: u16 = 2;
/// How many freshly edited chunks stay dense, so that a brush held over a chunk with no surface
/// does not unpack and pack it every frame.
const HOT_CHUNKS: usize = 16;

impl World {
    /// Lets `change` alter `area` of a copy, given the original too, and makes the result real.
    pub(super) fn commit(
        &mut self,
        area: Option<SampleBox>,
        change: impl FnOnce(SampleBox, &Samples, &mut Samples) -> Result<(), Error>,
    ) -> Result<(EditReport, Option<Patch>), Error> {
        let Some(area) = area else { return Ok(Default::default()) };
        with_buffer(|before| {
            with_buffer(|after| {
                // One more than the reach, for the padding of the outermost cells. Smoothing reads one past the area.
                let (find, around) = (|key| self.source(key), area.grown(REACH + 1));
                self.sources.read_around(&find, area.grown(1), around, before)?;
                let (before, after) = (&before.samples, &mut after.samples);
                after.area = before.area;
                after.values.clone_from(&before.values);
                after.materials.clone_from(&before.materials);
                change(area, before, after)?;

                let mut report = EditReport::compare(area, before, after);
                let Some(changed) = report.samples else { return Ok((report, None)) };
                report.chunks = self.changed_meshes(changed, before, after)?;
                let writes = self.prepare(changed, before, after)?;

                // Nothing below can fail.
                self.log.push(Change::Samples(changed));
                changed_crossings(changed, before, after)
                    .into_iter()
                    .for_each(|area| self.log.push(Change::Crossings(area)));
                report.chunks.iter().for_each(|&key| self.log.push(Change::Surface(key)));
                writes.into_iter().for_each(|write| self.write(write, before, after));
                self.cool();
                Ok((
                    report,
                    self.history.is_recording().then(|| Patch::between(changed, before, after)),
                ))
            })
        })
    }

    /// The chunks whose mesh differs between two copies that differ only in `changed`.
    fn changed_meshes(
        &self,
        changed: SampleBox,
        before: &Samples,
        after: &Samples,
    ) -> Result<Vec<ChunkKey>, Error> {
        let near = changed.grown(REACH);
        let mut keys = Vec::new();
        for (key, _) in self.layout().parts(near) {
            let corners = self
                .layout()
                .corners_of(key)
                .and_then(|corners| with_cells(corners.intersection(near)?));
            if let Some(corners) = corners
                && meshes_differ(corners, before, after)?
            {
                keys.push(key);
            }
        }
        Ok(keys)
    }

    /// Finds the chunks with changed samples, and fetches those that cannot be written to as they are.
    fn prepare(
        &self,
        changed: SampleBox,
        before: &Samples,
        after: &Samples,
    ) -> Result<Vec<Write>, Error> {
        let parts: Vec<_> = self
            .layout()
            .parts(changed)
            .filter(|&(_, part)| samples_differ(part, before, after))
            .collect();
        let is_ready = |key| matches!(self.source(key).data, Data::Dense(..) | Data::Sparse(..));
        let parallel = self.parallel && parts.iter().filter(|(key, _)| !is_ready(*key)).count() > 1;
        let writes = jobs::map_all(parallel, &parts, |&(key, part)| {
            Ok(Write { key, part, fetched: self.sources.writable(key, self.source(key))? })
        });
        writes.into_iter().collect()
    }

    fn write(&mut self, Write { key, part, fetched }: Write, before: &Samples, after: &Samples) {
        let (area, chunk) =
            (self.sources.layout.samples_of(key), self.chunks.entry(key).or_default());
        if let Some(data) = fetched {
            chunk.data = data;
        }
        // These copy the chunk if a background job is still reading it.
        match &mut chunk.data {
            Data::Dense(samples, _) => Arc::make_mut(samples).copy_from(after, part),
            // With the other ends of the edges that it may have crossed.
            Data::Sparse(sparse, _) => Arc::make_mut(sparse)
                .copy_from(after, part.grown(1).intersection(area).unwrap_or(part)),
            _ => {}
        }
        if let Data::Dense(_, census) | Data::Sparse(_, census) = &mut chunk.data {
            census.revise(part, before, after);
            chunk.contents =
                chunk.contents.map(|_| Contents::of(census.solid, area.count() as usize));
        }
        (chunk.edited, chunk.unsaved) = (Some(self.log.now().count), true);

        self.hot.retain(|&other| other != key);
        if chunk.contents != Some(Contents::Mixed) {
            self.hot.push_back(key);
        }
    }

    /// Packs the chunks that have gone longest without an edit.
    fn cool(&mut self) {
        while self.hot.len() > HOT_CHUNKS
            && let Some(key) = self.hot.pop_front()
        {
            self.chunks.entry(key).and_modify(Chunk::settle);
        }
    }
}

/// One chunk's share of an edit.
struct Write {
    key: ChunkKey,
    part: SampleBox,
    fetched: Option<Data>,
}

/// The box of the changed samples that have changed side, or that are at an end of a crossed edge.
fn changed_crossings(changed: SampleBox, before: &Samples, after: &Samples) -> Option<SampleBox> {
    let ([width, height, _], mut found) = (before.area.dims(), Extent::EMPTY);
    dispatch!(Level::new(), simd => for_each_span(before.area, changed, #[inline(always)] |span| {
        let (old, new) = (before.values_at(simd, span.index), after.values_at(simd, span.index));
        let mut signs = old ^ new;
        for stride in [1, width, width * height] {
            signs |= (after.values_at(simd, span.index - stride) ^ new) | (after.values_at(simd, span.index + stride) ^ new);
        }
        let repainted = before.materials_at(simd, span.index).simd_ne(after.materials_at(simd, span.index));
        found.add(span, signs.simd_lt(0).to_bitmask() & (old.simd_ne(new).to_bitmask() | repainted.to_bitmask()));
    }));
    found.into_box()
}

fn samples_differ(part: SampleBox, before: &Samples, after: &Samples) -> bool {
    let mut differ = false;
    part.for_each_row(|row| {
        let span = before.area.index(row)..before.area.index(row) + part.dims()[0];
        differ = differ
            || before.values[span.clone()] != after.values[span.clone()]
            || before.materials[span.clone()] != after.materials[span];
    });
    differ
}

/// Whether the cells between `corners` have different triangles in the two copies.
fn meshes_differ(corners: SampleBox, before: &Samples, after: &Samples) -> Result<bool, Error> {
    let solid = [before, after].map(|samples| samples.count_solid(corners));
    if solid.iter().all(|&solid| Contents::of(solid, corners.count() as usize) != Contents::Mixed) {
        return Ok(false);
    }
    if solid[0] != solid[1] {
        return Ok(true);
    }
    // Values may change and leave every vertex as it was; only the meshes themselves can tell.
    let mesh = |buffer: &mut ReadBuffer, samples: &Samples| {
        buffer.samples.reshape(corners.grown(1));
        buffer.samples.copy_from(samples, corners.grown(1));
        buffer.mesh(&MeshSettings::new().padding(1).parallel(false))
    };
    with_buffer(|old| {
        with_buffer(|new| mesh(old, before).and(mesh(new, after)).map(|()| old.mesh != new.mesh))
    })
}
