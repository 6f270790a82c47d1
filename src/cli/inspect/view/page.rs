//! Text laid out for a terminal: sections, aligned tables, bars and wrapped lists.

use std::io::{self, IsTerminal, Write};

use anstream::{AutoStream, ColorChoice};
use clap::builder::styling::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use crate::cli::table::{Column, GAP, Grid, padding};

pub const PAGE_WIDTH: usize = 80;
const MAX_BAR_WIDTH: usize = 24;
/// Any table of single bytes is shown whole.
const MAX_TERMINAL_ROWS: usize = 256;

const HEADING: Style = Style::new().bold();
const BAR: Style = AnsiColor::Cyan.on_default();

pub struct Page<'a> {
    out: &'a mut dyn Write,
    /// The most that a table shows.
    max_rows: usize,
    has_colour: bool,
    has_sections: bool,
}

pub struct Line {
    pub cells: Vec<String>,
    /// What the bar after the cells shows, on any scale.
    pub bar: f64,
}

impl<'a> Page<'a> {
    pub fn for_stdout(out: &'a mut dyn Write) -> Self {
        Self {
            out,
            max_rows: match io::stdout().is_terminal() {
                true => MAX_TERMINAL_ROWS,
                false => usize::MAX,
            },
            has_colour: AutoStream::choice(&io::stdout()) != ColorChoice::Never,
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
        let (mut grid, mut largest_bar) = (Grid::new(columns), 0.0);
        for line in lines.clone().take(self.max_rows) {
            grid.fit(&line.cells);
            largest_bar = line.bar.max(largest_bar);
        }
        let (titles, style) = (grid.titles(), self.style(BAR));
        let bar_width = PAGE_WIDTH.saturating_sub(titles.len()).min(MAX_BAR_WIDTH);
        self.heading(titles.trim_end())?;
        for line in lines.by_ref().take(self.max_rows) {
            let cells = grid.row(&line.cells);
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

/// A bar over `share` of `width` columns, to the nearest eighth of one, and never invisible.
fn bar(share: f64, width: usize) -> String {
    const PARTS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = ((share * (8 * width) as f64 + 0.5) as usize).max(1);
    "█".repeat(eighths / 8) + PARTS[eighths % 8]
}
