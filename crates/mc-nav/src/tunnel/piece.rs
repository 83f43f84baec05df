//! Cutting runs into pieces that are within reach, and the brushes that make each.

use glam::{DQuat, DVec3, IVec3};
use mc_chunks::{ReadBuffer, SampleBox, Shape, World};

use super::gauge::Gauge;
use super::moves::{Place, Site};
use super::route::Route;
use super::run::Run;
use crate::Error;

/// A floor that is within this many cells of where it should be is left as it is.
const TOLERANCE: f64 = 0.15;
/// Floors are made this much higher, so that a sample that is exactly on one is under it however it is rounded.
const LIFT: f64 = 1e-3;

/// One thing that an agent does, in the order of a route.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stage {
    /// It walks to a node of the grid.
    Node { sample: IVec3, point: DVec3, cost: f64 },
    /// It stands at one end of a piece, makes it, and walks to the other.
    Piece(Piece),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Piece {
    pub(super) run: Run,
    /// How far along the run its stretch begins and ends, which for a landing is past the run's own end.
    stretch: [f64; 2],
    /// The grades of the floors before and after the run, which its overlaps must not cut or cover. A landing's is 0.
    grades: [f64; 2],
}

/// The part of a piece that is over its floor, or the part that is under it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Bore,
    Slab,
}

impl Route {
    pub(super) fn stages(&self, gauge: &Gauge) -> Vec<Stage> {
        let mut stages = Vec::new();
        for (number, stop) in self.stops.iter().enumerate() {
            let cost = if let Some(run) = self.run_into(number) {
                let sites = [self.stops[number - 1].site, stop.site];
                let grade = |neighbour: Option<Run>, site: &Site| {
                    let ground = site.gradient.map(|gradient| gradient.dot(run.heading));
                    neighbour.map(|neighbour| neighbour.grade).or(ground).unwrap_or(0.0)
                };
                let grades = [
                    grade(self.run_into(number - 1), &sites[0]),
                    grade(self.run_into(number + 1), &sites[1]),
                ];
                let [before, beyond] = sites.map(|site| site.margin(gauge) - gauge.overlap);
                let length = before + run.length + beyond;
                let count = (length / gauge.stride - 1e-9).ceil().max(1.0);
                stages.extend((0..count as u32).map(|piece| {
                    let stretch =
                        [piece, piece + 1].map(|end| length * f64::from(end) / count - before);
                    Stage::Piece(Piece { run, stretch, grades })
                }));
                0.0
            } else {
                stop.cost
            };
            if let Place::Ground(sample) = stop.site.place {
                stages.push(Stage::Node { sample, point: stop.site.point, cost });
            }
        }
        stages
    }
}

impl Stage {
    /// The samples that it stands on, passes through or changes.
    pub(super) fn extent(&self, gauge: &Gauge) -> SampleBox {
        match self {
            Self::Node { sample, .. } => {
                SampleBox::new(*sample, *sample + IVec3::Y * gauge.agent_height.ceil() as i32)
                    .grown(gauge.clearance as u16)
            }
            Self::Piece(piece) => piece.extent(gauge),
        }
    }
}

impl Piece {
    /// Where the agent stands to make it, and where that lets it go.
    pub(super) fn ends(&self) -> [DVec3; 2] {
        self.stretch.map(|along| self.run.point(along.clamp(0.0, self.run.length)))
    }

    fn span(&self, gauge: &Gauge) -> [f64; 2] {
        [self.stretch[0] - gauge.overlap, self.stretch[1] + gauge.overlap]
    }

    fn extent(&self, gauge: &Gauge) -> SampleBox {
        self.run.extent(self.span(gauge), gauge).grown(1)
    }

