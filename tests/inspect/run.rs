//! Running the command and reading its answers.

use std::io::Write;
use std::process::{Command, Output, Stdio};
use std::thread;

use serde_json::Value;
use tempfile::NamedTempFile;

pub const HUFF: &str = env!("CARGO_BIN_EXE_huff");

pub fn run(args: &[&str], stdin: &[u8]) -> Output {
    let mut child = (Command::new(HUFF).arg("inspect").args(args))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut pipe = child.stdin.take().unwrap();
    thread::scope(|scope| {
        // The write fails if the command refuses early, which its output will show.
        scope.spawn(move || pipe.write_all(stdin));
        child.wait_with_output().unwrap()
    })
}

/// The standard output of a run that must succeed in silence.
#[track_caller]
pub fn stdout(output: Output) -> String {
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
pub fn text(args: &[&str]) -> String {
    stdout(run(args, b""))
}

#[track_caller]
pub fn json(args: &[&str]) -> Value {
    piped_json(args, b"")
}

#[track_caller]
pub fn piped_json(args: &[&str], stdin: &[u8]) -> Value {
    serde_json::from_str(&stdout(run(&[args, &["--json"]].concat(), stdin))).unwrap()
}

#[track_caller]
pub fn assert_refused(args: &[&str], exit_code: i32, cause: &str) {
    let output = run(args, b"");
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(message.contains(cause), "{message}");
    assert_eq!(output.status.code(), Some(exit_code), "{message}");
    assert_eq!(output.stdout, b"");
}

/// To the four decimals that the report shows.
#[track_caller]
pub fn assert_near(value: &Value, expected: f64) {
    let difference = value.as_f64().unwrap() - expected;
    assert!(difference.abs() <= 0.00005, "{value} is not {expected}");
}

/// One field of each object in a list.
pub fn column(list: &Value, key: &str) -> Value {
    let entries = list.as_array().unwrap().iter();
    entries.map(|entry| entry[key].clone()).collect()
}

/// The entry called `name` under `--compare`.
pub fn rival<'a>(report: &'a Value, name: &str) -> &'a Value {
    let mut entries = report["compare"].as_array().unwrap().iter();
    entries.find(|entry| entry["name"] == name).expect(name)
}

pub fn file_of(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

pub fn path(file: &NamedTempFile) -> &str {
    file.path().to_str().unwrap()
}

/// A list that names the weights `s0`, `s1` and so on.
pub fn weight_list<T: std::fmt::Display>(weights: impl IntoIterator<Item = T>) -> String {
    let entries = weights.into_iter().enumerate();
    entries
        .map(|(n, weight)| format!("s{n}={weight},"))
        .collect()
}

pub fn fibonacci() -> impl Iterator<Item = u128> {
    std::iter::successors(Some((1u128, 1)), |&(a, b)| Some((b, a + b))).map(|(a, _)| a)
}

/// The same uniform bytes on every run.
pub fn noise(length: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1952);
    (0..length).map(|_| random.u8(..)).collect()
}
