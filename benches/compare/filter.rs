//! Peers that are commands. They are so slow that starting them, and the pipes, hardly count.

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::thread;

use crate::codecs::Codec;

/// A program, and the flags that hold it to one thread.
pub struct Filter(&'static str, &'static [&'static str]);

impl Filter {
    pub const GZIP: Self = Self("gzip", &[]);
    pub const XZ: Self = Self("xz", &["-T1"]);

    /// The default of both.
    const LEVEL: &str = "-6";

    fn run(&self, flag: &str, input: &[u8], out: &mut Vec<u8>) {
        let mut command = Command::new(self.0);
        command.args(self.1).arg(flag);
        let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = started.expect("the peer starts");
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (mut stdin, mut stdout) = pipes.expect("both are piped");
        out.clear();
        thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input).expect("the peer reads"));
            stdout.read_to_end(out).expect("the peer writes");
        });
        assert!(child.wait().is_ok_and(|it| it.success()), "the peer failed");
    }
}

impl Codec for Filter {
    fn name(&self) -> String {
        format!("{} {}", self.0, Self::LEVEL)
    }

    fn compress(&mut self, original: &[u8], out: &mut Vec<u8>) -> usize {
        self.run(Self::LEVEL, original, out);
        out.len()
    }

    fn decompress(&mut self, compressed: &[u8], _: usize, out: &mut Vec<u8>) {
        self.run("-d", compressed, out);
    }
}
