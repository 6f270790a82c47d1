//! The few vector primitives that the coder is built from, one file an instruction set.
//!
//! [`Simd`] has one safe method for each primitive. It checks the slice lengths, then calls the
//! kernel, which is only the loop. [`portable`] says most plainly what each one does.
//!
//! Kernels work in whole vectors, so they may read and overwrite up to [`SLACK`] bytes past the
//! data. The lengths checked here cover the worst case for *any* contents, so no damaged bitmap
//! can lead a kernel outside its slices.
//!
//! To add a kernel, write the coder's primitives in a file here, and LZ77's in `lz/`, which has a
//! `portable.rs` too. Any may be the portable one. Add it to `Kernel`, `dispatch!`, `supported` and
//! the names below, and to `pass.rs`. `cargo test` compares it with plain loops: every kernel must
//! write the same bytes.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod baseline;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod pass;
mod portable;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod shuffles;

use std::sync::OnceLock;

pub use baseline::{GOLDEN_RATIO, Upcoming, equal_bytes, padded, prefetch, set_bits, word_at};
pub(crate) use pass::{Pass, pass};
#[cfg(target_arch = "x86_64")]
pub(crate) use {avx2::with_avx2, avx512::with_avx512};

use crate::common::Error;

/// The room that a kernel needs after its data: four vectors of the widest kind.
pub const SLACK: usize = 256;

/// The widest field that [`Simd::pack`] and [`Simd::unpack`] handle.
pub const MAX_FIELD_BITS: u32 = 6;

/// What [`Simd::unpack`] turns each field into.
pub type FieldTable = [u8; 1 << MAX_FIELD_BITS];

/// An instruction set that this CPU has. Only detection makes one, so its methods are safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(Kernel);

/// The values are positions in [`NAMES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kernel {
    Portable = 0,
    #[cfg(target_arch = "x86_64")]
    Avx2 = 1,
    #[cfg(target_arch = "x86_64")]
    Avx512 = 2,
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon = 3,
}

const NAMES: [&str; 4] = ["portable", "avx2", "avx512", "neon"];

