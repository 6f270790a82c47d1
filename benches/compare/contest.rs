//! One row of a table: two codecs in memory, on one thread, on one set of files.

use anyhow::{Result, ensure};

use crate::codecs::Codec;
use crate::corpus::{Set, Sizes};
use crate::timing::{Comparison, order, timed, turns};

pub fn heading(title: &str) {
    println!("\n## {title}\n");
    println!(
        "| data | huff | peer | bytes | size | peer's size | size, times the peer's \
         | worst file's size, against the peer's \
         | encode MB/s | peer's MB/s | encode speed, times the peer's \
         | decode MB/s | peer's MB/s | decode speed, times the peer's | encode rounds |"
    );
    println!("|{}{}", " --- |".repeat(3), " ---: |".repeat(12));
}

/// Prints one row, with each file compressed by itself.
pub fn contest(set: &Set, huff: &mut dyn Codec, peer: &mut dyn Codec, rounds: usize) -> Result<()> {
    contest_in_pieces(set, usize::MAX, huff, peer, rounds)
}

/// Prints one row, with each `piece` bytes compressed by themselves.
pub fn contest_in_pieces(
    set: &Set,
    piece: usize,
    huff: &mut dyn Codec,
    peer: &mut dyn Codec,
    rounds: usize,
) -> Result<()> {
    let mut sides = [Side::new(huff, set, piece), Side::new(peer, set, piece)];
    let speeds = measure(set, &mut sides, rounds)?;
    print_row(set, &sides, speeds);
    Ok(())
}

/// The size, compress speed and decompress speed for a set of one file, as multiples of the peer's.
pub fn ratios(
    set: &Set,
    huff: &mut dyn Codec,
    peer: &mut dyn Codec,
    rounds: usize,
) -> Result<[f64; 3]> {
    let mut sides = [
        Side::new(huff, set, usize::MAX),
        Side::new(peer, set, usize::MAX),
    ];
    let [encoding, decoding] = measure(set, &mut sides, rounds)?;
    Ok([
        sides[0].size(0) / sides[1].size(0),
        encoding.ratio,
        decoding.ratio,
    ])
}

/// Every round trip is verified. A slow row is compressed in fewer rounds, but decompressed in all.
fn measure(set: &Set, sides: &mut [Side; 2], rounds: usize) -> Result<[Comparison; 2]> {
    let (mut encoding, mut decoding) = (Vec::new(), Vec::new());
    for turn in 0..1 + 2 * rounds {
        let encodes = turn == 0 || turn < turns(rounds, encoding[0]);
        let [mut encode, mut decode] = [[0.0; 2]; 2];
        for (index, file) in set.files.iter().enumerate() {
            if encodes {
                for who in order(turn) {
                    timed(&mut encode[who], || sides[who].compress(index));
                }
            }
            for who in order(turn) {
                timed(&mut decode[who], || sides[who].decompress(index));
                ensure!(
                    sides[who].is_restored(index),
                    "{} did not survive {}",
                    file.name,
                    sides[who].codec.name()
                );
            }
        }
        encoding.extend(encodes.then_some(encode));
        decoding.push(decode);
    }
    Ok([&encoding, &decoding].map(|turns| Comparison::of(turns)))
}

fn print_row(set: &Set, sides: &[Side; 2], speeds: [Comparison; 2]) {
    let [huff, peer] = sides;
    let total = set.files.iter().map(|file| file.bytes.len()).sum::<usize>() as f64;
    let files = || set.files.iter().enumerate();
    let sum = |side: &Side| files().map(|(index, _)| side.size(index)).sum::<f64>();
    let [share, peer_share] = [huff, peer].map(|side| match set.sizes {
        Sizes::Summed => sum(side) / total,
        Sizes::GeometricMean => {
            let shares = files().map(|(index, file)| side.size(index) / file.bytes.len() as f64);
            (shares.map(f64::ln).sum::<f64>() / set.files.len() as f64).exp()
        }
    });
    let note = match set.sizes {
        Sizes::Summed => "",
        Sizes::GeometricMean => ", geometric mean",
    };
    let [name, peer_name] = [huff, peer].map(|side| side.codec.name());
    print!(
        "| {}{note} | {name} | {peer_name} | {} ",
        set.name,
        sum(huff)
    );
    print!(
        "| {:.2}% | {:.2}% | {:.3} |",
        100.0 * share,
        100.0 * peer_share,
        share / peer_share
    );
    let worst = files()
        .map(|(index, file)| (huff.size(index) / peer.size(index), &file.name))
        .max_by(|first, second| first.0.total_cmp(&second.0));
    match worst {
        Some((times, name)) if set.files.len() > 1 => {
            print!(" {name} {:+.1}% |", 100.0 * (times - 1.0))
        }
        _ => print!(" |"),
    }
    for Comparison { ratio, seconds, .. } in &speeds {
        let [speed, peer_speed] = seconds.map(|seconds| total / seconds / 1e6);
        // The best levels differ by less than 1 MB/s.
        let decimals = usize::from(speed.min(peer_speed) < 20.0);
        print!(" {speed:.decimals$} | {peer_speed:.decimals$} | {ratio:.2} |");
    }
    println!(" {} |", speeds[0].rounds);
}

/// A codec with its buffers, which it keeps from turn to turn.
struct Side<'a> {
    codec: &'a mut dyn Codec,
    files: Vec<Vec<Piece<'a>>>,
    /// The pieces of the file that was last decompressed.
    restored: Vec<Vec<u8>>,
}

struct Piece<'a> {
    original: &'a [u8],
    compressed: Vec<u8>,
    size: usize,
}

impl<'a> Side<'a> {
    fn new(codec: &'a mut dyn Codec, set: &'a Set, piece: usize) -> Self {
        let new_piece = |original| Piece {
            original,
            compressed: Vec::new(),
            size: 0,
        };
        let files: Vec<Vec<_>> = (set.files.iter())
            .map(|file| file.bytes.chunks(piece).map(new_piece).collect())
            .collect();
        let restored = vec![Vec::new(); files.iter().map(Vec::len).max().unwrap_or(0)];
        Self {
            codec,
            files,
            restored,
        }
    }

    fn compress(&mut self, file: usize) {
        for piece in &mut self.files[file] {
            piece.size = self.codec.compress(piece.original, &mut piece.compressed);
        }
    }

    fn decompress(&mut self, file: usize) {
        for (piece, out) in self.files[file].iter().zip(&mut self.restored) {
            self.codec
                .decompress(&piece.compressed[..piece.size], piece.original.len(), out);
        }
    }

    fn is_restored(&self, file: usize) -> bool {
        (self.files[file].iter().zip(&self.restored))
            .all(|(piece, out)| self.codec.is_restored(piece.original, out))
    }

    fn size(&self, file: usize) -> f64 {
        self.files[file].iter().map(|piece| piece.size as f64).sum()
    }
}
