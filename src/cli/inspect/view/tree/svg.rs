//! The tree as a picture that needs no other program.

use std::io::{self, Write};

use super::layout::{
    Caption, Direction, FONT_SIZE, LINE_HEIGHT, Layout, MARGIN, NAME_HEIGHT, NODE_HEIGHT, Node,
    SMALL_FONT_SIZE, SPACING, text_width,
};
use super::{Drawing, escape_markup};

const FONTS: &str = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
/// The picture brings its own background, since it cannot know the page's.
const PAPER: &str = "#fbfcfe";
const BORDER: &str = "#cbd5e1";
const INK: &str = "#1e293b";
const FAINT_INK: &str = "#556377";
const BRANCH_FILL: &str = "#e8edf4";
/// For 0 and for 1: blue and orange stay apart under colour blindness.
const BIT_COLOURS: [&str; 2] = ["#1d63d8", "#c2500a"];

pub fn write(out: &mut impl Write, drawing: &Drawing) -> io::Result<()> {
    let (title, legend) = (drawing.title(), drawing.picture_legend());
    let legend_width = legend.iter().map(|line| text_width(line)).max();
    let legend_height = MARGIN + legend.len() * LINE_HEIGHT + SPACING;
    let mut layout = Layout::new(&drawing.root);
    let width = layout.width.max(legend_width.unwrap_or(0) + MARGIN);
    let height = legend_height + layout.height;
    layout.root.shift((width - layout.width) / 2, legend_height);

    let (inner_width, inner_height) = (width - 1, height - 1);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"
  font-family="{FONTS}" font-size="{FONT_SIZE}" text-anchor="middle" xml:space="preserve" role="img">
<title>{title}</title>
<rect x="0.5" y="0.5" width="{inner_width}" height="{inner_height}" rx="12" fill="{PAPER}" stroke="{BORDER}"/>"#
    )?;
    writeln!(out, r#"<g font-weight="bold">"#)?;
    write_text(out, width / 2, MARGIN, INK, title)?;
    writeln!(out, "</g>")?;
    for (row, line) in (1..).zip(&legend) {
        write_text(out, width / 2, MARGIN + row * LINE_HEIGHT, FAINT_INK, line)?;
    }
    write_subtree(out, &layout.root, layout.direction)?;
    writeln!(out, "</svg>")
}

/// Edges come first, so that the boxes cover their ends.
fn write_subtree(out: &mut impl Write, node: &Node, direction: Direction) -> io::Result<()> {
    for (bit, child) in node.children.iter().enumerate() {
        write_edge(out, node, child, bit, direction)?;
        write_subtree(out, child, direction)?;
    }
    write_box(out, node)?;
    match &node.caption {
        Some(caption) => write_caption(out, node, caption, direction),
        None => Ok(()),
    }
}

fn write_edge(
    out: &mut impl Write,
    from: &Node,
    to: &Node,
    bit: usize,
    direction: Direction,
) -> io::Result<()> {
    let (route, x, y) = match direction {
        Direction::Downward => (
            format!("L{} {}", to.x, to.y),
            from.x.midpoint(to.x),
            from.y.midpoint(to.y),
        ),
        Direction::Rightward => (
            format!("V{}H{}", to.y, to.x),
            to.x - to.width / 2 - 2 * SPACING,
            to.y,
        ),
    };
    let colour = BIT_COLOURS[bit];
    writeln!(
        out,
        r#"<path d="M{} {}{route}" fill="none" stroke="{colour}" stroke-width="1.5"/>"#,
        from.x, from.y,
    )?;
    writeln!(out, r#"<circle cx="{x}" cy="{y}" r="9" fill="{PAPER}"/>"#)?;
    write_text(out, x, y, colour, &bit.to_string())
}

fn write_box(out: &mut impl Write, node: &Node) -> io::Result<()> {
    let (radius, fill, border, ink) = match node.caption {
        Some(_) => (5, INK, INK, PAPER),
        None => (NODE_HEIGHT / 2, BRANCH_FILL, BORDER, INK),
    };
    writeln!(
        out,
        r#"<rect x="{}" y="{}" width="{}" height="{}" rx="{radius}" fill="{fill}" stroke="{border}"/>"#,
        node.x - node.width / 2,
        node.y - node.height / 2,
        node.width,
        node.height,
    )?;
    let Some(name) = &node.name else {
        return write_text(out, node.x, node.y, ink, &node.text);
    };
    writeln!(out, r#"<g font-size="{SMALL_FONT_SIZE}">"#)?;
    write_text(out, node.x, node.y - LINE_HEIGHT / 2, FAINT_INK, name)?;
    writeln!(out, "</g>")?;
    write_text(out, node.x, node.y + NAME_HEIGHT / 2, ink, &node.text)
}

fn write_caption(
    out: &mut impl Write,
    leaf: &Node,
    Caption { weight, code }: &Caption,
    direction: Direction,
) -> io::Result<()> {
    let (at_weight, at_code) = match direction {
        Direction::Downward => {
            let y = leaf.y + NODE_HEIGHT / 2 + SPACING;
            ((leaf.x, y), (leaf.x, y + LINE_HEIGHT))
        }
        Direction::Rightward => {
            let weight_start = leaf.x + leaf.width / 2 + SPACING;
            let code_start = weight_start + text_width(weight) + SPACING;
            let centre = |start, text| (start + text_width(text) / 2, leaf.y);
            (centre(weight_start, weight), centre(code_start, code))
        }
    };
    write_text(out, at_weight.0, at_weight.1, FAINT_INK, weight)?;
    write_text(out, at_code.0, at_code.1, INK, code)
}

/// Centred on `x` and `y`. Not every viewer has `dominant-baseline`, so the baseline is computed.
fn write_text(out: &mut impl Write, x: usize, y: usize, ink: &str, text: &str) -> io::Result<()> {
    let baseline = y + FONT_SIZE.div_ceil(3);
    let text = escape_markup(text);
    writeln!(
        out,
        r#"<text x="{x}" y="{baseline}" fill="{ink}">{text}</text>"#
    )
}
