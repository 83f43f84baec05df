//! Closing the seams between a block and its finer neighbours.

mod cell;
mod seam;
#[cfg(test)]
mod tests;

use glam::{IVec3, Vec3};
use mc_field::{Field, GridView, Region};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Error, Mesh, MeshParts, MeshSettings, Normals};
use cell::{Corner, Loops, Signs};
use seam::{Seams, Vertex, edge_of, points};

/// The most cells along a block's side. Past it, an `f32` cannot hold a finer neighbour's vertex exactly.
const MAX_CELLS: usize = 128;
/// In cells: how far a loop's hub keeps from its cell's faces, and how far a bend reaches into its face.
const INSET: f32 = 1.0 / 2048.0;
const BEND: f32 = 1.0 / 8.0;

/// Mends a block's mesh where its neighbours have cells of half the size, so that they all meet with
/// no crack. The mesh may come from either mesher.
///
/// The block's cells that touch finer ones are replaced by transition cells. Those use the
/// neighbours' own vertices, normals and materials, so the neighbours' meshes stay as they are.
///
/// ```
/// use mc_mesh::mc_field::{Block, Region, Shape};
/// use mc_mesh::{Mesh, MeshSettings, Mesher, Stitcher};
///
/// // A ball in two blocks of 16 units: coarse where x is below 0, and fine above.
/// let (ball, mut block) = (Shape::sphere([0.3, 8.0, 8.0], 6.0), Block::new());
/// let (mut coarse, mut fine, settings) = (Mesh::new(), Mesh::new(), MeshSettings::new().padding(1));
/// Mesher::new().mesh(block.sample(&ball, Region::new([-1; 3], [19; 3])?)?, &settings, &mut fine)?;
///
/// let (region, settings) = (Region::new([-18, -2, -2], [11; 3])?.with_step(2)?, settings.cell_size(2.0));
/// let grid = block.sample_coarse(&ball, region)?;
/// Mesher::new().mesh(grid, &settings, &mut coarse)?;
/// Stitcher::new().stitch(&ball, region, grid, |towards| towards.x == 1, &settings, &mut coarse)?;
///
/// fine.append(&coarse, [-16.0, 0.0, 0.0])?;
/// fine.weld()?;
/// assert!(fine.check().is_watertight());
/// # Ok::<(), mc_mesh::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Stitcher {
    seams: Seams,
    loops: Loops,
    /// The transition cells that may have a surface, in order, and the same as a set.
    cells: Vec<IVec3>,
    is_replaced: FxHashSet<IVec3>,
    /// The mesh's vertices by the sum of their edges' ends, in half cells; and by the face's axis, for a bend.
    numbers: FxHashMap<(IVec3, Option<usize>), u32>,
    ring: Vec<u32>,
    renumbered: Vec<u32>,
}

