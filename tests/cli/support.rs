//! A folder to work in, ways to run huff there, and data to give it.

use std::fs::{self, Metadata, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

pub const MIB: usize = 1 << 20;

const HUFF: &str = env!("CARGO_BIN_EXE_huff");
const NOBODY: u32 = 65534;

/// Put before a command, with `-e inject=` after it, this makes chosen system calls fail.
pub const STRACE: &str = "strace -f -qq -o /dev/null";

/// Only a test that would otherwise hang waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// A temporary folder where commands run, with huff on their `PATH`.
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

    /// One sandbox for each way that huff holds an unfinished file.
    pub fn each_staging() -> [Self; 2] {
        [Self::new(), Self::new().without_unnamed_files()]
    }

    /// Commands run as an ordinary user even if the tests run as root.
    pub fn unprivileged() -> Self {
        let mut sandbox = Self::new();
        if is_root() {
            // The build folder may be closed to other users.
            let script = format!("mkdir ../bin && cp '{HUFF}' ../bin && chmod -R a+rX ..");
            sandbox.shell(&script).succeeds();
            sandbox.shell(&format!("chown {NOBODY} .")).succeeds();
            sandbox.user = Some(NOBODY);
        }
        sandbox
    }

    /// Commands find huff under gzip's names too.
    pub fn with_gzip_link(self) -> Self {
        let script = format!(
            "mkdir -p ../bin; for name in gzip gunzip zcat; do ln -s '{HUFF}' ../bin/$name; done"
        );
        self.shell(&script).succeeds();
        self
    }

    /// Has huff hold an unfinished file under a name, as it must on NFS or macOS.
    pub fn without_unnamed_files(mut self) -> Self {
        self.has_unnamed_files = false;
        self
    }

    /// Whether `script` works here, such as one that tries a tool or a privilege.
    pub fn allows(&self, script: &str) -> bool {
        self.shell(script).output().unwrap().status.success()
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

    #[track_caller]
    pub fn metadata(&self, name: &str) -> Metadata {
        self.path(name).symlink_metadata().unwrap()
    }

    #[track_caller]
    pub fn mode(&self, name: &str) -> u32 {
        self.metadata(name).permissions().mode() & 0o7777
    }

    pub fn set_mode(&self, name: &str, mode: u32) {
        fs::set_permissions(self.path(name), Permissions::from_mode(mode)).unwrap();
    }

    /// Everything but folders, at any depth, hidden files included, in order.
    pub fn files(&self) -> Vec<String> {
        let walk = walkdir::WalkDir::new(self.path("")).sort_by_file_name();
        let entries = walk.into_iter().map(Result::unwrap);
        entries
            .filter(|entry| !entry.file_type().is_dir())
            .map(|entry| {
                let name = entry.path().strip_prefix(self.path("")).unwrap();
                name.to_string_lossy().into_owned()
            })
            .collect()
    }

    fn command(&self, program: &str) -> Command {
        let own_bin = self.root.path().join("bin");
        let built_bin = Path::new(HUFF).parent().unwrap();
        let inherited = std::env::var("PATH").unwrap();
        let search_path = format!("{}:{}:{inherited}", own_bin.display(), built_bin.display());
        let mut command = Command::new(program);
        command.current_dir(self.path("")).env("PATH", search_path);
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        if let Some(user) = self.user {
            command.uid(user).gid(user);
        }
        if !self.has_unnamed_files {
            command.env("HUFF_TEST_NO_UNNAMED_FILES", "1");
        }
        command
    }

    /// huff with `arguments`, which are split at spaces.
    pub fn huff(&self, arguments: &str) -> Command {
        let mut command = self.command("huff");
        command.args(arguments.split_whitespace());
        command
    }

    /// A bash script that stops at the first failure, also inside a pipeline.
    pub fn shell(&self, script: &str) -> Command {
        let mut command = self.command("bash");
        command.args(["-e", "-o", "pipefail", "-c", script]);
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

pub fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

/// Says on stderr that the calling test is skipped, unless it has what it `needs`. In CI, which
/// provides everything, the test fails instead.
pub fn is_skipped(needs: &str, has_it: bool) -> bool {
    if !has_it {
        let may_skip = std::env::var_os("HUFF_TEST_NO_SKIPS").is_none();
        assert!(may_skip, "this test needs {needs}");
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        // The test runner would hide what `eprintln!` prints for a test that passes.
        let line = format!("skipped {test}: it needs {needs}\n");
        std::io::stderr().write_all(line.as_bytes()).unwrap();
    }
    !has_it
}

pub fn lacks_strace(sandbox: &Sandbox) -> bool {
    is_skipped("strace", sandbox.allows(&format!("{STRACE} true")))
}

pub fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

pub fn feed(child: &mut Child, bytes: &[u8]) {
    child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
}

/// Feeds more than a pipe holds, so huff has opened its output by the time this returns.
pub fn feed_until_working(child: &mut Child) -> Vec<u8> {
    let data = text(2 * MIB);
    feed(child, &data);
    data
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

/// Waits until every thread of `child` sleeps, which it does only on a pipe.
pub fn wait_until_blocked(child: &Child) {
    let mut checks_asleep = 0;
    wait_until(|| {
        let mut threads = fs::read_dir(format!("/proc/{}/task", child.id())).unwrap();
        let is_asleep = threads.all(|thread| {
            let status = fs::read_to_string(thread.unwrap().path().join("status"));
            status.is_ok_and(|status| status.contains("S (sleeping)"))
        });
        checks_asleep = if is_asleep { checks_asleep + 1 } else { 0 };
        checks_asleep == 10
    });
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
