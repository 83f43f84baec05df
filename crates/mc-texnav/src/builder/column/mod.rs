//! The floors of one cell, and their walls.
//!
//! Footing is gathered into terraces that are each nearly one plane. A foot rests on the highest
//! footing under it, so each terrace loses what those above it bear, and what is left makes floors.

mod drops;
mod exposure;
mod obstacles;
mod slab;
mod terraces;

use std::ops::Range;

use super::body::{BESIDE, Body};
use super::cells::{Contents, Storeys};
use super::faces::Faces;
use super::floors::{Floor, Floors};
use super::heap::Heap;
use super::rims::Rim;

use crate::geometry::convex::HalfPlane;

use crate::geometry::pieces::Pieces;
use crate::geometry::{Rect, Span, rect_around};

use terraces::{NO_FLOOR, Ranked, Terrace};

/// A cell with more footings, other faces or pairs of a rim and a footing than this is split.
const MAX_FOOTINGS: usize = 24;
const MAX_OTHERS: usize = 64;
const MAX_PAIRS: usize = 1024;

pub(super) enum Outcome {
    Floors(Range<u32>),
    Split,
}

/// The working memory for one cell after another.
pub(super) struct Column<'a> {
    faces: &'a Faces,
    rims: &'a [Rim],
    body: &'a Body,
    storeys: Storeys,
    floors: Floors,
    /// The cell, a hair larger so that neighbours both see what lies on their border; and with its halo.
    rect: Rect,
    zone: Rect,
    /// The cell's footings, terrace by terrace from the top.
    ranked: Vec<Ranked>,
    /// The sides of what each bears, as far as they cut the cell.
    sides: Vec<HalfPlane>,
    terraces: Vec<Terrace>,
    has_sides: bool,
    /// Whether samples said which terraces are exposed.
    is_sampled: bool,
    /// One for each floor, which stands for all of its own.
    wholes: Vec<Terrace>,
    pieces: Pieces,
    heap: Heap,
    fences: Heap,
    scratch: drops::Scratch,
    /// Lent out while it is in use.
    obstacles: Option<Box<obstacles::Scratch>>,
}

impl<'a> Column<'a> {
    pub(super) fn new(faces: &'a Faces, rims: &'a [Rim], body: &'a Body, storeys: Storeys) -> Self {
        Self {
            faces,
            rims,
            body,
            storeys,
            floors: Floors {
                is_cover: vec![false; faces.all.len()],
                is_covered: vec![false; faces.footings.len()],
                ..Floors::default()
            },
            rect: Rect::default(),
            zone: Rect::default(),
            ranked: Vec::new(),
            sides: Vec::new(),
            terraces: Vec::new(),
            has_sides: false,
            is_sampled: false,
            wholes: Vec::new(),
            pieces: Pieces::default(),
            heap: Heap::default(),
            fences: Heap::default(),
            obstacles: None,
            scratch: drops::Scratch::default(),
        }
    }

    pub(super) fn into_floors(self) -> Floors {
        self.floors
    }

    /// Adds the floors of a cell, which is to be leaf number `leaf`, unless it should be split.
    pub(super) fn resolve(&mut self, cell: Contents<'_>, leaf: u32) -> Outcome {
        let sides = cell.rect[1] - cell.rect[0];
        let (size, is_square) = (sides.max_element(), sides.x == sides.y);
        let may_split = size > self.body.finest();
        if !may_split && !is_square {
            return Outcome::Split;
        }
        if may_split
            && (cell.others.len() > MAX_OTHERS || cell.rims.len() * cell.footings.len() > MAX_PAIRS)
        {
            return Outcome::Split;
        }
        self.rect = rect_around(cell.rect, 2.0 * BESIDE);
        self.zone = rect_around(cell.rect, self.body.halo());
        let is_plain = self.gather_plain(cell);
        if !is_plain {
            if may_split && cell.footings.len() > MAX_FOOTINGS {
                return Outcome::Split;
            }
            self.gather_exact(cell);
            // Nothing need be exposed to see that a wide cell has too many levels.
            if size > 4.0 * self.body.finest() && self.has_chain() {
                return Outcome::Split;
            }
        }
        (self.has_sides, self.is_sampled) = (false, !may_split && !is_plain);
        if self.is_sampled {
            self.expose_samples();
        } else {
            self.expose_exactly(is_plain);
        }
        // Steps up a rail or a shelf may lead to the storey above, and no floor may lie over itself.
        let is_smallest = size <= self.body.finest() / 3.0;
        let tallest = if is_smallest { self.body.head } else { f64::INFINITY };
        let (count, mut wholes) = (self.join_terraces(tallest), std::mem::take(&mut self.wholes));
        wholes.clear();
        wholes.extend((0..count).map(|floor| self.as_one_terrace(floor)));
        // In a smaller cell, fewer floors are joined that only might be.
        let most = if may_split { self.body.step } else { self.body.head };
        if !is_smallest && wholes.iter().any(|whole| whole.relief.length() > most) {
            self.wholes = wholes;
            return Outcome::Split;
        }

        let first = self.floors.all.len() as u32;
        for whole in &wholes {
            let first_wall = self.floors.walls.len();
            if !is_plain {
                self.find_obstacles(cell, whole);
            }
            self.find_drops(cell, whole.floor);
            self.add_floor(whole, leaf, first_wall);
        }
        self.wholes = wholes;
        Outcome::Floors(first..self.floors.all.len() as u32)
    }

    fn terraces_of(&self, floor: u32) -> impl Iterator<Item = &Terrace> + Clone {
        self.terraces.iter().filter(move |terrace| terrace.floor == floor)
    }

    fn heights_of(&self, floor: u32) -> Span {
        self.terraces_of(floor).fold(Span::EMPTY, |heights, terrace| heights.union(terrace.heights))
    }

    fn add_floor(&mut self, whole: &Terrace, leaf: u32, first_wall: usize) {
        let Terrace { floor, heights, plane, relief, .. } = *whole;
        let mut listed = std::mem::take(&mut self.floors.listed);

        let members = |terrace: &Terrace| self.ranked[terrace.members.clone()].iter();
        let first = listed.len();
        listed.extend(
            self.terraces_of(floor)
                .flat_map(members)
                .filter(|member| member.is_tread)
                .map(|member| member.face),
        );
        listed[first..].sort_unstable();
        let treads = first..listed.len();
        // These still give heights and groups, where only the width of the foot hides them.
        let is_near = |terrace: &&Terrace| {
            terrace.floor == floor
                || terrace.floor == NO_FLOOR
                    && terrace.heights.gap(heights) <= self.body.step
                    && self.gap(terrace, whole) <= self.body.step
        };
        listed.extend(
            self.terraces
                .iter()
                .filter(is_near)
                .flat_map(members)
                .filter(|member| !member.is_tread)
                .map(|member| member.face),
        );
        let [low, high] = rect_around(whole.extent.rect(), self.body.foot);
        let bounds = [low.max(self.rect[0]), high.min(self.rect[1])];

        let walls = first_wall..self.floors.walls.len();
        self.floors.all.push(Floor {
            leaf,
            heights,
            plane,
            relief,
            bounds,
            treads,
            faces_end: listed.len(),
            walls,
        });
        self.floors.listed = listed;
    }
}
