//! Size against speed, for each tool at its usual levels, as whole processes on all cores.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::shell::Shell;
use crate::timing::{few, median};

struct Tool {
    name: &'static str,
    compress: &'static str,
    levels: &'static [&'static str],
    colour: RGBColor,
}

/// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
const TOOLS: [Tool; 4] = [
    Tool {
        name: "huff",
        compress: "huff",
        levels: &["-1", "-2", "-5", "-7", "-9"],
        colour: RGBColor(213, 94, 0),
    },
    Tool {
        name: "zstd",
        compress: "zstd -T0",
        levels: &["-1", "-3", "-9", "-15"],
        colour: RGBColor(0, 114, 178),
    },
    Tool {
        name: "lz4",
        compress: "lz4",
        levels: &["-1", "-9"],
        colour: RGBColor(0, 158, 115),
    },
    Tool {
        name: "pigz",
        compress: "pigz",
        levels: &["-H", "-1", "-6"],
        colour: RGBColor(204, 121, 167),
    },
];

struct Point {
    level: &'static str,
    percent: f64,
    /// MB/s, compressing and decompressing.
    speeds: [f64; 2],
}

pub fn draw(shell: &Shell, rounds: usize, file: Option<&Path>) -> Result<()> {
    println!("\n## Size against speed\n");
    println!("| | size | compress MB/s | decompress MB/s |\n| --- | ---: | ---: | ---: |");
    let curves = measure(shell, few(rounds))?;
    for (tool, curve) in TOOLS.iter().zip(&curves) {
        for Point {
            level,
            percent,
            speeds: [compress, decompress],
        } in curve
        {
            println!(
                "| `{} {level}` | {percent:.2}% | {compress:.0} | {decompress:.0} |",
                tool.compress
            );
        }
    }
    let Some(file) = file else {
        return Ok(());
    };
    let page = SVGBackend::new(file, (960, 500)).into_drawing_area();
    page.fill(&WHITE)?;
    for (direction, panel) in page.split_evenly((1, 2)).iter().enumerate() {
        draw_panel(panel, &curves, direction)?;
    }
    Ok(page.present()?)
}

/// Each round runs every point, so that a drift in the machine's speed falls on all alike.
fn measure(shell: &Shell, rounds: usize) -> Result<Vec<Vec<Point>>> {
    let original = shell.size("all")? as f64;
    let mut runs = Vec::new();
    for tool in &TOOLS {
        for &level in tool.levels {
            let packed = format!("{}{level}.packed", tool.name);
            let compress = format!("{} {level} -c all", tool.compress);
            let decompress = format!("{} -dc {packed}", tool.name);
            let percent = 100.0 * shell.save(&compress, &packed)? as f64 / original;
            shell.run(&format!("{decompress} | cmp - all"))?;
            runs.push((level, percent, [(compress, vec![]), (decompress, vec![])]));
        }
    }
    for _ in 0..rounds {
        for (line, seconds) in runs.iter_mut().flat_map(|(_, _, directions)| directions) {
            seconds.push(shell.time(line)?);
        }
    }
    let mut points = runs.into_iter().map(|(level, percent, directions)| Point {
        level,
        percent,
        speeds: directions.map(|(_, seconds)| original / median(seconds) / 1e6),
    });
    let curve = |tool: &Tool| points.by_ref().take(tool.levels.len()).collect();
    Ok(TOOLS.iter().map(curve).collect())
}

fn draw_panel(
    panel: &DrawingArea<SVGBackend, Shift>,
    curves: &[Vec<Point>],
    direction: usize,
) -> Result<()> {
    let place = |point: &Point| (point.speeds[direction], point.percent);
    let places = curves.iter().flatten().map(place);
    let speeds = with_margins(places.clone().map(|(speed, _)| speed), 1.5, 1.7);
    let percents = with_margins(places.map(|(_, percent)| percent), 1.2, 1.1);
    let ticks = (-1..6)
        .flat_map(|power| [1.0, 3.0].map(|digit| digit * 10f64.powi(power)))
        .filter(|tick| speeds.contains(tick))
        .collect();
    let mut chart = ChartBuilder::on(panel)
        .caption(["Compress", "Decompress"][direction], ("sans-serif", 20))
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(50)
        .build_cartesian_2d(speeds.log_scale().with_key_points(ticks), percents)?;
    chart
        .configure_mesh()
        .x_desc("MB/s (right is better)")
        .y_desc("size, % of the original (low is better)")
        .x_label_formatter(&|speed| format!("{speed:.0}"))
        .y_label_formatter(&|percent| format!("{percent:.0}"))
        .y_max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 14))
        .draw()?;
    for (Tool { name, colour, .. }, curve) in TOOLS.into_iter().zip(curves) {
        chart
            .draw_series(LineSeries::new(
                curve.iter().map(place),
                colour.stroke_width(2),
            ))?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3)));
        let font = ("sans-serif", 14).into_font().color(&colour);
        // huff's curve runs close to zstd's, so their labels go on opposite sides.
        let offset = if name == "huff" { (8, 3) } else { (-18, -17) };
        chart.draw_series(curve.iter().map(|point| {
            EmptyElement::at(place(point))
                + Circle::new((0, 0), 4, colour.filled())
                + Text::new(point.level, offset, font.clone())
        }))?;
    }
    // One legend serves both panels, and only the first has a free corner.
    if direction == 0 {
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(("sans-serif", 15))
            .draw()?;
    }
    Ok(())
}

/// From the least value divided by `below` to the greatest multiplied by `above`.
fn with_margins(values: impl Iterator<Item = f64> + Clone, below: f64, above: f64) -> Range<f64> {
    values.clone().fold(f64::MAX, f64::min) / below..values.fold(0.0, f64::max) * above
}