impl Stitcher {
    /// A stitcher that has allocated next to nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Mends `mesh`, which was made with `settings` from `grid`, which is `field` over `region`.
    ///
    /// `is_finer` is asked about the 18 directions to the neighbours across a face or an edge. Their
    /// samples are taken by [`sample_coarse`](mc_field::Block::sample_coarse). The region's step must
    /// be even, and the settings need a padding of 1, no caps and no flat normals; for those, see
    /// [`Mesh::to_flat`]. After an error `mesh` is as it was.
    pub fn stitch(
        &mut self,
        field: &(impl Field + ?Sized),
        region: Region,
        grid: GridView<'_>,
        is_finer: impl Fn(IVec3) -> bool,
        settings: &MeshSettings,
        mesh: &mut Mesh,
    ) -> Result<(), Error> {
        check(region, grid, settings, mesh)?;
        let (cells, step) =
            (IVec3::from(grid.dims().map(|side| side as i32 - 3)), region.step() as i32);
        let fine = settings
            .clone()
            .cell_sizes(settings.cell_size / 2.0)
            .require_surface(false)
            .parallel(false);
        self.seams.clear(cells);
        self.cells.clear();
        self.is_replaced.clear();
        let mut directions: Vec<IVec3> = points([IVec3::NEG_ONE, IVec3::ONE])
            .filter(|&towards| matches!(towards.length_squared(), 1 | 2) && is_finer(towards))
            .collect();
        let faces = directions.clone();
        directions.retain(|edge| {
            !faces
                .iter()
                .any(|face| face.length_squared() < edge.length_squared() && face.dot(*edge) == 1)
        });
        for &direction in &directions {
            self.seams.add(field, region.origin() + step, region.step() / 2, direction, &fine)?;
        }

        let sign = |cell: IVec3, point: IVec3| match point.cmpeq(IVec3::ONE).any() {
            true => self.seams.sign(2 * cell + point),
            false => grid
                .get((cell + point / 2 + 1).to_array().map(|c| c as usize))
                .map(|sample| settings.is_solid(sample)),
        };
        let signs_of = |cell: IVec3| -> Signs {
            std::array::from_fn(|number| {
                sign(cell, IVec3::new(number as i32 % 3, number as i32 / 3 % 3, number as i32 / 9))
            })
        };
        // A cell whose fine samples all agree with its corners there has the main table's outline, and is left alone.
        let mut crossed: Vec<IVec3> = self
            .seams
            .vertices
            .keys()
            .flat_map(|&(at, axis)| cells_beside(at, axis, cells))
            .collect();
        crossed.sort_unstable_by_key(|cell| cell.to_array());
        crossed.dedup();
        let signs: Vec<Signs> = crossed.iter().map(|&cell| signs_of(cell)).collect();
        self.is_replaced.extend(&crossed);
        self.cells = crossed;
        if !self.cells.is_empty() {
            self.remove_triangles(settings.cell_size, &mut mesh.0);
            let has = [settings.normals == Normals::Gradient, grid.materials().is_some()];
            (0..signs.len()).for_each(|index| {
                self.fill(self.cells[index], &signs[index], settings.cell_size, has, &mut mesh.0)
            });
            self.drop_unused_vertices(&mut mesh.0);
        }
        Ok(())
    }

    /// Takes out the triangles of the transition cells, and notes their vertices.
    fn remove_triangles(&mut self, cell_size: Vec3, parts: &mut MeshParts) {
        let (mut kept, scale) = (0, cell_size.recip());
        let (low, high) = self
            .cells
            .iter()
            .fold((IVec3::MAX, IVec3::MIN), |(low, high), &cell| (low.min(cell), high.max(cell)));
        self.numbers.clear();
        for first in (0..parts.indices.len()).step_by(3) {
            let triangle = [0, 1, 2].map(|corner| parts.indices[first + corner]);
            let corners =
                triangle.map(|number| Vec3::from(parts.positions[number as usize]) * scale);
            // No triangle lies in a face of its cell, so its middle is inside.
            let cell = ((corners[0] + corners[1] + corners[2]) / 3.0).as_ivec3();
            if cell.clamp(low, high) == cell && self.is_replaced.contains(&cell) {
                for (number, (at, axis)) in triangle.into_iter().zip(corners.map(edge_of)) {
                    self.numbers.insert((4 * at + 2 * IVec3::AXES[axis], None), number);
                }
            } else {
                parts.indices[kept..kept + 3].copy_from_slice(&triangle);
                kept += 3;
            }
        }
        parts.indices.truncate(kept);
    }

