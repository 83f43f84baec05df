//! The planner's view of a world: its rock and its sound ground, read a brick at a time.

use glam::{DVec3, IVec3, Vec3Swizzles};
use mc_chunks::{ReadBuffer, SampleBox, World};

use super::PlanSettings;
use super::bricks::{BITS, Bricks, Numbers, SIDE, bricks_in};
use super::footing::{Footing, Stand};
use super::gauge::Gauge;
use super::rock::{Rock, Tariff};

use crate::graph::{Graph, split};
use crate::{Error, NavGrid};

/// The effort of reading one brick, where expanding one state is 1.
const BRICK_EFFORT: usize = 20;
const NO_PORTAL: u32 = u32::MAX;

/// What holds for the whole of a query.
#[derive(Debug)]
pub(super) struct Terms {
    pub(super) settings: PlanSettings,
    pub(super) gauge: Gauge,
    pub(super) tariff: Tariff,
}

impl Terms {
    pub(super) fn new(nav: &NavGrid, settings: &PlanSettings) -> Result<Self, Error> {
        let gauge = Gauge::new(nav, settings)?;
        if settings.build_cost.is_finite()
            && nav.graph.rules.weights[usize::from(settings.build_material)] == 0
        {
            return Err(Error::ForbiddenMaterial { material: settings.build_material });
        }
        Ok(Self {
            tariff: Tariff::new(settings, &nav.graph.rules, &gauge),
            gauge,
            settings: settings.clone(),
        })
    }
}

/// What has been read so far.
#[derive(Debug, Default)]
pub(super) struct Notes {
    rock: Bricks<Rock>,
    footing: Bricks<Footing>,
    /// One more than the number in `portals` of each block that has been looked at.
    blocks: Numbers,
    portals: Vec<Stand>,
    /// The bits of the price of each move on the lattice that has been priced.
    pub(super) prices: Numbers,
    buffer: ReadBuffer,
    /// The first read that failed. Its brick counts as not loaded until the caller is told.
    pub(super) failure: Option<Error>,
    /// Set whenever a move is refused for ground that is not loaded.
    pub(super) met_unloaded: bool,
    pub(super) effort: usize,
}

impl Notes {
    /// Drops what a change within `area` may have made wrong, and says whether there was any.
    pub(super) fn forget(&mut self, area: SampleBox, gauge: &Gauge) -> bool {
        let margin = Footing::support(SampleBox::new([0; 3], [0; 3]), gauge).max().y + 8;
        let had_footing = self.footing.forget(area.grown(margin as u16));
        if had_footing {
            (self.blocks, self.portals) = Default::default();
        }
        let had_rock = self.rock.forget(area);
        if had_rock {
            self.prices = Numbers::default();
        }
        had_rock || had_footing
    }
}

pub(super) struct Survey<'a> {
    pub(super) world: &'a World,
    pub(super) graph: &'a Graph,
    pub(super) gauge: &'a Gauge,
    pub(super) tariff: &'a Tariff,
    pub(super) settings: &'a PlanSettings,
    pub(super) notes: &'a mut Notes,
}

pub(super) fn point_of(stand: &Stand) -> DVec3 {
    stand.sample.as_dvec3() + DVec3::Y * f64::from(stand.lift)
}

/// A brick that has been read, or a blank one if that failed.
fn or_blank<T: Default>(
    read: Result<T, Error>,
    failure: &mut Option<Error>,
    effort: &mut usize,
) -> T {
    *effort += BRICK_EFFORT;
    read.unwrap_or_else(|error| {
        failure.get_or_insert(error);
        T::default()
    })
}

impl<'a> Survey<'a> {
    pub(super) fn new(
        world: &'a World,
        nav: &'a NavGrid,
        terms: &'a Terms,
        notes: &'a mut Notes,
    ) -> Self {
        let Terms { settings, gauge, tariff } = terms;
        Self { world, graph: &nav.graph, gauge, tariff, settings, notes }
    }

    #[inline]
    pub(super) fn rock(&mut self, coords: IVec3) -> &Rock {
        let Notes { rock, buffer, failure, effort, .. } = &mut *self.notes;
        rock.get(coords, || {
            or_blank(Rock::read(self.world, self.tariff, coords, buffer), failure, effort)
        })
    }

    #[inline]
    fn footing(&mut self, coords: IVec3) -> &Footing {
        let Notes { footing, buffer, failure, effort, .. } = &mut *self.notes;
        footing.get(coords, || {
            or_blank(
                Footing::read(self.world, self.graph, self.gauge, coords, buffer),
                failure,
                effort,
            )
        })
    }

    /// The sound node on `sample`.
    #[inline]
    pub(super) fn stand(&mut self, sample: IVec3) -> Option<Stand> {
        let column = self.footing(sample >> BITS).in_row(sample, sample.x);
        column.iter().find(|stand| stand.sample.y == sample.y).copied()
    }

    /// Whether a plan may walk on the node that is on `sample`.
    #[inline]
    pub(super) fn can_walk_on(&mut self, sample: IVec3) -> bool {
        self.settings.grid_only || self.stand(sample).is_some()
    }

    /// Visits the sound nodes in `area`.
    pub(super) fn for_each_stand(&mut self, area: SampleBox, mut visit: impl FnMut(&Stand)) {
        for (coords, part) in split(area, IVec3::splat(SIDE)) {
            let (footing, heights) = (self.footing(coords), part.min().y..=part.max().y);
            for z in (part.min().z..=part.max().z).filter(|_| !footing.is_empty()) {
                let row = footing.in_row(part.min().with_z(z), part.max().x);
                row.iter().filter(|stand| heights.contains(&stand.sample.y)).for_each(&mut visit);
            }
        }
    }

    /// Whether there may be a sound node in `area`.
    pub(super) fn may_have_stands(&mut self, area: SampleBox) -> bool {
        bricks_in(area).any(|coords| !self.footing(coords).is_empty())
    }

    /// Where runs leave and join the ground in a block: its sound node that is nearest to the lattice in plan.
    #[inline]
    pub(super) fn portal(&mut self, block: IVec3) -> Option<Stand> {
        match *self.notes.blocks.at(block) {
            0 => self.find_portal(block),
            NO_PORTAL => None,
            number => Some(self.notes.portals[number as usize - 1]),
        }
    }

    fn find_portal(&mut self, block: IVec3) -> Option<Stand> {
        let (gauge, middle, mut best) =
            (self.gauge, self.gauge.block_point(block), None::<(f64, Stand)>);
        self.for_each_stand(gauge.block_box(block), |stand| {
            let distance = (point_of(stand) - middle).xz().length_squared();
            if best.is_none_or(|(least, _)| distance < least)
                && gauge.block_of(point_of(stand)) == block
            {
                best = Some((distance, *stand));
            }
        });
        let portal = best.map(|(_, stand)| stand);
        self.notes.portals.extend(portal);
        *self.notes.blocks.at(block) =
            portal.map_or(NO_PORTAL, |_| self.notes.portals.len() as u32);
        portal
    }
}
