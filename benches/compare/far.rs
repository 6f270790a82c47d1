//! `--long` and `--base` as whole processes, beside zstd's `--long` and `--patch-from`.

use anyhow::Result;

use crate::corpus::Corpus;
use crate::processes::{contest, heading, write_contest};
use crate::shell::{ONE_CORE, Shell};

/// Files of the folder `large`, each with its base if it has one.
const INPUTS: [(&str, Option<&str>); 6] = [
    ("gcc.tar", None),
    ("releases.tar", None),
    ("new.tar", Some("old.tar")),
    ("tuned.bf16", Some("base.bf16")),
    ("tuned.f32", Some("base.f32")),
    ("step.bf16", Some("tuned.bf16")),
];

pub fn copies(shell: &Shell, corpus: &Corpus, rounds: usize) -> Result<()> {
    heading("Far repeats and bases, as whole processes on one core");
    for file in corpus.large.iter().flat_map(|set| &set.files) {
        shell.write(file.name.trim_start_matches("large/"), &file.bytes)?;
    }
    let is_there = |name: &str| shell.path(name).exists();
    let inputs =
        (INPUTS.into_iter()).filter(|(name, base)| is_there(name) && base.is_none_or(is_there));
    let [huff, zstd] =
        ["huff -T1", "zstd -qq -3 --single-thread"].map(|it| format!("{ONE_CORE} {it}"));
    let both_ways = |input: &str, tools: [String; 2]| {
        let [ours, theirs] = tools.each_ref().map(String::as_str);
        write_contest(shell, [ours, theirs], input, [ours, theirs], rounds)?;
        contest(
            shell,
            &[format!("{ours} -dc ours"), format!("{theirs} -dc theirs")],
            rounds,
        )
    };
    for (input, base) in inputs {
        let tools = match base {
            Some(base) => [
                format!("{huff} --base {base}"),
                format!("{zstd} --patch-from {base}"),
            ],
            None => [format!("{huff} --long"), format!("{zstd} --long=27")],
        };
        both_ways(input, tools)?;
    }
    // What it costs where little or nothing repeats far back.
    for set in [Some(corpus.main()), corpus.weights.as_ref()]
        .into_iter()
        .flatten()
    {
        shell.write(&set.name, &set.joined())?;
        both_ways(&set.name, [format!("{huff} --long"), huff.clone()])?;
    }
    Ok(())
}
