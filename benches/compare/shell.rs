//! Runs command lines in a scratch folder. No shell is involved, since its start would be timed.

use std::fs;
use std::io;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::timing::timed;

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

    /// Runs `line` with its output to a file, and returns that file's size.
    pub fn save(&self, line: &str, name: &str) -> Result<u64> {
        let file = fs::File::create(self.path(name))?;
        finish(line, self.start(line, file.try_clone()?.into())?)?;
        // Writing back in the background would disturb the timings that follow.
        file.sync_all()?;
        self.size(name)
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

    /// The most resident memory that a single command takes, in MiB.
    pub fn peak_memory(&self, command: &str) -> Result<f64> {
        self.run(&format!("time -f %M -o peak {command}"))?;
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
