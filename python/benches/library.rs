//! The peer of `speed.py`. For each line on stdin, prints the seconds that the library takes to
//! compress a file in memory and to decompress it. The arguments are the file and the threads.

use std::error::Error;
use std::time::Instant;
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().collect();
    let [_, path, threads] = &arguments[..] else {
        return Err("run benches/speed.py instead".into());
    };
    let (original, threads) = (fs::read(path)?, threads.parse()?);
    let options = huff::Options::new().threads(threads);
    for _ in io::stdin().lines() {
        let (mut compressed, mut restored) = (Vec::new(), Vec::new());
        let start = Instant::now();
        match threads {
            1 => compressed = huff::compress_to_vec(&original, &options)?,
            _ => drop(huff::compress(&original[..], &mut compressed, &options)?),
        }
        let middle = Instant::now();
        match threads {
            1 => restored = huff::decompress_to_vec(&compressed, &options)?,
            _ => drop(huff::decompress(&compressed[..], &mut restored, &options)?),
        }
        let seconds = [middle - start, middle.elapsed()].map(|time| time.as_secs_f64());
        assert!(restored == original);
        println!("{} {}", seconds[0], seconds[1]);
    }
    Ok(())
}
