//! Linking nodes to their neighbours, from the nodes alone.
//!
//! A step needs the lower node's headroom to reach the top of an agent standing on the higher
//! one. With a climb no greater than the height, at most one node in each column qualifies.

use glam::IVec3;
use mc_chunks::SampleBox;

use super::{Graph, Ground, Id, Link, STEPS, widened};

const NONE: u32 = u32::MAX;

/// Working memory for relinking.
#[derive(Debug, Default)]
pub(crate) struct Linker {
    /// For each column of a box, the first of a chain of `entries`.
    columns: Vec<u32>,
    entries: Vec<(Id, IVec3, u32)>,
    /// The nodes that were relinked, each with the number of its box.
    pub(crate) relinked: Vec<(Id, usize)>,
}

impl Graph {
    /// The nodes whose moves can depend on the nodes in `changed`.
    pub(crate) fn dependents(&self, changed: SampleBox) -> SampleBox {
        let reach = self.rules.span().max(2 * self.rules.two_way());
        widened(changed, 1, reach, reach)
    }

    /// Whether there is headroom for a step between two nodes in neighbouring columns.
    fn has_headroom(&self, from: Id, to: Id, rise: i32) -> bool {
        self.grounds[if rise > 0 { from } else { to } as usize].headroom()
            >= self.rules.height + rise.abs()
    }

    /// Whether a node has a diagonal between `direction` and the next. Both ways round the square
    /// must be open in both directions, so no diagonal cuts a corner or is one-way.
    fn has_diagonal(&self, from: Id, direction: usize) -> bool {
        let two_way = |link: Link| {
            (link.exists() && link.rise().abs() <= self.rules.two_way()).then_some(link)
        };
        let corner = |first: usize, second: usize| {
            let out = two_way(self.links[from as usize][first % 4])?;
            let on = two_way(self.links[out.target() as usize][second % 4])?;
            Some((on.target(), out.rise() + on.rise()))
        };
        corner(direction, direction + 1).is_some_and(|(to, rise)| {
            corner(direction + 1, direction) == Some((to, rise))
                && rise.abs() <= self.rules.two_way()
                && self.has_headroom(from, to, rise)
        })
    }
}

impl Linker {
    /// Relinks the nodes in each box, and sets its flag if one of them gains a move.
    pub(crate) fn relink(&mut self, graph: &mut Graph, boxes: &mut [(SampleBox, bool)]) {
        self.relinked.clear();
        for (number, (area, opened)) in boxes.iter_mut().enumerate() {
            *opened |= self.link_axes(graph, *area, number);
        }
        // Only now are all the links that a diagonal goes by in place.
        for &(id, number) in &self.relinked {
            for direction in 0..4 {
                let turns = graph.has_diagonal(id, direction);
                let link = &mut graph.links[id as usize][direction];
                boxes[number].1 |= turns && !link.turns();
                link.0 = link.0 & !Link::DIAGONAL | if turns { Link::DIAGONAL } else { 0 };
            }
        }
    }

    fn link_axes(&mut self, graph: &mut Graph, area: SampleBox, number: usize) -> bool {
        let (span, two_way, mut opened) = (graph.rules.span(), graph.rules.two_way(), false);
        let near = widened(area, 1, span, span);
        let [nx, _, nz] = near.dims();
        let column = |sample: IVec3| {
            (sample.x - near.min().x) as usize + nx * (sample.z - near.min().z) as usize
        };
        self.columns.clear();
        self.columns.resize(nx * nz, NONE);
        self.entries.clear();
        graph.for_each_in(near, |id, sample| {
            let next =
                std::mem::replace(&mut self.columns[column(sample)], self.entries.len() as u32);
            self.entries.push((id, sample, next));
        });

        let is_near_unloaded = graph.reaches_unloaded(near);
        for &(id, sample, _) in self.entries.iter().filter(|entry| area.contains(entry.1)) {
            let mut flags = 0;
            for (direction, step) in STEPS.into_iter().enumerate() {
                let (mut link, mut next) = (Link::default(), self.columns[column(sample + step)]);
                while let Some(&(other, at, after)) = self.entries.get(next as usize) {
                    let rise = at.y - sample.y;
                    if rise.abs() <= span && graph.has_headroom(id, other, rise) {
                        flags |= if rise.abs() > two_way { Ground::LOPSIDED } else { 0 };
                        link = if (-graph.rules.drop..=graph.rules.climb).contains(&rise) {
                            Link::new(other, rise)
                        } else {
                            link
                        };
                    }
                    next = after;
                }
                let old = &mut graph.links[id as usize][direction];
                if old.0 & !Link::DIAGONAL != link.0 {
                    (*old, opened) = (link, opened | link.exists());
                }
            }
            if is_near_unloaded
                && graph.reaches_unloaded(widened(SampleBox::new(sample, sample), 1, span, span))
            {
                flags |= Ground::FRONTIER;
            }
            let state = &mut graph.grounds[id as usize].state;
            *state = *state & Ground::HEADROOM | flags;
            self.relinked.push((id, number));
        }
        opened
    }
}
