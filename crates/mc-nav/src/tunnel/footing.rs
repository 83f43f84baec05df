//! Which nodes of the grid are *sound*: a navmesh agent of the same size could stand there too.
//!
//! The grid judges a node by its own column. A sound one also has floor, with headroom and within the slope,
//! in every column that the agent's body overhangs.

use glam::{DVec2, IVec2, IVec3, Vec2, Vec3Swizzles};
use mc_chunks::mc_mesh::internal::edge_crossing;
use mc_chunks::{ReadBuffer, SampleBox, World};
use mc_field::GridView;

use super::bricks::{SIDE, brick_box, column_of};
use super::gauge::Gauge;
use crate::Error;
use crate::graph::{Graph, widened};

/// A sound node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stand {
    pub(super) sample: IVec3,
    /// How far above its sample the floor is.
    pub(super) lift: f32,
    pub(super) gradient: Vec2,
}

/// One brick's sound nodes.
#[derive(Debug, Default)]
pub(super) struct Footing {
    /// In the order of their columns.
    stands: Vec<Stand>,
    /// Where each column's begin. It is empty if there are none.
    starts: Vec<u16>,
}

impl Stand {
    pub(super) fn gradient(&self) -> DVec2 {
        self.gradient.as_dvec2()
    }
}

impl Footing {
    /// The samples that decide whether the nodes in `area` are sound.
    pub(super) fn support(area: SampleBox, gauge: &Gauge) -> SampleBox {
        let slack = gauge.clearance + 2;
        widened(area, gauge.clearance, slack, slack + gauge.agent_height.ceil() as i32 + 1)
    }

    pub(super) fn read(
        world: &World,
        graph: &Graph,
        gauge: &Gauge,
        coords: IVec3,
        buffer: &mut ReadBuffer,
    ) -> Result<Self, Error> {
        let mut stands = Vec::new();
        graph.for_each_in(brick_box(coords), |id, sample| {
            let lift = f32::from(graph.grounds[id as usize].lift) / 256.0;
            stands.push(Stand { sample, lift, gradient: Vec2::ZERO });
        });
        let area = stands.iter().map(|stand| SampleBox::new(stand.sample, stand.sample));
        let Some(area) = area.reduce(SampleBox::union) else { return Ok(Self::default()) };
        let Some(area) = Self::support(area, gauge).intersection(world.bounds()) else {
            return Ok(Self::default());
        };
        let floors = Floors::of(area, world.read_near_surface(area, buffer)?);
        let mut patch = Vec::new();
        stands.retain_mut(|stand| {
            floors.judge(stand, gauge, &mut patch).map(|found| stand.gradient = found).is_some()
        });
        stands.sort_by_key(|stand| column_of(stand.sample));
        stands.shrink_to_fit();
        let columns = if stands.is_empty() { 0 } else { (SIDE * SIDE) as usize + 1 };
        let mut starts = vec![0; columns];
        stands.iter().for_each(|stand| starts[column_of(stand.sample) + 1] += 1);
        (1..columns).for_each(|column| starts[column] += starts[column - 1]);
        Ok(Self { stands, starts })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.stands.is_empty()
    }

    /// Those in the columns from `first`'s to that at `last_x`.
    #[inline]
    pub(super) fn in_row(&self, first: IVec3, last_x: i32) -> &[Stand] {
        let columns = column_of(first)..column_of(first.with_x(last_x)) + 2;
        match self.starts.get(columns) {
            Some([first, .., last]) => &self.stands[usize::from(*first)..usize::from(*last)],
            _ => &[],
        }
    }
}

/// Heights are from the bottom of the box.
#[derive(Clone, Copy)]
struct Floor {
    y: f32,
    ceiling: f32,
}

/// Every floor in a box, column by column.
struct Floors {
    area: SampleBox,
    all: Vec<Floor>,
    starts: Vec<u32>,
}

impl Floors {
    fn of(area: SampleBox, grid: GridView<'_>) -> Self {
        let [nx, ny, _] = grid.dims();
        let (mut all, mut starts) = (Vec::<Floor>::new(), vec![0]);
        for (slab, x) in
            grid.samples().chunks_exact(nx * ny).flat_map(|slab| (0..nx).map(move |x| (slab, x)))
        {
            let first = all.len();
            for y in 0..ny - 1 {
                let (low, high) = (slab[x + nx * y], slab[x + nx * (y + 1)]);
                if (low < 0.0) != (high < 0.0) {
                    let y = y as f32 + edge_crossing(low, high);
                    if low < 0.0 {
                        all.push(Floor { y, ceiling: f32::INFINITY });
                    } else if let Some(floor) = all[first..].last_mut() {
                        floor.ceiling = y;
                    }
                }
            }
            starts.push(all.len() as u32);
        }
        Self { area, all, starts }
    }

    /// The floor of a column that is nearest to height `y`.
    fn nearest(&self, column: IVec2, y: f32) -> Option<Floor> {
        let (at, size) =
            (column - self.area.min().xz(), self.area.max().xz() - self.area.min().xz() + 1);
        let index = (at.cmpge(IVec2::ZERO) & at.cmplt(size))
            .all()
            .then(|| (at.x + size.x * at.y) as usize)?;
        let floors = &self.all[self.starts[index] as usize..self.starts[index + 1] as usize];
        floors.iter().copied().min_by(|a, b| (a.y - y).abs().total_cmp(&(b.y - y).abs()))
    }

    /// The ground's gradient at a node, if that is sound. `patch` is for the heights around it.
    fn judge(&self, stand: &Stand, gauge: &Gauge, patch: &mut Vec<f32>) -> Option<Vec2> {
        let (reach, y) =
            (gauge.clearance, (stand.sample.y - self.area.min().y) as f32 + stand.lift);
        let (side, mut headroom) = ((2 * reach + 1) as usize, f32::INFINITY);
        patch.clear();
        for offset in (-reach..=reach).flat_map(|z| (-reach..=reach).map(move |x| IVec2::new(x, z)))
        {
            // NaN fails every comparison, and so leaves the corners out of the tests below.
            patch.push(if offset.length_squared() > reach * (reach + 1) {
                f32::NAN
            } else {
                let floor = self.nearest(stand.sample.xz() + offset, y)?;
                headroom = headroom.min(floor.ceiling - floor.y);
                floor.y
            });
        }
        // Each cell's four triangles, whichever way the mesher splits it.
        let mut steepest = 0_f32;
        for first in (0..side * (side - 1)).filter(|first| first % side != side - 1) {
            let [a, b, c, d] = [0, 1, side, side + 1].map(|step| patch[first + step]);
            let [along_x, along_z] = [[b - a, d - c], [c - a, d - b]]
                .map(|rises| (rises[0] * rises[0]).max(rises[1] * rises[1]).max(0.0));
            steepest = steepest.max(along_x + along_z);
        }
        let (steepest, middle) = (f64::from(steepest.sqrt()), patch.len() / 2);
        let rise = |step: usize| (patch[middle + step] - patch[middle - step]) / 2.0;
        (steepest <= gauge.incline && f64::from(headroom) >= gauge.agent_height + steepest / 2.0)
            .then(|| Vec2::new(rise(1), rise(side)))
    }
}
