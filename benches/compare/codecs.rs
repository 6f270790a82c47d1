//! The contenders in memory. Each keeps its contexts between runs.
#![allow(unsafe_code, reason = "the peers are C libraries")]

use std::ffi::{c_int, c_uint};
use std::ptr::null_mut;

use anyhow::Result;
use huff::{Compressor, Decompressor, Options};

/// Both directions write to the start of `out`, which may hold older bytes beyond that.
pub trait Codec {
    fn name(&self) -> String;

    /// Returns the compressed size.
    fn compress(&mut self, original: &[u8], out: &mut Vec<u8>) -> usize;

    /// Restores an original of `len` bytes.
    fn decompress(&mut self, compressed: &[u8], len: usize, out: &mut Vec<u8>);

    /// Whether decompression gave `original` back. This is not timed.
    fn is_restored(&self, original: &[u8], out: &[u8]) -> bool {
        out.starts_with(original)
    }
}

pub struct Huff {
    name: String,
    compressor: Compressor,
    decompressor: Decompressor,
}

impl Huff {
    pub fn new(name: &str, options: &Options) -> Result<Self> {
        Ok(Self {
            name: name.into(),
            compressor: Compressor::new(options)?,
            decompressor: Decompressor::new(options)?,
        })
    }

    pub fn by_default() -> Result<Self> {
        Self::new("default", &Options::new())
    }

    pub fn at(level: u8) -> Result<Self> {
        Self::new(&format!("level {level}"), &Options::new().level(level))
    }
}

impl Codec for Huff {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn compress(&mut self, original: &[u8], out: &mut Vec<u8>) -> usize {
        self.compressor
            .compress(original, out)
            .expect("memory is not limited");
        out.len()
    }

    fn decompress(&mut self, compressed: &[u8], _: usize, out: &mut Vec<u8>) {
        self.decompressor
            .decompress(compressed, out)
            .expect("huff reads what it wrote");
    }
}

/// The first `len` bytes, which are cleared only when the vector grows.
fn room(bytes: &mut Vec<u8>, len: usize) -> &mut [u8] {
    bytes.resize(bytes.len().max(len), 0);
    &mut bytes[..len]
}

/// More than zstd or lz4 can make of `original`. Both are fastest when they have that much room.
fn bound(original: &[u8]) -> usize {
    original.len() + original.len() / 128 + 1024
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
pub struct Huff0;

impl Huff0 {
    const BLOCK: usize = 128 * 1024;
    /// Each block's size goes before it, in as many bytes as zstd's block header takes.
    const HEADER: usize = 3;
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
    fn name(&self) -> String {
        "huff0".into()
    }

    fn compress(&mut self, original: &[u8], out: &mut Vec<u8>) -> usize {
        let blocks = original.chunks(Self::BLOCK);
        let out = room(out, (blocks.len() + 1) * (Self::HEADER + Self::BLOCK));
        let mut workspace = [0; Self::WORKSPACE_WORDS];
        let mut written = 0;
        for block in blocks {
            let (header, out) = out[written..].split_at_mut(Self::HEADER);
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
            header.copy_from_slice(&size.to_le_bytes()[..Self::HEADER]);
            written += Self::HEADER + size;
        }
        written
    }

    fn decompress(&mut self, mut compressed: &[u8], len: usize, out: &mut Vec<u8>) {
        let mut table = [0; 1 + (1 << Self::LARGEST_TABLE_LOG)];
        table[0] = Self::LARGEST_TABLE_LOG * 0x0100_0001;
        let mut workspace = [0; Self::WORKSPACE_WORDS];
        let mut take = |count| compressed.split_off(..count).expect("the sizes add up");
        for block in room(out, len).chunks_mut(Self::BLOCK) {
            let mut header = [0; size_of::<usize>()];
            header[..Self::HEADER].copy_from_slice(take(Self::HEADER));
            let size = usize::from_le_bytes(header);
            match take(size) {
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
    }
}

/// libzstd with its defaults, which include no checksum.
pub struct Zstd {
    level: c_int,
    encoder: *mut zstd_sys::ZSTD_CCtx,
    decoder: *mut zstd_sys::ZSTD_DCtx,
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
        }
    }
}

impl Codec for Zstd {
    fn name(&self) -> String {
        format!("zstd -{}", self.level)
    }

    fn compress(&mut self, original: &[u8], out: &mut Vec<u8>) -> usize {
        let out = room(out, bound(original));
        // SAFETY: the context is live, and each pointer comes with its true size.
        checked(unsafe {
            zstd_sys::ZSTD_compressCCtx(
                self.encoder,
                out.as_mut_ptr().cast(),
                out.len(),
                original.as_ptr().cast(),
                original.len(),
                self.level,
            )
        })
    }

    fn decompress(&mut self, compressed: &[u8], len: usize, out: &mut Vec<u8>) {
        let out = room(out, len);
        // SAFETY: the context is live, and each pointer comes with its true size.
        checked(unsafe {
            zstd_sys::ZSTD_decompressDCtx(
                self.decoder,
                out.as_mut_ptr().cast(),
                len,
                compressed.as_ptr().cast(),
                compressed.len(),
            )
        });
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

/// liblz4's default compression and safe decompression: one block, with no frame or checksum.
pub struct Lz4;

impl Lz4 {
    fn size(bytes: &[u8]) -> c_int {
        bytes.len().try_into().expect("lz4 takes less than 2 GiB")
    }
}

impl Codec for Lz4 {
    fn name(&self) -> String {
        "lz4".into()
    }

    fn compress(&mut self, original: &[u8], out: &mut Vec<u8>) -> usize {
        let out = room(out, bound(original));
        let (len, capacity) = (Self::size(original), Self::size(out));
        // SAFETY: each pointer comes with its true size.
        let size = unsafe {
            lz4_sys::LZ4_compress_default(
                original.as_ptr().cast(),
                out.as_mut_ptr().cast(),
                len,
                capacity,
            )
        };
        assert!(size > 0, "the peer failed");
        size as usize
    }

    fn decompress(&mut self, compressed: &[u8], len: usize, out: &mut Vec<u8>) {
        let out = room(out, len);
        let (size, len) = (Self::size(compressed), Self::size(out));
        // SAFETY: each pointer comes with its true size.
        let restored = unsafe {
            lz4_sys::LZ4_decompress_safe(
                compressed.as_ptr().cast(),
                out.as_mut_ptr().cast(),
                size,
                len,
            )
        };
        assert_eq!(restored, len, "the peer failed");
    }
}
