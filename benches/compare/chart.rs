//! Size against speed for each tool at its usual levels, as whole processes on one thread.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::corpus::Set;
use crate::shell::{ONE_CORE, Shell};
use crate::timing::median;

/// A command that takes longer than this is run in fewer of the rounds.
const SECONDS_PER_ROUND: f64 = 0.6;
const FONT: &str = "sans-serif";

struct Tool {
    name: &'static str,
    command: &'static str,
    levels: &'static [&'static str],
    colour: RGBColor,
}

/// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
const TOOLS: [Tool; 5] = [
    Tool {
        name: "huff",
        command: "huff -T1",
        levels: &["-2", "-3", "-5", "-7", "-9"],
        colour: RGBColor(213, 94, 0),
    },
    Tool {
        name: "zstd",
        command: "zstd --single-thread",
        levels: &["-1", "-3", "-9", "-19"],
        colour: RGBColor(0, 114, 178),
    },
    Tool {
        name: "lz4",
        command: "lz4",
        levels: &["-1", "-9"],
        colour: RGBColor(0, 158, 115),
    },
    Tool {
        name: "xz",
        command: "xz -T1",
        levels: &["-1", "-6"],
        colour: RGBColor(0, 0, 0),
    },
    Tool {
        name: "gzip",
        command: "gzip",
        levels: &["-1", "-6"],
        colour: RGBColor(204, 121, 167),
    },
];

struct Point {
    tool: &'static Tool,
    level: &'static str,
    percent: f64,
    /// MB/s, compressing and decompressing.
    speeds: [f64; 2],
}

/// Each set gets a row of two panels.
pub fn draw(shell: &Shell, sets: &[&Set], rounds: usize, file: Option<&Path>) -> Result<()> {
    println!("\n## Size against speed, on each set joined into one file\n");
    println!("| command | size | compress MB/s | decompress MB/s | compress runs |");
    println!("| --- | ---: | ---: | ---: | ---: |");
    let mut rows = Vec::new();
    for set in sets {
        shell.write(&set.name, &set.joined())?;
        rows.push((&set.name, measure(shell, &set.name, rounds)?));
    }
    let Some(file) = file else {
        return Ok(());
    };
    let page = SVGBackend::new(file, (960, 900)).into_drawing_area();
    page.fill(&WHITE)?;
    let title = "Whole processes on one thread, with each set joined into one file";
    let page = page.margin(10, 0, 0, 0).titled(title, (FONT, 24))?;
    for (row, (data, points)) in page.split_evenly((rows.len(), 1)).iter().zip(&rows) {
        for (direction, panel) in row.split_evenly((1, 2)).iter().enumerate() {
            draw_panel(panel, data, points, direction)?;
        }
    }
    Ok(page.present()?)
}

/// Prints and returns the points. Each round runs all but the slow ones, so that a drift in the
/// machine's speed falls on all alike.
fn measure(shell: &Shell, data: &str, rounds: usize) -> Result<Vec<Point>> {
    let original = shell.size(data)? as f64;
    let mut runs = Vec::new();
    for tool in &TOOLS {
        let command = format!("{ONE_CORE} {}", tool.command);
        for &level in tool.levels {
            let packed = format!("{}.packed", runs.len());
            let compress = format!("{command} {level} -c {data}");
            let decompress = format!("{command} -dc {packed}");
            let first = shell.save(&compress, &packed)?;
            shell.run(&format!("{decompress} | cmp - {data}"))?;
            let percent = 100.0 * shell.size(&packed)? as f64 / original;
            // The first run writes a file, so it counts only where that is a small part of its time.
            let seconds = Vec::from_iter((first > SECONDS_PER_ROUND).then_some(first));
            runs.push((
                tool,
                level,
                percent,
                [(compress, seconds), (decompress, vec![])],
            ));
        }
    }
    for round in 1..=rounds {
        for (line, seconds) in runs.iter_mut().flat_map(|(.., directions)| directions) {
            if seconds.iter().sum::<f64>() < SECONDS_PER_ROUND * round as f64 {
                seconds.push(shell.time(line)?);
            }
        }
    }
    let points = runs.into_iter().map(|(tool, level, percent, directions)| {
        let speeds = directions
            .clone()
            .map(|(_, seconds)| original / median(seconds) / 1e6);
        let [(line, seconds), _] = directions;
        println!(
            "| `{line}` | {percent:.2}% | {:.1} | {:.0} | {} |",
            speeds[0],
            speeds[1],
            seconds.len()
        );
        Point {
            tool,
            level,
            percent,
            speeds,
        }
    });
    Ok(points.collect())
}

