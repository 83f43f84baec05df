//! A navmesh from above, coloured by group.

use anyhow::{Context, Result};
use glam::{DVec3, Vec3Swizzles};
use mc_texnav::{NavMesh, Region};
use tiny_skia::{Color, FillRule, PathBuilder, Pixmap, PixmapPaint, Stroke, Transform};

use super::overlay::{self, INK, ROW, ink};
use super::{Legend, Line, SIZE, View, links};

/// Pixels kept clear on the left, for the legend, and on the other three sides.
const SIDEBAR: f64 = 380.0;
const BORDER: f64 = 24.0;

/// What a picture shows, if not the whole navmesh, and the pixels along that box's longer side.
pub(super) struct Framing {
    pub(super) focus: Option<[DVec3; 2]>,
    pub(super) size: f32,
}

/// The navmesh of each size, with its name if it has one.
pub(crate) fn each_size(mesh: &NavMesh) -> impl Iterator<Item = (Option<&str>, &NavMesh)> {
    let named = mesh.sizes().filter_map(|name| Some((Some(name), mesh.size(name).ok()?)));
    named.chain((mesh.sizes().len() == 0).then_some((None, mesh)))
}

/// The least and greatest corners of the box around the regions of every size.
pub(crate) fn extent_of(mesh: &NavMesh) -> [DVec3; 2] {
    each_size(mesh)
        .flat_map(|(_, mesh)| mesh.regions())
        .flat_map(|region| region.vertices())
        .fold([DVec3::MAX, DVec3::MIN], |[low, high], vertex| [low.min(vertex), high.max(vertex)])
}

/// One size of a navmesh, framed as the `whole` is.
pub(crate) fn draw_panel(
    whole: &NavMesh,
    mesh: &NavMesh,
    title: &str,
    lines: &[Line<'_>],
) -> Result<Pixmap> {
    Ok(paint_navmesh(whole, mesh, title, lines, Framing { focus: None, size: SIZE })?.1)
}

/// A PNG file of pictures one under another.
pub(crate) fn stack(panels: &[Pixmap]) -> Result<Vec<u8>> {
    let (width, height) = (
        panels.iter().map(Pixmap::width).fold(0, u32::max),
        panels.iter().map(Pixmap::height).sum(),
    );
    let (mut picture, mut top) =
        (Pixmap::new(width, height).context("the navmesh has no area")?, 0);
    picture.fill(background());
    for panel in panels {
        picture.draw_pixmap(
            0,
            top,
            panel.as_ref(),
            &PixmapPaint::default(),
            Transform::identity(),
            None,
        );
        top += panel.height() as i32;
    }
    Ok(picture.encode_png()?)
}

fn background() -> Color {
    Color::from_rgba8(44, 49, 56, 255)
}

/// Upper floors are lighter, and cover those below.
pub(super) fn paint_navmesh(
    whole: &NavMesh,
    mesh: &NavMesh,
    title: &str,
    lines: &[Line<'_>],
    framing: Framing,
) -> Result<(View, Pixmap)> {
    let height = |region: Region<'_>| {
        region.vertices().map(|vertex| vertex.y).sum::<f64>() / region.vertices().len() as f64
    };
    let mut regions: Vec<(f64, Region<'_>)> =
        mesh.regions().map(|region| (height(region), region)).collect();
    regions.sort_by(|a, b| a.0.total_cmp(&b.0));
    let palette = mesh.palette();
    let mut grounds: Vec<(&str, [u8; 3])> =
        palette.iter().map(|group| (group.name(), group.color())).collect();
    grounds.retain(|(name, _)| regions.iter().any(|(_, region)| region.group().name() == *name));

    grounds.extend(links::legend(mesh));
    let [low, high] = extent_of(whole);
    // The end of a failed route may be off the navmesh. One that is far off is drawn at the edge.
    let room = (high - low).xz().max_element() / 4.0;
    let failures = lines.iter().filter_map(|line| line.failure);
    let [low, high] = failures
        .flat_map(|failure| [failure.start, failure.goal])
        .map(|end| end.clamp(low - room, high + room).with_y(low.y))
        .fold([low, high], |[low, high], end| [low.min(end), high.max(end)]);
    let [low, high] =
        framing.focus.map_or([low, high], |[near, far]| [near.with_y(low.y), far.with_y(high.y)]);
    let scale = f64::from(framing.size) / (high - low).xz().max_element();
    let size = (high - low).xz() * scale;
    let legend_height = (grounds.len() + lines.len() + 4) * ROW as usize
        + 10
        + overlay::height_of_reasons(lines)? as usize;
    let view = View {
        corner: low - DVec3::new(SIDEBAR, 0.0, BORDER) / scale,
        pixels_per_metre: scale as f32,
        size: [
            (size.x + SIDEBAR + BORDER) as usize,
            legend_height.max((size.y + 2.0 * BORDER) as usize),
        ],
    };
    let mut picture =
        Pixmap::new(view.size[0] as u32, view.size[1] as u32).context("the navmesh has no area")?;
    picture.fill(background());

    for &(height, region) in &regions {
        let color = grounds
            .iter()
            .find(|(name, _)| *name == region.group().name())
            .map_or(INK, |ground| ground.1);
        let light = 1.0 - 0.3 * (high.y - height) / (high.y - low.y).max(20.0);
        if let Some(outline) = trace(&view, region.vertices()) {
            picture.fill_path(
                &outline,
                &ink(color.map(|channel| (f64::from(channel) * light) as u8), 255),
                FillRule::Winding,
                Transform::identity(),
                None,
            );
            picture.stroke_path(
                &outline,
                &ink(INK, 70),
                &Stroke { width: 0.8, ..Stroke::default() },
                Transform::identity(),
                None,
            );
        }
        for boundary in region
            .links()
            .filter(|link| link.is_boundary)
            .filter_map(|link| trace(&view, link.ends))
        {
            picture.stroke_path(
                &boundary,
                &ink(INK, 200),
                &Stroke { width: 1.6, ..Stroke::default() },
                Transform::identity(),
                None,
            );
        }
    }
    links::paint(&view, mesh, &mut picture);
    overlay::paint(&view, &Legend { title, grounds: &grounds, unit: "m" }, lines, &mut picture)?;
    Ok((view, picture))
}

pub(super) fn trace(
    view: &View,
    points: impl IntoIterator<Item = DVec3>,
) -> Option<tiny_skia::Path> {
    let (mut path, mut pixels) =
        (PathBuilder::new(), points.into_iter().map(|point| view.pixel(point)));
    pixels.next().map(|first| path.move_to(first.x, first.y))?;
    pixels.for_each(|pixel| path.line_to(pixel.x, pixel.y));
    path.close();
    path.finish()
}
