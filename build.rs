//! Links the unwinder into the command, where that is known to work. Loading it as a shared
//! library would take a good part of the time that huff spends on a small file.
//!
//! Cargo gives the argument only to this package's own binary, so it cannot reach the library or a
//! program that uses it.

use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let builds_command = env::var_os("CARGO_FEATURE_CLI").is_some();
    if builds_command && setting("CARGO_CFG_TARGET_OS") == "linux" {
        // After any failure, the command is linked in the usual way.
        if let Ok(Some(argument)) = working_link_argument(Path::new(&setting("OUT_DIR"))) {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}

/// Rust asks the linker for `libgcc_s`. This puts a script of that name first in its path, which
/// names the static unwinder instead, and tries it on an empty program with the same toolchain.
fn working_link_argument(folder: &Path) -> io::Result<Option<String>> {
    if setting("CARGO_CFG_TARGET_ENV") != "gnu" || !folder.is_absolute() {
        return Ok(None);
    }
    fs::write(folder.join("libgcc_s.so"), "INPUT(-lgcc_eh)\n")?;
    fs::write(folder.join("trial.rs"), "fn main() {}\n")?;
    let argument = format!("-L{}", folder.display());

    let mut rustc = Command::new(setting("RUSTC"));
    rustc
        .arg(folder.join("trial.rs"))
        .arg("--out-dir")
        .arg(folder);
    rustc.args(["--target", &setting("TARGET")]);
    rustc.args(setting("CARGO_ENCODED_RUSTFLAGS").split_terminator('\x1f'));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.arg(format!("-Clink-arg={argument}"));
    Ok(rustc.output()?.status.success().then_some(argument))
}

fn setting(name: &str) -> String {
    env::var(name).unwrap_or_default()
}
