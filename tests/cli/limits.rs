//! Limits on memory and threads.

use std::os::unix::process::ExitStatusExt;

use crate::support::*;

/// Matches, numbers and noise, so that every buffer grows.
fn mixture(length: usize) -> Vec<u8> {
    let counting = (0u32..).flat_map(u32::to_le_bytes).take(length / 4);
    [text(length / 4), counting.collect(), noise(length / 2)].concat()
}

#[test]
fn under_a_memory_limit_fewer_threads_write_the_same_file() {
    for sandbox in Sandbox::each_staging() {
        sandbox.write("a", mixture(4 * MIB).repeat(6));
        sandbox.huff("a").succeeds();
        for limit in ["-v 100000", "-v 600000", "-d 100000"] {
            let script = format!(
                "ulimit {limit}; huff -fT64 -o b a; huff -dfT64 -o c b; cmp a c; cmp b a.huff"
            );
            sandbox.shell(&script).succeeds();
        }
    }
}

/// The limit rises from just above what the program needs to start. The first run that is not
/// refused has the least room that huff thinks enough, so it shows an estimate that is too low.
fn assert_too_little_memory_is_an_error(lengths: &[usize]) {
    let sandbox = Sandbox::new();
    let starts = |limit: &usize| sandbox.allows(&format!("ulimit -c 0 -v {limit}; huff -V"));
    let least = (4..).map(|mebibytes| mebibytes << 10).find(starts).unwrap() + 512;
    for &length in lengths {
        sandbox.write("a", mixture(length));
        for flags in [
            "-1",
            "-2",
            "-3",
            "-6",
            "-9",
            "--format gzip",
            "--method pairs",
            "--long=9M",
        ] {
            for task in [&format!("{flags} -fo b a"), "-dfo c b"] {
                let mut limit = least;
                loop {
                    let script = format!("ulimit -c 0 -v {limit}; exec huff {task}");
                    let output = sandbox.shell(&script).output().unwrap();
                    if output.status.success() {
                        break;
                    }
                    let stderr = String::from_utf8_lossy(&output.stderr);
                    let is_clear =
                        output.status.code() == Some(1) && stderr.contains("not enough memory");
                    assert!(
                        is_clear && limit < 512 << 10,
                        "{length}, {flags}, {script}: {stderr}"
                    );
                    limit += limit / 16;
                }
            }
        }
    }
}

#[test]
fn too_little_memory_is_an_error_and_never_an_abort() {
    assert_too_little_memory_is_an_error(&[100_000]);
}

#[test]
#[ignore = "slow without optimisation"]
fn too_little_memory_is_an_error_for_tiny_and_long_inputs_too() {
    assert_too_little_memory_is_an_error(&[1000, 8 * MIB + 1]);
}

#[test]
fn with_no_thread_to_be_had_the_file_is_written_and_a_signal_leaves_nothing() {
    let sandbox = Sandbox::unprivileged().without_unnamed_files();
    let mut huff = sandbox
        .shell("ulimit -u 1; exec huff -1 -T4 -o out")
        .start();
    let data = feed_until_working(&mut huff);
    assert!(finish(huff).status.success());
    assert!(sandbox.decompressed("out") == data);

    let mut huff = sandbox.shell("ulimit -u 1; exec huff -o other").start();
    feed_until_working(&mut huff);
    sandbox.shell(&format!("kill {}", huff.id())).succeeds();
    assert!(finish(huff).status.signal().is_some());
    assert_eq!(sandbox.files(), ["out"]);
}

#[test]
fn a_comparison_needs_no_thread_and_keeps_to_a_memory_limit() {
    let sandbox = Sandbox::unprivileged();
    sandbox.write("a", text(3 * MIB));
    sandbox.set_mode("a", 0o644);
    let compare = |limit: &str| {
        let script = format!("ulimit {limit}; exec huff inspect --compare a");
        let output = sandbox.shell(&script).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{limit}: {stderr}");
        output.stdout
    };
    assert!(compare("-u 1") == compare("-v 100000"));
}
