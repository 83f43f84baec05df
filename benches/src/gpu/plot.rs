//! Log-log line charts, as SVG.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

const COLORS: [RGBColor; 4] =
    [RGBColor(230, 159, 0), RGBColor(0, 114, 178), RGBColor(150, 150, 150), RGBColor(0, 158, 115)];

/// Draws each named series of milliseconds against `xs`.
pub(crate) fn draw(
    path: &Path,
    title: &str,
    x_name: &str,
    xs: &[f64],
    series: &[(&str, Vec<f64>)],
) -> Result<()> {
    let times = || series.iter().flat_map(|(_, times)| times.iter().copied());
    let (low, high) = (times().fold(f64::MAX, f64::min), times().fold(0.0, f64::max));
    let canvas = SVGBackend::new(path, (760, 460)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let across = (xs[0] * 0.9..xs[xs.len() - 1] * 1.1).log_scale().with_key_points(
        xs.iter().copied().filter(|&x| !(60.0..100.0).contains(&x) || x == 64.0).collect(),
    );
    let mut chart = ChartBuilder::on(&canvas)
        .caption(title, ("sans-serif", 19))
        .margin(16)
        .x_label_area_size(46)
        .y_label_area_size(70)
        .build_cartesian_2d(across, (low / 2.0..high * 2.0).log_scale())?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 15))
        .x_label_formatter(&|x| format!("{x:.0}"))
        .y_label_formatter(&|y| format!("{}", (y * 1e4).round() / 1e4))
        .x_desc(x_name)
        .y_desc("Milliseconds")
        .draw()?;
    for ((name, times), color) in series.iter().zip(COLORS) {
        let line = LineSeries::new(
            xs.iter().copied().zip(times.iter().copied()),
            color.stroke_width(2).filled(),
        )
        .point_size(3);
        chart
            .draw_series(line)?
            .label(*name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], color.stroke_width(3)));
    }
    let corner = if series[0].1[0] < high / 2.0 {
        SeriesLabelPosition::UpperLeft
    } else {
        SeriesLabelPosition::UpperRight
    };
    chart
        .configure_series_labels()
        .position(corner)
        .label_font(("sans-serif", 15))
        .background_style(WHITE)
        .border_style(BLACK.mix(0.3))
        .draw()?;
    Ok(canvas.present()?)
}
