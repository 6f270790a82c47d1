//! Every name for an open descriptor means that descriptor.

use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use crate::support::*;

const NAMES: [&str; 6] = [
    "/dev/fd/5",
    "/dev/./fd//5",
    "/proc/self/fd/5",
    "/proc/thread-self/fd/5",
    "link",
    "folder/5",
];

fn with_links() -> Sandbox {
    let sandbox = Sandbox::new();
    let setup = "ln -s /dev/fd/5 link; ln -s /dev/fd folder; echo data | huff > packed";
    sandbox.shell(setup).succeeds();
    sandbox
}

#[test]
fn an_output_shares_the_offset() {
    let sandbox = with_links();
    for name in NAMES {
        let script = format!(
            "echo 0123456789abcdef > out
             {{ printf '<' >&5; huff -do {name} packed; printf '>' >&5; }} 5<> out"
        );
        sandbox.shell(&script).succeeds();
        assert_eq!(sandbox.read("out"), b"<data\n>789abcdef\n", "{name}");
    }
}

#[test]
fn an_input_is_read_from_where_it_stands() {
    let sandbox = with_links();
    for name in NAMES.into_iter().chain(["/dev/stdin"]) {
        let script = format!(
            "{{ echo heading; cat packed; }} > both
             {{ read -r; huff -dc {name}; cat; }} < both 5<&0"
        );
        assert_eq!(sandbox.shell(&script).prints(), "data\n", "{name}");
    }
}

#[test]
fn the_access_mode_holds() {
    let sandbox = with_links();
    // The last is the shell's own descriptor.
    for name in NAMES.into_iter().chain(["/proc/$$/fd/5"]) {
        let write = format!("exec 5< packed; echo | huff -fo {name}; true");
        sandbox.shell(&write).says(1, "not open for writing");
        let read = format!("exec 5>> packed; huff -dc {name}; true");
        sandbox.shell(&read).says(1, "not open for reading");
    }
    assert_eq!(sandbox.decompressed("packed"), b"data\n");
}

#[test]
fn a_descriptor_that_huff_was_not_given_is_an_error() {
    let sandbox = Sandbox::new();
    for number in 3..6 {
        let script = format!("huff -fo /dev/fd/{number} 0<> /dev/null {number}>&-");
        sandbox.shell(&script).says(1, "not an open descriptor");
    }
}

#[test]
fn a_socket_works() {
    let sandbox = with_links();
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    let script = "huff -do /dev/fd/5 packed 5>&1";
    sandbox
        .shell(script)
        .stdout(OwnedFd::from(theirs))
        .succeeds();
    let mut received = [0; 5];
    ours.read_exact(&mut received).unwrap();
    assert_eq!(&received, b"data\n");
}

#[test]
fn inspect_reads_a_descriptor_from_where_it_stands() {
    let sandbox = with_links();
    let setup =
        "printf 'skipped\\nabc' > in; printf abc | huff inspect --json --compare > expected";
    sandbox.shell(setup).succeeds();
    for name in NAMES {
        let script =
            format!("{{ read line <&5; huff inspect --json --compare {name} > out; }} 5< in");
        sandbox.shell(&script).succeeds();
        assert_eq!(sandbox.read("out"), sandbox.read("expected"), "{name}");
    }
}
