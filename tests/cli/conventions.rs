//! What users of gzip, xz and zstd expect: link names, `-dcf` and `--exclude-compressed`.

use crate::support::*;

#[test]
fn the_name_of_a_link_picks_the_task() {
    let script = "for name in unhuff huffcat; do ln -s \"$(command -v huff)\" $name; done
                  echo one | huff > a.huff; echo two | gzip > list
                  ./unhuff a.huff; cat a; ./huffcat list a.huff; ./unhuff < list
                  echo three | ./huffcat -f";
    let printed = Sandbox::new().shell(script).prints();
    assert_eq!(printed, "one\ntwo\none\ntwo\nthree\n");
}

#[test]
fn a_range_without_a_length_reads_to_the_end() {
    let sandbox = Sandbox::new();
    sandbox.write("a", text(3 * MIB));
    let rest = sandbox
        .shell("huff a; huff -dc --range 100K: a.huff")
        .succeeds();
    assert!(rest == text(3 * MIB)[100 << 10..]);
}

#[test]
fn the_error_for_another_format_names_the_command_that_opens_it() {
    let sandbox = Sandbox::new().with_gzip_link();
    for (start, opener) in [
        (&b"\x28\xb5\x2f\xfd\x04"[..], "'zstd -d'"),
        (b"\xfd7zXZ\0\0", "'xz -d'"),
        (b"PK\x03\x04", "'unzip'"),
    ] {
        sandbox.write("a.other", start);
        for command in ["huff -d", "huff -dc", "huff test", "huff list", "zcat"] {
            sandbox.shell(&format!("{command} a.other")).says(1, opener);
        }
    }
}

#[test]
fn plain_data_passes_through_to_stdout_with_force() {
    let sandbox = Sandbox::new();
    for data in [
        vec![],
        vec![0x1f],
        b"BZh, no".to_vec(),
        vec![0; 512],
        text(MIB + 1),
    ] {
        sandbox.write("a", &data);
        for script in ["huff -dcf a", "cat a | huff -df", "huff decompress -f a -"] {
            assert!(sandbox.shell(script).succeeds() == data, "{script}");
        }
        for arguments in ["-dc a", "-dfo out a", "-tf a"] {
            sandbox.huff(arguments).says(1, "not a huff file");
        }
    }
}

#[test]
fn damaged_and_foreign_compressed_data_does_not_pass_through() {
    let sandbox = Sandbox::new();
    let [huff, gzip] =
        ["huff", "gzip"].map(|tool| sandbox.shell(&format!("seq 99 | {tool}")).succeeds());
    let bad_magic = [b"?", &huff[1..]].concat();
    for bad in [
        &huff[..3],
        &huff[..30],
        &bad_magic,
        &gzip[..30],
        b"\xfd7zXZ\0\0\x04",
    ] {
        sandbox.write("bad", bad);
        let (stdout, _) = sandbox.huff("-dcf bad").exits(1);
        assert!(stdout != bad);
    }
}

#[test]
fn compressed_files_are_left_alone_on_request() {
    let sandbox = Sandbox::new();
    let setup = "mkdir d; echo data | tee d/a.txt d/b.gz d/c.JPG d/e.tar.zst > f.huff";
    sandbox.shell(setup).succeeds();
    sandbox
        .huff("--exclude-compressed -rf --rm d f.huff")
        .succeeds();
    assert_eq!(
        sandbox.files(),
        ["d/a.txt.huff", "d/b.gz", "d/c.JPG", "d/e.tar.zst", "f.huff"]
    );
    sandbox
        .huff("--exclude-compressed missing.gz")
        .says(1, "No such file");
    assert_eq!(
        sandbox
            .huff("--exclude-compressed -dc d/a.txt.huff")
            .prints(),
        "data\n"
    );
}
