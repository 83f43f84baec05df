//! What is walkable, worked out slowly and directly on a fine grid of columns.
//!
//! 1. [`footing`] is surface that faces up and is no steeper than the slope. A steeper surface is
//!    footing too where, along its fall line, it climbs no more than a step from the floor at its
//!    foot, or a trough, to the floor or crest at its top. Nothing inside a solid is footing.
//! 2. The foot is a disc one stride across, which rests on the highest footing under it. So gaps
//!    and grooves narrower than the stride are [`floor`], and outer edges do not move.
//! 3. Floor is [`open`] where nothing at all is between a step and the agent's height above it,
//!    and no steep slope that is not footing lies over it.
//! 4. Neighbouring floors [`join`] where they differ by at most a step. A lip narrower than a sixth
//!    of the stride is not a tread: what is above it is judged from the floor below.
//! 5. The agent can [`stand`] where all the floor within its radius, in plan and following the
//!    floor, is open and joined. It can go wherever it can stand all the way: over its [`islands`].

use mc_texnav::glam::{IVec2, Vec3Swizzles};

use crate::columns::{Columns, Grid, Piece};

const DIRECTIONS: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];

/// An agent's limits, one for each use, so that each can be given its own margin.
pub(crate) struct Limits {
    pub(crate) radius: f64,
    pub(crate) height: f64,
    pub(crate) step: f64,
    /// The most that a steep face may climb.
    pub(crate) climb: f64,
    /// In degrees.
    pub(crate) slope: f64,
    pub(crate) stride: f64,
    /// The fewest columns that make a tread.
    pub(crate) tread: usize,
    /// Whether a steep face with no floor at its foot may be footing, which the rules leave open.
    pub(crate) trusts_rims: bool,
    /// Whether the foot of a steep slope is in the way. Within half a stride of it, it may not be.
    pub(crate) minds_cliffs: bool,
}

impl Limits {
    fn is_gentle(&self, piece: &Piece) -> bool {
        piece.normal.y >= self.slope.to_radians().cos()
    }
}

/// Open floor in one column.
pub(crate) struct Floor {
    pub(crate) column: IVec2,
    pub(crate) height: f64,
}

/// Names a set of places between which the agent can go.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Island(usize);

/// The floors that one floor joins, in each of the [`DIRECTIONS`].
type Joins = [Option<usize>; 4];

/// Where one agent can stand and go.
pub(crate) struct Reference {
    floors: Vec<Floor>,
    by_column: Grid<usize>,
    /// For each floor, if the agent can stand on it.
    islands: Vec<Option<Island>>,
}

impl Reference {
    pub(crate) fn new(columns: &Columns, limits: &Limits) -> Self {
        let footing = footing(columns, limits);
        let heights = floor(columns, &footing, limits);
        let (floors, by_column) = open(columns, &heights, limits);
        let joins = join(&floors, &by_column, limits);
        let can_stand = stand(columns, &floors, &joins, limits);
        Self { floors, by_column, islands: islands(&joins, &can_stand) }
    }

    /// Everywhere that the agent can stand.
    pub(crate) fn places(&self) -> impl Iterator<Item = &Floor> {
        self.floors.iter().zip(&self.islands).filter_map(|(floor, island)| island.map(|_| floor))
    }

    /// Where the agent is if it stands in `column`, no farther than `slack` from `height`.
    pub(crate) fn island(&self, column: IVec2, height: f64, slack: f64) -> Option<Island> {
        let is_near = |&&index: &&usize| (self.floors[index].height - height).abs() <= slack;
        self.by_column.at(column).iter().filter(is_near).find_map(|&index| self.islands[index])
    }
}

/// Rule 1: the heights of each column's footing.
fn footing(columns: &Columns, limits: &Limits) -> Grid<f64> {
    columns.pieces.map(|column, pieces| {
        let climbs_little =
            |piece: &Piece| FallLine { columns, limits, column, piece }.climbs_little();
        let exposed = pieces.iter().filter(|piece| piece.is_exposed);
        exposed
            .filter(|piece| limits.is_gentle(piece) || climbs_little(piece))
            .map(|piece| piece.high)
            .collect()
    })
}

