//! What to try when a level gives no navmesh. A hint names an option only if that helps this level.

use std::collections::HashMap;

use glam::{DAffine3, DVec2, DVec3, Vec3Swizzles};
use mc_texnav::{Level, NavMesh, NavMeshSettings, Rules, Texture};

use super::{Arguments, Up};
use crate::output::printable;

/// The widest that a trial makes a level, in metres.
const MAX_TRIAL: f64 = 500.0;
/// A backdrop is this many times as wide as all that it surrounds.
const BACKDROP: f64 = 8.0;
/// Tiles along a side that are well within the limits.
const TILES_ACROSS: f64 = 64.0;
const MAX_TILE: f64 = 16_384.0;

/// Names the option for a setting, which may be out of range only because another was changed.
pub(super) fn option_of(error: &mc_field::SettingError) -> String {
    let settings =
        ["step", "stride", "slope", "tile size", "radius", "height", "jump", "drop", "climb"];
    let found = settings.into_iter().find(|setting| error.name.contains(setting));
    found.map_or_else(String::new, |setting| {
        format!("; set it with --{}", setting.replace(' ', "-"))
    })
}

/// `level` has been scaled and turned as `arguments` say.
pub(super) fn nothing_walkable(level: &Level, rules: &Rules, arguments: &Arguments) -> String {
    let Some([low, high]) = level.extent() else { return "--ignore has left none of it".into() };
    let builds = |change: DAffine3, settings: NavMeshSettings| {
        let mut changed = Level::new();
        changed.add_level(level, change).is_ok()
            && NavMesh::build(&changed, rules.clone(), settings).is_ok()
    };
    let (turn, up) = match arguments.up {
        Up::Y => (DAffine3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y, DVec3::ZERO), "--up z"),
        Up::Z => (DAffine3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y, DVec3::ZERO), "--up y"),
    };
    let settings = arguments.settings();
    // Tried first: laid on its side, almost any solid has a face to stand on.
    if builds(DAffine3::IDENTITY, settings.clone().floors_in_solids(true)) {
        return "its floors are inside a closed solid; add --floors-in-solids".into();
    }
    if builds(turn, settings.clone()) {
        return format!("it has floors with {up}; if its units are not metres, give --scale too");
    }
    let grown = [10.0, 100.0, 1000.0, 1e6]
        .into_iter()
        .filter(|factor| (high - low).length() * factor < MAX_TRIAL);
    let scaled = |factor: f64| DAffine3::from_scale(DVec3::splat(factor));
    for factor in grown {
        for (turn, up) in [(DAffine3::IDENTITY, ""), (turn, up)] {
            if builds(scaled(factor) * turn, settings.clone()) {
                let scale = (arguments.scale * factor) as f32;
                let options = format!("--scale {scale} {up}");
                return format!(
                    "if its units are not metres, it has floors with {}; otherwise the agent is too large for it",
                    options.trim()
                );
            }
        }
    }
    if builds(DAffine3::from_scale([1.0, -1.0, -1.0].into()), settings) {
        return "its floors face down; their corners must go counter-clockwise seen from above"
            .into();
    }
    "the agent needs floor that is no steeper than --slope and wider than twice --radius, with --height above it".into()
}

/// A texture, and the box around its triangles in plan.
struct Spread<'a> {
    texture: &'a Texture,
    low: DVec2,
    high: DVec2,
}

/// The textures from the least spread out to the most.
fn spreads(level: &Level) -> Vec<Spread<'_>> {
    let numbers: HashMap<&Texture, usize> = level.textures().iter().zip(0..).collect();
    let empty = |texture| Spread { texture, low: DVec2::MAX, high: DVec2::MIN };
    let mut spreads: Vec<Spread<'_>> = level.textures().iter().map(empty).collect();
    for (corners, texture) in level.triangles() {
        let Spread { low, high, .. } = &mut spreads[numbers[texture]];
        corners
            .map(DVec3::xz)
            .into_iter()
            .for_each(|at| (*low, *high) = (low.min(at), high.max(at)));
    }
    spreads.sort_by(|a, b| a.width().total_cmp(&b.width()));
    spreads
}

impl Spread<'_> {
    fn width(&self) -> f64 {
        (self.high - self.low).max_element()
    }

    /// The option that leaves it out, quoted for a shell.
    fn option(&self) -> String {
        let image = self.texture.image().filter(|_| self.texture.material().is_empty());
        let name = printable(image.unwrap_or(self.texture.material()));
        if name.contains(['"', '$', '`', '\\', '!']) {
            return format!("--ignore='{}'", name.replace('\'', r"'\''"));
        }
        format!("--ignore{}\"{name}\"", if name.starts_with('-') { '=' } else { ' ' })
    }
}

pub(super) fn too_large(level: &Level, arguments: &Arguments) -> String {
    let spreads = spreads(level);
    let is_backdrop = |first: &usize| {
        let widest = spreads[spreads.len() - 1].width();
        spreads[*first].width() > BACKDROP * spreads[first - 1].width()
            && spreads[*first].width() * BACKDROP > widest
    };
    if let Some(first) = (1..spreads.len()).rev().find(is_backdrop) {
        let options: Vec<String> = spreads[first..].iter().map(Spread::option).collect();
        return format!(
            "the texture {} spans {:.0} m; if that is a sky box or a backdrop, leave it out with {}",
            spreads[first].texture,
            spreads[first].width(),
            options.join(" ")
        );
    }
    let width = level.extent().map_or(0.0, |[low, high]| (high - low).xz().max_element());
    let shrink = [1e-2, 1e-3].into_iter().find(|factor| width * factor < 64.0 * TILES_ACROSS);
    let units = match shrink {
        Some(factor) => format!(
            "if its units are not metres, give the right --scale, such as --scale {}",
            (arguments.scale * factor) as f32
        ),
        None => "check its units, and look for a stray vertex".into(),
    };
    match (width / TILES_ACROSS).ceil() {
        size @ 1.0..=MAX_TILE => format!(
            "it is {width:.0} m wide; {units}\nhint: if it is truly that large, add --tile-size {size}"
        ),
        _ => format!("it is {width:.0} m wide; {units}"),
    }
}
