//! The size of tunnels and bridges for one profile, and the lattice that they are planned on.
//!
//! Lengths are in cells, here and throughout the planner.

use glam::{DVec3, IVec3};
use mc_chunks::SampleBox;
use mc_field::internal::{check_setting, checked_setting};

use super::PlanSettings;
use super::bricks::{floor, samples_between};
use crate::{Error, NavGrid};

/// A navmesh's default slope, in degrees, which is also the most that steps of one cell can keep up.
const STEEPEST: f64 = 45.0;
/// Walking keeps this far under the slope, in degrees, since triangles are not quite the planes between columns.
const SLOPE_MARGIN: f64 = 1.5;
/// The gentlest slope on which a voxel floor comes out smooth enough.
const GENTLEST: f64 = 15.0;
/// The cosine of the sharpest turn between two runs, 55°, and the tangent of half that angle.
pub(super) const TURN_COSINE: f64 = 0.573;
const HALF_TURN_TANGENT: f64 = 0.521;
/// The samples in a slab's depth. With fewer, one that slopes has holes.
pub(super) const THICKNESS: usize = 2;
/// How many levels of the lattice one move may rise or fall.
pub(super) const MAX_LEVELS: i32 = 2;

#[derive(Clone, Debug)]
pub(super) struct Gauge {
    pub(super) cell_size: f64,
    /// An agent needs floor in the columns up to this far from its own, and half a cell more across corners.
    pub(super) clearance: i32,
    pub(super) agent_height: f64,
    /// The steepest natural ground that is walked, and the steepest run, as rise over run.
    pub(super) incline: f64,
    pub(super) grade: f64,
    /// Where two runs meet, how far their floors may part for each cell from the centre line.
    pub(super) twist: f64,
    pub(super) half_width: f64,
    /// The air over a run's floor, and the ground under it.
    pub(super) height: f64,
    pub(super) thickness: f64,
    /// How far a brush extends past its own stretch, so that neighbours leave no seam or wedge.
    pub(super) overlap: f64,
    /// The longest stretch of one brush.
    pub(super) stride: f64,
    /// The spacing of the lattice in plan, and of its levels.
    pub(super) pitch: i32,
    pub(super) rise: f64,
}

impl Gauge {
    pub(super) fn new(nav: &NavGrid, settings: &PlanSettings) -> Result<Self, Error> {
        let (rules, body) = (&nav.graph.rules, nav.profile().body());
        let cell_size = rules.cell_size;
        check_setting(
            "the lesser of the profile's step and drop, rounded down to cells, for a plan,",
            f64::from(rules.two_way()) * cell_size,
            cell_size..=f64::from(rules.height) * cell_size,
        )?;
        let slope =
            checked_setting("the profile's slope, for a plan,", body.slope, GENTLEST..=90.0)?
                .min(STEEPEST);
        let steepness = slope.to_radians().tan();

        // A navmesh finds floors on a lattice of this step, and loses most of one at each wall.
        let step = 1.0 / (cell_size / body.radius.max(0.25)).ceil().min(8.0);
        let radius = body.radius / cell_size;
        let clearance = (radius + 0.75 * step - 1e-6).ceil().max(1.0);
        // The floor curls up within a cell of a wall, which only a steep slope forgives.
        let half_width = clearance + if steepness > 0.9 { 0.95 } else { 1.7 };
        let overlap = (HALF_TURN_TANGENT * half_width).max(radius + 0.4);
        let least_reach = (overlap + 1.0).hypot(half_width) * cell_size;
        let reach = settings.reach.unwrap_or(least_reach.max(2.0 * half_width * cell_size));
        let most_reach = least_reach + 64.0 * cell_size;
        let reach =
            checked_setting("the reach, for this profile,", reach, least_reach..=most_reach)?
                / cell_size;
        let (pitch, levels) = ((2.0 * half_width).ceil(), f64::from(MAX_LEVELS));
        // Rounded down to a binary fraction, so that the heights of levels are exact.
        let rise = (0.5 * steepness * pitch / levels * 1024.0 + 1e-6).floor() / 1024.0;
        Ok(Self {
            cell_size,
            clearance: clearance as i32,
            agent_height: body.height.map_or(rules.height.into(), |height| height / cell_size),
            incline: (slope - SLOPE_MARGIN).to_radians().tan(),
            grade: levels * rise / pitch + 1e-9,
            twist: 0.42 * steepness / (clearance + 0.4),
            half_width,
            height: f64::from(rules.height) + 1.1,
            thickness: THICKNESS as f64,
            overlap,
            stride: (reach * reach - half_width * half_width).sqrt() - overlap,
            pitch: pitch as i32,
            rise,
        })
    }

    /// The point of the floor at a node of the lattice. Level floors lie midway between samples.
    pub(super) fn lattice_point(&self, node: IVec3) -> DVec3 {
        (node * self.pitch).as_dvec3().with_y(f64::from(node.y) * self.rise + 0.5)
    }

    /// A block is the space that is nearest to a node on an even level: one move across, and one move's rise high.
    pub(super) fn block_of(&self, point: DVec3) -> IVec3 {
        let size = DVec3::splat(self.pitch.into()).with_y(self.block_height());
        ((point - DVec3::Y / 2.0) / size + 0.5 + 1e-6).to_array().map(floor).into()
    }

    /// The samples of the nodes that may be in a block.
    pub(super) fn block_box(&self, block: IVec3) -> SampleBox {
        let half = DVec3::splat(self.pitch.into()).with_y(self.block_height()) / 2.0;
        let middle = self.block_point(block);
        samples_between(middle - half - DVec3::Y, middle + half - 1e-4)
    }

    pub(super) fn block_point(&self, block: IVec3) -> DVec3 {
        self.lattice_point(block.with_y(block.y * MAX_LEVELS))
    }

    pub(super) fn block_height(&self) -> f64 {
        self.rise * f64::from(MAX_LEVELS)
    }

    /// How far the works go on past an end that is in rock or in the air, to leave room to stand there.
    pub(super) fn landing(&self) -> f64 {
        self.half_width.max(self.overlap)
    }
}