/// The fall line through a steep piece.
struct FallLine<'a> {
    columns: &'a Columns,
    limits: &'a Limits,
    column: IVec2,
    piece: &'a Piece,
}

/// Where a fall line leaves steep ground.
struct End<'a> {
    height: f64,
    beyond: &'a [Piece],
}

impl FallLine<'_> {
    fn climbs_little(&self) -> bool {
        self.foot().is_some_and(|foot| self.top() - foot <= self.limits.climb)
    }

    /// The height of the floor or crest at its top.
    fn top(&self) -> f64 {
        let End { height, beyond } = self.follow(true);
        let floors = beyond.iter().filter(|piece| piece.is_exposed && self.limits.is_gentle(piece));
        let heights = floors.map(|floor| floor.low);
        heights.filter(|&floor| floor <= height + self.limits.step).fold(height, f64::max)
    }

    /// The height of the floor or trough at its foot.
    fn foot(&self) -> Option<f64> {
        let End { height, beyond } = self.follow(false);
        let below =
            beyond.iter().filter(|piece| piece.is_exposed && self.reaches_down(piece, height));
        let foot = below.map(|piece| piece.high.min(height)).reduce(f64::max);
        foot.or(self.limits.trusts_rims.then_some(height))
    }

    /// How much a piece's face rises over two columns.
    fn slack(&self, piece: &Piece) -> f64 {
        2.0 * self.columns.cell * piece.normal.xz().length() / piece.normal.y + 1e-9
    }

    fn reaches_down(&self, piece: &Piece, height: f64) -> bool {
        piece.low <= height + self.slack(piece)
    }

    fn follow(&self, upwards: bool) -> End<'_> {
        let downhill = self.piece.normal.xz().normalize();
        let pace = self.columns.cell * if upwards { -downhill } else { downhill };
        let mut at = self.columns.centre(self.column);
        let mut height = if upwards { self.piece.high } else { self.piece.low };
        loop {
            at += pace;
            let beyond = self.columns.pieces.at(self.columns.under(at));
            let onward = beyond.iter().filter(|piece| {
                piece.is_exposed
                    && !self.limits.is_gentle(piece)
                    && piece.normal.xz().dot(downhill) > 0.0
                    && self.reaches_down(piece, height)
                    && piece.high >= height - self.slack(piece)
            });
            let farther = if upwards {
                onward.map(|piece| piece.high).reduce(f64::max)
            } else {
                onward.map(|piece| piece.low).reduce(f64::min)
            };
            match farther {
                Some(farther) => height = farther,
                None => return End { height, beyond },
            }
        }
    }
}

/// The footing of one storey under the foot, which rests on the top of it.
struct Rest {
    bottom: f64,
    top: f64,
}

/// Rule 2: the heights of each column's floors, which are the lowest that a foot over it can sink to.
fn floor(columns: &Columns, footing: &Grid<f64>, limits: &Limits) -> Grid<f64> {
    let foot = columns.disc(limits.stride / 2.0);
    let mut under = Vec::new();
    let rests = footing.map(|centre, _| {
        under.clear();
        for &offset in &foot {
            for &height in footing.at(centre + offset) {
                if under.last() != Some(&height) {
                    under.push(height);
                }
            }
        }
        under.sort_unstable_by(f64::total_cmp);
        let storeys = under.chunk_by(|lower, upper| upper - lower <= limits.step);
        storeys.map(|storey| Rest { bottom: storey[0], top: storey[storey.len() - 1] }).collect()
    });
    let sink = |column: IVec2, mut height: f64| loop {
        let before = height;
        for &offset in &foot {
            let storeys = rests.at(column + offset);
            let rest = storeys.iter().rfind(|rest| rest.bottom <= height + limits.step)?;
            height = height.min(rest.top);
        }
        if height == before {
            return Some(height);
        }
    };
    rests.map(|column, storeys| {
        let mut heights: Vec<f64> =
            storeys.iter().filter_map(|rest| sink(column, rest.top)).collect();
        heights.dedup();
        heights
    })
}