fn draw_panel(
    panel: &DrawingArea<SVGBackend, Shift>,
    data: &str,
    points: &[Point],
    direction: usize,
) -> Result<()> {
    let place = |point: &Point| (point.speeds[direction], point.percent);
    let places = points.iter().map(place);
    let speeds = with_margins(places.clone().map(|(speed, _)| speed), 1.6, 1.7);
    let percents = with_margins(places.map(|(_, percent)| percent), 1.2, 1.1);
    let ticks = (0..6)
        .flat_map(|power| [1.0, 3.0].map(|digit| digit * 10f64.powi(power)))
        .filter(|tick| speeds.contains(tick))
        .collect();
    let caption = format!("{} {data}", ["Compress", "Decompress"][direction]);
    let mut chart = ChartBuilder::on(panel)
        .caption(caption, (FONT, 20))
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
        .label_style((FONT, 14))
        .draw()?;
    let mut taken = Vec::new();
    for curve in points.chunk_by(|first, second| first.tool.name == second.tool.name) {
        let Tool { name, colour, .. } = *curve[0].tool;
        chart
            .draw_series(LineSeries::new(
                curve.iter().map(place),
                colour.stroke_width(2),
            ))?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3)));
        let pixels: Vec<_> = curve
            .iter()
            .map(|point| chart.backend_coord(&place(point)))
            .collect();
        taken.extend(pixels.windows(2).flat_map(|ends| along(ends[0], ends[1])));
    }
    for point in points {
        let colour = point.tool.colour;
        let font = (FONT, 14)
            .into_font()
            .color(&colour)
            .pos(Pos::new(HPos::Center, VPos::Center));
        let offset = place_label(chart.backend_coord(&place(point)), &mut taken);
        chart.draw_series([EmptyElement::at(place(point))
            + Circle::new((0, 0), 4, colour.filled())
            + Text::new(point.level, offset, font)])?;
    }
    // One legend serves both panels of a row, and only the first has a free corner.
    if direction == 0 {
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font((FONT, 15))
            .draw()?;
    }
    Ok(())
}

type Pixel = (i32, i32);

/// Pixels along a line, close enough that no label fits between them.
fn along(from: Pixel, to: Pixel) -> impl Iterator<Item = Pixel> {
    const STEPS: i32 = 32;
    let between = |from, to, step| from + (to - from) * step / STEPS;
    (0..=STEPS).map(move |step| (between(from.0, to.0, step), between(from.1, to.1, step)))
}

/// The offset from a point to its label: whichever is farthest from the lines and earlier labels.
fn place_label((x, y): Pixel, taken: &mut Vec<Pixel>) -> Pixel {
    const OFFSETS: [Pixel; 8] = [
        (16, 0),
        (-16, 0),
        (0, 13),
        (0, -13),
        (13, 10),
        (-13, 10),
        (13, -10),
        (-13, -10),
    ];
    const HALF_LABEL: i32 = 6;
    let clearance = |&(right, down): &Pixel| {
        let distance = |other: &Pixel| (x + right - other.0).pow(2) + (y + down - other.1).pow(2);
        taken.iter().map(distance).min()
    };
    let (right, down) = OFFSETS
        .into_iter()
        .max_by_key(clearance)
        .unwrap_or_default();
    taken.extend([-HALF_LABEL, HALF_LABEL].map(|side| (x + right + side, y + down)));
    (right, down)
}

/// From the least value divided by `below` to the greatest multiplied by `above`.
fn with_margins(values: impl Iterator<Item = f64> + Clone, below: f64, above: f64) -> Range<f64> {
    values.clone().fold(f64::MAX, f64::min) / below..values.fold(0.0, f64::max) * above
}
