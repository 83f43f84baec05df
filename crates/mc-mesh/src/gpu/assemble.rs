//! Unpacking read-back pieces into meshes, and joining the pieces of a grid.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::context::guarded;
use super::page::Span;
use super::plan::Piece;
use super::run::Run;
use crate::mesh::{MAX_COUNT, check_counts, reserve};
use crate::{Error, Mesh, MeshParts, Normals};

/// As in vertex.wgsl.
const ON_SEAM: u32 = 256;
const INDEX_BITS: u32 = 21;
/// The seam bits of the three low sides, and of the three high ones.
const LOW_SIDES: u32 = 0b01_01_01;
const HIGH_SIDES: u32 = 0b10_10_10;

#[derive(Debug, Default)]
pub(super) struct Assembler {
    /// The vertices on seams so far, by position. Both pieces compute the same bits for one.
    on_seams: FxHashMap<[u32; 3], u32>,
    /// For each vertex of the piece in hand, its number in the mesh.
    numbers: Vec<u32>,
    /// The mesh with shared vertices, on its way to flat shading.
    shared: Mesh,
}

impl Assembler {
    /// Adds the finished pages of `run` to the meshes of their inputs. Pieces must come in order.
    pub(super) fn collect(&mut self, run: &mut Run, meshes: &mut [Mesh]) -> Result<(), Error> {
        let start = Instant::now();
        let result = guarded(&run.context.device, || {
            for page in run.pages() {
                let mut pieces = page.pieces.iter().zip(&page.spans);
                let added = page.read_output(|words| {
                    pieces.try_for_each(|(piece, span)| {
                        self.add(piece, span, words, &mut meshes[piece.input])
                    })
                })?;
                if added.is_err() {
                    return Ok(added);
                }
            }
            Ok(Ok(()))
        });
        run.stats.bytes_read += run.pages().iter().map(|page| page.output_bytes()[1]).sum::<u64>();
        run.stats.read_back += start.elapsed();
        result.unwrap_or_else(|error| Err(error.into())).inspect_err(|_| run.reset())
    }

    fn add(
        &mut self,
        piece: &Piece,
        span: &Span,
        words: &[u32],
        mesh: &mut Mesh,
    ) -> Result<(), Error> {
        let flat = piece.normals == Normals::Flat;
        let target = if flat { &mut self.shared } else { &mut *mesh };
        if piece.seams & LOW_SIDES == 0 {
            target.clear();
            self.on_seams.clear();
        }
        let MeshParts { positions, normals, materials, indices } = &mut target.0;
        let (vertices, triangles) = (span.vertices as usize, span.triangles as usize);
        check_counts(positions.len() + vertices, indices.len() + 3 * triangles, MAX_COUNT)?;
        let with_normals = piece.normals == Normals::Gradient;
        reserve(positions, vertices)?;
        reserve(normals, if with_normals { vertices } else { 0 })?;
        reserve(materials, if piece.materials { vertices } else { 0 })?;
        reserve(indices, 3 * triangles)?;

        let width = if with_normals { 7 } else { 4 };
        self.numbers.clear();
        for vertex in words[span.vertex_start as usize..].chunks_exact(width).take(vertices) {
            let (position, tag, next) =
                ([vertex[0], vertex[1], vertex[2]], vertex[width - 1], positions.len() as u32);
            let number = if tag & ON_SEAM == 0 {
                next
            } else {
                *self.on_seams.entry(position).or_insert(next)
            };
            self.numbers.push(number);
            if number == next {
                positions.push(position.map(f32::from_bits));
                normals.extend(
                    with_normals.then(|| [vertex[3], vertex[4], vertex[5]].map(f32::from_bits)),
                );
                materials.extend(piece.materials.then_some(tag as u8));
            }
        }
        for &[low, high] in &words[span.triangle_start as usize..].as_chunks().0[..triangles] {
            let packed = u64::from(low) | u64::from(high) << 32;
            let corners = [0, 1, 2].map(|corner| {
                self.numbers.get((packed >> (corner * INDEX_BITS)) as usize % (1 << INDEX_BITS))
            });
            let [Some(&a), Some(&b), Some(&c)] = corners else {
                return Err(super::GpuError::Refused {
                    reason: "the driver computed an index out of range".into(),
                }
                .into());
            };
            indices.extend([a, b, c]);
        }
        if flat && piece.seams & HIGH_SIDES == 0 {
            mesh.set_to_flat(&self.shared)?;
        }
        Ok(())
    }
}
