//! The library's folders import one way.

use std::fs;
use std::path::Path;

/// Each may use only those after it.
const LAYERS: [&str; 13] = [
    "api",
    "pipeline",
    "gzip",
    "container",
    "models",
    "far",
    "chooser",
    "codec",
    "matcher",
    "analysis",
    "huffman",
    "simd",
    "common",
];

fn assert_uses_none_of(path: &Path, higher: &[&str]) {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries.for_each(|entry| assert_uses_none_of(&entry.unwrap().path(), higher));
    }
    let text = fs::read_to_string(path).unwrap();
    for line in text.lines().filter(|it| !it.trim().starts_with("//")) {
        let is_used = |layer: &&str| line.contains(&format!("crate::{layer}"));
        assert!(!higher.iter().any(is_used), "{}: {line}", path.display());
    }
}

#[test]
fn no_folder_imports_from_one_above_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (index, layer) in LAYERS.iter().enumerate() {
        assert_uses_none_of(&source.join(layer), &LAYERS[..index]);
    }
}
