//! Bringing a mesh up to date from a small window of its grid.
//!
//! Triangles follow from the signs alone, so those are kept from one meshing to the next. Vertices in the window
//! are made again, and the rest are copied. The result is the mesh of the whole grid, in its order and to the bit.

use glam::Vec3;
use mc_field::GridView;

use super::crossings::Crossings;
use super::layout::{Frame, Job, SEGMENT, WORDS};
use super::{Mesher, signs, triangles, vertices};
use crate::mesh::{reserve, reshape};
use crate::{Error, Mesh, MeshParts, MeshSettings, Normals};

/// What is kept of a grid to patch its mesh: its signs, and the edges that its vertices are on.
#[derive(Clone, Debug, Default)]
pub struct Footprint {
    dims: [usize; 3],
    signs: Vec<u64>,
    /// Each vertex's position in its segment, and how many each segment has along each axis.
    edges: Vec<u16>,
    counts: Vec<[u16; 3]>,
}

impl Footprint {
    fn set(&mut self, signs: &[u64], crossings: &Crossings) {
        let segments = self.dims.iter().product::<usize>().div_ceil(SEGMENT);
        signs.clone_into(&mut self.signs);
        self.counts.clear();
        self.edges.clear();
        self.edges.reserve_exact(crossings.totals().vertices);
        for lists in (0..segments).map(|segment| crossings.edges(segment)) {
            self.counts.push(lists.map(|list| list.len() as u16));
            lists.into_iter().for_each(|list| self.edges.extend_from_slice(list));
        }
    }
}

/// Working memory.
#[derive(Debug, Default)]
pub(super) struct Patcher {
    signs: Vec<u64>,
    /// A bit for each sample of the grid that is in the window and not in its padding.
    inside: Vec<u64>,
    window: Crossings,
    made: Mesh,
    /// For each axis, the window's vertices on edges along it, from the last to the first.
    by_axis: [Vec<u32>; 3],
}

/// That of the grid of `dims` that `mesher` has just meshed.
pub fn footprint_of(mesher: &Mesher, dims: [usize; 3]) -> Footprint {
    let mut footprint = Footprint { dims, ..Footprint::default() };
    footprint.set(&mesher.signs, &mesher.crossings);
    footprint
}

