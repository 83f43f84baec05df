//! Parts of buildings at random sizes. In each, one size decides whether it can be crossed.

use std::f64::consts::TAU;

use mc_texnav::glam::DVec3;

use crate::agent::{Agent, DOOR_MARGIN, SLOPE_MARGIN};
use crate::draft::{Draft, Part, Side};
use crate::shape::rectangle;

pub(crate) struct Kind {
    pub(crate) name: &'static str,
    pub(crate) make: fn(Draft<'_>) -> Part,
}

macro_rules! kinds {
    ($($make:ident,)*) => { &[$(Kind { name: stringify!($make), make: $make }),*] };
}

pub(crate) const KINDS: &[Kind] = kinds![
    solid_stairs,
    open_stairs,
    spiral_stairs,
    stairs_on_ground,
    stairs_with_space_beneath,
    ramp,
    steep_slope,
    plank_bridge,
    narrow_bridge,
    grate,
    chasm,
    deep_square_groove,
    wide_square_groove,
    deep_v_groove,
    wide_v_groove,
    chamfered_tiles,
    low_ridge,
    threshold,
    kerb,
    kerb_on_hill,
    bevel_on_hill,
    ledge,
    ledge_with_lip,
    stacked_crates,
    door,
    low_beam,
    fence,
    blade,
    wire,
    poles,
    solid_on_floor,
    solid_sunk_in_floor,
    double_sided_hut,
    double_sided_floor,
];

/// A straight flight, whose last tread is a landing.
struct Flight {
    rise: f64,
    run: f64,
    treads: usize,
}

/// Where a tread begins and ends, and its height.
struct Tread {
    front: f64,
    back: f64,
    top: f64,
}

impl Flight {
    fn new(draft: &mut Draft<'_>) -> Self {
        Self { rise: draft.rise(), run: draft.radii(0.55, 1.4), treads: 3 + draft.dice.below(4) }
    }

    fn end(&self) -> f64 {
        self.run * (self.treads - 1) as f64
    }

    fn top(&self) -> f64 {
        self.rise * self.treads as f64
    }

    fn treads(&self, landing: f64) -> impl Iterator<Item = Tread> {
        (1..=self.treads).map(move |number| Tread {
            front: self.run * (number - 1) as f64,
            back: if number == self.treads {
                self.end() + landing
            } else {
                self.run * number as f64
            },
            top: self.rise * number as f64,
        })
    }

    /// Blocks side by side, or slabs on top of each other.
    fn add_blocks(&self, draft: &mut Draft<'_>) {
        let is_stacked = draft.dice.toss();
        for Tread { front, back, top } in self.treads(draft.room) {
            if is_stacked {
                draft.shape.block(
                    front..self.end() + draft.room,
                    top - self.rise..top,
                    draft.lane(),
                );
            } else {
                draft.shape.block(front..back, 0.0..top, draft.lane());
            }
        }
    }