/// Calls the function of this name in the chosen kernel's file.
macro_rules! dispatch {
    ($simd:expr, $function:ident $(::<$generic:tt>)? ($($argument:expr),*)) => {
        match $simd.0 {
            Kernel::Portable => portable::$function$(::<$generic>)?($($argument),*),
            // SAFETY: detection found the CPU features, and the caller has just checked the
            // lengths that the kernel assumes.
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 => unsafe { avx2::$function$(::<$generic>)?($($argument),*) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 => unsafe { avx512::$function$(::<$generic>)?($($argument),*) },
            // SAFETY: as above.
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Kernel::Neon => unsafe { neon::$function$(::<$generic>)?($($argument),*) },
        }
    };
}

// After the macro, which it uses.
pub mod lz;

impl Simd {
    /// Every kernel that this CPU can run, slowest first.
    pub fn supported() -> Vec<Self> {
        let candidates = [
            (Kernel::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Kernel::Avx2, avx2::is_supported()),
            #[cfg(target_arch = "x86_64")]
            (Kernel::Avx512, avx512::is_supported()),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            (Kernel::Neon, neon::is_supported()),
        ];
        let supported = candidates.into_iter().filter(|&(_, supported)| supported);
        supported.map(|(kernel, _)| Self(kernel)).collect()
    }

    /// The kernel that `HUFF_SIMD` names, or else the fastest.
    pub fn chosen() -> Result<Self, Error> {
        static CHOSEN: OnceLock<Simd> = OnceLock::new();
        if let Some(&simd) = CHOSEN.get() {
            return Ok(simd);
        }
        let simd = match std::env::var_os("HUFF_SIMD").filter(|name| !name.is_empty()) {
            Some(name) => Self::named(&name.to_string_lossy())?,
            None => Self::supported().pop().unwrap_or(Self(Kernel::Portable)),
        };
        Ok(*CHOSEN.get_or_init(|| simd))
    }

    pub fn named(name: &str) -> Result<Self, Error> {
        let found = Self::supported().into_iter().find(|it| it.name() == name);
        found.ok_or_else(|| match name.to_owned() {
            name if NAMES.contains(&name.as_str()) => Error::UnsupportedKernel { name },
            name => Error::UnknownKernel { name },
        })
    }

    pub fn name(self) -> &'static str {
        NAMES[self.0 as usize]
    }

    /// Adds the number of times each byte occurs to `counts`.
    pub fn count(self, bytes: &[u8], counts: &mut [u32; 256]) {
        dispatch!(self, count(bytes, counts));
    }

    /// Sets `out[i]` to `table[bytes[i]]`.
    #[inline]
    pub fn translate(self, bytes: &[u8], table: &[u8; 256], out: &mut [u8]) {
        assert!(out.len() >= bytes.len() + SLACK);
        dispatch!(self, translate(bytes, table, out));
    }

    /// Sets bit `i` of `bits` where `list[i] >= threshold`, moves those items to `high`, and
    /// closes up the others in `list`, or loses them without `KEEP_LOW`. Returns how many are high.
    #[inline]
    pub fn split<const KEEP_LOW: bool>(
        self,
        list: &mut [u8],
        len: usize,
        threshold: u8,
        high: &mut [u8],
        bits: &mut [u8],
    ) -> usize {
        assert!(has_room(list, len) && has_room(high, len) && has_room(bits, len / 8));
        dispatch!(self, split::<KEEP_LOW>(list, len, threshold, high, bits))
    }

    /// Stores `list[i] - base` in field `i` of `bits`, each field `width` bits wide.
    #[inline]
    pub fn pack(self, list: &[u8], len: usize, base: u8, width: u32, bits: &mut [u8]) {
        assert!((1..=MAX_FIELD_BITS).contains(&width) && has_room(list, len));
        let total_bits = len * width as usize;
        assert!(has_room(bits, total_bits / 8));
        dispatch!(self, pack(list, len, base, width, bits));
        // Kernels pack what lies past the list too.
        bits[total_bits / 8] &= (1 << (total_bits % 8)) - 1;
    }

    /// Sets `out[i]` to the entry of `table` that field `i` of `bits` selects.
    #[inline]
    pub fn unpack(
        self,
        bits: &[u8],
        len: usize,
        width: u32,
        table: &FieldTable,
        out: &mut [u8],
        next: Upcoming,
    ) {
        assert!((1..=MAX_FIELD_BITS).contains(&width) && has_room(out, len));
        assert!(has_room(bits, len * width as usize / 8));
        dispatch!(self, unpack(bits, len, width, table, out, next));
    }

    /// How many of the first `len` bits are set.
    #[inline]
    pub fn count_ones(self, bits: &[u8], len: usize) -> usize {
        assert!(has_room(bits, len / 8));
        dispatch!(self, count_ones(bits, len))
    }

    /// Undoes [`split`](Self::split): `list[i]` becomes the next low item where bit `i` is clear,
    /// and the next high one where it is set. The high items wait in `list` itself from
    /// `high_start`, which must be at least the number of low ones, so writing never overtakes
    /// reading. Without `READ_LOW`, every low item is `low[0]`.
    #[inline]
    pub fn merge<const READ_LOW: bool>(
        self,
        bits: &[u8],
        len: usize,
        low: &[u8],
        list: &mut [u8],
        high_start: usize,
        next: Upcoming,
    ) {
        assert!(!READ_LOW || has_room(low, len));
        assert!(has_room(&list[high_start..], len) && has_room(bits, len / 8));
        dispatch!(
            self,
            merge::<READ_LOW>(bits, len, low, list, high_start, next)
        );
    }
}

#[inline]
fn has_room(slice: &[u8], len: usize) -> bool {
    slice.len() >= SLACK && slice.len() - SLACK >= len
}