    /// Adds a transition cell's triangles: each loop alone if it is one, and else a fan round a hub
    /// inside the cell, which no other cell can use.
    fn fill(
        &mut self,
        cell: IVec3,
        signs: &Signs,
        cell_size: Vec3,
        [has_normals, has_materials]: [bool; 2],
        parts: &mut MeshParts,
    ) {
        let Self { seams, loops, numbers, ring, .. } = self;
        let place = |point: cell::Point| 2 * cell + IVec3::from(point.map(i32::from));
        let push = |parts: &mut MeshParts, Vertex { position, normal, material }| {
            parts.positions.push((position * cell_size).into());
            parts.normals.extend(has_normals.then_some(normal.to_array()));
            parts.materials.extend(has_materials.then_some(material));
            parts.positions.len() as u32 - 1
        };
        let fine =
            |low: IVec3, axis: usize| seams.vertices.get(&(low, axis)).copied().unwrap_or_default();
        loops.for_each(signs, |corners| {
            ring.clear();
            ring.extend(corners.iter().map(|&corner| match corner {
                Corner::Crossing(low, high) => {
                    let (low, high) = (place(low), place(high));
                    *numbers
                        .entry((low + high, None))
                        .or_insert_with(|| push(parts, fine(low, (high - low).max_position())))
                }
                Corner::Bend { middle, axis } => {
                    let along = middle.iter().position(|&c| c == 1).unwrap_or(0);
                    let inwards =
                        IVec3::AXES[3 - axis - along] * (1 - i32::from(middle[3 - axis - along]));
                    *numbers.entry((2 * place(middle) + inwards, Some(axis))).or_insert_with(|| {
                        let [a, b] = [place(middle) - IVec3::AXES[along], place(middle)]
                            .map(|low| fine(low, along));
                        let position = a.position.midpoint(b.position) + inwards.as_vec3() * BEND;
                        push(
                            parts,
                            Vertex {
                                position,
                                normal: (a.normal + b.normal).normalize_or(a.normal),
                                ..a
                            },
                        )
                    })
                }
            }));
            if ring.len() == 3 {
                return parts.indices.extend(&*ring);
            }
            let rim = || {
                ring.iter().map(|&number| {
                    Vertex::of(
                        parts,
                        number as usize,
                        Vec3::from(parts.positions[number as usize]) / cell_size,
                    )
                })
            };
            let middle = rim().map(|vertex| vertex.position).sum::<Vec3>() / ring.len() as f32;
            let position = middle.clamp(cell.as_vec3() + INSET, cell.as_vec3() + (1.0 - INSET));
            let nearest = rim()
                .min_by(|a, b| {
                    a.position
                        .distance_squared(position)
                        .total_cmp(&b.position.distance_squared(position))
                })
                .unwrap_or_default();
            let normal =
                rim().map(|vertex| vertex.normal).sum::<Vec3>().normalize_or(nearest.normal);
            let hub = push(parts, Vertex { position, normal, ..nearest });
            parts.indices.extend(
                (0..ring.len())
                    .flat_map(|corner| [hub, ring[corner], ring[(corner + 1) % ring.len()]]),
            );
        });
    }

    fn drop_unused_vertices(
        &mut self,
        MeshParts { positions, normals, materials, indices }: &mut MeshParts,
    ) {
        const UNUSED: u32 = u32::MAX;
        fn keep_used<T>(values: &mut Vec<T>, numbers: &[u32]) {
            let mut numbers = numbers.iter();
            values.retain(|_| numbers.next() != Some(&UNUSED));
        }
        self.renumbered.clear();
        self.renumbered.resize(positions.len(), UNUSED);
        indices.iter().for_each(|&index| self.renumbered[index as usize] = 0);
        (0..)
            .zip(self.renumbered.iter_mut().filter(|number| **number != UNUSED))
            .for_each(|(next, number)| *number = next);
        indices.iter_mut().for_each(|index| *index = self.renumbered[*index as usize]);
        keep_used(positions, &self.renumbered);
        keep_used(normals, &self.renumbered);
        keep_used(materials, &self.renumbered);
    }
}

/// The block's cells that touch a fine edge, which starts `at` half cells from its corner.
fn cells_beside(at: IVec3, axis: usize, cells: IVec3) -> impl Iterator<Item = IVec3> {
    points([(at - 1 + IVec3::AXES[axis]).max(IVec3::ZERO) / 2, (at / 2).min(cells - 1)])
}

fn check(
    region: Region,
    grid: GridView<'_>,
    settings: &MeshSettings,
    mesh: &Mesh,
) -> Result<(), Error> {
    settings.check(grid.dims())?;
    let has = |attribute: usize, wanted: bool| {
        attribute == if wanted { mesh.positions().len() } else { 0 }
    };
    let faults = [
        (region.dims() != grid.dims(), "the grid is not the size of its region"),
        (
            grid.dims().iter().any(|&side| side > MAX_CELLS + 3),
            "the block has more than 128 cells along a side",
        ),
        (region.step() % 2 == 1, "the region's step is odd"),
        (
            settings.padding != 1
                || settings.caps != [[false; 3]; 2]
                || settings.normals == Normals::Flat,
            "the settings need a padding of 1, no caps and no flat normals",
        ),
        (
            !has(mesh.normals().len(), settings.normals == Normals::Gradient)
                || !has(mesh.materials().len(), grid.materials().is_some()),
            "it was not made from this grid with these settings",
        ),
    ];
    faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |(_, fault)| {
        Err(Error::Invalid { reason: format!("it cannot be stitched: {fault}") })
    })
}