/// Makes `mesh` and `footprint` those of a grid in which `window`, from sample `at` on, has changed. Says whether the
/// mesh is different. After an error both are as they were.
///
/// The settings must be those of the mesh, with a padding of 1, no caps and no flat normals. The window must reach
/// three samples past every change, or to the grid's edge.
pub fn patch(
    mesher: &mut Mesher,
    (window, at): (GridView<'_>, [usize; 3]),
    settings: &MeshSettings,
    footprint: &mut Footprint,
    mesh: &mut Mesh,
) -> Result<bool, Error> {
    settings.check(window.dims())?;
    let Mesher { level, max_count, signs: own_signs, crossings, rings, patcher, .. } = mesher;
    let whole = Job::new(footprint.dims, Frame::of_grid(footprint.dims), settings, *level, 1);
    let frame = Frame { origin: Vec3::from(at.map(|c| c as f32)), ..whole.frame };
    let part = Job::new(window.dims(), frame, settings, *level, 1);

    signs::extract(&part, window.samples(), own_signs)?;
    patcher.window.find(&part, own_signs, *max_count)?;
    let (count, has_normals) =
        (patcher.window.totals().vertices, settings.normals == Normals::Gradient);
    patcher.made.reshape(count, 0, has_normals, window.materials().is_some())?;
    let MeshParts { positions, normals, materials, .. } = &mut patcher.made.0;
    vertices::write(&part, window, &patcher.window, (positions, normals, materials));

    patcher.mark([&whole, &part], at, &footprint.signs, own_signs);
    crossings.find(&whole, &patcher.signs, *max_count)?;
    let old = &mut mesh.0;
    let mut new = patcher.splice([&whole, &part], crossings, footprint, old)?;
    let is_reshaped = patcher.signs != footprint.signs;
    if is_reshaped {
        reshape(&mut new.indices, crossings.totals().indices)?;
        triangles::write(&whole, 0, crossings, rings, &mut new.indices)?;
        footprint.set(&patcher.signs, crossings);
    } else {
        new.indices = std::mem::take(&mut old.indices);
    }
    let is_changed = is_reshaped
        || (&new.positions, &new.normals, &new.materials)
            != (&old.positions, &old.normals, &old.materials);
    *old = new;
    Ok(is_changed)
}

/// Overwrites up to 64 bits from bit `first` on, those that are set in `mask`.
#[inline]
fn put(words: &mut [u64], first: usize, mask: u64, bits: u64) {
    let (mask, bits) = (u128::from(mask) << (first % 64), u128::from(bits & mask) << (first % 64));
    for (half, word) in words[first / 64..][..2].iter_mut().enumerate() {
        *word = *word & !((mask >> (64 * half)) as u64) | (bits >> (64 * half)) as u64;
    }
}

impl Patcher {
    /// Fills `inside`, and `signs` with the `old` ones overwritten by the `window`'s.
    fn mark(&mut self, [whole, part]: [&Job<'_>; 2], at: [usize; 3], old: &[u64], window: &[u64]) {
        self.signs.clear();
        self.signs.extend_from_slice(old);
        self.inside.clear();
        self.inside.resize(old.len(), 0);
        let width = part.dims[0] - 2;
        for z in 1..=part.last(2) {
            for y in 1..=part.last(1) {
                let from = 1 + y * part.strides[1] + z * part.strides[2];
                let to =
                    at[0] + 1 + (at[1] + y) * whole.strides[1] + (at[2] + z) * whole.strides[2];
                for x in (0..width).step_by(64) {
                    let mask = u64::MAX >> (64 - (width - x).min(64));
                    put(&mut self.signs, to + x, mask, signs::bits_at(window, from + x));
                    put(&mut self.inside, to + x, mask, mask);
                }
            }
        }
    }

    /// The vertices of the whole grid, whose crossings are now `after`. Along one axis, the window
    /// and the grid both list their edges in the order of the samples.
    fn splice(
        &mut self,
        [whole, part]: [&Job<'_>; 2],
        after: &Crossings,
        before: &Footprint,
        old: &MeshParts,
    ) -> Result<MeshParts, Error> {
        let Self { inside, window, made: Mesh(made), by_axis, .. } = self;
        by_axis.iter_mut().for_each(Vec::clear);
        let mut end = made.positions.len() as u32;
        for segment in (0..part.segments).rev() {
            for (numbers, edges) in by_axis.iter_mut().zip(window.edges(segment)).rev() {
                numbers.extend((end - edges.len() as u32..end).rev());
                end -= edges.len() as u32;
            }
        }

        let (count, mut new) = (after.totals().vertices, MeshParts::default());
        reserve(&mut new.positions, count)?;
        reserve(&mut new.normals, if old.normals.is_empty() { 0 } else { count })?;
        reserve(&mut new.materials, if old.materials.is_empty() { 0 } else { count })?;
        let mut copy = |from: &MeshParts, span: std::ops::Range<usize>| {
            new.positions.extend_from_slice(&from.positions[span.clone()]);
            new.normals.extend_from_slice(from.normals.get(span.clone()).unwrap_or_default());
            new.materials.extend_from_slice(from.materials.get(span).unwrap_or_default());
        };
        // The old vertices before `copied` are dealt with, and those from there to `next` are kept.
        let (mut copied, mut next) = (0, 0);
        for (segment, counts) in before.counts.iter().enumerate() {
            for (axis, mut are) in after.edges(segment).into_iter().enumerate() {
                let mut were = &before.edges[next..][..counts[axis].into()];
                let words = segment * WORDS..(segment + 1) * WORDS;
                if inside[words].iter().all(|&word| word == 0) {
                    next += were.len();
                    continue;
                }
                let is_inside = |&&edge: &&u16| {
                    let low = segment * SEGMENT + usize::from(edge);
                    signs::is_set(inside, low) & signs::is_set(inside, low + whole.strides[axis])
                };
                while !were.is_empty() || !are.is_empty() {
                    let same =
                        were.iter().zip(are).take_while(|&(a, b)| a == b && !is_inside(&a)).count();
                    let gone = were[same..].iter().take_while(is_inside).count();
                    let come = are[same..].iter().take_while(is_inside).count();
                    (were, are, next) = (&were[same + gone..], &are[same + come..], next + same);
                    if gone + come > 0 {
                        copy(old, copied..next);
                        (copied, next) = (next + gone, next + gone);
                    } else if !were.is_empty() || !are.is_empty() {
                        return Err(Error::Invalid {
                            reason: "a patch's window misses a change".into(),
                        });
                    }
                    let left = by_axis[axis].len() - come;
                    for run in by_axis[axis][left..].chunk_by(|&a, &b| a == b + 1).rev() {
                        copy(made, run[run.len() - 1] as usize..run[0] as usize + 1);
                    }
                    by_axis[axis].truncate(left);
                }
            }
        }
        copy(old, copied..next);
        Ok(new)
    }
}
