//! Shells, users, modes and signals.

use std::fs::{self, Metadata, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command};

use rustix::process::{Pid, Signal, kill_process};

use super::{HUFF, MIB, Run, Sandbox, feed, text, wait_until};

const NOBODY: u32 = 65534;

/// Put before a command, with `-e inject=` after it, this makes chosen system calls fail.
pub const STRACE: &str = "strace -f -qq -o /dev/null";

impl Sandbox {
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

    #[track_caller]
    pub fn mode(&self, name: &str) -> u32 {
        self.metadata(name).permissions().mode() & 0o7777
    }

    pub fn set_mode(&self, name: &str, mode: u32) {
        fs::set_permissions(self.path(name), Permissions::from_mode(mode)).unwrap();
    }

    /// A bash script that stops at the first failure, also inside a pipeline.
    pub fn shell(&self, script: &str) -> Command {
        let mut command = self.command("bash");
        command.args(["-e", "-o", "pipefail", "-c", script]);
        command
    }

    #[track_caller]
    pub fn metadata(&self, name: &str) -> Metadata {
        self.path(name).symlink_metadata().unwrap()
    }

    pub(super) fn command(&self, program: &str) -> Command {
        let own_bin = self.root.path().join("bin");
        let built_bin = Path::new(HUFF).parent().unwrap();
        let inherited = std::env::var("PATH").unwrap();
        let search_path = format!("{}:{}:{inherited}", own_bin.display(), built_bin.display());
        let mut command = self.run_here(program);
        command.env("PATH", search_path);
        if let Some(user) = self.user {
            command.uid(user).gid(user);
        }
        if !self.has_unnamed_files {
            command.env("HUFF_TEST_NO_UNNAMED_FILES", "1");
        }
        command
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

/// Feeds more than a pipe holds, so huff has opened its output by the time this returns.
pub fn feed_until_working(child: &mut Child) -> Vec<u8> {
    let data = text(2 * MIB);
    feed(child, &data);
    data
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
