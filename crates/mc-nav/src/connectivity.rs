//! Which nodes can reach which, without a search.
//!
//! Within a tile, nodes joined by two-way moves form a *part*. Parts joined across tiles form an
//! *island*, and one-way moves lead from island to island. An edit only marks its tiles; the next
//! query relabels those and joins the parts again, of which there are few. Diagonals are ignored,
//! since each runs beside two straight moves.

use glam::IVec3;
use mc_chunks::SampleBox;
use rustc_hash::FxHashSet;

use crate::Status;
use crate::graph::{Graph, Id, extend_to, split_by_tile, widened};

const UNLABELLED: u16 = u16::MAX;

#[derive(Debug, Default)]
pub(crate) struct Connectivity {
    /// The coordinates of the tiles whose nodes or links have changed.
    dirty: FxHashSet<IVec3>,
    /// Each node's part within its tile.
    labels: Vec<u16>,
    tiles: Vec<Parts>,
    /// Each part's island, which is named by one of its parts.
    islands: Vec<u32>,
    /// Sorted pairs of islands with a one-way move from the first to the second.
    slides: Vec<[u32; 2]>,
    /// By island: whether it borders unloaded ground, and whether any such island reaches it.
    frontier: Vec<bool>,
    fed: Marks,
}

#[derive(Debug, Default)]
struct Parts {
    /// The number of its first part among all tiles'.
    first: u32,
    /// For each part, whether it borders unloaded ground.
    frontier: Vec<bool>,
    /// One move for each pair of parts that has any: from, the far tile and part, and if two-way.
    exits: Vec<(u16, u32, u16, bool)>,
}

/// The islands that a walk has reached.
#[derive(Debug, Default)]
pub(crate) struct Marks {
    seen: FxHashSet<u32>,
    stack: Vec<u32>,
}

impl Marks {
    /// Marks the `starts`, and all that can be reached from them.
    fn spread(&mut self, starts: impl Iterator<Item = u32>, slides: &[[u32; 2]]) {
        self.seen.clear();
        self.stack.extend(starts.filter(|&island| self.seen.insert(island)));
        while let Some(island) = self.stack.pop() {
            let onward = slides[slides.partition_point(|slide| slide[0] < island)..]
                .iter()
                .take_while(|slide| slide[0] == island);
            self.stack.extend(onward.map(|slide| slide[1]).filter(|&next| self.seen.insert(next)));
        }
    }
}

impl Connectivity {
    pub(crate) fn invalidate(&mut self, graph: &Graph, area: SampleBox) {
        self.dirty.extend(split_by_tile(area).map(|(coords, _)| coords));
        // Without queries, streaming would grow the set for ever. A tile that is gone needs no
        // labels, and the neighbours that led into it are marked themselves.
        if self.dirty.len() > 4 * graph.tiles.len() + 64 {
            let marker = self.dirty.iter().next().copied();
            self.dirty
                .retain(|&coords| graph.tile_number(coords).is_some() || Some(coords) == marker);
        }
    }

    pub(crate) fn is_current(&self) -> bool {
        self.dirty.is_empty()
    }

    /// What a search from `start` to `goal` would end in, given budget enough.
    pub(crate) fn verdict(&self, graph: &Graph, start: Id, goal: Id, marks: &mut Marks) -> Status {
        let (from, to) = (self.island(graph, start), self.island(graph, goal));
        if from == to {
            return Status::Found;
        }
        marks.spread([from].into_iter(), &self.slides);
        if marks.seen.contains(&to) {
            Status::Found
        } else if self.fed.seen.contains(&to) && self.reaches_frontier(marks) {
            Status::NotLoaded
        } else {
            Status::Unreachable
        }
    }

    /// Whether `start` can reach the edge of what is loaded.
    pub(crate) fn can_leave(&self, graph: &Graph, start: Id, marks: &mut Marks) -> bool {
        marks.spread([self.island(graph, start)].into_iter(), &self.slides);
        self.reaches_frontier(marks)
    }

    fn reaches_frontier(&self, marks: &Marks) -> bool {
        marks.seen.iter().any(|&island| self.frontier[island as usize])
    }

    fn island(&self, graph: &Graph, id: Id) -> u32 {
        self.islands
            [self.tiles[graph.tile_of(id)].first as usize + usize::from(self.labels[id as usize])]
    }

