//! What the fuzz targets share.

use std::io::Cursor;
use std::sync::LazyLock;

use huff::Options;

/// The base of the frozen files.
pub static BASE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut state = 1u32;
    let next = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 24) as u8
    };
    std::iter::repeat_with(next).take(20_000).collect()
});

pub fn against_base() -> Options {
    static OPTIONS: LazyLock<Options> = LazyLock::new(|| Options::new().base(Cursor::new(&*BASE)));
    OPTIONS.clone()
}
