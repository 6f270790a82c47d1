//! Whatever happens to joined files, what salvage reports is true of what it writes.

use std::collections::{BTreeSet, HashMap};
use std::io::Cursor;
use std::ops::Range;

use fastrand::Rng;
use huff::internals::Record;
use huff::{Extent, Method, Options, Salvage};

use crate::generators::data;
use crate::salvage::BadDisk;
use crate::support::{blocks, compress_in_pieces, records};

/// Some joined frames, no two of whose blocks are alike.
struct Sample {
    file: Vec<u8>,
    original: Vec<u8>,
    /// Each block's frame and place in the original, by its first bytes.
    blocks: HashMap<Vec<u8>, (usize, Range<usize>)>,
}

const SEEDS: u64 = 150;
const LABEL: usize = 8;
/// Room for a frame's header and its first block's.
const HEADERS: usize = 40;

fn with_base() -> Options {
    Options::new().base(Cursor::new(data::noise(3000)))
}

fn sample(rng: &mut Rng) -> Sample {
    let (mut file, mut original, mut places) = (Vec::new(), Vec::new(), HashMap::new());
    // Frames with blocks of one size are the hardest to tell apart.
    let (frames, size) = (rng.usize(1..=4), rng.bool().then(|| rng.usize(100..900)));
    let shared = data::noise(3000);
    for frame in 0..frames {
        let mut pieces = Vec::new();
        for block in 0..rng.usize(1..8) {
            let size = size.unwrap_or_else(|| rng.usize(20..1500));
            let mut piece = format!("<{frame:02}, {block:02}>").into_bytes();
            match rng.u8(..4) {
                0 => piece.extend(&shared[..size]),
                _ => piece.extend((0..size).map(|_| rng.u8(b'a'..b'h'))),
            }
            let place = original.len()..original.len() + piece.len();
            places.insert(piece[..LABEL].to_vec(), (frame, place));
            original.extend(&piece);
            pieces.push(piece);
        }
        let options = match rng.u8(..6) {
            0 => Options::new(),
            1 => Options::new().method(Method::Adaptive),
            2 => Options::new().level(1).long(1 << 16),
            3 => with_base().level(1),
            _ => Options::new().method(Method::Bytes),
        };
        let frame = compress_in_pieces(&pieces, &options);
        assert_eq!(blocks(&frame).len(), pieces.len());
        file.extend(frame);
    }
    Sample {
        file,
        original,
        blocks: places,
    }
}

/// Returns the stretches that cannot be read.
fn damage(rng: &mut Rng, file: &mut Vec<u8>, edges: &[usize], most: usize) -> Vec<Range<u64>> {
    let mut unreadable = Vec::new();
    for _ in 0..rng.usize(1..=most) {
        let mut place = || match rng.u8(..4) {
            0 => edges[rng.usize(..edges.len())].min(file.len()),
            _ => rng.usize(..=file.len()),
        };
        let mut places = [place(), place(), place()];
        places.sort();
        let [a, b, c] = places;
        match rng.u8(..9) {
            0 if a < file.len() => file[a] ^= 1 << rng.u8(..8),
            1 => file[a..b].fill(0),
            2 => rng.fill(&mut file[a..b]),
            3 => drop(file.drain(a..b)),
            4 => drop(file.splice(a..a, vec![b'?'; b - a])),
            5 => drop(file.splice(c..c, file[a..b].to_vec())),
            6 => file[a..c].rotate_left(b - a),
            7 => unreadable.push(a as u64..b as u64),
            _ => drop(file.splice(b..b, file[a..b].to_vec())),
        }
    }
    unreadable
}

/// Reads the output as its report says to, and compares it with the original.
fn check(sample: &Sample, output: &[u8], report: &Salvage) -> Result<(), String> {
    let (mut skips, mut sizes) = (HashMap::new(), HashMap::<usize, usize>::new());
    let (mut open, mut spliced) = (BTreeSet::new(), Vec::new());
    for loss in &report.losses {
        let (at, skip, size) = match loss.extent.clone() {
            Extent::Nothing => continue,
            Extent::Zeroed(Range { start, end }) => {
                assert!(
                    output[start as usize..end as usize]
                        .iter()
                        .all(|&byte| byte == 0)
                );
                (start, end - start, end - start)
            }
            Extent::Absent { at, size } => (at, 0, size),
            Extent::Unknown { from } => (from, 0, 0),
            Extent::Misplaced { at, size } => (at, size, 0),
            Extent::Spliced(range) => {
                spliced.push(range.start as usize..range.end as usize);
                continue;
            }
            _ => unreachable!(),
        };
        *sizes.entry(at as usize).or_default() += size as usize;
        if skip > 0 {
            skips.insert(at as usize, skip as usize);
        }
        if loss.may_be_more {
            open.insert(at as usize);
        }
    }
    // Where the report puts the next byte in the original, as long as it claims to know.
    let (mut at, mut claimed, mut last_frame) = (0, Some(0), None);
    loop {
        let is_open = open.contains(&at) || spliced.iter().any(|it| it.start <= at && at <= it.end);
        claimed = claimed
            .filter(|_| !is_open)
            .map(|it| it + sizes.get(&at).unwrap_or(&0));
        if let Some(skip) = skips.get(&at) {
            at += skip;
            continue;
        }
        if at == output.len() {
            return match claimed.is_none_or(|it| it == sample.original.len()) {
                true => Ok(()),
                false => Err(format!("the end is not at {claimed:?}")),
            };
        }
        let (frame, place) = &sample.blocks[&output[at..at + LABEL]];
        assert!(output[at..].starts_with(&sample.original[place.clone()]));
        if claimed.is_some_and(|it| it != place.start) {
            return Err(format!(
                "byte {at} is {place:?} of {frame}, not {claimed:?}, after {last_frame:?}"
            ));
        }
        (at, claimed, last_frame) = (at + place.len(), Some(place.end), Some(frame));
    }
}

