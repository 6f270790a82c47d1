//! Empty: `cargo fuzz` needs a package here, and `.targets/Cargo.toml` builds the fuzzers.
