//! `-S`, the suffixes that huff knows, and `--rsyncable`.

use crate::support::*;

#[test]
fn a_suffix_may_look_like_a_level() {
    let sandbox = Sandbox::new();
    sandbox.write("a", text(100));
    sandbox.huff("-S -2025 --rm a").succeeds();
    assert_eq!(sandbox.files(), ["a-2025"]);
    sandbox.huff("-dS -2025 a-2025").succeeds();
    sandbox.huff("--suffix -2026 a").succeeds();
    let stderr = sandbox.huff("-d -S -2027 a").output().unwrap().stderr;
    assert!(String::from_utf8_lossy(&stderr).contains("no -2027, .huff or .gz suffix"));
    assert_eq!(sandbox.files(), ["a", "a-2025", "a-2026"]);
}

#[test]
fn known_suffixes_count_in_either_case() {
    let sandbox = Sandbox::new();
    let script =
        "mkdir d; echo data | gzip | tee d/a.bgz d/b.GZ d/c.TGZ > d/e.Huff; huff -dr --rm d";
    sandbox.shell(script).succeeds();
    assert_eq!(sandbox.files(), ["d/a", "d/b", "d/c.tar", "d/e"]);
    sandbox.shell("huff -o A.GZ d/a; gzip -t A.GZ").succeeds();
}

#[test]
fn a_chosen_suffix_is_added_skipped_and_removed() {
    let sandbox = Sandbox::new();
    let script =
        "mkdir d; echo data > d/a; huff -r --rm -S -X d; huff -r -S -x d; huff test -r -S -x d";
    sandbox.shell(script).succeeds();
    assert_eq!(sandbox.files(), ["d/a-X"]);
    sandbox.huff("-d d/a-X").says(1, "suffix");
    sandbox.huff("decompress --rm --suffix=-x d/a-X").succeeds();
    assert_eq!(sandbox.read("d/a"), b"data\n");
    sandbox.shell("huff -S .gz d/a; gzip -t d/a.gz").succeeds();
    for bad in ["''", "/../x"] {
        let script = format!("huff -S {bad} d/a");
        sandbox.shell(&script).says(2, "invalid suffix");
    }
}

#[test]
fn rsyncable_is_for_gzip_output() {
    let sandbox = Sandbox::new();
    sandbox.write("a", text(MIB));
    let script = "huff -2 --rsyncable -o a.gz a; huff -d --rsyncable < a.gz | cmp - a
                  { echo; cat a; } | huff -2 --rsyncable --format gzip > b.gz";
    sandbox.shell(script).succeeds();
    let [a, b] = ["a.gz", "b.gz"].map(|name| sandbox.read(name));
    assert!(b[..b.len() - 8].ends_with(&a[a.len() / 2..a.len() - 8]));
    sandbox.huff("--rsyncable a").says(2, "--format gzip");
}

#[test]
fn a_name_that_promises_another_format_has_to_be_meant() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    for name in ["b.zip", "b.zst", "b.tar.xz", "b.BZ2", "b.jpg"] {
        for flags in ["-o", "-f -S .x -o"] {
            sandbox
                .huff(flags)
                .args([name, "a"])
                .says(2, "--format huff");
        }
    }
    assert_eq!(sandbox.files(), ["a"]);
    let script = "huff --format huff -o b.zip a; huff -S .xz a; huff -S .zst -o b.zst a
                  huff -do c.zip b.zip; huff -dc a.xz b.zst";
    assert_eq!(sandbox.shell(script).prints(), "datadata");
}

#[test]
fn a_second_archive_is_known_by_the_chosen_suffix() {
    let sandbox = Sandbox::new();
    let setup = "echo first | huff | tee a.huff > a-old; echo second | huff | tee b.huff > b-old";
    sandbox.shell(setup).succeeds();
    for files in ["a-old b-old", "a.huff b-old", "a-old b.huff"] {
        let arguments = format!("decompress -f -S -old {files}");
        sandbox.huff(&arguments).says(1, "is a compressed file too");
    }
    assert_eq!(
        sandbox.huff("-dc b-old b.huff").prints(),
        "second\nsecond\n"
    );
}
