//! Long runs of zeros come back as holes.

use std::os::unix::fs::MetadataExt;

use crate::support::*;

/// Holes at both ends, and at offsets that are no multiple of a page.
fn image() -> Vec<u8> {
    let zeros = vec![0; 3 * MIB + 7];
    [&zeros[..], &text(5001), &zeros, &noise(9), &zeros].concat()
}

fn with_image() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a", image());
    sandbox.shell("huff a; huff --format gzip -1 a").succeeds();
    sandbox
}

fn is_sparse(sandbox: &Sandbox, name: &str) -> bool {
    512 * sandbox.metadata(name).blocks() < MIB as u64
}

#[test]
fn zeros_become_holes_unless_the_output_is_appended_to_or_the_user_says_no() {
    let sandbox = with_image();
    sandbox.shell("truncate -s 9M hole").succeeds();
    let tells_holes = is_sparse(&sandbox, "hole") && !is_sparse(&sandbox, "a");
    if is_skipped("a file system with holes", tells_holes) {
        return;
    }
    for (arguments, has_holes) in [
        ("-do out a.huff", true),
        ("-do out a.gz", true),
        ("-dc a.huff > out", true),
        ("-do out --salvage a.huff", true),
        ("-do out --range 0:1G a.huff", true),
        ("-do out --no-sparse a.huff", false),
        ("-dc a.huff >> out", false),
    ] {
        sandbox
            .shell(&format!("rm -f out; huff {arguments}"))
            .succeeds();
        assert!(sandbox.read("out") == image(), "{arguments}");
        assert_eq!(is_sparse(&sandbox, "out"), has_holes, "{arguments}");
    }
}

#[test]
fn a_hole_neither_shows_old_content_nor_loses_the_offset() {
    let sandbox = with_image();
    sandbox.write("old", noise(5 * MIB));
    let script =
        "huff -dc a.huff 1<> old; { printf '<'; huff -dc a.huff a.gz; printf '>'; } > both";
    sandbox.shell(script).succeeds();
    assert!(sandbox.read("old") == image());
    assert!(sandbox.read("both") == [b"<", &image().repeat(2)[..], b">"].concat());
}

#[test]
fn zeros_become_a_hole_even_if_they_come_in_small_pieces() {
    let sandbox = Sandbox::new();
    let script =
        "head -c 1000 /dev/zero | gzip > piece; cat $(yes piece | head -n 3000) | huff -do out
                  truncate -s 3000000 hole; cmp hole out";
    sandbox.shell(script).succeeds();
    assert_eq!(is_sparse(&sandbox, "out"), is_sparse(&sandbox, "hole"));
}
