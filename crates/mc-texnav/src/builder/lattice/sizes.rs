//! The sizes that follow from a world and an agent.

use glam::IVec2;
use mc_chunks::World;
use mc_field::internal::{check_setting, checked_setting};

use crate::builder::body::Body;
use crate::error::Error;
use crate::navmesh::{NavMeshSettings, TIE, TileBuilder, TileKey};
use crate::rules::Texture;

/// Steps along a tile's side. Smaller tiles redo less after an edit, but have more regions.
const DEFAULT_STEPS: f64 = 16.0;
/// Steps along the side of a block of tiles that are built together.
const BLOCK_STEPS: usize = 64;
const MAX_STEPS: f64 = 512.0;
/// The lattice is no coarser than the agent's radius, unless that is below this many metres.
const FINEST: f64 = 0.25;
const MAX_SPLIT: f64 = 8.0;
const MAX_RADIUS_STEPS: f64 = 60.0;

/// The lattices of a navmesh's sizes, which all have the tiles of the first.
#[derive(Debug)]
pub(crate) struct Lattices {
    pub(super) all: Vec<Lattice>,
    pub(crate) cell_size: f64,
    /// The cells along a tile's side, and those around it that can affect it for any size.
    pub(crate) cells: i32,
    pub(crate) margin: i32,
    /// Each material's group.
    pub(crate) groups: [u8; 256],
}

#[derive(Debug)]
pub(super) struct Lattice {
    pub(super) cell_size: f64,
    /// Steps in a cell, and the metres in one.
    pub(super) split: usize,
    pub(super) spacing: f64,
    /// The cells along a tile's side, and those around it that can affect it.
    pub(super) cells: i32,
    pub(super) margin: i32,
    /// Ground is where the squared distance to a wall, in steps, is over this.
    pub(super) threshold: f32,
    /// How many steps away a wall can still move an outline.
    pub(super) reach: usize,
    /// The most that a floor rises in a step, by slope alone and at all.
    pub(super) incline: f64,
    pub(super) rise: f64,
    pub(super) height: f64,
    pub(super) step: f64,
    pub(super) tolerance: f64,
}

impl Lattices {
    pub(crate) fn new(world: &World, builder: &TileBuilder) -> Result<Self, Error> {
        let mut all = Vec::<Lattice>::new();
        for size in builder.each_size() {
            let side = all
                .first()
                .map(|first| f64::from(first.cells) * first.cell_size)
                .or(size.settings.tile_size);
            all.push(Lattice::new(world, &size.settings, side)?);
        }
        let group_of = |id: usize| {
            let material = world.material(id as u8);
            builder
                .rules
                .group_of(&material.map_or(Texture::default(), |material| material.name().into()))
        };
        Ok(Self {
            cell_size: world.cell_size(),
            cells: all[0].cells,
            margin: all.iter().map(|lattice| lattice.margin).fold(0, i32::max),
            groups: std::array::from_fn(group_of),
            all,
        })
    }

    /// For each size, how many metres outside a tile a level's triangle can affect it.
    pub(crate) fn level_margins(&self, builder: &TileBuilder) -> Vec<f64> {
        let sizes = self.all.iter().zip(builder.each_size());
        sizes
            .map(|(lattice, size)| size.margin().max(f64::from(lattice.margin) * self.cell_size))
            .collect()
    }

    /// The first and the last sample of these tiles and their margin.
    pub(crate) fn samples(&self, keys: &[TileKey]) -> [IVec2; 2] {
        samples(keys, self.cells, self.margin)
    }

    /// The most tiles along the side of a window. Below 256 cells, a vertex has the same bits in any.
    pub(crate) fn block(&self) -> i32 {
        self.all.iter().map(|lattice| BLOCK_STEPS / lattice.steps()).min().unwrap_or(1).max(1)
            as i32
    }

    /// How many cells below and above a floor anything can affect its regions.
    pub(crate) fn padding(&self) -> [i32; 2] {
        self.all.iter().fold([0; 2], |[under, over], lattice| {
            let walk = 2.0 * (lattice.reach + 1) as f64 * lattice.rise;
            let cells = |metres: f64| (metres / self.cell_size).ceil() as i32 + 1;
            [under.max(cells(walk)), over.max(cells(walk + lattice.height))]
        })
    }
}

fn samples(keys: &[TileKey], cells: i32, margin: i32) -> [IVec2; 2] {
    let [first, last] = [IVec2::min, IVec2::max]
        .map(|pick| keys.iter().map(|key| key.coords()).reduce(pick).unwrap_or_default());
    [first * cells - margin, (last + 1) * cells + margin]
}

impl Lattice {
    fn new(
        world: &World,
        settings: &NavMeshSettings,
        tile_size: Option<f64>,
    ) -> Result<Self, Error> {
        let cell_size = world.cell_size();
        let split = (cell_size / settings.radius.max(FINEST)).ceil().min(MAX_SPLIT);
        let spacing = cell_size / split;
        check_setting("the world's cell size", cell_size, 0.005..=1000.0)?;
        check_setting(
            "the agent's radius, for this world's cells,",
            settings.radius,
            0.0..=MAX_RADIUS_STEPS * spacing,
        )?;
        check_setting(
            "the agent's stride, for this world's cells,",
            settings.stride.unwrap_or(0.0),
            0.0..=MAX_RADIUS_STEPS * spacing,
        )?;
        let size = match tile_size {
            Some(size) => checked_setting(
                "the tile size, for this world's cells,",
                size,
                1.0..=MAX_STEPS * spacing,
            )?,
            None => DEFAULT_STEPS * spacing,
        };
        let cells = (size / cell_size).round().max((1.0 / cell_size).ceil());

        // Interpolating squared distances across a square overstates them by at most a half.
        let threshold = (settings.radius / spacing).powi(2) + 0.5;
        let reach = (threshold.sqrt() + 0.5).ceil() as usize;
        let incline = settings.slope.to_radians().tan() * spacing;
        Ok(Self {
            cell_size,
            split: split as usize,
            spacing,
            cells: cells as i32,
            margin: ((reach + 2).div_ceil(split as usize) as i32)
                .max((Body::new(settings).margin() / cell_size).ceil() as i32),
            threshold: threshold as f32,
            reach,
            incline,
            rise: settings.step.max(incline) + TIE,
            height: settings.height,
            step: settings.step,
            tolerance: settings.tolerance.unwrap_or(cell_size / 2.0),
        })
    }

    /// The window that covers these tiles and their margin.
    pub(super) fn window(&self, keys: &[TileKey]) -> Window {
        let samples = samples(keys, self.cells, self.margin);
        let [width, depth] =
            (samples[1] - samples[0]).to_array().map(|cells| cells as usize * self.split);
        Window { samples, width, depth }
    }

    /// The steps along a tile's side.
    pub(super) fn steps(&self) -> usize {
        self.cells as usize * self.split
    }
}

/// The part of the plan that some tiles are built from.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Window {
    /// Its first and last sample.
    pub(super) samples: [IVec2; 2],
    /// Its lattice points along x and z.
    pub(super) width: usize,
    pub(super) depth: usize,
}
