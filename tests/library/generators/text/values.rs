//! What stands in a field: numbers, times and words of every style, with some faults among them.

use fastrand::Rng;

use super::Dice;

#[rustfmt::skip]
pub const WORDS: [&str; 12] = [
    "id", "time", "Lyon", "São Paulo", "GET", "took", "日本", "user_name", "it's", "true", "a/b", "INFO",
];

/// Values that nearly fit a template, or that only just do.
#[rustfmt::skip]
const ODD: [&str; 30] = [
    "", "0", "-0", "+1", "007", "-007", "1.50", "1.", ".5", "-.5", "0.0", "-0.0", "1e5", "1E-5", "-", "--1",
    "9223372036854775807", "-9223372036854775808", "18446744073709551616", "0.0000000000000000000001",
    "123456789012345678901234567890123456789", "24:60:60", "2025-13-32 00:00:00", "1,5", "null", "\"", "\"a\nb\"",
    "\0", "\\", "\r",
];

/// Prints a number, given a width.
type Style = fn(i64, usize) -> String;

const STYLES: [Style; 16] = [
    |number, _| number.to_string(),
    |number, _| number.unsigned_abs().to_string(),
    |number, width| format!("{:0width$}", number.unsigned_abs()),
    |number, width| format!("{number:width$}"),
    |number, width| (number as f64 / 10f64.powi(width as i32 % 24)).to_string(),
    |number, width| format!("{:.width$}", number as f64 / 1000.0),
    |number, _| format!("{:?}", (number % 100_000) as f64 / 100.0).replace('.', ","),
    |number, _| format!("{:e}", number as f64 / 7.0),
    |number, _| (number % 1000 * 250).to_string(),
    |number, width| format!("{number:0width$x}"),
    |number, width| format!("{}.{}.{width}", number % 3, number as u8).repeat(1 + width % 5),
    |number, _| time(number.unsigned_abs()),
    |number, width| {
        let (seconds, mark) = (number.unsigned_abs(), ['.', ','][width % 2]);
        format!("{}{mark}{:0width$}", time(seconds), seconds % 997)
    },
    |number, _| WORDS[number as u8 as usize % WORDS.len()].into(),
    |number, width| WORDS[number as u8 as usize % WORDS.len()].repeat(width),
    |number, width| letters(number as u64, width),
];

fn time(seconds: u64) -> String {
    let (day, hour) = (1 + seconds / 86_400 % 28, seconds / 3600 % 24);
    let (minute, second) = (seconds / 60 % 60, seconds % 60);
    format!("2025-03-{day:02}T{hour:02}:{minute:02}:{second:02}")
}

pub fn letters(seed: u64, len: usize) -> String {
    let mut rng = Rng::with_seed(seed);
    (0..len).map(|_| rng.lowercase()).collect()
}

/// How a number follows from those before it.
#[derive(Clone, Copy)]
enum Course {
    Random,
    Walk,
    Count,
    /// The same but for an odd value.
    Constant,
    /// One of a few.
    Recurring,
    /// That of the field before.
    Echo,
}

struct Column {
    style: Style,
    course: Course,
    width: usize,
    unused_bits: usize,
    affixes: [String; 2],
    last: i64,
}

/// The fields of one kind of record.
pub struct Columns {
    columns: Vec<Column>,
    odd_rarity: u32,
}

impl Columns {
    pub fn new(dice: &mut Dice, count: usize) -> Self {
        use Course::*;
        let odd_rarity = dice.rarity();
        let column = |_| Column {
            style: dice.pick(&STYLES),
            course: dice.pick(&[Random, Random, Walk, Count, Constant, Recurring, Echo]),
            width: dice.length(),
            unused_bits: dice.below(64),
            affixes: ["$", "ms"].map(|affix| match dice.below(8) {
                0 => affix.into(),
                1 => letters(0, dice.length()),
                _ => String::new(),
            }),
            last: dice.rng().i64(..) >> dice.below(64),
        };
        let columns = (0..count).map(column).collect();
        Self {
            columns,
            odd_rarity,
        }
    }

    pub fn next_row(&mut self, rng: &mut Rng) -> Vec<String> {
        let mut before = 0;
        let value = |column: &mut Column| {
            let random = |rng: &mut Rng| rng.i64(..) >> column.unused_bits;
            column.last = match column.course {
                Course::Random => random(rng),
                Course::Walk => column.last.wrapping_add(random(rng) >> 8),
                Course::Count => column.last.wrapping_add(1),
                Course::Constant => column.last,
                Course::Recurring => random(&mut Rng::with_seed(rng.u64(..20))),
                Course::Echo => before,
            };
            before = column.last;
            if rng.u32(..self.odd_rarity) == 0 {
                return ODD[rng.usize(..ODD.len())].into();
            }
            let [prefix, suffix] = &column.affixes;
            let number = (column.style)(column.last, column.width);
            format!("{prefix}{number}{suffix}")
        };
        self.columns.iter_mut().map(value).collect()
    }
}
