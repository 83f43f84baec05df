//! Solid pieces that nothing holds up.

use glam::IVec3;
use mc_field::Grid;

use crate::reading::with_buffer;
use crate::samples::Samples;
use crate::{Edit, Error, SampleBox, World};

/// A connected lump of ground with air all around it.
#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    origin: IVec3,
    grid: Grid,
    size: usize,
}

impl Piece {
    /// How many solid samples it has.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The piece alone in a layer of air, with its materials, ready to mesh as falling debris.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Where in the world the first sample of its [`grid`](Self::grid) is.
    pub fn origin(&self) -> IVec3 {
        self.origin
    }

    /// The edit that takes it out of the world.
    pub fn removal(&self) -> Result<Edit, Error> {
        Edit::remove_solid(self.origin, &self.grid)
    }
}

impl World {
    /// The solid pieces inside `area` that touch none of its sides, in the order of their first
    /// samples. What touches a side may be held from outside, so pass an edit's
    /// [`samples`](crate::EditReport::samples) [grown](SampleBox::grown) by the size of the
    /// largest piece that should fall.
    ///
    /// Samples are joined along the axes and not diagonally, exactly as their meshes are.
    pub fn loose_pieces(&self, area: impl Into<SampleBox>) -> Result<Vec<Piece>, Error> {
        let Some(area) = area.into().intersection(self.bounds()) else { return Ok(Vec::new()) };
        area.check_size("the box")?;
        with_buffer(|buffer| {
            self.sources.read(&|key| self.source(key), area, buffer)?;
            let samples = &buffer.samples;
            let mut unvisited: Vec<bool> = samples.values.iter().map(|&value| value < 0).collect();
            let (mut pieces, mut members) = (Vec::new(), Vec::new());
            for (index, seed) in area.points().enumerate() {
                if unvisited[index] {
                    let extent = flood(area, seed, &mut unvisited, &mut members).grown(1);
                    if extent.intersection(area) == Some(extent) {
                        pieces.push(cut_out(samples, extent, &members)?);
                    }
                }
            }
            Ok(pieces)
        })
    }
}

/// Lists the solid samples joined to `seed`, and gives the box around them.
fn flood(
    area: SampleBox,
    seed: IVec3,
    unvisited: &mut [bool],
    members: &mut Vec<IVec3>,
) -> SampleBox {
    members.clear();
    members.push(seed);
    unvisited[area.index(seed)] = false;
    let (mut extent, mut next) = (SampleBox::point(seed), 0);
    while let Some(&at) = members.get(next) {
        next += 1;
        extent = extent.union(SampleBox::point(at));
        for beside in IVec3::AXES.into_iter().flat_map(|axis| [at - axis, at + axis]) {
            if area.contains(beside) && std::mem::take(&mut unvisited[area.index(beside)]) {
                members.push(beside);
            }
        }
    }
    extent
}

fn cut_out(samples: &Samples, extent: SampleBox, members: &[IVec3]) -> Result<Piece, Error> {
    let mut alone = Samples::new(extent);
    alone.copy_from(samples, extent);
    // Clearing the sign bit turns other pieces in the same box to air.
    alone.values.iter_mut().for_each(|value| *value &= i16::MAX);
    for &at in members {
        alone.values[extent.index(at)] = samples.get(at).0;
    }
    Ok(Piece {
        origin: extent.min(),
        grid: alone.decode(&mut Vec::new())?.to_grid(),
        size: members.len(),
    })
}
