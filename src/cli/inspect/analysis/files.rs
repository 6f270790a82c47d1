//! The whole files that huff makes of an input, with their tables and headers.

use std::io::{self, Read, Seek};

use huff::{Method, Options};

use super::count::rewound;
use super::{AnalysisError, Verdict};

/// A table for all 256 bytes takes up to about 150. From this size on, that is under 4% of the
/// input, so it cannot be what keeps a code from paying.
const SHORTEST_TO_DWARF_A_TABLE: u64 = 4096;

/// One option of the compressor, with the rest at their defaults.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Method(Method),
    /// The level that looks for no repeats.
    LevelOne,
}

#[derive(Clone, Debug)]
pub struct Files {
    letters: u128,
    /// Whether a code's table weighs much beside the input.
    pub is_short: bool,
    /// In bytes, for each method and then for level 1.
    pub sizes: Vec<(Setting, u64)>,
    pub verdict: Verdict,
}

impl Files {
    /// Reads `input` once for each setting.
    pub fn of(
        mut input: impl Read + Seek + Send,
        original_size: u64,
        letters: u128,
        defaults: &Options,
    ) -> Result<Self, AnalysisError> {
        let verdict = Verdict::of(rewound(&mut input)?, defaults)?;
        let mut size_with = |options: Options| -> Result<_, AnalysisError> {
            Ok(huff::compress(rewound(&mut input)?, io::sink(), &options)?.compressed_size)
        };
        let mut sizes = Vec::new();
        for &method in Method::ALL {
            let size = match method {
                Method::Auto => verdict.compressed_size,
                _ => size_with(defaults.clone().method(method))?,
            };
            sizes.push((Setting::Method(method), size));
        }
        sizes.push((Setting::LevelOne, size_with(defaults.clone().level(1))?));
        Ok(Self {
            letters,
            is_short: original_size < SHORTEST_TO_DWARF_A_TABLE,
            sizes,
            verdict,
        })
    }

    pub fn size(&self, setting: Setting) -> Option<u64> {
        let file = self.sizes.iter().find(|file| file.0 == setting);
        file.map(|&(_, size)| size)
    }

    /// The bits that a file of `size` bytes spends on each letter of the input, if it has any.
    pub fn per_letter(&self, size: u64) -> Option<f64> {
        (self.letters > 0).then(|| 8.0 * size as f64 / self.letters as f64)
    }
}
