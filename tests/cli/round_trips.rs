//! What goes in comes out, by either form of the command.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::support::*;

#[test]
fn any_bytes_come_back() {
    let sandbox = Sandbox::new();
    let utf16_with_mark = b"\xff\xfea\0\r\0\n\0".to_vec();
    for data in [
        vec![],
        vec![7],
        utf16_with_mark,
        noise(70_000),
        text(3 * MIB + 1),
    ] {
        sandbox.write("in", &data);
        sandbox.huff("compress -f in packed").succeeds();
        sandbox.huff("decompress -f packed out").succeeds();
        assert!(sandbox.read("out") == data);
        assert!(sandbox.shell("cat in | huff | huff -d").succeeds() == data);
    }
}

#[test]
fn the_suffix_is_added_and_removed_and_the_input_kept() {
    for (compress, decompress) in [("compress", "decompress"), ("", "-d")] {
        let sandbox = Sandbox::new();
        sandbox.write("a.txt", text(1000));
        assert_eq!(sandbox.huff(compress).arg("a.txt").succeeds(), b"");
        assert_eq!(sandbox.files(), ["a.txt", "a.txt.huff"]);
        sandbox.shell("mv a.txt.huff b.txt.huff").succeeds();
        sandbox.huff(decompress).arg("b.txt.huff").succeeds();
        assert_eq!(sandbox.files(), ["a.txt", "b.txt", "b.txt.huff"]);
        assert_eq!(sandbox.read("b.txt"), text(1000));
    }
}

#[test]
fn without_a_suffix_to_remove_out_is_asked_for() {
    let sandbox = Sandbox::new();
    for name in ["packed", ".huff"] {
        sandbox.huff("-o").arg(name).succeeds();
        sandbox.huff("decompress").arg(name).says(1, "-o OUT");
    }
    assert_eq!(sandbox.files(), [".huff", "packed"]);
}

#[test]
fn every_route_gives_the_same_bytes() {
    let sandbox = Sandbox::new();
    sandbox.write("in", text(2 * MIB + 5));
    let expected = sandbox.huff("-c in").succeeds();
    for script in [
        "huff compress in -",
        "huff compress < in",
        "huff compress - - < in",
        "cat in | huff -T1",
        "huff --threads 3 -o - in",
        "huff -cT0 <(cat in)",
        "HUFF_SIMD=portable huff --to-stdout in",
        "huff -c --flush-timeout 0 in",
    ] {
        assert!(sandbox.shell(script).succeeds() == expected, "{script}");
    }
}

#[test]
fn every_method_and_level_comes_back() {
    let sandbox = Sandbox::new();
    sandbox.write("in", text(50_001));
    let methods = huff::Method::ALL
        .iter()
        .map(|method| format!("--method {method}"));
    for flag in methods.chain((1..=9).map(|level| format!("-{level}"))) {
        let script = format!("huff compress {flag} < in | huff decompress");
        assert!(sandbox.shell(&script).succeeds() == text(50_001), "{flag}");
    }
}

#[test]
fn concatenated_files_give_the_concatenation() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "first ");
    sandbox.write("b", "second");
    assert_eq!(
        sandbox.shell("huff -c a b a | huff -d").prints(),
        "first secondfirst "
    );
}

#[test]
fn stdin_is_read_from_where_it_stands() {
    let sandbox = Sandbox::new();
    let script = "{ echo heading; echo body | huff; } > both; { read -r; huff -d; } < both";
    assert_eq!(sandbox.shell(script).prints(), "body\n");
}

#[test]
fn odd_names_and_the_longest_names_work() {
    let longest = [b'n'; 250];
    for sandbox in Sandbox::each_staging() {
        for name in [&b"caf\xe9 \n\x1b*"[..], b"-dash", &longest] {
            let (name, packed) = (OsStr::from_bytes(name), [name, b".huff"].concat());
            sandbox.write(name, "data");
            sandbox.huff("--").arg(name).succeeds();
            sandbox.huff("-f --rm --").arg(name).succeeds();
            sandbox
                .huff("-d --")
                .arg(OsStr::from_bytes(&packed))
                .succeeds();
            assert_eq!(sandbox.read(name), b"data");
        }
        let too_long = "n".repeat(251);
        sandbox.write(&too_long, "data");
        sandbox.huff("--rm").arg(&too_long).says(1, "too long");
        assert_eq!(sandbox.files().len(), 7);
    }
}

#[test]
fn tar_uses_it_both_ways() {
    let sandbox = Sandbox::new();
    sandbox.write("file", text(100_000));
    for program in ["huff", "huff -5 -T2"] {
        let script = format!(
            "rm -rf copy; mkdir copy
             tar -I '{program}' -cf all.tar.huff file
             huff test all.tar.huff
             tar -I '{program}' -xf all.tar.huff -C copy"
        );
        sandbox.shell(&script).succeeds();
        assert!(sandbox.read("copy/file") == text(100_000));
    }
}

#[test]
fn an_archive_that_tar_wrote_to_a_pipe_is_read() {
    let sandbox = Sandbox::new();
    let script = "seq 1000 > file; mkdir copy; tar -I huff -cf /dev/stdout file | cat > a.tar.huff
                  tar -I huff -xf a.tar.huff -C copy; huff -d --rm a.tar.huff";
    sandbox.shell(script).succeeds();
    assert_eq!(sandbox.files(), ["a.tar", "copy/file", "file"]);
}

#[test]
#[ignore = "slow without --release"]
fn more_than_four_gibibytes_pass_through_a_pipe() {
    let script = "data() { head -c 4400000000 < <(yes 'a line of thirty-one characters'); }
                  data | huff | tee >(huff list --json > listing) | huff -d | cmp - <(data)";
    let sandbox = Sandbox::new();
    sandbox.shell(script).exits(0);
    wait_until(|| sandbox.read("listing").ends_with(b"]\n"));
    let listing: serde_json::Value = serde_json::from_slice(&sandbox.read("listing")).unwrap();
    assert_eq!(listing[0]["original_size"], 4_400_000_000_u64);
}
