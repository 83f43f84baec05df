//! What is drawn over the ground: routes, their ends, the legend and the scale.

use ab_glyph::{Font, FontRef, ScaleFont, point};
use anyhow::Result;
use glam::Vec2;
use tiny_skia::{
    FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Rect, Stroke, StrokeDash, Transform,
};

use super::{Failure, Legend, Line, View};

pub(super) const INK: [u8; 3] = [20, 24, 28];
const PAPER: [u8; 3] = [255; 3];
const MARGIN: f32 = 18.0;
pub(super) const ROW: f32 = 30.0;
const TEXT: f32 = 21.0;
const SWATCH: f32 = 52.0;
/// The size, the spacing and the width of the text that says why there is no route.
const REASON_TEXT: f32 = 18.0;
const REASON_ROW: f32 = 22.0;
const REASON_WIDTH: f32 = 310.0;

struct Canvas<'a> {
    picture: &'a mut Pixmap,
    font: FontRef<'static>,
}

pub(super) fn paint(
    view: &View,
    legend: &Legend<'_>,
    lines: &[Line<'_>],
    picture: &mut Pixmap,
) -> Result<()> {
    let mut canvas = Canvas { picture, font: font()? };
    // The first is drawn last, so that its dashes show where the routes coincide.
    for line in lines.iter().rev() {
        canvas.route(line.points.iter().map(|&point| view.pixel(point)), line);
    }
    let ends = lines.first().and_then(|line| line.points.first().zip(line.points.last()));
    for (name, &end) in
        ends.into_iter().flat_map(|(start, goal)| [("Start", start), ("Goal", goal)])
    {
        canvas.marker(view.pixel(end), name, PAPER);
    }
    for line in lines.iter().rev() {
        if let Some(failure) = line.failure {
            canvas.failure(view, failure, line);
        }
    }
    canvas.legend(view, legend, lines);
    Ok(())
}

/// A word on a panel whose top left is at `corner`.
pub(super) fn caption(picture: &mut Pixmap, corner: Vec2, text: &str) -> Result<()> {
    let mut canvas = Canvas { picture, font: font()? };
    canvas.panel(corner, Vec2::new(canvas.width(text, TEXT) + MARGIN, ROW));
    canvas.text(corner + Vec2::new(MARGIN / 2.0, TEXT), text, TEXT);
    Ok(())
}

/// A plain line through pixels.
pub(super) fn stroke(
    picture: &mut Pixmap,
    points: impl Iterator<Item = Vec2>,
    paint: &Paint<'_>,
    width: f32,
) -> Result<()> {
    Canvas { picture, font: font()? }.stroke(points, paint, width, false);
    Ok(())
}

fn font() -> Result<FontRef<'static>> {
    Ok(FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT)?)
}

fn width_of(font: &FontRef<'_>, text: &str, size: f32) -> f32 {
    text.chars().map(|letter| font.as_scaled(size).h_advance(font.glyph_id(letter))).sum()
}

/// The reason why a line has no route, broken into rows of the legend.
fn reason_rows(font: &FontRef<'_>, line: &Line<'_>) -> Vec<String> {
    let mut rows = Vec::<String>::new();
    for word in line.failure.iter().flat_map(|failure| failure.reason.split(' ')) {
        let fits = |row: &&mut String| {
            width_of(font, &format!("{row} {word}"), REASON_TEXT) <= REASON_WIDTH
        };
        match rows.last_mut().filter(fits) {
            Some(row) => row.extend([" ", word]),
            None => rows.push(word.into()),
        }
    }
    rows
}

/// How many pixels the reasons add to the legend's height.
pub(super) fn height_of_reasons(lines: &[Line<'_>]) -> Result<f32> {
    let font = font()?;
    Ok(lines.iter().map(|line| reason_rows(&font, line).len() as f32 * REASON_ROW).sum())
}

pub(super) fn ink([r, g, b]: [u8; 3], alpha: u8) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(r, g, b, alpha);
    paint
}

