//! Keeps the walk-through true. After a change of output, `UPDATE_DOCS=1` rewrites it.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::run::{HUFF, stdout};

const PAGE: &str = "docs/algorithm.md";

#[test]
fn the_walk_through_shows_what_its_commands_print() {
    let mut fresh = String::new();
    let mut commands = 0;
    let mut is_in_output = false;
    for line in fs::read_to_string(PAGE).unwrap().lines() {
        if let Some(command) = line.strip_prefix("$ ") {
            fresh.extend([line, "\n", &shown_output(command)]);
            commands += 1;
            is_in_output = true;
        } else if line == "```" || !is_in_output {
            fresh.extend([line, "\n"]);
            is_in_output = false;
        }
    }
    assert!(commands > 0);
    assert_current(PAGE, &fresh);
}

/// Runs a command of the page. One that writes a file shows nothing, and the file is checked.
fn shown_output(command: &str) -> String {
    let Some((command, file)) = command.split_once(" > ") else {
        return shell(command);
    };
    assert_current(file, &shell(command));
    String::new()
}

fn shell(command: &str) -> String {
    let directory = Path::new(HUFF).parent().unwrap();
    let search_path = format!("{}:{}", directory.display(), env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    stdout(
        shell
            .args(["-c", command])
            .env("PATH", search_path)
            .output()
            .unwrap(),
    )
}

fn assert_current(file: &str, fresh: &str) {
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(file, fresh).unwrap();
    }
    assert!(
        fs::read_to_string(file).unwrap() == fresh,
        "{file} is out of date; run `UPDATE_DOCS=1 cargo test --test inspect docs`"
    );
}
