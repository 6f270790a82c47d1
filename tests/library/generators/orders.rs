//! The same orders as a table, as JSON and as SQL, and a log, for tests of size.

use fastrand::Rng;

const CITIES: [(&str, &str); 6] = [
    ("Lyon", "France"),
    ("Porto", "Portugal"),
    ("Nice", "France"),
    ("São Paulo", "Brazil"),
    ("Osaka", "Japan"),
    ("Kyoto", "Japan"),
];

pub const HEADER: [&str; 8] = [
    "id", "time", "city", "country", "price", "zip", "paid", "parcel",
];

fn time(seconds: u64) -> String {
    let (day, hour, minute) = (
        1 + seconds / 86_400 % 28,
        seconds / 3600 % 24,
        seconds / 60 % 60,
    );
    format!("2025-03-{day:02} {hour:02}:{minute:02}:{:02}", seconds % 60)
}

/// Four columns of numbers, one of times and three of words.
pub fn rows(count: usize) -> Vec<Vec<String>> {
    let (mut rng, mut seconds) = (Rng::with_seed(31), 0);
    let row = |id: usize| {
        seconds += rng.u64(..40);
        let (city, country) = CITIES[rng.usize(..CITIES.len())];
        let cents = rng.i64(-500..90_000);
        vec![
            (1000 + id).to_string(),
            time(seconds),
            city.into(),
            country.into(),
            (cents as f64 / 100.0).to_string(),
            format!("{:05}", rng.u32(..99_999)),
            (cents + rng.i64(0..3)).to_string(),
            (0..4).map(|_| rng.uppercase()).collect(),
        ]
    };
    (0..count).map(row).collect()
}

pub fn table(rows: &[Vec<String>], separator: &str, line_end: &str) -> String {
    let lines = rows.iter().map(|row| row.join(separator) + line_end);
    HEADER.join(separator) + line_end + &lines.collect::<String>()
}

fn literal(value: &str, quote: char) -> String {
    match value.parse::<f64>() {
        Ok(_) if !value.starts_with('0') => value.into(),
        _ => format!("{quote}{value}{quote}"),
    }
}

/// `gap` comes before each key, and `between` between the objects.
pub fn json(rows: &[Vec<String>], gap: &str, between: &str) -> String {
    let object = |row: &Vec<String>| {
        let pair =
            |(key, value): (&&str, &String)| format!("{gap}\"{key}\": {}", literal(value, '"'));
        format!(
            "{{{}}}",
            Vec::from_iter(HEADER.iter().zip(row).map(pair)).join(",")
        )
    };
    Vec::from_iter(rows.iter().map(object)).join(between)
}

pub fn sql(rows: &[Vec<String>]) -> String {
    let tuple =
        |row: &Vec<String>| Vec::from_iter(row.iter().map(|it| literal(it, '\''))).join(",");
    let statement = |rows: &[Vec<String>]| {
        let tuples = Vec::from_iter(rows.iter().map(tuple)).join("),(");
        format!("INSERT INTO orders VALUES ({tuples});\n")
    };
    rows.chunks(500).map(statement).collect()
}

/// Three kinds of line. One in `lines_per_trace` is followed by a stack trace.
pub fn log(count: usize, lines_per_trace: usize) -> String {
    let (mut rng, mut seconds, mut job) = (Rng::with_seed(32), 0, 7000);
    let line = |index: usize| {
        seconds += rng.u64(..3);
        let (worker, milliseconds) = (rng.usize(..40), rng.u32(..1000));
        let mut line = format!(
            "{},{milliseconds:03} INFO [worker-{worker}] ",
            time(seconds)
        );
        line += &match rng.u8(..8) {
            0 => format!(
                "retrying from 10.0.{}.{} in a moment\n",
                worker % 7,
                worker * 5
            ),
            1..3 => format!(
                "finished job {} in {}ms\n",
                job - rng.u32(..4),
                rng.u32(..3000)
            ),
            _ => {
                job += 1;
                format!("accepted job {job} of {} bytes\n", rng.u32(..100_000))
            }
        };
        if index % lines_per_trace == lines_per_trace - 1 {
            line += "java.io.IOException: Broken pipe\n";
            line.extend(
                (1..9)
                    .map(|depth| format!("\tat org.example.Pool.run(Pool.java:{})\n", 37 * depth)),
            );
        }
        line
    };
    (0..count).map(line).collect()
}

const NAMES: [&str; 8] = ["a", "bb", "ccc", "dd", "e", "ff", "ggg", "hh"];

/// Each value after its name, as `frame` has them, with `end` after each row.
pub fn named(rows: &[Vec<String>], frame: impl Fn(&str, &str) -> String, end: &str) -> String {
    let row = |row: &Vec<String>| {
        String::from_iter(
            NAMES
                .iter()
                .zip(row)
                .map(|(name, value)| frame(name, value)),
        ) + end
    };
    rows.iter().map(row).collect()
}

/// Every column as wide as its longest value. `is_left` says which start at their left edge.
pub fn lined_up(rows: &[Vec<String>], is_left: impl Fn(usize) -> bool) -> String {
    let widths = Vec::from_iter(
        (0..rows[0].len()).map(|it| rows.iter().map(|row| row[it].len()).max().unwrap()),
    );
    let pad = |(column, value): (usize, &String)| match is_left(column) {
        true => format!("{value:<0$}", widths[column]),
        false => format!("{value:>0$}", widths[column]),
    };
    let padded = rows
        .iter()
        .map(|row| row.iter().enumerate().map(pad).collect());
    table(&Vec::from_iter(padded), "  ", "\n")
}