/// The blocks and end markers that a search finds, each with its frame's header if it has that.
fn search(file: &[u8]) -> Vec<(Record, Range<usize>)> {
    let (mut found, mut header) = (Vec::new(), 0..0);
    for place in 0..file.len() {
        if let Ok(Some((record, size))) = Record::parse(&file[place..], 0) {
            let start = if header.end == place {
                header.start
            } else {
                place
            };
            match record {
                Record::Frame(_) => header = place..place + size,
                Record::Block(it) => found.push((record, start..place + size + it.payload_size)),
                Record::End(_) => found.push((record, start..place + size)),
            }
        }
    }
    found
}

/// A cut from the edge of a record to that of another for the same offset leaves no trace in place.
/// At best an end marker shows it, and not even that if whole frames were dropped or repeated.
fn has_seamless_cut(sample: &Sample, damaged: &[u8]) -> bool {
    let span = |record: &Record| match record {
        Record::Block(header) => (header.offset, header.end()),
        Record::End(end) => (end.total_size, 0),
        Record::Frame(_) => unreachable!(),
    };
    let (sound, found) = (search(&sample.file), search(damaged));
    let index = |record: &Record| sound.iter().position(|it| it.0 == *record).unwrap();
    let is_cut = |[(first, before), (next, after)]: &[(Record, Range<usize>); 2]| {
        (before.end, span(first).1) == (after.start, span(next).0)
            && index(first) + 1 != index(next)
    };
    let is_edge = |(record, place): &(Record, Range<usize>)| {
        (place.start == 0 && span(record).0 == 0 && index(record) > 0)
            || (place.end == damaged.len()
                && span(record).1 == 0
                && index(record) + 1 < sound.len())
    };
    found
        .windows(2)
        .any(|pair| is_cut(pair.try_into().unwrap()))
        || found.iter().any(is_edge)
}

fn salvage(rng: &mut Rng, disk: BadDisk, options: &Options) -> Option<(Vec<u8>, Salvage)> {
    let mut output = Vec::new();
    let report = match rng.bool() {
        true => huff::salvage(disk, &mut output, options),
        false => huff::salvage_seekable(disk, &mut output, options),
    };
    assert!(report.is_ok() || output.is_empty(), "{report:?}");
    Some((output, report.ok()?))
}

#[test]
fn the_report_is_true_of_the_output() {
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let sample = sample(rng);
        let edges: Vec<_> = records(&sample.file).iter().map(|it| it.1.end).collect();
        for round in 0..20 {
            let mut file = sample.file.clone();
            let unreadable = damage(rng, &mut file, &edges, 1 + round / 7);
            let options = [Options::new(), with_base()][rng.usize(..2)].clone();
            if let Some((output, report)) = salvage(rng, BadDisk::new(&file, &unreadable), &options)
                && let Err(lie) = check(&sample, &output, &report)
                && !has_seamless_cut(&sample, &file)
            {
                panic!("{seed}, {round}: {lie}: {report:?}");
            }
        }
    }
}

#[test]
fn a_stretch_that_occurs_twice_moves_nothing() {
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let sample = sample(rng);
        let records = records(&sample.file);
        for round in 0..10 {
            let stop = rng.usize(1..=sample.file.len());
            let resume = if round == 0 { 0 } else { rng.usize(..stop) };
            let file = [&sample.file[..stop], &sample.file[resume..]].concat();
            // From a header to a frame's start, it can look like an equal frame with slight damage.
            let stops_in_header = records
                .iter()
                .any(|(_, it)| (it.start..it.start + HEADERS).contains(&stop));
            let resumes_at_frame = records.iter().any(|(record, it)| {
                matches!(record, Record::Frame(_)) && resume.abs_diff(it.start) < HEADERS
            });
            if (stops_in_header && resumes_at_frame) || has_seamless_cut(&sample, &file) {
                continue;
            }
            let (output, report) = salvage(rng, BadDisk::new(&file, &[]), &with_base()).unwrap();
            let mut expected = sample.original.clone();
            // A record that holds all of the stretch has no intact copy.
            if records
                .iter()
                .any(|(_, it)| it.start < resume && stop < it.end)
            {
                for loss in &report.losses {
                    if let Extent::Zeroed(lost) = &loss.extent {
                        expected[lost.start as usize..lost.end as usize].fill(0);
                    }
                }
            }
            assert!(output == expected, "{seed}: {resume}..{stop}: {report:?}");
        }
    }
}
