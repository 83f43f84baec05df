//! The planner's view of a world: its rock, its sound ground, and the price of any run.

use glam::{DVec3, IVec2, IVec3, Vec3Swizzles};
use mc_chunks::{ReadBuffer, SampleBox, World};
use rustc_hash::FxHashMap;

use super::PlanSettings;
use super::bricks::{BITS, Bricks, SIDE, bricks_in};
use super::footing::{Footing, Stand};
use super::gauge::Gauge;
use super::rock::{Code, Rock, Tariff, UNLOADED};
use super::run::Run;
use crate::graph::{Graph, split};
use crate::{Error, NavGrid};

/// The effort of reading one brick, where expanding one state is 1.
const BRICK_EFFORT: usize = 20;

/// What holds for the whole of a query.
#[derive(Debug)]
pub(super) struct Terms {
    pub(super) settings: PlanSettings,
    pub(super) gauge: Gauge,
    pub(super) tariff: Tariff,
}

impl Terms {
    pub(super) fn new(nav: &NavGrid, settings: &PlanSettings) -> Result<Self, Error> {
        Ok(Self {
            gauge: Gauge::new(nav, settings)?,
            tariff: Tariff::new(settings, &nav.graph.rules),
            settings: settings.clone(),
        })
    }
}

/// What has been read so far.
#[derive(Debug, Default)]
pub(super) struct Notes {
    rock: Bricks<Rock>,
    footing: Bricks<Footing>,
    portals: FxHashMap<IVec3, Option<Stand>>,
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
            self.portals.clear();
        }
        self.rock.forget(area) | had_footing
    }
}

/// What a run costs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Price {
    pub(super) walk: f64,
    pub(super) work: f64,
}

impl Price {
    pub(super) fn total(self) -> f64 {
        self.walk + self.work
    }
}

