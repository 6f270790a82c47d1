//! The contenders in memory. Each keeps its buffers and contexts between runs.
#![allow(unsafe_code, reason = "the peers are C libraries")]

use std::ffi::{c_int, c_uint};
use std::ptr::null_mut;

use anyhow::Result;
use huff::{Compressor, Decompressor, Options};

pub trait Codec {
    /// Returns the compressed size.
    fn compress(&mut self, original: &[u8]) -> usize;
    /// Restores the `len` bytes that were last compressed.
    fn decompress(&mut self, len: usize) -> &[u8];
}

pub struct Huff {
    compressor: Compressor,
    decompressor: Decompressor,
    compressed: Vec<u8>,
    restored: Vec<u8>,
}

impl Huff {
    pub fn new(options: &Options) -> Result<Self> {
        Ok(Self {
            compressor: Compressor::new(options)?,
            decompressor: Decompressor::new(options)?,
            compressed: Vec::new(),
            restored: Vec::new(),
        })
    }
}

impl Codec for Huff {
    fn compress(&mut self, original: &[u8]) -> usize {
        self.compressor
            .compress(original, &mut self.compressed)
            .expect("memory is not limited");
        self.compressed.len()
    }

    fn decompress(&mut self, _: usize) -> &[u8] {
        self.decompressor
            .decompress(&self.compressed, &mut self.restored)
            .expect("huff reads what it wrote");
        &self.restored
    }
}

/// The first `len` bytes, which are cleared only when the vector grows.
fn room(bytes: &mut Vec<u8>, len: usize) -> &mut [u8] {
    bytes.resize(bytes.len().max(len), 0);
    &mut bytes[..len]
}

/// Fails on one of zstd's error codes.
fn checked(result: usize) -> usize {
    // SAFETY: it only looks at the number.
    let is_error = unsafe { zstd_sys::ZSTD_isError(result) };
    assert_eq!(is_error, 0, "the peer failed");
    result
}

unsafe extern "C" {
    fn HUF_compress4X_repeat(
        out: *mut u8,
        capacity: usize,
        block: *const u8,
        len: usize,
        max_symbol: c_uint,
        table_log: c_uint,
        workspace: *mut u64,
        workspace_size: usize,
        old_table: *mut usize,
        repeat: *mut c_int,
        flags: c_int,
    ) -> usize;

    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        out: *mut u8,
        len: usize,
        compressed: *const u8,
        compressed_len: usize,
        workspace: *mut u64,
        workspace_size: usize,
        flags: c_int,
    ) -> usize;
}

/// zstd's Huffman coder, as zstd itself drives it: four streams, and its assembly loop if it can.
#[derive(Default)]
pub struct Huff0 {
    compressed: Vec<u8>,
    sizes: Vec<usize>,
    restored: Vec<u8>,
}

impl Huff0 {
    const BLOCK: usize = 128 * 1024;
    const TABLE_LOG: c_uint = 11;
    const LARGEST_TABLE_LOG: u32 = 12;
    const WORKSPACE_WORDS: usize = 2048;

    fn flags() -> c_int {
        #[cfg(target_arch = "x86_64")]
        return is_x86_feature_detected!("bmi2").into();
        #[cfg(not(target_arch = "x86_64"))]
        0
    }
}

impl Codec for Huff0 {
    fn compress(&mut self, original: &[u8]) -> usize {
        let mut out = room(&mut self.compressed, original.len() + 2 * Self::BLOCK);
        let mut workspace = [0; Self::WORKSPACE_WORDS];
        self.sizes.clear();
        for block in original.chunks(Self::BLOCK) {
            // SAFETY: each pointer comes with its true size, and there is no old table.
            let mut size = checked(unsafe {
                HUF_compress4X_repeat(
                    out.as_mut_ptr(),
                    out.len(),
                    block.as_ptr(),
                    block.len(),
                    255,
                    Self::TABLE_LOG,
                    workspace.as_mut_ptr(),
                    size_of_val(&workspace),
                    null_mut(),
                    null_mut(),
                    Self::flags(),
                )
            });
            if size == 0 {
                size = block.len();
                out[..size].copy_from_slice(block);
            }
            self.sizes.push(size);
            out = &mut out[size..];
        }
        self.sizes.iter().sum()
    }

    fn decompress(&mut self, len: usize) -> &[u8] {
        let mut table = [0; 1 + (1 << Self::LARGEST_TABLE_LOG)];
        table[0] = Self::LARGEST_TABLE_LOG * 0x0100_0001;
        let mut workspace = [0; Self::WORKSPACE_WORDS];
        let mut input = &self.compressed[..];
        for (block, &size) in room(&mut self.restored, len)
            .chunks_mut(Self::BLOCK)
            .zip(&self.sizes)
        {
            match input.split_off(..size).expect("the sizes add up") {
                [byte] => block.fill(*byte),
                raw if size == block.len() => block.copy_from_slice(raw),
                coded => {
                    // SAFETY: each pointer comes with its true size; the table states its own.
                    _ = checked(unsafe {
                        HUF_decompress4X_hufOnly_wksp(
                            table.as_mut_ptr(),
                            block.as_mut_ptr(),
                            block.len(),
                            coded.as_ptr(),
                            size,
                            workspace.as_mut_ptr(),
                            size_of_val(&workspace),
                            Self::flags(),
                        )
                    })
                }
            }
        }
        &self.restored[..len]
    }
}

/// libzstd with its defaults, which include no checksum.
pub struct Zstd {
    level: c_int,
    encoder: *mut zstd_sys::ZSTD_CCtx,
    decoder: *mut zstd_sys::ZSTD_DCtx,
    compressed: Vec<u8>,
    size: usize,
    restored: Vec<u8>,
}

impl Zstd {
    pub fn new(level: u8) -> Self {
        // SAFETY: they take no arguments.
        let (encoder, decoder) =
            unsafe { (zstd_sys::ZSTD_createCCtx(), zstd_sys::ZSTD_createDCtx()) };
        assert!(!encoder.is_null() && !decoder.is_null());
        Self {
            level: level.into(),
            encoder,
            decoder,
            compressed: Vec::new(),
            size: 0,
            restored: Vec::new(),
        }
    }
}

impl Codec for Zstd {
    fn compress(&mut self, original: &[u8]) -> usize {
        let out = room(
            &mut self.compressed,
            original.len() + original.len() / 128 + 1024,
        );
        // SAFETY: the context is live, and each pointer comes with its true size.
        self.size = checked(unsafe {
            zstd_sys::ZSTD_compressCCtx(
                self.encoder,
                out.as_mut_ptr().cast(),
                out.len(),
                original.as_ptr().cast(),
                original.len(),
                self.level,
            )
        });
        self.size
    }

    fn decompress(&mut self, len: usize) -> &[u8] {
        let (out, input) = (room(&mut self.restored, len), &self.compressed[..self.size]);
        // SAFETY: the context is live, and each pointer comes with its true size.
        checked(unsafe {
            zstd_sys::ZSTD_decompressDCtx(
                self.decoder,
                out.as_mut_ptr().cast(),
                len,
                input.as_ptr().cast(),
                input.len(),
            )
        });
        out
    }
}

impl Drop for Zstd {
    fn drop(&mut self) {
        // SAFETY: the contexts are live, and never used again.
        unsafe {
            zstd_sys::ZSTD_freeCCtx(self.encoder);
            zstd_sys::ZSTD_freeDCtx(self.decoder);
        }
    }
}
