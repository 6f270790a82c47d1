//! huff under gzip's names.

use std::io::Read;
use std::os::unix::fs::MetadataExt;

use crate::support::*;

/// 2020-03-04 05:06:07 UTC.
const TIME: u32 = 1_583_298_367;

/// It holds the file `a`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new().with_gzip_link();
    sandbox.write("a", text(5000));
    sandbox.shell(&format!("touch -d @{TIME} a")).succeeds();
    sandbox
}

/// The stored name and time, as another reader finds them in a sound file.
fn label(file: &[u8]) -> (Option<String>, u32) {
    let mut decoder = flate2::read::GzDecoder::new(file);
    decoder.read_to_end(&mut Vec::new()).unwrap();
    let header = decoder.header().unwrap();
    let name = header.filename().map(String::from_utf8_lossy);
    (name.map(String::from), header.mtime())
}

fn named(name: &str) -> Vec<u8> {
    let header = flate2::GzBuilder::new().extra([7; 5000]).filename(name);
    let mut encoder = header.comment("c").read(&b"data"[..], Default::default());
    let mut file = Vec::new();
    encoder.read_to_end(&mut file).unwrap();
    file
}

#[test]
fn a_file_is_replaced_unless_it_is_to_be_kept() {
    let sandbox = sandbox();
    for (script, files) in [
        ("gzip --synchronous a", &["a.gz"][..]),
        ("gzip -t a; gzip -dc a > /dev/null; gzip --dec a", &["a"]),
        ("gzip -c a > /dev/null; gzip -kS .x a", &["a", "a.x"]),
        (
            "rm a; gzip -dS .X a.x; GZIP='-k -9c -S1 a' gzip a",
            &["a.gz"],
        ),
        ("mv a.gz a-GZ; gzip -d a-GZ", &["a"]),
        ("mkdir d; mv a d; gzip -r d; gzip -r d", &["d/a.gz"]),
        ("gzip -dr d; mv d/a .; gzip -12 a; gzip -d a.gz", &["a"]),
    ] {
        assert_eq!(sandbox.shell(script).prints(), "");
        assert_eq!(sandbox.files(), files, "{script}");
    }
    assert_eq!(sandbox.read("a"), text(5000));
}

#[test]
fn the_name_the_time_and_the_level_are_stored() {
    let sandbox = sandbox();
    for (script, name, time, effort) in [
        ("gzip -c ./a", Some("a"), TIME, 0),
        ("gzip -1 < a", None, TIME, 4),
        ("cat a | GZIP=-9n gzip", None, 0, 2),
        ("GZIP=-9 gzip -Nn6c a", None, 0, 0),
    ] {
        let file = sandbox.shell(script).succeeds();
        assert_eq!(label(&file), (name.map(String::from), time), "{script}");
        assert_eq!(file[8], effort, "{script}");
    }
    let script = "gzip a; cp a.gz b.gz; mv a.gz c.gz; touch c.gz; gzip -d b; gzip -dN c";
    sandbox.shell(script).succeeds();
    assert_eq!(sandbox.files(), ["a", "b"]);
    assert_eq!(sandbox.metadata("a").mtime(), i64::from(TIME));
    assert_ne!(sandbox.metadata("b").mtime(), i64::from(TIME));
}

#[test]
fn a_time_that_does_not_fit_is_left_out_with_a_warning() {
    for time in [-1, 0, 1i64 << 32] {
        let sandbox = sandbox();
        let script = format!("touch -d @{time} a; gzip -nc a > /dev/null; gzip a");
        sandbox.shell(&script).says(2, "a: its timestamp");
        assert_eq!(label(&sandbox.read("a.gz")), (Some("a".into()), 0));
    }
}

#[test]
fn a_name_that_is_too_long_is_cut_and_stored() {
    let (sandbox, name) = (sandbox(), "n".repeat(254));
    let script = format!("mv a {name}; gzip -qn {name}; gzip -dN *.gz");
    sandbox.shell(&script).succeeds();
    assert_eq!(sandbox.files(), [name]);
}

#[test]
fn a_stored_name_stays_in_the_folder_and_replaces_nothing() {
    let long = "n".repeat(300);
    for (stored, restored) in [
        ("../b", "d/b"),
        ("/x/b", "d/b"),
        ("..", "d/f"),
        ("", "d/f"),
        (&long, "d/f"),
    ] {
        let sandbox = sandbox();
        sandbox.write("f.gz", named(stored));
        sandbox.shell("mkdir d; mv f.gz d; gzip -dN d/f").succeeds();
        assert_eq!(sandbox.files(), ["a", restored]);
    }
    let sandbox = sandbox();
    sandbox.write("f.gz", named("b"));
    for obstacle in ["touch b", "ln -s a b", "mkfifo b"] {
        let script = format!("rm -f b; {obstacle}; gzip -dN f.gz");
        sandbox.shell(&script).says(2, "b already exists");
        assert_eq!(sandbox.shell("gzip -dNfk f.gz; cat b").prints(), "data");
    }
    assert_eq!(sandbox.read("a"), text(5000));
    sandbox.write("f.gz", named("f.gz"));
    sandbox.shell("gzip -dNf f.gz").says(1, "the same file");
    assert_eq!(sandbox.read("f.gz"), named("f.gz"));
}

