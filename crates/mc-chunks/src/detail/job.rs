//! Meshing chunks of any level, and closing their seams.

use std::cell::RefCell;

use glam::IVec3;
use mc_field::{Block, Field, Grid, Region};
use mc_mesh::{Mesh, MeshSettings, Mesher, Normals, Stitcher};

use super::key::bit;
use super::plan::cells_of;
use super::sampling::{Edited, close};
use super::{DetailKey, DetailSettings};
use crate::meshes::making::Maker;
use crate::reading::with_buffer;
use crate::{ChunkKey, ChunkMesh, Error, SampleBox, Snapshot, jobs};

/// The layers of cells that are tested together for having no surface.
const SLAB: i32 = 4;

pub(super) type Made = (DetailKey, Result<Option<ChunkMesh<DetailKey>>, Error>);

pub(super) struct Order {
    pub(super) key: DetailKey,
    /// The directions in which its neighbours are finer.
    pub(super) finer: u32,
    /// The edited chunks in and around it.
    pub(super) edited: Vec<ChunkKey>,
}

/// Chunks to mesh from the world as it was at one moment.
pub(super) struct Job {
    pub(super) orders: Vec<Order>,
    pub(super) snapshot: Snapshot,
    pub(super) settings: DetailSettings,
    pub(super) maker: Maker,
    pub(super) parallel: bool,
}

/// The part of a chunk that may have a surface, with a layer of padding.
struct Part {
    region: Region,
    grid: Grid,
    settings: MeshSettings,
}

#[derive(Default)]
struct Tools {
    block: Block,
    mesher: Mesher,
    stitcher: Stitcher,
    mesh: Mesh,
}

fn with_tools<T>(job: impl FnOnce(&mut Tools) -> Result<T, Error>) -> Result<T, Error> {
    thread_local! {
        static SPARE: RefCell<Vec<Tools>> = const { RefCell::new(Vec::new()) };
    }
    let mut tools = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
    let result = jobs::guarded(|| job(&mut tools)).map_err(Error::unwrapped);
    SPARE.with_borrow_mut(|spare| spare.push(tools));
    result
}

impl Job {
    pub(super) fn run(self) -> Vec<Made> {
        let read = |order: &Order| with_tools(|tools| self.read(order, tools));
        let finish = |order: &Order, part: Result<Option<Part>, Error>, mesh: Option<Mesh>| {
            (
                order.key,
                part.and_then(|part| {
                    part.map_or(Ok(None), |part| {
                        with_tools(|tools| self.finish(order, &part, mesh, tools))
                    })
                }),
            )
        };
        let at_once @ 2.. = self.maker.chunks_per_job() else {
            return jobs::map_all(self.parallel, &self.orders, |order| {
                finish(order, read(order), None)
            });
        };
        let on_gpu = |orders: &[Order]| {
            let parts = jobs::map_all(self.parallel, orders, read);
            let meshes = self
                .maker
                .on_gpu(parts.iter().flatten().flatten().map(|part| (&part.grid, &part.settings)));
            let mut meshes = meshes.into_iter().flatten();
            let made = orders.iter().zip(parts).map(|(order, part)| {
                let mesh = matches!(part, Ok(Some(_))).then(|| meshes.next()).flatten();
                finish(order, part, mesh)
            });
            made.collect::<Vec<Made>>()
        };
        self.orders.chunks(at_once).flat_map(on_gpu).collect()
    }

    fn field<'a>(&'a self, order: &'a Order) -> Edited<'a> {
        Edited {
            snapshot: &self.snapshot,
            chunks: &order.edited,
            closed: self.settings.closed,
            unpacked: Default::default(),
        }
    }