    pub(crate) fn repair(&mut self, graph: &Graph) {
        if self.is_current() {
            return;
        }
        extend_to(&mut self.labels, graph.id_limit(), UNLABELLED);
        self.tiles.resize_with(graph.tiles.len(), Parts::default);
        let (mut stack, mut neighbours) = (Vec::new(), Vec::new());
        for coords in std::mem::take(&mut self.dirty) {
            if let Some(tile) = graph.tile_number(coords) {
                self.label(graph, tile, &mut stack);
                let around = widened(SampleBox::new(coords, coords), 1, 1, 1).points();
                // A straight move never crosses two of a tile's sides in plan.
                neighbours.extend(
                    around
                        .filter(|at| at.x == coords.x || at.z == coords.z)
                        .filter_map(|at| graph.tile_number(at)),
                );
            }
        }
        neighbours.sort_unstable();
        neighbours.dedup();
        neighbours.into_iter().for_each(|tile| self.list_exits(graph, tile));
        self.join(graph);
    }

    fn label(&mut self, graph: &Graph, tile: usize, stack: &mut Vec<Id>) {
        let (nodes, frontier) = (&graph.tiles[tile].nodes, &mut self.tiles[tile].frontier);
        nodes.iter().for_each(|&id| self.labels[id as usize] = UNLABELLED);
        frontier.clear();
        for &seed in nodes {
            if self.labels[seed as usize] != UNLABELLED {
                continue;
            }
            let (label, mut is_frontier) = (frontier.len() as u16, false);
            self.labels[seed as usize] = label;
            stack.push(seed);
            while let Some(id) = stack.pop() {
                is_frontier |= graph.grounds[id as usize].is_frontier();
                for link in graph.links[id as usize] {
                    let to = link.target();
                    if link.exists()
                        && self.labels[to as usize] == UNLABELLED
                        && link.rise().abs() <= graph.rules.two_way()
                        && graph.tile_of(to) == tile
                    {
                        self.labels[to as usize] = label;
                        stack.push(to);
                    }
                }
            }
            frontier.push(is_frontier);
        }
    }

    fn list_exits(&mut self, graph: &Graph, tile: usize) {
        let mut exits = Vec::new();
        for &id in &graph.tiles[tile].nodes {
            for link in graph.links[id as usize].into_iter().filter(|link| link.exists()) {
                let (from, far_tile, to) = (
                    self.labels[id as usize],
                    graph.tile_of(link.target()),
                    self.labels[link.target() as usize],
                );
                if (far_tile, to) != (tile, from) {
                    exits.push((
                        from,
                        far_tile as u32,
                        to,
                        link.rise().abs() <= graph.rules.two_way(),
                    ));
                }
            }
        }
        exits.sort_unstable();
        exits.dedup();
        self.tiles[tile].exits = exits.as_slice().into();
    }

    fn join(&mut self, graph: &Graph) {
        let mut count = 0;
        for (parts, tile) in self.tiles.iter_mut().zip(&graph.tiles) {
            if tile.nodes.is_empty() {
                *parts = Parts::default();
            }
            parts.first = count;
            count += parts.frontier.len() as u32;
        }
        let exits = self.tiles.iter().flat_map(|parts| {
            let number = |parts: &Parts, part: u16| parts.first + u32::from(part);
            let tiles = &self.tiles;
            parts.exits.iter().map(move |&(from, tile, to, two_way)| {
                ([number(parts, from), number(&tiles[tile as usize], to)], two_way)
            })
        });

        let islands = &mut self.islands;
        islands.clear();
        islands.extend(0..count);
        for (ends, _) in exits.clone().filter(|&(_, two_way)| two_way) {
            let [a, b] = ends.map(|part| root(islands, part));
            islands[a.max(b) as usize] = a.min(b);
        }
        (0..count).for_each(|part| islands[part as usize] = root(islands, part));

        self.slides.clear();
        self.slides.extend(
            exits
                .map(|(ends, _)| ends.map(|part| islands[part as usize]))
                .filter(|[from, to]| from != to),
        );
        self.slides.sort_unstable();
        self.slides.dedup();
        self.frontier.clear();
        self.frontier.resize(count as usize, false);
        for (&island, &is_frontier) in
            islands.iter().zip(self.tiles.iter().flat_map(|parts| &parts.frontier))
        {
            self.frontier[island as usize] |= is_frontier;
        }
        self.fed.spread((0..count).filter(|&island| self.frontier[island as usize]), &self.slides);
    }
}

fn root(parents: &mut [u32], mut item: u32) -> u32 {
    while parents[item as usize] != item {
        parents[item as usize] = parents[parents[item as usize] as usize];
        item = parents[item as usize];
    }
    item
}