#[test]
fn level_1_beats_gnu_gzips_on_text_and_keeps_up_on_floats() {
    // In floats with few high bytes, every repeat is three bytes long.
    let (highs, lows) = (noise(3 * 2000), noise(MIB));
    let float = |low: &[u8]| {
        let index = usize::from(u16::from_le_bytes([low[1], low[2]])) % 2000;
        [&low[..1], &highs[3 * index..][..3]].concat()
    };
    let floats = lows.chunks(4).flat_map(float).collect();
    for (data, percent) in [(text(MIB), 100), (floats, 102)] {
        let sandbox = sandbox();
        sandbox.write("b", data);
        let ours = sandbox.shell("gzip -1 < b").succeeds();
        let theirs = sandbox.shell("rm ../bin/gzip; gzip -1 < b").succeeds();
        assert!(100 * ours.len() <= percent * theirs.len());
    }
}

#[test]
fn what_is_skipped_stays_and_gives_gzips_exit_code() {
    for (setup, arguments, code, message) in [
        ("mkdir b", "b", 2, "b is a directory"),
        ("ln -s a b", "b", 2, "b is a symbolic link"),
        ("ln a b", "b", 2, "b has other links"),
        ("mkfifo b", "-f b", 2, "b is not a regular file"),
        ("chmod u+s a", "-f a", 2, "a is set-user-ID"),
        ("chmod +t a", "a", 2, "a has the sticky bit"),
        ("touch a.gz", "-q a", 2, "a.gz already exists"),
        ("touch a.gz", "---presume-input-tty a <<< n", 2, "(y or n)"),
        ("mkdir a.gz", "-f a", 1, "a.gz: is a directory"),
        ("touch b.Gz", "b.Gz", 0, "already has .gz suffix"),
        ("true", "-d a", 2, "a: unknown suffix"),
        ("true", "-d a b", 1, "b.gz: No such file"),
        ("true", "-t a", 1, "a: not in gzip format"),
        ("true", "-dS '' a", 1, "gzip: invalid suffix ''"),
        ("true", "--rm a", 1, "--rm"),
        (
            "gzip < a | head -c 99 > b.gz",
            "-d b",
            1,
            "b.gz: unexpected end",
        ),
    ] {
        let sandbox = sandbox();
        sandbox.shell(setup).succeeds();
        let before = sandbox.files();
        let script = format!("gzip {arguments}");
        sandbox.shell(&script).says(code, message);
        assert_eq!(sandbox.files(), before, "{script}");
    }
}

#[test]
fn force_or_a_yes_goes_on_but_never_over_an_output_of_the_same_run() {
    let sandbox = sandbox();
    let script = "ln a b; ln -s a c; gzip -f b c; touch a.gz; gzip ---presume-input-tty a <<< y";
    sandbox.shell(script).says(0, "(y or n)");
    assert_eq!(sandbox.files(), ["a.gz", "b.gz", "c.gz"]);
    let script = "mv b.gz a.z; gzip -df a.gz a.z";
    sandbox.shell(script).says(1, "an earlier input");
    assert_eq!(sandbox.files(), ["a", "a.z", "c.gz"]);
}

#[test]
fn bytes_after_the_last_member_are_never_lost() {
    for (tail, code, files) in [
        (&b"\0"[..], 0, &["a"][..]),
        (b"junk", 2, &["a", "a.gz"]),
        (b"\0\0j", 2, &["a", "a.gz"]),
        (b"j", 1, &["a.gz"]),
    ] {
        let sandbox = sandbox();
        sandbox.shell("gzip a").succeeds();
        sandbox.write("a.gz", [&sandbox.read("a.gz"), tail].concat());
        sandbox.shell("gzip -t a.gz").exits(code);
        sandbox.shell("gzip -d a.gz").exits(code);
        assert_eq!(sandbox.files(), files);
    }
}

#[test]
fn other_data_passes_through_with_force() {
    let sandbox = sandbox();
    let member = sandbox.shell("gzip < a").succeeds();
    let after_zeros = [vec![0; MIB], noise(MIB)].concat();
    for plain in [&b""[..], b"\x1f", b"\xf8h", b"\xfd7zXZ\0\0", &after_zeros] {
        for (start, original) in [(&[][..], vec![]), (&member, text(5000))] {
            sandbox.write("b", [start, plain].concat());
            for script in ["gzip -cdf b", "cat b | gzip -df"] {
                assert!(sandbox.shell(script).succeeds() == [&original, plain].concat());
            }
        }
    }
}