    /// The planes that bound a part at the floor, each as a distance along the run and a grade. A bore is above
    /// them all, and a slab below.
    fn floors(&self, part: Part, gauge: &Gauge) -> impl Iterator<Item = (f64, f64)> + Clone {
        let ([first, last], [before, after], own) = (self.span(gauge), self.grades, self.run.grade);
        let is_bound = |bend: f64| if part == Part::Bore { bend > 1e-6 } else { bend < -1e-6 };
        let planes = [
            Some((0.0, own)),
            (first < 0.0 && is_bound(own - before)).then_some((0.0, before)),
            (last > self.run.length && is_bound(after - own)).then_some((self.run.length, after)),
        ];
        planes.into_iter().flatten()
    }

    /// In metres.
    pub(super) fn shape(&self, part: Part, gauge: &Gauge) -> Shape {
        let (run, [first, last]) = (&self.run, self.span(gauge));
        let up = |grade: f64| DVec3::new(-grade * run.heading.x, 1.0, -grade * run.heading.y);
        // A box is the same after half a turn, and that keeps the half angle from vanishing.
        let axis = if run.heading.x < 0.0 { -run.heading } else { run.heading };
        let turn = DQuat::from_xyzw(0.0, -axis.y, 0.0, 1.0 + axis.x).normalize();
        let (depth, outwards) =
            if part == Part::Bore { (gauge.height, 1.0) } else { (-gauge.thickness, -1.0) };
        let half_length = (last - first) / 2.0;
        let half_height = depth.abs() / 2.0 + half_length * run.grade.abs() + 0.5;
        let middle = run.point(first.midpoint(last));
        let walls = Shape::cuboid(DVec3::ZERO, [half_length, half_height, gauge.half_width])
            .rotated(turn)
            .translated(middle + DVec3::Y * depth / 2.0);
        let shape =
            walls.intersect(Shape::plane(middle + DVec3::Y * depth, up(run.grade) * outwards));
        let floors = self.floors(part, gauge).map(|(along, grade)| {
            Shape::plane(run.point(along) + DVec3::Y * LIFT, -up(grade) * outwards)
        });
        floors.fold(shape, Shape::intersect).scaled(gauge.cell_size)
    }

    /// Whether a part needs a brush in `world`: a bore has ground in it, or the floor is not borne up by a slab.
    pub(super) fn needs(
        &self,
        part: Part,
        world: &World,
        gauge: &Gauge,
        buffer: &mut ReadBuffer,
    ) -> Result<bool, Error> {
        let Some(area) = self.extent(gauge).intersection(world.bounds()) else { return Ok(false) };
        let grid = world.read(area, buffer)?;
        let value = |sample: IVec3| {
            area.contains(sample)
                .then(|| grid.get((sample - area.min()).to_array().map(|c| c as usize)))
                .flatten()
        };
        let is_done = self.run.try_columns(self.span(gauge), gauge.half_width - 1e-6, |column| {
            let floors = self
                .floors(part, gauge)
                .map(|(along, grade)| self.run.point(along).y + grade * (column.along - along));
            let at = |y: i32| value(IVec3::new(column.at.x, y, column.at.y)).map_or(1.0, f64::from);
            let between = |y: f64| {
                at(y.floor() as i32) * (1.0 - (y - y.floor()))
                    + at(y.floor() as i32 + 1) * (y - y.floor())
            };
            let level = self.run.point(column.along).y;
            let is_done = if part == Part::Bore {
                let floor = floors.fold(f64::MIN, f64::max) + TOLERANCE;
                between(floor) >= 0.0
                    && (floor.ceil() as i32..(level + gauge.height).ceil() as i32)
                        .all(|y| at(y) >= 0.0)
            } else {
                let floor = floors.fold(f64::MAX, f64::min) - TOLERANCE;
                between(floor) < 0.0
                    && ((level - gauge.thickness).floor() as i32 + 1..=floor.floor() as i32)
                        .all(|y| at(y) < 0.0)
            };
            is_done.then_some(())
        });
        Ok(is_done.is_none())
    }
}
