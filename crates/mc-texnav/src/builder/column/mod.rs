//! Stage 4: the floors of one cell, and their walls.
//!
//! Footing is gathered into terraces that are each nearly one plane. A foot rests on the highest
//! footing under it, so each terrace loses what those above it bear, and what is left makes floors.

mod drops;
mod obstacles;
mod terraces;

use std::ops::Range;

use glam::DVec2;

use super::body::{BESIDE, Body};
use super::cells::{Contents, Storeys};
use super::faces::Faces;
use super::floors::{Floor, Floors};
use super::rims::Rim;
use super::wall::{WallKind, WallSet};
use crate::geometry::convex::HalfPlane;
use crate::geometry::pieces::Pieces;
use crate::geometry::{Rect, Span, corners, rect_around};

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
    /// The convex parts of terraces that nothing covers, as ranges of their corners.
    clearings: Vec<Range<usize>>,
    clearing_corners: Vec<DVec2>,
    pieces: Pieces,
    walls: WallSet,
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
            floors: Floors { is_cover: vec![false; faces.footings.len()], ..Floors::default() },
            rect: Rect::default(),
            zone: Rect::default(),
            ranked: Vec::new(),
            sides: Vec::new(),
            terraces: Vec::new(),
            clearings: Vec::new(),
            clearing_corners: Vec::new(),
            pieces: Pieces::default(),
            walls: WallSet::default(),
            obstacles: None,
            scratch: drops::Scratch::default(),
        }
    }

    pub(super) fn into_floors(self) -> Floors {
        self.floors
    }

    /// Adds the floors of a cell, which is to be leaf number `leaf`, unless it should be split.
    pub(super) fn resolve(&mut self, cell: Contents<'_>, leaf: u32) -> Outcome {
        let size = (cell.rect[1] - cell.rect[0]).max_element();
        let may_split = size > self.body.finest();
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
        self.expose(is_plain);
        let count = self.join_terraces();
        // In a smaller cell, fewer floors are joined that only might be.
        let most = if may_split { self.body.step } else { self.body.head };
        if size > self.body.finest() / 3.0
            && (0..count).any(|floor| self.relief_of(floor).1.length() > most)
        {
            return Outcome::Split;
        }

        let first = self.floors.all.len() as u32;
        for floor in 0..count {
            if self.relief_of(floor).1.length() > self.body.head {
                // It may lie over itself, and no body fits among it.
                self.walls.add_around(
                    &corners(cell.rect),
                    self.heights_of(floor),
                    WallKind::Obstacle,
                    self.body,
                );
            } else {
                if !is_plain {
                    self.find_obstacles(cell, floor);
                }
                self.find_drops(cell, floor);
            }
            self.add_floor(floor, leaf);
        }
        Outcome::Floors(first..self.floors.all.len() as u32)
    }

    fn terraces_of(&self, floor: u32) -> impl Iterator<Item = &Terrace> + Clone {
        self.terraces.iter().filter(move |terrace| terrace.floor == floor)
    }

    fn heights_of(&self, floor: u32) -> Span {
        self.terraces_of(floor).fold(Span::EMPTY, |heights, terrace| heights.union(terrace.heights))
    }

    fn add_floor(&mut self, floor: u32, leaf: u32) {
        let (heights, mut listed) =
            (self.heights_of(floor), std::mem::take(&mut self.floors.listed));
        let own = self.terraces_of(floor);
        let members = |terrace: &Terrace| self.ranked[terrace.members.clone()].iter();
        let first = listed.len();
        listed.extend(
            own.clone()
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
                    && own.clone().any(|other| self.gap(terrace, other) <= self.body.step)
        };
        listed.extend(
            self.terraces
                .iter()
                .filter(is_near)
                .flat_map(members)
                .filter(|member| !member.is_tread)
                .map(|member| member.face),
        );
        let [low, high] =
            rect_around(own.flat_map(|terrace| terrace.extent.rect()), self.body.foot);
        let bounds = [low.max(self.rect[0]), high.min(self.rect[1])];

        let first_wall = self.floors.walls.len();
        self.floors.walls.extend(self.walls.drain());
        let (plane, relief) = self.relief_of(floor);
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
