//! Under `ulimit -v`, an analysis works or says what it needs.

use std::process::{Command, Output, Stdio};

use crate::run::*;

fn run_within(kibibytes: usize, args: &[&str]) -> Output {
    let script = format!(r#"ulimit -c 0; ulimit -v {kibibytes}; exec "$0" inspect "$@""#);
    let mut shell = Command::new("sh");
    let shell = shell.args(["-c", &script, HUFF]).args(args);
    shell.stdout(Stdio::null()).output().unwrap()
}

/// The first run that is not refused has the least room that huff thinks enough, so it shows an
/// estimate that is too low.
#[test]
fn too_little_memory_is_an_error_and_never_an_abort() {
    let starts = |limit: &usize| run_within(*limit, &["--help"]).status.success();
    let least = (4..256).map(|it| it << 10).find(starts).unwrap() + 512;

    let (blocks, message) = (file_of(&noise(240_000)), file_of(&noise(65_536)));
    let characters = file_of(String::from_iter('\u{10000}'..'\u{40000}').as_bytes());
    let table = file_of(
        weight_list(1..60_000)
            .replace(',', "\n")
            .replace('=', ",")
            .as_bytes(),
    );
    let empty_rows = file_of(("x\n".repeat(100_000) + "\na,1\n").as_bytes());
    let (list, zeros) = (weight_list(1..=250), "0".repeat(2000));
    let long_name = "x".repeat(2000) + "=1";
    for args in [
        &[path(&blocks), "-k4", "--steps"][..],
        &[path(&blocks), "-k3", "--code-from", path(&message)],
        &[path(&blocks), "--compare"],
        &[path(&message), "--bits", "--json"],
        &[path(&characters), "--chars", "-k4"],
        &["--weights", &list, "--compare"],
        &["--weights", &list, "--tree=svg"],
        &["--weights", &long_name, "--decode", &zeros],
        &["--weights-from", path(&table)],
        &["--weights-from", path(&empty_rows)],
    ] {
        let mut limit = least;
        loop {
            let output = run_within(limit, args);
            if output.status.success() {
                break;
            }
            let stderr = String::from_utf8_lossy(&output.stderr);
            let is_clear = output.status.code() == Some(1) && stderr.contains(" MiB");
            assert!(
                is_clear && limit < 512 << 10,
                "{limit} KiB, {args:.40?}: {stderr}"
            );
            limit += limit / 8;
        }
    }
}
