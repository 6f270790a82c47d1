//! `--rm`.

use std::fs::File;
use std::os::unix::fs::FileExt;

use crate::support::*;

#[test]
fn the_input_goes_once_the_output_is_there() {
    for sandbox in Sandbox::each_staging() {
        for flags in ["", "--format gzip"] {
            sandbox.write("a", text(5000));
            sandbox.huff(flags).args(["--rm", "a"]).succeeds();
            let [packed] = &sandbox.files()[..] else {
                panic!("{:?}", sandbox.files());
            };
            sandbox.huff("decompress --rm").arg(packed).succeeds();
            assert_eq!(sandbox.files(), ["a"]);
            assert_eq!(sandbox.read("a"), text(5000));
        }
    }
}

#[test]
fn the_input_stays_unless_the_output_is_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    for script in [
        "huff --rm -c a > out",
        "huff compress --rm a /dev/stdout > out",
        "huff compress --rm a /dev/null",
    ] {
        sandbox.shell(script).says(0, "a: not removed");
    }
    sandbox.huff("-q --rm -c a").succeeds();
    assert_eq!(sandbox.read("a"), b"data");
}

#[test]
fn the_input_stays_after_a_failure() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    sandbox.write("a.huff", "not compressed");
    sandbox.huff("--rm a").says(1, "already exists");
    sandbox.huff("-df --rm a.huff").says(1, "a.huff: ");
    assert_eq!(sandbox.read("a"), b"data");
    assert_eq!(sandbox.read("a.huff"), b"not compressed");
}

#[test]
fn symbolic_links_and_fifos_stay_and_a_hard_link_loses_one_name() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("echo data > a; ln -s a soft; ln a hard; mkfifo fifo")
        .succeeds();
    sandbox.huff("--rm soft").says(0, "soft: not removed");
    sandbox
        .shell("echo data > fifo & huff --rm fifo")
        .says(0, "fifo: not removed");
    sandbox.huff("--rm hard").says(0, "1 other hard link");
    assert_eq!(
        sandbox.files(),
        ["a", "fifo", "fifo.huff", "hard.huff", "soft", "soft.huff"]
    );
}

#[test]
fn an_input_that_changes_while_it_is_read_stays() {
    let [_, sandbox] = Sandbox::each_staging();
    sandbox.write("in", text(20 * MIB));
    let input = File::options()
        .write(true)
        .open(sandbox.path("in"))
        .unwrap();
    let mut huff = sandbox.huff("--rm -T1 in").start();
    wait_until(|| input.write_all_at(b"news", 0).is_ok() && huff.try_wait().unwrap().is_some());
    let output = finish(huff);
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("in: not removed: it changed"));
    assert!(sandbox.read("in").starts_with(b"news"));
}

#[test]
fn removing_another_name_is_no_change_to_the_input() {
    let sandbox = Sandbox::new().without_unnamed_files();
    let script = "seq 2000000 > in; ln in other
                  huff --rm -T1 --method adaptive in &
                  until compgen -G '.huff-*' > /dev/null || [ -e in.huff ]; do :; done
                  rm other; wait $!";
    sandbox.shell(script).exits(0);
    assert_eq!(sandbox.files(), ["in.huff"]);
}
