//! Runs command lines in a scratch folder. No shell is involved, since its start would be timed.

use std::fs;
use std::io;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::timing::timed;

/// Goes before a command to record its memory.
pub const WATCH: &str = "time -f %M -o peak";
/// Goes before a command, so that no thread for reading or writing gets a second core.
pub const ONE_CORE: &str = "taskset -c 0";

pub struct Shell {
    folder: TempDir,
}

impl Shell {
    pub fn new() -> Result<Self> {
        Ok(Self {
            folder: TempDir::new()?,
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn size(&self, name: &str) -> Result<u64> {
        Ok(fs::metadata(self.path(name))?.len())
    }

    /// Runs `line`, which is words and ` | `, with its output to the null device.
    pub fn run(&self, line: &str) -> Result<()> {
        finish(line, self.start(line, Stdio::null())?)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        fs::write(self.path(name), bytes)?;
        self.settle(name)
    }

    /// Runs `line` with its output to a file, and returns the seconds that it took.
    pub fn save(&self, line: &str, name: &str) -> Result<f64> {
        let file = fs::File::create(self.path(name))?;
        let mut seconds = 0.0;
        timed(&mut seconds, || {
            finish(line, self.start(line, file.into())?)
        })?;
        self.settle(name)?;
        Ok(seconds)
    }

    /// Writing back in the background would disturb the timings that follow.
    fn settle(&self, name: &str) -> Result<()> {
        Ok(fs::File::open(self.path(name))?.sync_all()?)
    }

    /// The seconds that `line` takes. Whatever it writes to `out` is removed afterwards.
    pub fn time(&self, line: &str) -> Result<f64> {
        let mut seconds = 0.0;
        timed(&mut seconds, || self.run(line))?;
        match fs::remove_file(self.path("out")) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error.into()),
            _ => Ok(seconds),
        }
    }

    /// The most resident memory, in MiB, of the last command that followed `WATCH`.
    pub fn peak_memory(&self) -> Result<f64> {
        let kibibytes: f64 = fs::read_to_string(self.path("peak"))?.trim().parse()?;
        Ok(kibibytes / 1024.0)
    }

    fn start(&self, line: &str, output: Stdio) -> Result<Vec<Child>> {
        let mut children = Vec::<Child>::new();
        let stages: Vec<_> = line.split(" | ").collect();
        let outputs = (1..stages.len()).map(|_| Stdio::piped()).chain([output]);
        for (stage, output) in stages.into_iter().zip(outputs) {
            let words: Vec<_> = stage
                .split(' ')
                .map(|word| {
                    if word == "huff" {
                        env!("CARGO_BIN_EXE_huff")
                    } else {
                        word
                    }
                })
                .collect();
            let input = children.last_mut().and_then(|child| child.stdout.take());
            let child = Command::new(words[0])
                .args(&words[1..])
                .current_dir(self.folder.path())
                .stdin(input.map_or_else(Stdio::null, Stdio::from))
                .stdout(output)
                .spawn();
            children.push(child.with_context(|| format!("cannot start {}", words[0]))?);
        }
        Ok(children)
    }
}

fn finish(line: &str, children: Vec<Child>) -> Result<()> {
    for mut child in children {
        ensure!(child.wait()?.success(), "`{line}` failed");
    }
    Ok(())
}
