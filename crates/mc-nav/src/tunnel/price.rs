//! What a run costs: its true volume, at the mean price of the samples that it holds.

use glam::{DVec3, IVec2, IVec3};

use super::bricks::{BITS, SIDE, bricks_in, floor, samples_between};
use super::gauge::{Gauge, THICKNESS};
use super::rock::{Code, Rock, Tariff, UNLOADED};
use super::run::Run;
use super::survey::Survey;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Price {
    pub(super) walk: f64,
    pub(super) work: f64,
}

/// The sums of the prices of some columns' samples, and how many those are.
#[derive(Clone, Copy, Default)]
struct Tally {
    columns: u32,
    walk: f64,
    slab: f64,
    bore_samples: u32,
    bore: f64,
}

/// What the bricks around a run show at a glance.
enum Glance {
    Uniform(Code),
    /// Any run is allowed there.
    Free,
    Limited,
}

impl Price {
    pub(super) fn total(self) -> f64 {
        self.walk + self.work
    }
}

impl Tally {
    /// Adds part of a column, which begins `first` samples above the bottom of the slab.
    #[inline]
    fn add(&mut self, tariff: &Tariff, first: usize, codes: &[Code]) {
        let (slab, bore) = codes.split_at(THICKNESS.saturating_sub(first).min(codes.len()));
        slab.iter().for_each(|&code| self.slab += tariff.slab[usize::from(code)]);
        bore.iter().for_each(|&code| self.bore += tariff.bore[usize::from(code)]);
        self.bore_samples += bore.len() as u32;
        if let Some(&top) = slab.last().filter(|_| first + slab.len() == THICKNESS) {
            self.columns += 1;
            self.walk += tariff.walk[usize::from(top)];
        }
    }
    fn is_allowed(&self) -> bool {
        (self.bore + self.slab + self.walk).is_finite()
    }
}

impl Survey<'_> {
    /// What one cell's length of a level run through `point` costs, whichever way it heads.
    pub(super) fn rate_at(&mut self, point: DVec3) -> Option<Price> {
        let (middle, side) =
            (IVec2::new(floor(point.x + 0.5), floor(point.z + 0.5)), self.gauge.clearance);
        let mut tally = Tally::default();
        for offset in [[-side, -side], [side, -side], [-side, side], [side, side]] {
            self.add_column(&mut tally, middle + IVec2::from(offset), point.y);
        }
        self.rate(tally)
    }

    /// Whether there is something near a block that a run may not go through.
    pub(super) fn has_limits(&mut self, block: IVec3) -> bool {
        let (point, half) = (self.gauge.block_point(block), f64::from(self.gauge.pitch) / 2.0);
        let (rise, tariff) = (self.gauge.block_height() / 2.0, self.tariff);
        let low = point - DVec3::new(half, rise + self.gauge.thickness, half);
        let high = point + DVec3::new(half, rise + self.gauge.height, half);
        bricks_in(samples_between(low, high)).any(|coords| match *self.rock(coords) {
            Rock::Uniform([code, ..]) => tariff.limits(code),
            Rock::Mixed { has_limits, .. } => has_limits,
        })
    }

    /// Whether the middle of a run is free of such things.
    pub(super) fn is_clear(&mut self, run: &Run) -> bool {
        let mut tally = Tally::default();
        let clear = run.try_columns([0.0, run.length], self.gauge.clearance.into(), |column| {
            self.add_column(&mut tally, column.at, run.point(column.along).y);
            tally.is_allowed().then_some(())
        });
        clear.is_some()
    }

    /// What `run` costs, if it may be made. Its brushes extend by `margins` before and beyond it, which is not
    /// charged, since neighbours overlap there.
    pub(super) fn price(&mut self, run: &Run, margins: [f64; 2]) -> Option<Price> {
        let (mut tally, half_width) = (Tally::default(), self.gauge.half_width);
        let add = |survey: &mut Self, tally: &mut Tally, span: [f64; 2]| {
            run.try_columns(span, half_width, |column| {
                // Past the lower end, what comes next decides whether the floor goes on down.
                survey.add_column(
                    tally,
                    column.at,
                    run.point(column.along).y.max(run.from.y.min(run.to.y)),
                );
                tally.is_allowed().then_some(())
            })
        };
        match self.glance(run, margins) {
            Glance::Uniform(code) => {
                self.notes.met_unloaded |= code == UNLOADED;
                tally.add(self.tariff, 0, &[code; THICKNESS + 1]);
            }
            glance => {
                // Even the shortest has a row of columns.
                let slack = (1.5 - run.length).max(0.0) / 2.0;
                add(self, &mut tally, [-slack, run.length + slack])?;
                if matches!(glance, Glance::Limited) {
                    add(self, &mut Tally::default(), [-margins[0], 0.0])?;
                    add(self, &mut Tally::default(), [run.length, run.length + margins[1]])?;
                }
            }
        }
        let Price { walk, work } = self.rate(tally)?;
        Some(Price { walk: walk * run.from.distance(run.to), work: work * run.length })
    }

    /// What one cell's length of a run costs, if its columns are like these.
    fn rate(&self, tally: Tally) -> Option<Price> {
        let (Gauge { half_width, height, .. }, columns) = (self.gauge, f64::from(tally.columns));
        let work = 2.0
            * half_width
            * (height * tally.bore / f64::from(tally.bore_samples) + tally.slab / columns);
        let price = Price { walk: tally.walk / columns, work: work.max(self.tariff.least_work) };
        price.total().is_finite().then_some(price)
    }

    /// Adds a column whose floor is at height `level`.
    #[inline]
    fn add_column(&mut self, tally: &mut Tally, at: IVec2, level: f64) {
        let bottom = IVec3::new(at.x, floor(level) + 1 - THICKNESS as i32, at.y);
        let (count, mut done) = ((floor(level + self.gauge.height) + 1 - bottom.y) as usize, 0);
        let tariff = self.tariff;
        while done < count {
            let sample = bottom + IVec3::Y * done as i32;
            let column = self.rock(sample >> BITS).column(sample);
            let codes = &column[..column.len().min(count - done)];
            tally.add(tariff, done, codes);
            done += codes.len();
            if !tally.is_allowed() && codes.contains(&UNLOADED) {
                self.notes.met_unloaded = true;
            }
        }
    }

    fn glance(&mut self, run: &Run, margins: [f64; 2]) -> Glance {
        if run.length > f64::from(SIDE) {
            return Glance::Limited;
        }
        let area = run.extent([-margins[0], run.length + margins[1]], self.gauge);
        let (tariff, mut code, mut is_uniform) = (self.tariff, None, true);
        let mut is_free = true;
        for coords in bricks_in(area) {
            match *self.rock(coords) {
                Rock::Uniform([own, ..]) => {
                    is_uniform &= *code.get_or_insert(own) == own;
                    is_free &= !tariff.limits(own);
                }
                Rock::Mixed { has_limits, .. } => {
                    (is_uniform, is_free) = (false, is_free && !has_limits)
                }
            }
        }
        match code {
            Some(code) if is_uniform => Glance::Uniform(code),
            _ if is_free => Glance::Free,
            _ => Glance::Limited,
        }
    }
}