impl Canvas<'_> {
    fn stroke(
        &mut self,
        points: impl Iterator<Item = Vec2>,
        paint: &Paint<'_>,
        width: f32,
        dashed: bool,
    ) {
        let mut path = PathBuilder::new();
        for point in points {
            if path.is_empty() {
                path.move_to(point.x, point.y)
            } else {
                path.line_to(point.x, point.y)
            }
        }
        let dash = StrokeDash::new(vec![8.0, 10.0], 0.0).filter(|_| dashed);
        let stroke = Stroke {
            width,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            dash,
            ..Stroke::default()
        };
        if let Some(path) = path.finish() {
            self.picture.stroke_path(&path, paint, &stroke, Transform::identity(), None);
        }
    }

    fn route(&mut self, points: impl Iterator<Item = Vec2> + Clone, line: &Line<'_>) {
        let width = if line.dashed { 3.5 } else { 5.5 };
        self.stroke(points.clone(), &ink(INK, 150), width + 3.0, line.dashed);
        self.stroke(points, &ink(line.color, 255), width, line.dashed);
    }

    fn panel(&mut self, corner: Vec2, size: Vec2) {
        if let Some(rect) = Rect::from_xywh(corner.x, corner.y, size.x, size.y) {
            self.picture.fill_rect(rect, &ink(INK, 205), Transform::identity(), None);
        }
    }

    /// Its ends, and a cross between the two sides of what is in the way.
    fn failure(&mut self, view: &View, failure: &Failure, line: &Line<'_>) {
        let limit = Vec2::from(view.size.map(|side| side as f32)) - MARGIN;
        let pixel = |point| view.pixel(point).min(limit).max(Vec2::splat(MARGIN));
        let [near, far] = [failure.near, failure.far].map(pixel);
        self.route([near, far].into_iter(), line);
        self.marker(pixel(failure.start), "Start", line.color);
        self.marker(pixel(failure.goal), "Goal", line.color);
        [near, far].into_iter().for_each(|side| self.discs(side, &[(7.0, INK), (5.0, line.color)]));
        self.cross(near.midpoint(far), 13.0, line.color);
    }

    fn cross(&mut self, at: Vec2, size: f32, color: [u8; 3]) {
        for (color, width) in [(INK, 8.0), (color, 4.0)] {
            for arm in [Vec2::splat(size), Vec2::new(size, -size)] {
                self.stroke([at - arm, at + arm].into_iter(), &ink(color, 255), width, false);
            }
        }
    }

    /// Discs one over another, each with its radius and colour.
    fn discs(&mut self, at: Vec2, discs: &[(f32, [u8; 3])]) {
        for &(radius, color) in discs {
            if let Some(disc) = PathBuilder::from_circle(at.x, at.y, radius) {
                self.picture.fill_path(
                    &disc,
                    &ink(color, 255),
                    FillRule::Winding,
                    Transform::identity(),
                    None,
                );
            }
        }
    }

    fn marker(&mut self, at: Vec2, name: &str, color: [u8; 3]) {
        self.discs(at, &[(11.0, INK), (8.5, color), (4.0, INK)]);
        let size = Vec2::new(self.width(name, TEXT) + 16.0, ROW);
        let limit = Vec2::new(self.picture.width() as f32, self.picture.height() as f32) - size;
        let corner = (at + Vec2::new(-size.x / 2.0, 16.0)).clamp(Vec2::ZERO, limit);
        self.panel(corner, size);
        self.text(corner + Vec2::new(8.0, TEXT), name, TEXT);
    }

    fn legend(&mut self, view: &View, legend: &Legend<'_>, lines: &[Line<'_>]) {
        let &Legend { title, grounds, unit } = legend;
        let round_lengths =
            (-1..6).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10_f32.powi(power)));
        let metres = round_lengths
            .take_while(|metres| metres * view.pixels_per_metre < 260.0)
            .last()
            .unwrap_or(0.1);
        let (bar, scale) = (metres * view.pixels_per_metre, format!("{metres} {unit}"));
        let labels =
            lines.iter().map(|line| &line.label[..]).chain(grounds.iter().map(|ground| ground.0));
        let widths = labels.map(|label| SWATCH + 12.0 + self.width(label, TEXT));
        let width = widths
            .fold(self.width(title, 27.0).max(bar + 12.0 + self.width(&scale, TEXT)), f32::max);
        let reasons: Vec<_> = lines.iter().map(|line| reason_rows(&self.font, line)).collect();
        let rows = reasons.iter().flatten();
        let width = rows.clone().map(|row| self.width(row, REASON_TEXT)).fold(width, f32::max);
        let height =
            ROW * (grounds.len() + lines.len() + 2) as f32 + REASON_ROW * rows.count() as f32;
        self.panel(Vec2::splat(MARGIN), Vec2::new(width + 2.0 * MARGIN, height + 28.0));

        let mut pen = Vec2::new(2.0 * MARGIN, MARGIN + 36.0);
        self.text(pen, title, 27.0);
        pen.y += 4.0;
        for &(name, color) in grounds {
            pen.y += ROW;
            if let Some(rect) = Rect::from_xywh(pen.x, pen.y - 17.0, SWATCH, 21.0) {
                self.picture.fill_rect(rect, &ink(color, 255), Transform::identity(), None);
            }
            self.text(pen + Vec2::X * (SWATCH + 12.0), name, TEXT);
        }
        for (line, reason) in lines.iter().zip(&reasons) {
            pen.y += ROW;
            if line.failure.is_some() {
                self.cross(pen + Vec2::new(SWATCH / 2.0, -6.0), 7.0, line.color);
            } else {
                self.route([2.0, SWATCH].map(|x| pen + Vec2::new(x, -6.0)).into_iter(), line);
            }
            self.text(pen + Vec2::X * (SWATCH + 12.0), &line.label, TEXT);
            for row in reason {
                pen.y += REASON_ROW;
                self.text(pen, row, REASON_TEXT);
            }
        }
        pen.y += ROW;
        let outline = [[0.0, -11.0], [0.0, -3.0], [bar, -3.0], [bar, -11.0]]
            .map(|offset| pen + Vec2::from(offset));
        self.stroke(outline.into_iter(), &ink(PAPER, 255), 1.5, false);
        self.text(pen + Vec2::X * (bar + 12.0), &scale, TEXT);
    }

    fn width(&self, text: &str, size: f32) -> f32 {
        width_of(&self.font, text, size)
    }

    /// Writes white text with its baseline starting at `pen`.
    fn text(&mut self, mut pen: Vec2, text: &str, size: f32) {
        let width = self.picture.width() as usize;
        let pixels = self.picture.data_mut().as_chunks_mut::<4>().0;
        for id in text.chars().map(|letter| self.font.glyph_id(letter)) {
            if let Some(glyph) =
                self.font.outline_glyph(id.with_scale_and_position(size, point(pen.x, pen.y)))
            {
                let corner = glyph.px_bounds().min;
                glyph.draw(|x, y, coverage| {
                    let (x, y) = (corner.x as usize + x as usize, corner.y as usize + y as usize);
                    for channel in
                        pixels.get_mut(x + width * y).filter(|_| x < width).into_iter().flatten()
                    {
                        *channel += (f32::from(255 - *channel) * coverage.min(1.0).sqrt()) as u8;
                    }
                });
            }
            pen.x += self.font.as_scaled(size).h_advance(id);
        }
    }
}
