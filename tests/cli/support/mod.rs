//! A folder to work in, ways to run huff there, and data to give it.

#[cfg(target_os = "linux")]
mod linux;

use std::fs;
use std::io::{Read, Write};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use tempfile::TempDir;

#[cfg(target_os = "linux")]
pub use linux::*;

pub const MIB: usize = 1 << 20;

const HUFF: &str = env!("CARGO_BIN_EXE_huff");

/// Only a test that would otherwise hang waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// A temporary folder where commands run, with huff on their `PATH`.
#[cfg_attr(windows, allow(dead_code))]
pub struct Sandbox {
    root: TempDir,
    user: Option<u32>,
    has_unnamed_files: bool,
}

impl Sandbox {
    pub fn new() -> Self {
        let root = TempDir::new().unwrap();
        fs::create_dir(root.path().join("work")).unwrap();
        Self {
            root,
            user: None,
            has_unnamed_files: true,
        }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.path().join("work").join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Everything but folders, at any depth, hidden files included, in order.
    pub fn files(&self) -> Vec<String> {
        let walk = walkdir::WalkDir::new(self.path("")).sort_by_file_name();
        let entries = walk.into_iter().map(Result::unwrap);
        entries
            .filter(|entry| !entry.file_type().is_dir())
            .map(|entry| {
                let name = entry.path().strip_prefix(self.path("")).unwrap();
                name.to_string_lossy().replace(MAIN_SEPARATOR, "/")
            })
            .collect()
    }

    fn run_here(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.path("")).stdin(Stdio::null());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// huff under any name. `HUFF_TEST_PROGRAM` can name another copy than the one that was built.
    #[cfg(windows)]
    pub fn command(&self, name: &str) -> Command {
        let program = std::env::var_os("HUFF_TEST_PROGRAM").unwrap_or(HUFF.into());
        if name == "huff" {
            return self.run_here(program);
        }
        let copy = self.root.path().join(format!("{name}.exe"));
        if !copy.exists() {
            fs::copy(program, &copy).unwrap();
        }
        self.run_here(copy)
    }

    /// huff with `arguments`, which are split at spaces.
    pub fn huff(&self, arguments: &str) -> Command {
        let mut command = self.command("huff");
        command.args(arguments.split_whitespace());
        command
    }

    #[track_caller]
    pub fn decompressed(&self, name: &str) -> Vec<u8> {
        self.huff("-dc").arg(name).succeeds()
    }
}

pub trait Run {
    /// Asserts the exit code, and returns stdout and stderr.
    fn exits(&mut self, code: i32) -> (Vec<u8>, String);

    /// Starts the command with a pipe to its stdin.
    fn start(&mut self) -> Child;

    /// Asserts a silent success, and returns stdout.
    #[track_caller]
    fn succeeds(&mut self) -> Vec<u8> {
        let (stdout, stderr) = self.exits(0);
        assert_eq!(stderr, "");
        stdout
    }

    #[track_caller]
    fn prints(&mut self) -> String {
        String::from_utf8(self.succeeds()).unwrap()
    }

    /// Asserts the exit code, and that stderr holds `message`.
    #[track_caller]
    fn says(&mut self, code: i32, message: &str) {
        let (_, stderr) = self.exits(code);
        assert!(stderr.contains(message), "no {message:?} in {stderr:?}");
    }
}

impl Run for Command {
    #[track_caller]
    fn exits(&mut self, code: i32) -> (Vec<u8>, String) {
        let output = self.output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(code), "{self:?}\n{stderr}");
        (output.stdout, stderr)
    }

    fn start(&mut self) -> Child {
        self.stdin(Stdio::piped()).spawn().unwrap()
    }
}

pub fn feed(child: &mut Child, bytes: &[u8]) {
    child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
}

/// Closes stdin and waits.
pub fn finish(child: Child) -> Output {
    without_hanging(|| child.wait_with_output().unwrap())
}

/// Reads `length` bytes of a child's stdout.
pub fn receive(child: &mut Child, length: usize) -> Vec<u8> {
    let mut stdout = child.stdout.take().unwrap();
    let (stdout, bytes) = without_hanging(move || {
        let mut bytes = vec![0; length];
        stdout.read_exact(&mut bytes).unwrap();
        (stdout, bytes)
    });
    child.stdout = Some(stdout);
    bytes
}

pub fn without_hanging<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(work()));
    receiver.recv_timeout(PATIENCE).unwrap()
}

pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "the condition never held");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Words in a seeded order: skewed letters for the coder, and repeats for the match finder.
pub fn text(length: usize) -> Vec<u8> {
    let words = [
        "the ",
        "of ",
        "a ",
        "tree ",
        "code ",
        "leaf ",
        "weight ",
        "prefix.\n",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let stream = std::iter::repeat_with(|| words[random.usize(..words.len())]);
    stream.flat_map(str::bytes).take(length).collect()
}

pub fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(2).fill(&mut bytes);
    bytes
}

/// Writes `a.tar.huff` with entries of a kind, a name, and a content or a target.
pub fn forge(sandbox: &Sandbox, entries: &[(tar::EntryType, &str, &str)]) {
    let mut builder = tar::Builder::new(Vec::new());
    for &(kind, name, text) in entries {
        let mut header = tar::Header::new_gnu();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        let (content, target) = if kind == tar::EntryType::Regular {
            (text, "")
        } else {
            ("", text)
        };
        header.set_link_name_literal(target).unwrap();
        header.set_entry_type(kind);
        header.set_size(content.len() as u64);
        header.set_mode(0o6755);
        header.set_uid(7);
        header.set_gid(8);
        header.set_cksum();
        builder.append(&header, content.as_bytes()).unwrap();
    }
    let packed = huff::compress_to_vec(&builder.into_inner().unwrap(), &huff::Options::new());
    sandbox.write("a.tar.huff", packed.unwrap());
}
