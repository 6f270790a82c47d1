//! Several operands, and `-r`.

use crate::support::*;

#[test]
fn one_failure_does_not_stop_the_rest() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    sandbox.write("b", "data");
    sandbox.huff("a missing b").says(1, "missing: No such file");
    assert_eq!(sandbox.files(), ["a", "a.huff", "b", "b.huff"]);
    let (stdout, _) = sandbox.huff("-dc a.huff a b.huff").exits(1);
    assert_eq!(stdout, b"datadata");
}

#[test]
fn recursion_takes_regular_files_with_the_right_suffix() {
    let sandbox = Sandbox::new();
    let setup = "mkdir -p d/deep elsewhere; echo a > d/a; echo b > d/deep/.b; echo c > elsewhere/c
                 echo done | huff > d/done.huff; ln -s a d/link; ln -s ../elsewhere d/way; mkfifo d/fifo";
    sandbox.shell(setup).succeeds();
    let untouched = ["d/fifo", "d/link", "d/way", "elsewhere/c"];

    sandbox.huff("-r --rm d").succeeds();
    let packed = ["d/a.huff", "d/deep/.b.huff", "d/done.huff"];
    assert_eq!(sandbox.files(), [&packed[..], &untouched].concat());
    sandbox.huff("test -r .").succeeds();
    assert_eq!(sandbox.huff("-drc .").prints(), "a\nb\ndone\n");

    sandbox.huff("decompress --recursive --rm d").succeeds();
    assert_eq!(
        sandbox.files(),
        [&["d/a", "d/deep/.b", "d/done"][..], &untouched].concat()
    );
}

#[test]
fn a_closed_folder_is_reported_and_passed() {
    let sandbox = Sandbox::unprivileged();
    sandbox
        .shell("mkdir -m 0 closed; echo data > later")
        .succeeds();
    sandbox.huff("-r .").says(1, "./closed: Permission denied");
    sandbox.set_mode("closed", 0o700);
    assert_eq!(sandbox.files(), ["later", "later.huff"]);
}

#[test]
fn no_descriptor_outlives_its_file() {
    for sandbox in Sandbox::each_staging() {
        for number in 0..100 {
            sandbox.write(number.to_string(), "data");
        }
        sandbox
            .shell("ulimit -n 32; huff *; huff -df *.huff; huff -c * > /dev/null")
            .succeeds();
        assert_eq!(sandbox.files().len(), 200);
    }
}

#[test]
fn a_folder_with_nothing_to_test_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkdir d; echo data > d/a").succeeds();
    sandbox.huff("-tr d").says(0, "d: found no .huff");
}

#[test]
fn a_compressed_name_is_compressed_again_only_on_request() {
    let sandbox = Sandbox::new();
    sandbox.shell("echo data | huff > a.huff").succeeds();
    sandbox.huff("--rm a.huff").says(0, "a.huff: skipped");
    assert_eq!(sandbox.files(), ["a.huff"]);
    for arguments in ["-z a.huff", "compress a.huff", "-f a.huff"] {
        sandbox.huff(arguments).succeeds();
        sandbox.shell("rm a.huff.huff").succeeds();
    }
}

#[test]
fn one_run_does_not_replace_its_own_output() {
    for second in ["./a.gz", "../work/a.gz", "../link/a.gz"] {
        let sandbox = Sandbox::new();
        let setup = "ln -s work ../link; echo first | huff > a.huff; echo second | huff -o a.gz";
        sandbox.shell(setup).succeeds();
        sandbox
            .huff("-df --rm a.huff")
            .arg(second)
            .says(1, "a.gz: an earlier input");
        assert_eq!(sandbox.files(), ["a", "a.gz"]);
        assert_eq!(sandbox.read("a"), b"first\n");
    }
}

#[test]
fn a_glob_after_a_subcommand_is_pointed_to_the_other_form() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("echo a > a; echo b > b; gzip -k a b; huff --rm a b")
        .succeeds();
    for arguments in [
        "decompress *.huff",
        "decompress -f *.huff",
        "decompress -f *.gz",
        "compress -f *.gz",
    ] {
        sandbox
            .shell(&format!("huff {arguments}"))
            .says(1, "huff -d FILE...");
    }
    assert_eq!(sandbox.huff("-dc b.huff b.gz").prints(), "b\nb\n");
    // Twice each: the second time, OUT exists.
    let meant = "for _ in 1 2; do
                     huff compress -f a.huff a.huff.huff; huff decompress -f a.huff.huff ./a.huff
                 done
                 huff decompress -f a.huff -o b.huff; huff decompress -f a.huff b.huff";
    sandbox.shell(meant).succeeds();
    assert_eq!(sandbox.read("b.huff"), b"a\n");
}

#[test]
fn no_output_replaces_a_later_input() {
    let sandbox = Sandbox::new();
    let setup = "echo new > a; echo old | huff > a.huff; ln -s a.huff link";
    sandbox.shell(setup).succeeds();
    for arguments in ["-f a ./a.huff", "-f a link", "-df a.huff.huff a.huff"] {
        sandbox.huff(arguments).says(1, "which is a later input");
        assert_eq!(sandbox.decompressed("a.huff"), b"old\n");
    }
    for arguments in ["-f a.huff a", "-f --exclude-compressed a a.huff", "-fr ."] {
        sandbox.huff(arguments).succeeds();
    }
}