    fn read(&self, order: &Order, tools: &mut Tools) -> Result<Option<Part>, Error> {
        let (sources, step, field) = (&self.snapshot.sources, order.key.step(), self.field(order));
        let (own, Some(cells)) = (
            order.key.corners(sources.layout.chunk_size),
            cells_of(sources.layout.bounds, self.settings.closed),
        ) else {
            return Ok(None);
        };
        let wanted = SampleBox::new(
            cells.min() >> order.key.level() << order.key.level(),
            ((cells.max() >> order.key.level()) + 1) << order.key.level(),
        );
        let Some(corners) = own
            .intersection(wanted)
            .map(|corners| trimmed(&field, corners, step, order.finer != 0))
            .transpose()?
            .flatten()
        else {
            return Ok(None);
        };
        let region = lattice(SampleBox::new(corners.min() - step, corners.max() + step), step)?;

        let grid = if step > 1 {
            tools.block.sample(&field, region)?.to_grid()
        } else {
            // From the loaded chunks, where there are any.
            let (area, find) = (corners.grown(1), |key| self.snapshot.source(key));
            let mut grid = with_buffer(|buffer| {
                if self.settings.closed {
                    sources.read(&find, area, buffer)
                } else {
                    sources.read_near_surface(&find, area, buffer)
                }?;
                Ok::<_, Error>(buffer.grid()?.to_grid())
            })?;
            if self.settings.closed {
                close(region, sources.layout.bounds, grid.samples_mut());
            }
            grid
        };
        let normals = if self.settings.normals == Normals::Flat {
            Normals::None
        } else {
            self.settings.normals
        };
        let settings = MeshSettings::new()
            .normals(normals)
            .cell_size(sources.layout.cell_size as f32 * step as f32)
            .padding(1)
            .parallel(false);
        Ok(Some(Part { region, grid, settings }))
    }

    /// Meshes a part unless the GPU has, and closes its seams.
    fn finish(
        &self,
        order: &Order,
        part: &Part,
        mesh: Option<Mesh>,
        tools: &mut Tools,
    ) -> Result<Option<ChunkMesh<DetailKey>>, Error> {
        let (layout, step) = (&self.snapshot.sources.layout, order.key.step());
        match mesh {
            Some(mesh) => tools.mesh = mesh,
            None => tools.mesher.mesh(&part.grid, &part.settings, &mut tools.mesh)?,
        }
        let (origin, own) = (part.region.origin() + step, order.key.corners(layout.chunk_size));
        if order.finer != 0 {
            let (low, high) =
                (origin.cmpeq(own.min()), (part.region.last() - step).cmpeq(own.max()));
            let reaches = |direction: IVec3| {
                (direction.cmpeq(IVec3::ZERO)
                    | direction.cmplt(IVec3::ZERO) & low
                    | direction.cmpgt(IVec3::ZERO) & high)
                    .all()
            };
            let is_finer = |direction| order.finer & bit(direction) != 0 && reaches(direction);
            tools.stitcher.stitch(
                &self.field(order),
                part.region,
                part.grid.view(),
                is_finer,
                &part.settings,
                &mut tools.mesh,
            )?;
        }
        let mesh = if self.settings.normals == Normals::Flat {
            tools.mesh.to_flat()?
        } else {
            tools.mesh.clone()
        };
        Ok((!mesh.is_empty()).then_some(ChunkMesh {
            key: order.key,
            origin,
            cell_size: layout.cell_size,
            mesh,
        }))
    }
}

fn lattice(corners: SampleBox, step: i32) -> Result<Region, Error> {
    let dims = ((corners.max() - corners.min()) / step + 1).to_array().map(|side| side as usize);
    Ok(Region::new(corners.min(), dims)?.with_step(step as u32)?)
}

/// `corners` less the slabs at its top and bottom that surely have no surface. A coarse chunk is
/// often far taller than the terrain.
fn trimmed(
    field: &impl Field,
    corners: SampleBox,
    step: i32,
    has_seams: bool,
) -> Result<Option<SampleBox>, Error> {
    let is_empty = |low: i32, high: i32| {
        let slab = SampleBox::new(corners.min().with_y(low), corners.max().with_y(high));
        let (least, most) =
            field.bounds(lattice(slab, if has_seams { step / 2 } else { step })?).into_inner();
        Ok::<_, Error>(least >= 0.0 || most < 0.0)
    };
    let (mut low, mut high, slab) = (corners.min().y, corners.max().y, SLAB * step);
    if is_empty(low, high)? {
        return Ok(None);
    }
    while step > 1 && high - low > slab && is_empty(low, low + slab)? {
        low += slab;
    }
    while step > 1 && high - low > slab && is_empty(high - slab, high)? {
        high -= slab;
    }
    Ok(Some(SampleBox::new(corners.min().with_y(low), corners.max().with_y(high))))
}
