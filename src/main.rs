//! The `huff` command. The algorithm is in the library: start at `huffman/mod.rs`.

mod cli;

fn main() -> std::process::ExitCode {
    cli::run()
}
