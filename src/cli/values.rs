//! Parsers for the values of flags.

use std::ops::Range;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use huff::{Format, Method};

/// The last of the flags `-1` to `-9`, if there is one.
#[derive(Clone, Copy, Default)]
pub struct Level(pub Option<u8>);

const LEVEL_FLAGS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

impl Args for Level {
    fn augment_args(command: Command) -> Command {
        command.args(LEVEL_FLAGS.into_iter().zip('1'..).map(|(id, digit)| {
            let flag = Arg::new(id)
                .short(digit)
                .action(ArgAction::SetTrue)
                .overrides_with_all(LEVEL_FLAGS);
            match digit {
                '1' => flag
                    .long("fast")
                    .help("Fastest: Huffman coding with no search for repeats"),
                '2' => flag.help("A quick search for repeats"),
                '3' => flag.help("A wider search, and looks for every kind of data (the default; -6 for gzip)"),
                '9' => flag
                    .long("best")
                    .help("Smallest. -4 to -6 search harder; -7 to -9 also weigh each repeat by its cost in bits"),
                _ => flag.hide(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut levels = LEVEL_FLAGS.into_iter().zip(1..);
        Ok(Self(levels.find_map(|(id, level)| {
            matches.get_flag(id).then_some(level)
        })))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0 = Self::from_arg_matches(matches)?.0.or(self.0);
        Ok(())
    }
}

pub fn method() -> impl TypedValueParser<Value = Method> {
    one_of(Method::ALL, Method::name, |method| match method {
        Method::Auto => Some("Choose for each block"),
        Method::Bytes => {
            Some("The textbook's Huffman coding; only this one promises optimal codes")
        }
        Method::Planes => {
            Some("For numbers, or records of them: weights, pictures, sound, samples")
        }
        Method::Runs => Some("For sparse data, with long runs of one byte"),
        Method::Pairs => Some("Two bytes as one symbol: smaller than bytes, and slower"),
        Method::Adaptive => Some("For live streams: no table, and flushes when idle"),
        Method::Lz => Some("For data with repeats: LZ77, as in gzip"),
        Method::Code => Some("For programs: x86-64, x86 or ARM64 machine code"),
        Method::Columns => Some("For text that a program wrote: tables, logs, JSON, XML"),
        _ => None,
    })
}

pub fn format() -> impl TypedValueParser<Value = Format> {
    one_of(&[Format::Huff, Format::Gzip], format_name, |_| None)
}

pub fn format_name(format: Format) -> &'static str {
    match format {
        Format::Gzip => "gzip",
        _ => "huff",
    }
}

fn one_of<T: Copy + Send + Sync>(
    choices: &'static [T],
    name: fn(T) -> &'static str,
    help: fn(T) -> Option<&'static str>,
) -> impl TypedValueParser<Value = T> {
    let value = |&choice: &T| PossibleValue::new(name(choice)).help(help(choice));
    PossibleValuesParser::new(choices.iter().map(value)).try_map(move |text| {
        let chosen = choices.iter().copied().find(|&choice| name(choice) == text);
        chosen.ok_or("unknown name")
    })
}

/// Parses `OFFSET:LENGTH`, or `OFFSET:` for all the rest.
pub fn range(text: &str) -> Result<Range<u64>, &'static str> {
    let (offset, length) = text
        .split_once(':')
        .ok_or("expected OFFSET:LENGTH, such as 1G:64K")?;
    let start = byte_count(offset)?;
    match length {
        "" => Ok(start..u64::MAX),
        _ => Ok(start..start.saturating_add(byte_count(length)?)),
    }
}

pub fn window(text: &str) -> Result<u64, String> {
    const EXPECTED: &str = "expected a size from 1K to 2G";
    match byte_count(text)? {
        size @ 1024..=0x8000_0000 => Ok(size),
        // zstd's `--long` takes the power of two.
        power @ 10..=31 => {
            let (count, unit) = (1 << (power % 10), ["K", "M", "G"][power as usize / 10 - 1]);
            Err(format!(
                "{EXPECTED}; for 2^{power} bytes, write --long={count}{unit}"
            ))
        }
        _ => Err(format!("{EXPECTED}, such as 512M")),
    }
}

fn byte_count(text: &str) -> Result<u64, &'static str> {
    const MALFORMED: &str = "expected whole numbers, each with an optional K, M or G";
    let digits = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let unit: u64 = match text[digits.len()..].to_ascii_lowercase().as_str() {
        "" => 1,
        "k" | "kib" => 1 << 10,
        "m" | "mib" => 1 << 20,
        "g" | "gib" => 1 << 30,
        _ => return Err(MALFORMED),
    };
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(MALFORMED);
    }
    let count = digits.parse::<u64>().ok();
    let bytes = count.and_then(|count| count.checked_mul(unit));
    bytes.ok_or("the number does not fit in 64 bits")
}
