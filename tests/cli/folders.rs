//! Packing a folder, and getting it back.

use std::fs::File;

use crate::support::*;

/// Every kind of entry and name that is kept.
const TREE: &str = r#"
    long=$(printf 'n%.0s' {1..150})
    mkdir -p d/empty d/closed "d/$long"
    echo one > d/a; echo two > "d/$long/$long"; echo three > d/$'\xff\n'; echo four > d/closed/f
    ln d/a d/closed/hard; ln "d/$long/$long" d/z
    ln -s 'x//./y/' d/dangling; ln -s .. d/up; ln -s "$long/$long" d/far
    chmod 751 d/a; chmod 555 d/closed d
    find d -exec touch -h -d 2001-02-03 {} +; touch -d 1960-01-01 d/closed/f
    describe() { (cd "$1"; find . -printf '%p %y %m %n %T@ %l\n' | sort); }
    same() { diff -r --no-dereference "$1" "$2"; cmp <(describe "$1") <(describe "$2"); }
    trap 'chmod -R u+w .' EXIT
"#;

#[test]
fn a_folder_comes_back_by_every_route() {
    let script = "
        huff d/; huff decompress d.tar.huff one; same d one
        cat d.tar.huff | huff -d -o two/; same d two
        huff compress d d.tgz; huff extract -T1 d.tgz -o three; same d three
        mkdir gnu; tar --warning=no-timestamp -xpzf d.tgz -C gnu; same d gnu/d
        mv d old; huff -d --rm d.tar.huff; same old d; test ! -e d.tar.huff
        huff -c d | huff -d | cmp - <(gzip -dc d.tgz)";
    let sandbox = Sandbox::unprivileged();
    sandbox.shell(&format!("{TREE}{script}")).succeeds();
}

#[test]
fn entries_are_sorted_under_the_folders_own_name() {
    let sandbox = Sandbox::new();
    let script = "mkdir -p d/b; touch d/c d/a d/b/x; ln -s d link; (cd d; huff .); huff link
        for it in d link; do huff -dc $it.tar.huff | tar -t; done";
    let names = "d/\nd/a\nd/b/\nd/b/x\nd/c\n";
    assert_eq!(
        sandbox.shell(script).prints(),
        names.to_owned() + &names.replace('d', "link")
    );
}