#[test]
fn the_listing_and_the_verbose_lines_are_those_of_gnu_gzip() {
    let sandbox = sandbox();
    // GNU gzip writes the files for both runs.
    let script = "export TZ=XYZ-2; head -n 9 a > b; touch -r a b; command -p gzip -fk a b; cp -p a.gz c.gz
                  gzip -l a.gz; gzip -lv a.gz b.gz c; gzip -lq a.gz b.gz; gzip -lvN c; gzip -l < a.gz
                  { gzip -tv a.gz; gzip -dfv a.gz; gzip -dfkv b.gz; } 2>&1";
    let ours = sandbox.shell(script).prints();
    let theirs = sandbox.shell(&format!("rm ../bin/gzip; {script}")).prints();
    assert_eq!(ours, theirs);
}

#[test]
fn the_listing_counts_every_member_and_escapes_names() {
    let sandbox = sandbox();
    sandbox.write("b.gz", named("\x1b[m").repeat(2));
    let listing = sandbox
        .shell("gzip -lqN b; gzip < /dev/null | gzip -lq")
        .prints();
    let cells: Vec<_> = listing.split_whitespace().collect();
    assert_eq!((cells[1], cells[3], cells[6]), ("8", "\\u{1b}[m", "-Inf%"));
    sandbox
        .shell("gzip -v a")
        .says(0, "% -- replaced with a.gz");
}

#[test]
fn gzips_companions_work_through_the_link() {
    let sandbox = sandbox();
    let script = "tar czf t.tgz a; tar xzOf t.tgz | cmp - a; echo word > b; gzip -k b
                  zgrep -h word b b.gz; zdiff b b.gz";
    assert_eq!(sandbox.shell(script).prints(), "word\nword\n");
    assert_eq!(label(&sandbox.read("t.tgz")), (None, 0));
}

#[test]
#[cfg(target_env = "gnu")]
fn a_closed_pipe_is_fatal_unless_the_parent_ignores_that() {
    let sandbox = sandbox();
    let script = "head -c 3M /dev/zero | gzip > z.gz; ln -s ../bin/gzip zcat
                  try() { { \"$@\" z.gz 2> /dev/null || echo $? >&3; } | true; }
                  exec 3>&1; try gzip -dc; try ./zcat
                  trap '' PIPE; try gzip -dc; try ./zcat; try huff -dc";
    assert_eq!(sandbox.shell(script).prints(), "141\n141\n2\n2\n141\n");
}

#[test]
fn zgrep_may_stop_at_the_first_match() {
    let script = "seq 500000 > b; gzip -k b; zgrep -q 7 b.gz && zgrep -m1 77 b";
    assert_eq!(sandbox().shell(script).prints(), "77\n");
}

#[test]
fn gunzip_and_zcat_are_gzip_with_its_flags() {
    let sandbox = sandbox();
    let script = "gzip -k a; mv a original; mv a.gz b.gz; zcat b | cmp - original; gunzip -N b
                  { gzip -c a; echo stray; } > c.gz; zcat -f c | tail -c 6";
    assert_eq!(sandbox.shell(script).prints(), "stray\n");
    assert_eq!(sandbox.files(), ["a", "c.gz", "original"]);
    sandbox
        .shell("gunzip c.gz")
        .says(2, "gzip: c.gz: decompression OK");
    sandbox
        .shell("zcat a")
        .says(1, "gzip: a: not in gzip format");
}

#[test]
fn what_gnu_gzip_would_decode_does_not_pass_for_plain() {
    let sandbox = sandbox();
    let member = sandbox.shell("gzip < a").succeeds();
    for second_byte in [0x1e, 0x9d, 0x9e, 0xa0] {
        for start in [&[][..], &member] {
            sandbox.write("b", [start, &[0x1f, second_byte, 0, 0]].concat());
            sandbox
                .shell("zcat -f b")
                .says(1, "b: huff cannot read the");
        }
    }
}

#[test]
fn a_walk_does_not_wait_for_a_fifo() {
    let sandbox = sandbox();
    let setup = "mkdir d; mkfifo d/f.gz; ln -s f.gz d/link.gz; gzip < a > d/z.gz";
    sandbox.shell(setup).succeeds();
    for flags in ["-rc", "-rt", "-rl", "-rdc"] {
        let (stdout, stderr) = sandbox
            .shell(&format!("timeout 120 gzip {flags} d"))
            .exits(2);
        assert_eq!(stderr.matches("is not a regular file").count(), 2);
        assert!(flags != "-rdc" || stdout == text(5000));
    }
}
