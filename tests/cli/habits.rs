//! What users of gzip, xz and zstd expect: link names, `-dcf` and `--exclude-compressed`.

use crate::support::*;

#[test]
fn the_name_of_a_link_picks_the_task() {
    for (restorer, printer) in [("unhuff", "huffcat"), ("gunzip", "zcat")] {
        let sandbox = Sandbox::new();
        let script = format!(
            "for name in {restorer} {printer}; do ln -s \"$(command -v huff)\" $name; done
             echo one | huff > a.huff; echo two | gzip > list
             ./{restorer} a.huff; cat a; ./{printer} list a.huff; ./{restorer} < list
             echo three | ./{printer} -f"
        );
        assert_eq!(
            sandbox.shell(&script).prints(),
            "one\ntwo\none\ntwo\nthree\n"
        );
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