/// Rule 3: the open floors, and the indices of each column's from the bottom up.
fn open(columns: &Columns, heights: &Grid<f64>, limits: &Limits) -> (Vec<Floor>, Grid<usize>) {
    let mut floors = Vec::new();
    let by_column = heights.map(|column, heights| {
        let first = floors.len();
        for &height in heights {
            let is_in_the_way = |piece: &Piece| {
                let line = FallLine { columns, limits, column, piece };
                let is_a_cliff = || {
                    limits.minds_cliffs
                        && piece.normal.y > 1e-6
                        && !limits.is_gentle(piece)
                        && !line.climbs_little()
                };
                piece.low < height + limits.height
                    && (piece.high > height + limits.step
                        || piece.high > height + 1e-6 && is_a_cliff())
            };
            if !columns.pieces.at(column).iter().any(is_in_the_way) {
                floors.push(Floor { column, height });
            }
        }
        (first..floors.len()).collect()
    });
    (floors, by_column)
}

/// Rule 4: what each floor joins.
fn join(floors: &[Floor], by_column: &Grid<usize>, limits: &Limits) -> Vec<Joins> {
    let is_a_step = |a: usize, b: usize| (floors[a].height - floors[b].height).abs() <= limits.step;
    let neighbour = |from: usize, direction: IVec2| {
        by_column
            .at(floors[from].column + direction)
            .iter()
            .copied()
            .rfind(|&to| is_a_step(from, to))
    };
    let joined = |from: usize, direction: IVec2| {
        let next = neighbour(from, direction)?;
        let ahead = std::iter::successors(Some(next), |&at| neighbour(at, direction));
        ahead.take(limits.tread).all(|to| is_a_step(from, to)).then_some(next)
    };
    // From a lip, both floors are only a step away.
    let mutual = |from: usize, direction: IVec2| {
        joined(from, direction).filter(|&to| joined(to, -direction).is_some())
    };
    (0..floors.len()).map(|from| DIRECTIONS.map(|direction| mutual(from, direction))).collect()
}

/// Rule 5: whether each floor is farther than the radius from every floor that lacks a join.
fn stand(columns: &Columns, floors: &[Floor], joins: &[Joins], limits: &Limits) -> Vec<bool> {
    let reach_squared = (limits.radius / columns.cell).powi(2) as i32;
    let mut near_brink = vec![None; floors.len()];
    for brink in (0..floors.len()).filter(|&index| joins[index].contains(&None)) {
        flood(joins, brink, |index| {
            floors[index].column.distance_squared(floors[brink].column) <= reach_squared
                && near_brink[index].replace(brink) != Some(brink)
        });
    }
    near_brink.iter().map(Option::is_none).collect()
}

/// Rule 5: the island of each floor that can be stood on.
fn islands(joins: &[Joins], can_stand: &[bool]) -> Vec<Option<Island>> {
    let mut islands = vec![None; joins.len()];
    for first in 0..joins.len() {
        flood(joins, first, |index| {
            let is_new = can_stand[index] && islands[index].is_none();
            if is_new {
                islands[index] = Some(Island(first));
            }
            is_new
        });
    }
    islands
}

/// Spreads from `first` over the floors that `enter` accepts. It must accept each only once.
fn flood(joins: &[Joins], first: usize, mut enter: impl FnMut(usize) -> bool) {
    let mut waiting = Vec::from_iter(enter(first).then_some(first));
    while let Some(index) = waiting.pop() {
        for &next in joins[index].iter().flatten() {
            if enter(next) {
                waiting.push(next);
            }
        }
    }
}
