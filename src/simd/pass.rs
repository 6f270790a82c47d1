//! Plain Rust, compiled once for each instruction set.

use super::{Kernel, Simd};

/// `pass!(Name, simd, || work)` runs plain Rust that the compiler may vectorise for `simd`. Only
/// inlined code gains, so mark what it calls `#[inline(always)]`. A profile shows it by its name.
///
/// With `|simd| work`, it gets the instruction set as a constant. The primitives that it calls on
/// that are then inlined, with no dispatch.
macro_rules! pass {
    ($name:ident, $simd:expr, || $work:expr) => {
        $crate::simd::pass!($name, $simd, |_| $work)
    };
    ($name:ident, $simd:expr, |$constant:pat_param| $work:expr) => {{
        struct $name;
        #[allow(unsafe_code, reason = "these only pass on the CPU features")]
        impl $crate::simd::Pass for $name {
            #[inline(never)]
            fn portable<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::with_avx2!(
                unsafe fn avx2<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
            );
            #[cfg(target_arch = "x86_64")]
            $crate::simd::with_avx512!(
                unsafe fn avx512<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
            );
        }
        $simd.run::<$name, _>(
            #[inline(always)]
            |$constant| $work,
        )
    }};
}
pub(crate) use pass;

/// What [`pass!`] makes: the functions that the work is inlined into.
pub trait Pass {
    /// NEON is part of its architecture, so this serves it too.
    fn portable<R>(work: impl FnOnce() -> R) -> R;

    /// # Safety
    /// The CPU must have the features of this kernel.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx2<R>(work: impl FnOnce() -> R) -> R;

    /// # Safety
    /// The CPU must have the features of this kernel.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx512<R>(work: impl FnOnce() -> R) -> R;
}

impl Simd {
    #[inline]
    pub(crate) fn run<P: Pass, R>(self, work: impl FnOnce(Self) -> R) -> R {
        macro_rules! run {
            ($function:ident, $kernel:ident) => {
                P::$function(
                    #[inline(always)]
                    || work(Self(Kernel::$kernel)),
                )
            };
        }
        match self.0 {
            Kernel::Portable => run!(portable, Portable),
            // SAFETY: detection found the CPU features.
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 => unsafe { run!(avx2, Avx2) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 => unsafe { run!(avx512, Avx512) },
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Kernel::Neon => run!(portable, Neon),
        }
    }
}
