//! The changes to a level that may change no verdict: moving, turning, subdividing and reordering.

use std::f64::consts::TAU;
use std::fmt::Write;

use mc_texnav::Level;
use mc_texnav::glam::{DAffine3, DVec3};

use crate::dice::Dice;
use crate::draft::Part;
use crate::shape::Triangle;

#[derive(Debug)]
pub(crate) struct Placement {
    shift: DVec3,
    yaw: f64,
    /// How many times each triangle may be cut.
    cuts: usize,
    pub(crate) tile_size: f64,
}

impl Placement {
    pub(crate) fn random(dice: &mut Dice, radius: f64) -> Self {
        // Tiles meet at the origin, so the two least of these put borders through the part.
        let reach = dice.pick(&[0.0, 2.0 * radius, 2.0 * radius, 100.0, 100.0, 100_000.0]);
        let mut within = |reach: f64| dice.between(-reach, reach);
        let shift = DVec3::new(within(reach), within(reach.min(1000.0)), within(reach));
        let yaw =
            if dice.below(3) == 0 { dice.below(8) as f64 / 8.0 } else { dice.between(0.0, 1.0) };
        let small_tile = (radius * dice.between(3.0, 8.0)).max(1.0);
        Self {
            shift,
            yaw: yaw * TAU,
            cuts: dice.below(4),
            tile_size: dice.pick(&[64.0, 64.0, small_tile]),
        }
    }

    pub(crate) fn transform(&self) -> DAffine3 {
        DAffine3::from_translation(self.shift) * DAffine3::from_rotation_y(self.yaw)
    }

    pub(crate) fn level(&self, part: &Part, dice: &mut Dice) -> Level {
        let mut triangles = part.shape.triangles.clone();
        for _ in 0..self.cuts {
            triangles = triangles.into_iter().flat_map(|triangle| cut(triangle, dice)).collect();
        }
        for last in (1..triangles.len()).rev() {
            triangles.swap(last, dice.below(last + 1));
        }
        let (mut level, transform) = (Level::new(), self.transform());
        for triangle in triangles {
            let corners = triangle.map(|corner| transform.transform_point3(corner).to_array());
            level.add_polygon(&corners, "floor").unwrap();
        }
        level
    }
}

/// Takes no notice of its neighbours, so a cut through an edge leaves a T-junction.
fn cut(mut triangle: Triangle, dice: &mut Dice) -> Vec<Triangle> {
    triangle.rotate_left(dice.below(3));
    let [a, b, c] = triangle;
    let on_edge = a.lerp(b, dice.between(0.1, 0.9));
    let inside = on_edge.lerp(c, dice.between(0.1, 0.9));
    match dice.below(3) {
        0 => vec![triangle],
        1 => vec![[a, on_edge, c], [on_edge, b, c]],
        _ => vec![[a, b, inside], [b, c, inside], [c, a, inside]],
    }
}

pub(crate) fn to_obj(level: &Level) -> String {
    let mut text = String::from("usemtl floor\n");
    for (corners, _) in level.triangles() {
        for corner in corners {
            writeln!(text, "v {} {} {}", corner.x, corner.y, corner.z).unwrap();
        }
        text.push_str("f -3 -2 -1\n");
    }
    text
}
