//! A tile's squares of four linked floors, gathered into sheets with one floor a point.

use std::collections::VecDeque;

use glam::{IVec3, Vec3Swizzles};
use mc_chunks::SampleBox;

use super::Pass;
use super::floors::{EAST, Floors, SOUTH, VOID};
use super::storeys::Storeys;

/// In place of a sheet: no square of the tile starts at this floor, or it is not in a sheet yet.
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
    pub(super) storeys: Storeys,
    /// The last sheet to have each floor as a corner, counted over all the window's tiles.
    users: Vec<u32>,
    earlier_sheets: u32,
    /// The squares with a low ceiling or another floor over some corner.
    covered: Vec<u32>,
    queue: VecDeque<u32>,
}

/// A square's floors, with its inside on the left.
#[inline]
pub(super) fn corners(floors: &Floors, square: u32) -> [u32; 4] {
    let east = floors.next(square, EAST);
    [square, east, floors.next(east, SOUTH), floors.next(square, SOUTH)]
}

#[inline]
fn place(floors: &Floors, square: u32, first: [usize; 2]) -> [usize; 2] {
    let [x, z] = floors.all[square as usize].at;
    [usize::from(x) - first[0], usize::from(z) - first[1]]
}

impl Sheets {
    pub(super) fn prepare(&mut self, floors: &Floors) {
        for marks in [&mut self.of_square, &mut self.users] {
            marks.clear();
            marks.resize(floors.all.len(), NO_SQUARE);
        }
        self.squares.clear();
        self.earlier_sheets = 0;
    }

    pub(super) fn count(&self) -> u32 {
        self.ends.len() as u32
    }

    pub(super) fn squares(&self, sheet: u32) -> &[u32] {
        &self.squares[sheet.checked_sub(1).map_or(0, |before| self.ends[before as usize])
            ..self.ends[sheet as usize]]
    }

    #[inline]
    pub(super) fn has(&self, sheet: u32, square: u32) -> bool {
        self.of_square[square as usize] == sheet
    }

    /// Moves on to the tile that starts at the lattice point `first`. Its first sheet is all that is
    /// under the open sky and as much more as joins on, so cuts fall across the mouths of tunnels.
    pub(super) fn gather(
        &mut self,
        pass: &Pass<'_>,
        first: [usize; 2],
        floors: &Floors,
        room: &[f32],
    ) {
        self.squares.drain(..).for_each(|square| self.of_square[square as usize] = NO_SQUARE);
        self.earlier_sheets += self.ends.drain(..).len() as u32;
        self.storeys.clear(pass.lattice);
        self.find_squares(pass, first, floors, room);

        let joins_on = |square: &&u32| {
            floors.all[**square as usize]
                .links
                .iter()
                .any(|&next| self.of_square[next as usize] == 0)
        };
        self.queue.extend(self.covered.iter().filter(joins_on));
        self.flood(pass, first, floors);
        for index in 0..self.covered.len() {
            if self.of_square[self.covered[index] as usize] == FREE {
                self.queue.push_back(self.covered[index]);
                self.flood(pass, first, floors);
            }
        }
    }

    /// Finishes a sheet with the squares in the queue, and those that they lead to.
    fn flood(&mut self, pass: &Pass<'_>, first: [usize; 2], floors: &Floors) {
        let sheet = self.count();
        while let Some(square) = self.queue.pop_front() {
            if self.of_square[square as usize] != FREE {
                continue;
            }
            let (floor, corners) = (&floors.all[square as usize], corners(floors, square));
            let is_only_one = |&corner: &u32| {
                let [x, z] = floors.all[corner as usize].at;
                floors.over(x.into(), z.into()).all(|other| {
                    other == corner || self.users[other as usize] != self.earlier_sheets + sheet
                })
            };
            let gap = pass.lattice.height / 4.0;
            let ceiling = corners.iter().fold(f64::INFINITY, |least, &corner| {
                least.min(floors.all[corner as usize].ceiling)
            });
            if corners.iter().all(is_only_one)
                && self.storeys.add_covered(
                    place(floors, square, first),
                    sheet,
                    [floor.y, ceiling],
                    gap,
                )
            {
                self.take(corners, sheet);
                self.queue.extend(
                    floor.links.into_iter().filter(|&next| self.of_square[next as usize] == FREE),
                );
            }
        }
        if self.squares.len() > self.ends.last().copied().unwrap_or(0) {
            self.ends.push(self.squares.len());
        }
    }

    #[inline]
    fn take(&mut self, corners: [u32; 4], sheet: u32) {
        corners
            .into_iter()
            .for_each(|corner| self.users[corner as usize] = self.earlier_sheets + sheet);
        self.of_square[corners[0] as usize] = sheet;
        self.squares.push(corners[0]);
    }

    /// Finds the squares of the tile that are loaded and have some ground.
    fn find_squares(&mut self, pass: &Pass<'_>, first: [usize; 2], floors: &Floors, room: &[f32]) {
        let lattice = pass.lattice;
        self.covered.clear();
        for area in pass.loaded {
            let steps = |sample: IVec3, past: i32| {
                let cells = sample.xz() + past - pass.window.samples[0];
                [0, 1].map(|axis| {
                    (cells[axis].max(0) as usize * lattice.split)
                        .clamp(first[axis], first[axis] + lattice.steps())
                })
            };
            let (low, high) = (steps(area.min(), 0), steps(area.max(), 1));
            let heights_of = |area: &SampleBox| {
                f64::from(area.min().y) * lattice.cell_size
                    ..(f64::from(area.max().y) + 1.0) * lattice.cell_size
            };
            let column = pass.loaded.iter().filter(|other| other.min().xz() == area.min().xz());
            let heights = heights_of(area);
            // How much a window holds of what is far overhead and not loaded depends on which tiles share it.
            let is_covered = |corner: u32| {
                let floor = &floors.all[corner as usize];
                let is_loaded = |y: f64| column.clone().any(|area| heights_of(area).contains(&y));
                floor.ceiling < floor.y + lattice.height + 4.0 * lattice.rise
                    || floor.is_covered
                        && floors.above(corner).iter().any(|other| is_loaded(other.y))
            };
            for z in low[1]..high[1] {
                for square in floors.along(low[0]..high[0], z) {
                    let (corners @ [_, _, far, south], y) =
                        (corners(floors, square), floors.all[square as usize].y);
                    let has_ground = corners.iter().fold(false, |any, &corner| {
                        any | (room[corner as usize] > lattice.threshold)
                    });
                    if !(has_ground
                        && far != VOID
                        && floors.next(south, EAST) == far
                        && heights.contains(&y))
                    {
                        continue;
                    }
                    if corners.into_iter().any(is_covered) {
                        self.of_square[square as usize] = FREE;
                        self.covered.push(square);
                    } else {
                        self.take(corners, 0);
                        self.storeys.add(place(floors, square, first), 0, y);
                    }
                }
            }
        }
    }
}
