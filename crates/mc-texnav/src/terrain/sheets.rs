//! Stage 4: the tile's squares of four linked floors, gathered into sheets with one floor a point.

use std::collections::VecDeque;

use glam::IVec2;

use super::Job;
use super::floors::{EAST, Floors, SOUTH, VOID};

/// In place of a sheet: no square starts at this floor, or its square is not in a sheet yet.
const NO_SQUARE: u32 = u32::MAX;
const FREE: u32 = u32::MAX - 1;

/// A square is named by the floor at its lowest x and z.
#[derive(Default)]
pub(super) struct Sheets {
    /// Each floor's square's sheet.
    of_square: Vec<u32>,
    /// Every square, sheet by sheet, and where each sheet's end.
    squares: Vec<u32>,
    ends: Vec<usize>,
    /// For each lattice point, the last sheet to use it and the floor that it used.
    users: Vec<[u32; 2]>,
    seeds: Vec<u32>,
    queue: VecDeque<u32>,
}

/// A square's floors, with its inside on the left.
#[inline]
pub(super) fn corners(floors: &Floors, square: u32) -> [u32; 4] {
    let east = floors.next(square, EAST);
    [square, east, floors.next(east, SOUTH), floors.next(square, SOUTH)]
}

impl Sheets {
    pub(super) fn count(&self) -> u32 {
        self.ends.len() as u32
    }

    pub(super) fn squares(&self, sheet: u32) -> &[u32] {
        &self.squares[sheet.checked_sub(1).map_or(0, |before| self.ends[before as usize])
            ..self.ends[sheet as usize]]
    }

    #[inline]
    pub(super) fn sheet_of(&self, square: u32) -> Option<u32> {
        Some(self.of_square[square as usize]).filter(|&sheet| sheet < FREE)
    }

    pub(super) fn gather(&mut self, job: &Job, floors: &Floors, room: &[f32]) {
        self.find_squares(job, floors, room);
        let width = job.lattice.width();
        self.users.clear();
        self.users.resize(width * width, [NO_SQUARE; 2]);
        self.squares.clear();
        self.ends.clear();
        // The top floor goes first and is finished first, so that cuts fall across the mouths of tunnels.
        let is_covered = |square: u32| {
            floors
                .all
                .get(square as usize + 1)
                .is_some_and(|above| above.at == floors.all[square as usize].at)
        };
        for under_cover in [false, true] {
            for index in 0..self.seeds.len() {
                let (seed, sheet) = (self.seeds[index], self.count());
                if self.of_square[seed as usize] != FREE || is_covered(seed) != under_cover {
                    continue;
                }
                self.queue.push_back(seed);
                while let Some(square) = self.queue.pop_front() {
                    if self.of_square[square as usize] == FREE
                        && self.take(floors, width, square, sheet)
                    {
                        for next in floors.all[square as usize].links {
                            match self.of_square[next as usize] {
                                FREE if is_covered(next) == under_cover => {
                                    self.queue.push_front(next)
                                }
                                FREE => self.queue.push_back(next),
                                _ => {}
                            }
                        }
                    }
                }
                self.ends.push(self.squares.len());
            }
        }
    }

    /// Adds a square to a sheet, unless that has another floor at one of its corners.
    #[inline]
    fn take(&mut self, floors: &Floors, width: usize, square: u32, sheet: u32) -> bool {
        let [x, z] = floors.all[square as usize].at.map(usize::from);
        let (points, corners) = (
            [0, 1, width + 1, width].map(|offset| x + width * z + offset),
            corners(floors, square),
        );
        let fits = (0..4).all(|corner| {
            self.users[points[corner]][0] != sheet
                || self.users[points[corner]][1] == corners[corner]
        });
        if fits {
            (0..4).for_each(|corner| self.users[points[corner]] = [sheet, corners[corner]]);
            self.of_square[square as usize] = sheet;
            self.squares.push(square);
        }
        fits
    }

    /// The squares of the tile that are loaded and have some ground.
    fn find_squares(&mut self, job: &Job, floors: &Floors, room: &[f32]) {
        let (lattice, [first, last]) = (&*job.lattice, job.lattice.own());
        self.of_square.clear();
        self.of_square.resize(floors.all.len(), NO_SQUARE);
        self.seeds.clear();
        let corner = lattice.window(job.key)[0];
        for area in &job.loaded {
            let steps = |sample: glam::IVec3, past: i32| {
                let cells = IVec2::new(sample.x, sample.z) + past - corner;
                cells
                    .to_array()
                    .map(|cells| (cells.max(0) as usize * lattice.split).clamp(first, last))
            };
            let (low, high) = (steps(area.min(), 0), steps(area.max(), 1));
            let heights = f64::from(area.min().y) * lattice.cell_size
                ..(f64::from(area.max().y) + 1.0) * lattice.cell_size;
            for square in (low[1]..high[1])
                .flat_map(|z| floors.over(low[0], z).start..floors.over(high[0], z).start)
            {
                let corners @ [_, _, far, south] = corners(floors, square);
                let has_ground = corners
                    .iter()
                    .fold(false, |any, &corner| any | (room[corner as usize] > lattice.threshold));
                if has_ground
                    && far != VOID
                    && floors.next(south, EAST) == far
                    && heights.contains(&floors.all[square as usize].y)
                {
                    self.of_square[square as usize] = FREE;
                    self.seeds.push(square);
                }
            }
        }
        self.seeds.sort_unstable();
    }
}