#[test]
fn python_reads_long_names_in_a_folder_whose_name_is_not_utf8() {
    let sandbox = Sandbox::new();
    if is_skipped("python3", sandbox.allows("python3 -c ''")) {
        return;
    }
    let script = r#"mkdir $'\xe9'; echo data > $'\xe9'/$(printf 'n%.0s' {1..150})
        huff compress $'\xe9' a.tar.gz; python3 -W ignore -m tarfile -e a.tar.gz out; cat out/*/n*"#;
    assert_eq!(sandbox.shell(script).prints(), "data\n");
}

#[test]
fn the_tar_itself_comes_back_where_it_is_meant() {
    let script = "mkdir d; echo a > d/a; tar -c d | huff > piped.tar.huff; huff -d piped.tar.huff
        huff d; huff decompress d.tar.huff d.tar; huff decompress d.tar.huff /dev/stdout | cmp - d.tar
        tar -xOf piped.tar; tar -xOf d.tar";
    assert_eq!(Sandbox::new().shell(script).prints(), "a\na\n");
}

#[test]
fn what_cannot_be_packed_is_named_and_the_rest_is_kept() {
    let sandbox = Sandbox::unprivileged();
    sandbox
        .shell("mkdir d; mkfifo d/fifo; echo z > d/z")
        .succeeds();
    sandbox.huff("-c d").says(0, "d/fifo: left out");
    sandbox
        .shell("mkdir -m 0 d/closed; touch d/secret; chmod 0 d/secret")
        .succeeds();
    let (_, stderr) = sandbox.huff("-q d").exits(1);
    assert!(stderr.contains("d/closed: not packed") && stderr.contains("d/secret: not packed"));
    let listing = sandbox
        .shell("rmdir d/closed; huff -dc d.tar.huff | tar -t")
        .prints();
    assert_eq!(listing, "d/\nd/closed/\nd/z\n");
}

#[test]
fn a_file_that_changes_its_size_leaves_a_sound_archive() {
    for (size, code, message) in [(20 * MIB, 0, "d/a: it grew"), (1, 1, "d/a: it shrank")] {
        let sandbox = Sandbox::new();
        sandbox.shell("mkdir d; echo last > d/z").succeeds();
        sandbox.write("d/a", noise(10 * MIB));
        let mut child = sandbox.huff("-c -1 -T1 d").start();
        let start = receive(&mut child, 1);
        let file = File::options().write(true).open(sandbox.path("d/a"));
        file.unwrap().set_len(size as u64).unwrap();
        let output = finish(child);
        assert_eq!(output.status.code(), Some(code));
        assert!(String::from_utf8_lossy(&output.stderr).contains(message));
        sandbox.write("d.huff", [start, output.stdout].concat());
        sandbox.huff("decompress d.huff out").succeeds();
        assert_eq!(sandbox.metadata("out/a").len(), 10 * MIB as u64);
        assert_eq!(sandbox.read("out/z"), b"last\n");
    }
}

#[test]
fn the_output_is_not_packed_into_itself() {
    for sandbox in Sandbox::each_staging() {
        let script = "mkdir d; cd d; touch a; huff -c . > out; huff -dc out | tar -t
            huff -f -o out .; huff -dc out | tar -t";
        assert_eq!(sandbox.shell(script).prints(), "d/\nd/a\n".repeat(2));
    }
}

#[test]
fn the_output_is_as_private_as_anything_in_the_folder() {
    for (change, mode) in [
        ("true", 0o644),
        ("chmod 640 d/e/f", 0o640),
        ("chmod 600 d/e/f", 0o600),
        ("chmod 744 d/e", 0o600),
        ("chmod 700 d", 0o600),
        ("umask 077", 0o600),
    ] {
        let sandbox = Sandbox::new();
        let script = format!("umask 022; mkdir -p d/e; touch d/e/f; {change}; huff d");
        sandbox.shell(&script).succeeds();
        assert_eq!(sandbox.mode("d.tar.huff"), mode, "{change}");
    }
}

#[test]
fn copies_and_an_earlier_archive_cost_little() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkdir d").succeeds();
    sandbox.write("d/a", noise(3 * MIB));
    sandbox
        .shell("cp d/a d/b; huff d; huff -dc d.tar.huff > full.tar")
        .succeeds();
    assert!(sandbox.metadata("d.tar.huff").len() < 3 * MIB as u64 + 10_000);
    for base in ["d.tar.huff", "full.tar"] {
        let script = format!(
            "echo news > d/c; huff -f --base {base} -o changes d
            huff extract --base {base} changes -o out; diff -r d out; rm -r out"
        );
        sandbox.shell(&script).succeeds();
        assert!(sandbox.metadata("changes").len() < 10_000, "{base}");
    }
}

#[test]
fn commands_that_would_lose_names_or_files_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkdir d; touch d/a b").succeeds();
    for (arguments, advice) in [
        ("-rc d", "leave out -r"),
        ("compress -r d -", "leave out -r"),
        ("compress -r d out", "leave out -r"),
        ("-c b d", "huff compress FOLDER OUT"),
        ("-o out b d/a", "huff compress FOLDER OUT"),
        ("--rm b d", "--rm does not remove a folder"),
    ] {
        let (stdout, stderr) = sandbox.huff(arguments).exits(2);
        assert!(stdout.is_empty() && stderr.contains(advice), "{stderr}");
    }
    assert_eq!(sandbox.files(), ["b", "d/a"]);
}

#[test]
fn salvage_and_tar_rescue_the_intact_files() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("mkdir d; echo first > d/a; echo last > d/z")
        .succeeds();
    sandbox.write("d/m", noise(5 * MIB));
    let mut packed = sandbox.huff("-c d").succeeds();
    packed[3 * MIB] ^= 1;
    sandbox.write("bad.huff", packed);
    sandbox.huff("-d bad.huff").says(1, "bad.huff: ");
    sandbox
        .huff("decompress --salvage bad.huff rescued.tar")
        .exits(1);
    let script = "test ! -e bad; rm -r d; tar -xf rescued.tar --ignore-zeros; cat d/a d/z";
    assert_eq!(sandbox.shell(script).prints(), "first\nlast\n");
}
