//! Finds the separators and line ends in a text data file, 64 bytes at a time with SIMD.
//!
//! This is the fast path for splitting CSV that has no quotes. A *mark* is the separator byte, `\n`
//! or `\r`. The macro `vectorised!` runs its closure with the SIMD instruction set that it picks
//! for the processor at run time.

use fearless_simd::u8x64;

use crate::stats::numeric::lanes::*;

const BLOCK: usize = 64;

/// Calls `visit` with the byte offset of each mark, in order, and stops at its first error.
#[inline(always)]
pub(super) fn each_mark<E>(
    text: &[u8],
    separator: u8,
    mut visit: impl FnMut(usize) -> Result<(), E>,
) -> Result<(), E> {
    let (whole, rest) = text.as_chunks();
    // The last, partial block is padded with zeros, and the bits of the padding are cleared.
    let last = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
    let of_last = marks_in(&last, separator) & ((1 << rest.len()) - 1);
    let blocks = whole.iter().map(|block| marks_in(block, separator)).chain([of_last]);
    for (block, mut bits) in blocks.enumerate() {
        // Visit the lowest set bit, and then clear it.
        while bits != 0 {
            visit(BLOCK * block + bits.trailing_zeros() as usize)?;
            bits &= bits - 1;
        }
    }
    Ok(())
}

/// A mask in which bit `i` is set if `bytes[i]` is a mark.
fn marks_in(bytes: &[u8; BLOCK], separator: u8) -> u64 {
    vectorised!(|simd| {
        let bytes = u8x64::load_array_ref(simd, bytes);
        (bytes.simd_eq(separator) | bytes.simd_eq(b'\n') | bytes.simd_eq(b'\r')).to_bitmask()
    })
}
