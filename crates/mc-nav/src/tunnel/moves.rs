//! The graph that plans are searched on.
//!
//! On the ground its moves are the grid's own, between sound nodes. Anywhere else they are runs between the nodes
//! of a coarse lattice. Runs join the ground at *portals*, of which each block has at most one, and at the ends.
//! Every move can be made both ways.

use std::collections::VecDeque;

use glam::{DVec2, DVec3, IVec2, IVec3, Vec3Swizzles};
use mc_chunks::SampleBox;
use rustc_hash::FxHashSet;

use super::bricks::samples_between;
use super::footing::Stand;
use super::gauge::{Gauge, MAX_LEVELS};
use super::price::Price;
use super::run::Run;
use super::survey::{Survey, point_of};
use crate::graph::{Id, Move};

/// The shortest and longest runs from a node of the lattice, in pitches.
const RUN: [f64; 2] = [0.7, 1.5];
/// The same for an end. There is only one of each, so it must be in reach from every direction.
const END_RUN: [f64; 2] = [0.4, 2.1];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Place {
    /// The grid's node on this sample.
    Ground(IVec3),
    Lattice(IVec3),
    /// The start or the goal, where that is in rock or in the air.
    Start,
    Goal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Site {
    pub(super) place: Place,
    pub(super) point: DVec3,
    /// That of the ground, if the site is a sound node.
    pub(super) gradient: Option<DVec2>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ends {
    pub(super) start: Site,
    pub(super) goal: Site,
}

impl Place {
    /// The radius of the floor that a route needs here.
    pub(super) fn radius(self, gauge: &Gauge) -> f64 {
        if matches!(self, Self::Ground(_)) {
            f64::from(gauge.clearance) + 0.5
        } else {
            gauge.half_width
        }
    }
}

impl Site {
    pub(super) fn on(stand: &Stand) -> Self {
        let gradient = Some(stand.gradient());
        Self { place: Place::Ground(stand.sample), point: point_of(stand), gradient }
    }

    pub(super) fn is_on_ground(&self) -> bool {
        matches!(self.place, Place::Ground(_))
    }

    pub(super) fn is_loose_end(&self) -> bool {
        matches!(self.place, Place::Start | Place::Goal)
    }

    /// How far a run's brushes extend past it.
    pub(super) fn margin(&self, gauge: &Gauge) -> f64 {
        if self.is_loose_end() { gauge.landing() } else { gauge.overlap }
    }

    /// The run from here to `to`, if its grade and its ends allow one.
    pub(super) fn run_to(&self, to: &Self, gauge: &Gauge) -> Option<Run> {
        let run = Run::new(self.point, to.point);
        let suits = |site: &Self| {
            site.gradient.map_or(!site.is_on_ground(), |ground| run.meets(ground, gauge))
        };
        (run.grade.abs() <= gauge.grade && suits(self) && suits(to)).then_some(run)
    }
}

impl Ends {
    fn contains(&self, place: Place) -> bool {
        place == self.start.place || place == self.goal.place
    }
}

impl Survey<'_> {
    /// The site on the grid's node at `sample`, if a plan may walk there.
    pub(super) fn ground(&mut self, sample: IVec3) -> Option<Site> {
        self.stand(sample).map(|stand| Site::on(&stand)).or_else(|| {
            let id = self.settings.grid_only.then(|| self.graph.find(sample))??;
            let point = self.graph.point(id) / self.gauge.cell_size;
            Some(Site { place: Place::Ground(sample), point, gradient: None })
        })
    }

    pub(super) fn site(&mut self, place: Place, ends: &Ends) -> Option<Site> {
        match place {
            Place::Ground(sample) => self.ground(sample),
            Place::Lattice(node) => Some(self.lattice_site(node)),
            Place::Start => Some(ends.start),
            Place::Goal => Some(ends.goal),
        }
    }

    fn lattice_site(&self, node: IVec3) -> Site {
        Site { place: Place::Lattice(node), point: self.gauge.lattice_point(node), gradient: None }
    }

    /// Visits the nodes that a plan may walk to from the one on `sample`, each with the move's cost.
    #[inline]
    pub(super) fn for_each_walk(
        &mut self,
        sample: IVec3,
        mut visit: impl FnMut(&mut Self, IVec3, f64),
    ) {
        let graph = self.graph;
        let Some(id) = graph.find(sample) else { return };
        self.notes.met_unloaded |= graph.grounds[id as usize].is_frontier();
        graph.for_each_move::<false>(id, |step| {
            if self.allows(sample, step) {
                visit(
                    self,
                    sample + step.offset,
                    f64::from(step.cost) * graph.rules.metres_per_unit,
                );
            }
        });
    }

    /// The first site that is `wanted`, breadth first from the node on `from`, within `reach` of `middle`.
    pub(super) fn walk_until(
        &mut self,
        from: IVec3,
        middle: DVec3,
        reach: f64,
        wanted: impl Fn(&Site) -> bool,
    ) -> Option<Site> {
        let (mut open, mut seen) = (VecDeque::from([from]), FxHashSet::from_iter([from]));
        while let Some(sample) = open.pop_front() {
            let Some(site) = self.ground(sample) else { continue };
            if wanted(&site) {
                return Some(site);
            }
            self.for_each_walk(sample, |_, next, _| {
                if next.as_dvec3().distance(middle) <= reach && seen.insert(next) {
                    open.push_back(next);
                }
            });
        }
        None
    }

    /// The cost of walking one cell in a block, if it has ground that a plan may walk on.
    pub(super) fn walk_cost_in(&mut self, block: IVec3) -> Option<f64> {
        let (gauge, graph) = (self.gauge, self.graph);
        let mut node = self.portal(block).and_then(|portal| graph.find(portal.sample));
        if node.is_none() && self.settings.grid_only {
            graph.for_each_in(gauge.block_box(block), |id, _| {
                node = node.or(Some(id).filter(|&id| self.block_of(id) == block));
            });
        }
        node.map(|id| self.tariff.walk[usize::from(graph.grounds[id as usize].material)])
    }

    fn block_of(&self, node: Id) -> IVec3 {
        self.gauge.block_of(self.graph.point(node) / self.gauge.cell_size)
    }

    /// Which of the 27 blocks around this one a plan can walk into from it, as bits in the order of
    /// [`SampleBox::points`].
    pub(super) fn ways_out(&mut self, block: IVec3) -> u32 {
        let (gauge, graph, mut ways) = (self.gauge, self.graph, 0);
        graph.for_each_in(gauge.block_box(block), |id, sample| {
            if self.block_of(id) == block && self.can_walk_on(sample) {
                graph.for_each_move::<false>(id, |step| {
                    let way =
                        (self.block_of(step.to) - block).clamp(IVec3::NEG_ONE, IVec3::ONE) + 1;
                    let bit = 1 << (way.x + 3 * way.y + 9 * way.z);
                    ways |= if ways & bit == 0 && self.allows(sample, step) { bit } else { 0 };
                });
            }
        });
        ways
    }

    fn allows(&mut self, from: IVec3, step: Move) -> bool {
        step.offset.y.abs() <= self.graph.rules.two_way() && self.can_walk_on(from + step.offset)
    }

    /// Whether any run may begin at `site`.
    pub(super) fn is_junction(&mut self, site: &Site, ends: &Ends) -> bool {
        let Place::Ground(sample) = site.place else { return true };
        ends.contains(site.place)
            || self
                .portal(self.gauge.block_of(site.point))
                .is_some_and(|portal| portal.sample == sample)
    }

    /// Lists the runs from a junction that can follow `arrival`. They have yet to be priced.
    pub(super) fn list_runs(
        &mut self,
        from: &Site,
        arrival: Option<&Run>,
        ends: &Ends,
        runs: &mut Vec<(Site, Run)>,
    ) {
        let (gauge, pitch) = (self.gauge, f64::from(self.gauge.pitch));
        let is_end = ends.contains(from.place);
        let is_on_lattice = matches!(from.place, Place::Lattice(_));
        let longest = pitch * if is_end { END_RUN[1] } else { RUN[1] };
        runs.clear();
        let mut offer = |to: Site| {
            let [least, most] = if is_end || ends.contains(to.place) { END_RUN } else { RUN };
            // With no lattice between them, an end and the ground may be as near as they like.
            let least =
                if is_on_lattice || matches!(to.place, Place::Lattice(_)) { least } else { 0.0 };
            let fits = |run: &Run| {
                (least * pitch..=most * pitch).contains(&run.length)
                    && arrival.is_none_or(|arrival| arrival.leads_into(run, gauge))
            };
            runs.extend(from.run_to(&to, gauge).filter(fits).map(|run| (to, run)));
        };
        [ends.start, ends.goal]
            .into_iter()
            .filter(|end| end.place != from.place)
            .for_each(&mut offer);

        let extent = DVec3::new(longest, longest * gauge.grade, longest);
        let [low, high] = [from.point - extent, from.point + extent];
        // Going a little way off, since a portal may be anywhere in its block.
        let is_ahead = |column: IVec2| {
            let offset = (column * gauge.pitch).as_dvec2() - from.point.xz();
            arrival.is_none_or(|arrival| arrival.heading.dot(offset) > -0.3 * pitch)
        };
        if (is_on_lattice || is_end) && self.may_have_stands(samples_between(low - DVec3::Y, high))
        {
            let blocks = SampleBox::new(gauge.block_of(low), gauge.block_of(high)).points();
            for block in blocks.filter(|block| is_ahead(block.xz())) {
                let portal = self.portal(block).map(|portal| Site::on(&portal));
                if let Some(portal) = portal.filter(|portal| !ends.contains(portal.place)) {
                    offer(portal);
                }
            }
        }

        let nodes = if let Place::Lattice(node) = from.place {
            SampleBox::new(node - IVec3::new(1, MAX_LEVELS, 1), node + IVec3::new(1, MAX_LEVELS, 1))
        } else {
            let [low, high] = [low, high]
                .map(|point| (point - DVec3::Y / 2.0) / DVec3::new(pitch, gauge.rise, pitch));
            samples_between(low, high)
        };
        for node in nodes.points().filter(|node| is_ahead(node.xz())) {
            offer(self.lattice_site(node));
        }
    }

    /// The cost of the run between two sites, if it may be made.
    pub(super) fn cost_between(&mut self, from: &Site, to: &Site, run: &Run) -> Option<f64> {
        let margins = [from.margin(self.gauge), to.margin(self.gauge)];
        let Some(key) = lattice_move(from.place, to.place) else {
            return self.price(run, margins).map(Price::total);
        };
        // Several states share each move. One that is refused is priced again, which tells why.
        if *self.notes.prices.at(key) == 0 {
            *self.notes.prices.at(key) = (self.price(run, margins)?.total() as f32).to_bits();
        }
        Some(f32::from_bits(*self.notes.prices.at(key)).into())
    }
}

/// A name for the move between two neighbouring nodes of the lattice, which is the same both ways.
fn lattice_move(from: Place, to: Place) -> Option<IVec3> {
    let (Place::Lattice(from), Place::Lattice(to)) = (from, to) else { return None };
    let (node, offset) =
        if (from.z, from.x) < (to.z, to.x) { (from, to - from) } else { (to, from - to) };
    let (heading, levels) = (offset.x + 3 * offset.z - 1, 2 * MAX_LEVELS + 1);
    (offset.xz().abs().max_element() == 1 && offset.y.abs() <= MAX_LEVELS).then(|| {
        node.with_y(
            node.y.wrapping_mul(4 * levels).wrapping_add(heading * levels + offset.y + MAX_LEVELS),
        )
    })
}
