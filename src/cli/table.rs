//! Lines up the cells of a table.

use unicode_width::UnicodeWidthStr;

pub const GAP: &str = "  ";
/// A longer cell pushes its own row aside, and leaves the others as they are.
const MAX_WIDTH: usize = 40;

/// A title, and the side to which the cells under it keep.
#[derive(Clone, Copy)]
pub enum Column {
    Left(&'static str),
    Right(&'static str),
}

/// Columns with their widths.
pub struct Grid(Vec<(Column, usize)>);

impl Grid {
    pub fn new(columns: &[Column]) -> Self {
        Self(columns.iter().map(|&it| (it, it.title().width())).collect())
    }

    /// Widens the columns for a row.
    pub fn fit(&mut self, cells: &[String]) {
        for ((_, width), cell) in self.0.iter_mut().zip(cells) {
            *width = cell.width().clamp(*width, MAX_WIDTH);
        }
    }

    pub fn titles(&self) -> String {
        self.row(&Vec::from_iter(self.0.iter().map(|it| it.0.title().into())))
    }

    /// Each cell has a gap after it, for whatever ends the line.
    pub fn row(&self, cells: &[String]) -> String {
        let align = |(&(column, width), cell): (&(Column, usize), &String)| match column {
            Column::Left(_) => format!("{cell}{}{GAP}", padding(cell, width)),
            Column::Right(_) => format!("{}{cell}{GAP}", padding(cell, width)),
        };
        self.0.iter().zip(cells).map(align).collect()
    }
}

impl Column {
    fn title(self) -> &'static str {
        let (Self::Left(title) | Self::Right(title)) = self;
        title
    }
}

/// The spaces that fill `text` out to `width`. `format!` would count a wide character as one.
pub fn padding(text: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(text.width()))
}