/// Sums over some columns of a run.
#[derive(Clone, Copy, Default)]
struct Tally {
    columns: f64,
    walk: f64,
    /// For each column, the mean price of its bore's samples, and of its slab's.
    bore: f64,
    slab: f64,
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
    fn rock(&mut self, coords: IVec3) -> &Rock {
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
    pub(super) fn portal(&mut self, block: IVec3) -> Option<Stand> {
        let (gauge, middle) = (self.gauge, self.gauge.block_point(block));
        let half = DVec3::splat(f64::from(gauge.pitch) / 2.0).with_y(gauge.block_height() / 2.0);
        let area =
            SampleBox::new((middle - half).floor().as_ivec3(), (middle + half).floor().as_ivec3());
        if !self.may_have_stands(area) {
            return None;
        }
        if let Some(&known) = self.notes.portals.get(&block) {
            return known;
        }
        let mut best = None::<(f64, Stand)>;
        self.for_each_stand(area, |stand| {
            let distance = (point_of(stand) - middle).xz().length_squared();
            if best.is_none_or(|(least, _)| distance < least)
                && gauge.block_of(point_of(stand)) == block
            {
                best = Some((distance, *stand));
            }
        });
        *self.notes.portals.entry(block).or_insert(best.map(|(_, stand)| stand))
    }

    /// The mean of `prices` over a column's samples from `first` to `last`.
    #[inline]
    fn mean(&mut self, prices: &[f64], at: IVec2, [first, last]: [i32; 2]) -> f64 {
        let (mut sum, mut y) = (0.0, first);
        while y <= last {
            let (sample, top) = (IVec3::new(at.x, y, at.y), last.min(y | (SIDE - 1)));
            let (rock, mut highest) = (self.rock(sample >> BITS), 0);
            for code in (y..=top).map(|y| rock.code(sample.with_y(y))) {
                (sum, highest) = (sum + prices[usize::from(code)], code.max(highest));
            }
            self.notes.met_unloaded |= highest == UNLOADED;
            y = top + 1;
        }
        sum / f64::from((last - first + 1).max(1))
    }

    /// One column, with its floor at height `floor`.
    #[inline]
    fn tally(&mut self, at: IVec2, floor: f64) -> Tally {
        let (gauge, tariff, top) = (self.gauge, self.tariff, floor.floor() as i32);
        let (bottom, roof) =
            ((floor - gauge.thickness).floor() as i32 + 1, (floor + gauge.height).floor() as i32);
        Tally {
            columns: 1.0,
            bore: self.mean(&tariff.bore, at, [top + 1, roof]),
            slab: self.mean(&tariff.slab, at, [bottom, top]),
            walk: self.mean(&tariff.walk, at, [top, top]),
        }
    }

    /// What one cell's length of a run costs, if its columns are like these.
    fn rate(&self, tally: Tally) -> Option<Price> {
        let Gauge { half_width, height, thickness, .. } = *self.gauge;
        let work =
            2.0 * half_width * (height * tally.bore + thickness * tally.slab) / tally.columns;
        let price =
            Price { walk: tally.walk / tally.columns, work: work.max(self.tariff.least_work) };
        price.total().is_finite().then_some(price)
    }

    /// What one cell's length of a run costs at `point`, judged by that column alone.
    pub(super) fn rate_at(&mut self, point: DVec3) -> Option<Price> {
        let tally = self.tally(point.xz().as_ivec2(), point.y);
        self.rate(tally)
    }

    /// What `run` costs, if it may be made. Its brushes extend by `margins` before and beyond it, which is not
    /// charged, since neighbours overlap there.
    pub(super) fn price(&mut self, run: &Run, margins: [f64; 2]) -> Option<Price> {
        let tally = match self.uniform_code(run, margins) {
            Some(code) => {
                self.notes.met_unloaded |= code == UNLOADED;
                let (Tariff { bore, slab, walk, .. }, code) = (self.tariff, usize::from(code));
                Tally { columns: 1.0, walk: walk[code], bore: bore[code], slab: slab[code] }
            }
            None => self.tally_run(run, margins)?,
        };
        let Price { walk, work } = self.rate(tally)?;
        Some(Price { walk: walk * run.from.distance(run.to), work: work * run.length })
    }

    fn tally_run(&mut self, run: &Run, margins: [f64; 2]) -> Option<Tally> {
        let (mut sum, charged) = (Tally::default(), -0.5..=run.length + 0.5);
        run.try_columns([-margins[0], run.length + margins[1]], self.gauge.half_width, |column| {
            // Past the lower end, what comes next decides whether the floor goes on down.
            let floor = run.point(column.along).y.max(run.from.y.min(run.to.y));
            let own = self.tally(column.at, floor);
            if charged.contains(&column.along) {
                sum = Tally {
                    columns: sum.columns + 1.0,
                    walk: sum.walk + own.walk,
                    bore: sum.bore + own.bore,
                    slab: sum.slab + own.slab,
                };
            }
            (own.bore + own.slab).is_finite().then_some(())
        })?;
        Some(sum)
    }

    /// The code of all that a short run touches, if its bricks show at a glance that there is only one.
    fn uniform_code(&mut self, run: &Run, margins: [f64; 2]) -> Option<Code> {
        let (gauge, ends) =
            (self.gauge, [run.point(-margins[0]), run.point(run.length + margins[1])]);
        if run.length > f64::from(SIDE) {
            return None;
        }
        let side = run.heading.perp().abs() * gauge.half_width;
        let low = ends[0].min(ends[1]) - DVec3::new(side.x, gauge.thickness, side.y);
        let high = ends[0].max(ends[1]) + DVec3::new(side.x, gauge.height, side.y);
        let mut found = None;
        for coords in bricks_in(SampleBox::new(low.ceil().as_ivec3(), high.floor().as_ivec3())) {
            match *self.rock(coords) {
                Rock::Uniform(code) if *found.get_or_insert(code) == code => {}
                _ => return None,
            }
        }
        found
    }
}
