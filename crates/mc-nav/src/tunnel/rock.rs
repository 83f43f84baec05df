//! What each sample is, as far as the price of working it goes.

use glam::IVec3;
use mc_chunks::{ChunkKey, Contents, ReadBuffer, SampleBox, World};
use mc_field::{Block, Field, Region, Shape};

use super::PlanSettings;
use super::bricks::{SIDE, brick_box, column_of};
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
/// Each cell of a run costs at least the cheaper work on this much of its section, so that none is free.
const LEAST_SECTION: f64 = 0.5;
const VOLUME: usize = (SIDE * SIDE * SIDE) as usize;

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
    /// In cells.
    protected: Vec<Shape>,
}

impl Tariff {
    pub(super) fn new(settings: &PlanSettings, rules: &Rules) -> Self {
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
        (bore[air], bore[usize::from(OUTSIDE)]) = (0.0, 0.0);
        slab[air] = settings.build_cost * volume;
        walk[air] = walk[usize::from(settings.build_material)];
        let in_cells = |area: &Shape| area.clone().scaled(rules.cell_size.recip());
        Self {
            bore,
            slab,
            walk,
            least_walk,
            least_work: LEAST_SECTION * cheapest,
            has_kinds,
            protected: settings.protected.iter().map(in_cells).collect(),
        }
    }
}

/// One brick's codes.
#[derive(Debug)]
pub(super) enum Rock {
    Uniform(Code),
    /// Column by column, upwards.
    Mixed(Box<[Code; VOLUME]>),
}

impl Default for Rock {
    fn default() -> Self {
        Self::Uniform(UNLOADED)
    }
}

fn index(sample: IVec3) -> usize {
    column_of(sample) * SIDE as usize + (sample.y & (SIDE - 1)) as usize
}

impl Rock {
    #[inline]
    pub(super) fn code(&self, sample: IVec3) -> Code {
        match self {
            Self::Uniform(code) => *code,
            Self::Mixed(codes) => codes[index(sample)],
        }
    }

    pub(super) fn read(
        world: &World,
        tariff: &Tariff,
        coords: IVec3,
        buffer: &mut ReadBuffer,
    ) -> Result<Self, Error> {
        let whole = brick_box(coords);
        let Some(area) = whole.intersection(world.bounds()) else {
            return Ok(Self::Uniform(OUTSIDE));
        };
        let mut codes = Box::new([OUTSIDE; VOLUME]);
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
                codes.fill(code);
            } else {
                part.points().for_each(|sample| codes[index(sample)] = code);
            }
        }
        protect(&tariff.protected, whole, &mut codes).map_err(mc_chunks::Error::from)?;
        let is_uniform = codes.iter().fold(true, |same, &code| same & (code == codes[0]));
        Ok(if is_uniform { Self::Uniform(codes[0]) } else { Self::Mixed(codes) })
    }
}

fn copy_codes(
    world: &World,
    part: SampleBox,
    has_kinds: bool,
    buffer: &mut ReadBuffer,
    codes: &mut [Code; VOLUME],
) -> Result<(), Error> {
    let (grid, width) = (world.read(part, buffer)?, part.dims()[0]);
    let materials = grid.materials().filter(|_| has_kinds);
    let rows = SampleBox::new(part.min(), part.max().with_x(part.min().x)).points();
    for ((row, values), first) in
        rows.zip(grid.samples().chunks_exact(width)).zip((0..).step_by(width))
    {
        let slots = codes[index(row)..].iter_mut().step_by(SIDE as usize);
        for (x, (code, &value)) in slots.zip(values).enumerate() {
            let material = materials.map_or(0, |materials| materials[first + x].into());
            *code = if value < 0.0 { material } else { AIR };
        }
    }
    Ok(())
}

fn protect(
    areas: &[Shape],
    brick: SampleBox,
    codes: &mut [Code; VOLUME],
) -> Result<(), mc_field::Error> {
    let (region, mut block) = (Region::new(brick.min(), brick.dims())?, Block::new());
    for area in areas.iter().filter(|area| *area.bounds(region).start() <= GUARD) {
        for (sample, &distance) in brick.points().zip(block.sample(area, region)?.samples()) {
            if distance <= GUARD {
                codes[index(sample)] = PROTECTED;
            }
        }
    }
    Ok(())
}
