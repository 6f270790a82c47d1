//! Text laid out for a terminal: sections, aligned tables, bars and wrapped lists.

use std::env;
use std::io::{self, IsTerminal, Write};

use clap::builder::styling::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

pub const PAGE_WIDTH: usize = 80;
const GAP: &str = "  ";
const MAX_BAR_WIDTH: usize = 24;
/// A longer cell pushes its own row aside, and leaves the others as they are.
const MAX_COLUMN_WIDTH: usize = 40;
/// Any table of single bytes is shown whole.
const MAX_TERMINAL_ROWS: usize = 256;

const HEADING: Style = Style::new().bold();
const BAR: Style = AnsiColor::Cyan.on_default();

pub struct Page<'a> {
    out: &'a mut dyn Write,
    is_terminal: bool,
    has_colour: bool,
    has_sections: bool,
}

#[derive(Clone, Copy)]
pub enum Column {
    Left(&'static str),
    Right(&'static str),
}

pub struct Line {
    pub cells: Vec<String>,
    /// What the bar after the cells shows, on any scale.
    pub bar: f64,
}

impl<'a> Page<'a> {
    pub fn for_stdout(out: &'a mut dyn Write) -> Self {
        let is_terminal = io::stdout().is_terminal();
        let refuses_colour = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || env::var_os("TERM").is_some_and(|name| name == "dumb");
        Self {
            out,
            is_terminal,
            has_colour: is_terminal && !refuses_colour,
            has_sections: false,
        }
    }

    /// Sets what follows off from any earlier section.
    pub fn section(&mut self) -> io::Result<&mut Self> {
        if std::mem::replace(&mut self.has_sections, true) {
            writeln!(self)?;
        }
        Ok(self)
    }

    pub fn heading(&mut self, text: &str) -> io::Result<()> {
        let style = self.style(HEADING);
        writeln!(self, "{style}{text}{style:#}")
    }

    /// Goes through `lines` twice rather than keep them, as there may be a million.
    pub fn table(
        &mut self,
        columns: &[Column],
        mut lines: impl Iterator<Item = Line> + Clone,
    ) -> io::Result<()> {
        let max_rows = if self.is_terminal {
            MAX_TERMINAL_ROWS
        } else {
            usize::MAX
        };
        let titles: Vec<_> = columns
            .iter()
            .map(|column| column.title().to_owned())
            .collect();
        let mut widths: Vec<_> = titles.iter().map(|title| title.width()).collect();
        let mut largest_bar = 0.0;
        for line in lines.clone().take(max_rows) {
            for (width, cell) in widths.iter_mut().zip(&line.cells) {
                *width = cell.width().clamp(*width, MAX_COLUMN_WIDTH);
            }
            largest_bar = line.bar.max(largest_bar);
        }
        let used: usize = widths.iter().map(|width| width + GAP.len()).sum();
        let bar_width = PAGE_WIDTH.saturating_sub(used).min(MAX_BAR_WIDTH);

        self.heading(aligned(columns, &widths, &titles).trim_end())?;
        let style = self.style(BAR);
        for line in lines.by_ref().take(max_rows) {
            let cells = aligned(columns, &widths, &line.cells);
            if line.bar > 0.0 && bar_width > 0 {
                let bar = bar(line.bar / largest_bar, bar_width);
                writeln!(self, "{cells}{style}{bar}{style:#}")?;
            } else {
                writeln!(self, "{}", cells.trim_end())?;
            }
        }
        match lines.count() {
            0 => Ok(()),
            more => writeln!(self, "... and {more} more; pipe the output to see them all"),
        }
    }

    /// Writes `items` after `lead`, and goes on below the first item when a line is full.
    pub fn list(&mut self, lead: &str, items: impl Iterator<Item = String>) -> io::Result<()> {
        write!(self, "{lead}")?;
        let indent = lead.width();
        let mut column = indent;
        for item in items {
            let width = GAP.len() + item.width();
            if column > indent && column + width > PAGE_WIDTH {
                write!(self, "\n{:indent$}", "")?;
                column = indent;
            }
            write!(self, "{GAP}{item}")?;
            column += width;
        }
        writeln!(self)
    }

    /// Writes `text` in lines that fit the page.
    pub fn paragraph(&mut self, text: &str) -> io::Result<()> {
        let mut column = 0;
        for word in text.split(' ') {
            if column > 0 {
                let fits = column + 1 + word.width() <= PAGE_WIDTH;
                write!(self, "{}", if fits { ' ' } else { '\n' })?;
                column = if fits { column + 1 } else { 0 };
            }
            write!(self, "{word}")?;
            column += word.width();
        }
        writeln!(self)
    }

    /// Writes pairs of cells one above the other, `gap` columns apart, behind two `leads` of equal
    /// width. A blank line follows each pair of lines.
    pub fn stacked(
        &mut self,
        leads: [&str; 2],
        gap: usize,
        pairs: impl Iterator<Item = [String; 2]>,
    ) -> io::Result<()> {
        let start = leads[0].width();
        let with_width = |pair: [String; 2]| (pair[0].width().max(pair[1].width()), pair);
        let mut pairs = pairs.map(with_width).peekable();
        while pairs.peek().is_some() {
            let mut lines = leads.map(String::from);
            let mut used = start;
            while let Some((width, pair)) =
                pairs.next_if(|(width, _)| used == start || used + width <= PAGE_WIDTH)
            {
                for (line, cell) in lines.iter_mut().zip(pair) {
                    line.extend([&*cell, &padding(&cell, width + gap)]);
                }
                used += width + gap;
            }
            writeln!(self, "{}\n{}\n", lines[0].trim_end(), lines[1].trim_end())?;
        }
        Ok(())
    }

    fn style(&self, style: Style) -> Style {
        if self.has_colour { style } else { Style::new() }
    }
}

impl Write for Page<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Column {
    fn title(self) -> &'static str {
        let (Self::Left(title) | Self::Right(title)) = self;
        title
    }
}

fn aligned(columns: &[Column], widths: &[usize], cells: &[String]) -> String {
    let align = |((column, &width), cell): ((&Column, &usize), &String)| match column {
        Column::Left(_) => format!("{cell}{}{GAP}", padding(cell, width)),
        Column::Right(_) => format!("{}{cell}{GAP}", padding(cell, width)),
    };
    columns.iter().zip(widths).zip(cells).map(align).collect()
}

/// The spaces that fill `text` out to `width`. `format!` would count a wide character as one.
fn padding(text: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(text.width()))
}

/// A bar over `share` of `width` columns, to the nearest eighth of one, and never invisible.
fn bar(share: f64, width: usize) -> String {
    const PARTS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = ((share * (8 * width) as f64 + 0.5) as usize).max(1);
    "█".repeat(eighths / 8) + PARTS[eighths % 8]
}
