//! What each sample is, as far as the price of working it goes.

use glam::IVec3;
use mc_chunks::{ChunkKey, Contents, ReadBuffer, SampleBox, World};
use mc_field::{Block, Field, Region, Shape};

use super::PlanSettings;
use super::bricks::{SIDE, brick_box, column_of};
use super::gauge::Gauge;
use crate::Error;
use crate::graph::split;
use crate::profile::{Rules, UNIT_WEIGHT};

/// A solid sample's material, or one of the constants below.
pub(super) type Code = u16;
pub(super) const AIR: Code = 256;
const OUTSIDE: Code = 257;
const PROTECTED: Code = 258;
pub(super) const UNLOADED: Code = 259;
const CODES: usize = 260;

/// Samples this near a protected area are protected too, so that no edge into it changes.
const GUARD: f32 = 1.0;
/// A run is priced as if the cheaper work were done to at least this depth, in cells. That is about what
/// levelling the ground takes, and it keeps the search from laying roads where it could walk.
const LEAST_DEPTH: f64 = 0.5;

type Column = [Code; SIDE as usize];
type Codes = [Column; (SIDE * SIDE) as usize];

/// The settings as tables, by [`Code`]. What may not be done is infinite.
#[derive(Debug)]
pub(super) struct Tariff {
    /// What it costs to have a sample in a run's bore, and in its slab.
    pub(super) bore: [f64; CODES],
    pub(super) slab: [f64; CODES],
    /// What it costs to walk one cell on a floor of it.
    pub(super) walk: [f64; CODES],
    pub(super) least_walk: f64,
    /// The least that the work on one cell of a run costs.
    pub(super) least_work: f64,
    /// Whether materials differ in anything, and so must be read.
    has_kinds: bool,
    /// Whether air or any material [`limits`](Self::limits) a run.
    has_limits: bool,
    /// In cells.
    protected: Vec<Shape>,
}

impl Tariff {
    pub(super) fn new(settings: &PlanSettings, rules: &Rules, gauge: &Gauge) -> Self {
        let (volume, least_walk) = (rules.cell_size.powi(3), rules.least_cost() * rules.cell_size);
        let [mut bore, mut slab, mut walk] = [[f64::INFINITY; CODES]; 3];
        for (material, &weight) in (0..=u8::MAX).zip(&rules.weights) {
            let code = usize::from(material);
            (bore[code], slab[code]) = (settings.dig_cost_of(material) * volume, 0.0);
            if weight != 0 {
                walk[code] = least_walk * f64::from(weight) / f64::from(UNIT_WEIGHT);
            }
        }
        let air = usize::from(AIR);
        let has_kinds = (1..air).any(|code| bore[code] != bore[0] || walk[code] != walk[0]);
        let cheapest = bore.into_iter().fold(settings.build_cost * volume, f64::min);
        (bore[air], bore[usize::from(OUTSIDE)], slab[usize::from(OUTSIDE)]) = (0.0, 0.0, 0.0);
        slab[air] = settings.build_cost * volume;
        walk[air] = walk[usize::from(settings.build_material)];
        let in_cells = |area: &Shape| area.clone().scaled(rules.cell_size.recip());
        Self {
            bore,
            slab,
            walk,
            least_walk,
            least_work: 2.0 * gauge.half_width * LEAST_DEPTH * cheapest,
            has_kinds,
            has_limits: (0..=air).any(|code| (bore[code] + slab[code] + walk[code]).is_infinite()),
            protected: settings.protected.iter().map(in_cells).collect(),
        }
    }

    /// Whether there is a part of a run that a sample with this code may not be in.
    pub(super) fn limits(&self, code: Code) -> bool {
        let code = usize::from(code);
        (self.bore[code] + self.slab[code] + self.walk[code]).is_infinite()
    }
}

/// One brick's codes.
#[derive(Debug)]
pub(super) enum Rock {
    Uniform(Column),
    Mixed {
        codes: Box<Codes>,
        /// Whether some of it may not be dug or built in.
        has_limits: bool,
    },
}

impl Default for Rock {
    fn default() -> Self {
        Self::uniform(UNLOADED)
    }
}

fn slot(codes: &mut Codes, sample: IVec3) -> &mut Code {
    &mut codes[column_of(sample)][(sample.y & (SIDE - 1)) as usize]
}

impl Rock {
    /// A column's codes, from `sample` up to the top of the brick.
    #[inline]
    pub(super) fn column(&self, sample: IVec3) -> &[Code] {
        let column = match self {
            Self::Uniform(codes) => codes,
            Self::Mixed { codes, .. } => &codes[column_of(sample)],
        };
        &column[(sample.y & (SIDE - 1)) as usize..]
    }

    fn uniform(code: Code) -> Self {
        Self::Uniform([code; SIDE as usize])
    }

    pub(super) fn read(
        world: &World,
        tariff: &Tariff,
        coords: IVec3,
        buffer: &mut ReadBuffer,
    ) -> Result<Self, Error> {
        let whole = brick_box(coords);
        let Some(area) = whole.intersection(world.bounds()) else {
            return Ok(Self::uniform(OUTSIDE));
        };
        let mut codes = Box::new([[OUTSIDE; _]; _]);
        for (chunk, part) in split(area, world.chunk_size()) {
            let code = match world.chunk_contents(ChunkKey::new(chunk)) {
                None => UNLOADED,
                Some(Contents::Air) => AIR,
                Some(Contents::Solid) if !tariff.has_kinds => 0,
                Some(_) => {
                    copy_codes(world, part, tariff.has_kinds, buffer, &mut codes)?;
                    continue;
                }
            };
            if part == whole {
                codes.fill([code; _]);
            } else {
                part.points().for_each(|sample| *slot(&mut codes, sample) = code);
            }
        }
        protect(&tariff.protected, whole, &mut codes).map_err(mc_chunks::Error::from)?;
        let all = codes.as_flattened();
        if all.iter().fold(true, |same, &code| same & (code == all[0])) {
            return Ok(Self::uniform(all[0]));
        }
        let highest = all.iter().fold(0, |highest, &code| code.max(highest));
        let has_limits =
            highest > AIR || tariff.has_limits && all.iter().any(|&code| tariff.limits(code));
        Ok(Self::Mixed { codes, has_limits })
    }
}

fn copy_codes(
    world: &World,
    part: SampleBox,
    has_kinds: bool,
    buffer: &mut ReadBuffer,
    codes: &mut Codes,
) -> Result<(), Error> {
    let (grid, width) = (world.read(part, buffer)?, part.dims()[0]);
    let materials = grid.materials().filter(|_| has_kinds);
    let rows = SampleBox::new(part.min(), part.max().with_x(part.min().x)).points();
    for ((row, values), first) in
        rows.zip(grid.samples().chunks_exact(width)).zip((0..).step_by(width))
    {
        for (x, (column, &value)) in codes[column_of(row)..].iter_mut().zip(values).enumerate() {
            let material = materials.map_or(0, |materials| materials[first + x].into());
            column[(row.y & (SIDE - 1)) as usize] = if value < 0.0 { material } else { AIR };
        }
    }
    Ok(())
}

fn protect(areas: &[Shape], brick: SampleBox, codes: &mut Codes) -> Result<(), mc_field::Error> {
    let (region, mut block) = (Region::new(brick.min(), brick.dims())?, Block::new());
    for area in areas.iter().filter(|area| *area.bounds(region).start() <= GUARD) {
        for (sample, &distance) in brick.points().zip(block.sample(area, region)?.samples()) {
            if distance <= GUARD {
                *slot(codes, sample) = PROTECTED;
            }
        }
    }
    Ok(())
}
