//! Where each node of a picture goes, in pixels.
//!
//! Every leaf has a lane to itself and every branch sits midway between its children, so nothing
//! overlaps.

use unicode_width::UnicodeWidthStr;

use super::Subtree;

pub const FONT_SIZE: usize = 14;
/// A monospace character is about 0.6 of the font size wide.
const CHARACTER_WIDTH: usize = 9;
/// For the name of a merged node.
pub const SMALL_FONT_SIZE: usize = 11;
const SMALL_CHARACTER_WIDTH: usize = 7;
pub const NODE_HEIGHT: usize = 26;
/// What the name adds to the height of a merged node.
pub const NAME_HEIGHT: usize = 14;
pub const LINE_HEIGHT: usize = 18;
pub const SPACING: usize = 12;
pub const MARGIN: usize = 24;
const LEVEL_HEIGHT: usize = 80;
const EDGE_WIDTH: usize = 44;
/// What a page shows without shrinking it.
const MAX_DOWNWARD_WIDTH: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// The root on top, as in a textbook.
    Downward,
    /// The root on the left and one leaf a line, so that a large tree scrolls like a table.
    Rightward,
}

pub struct Node {
    /// The centre of the node's box.
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
    /// In the box of a merged node, above `text`.
    pub name: Option<String>,
    /// In the box: a leaf's symbol or a branch's weight.
    pub text: String,
    /// Beside a leaf's box.
    pub caption: Option<Caption>,
    pub children: Vec<Node>,
}

pub struct Caption {
    pub weight: String,
    pub code: String,
}

pub struct Layout {
    pub root: Node,
    pub direction: Direction,
    pub width: usize,
    pub height: usize,
}

impl Layout {
    pub fn new(tree: &Subtree) -> Self {
        let downward = Self::arrange(Node::new(tree), Direction::Downward);
        if downward.width <= MAX_DOWNWARD_WIDTH {
            return downward;
        }
        Self::arrange(downward.root, Direction::Rightward)
    }

    fn arrange(mut root: Node, direction: Direction) -> Self {
        let mut placer = Placer {
            direction,
            level_widths: Vec::new(),
            next_lane: MARGIN,
            deepest_edge: 0,
        };
        placer.measure(&root, 0);
        placer.place(&mut root, 0, MARGIN);
        let (across, along) = (placer.next_lane + MARGIN, placer.deepest_edge + MARGIN);
        let (width, height) = match direction {
            Direction::Downward => (across, along),
            Direction::Rightward => (along, across),
        };
        Self {
            root,
            direction,
            width,
            height,
        }
    }
}

impl Node {
    fn new(tree: &Subtree) -> Self {
        let (name, weight, code) = (tree.name(), tree.weight(), tree.bits.clone());
        let (text, caption) = match tree.symbol() {
            Some(symbol) => (symbol, Some(Caption { weight, code })),
            None => (weight, None),
        };
        let name_width = (name.as_ref()).map_or(0, |name| name.len() * SMALL_CHARACTER_WIDTH);
        Self {
            x: 0,
            y: 0,
            width: (text_width(&text).max(name_width) + SPACING).max(NODE_HEIGHT),
            height: NODE_HEIGHT + name.as_ref().map_or(0, |_| NAME_HEIGHT),
            name,
            text,
            caption,
            children: tree.children().iter().map(Self::new).collect(),
        }
    }

    /// Moves the whole subtree right and down.
    pub fn shift(&mut self, right: usize, down: usize) {
        self.x += right;
        self.y += down;
        for child in &mut self.children {
            child.shift(right, down);
        }
    }

    /// The widths of the caption's weight and code.
    fn caption_widths(&self) -> [usize; 2] {
        let widths = |caption: &Caption| [text_width(&caption.weight), text_width(&caption.code)];
        self.caption.as_ref().map_or([0, 0], widths)
    }
}

struct Placer {
    direction: Direction,
    /// The widest box at each depth.
    level_widths: Vec<usize>,
    /// Where the next leaf's lane starts.
    next_lane: usize,
    /// How far from the root's side anything reaches.
    deepest_edge: usize,
}

impl Placer {
    fn measure(&mut self, node: &Node, depth: usize) {
        match self.level_widths.get_mut(depth) {
            Some(width) => *width = node.width.max(*width),
            None => self.level_widths.push(node.width),
        }
        for child in &node.children {
            self.measure(child, depth + 1);
        }
    }

    /// Places a subtree whose level begins at `start`, and returns the middle of its root's lane.
    fn place(&mut self, node: &mut Node, depth: usize, start: usize) -> usize {
        let [weight_width, code_width] = node.caption_widths();
        let (level_size, lane_size, reach) = match self.direction {
            Direction::Downward => (
                LEVEL_HEIGHT,
                // Wide enough for any branch too, or one could touch its neighbour.
                (self.level_widths[..depth].iter().copied())
                    .chain([node.width, weight_width, code_width])
                    .fold(0, usize::max)
                    + 2 * SPACING,
                NODE_HEIGHT + 2 * LINE_HEIGHT,
            ),
            Direction::Rightward => (
                self.level_widths[depth] + EDGE_WIDTH,
                NODE_HEIGHT + SPACING / 3,
                node.width + weight_width + code_width + 2 * SPACING,
            ),
        };
        self.deepest_edge = self.deepest_edge.max(start + reach);

        let lanes: Vec<_> = (node.children.iter_mut())
            .map(|child| self.place(child, depth + 1, start + level_size))
            .collect();
        let lane = if lanes.is_empty() {
            self.next_lane += lane_size;
            self.next_lane - lane_size / 2
        } else {
            lanes.iter().sum::<usize>() / lanes.len()
        };
        (node.x, node.y) = match self.direction {
            Direction::Downward => (lane, start + NODE_HEIGHT / 2),
            Direction::Rightward => (start + node.width / 2, lane),
        };
        lane
    }
}

pub fn text_width(text: &str) -> usize {
    text.width() * CHARACTER_WIDTH
}