    /// Stands it on a floor that is wide enough to walk beside it.
    fn on_ground(&self, mut draft: Draft<'_>) -> Part {
        let room = draft.room;
        draft.shape.floor(-room..self.end() + room, 0.0, -room..draft.width);
        draft.leading_to(self.end(), self.top())
    }
}

fn solid_stairs(mut draft: Draft<'_>) -> Part {
    let flight = Flight::new(&mut draft);
    flight.add_blocks(&mut draft);
    draft.shape.floor(-draft.room..0.0, 0.0, draft.lane());
    draft.leading_to(flight.end(), flight.top())
}

/// Treads with no risers, which overhang each other or leave gaps.
fn open_stairs(mut draft: Draft<'_>) -> Part {
    let flight = Flight::new(&mut draft);
    let gap = draft.safe_gap().min(flight.run / 2.0) * draft.dice.between(-0.8, 0.8);
    let has_thickness = draft.dice.toss();
    for Tread { front, back, top } in flight.treads(draft.room) {
        if has_thickness {
            draft.shape.block(front..back - gap, top - 0.2 * flight.rise..top, draft.lane());
        } else {
            draft.shape.floor(front..back - gap, top, draft.lane());
        }
    }
    draft.shape.floor(-draft.room..0.0, 0.0, draft.lane());
    draft.leading_to(flight.end(), flight.top())
}

/// Twelve wedges to a turn, of which the first three and the last three are landings.
fn spiral_stairs(mut draft: Draft<'_>) -> Part {
    let rise = draft.rise();
    let inner = draft.radii(1.0, 1.3);
    let outer = inner + 1.1 * draft.room;
    let can_pass_over_itself = 8.0 * rise > draft.agent.height + 0.05;
    let wedges: u32 = if can_pass_over_itself { 17 } else { 11 };
    let height = |wedge: u32| rise * f64::from(wedge.clamp(2, wedges - 3) - 2);
    let point = |radius: f64, twelfths: f64, y: f64| {
        let (sin, cos) = (twelfths * TAU / 12.0).sin_cos();
        DVec3::new(radius * sin, y, radius * cos)
    };
    let has_thickness = draft.dice.toss();
    for wedge in 0..wedges {
        let (from, to) = (f64::from(wedge), f64::from(wedge + 1));
        let ring = |y| {
            [point(inner, from, y), point(outer, from, y), point(outer, to, y), point(inner, to, y)]
        };
        if has_thickness {
            draft.shape.solid(&[ring(height(wedge) - rise), ring(height(wedge))]);
        } else {
            draft.shape.face(&ring(height(wedge)));
        }
    }
    let middle = (inner + outer) / 2.0 * (TAU / 24.0).cos();
    draft.finish(point(middle, 1.5, 0.0), point(middle, f64::from(wedges) - 1.5, height(wedges)))
}

fn stairs_on_ground(mut draft: Draft<'_>) -> Part {
    let flight = Flight::new(&mut draft);
    flight.add_blocks(&mut draft);
    flight.on_ground(draft)
}

/// Treads and risers with nothing under them, up to a landing that the agent can often walk beneath.
fn stairs_with_space_beneath(mut draft: Draft<'_>) -> Part {
    let rise = draft.rise();
    let treads = ((1.2 * draft.agent.height / rise).ceil() as usize).clamp(3, 14);
    let flight = Flight { rise, run: draft.radii(0.55, 0.8), treads };
    for Tread { front, back, top } in flight.treads(draft.room) {
        draft.shape.sheet(&[[front, top - rise], [front, top], [back, top]], draft.lane());
    }
    flight.on_ground(draft)
}

fn ramp(mut draft: Draft<'_>) -> Part {
    let Agent { slope, step, .. } = draft.agent;
    let degrees = draft.size(
        Side { near: slope - SLOPE_MARGIN, far: 0.3 * slope },
        Side { near: slope + SLOPE_MARGIN, far: slope + 25.0 },
    );
    let gradient = degrees.to_radians().tan();
    let run = (step * draft.dice.between(1.5, 2.5) / gradient).min(14.0 * draft.agent.radius);
    draft.shape.sheet(&[[0.0, 0.0], [run, run * gradient]], draft.lane());
    draft.between_landings(run, run * gradient)
}

/// Two faces that are too steep, one above the other. When low, it is a kerb with a wide bevel.
fn steep_slope(mut draft: Draft<'_>) -> Part {
    let top = draft.climb(0.0);
    let knee = top * draft.dice.between(0.3, 0.7);
    let bend = knee / draft.steep(30.0);
    let end = bend + (top - knee) / draft.steep(30.0);
    draft.shape.sheet(&[[0.0, 0.0], [bend, knee], [end, top]], draft.lane());
    draft.between_landings(end, top)
}

/// One of its gaps decides, and the others are narrow.
fn plank_bridge(mut draft: Draft<'_>) -> Part {
    let planks = 4 + draft.dice.below(4);
    let deciding = draft.dice.below(planks);
    let gap = draft.gap();
    let usual = if draft.is_crossable { gap } else { 0.3 * draft.safe_gap() };
    let (plank, thickness) = (draft.radii(0.2, 0.9), draft.dice.between(0.02, 0.08));
    let mut x = 0.0;
    for number in 0..planks {
        x += if number == deciding { gap } else { usual };
        draft.shape.block(x..x + plank, -thickness..0.0, draft.lane());
        x += plank;
    }
    draft.between_landings(x + usual, 0.0)
}

fn narrow_bridge(mut draft: Draft<'_>) -> Part {
    let (width, length) = (draft.passage(), draft.radii(2.5, 4.0));
    let side = draft.dice.between(0.0, draft.width - width);
    draft.shape.floor(0.0..length, 0.0, side..side + width);
    draft.between_landings(length, 0.0)
}

/// Flat bars both ways, with square holes.
fn grate(mut draft: Draft<'_>) -> Part {
    let (hole, bar) = (draft.gap(), draft.agent.stride * draft.dice.between(0.1, 0.4));
    let pitch = hole + bar;
    let rows = (draft.radii(2.5, 3.5) / pitch).ceil();
    let files = (draft.width / pitch).ceil();
    draft.width = files * pitch + bar;
    for x in (1..=rows as u32).map(|row| f64::from(row) * pitch) {
        draft.shape.floor(x - bar..x, 0.0, draft.lane());
    }
    for z in (0..=files as u32).map(|file| f64::from(file) * pitch) {
        draft.shape.floor(0.0..rows * pitch, 0.0, z..z + bar);
    }
    draft.between_landings(rows * pitch, 0.0)
}

/// Its far side may be a little higher or lower.
fn chasm(mut draft: Draft<'_>) -> Part {
    let gap = draft.gap();
    let height = draft.agent.step * draft.dice.pick(&[0.0, 0.0, 0.4, -0.4]);
    draft.between_landings(gap, height)
}

fn square_groove(mut draft: Draft<'_>, width: f64, depth: f64) -> Part {
    draft.shape.sheet(&[[0.0, 0.0], [0.0, -depth], [width, -depth], [width, 0.0]], draft.lane());
    draft.between_landings(width, 0.0)
}

fn deep_square_groove(mut draft: Draft<'_>) -> Part {
    let (width, depth) = (draft.gap(), draft.agent.step * draft.dice.between(1.4, 3.0));
    square_groove(draft, width, depth)
}

fn wide_square_groove(mut draft: Draft<'_>) -> Part {
    let (width, depth) = (draft.radii(1.4, 4.0), draft.rise());
    square_groove(draft, width, depth)
}

fn v_groove(mut draft: Draft<'_>, width: f64, depth: f64) -> Part {
    draft.shape.sheet(&[[0.0, 0.0], [width / 2.0, -depth], [width, 0.0]], draft.lane());
    draft.between_landings(width, 0.0)
}

fn deep_v_groove(mut draft: Draft<'_>) -> Part {
    let width = draft.gap();
    let depth = (width / 2.0 * draft.steep(25.0)).max(1.5 * draft.agent.step);
    v_groove(draft, width, depth)
}

/// Its sides are steep, but no steeper than leaves a deep one wider than the stride.
fn wide_v_groove(mut draft: Draft<'_>) -> Part {
    let depth = draft.climb(0.0);
    let width = 2.0 * depth / draft.steep(8.0);
    v_groove(draft, width, depth)
}

/// Three rows of two. They touch, unless the first row has been pulled away.
fn chamfered_tiles(mut draft: Draft<'_>) -> Part {
    let chamfer = draft.safe_gap() * draft.dice.between(0.1, 0.35);
    let drop = chamfer * draft.dice.pick(&[1.0, 1.0, 0.5, 2.0]);
    let gap = if draft.is_crossable { 0.0 } else { draft.gap() };
    let side = draft.width / 2.0;
    for x in [0.0, side + gap, 2.0 * side + gap] {
        for z in [0.0, side] {
            let ring = |inset: f64, y| {
                rectangle(x + inset..x + side - inset, y, z + inset..z + side - inset)
            };
            draft.shape.solid(&[ring(0.0, -drop - 0.2), ring(0.0, -drop), ring(chamfer, 0.0)]);
        }
    }
    draft.between_landings(3.0 * side + gap, 0.0)
}

/// Steep on both sides, with or without floor beneath it.
fn low_ridge(mut draft: Draft<'_>) -> Part {
    let height = draft.climb(0.0);
    let crest = height / draft.steep(30.0);
    let end = crest + height / draft.steep(30.0);
    draft.shape.sheet(&[[0.0, 0.0], [crest, height], [end, 0.0]], draft.lane());
    if draft.dice.toss() { draft.on_ground(end, 0.0) } else { draft.between_landings(end, 0.0) }
}

fn threshold(mut draft: Draft<'_>) -> Part {
    let height = draft.rise();
    let depth = draft.agent.radius * draft.dice.pick(&[0.01, 0.1, 0.4, 1.5]);
    draft.shape.block(0.0..depth, 0.0..height, draft.across());
    draft.on_ground(depth, 0.0)
}

fn upright_kerb(mut draft: Draft<'_>, height: f64) -> Part {
    draft.shape.sheet(&[[0.0, 0.0], [0.0, height]], draft.lane());
    draft.between_landings(0.0, height)
}

fn kerb(mut draft: Draft<'_>) -> Part {
    let height = draft.rise();
    upright_kerb(draft, height)
}

fn hill(draft: &mut Draft<'_>) -> f64 {
    (draft.agent.slope * draft.dice.between(0.2, 0.7)).to_radians().tan()
}

/// It runs up the hill, so its face spans far more height than it has anywhere.
fn kerb_on_hill(mut draft: Draft<'_>) -> Part {
    let hill = hill(&mut draft);
    let height = draft.height_by(draft.agent.height_margin(hill));
    draft.width *= 1.5;
    upright_kerb(draft, height).on_hill(hill)
}

fn bevel_on_hill(mut draft: Draft<'_>) -> Part {
    let (hill, bevel) = (hill(&mut draft), draft.steep(25.0));
    // The fall line slants up the hill, so it climbs more than the kerb is high.
    let slant = hill / bevel;
    let height = draft.climb(hill) / if draft.is_crossable { 1.0 + slant * slant } else { 1.0 };
    let end = height / bevel;
    draft.width += 2.0 * end * slant;
    draft.shape.sheet(&[[0.0, 0.0], [end, height]], draft.lane());
    draft.between_landings(end, height).on_hill(hill)
}

/// A floor above or below the first, with no face between them.
fn ledge(mut draft: Draft<'_>) -> Part {
    let height = draft.rise() * draft.dice.pick(&[1.0, -1.0]);
    draft.between_landings(0.0, height)
}

/// Less than a step, though two of them are more.
fn half_a_ledge(draft: &mut Draft<'_>) -> f64 {
    draft.agent.step * draft.dice.between(0.65, 0.75)
}

fn ledge_with_lip(mut draft: Draft<'_>) -> Part {
    let (lip, half) = (draft.shelf(), half_a_ledge(&mut draft));
    draft.shape.sheet(&[[0.0, 0.0], [0.0, half], [lip, half], [lip, 2.0 * half]], draft.lane());
    draft.between_landings(lip, 2.0 * half)
}

/// The upper crate is set back from the lower.
fn stacked_crates(mut draft: Draft<'_>) -> Part {
    let (lip, half) = (draft.shelf(), half_a_ledge(&mut draft));
    let back = lip + draft.room;
    draft.shape.block(0.0..back, 0.0..half, draft.lane());
    draft.shape.block(lip..back, half..2.0 * half, draft.lane());
    draft.on_ground(lip, 2.0 * half)
}

fn door(mut draft: Draft<'_>) -> Part {
    let (width, thickness) = (draft.width_by(DOOR_MARGIN), draft.radii(0.1, 1.2));
    draft.width += draft.agent.radius;
    let jamb = draft.dice.between(0.0, draft.width - width);
    let (wall, top) = (draft.across(), 1.5 * draft.agent.height);
    draft.shape.block(0.0..thickness, 0.0..top, wall.start..jamb);
    draft.shape.block(0.0..thickness, 0.0..top, jamb + width..wall.end);
    if draft.dice.toss() {
        draft.shape.block(0.0..thickness, 0.8 * top..top, jamb..jamb + width);
    }
    draft.on_ground(thickness, 0.0)
}

/// The height of something overhead, which is never low enough to step over.
fn headroom(draft: &mut Draft<'_>) -> f64 {
    let Agent { height, step, .. } = draft.agent;
    let margin = draft.agent.height_margin(0.0);
    draft.size(
        Side { near: height + margin, far: 1.3 * height },
        Side { near: height - margin, far: 1.3 * step + margin },
    )
}

fn low_beam(mut draft: Draft<'_>) -> Part {
    let (underside, depth) = (headroom(&mut draft), draft.radii(0.05, 2.0));
    draft.shape.block(0.0..depth, underside..underside + 0.15, draft.across());
    draft.on_ground(depth, 0.0)
}

/// Its rail is a step up to the tops of the pickets, but there is no step down from them.
fn fence(mut draft: Draft<'_>) -> Part {
    let top = draft.rise();
    let (thickness, picket) = (draft.radii(0.02, 0.15), draft.radii(0.1, 0.4));
    let pitch = picket + draft.radii(0.05, 0.9);
    for number in 0..=(draft.width / pitch) as u32 {
        let z = f64::from(number) * pitch;
        draft.shape.block(0.0..thickness, 0.0..top, z..z + picket);
    }
    let rail = draft.radii(0.05, 0.3);
    let x = if draft.dice.toss() { -rail..0.0 } else { thickness..thickness + rail };
    draft.shape.block(x, 0.45 * top..0.55 * top, draft.across());
    draft.on_ground(thickness + rail, 0.0)
}

/// One upright face with no thickness, aslant across the lane.
fn blade(mut draft: Draft<'_>) -> Part {
    let (top, end, z) = (draft.rise(), draft.radii(0.0, 2.0), draft.across());
    let corners = [[0.0, 0.0, z.start], [end, 0.0, z.end], [end, top, z.end], [0.0, top, z.start]];
    draft.shape.face(&corners.map(DVec3::from));
    draft.on_ground(end, 0.0)
}

/// A ribbon a millimetre wide, flat or on edge, at the foot or at the head.
fn wire(mut draft: Draft<'_>) -> Part {
    let is_at_foot = draft.dice.toss();
    let y = if is_at_foot { draft.rise() } else { headroom(&mut draft) };
    let other_edge = if draft.dice.toss() {
        [0.001, y]
    } else {
        [0.0, y + if is_at_foot { -0.001 } else { 0.001 }]
    };
    draft.shape.sheet(&[[0.0, y], other_edge], draft.across());
    draft.on_ground(0.0, 0.0)
}

/// A row from one side of the lane to the other.
fn poles(mut draft: Draft<'_>) -> Part {
    let side = draft.agent.radius * draft.dice.pick(&[0.005, 0.05, 0.3]);
    let pitch = draft.passage() + side;
    let gaps = (draft.room / pitch).ceil();
    draft.width = gaps * pitch + side;
    for z in (0..=gaps as u32).map(|pole| f64::from(pole) * pitch) {
        draft.shape.block(0.0..side, 0.0..1.2 * draft.agent.height, z..z + side);
    }
    draft.on_ground(side, 0.0)
}

/// Adds a box with room to stand inside it and a passage beside it, and gives its length.
fn add_hut(draft: &mut Draft<'_>, base: f64) -> f64 {
    let passage = draft.passage();
    let top = draft.agent.height * draft.dice.between(1.2, 2.0);
    draft.width = passage + draft.room;
    draft.shape.block(0.0..draft.room, base..top, passage..passage + draft.room);
    draft.room
}

fn solid_on_floor(mut draft: Draft<'_>) -> Part {
    let end = add_hut(&mut draft, 0.0);
    draft.on_ground(end, 0.0)
}

fn solid_sunk_in_floor(mut draft: Draft<'_>) -> Part {
    let base = -draft.dice.pick(&[0.002, 0.1, 3.0]);
    let end = add_hut(&mut draft, base);
    draft.on_ground(end, 0.0)
}

/// It is no solid, so the floor inside it stays.
fn double_sided_hut(mut draft: Draft<'_>) -> Part {
    let end = add_hut(&mut draft, 0.0);
    draft.shape.make_double_sided();
    draft.on_ground(end, 0.0)
}

/// A face that looks down, which is floor only if it has a back.
fn double_sided_floor(mut draft: Draft<'_>) -> Part {
    let length = draft.radii(2.0, 4.0);
    draft.shape.sheet(&[[length, 0.0], [0.0, 0.0]], draft.lane());
    if draft.is_crossable {
        draft.shape.make_double_sided();
    }
    draft.between_landings(length, 0.0)
}
