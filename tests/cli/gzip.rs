//! Standard gzip files, checked against GNU gzip.

use crate::support::*;

#[test]
fn gnu_gzip_accepts_what_huff_writes() {
    let sandbox = Sandbox::new();
    for data in [vec![], vec![0], noise(70_000), text(MIB + 70_000)] {
        sandbox.write("in", &data);
        for flags in ["", "-1", "-9", "--method bytes", "--method lz"] {
            let script = format!("huff --format gzip {flags} < in | gzip -d");
            assert!(sandbox.shell(&script).succeeds() == data, "{flags}");
        }
    }
}

#[test]
fn the_suffix_chooses_gzip_at_level_6_unless_a_flag_says_otherwise() {
    let sandbox = Sandbox::new();
    sandbox.write("a", text(30_000));
    let script = "huff --format gzip -6 a; huff compress a b.gz; huff -o c.tgz a
                  huff compress --format huff a d.gz; gzip -t a.gz";
    sandbox.shell(script).succeeds();
    assert_eq!(sandbox.read("b.gz"), sandbox.read("a.gz"));
    assert_eq!(sandbox.read("c.tgz"), sandbox.read("a.gz"));
    assert_eq!(sandbox.read("d.gz"), sandbox.huff("-c a").succeeds());
    sandbox.huff("-d b.gz c.tgz d.gz").succeeds();
    for name in ["b", "c.tar", "d"] {
        assert_eq!(sandbox.read(name), text(30_000));
    }
}

#[test]
fn huff_reads_what_gnu_gzip_writes() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("echo one > a; gzip a; echo two | gzip >> a.gz")
        .succeeds();
    sandbox.huff("test a.gz").succeeds();
    assert_eq!(sandbox.decompressed("a.gz"), b"one\ntwo\n");
    assert!(sandbox.huff("list a.gz").prints().contains("gzip"));
    sandbox.huff("-dc --range 0:1 a.gz").says(1, "gzip");
    sandbox.huff("-dc --salvage a.gz").says(1, "gzip");
}

#[test]
fn a_bad_checksum_leaves_no_file() {
    let sandbox = Sandbox::new();
    let mut packed = sandbox.shell("echo data | gzip").succeeds();
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    sandbox.write("a.gz", packed);
    sandbox.huff("-d a.gz").says(1, "a.gz: ");
    assert_eq!(sandbox.files(), ["a.gz"]);
}

#[test]
fn stdout_gets_all_that_comes_before_the_damage() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("{ echo one | gzip; echo two | gzip | head -c -1; } > a.gz")
        .succeeds();
    assert_eq!(sandbox.huff("-dc a.gz").exits(1).0, b"one\ntwo\n");
}

#[test]
fn another_format_is_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("a", b"\x28\xb5\x2f\xfd\x24\x00\x01\x00\x00\x99\xe9\xd8\x51");
    sandbox.huff("-dc a").says(1, "zstd");
}

#[test]
fn whole_members_before_other_bytes_are_kept_and_so_is_the_input() {
    for sandbox in Sandbox::each_staging() {
        let setup = "{ echo one | gzip; echo two | gzip; printf '\\r\\n'; } > a.gz; echo other | huff > a.huff";
        sandbox.shell(setup).succeeds();
        sandbox
            .huff("-dqf --rm a.gz a.huff")
            .says(1, "a.gz: trailing garbage");
        assert_eq!(sandbox.files(), ["a", "a.gz", "a.huff"]);
        assert_eq!(sandbox.read("a"), b"one\ntwo\n");
        sandbox.huff("-t a.gz").says(1, "trailing garbage");
        // A member that is cut short is damage.
        sandbox
            .shell("head -c 40 a.gz | huff -do cut")
            .says(1, "truncated");
        assert!(!sandbox.path("cut").exists());
    }
}
