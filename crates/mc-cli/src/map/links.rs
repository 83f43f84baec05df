//! A navmesh's links from above: a band for each that was found, and arrows for the way that it leads.

use glam::Vec2;
use mc_texnav::NavMesh;
use tiny_skia::{FillRule, PathBuilder, Pixmap, Stroke, Transform};

use super::View;
use super::overlay::ink;
use super::regions::trace;

pub(crate) const LINK_COLORS: [(&str, [u8; 3]); 3] =
    [("jump", [64, 208, 255]), ("drop", [255, 150, 40]), ("climb", [238, 96, 226])];
const PLACED: (&str, [u8; 3]) = ("off-mesh link", [255; 3]);
/// The pixels between a link's arrows, and along the side of an arrow's head.
const SPACING: f32 = 36.0;
const HEAD: f32 = 6.0;

/// The kinds that a navmesh has.
pub(super) fn legend(mesh: &NavMesh) -> impl Iterator<Item = (&str, [u8; 3])> {
    let found = LINK_COLORS
        .into_iter()
        .filter(|(action, _)| mesh.found_links().any(|link| link.action() == *action));
    found.chain(mesh.off_mesh_links().any(|(.., ends)| ends.is_some()).then_some(PLACED))
}

pub(super) fn paint(view: &View, mesh: &NavMesh, picture: &mut Pixmap) {
    for (kind, (action, color)) in LINK_COLORS.into_iter().enumerate() {
        for link in mesh.found_links().filter(|link| link.action() == action) {
            let [first, last] = [0.0, 1.0].map(|across| link.ends(across));
            if let Some(band) = trace(view, [first[0], first[1], last[1], last[0]]) {
                picture.fill_path(
                    &band,
                    &ink(color, 56),
                    FillRule::Winding,
                    Transform::identity(),
                    None,
                );
            }
            let count =
                (view.pixel(first[0]).distance(view.pixel(last[0])) / SPACING).round().max(1.0);
            // A drop and a climb share their lanes, so each kind has its own place among them.
            let shift = [0.5, 0.25, 0.75][kind];
            for across in
                (0..count as u32).map(|arrow| (f64::from(arrow) + shift) / f64::from(count))
            {
                arrow(link.ends(across).map(|end| view.pixel(end)), color, picture);
            }
        }
    }
    for ends in mesh.off_mesh_links().filter_map(|(.., ends)| ends) {
        arrow(ends.map(|end| view.pixel(end)), PLACED.1, picture);
    }
}

fn arrow([from, to]: [Vec2; 2], color: [u8; 3], picture: &mut Pixmap) {
    let (back, mut path) = (((from - to) / 2.0).clamp_length_max(HEAD), PathBuilder::new());
    for start in [from, to + back + back.perp() * 0.6, to + back - back.perp() * 0.6] {
        path.move_to(start.x, start.y);
        path.line_to(to.x, to.y);
    }
    if let Some(path) = path.finish() {
        picture.stroke_path(
            &path,
            &ink(color, 255),
            &Stroke { width: 1.5, ..Stroke::default() },
            Transform::identity(),
            None,
        );
    }
}
