//! Finds the separators and line ends of a text, 64 bytes at a time.

use fearless_simd::u8x64;

use crate::stats::numeric::lanes::*;

const BLOCK: usize = 64;

pub(super) struct Marks<'a> {
    text: &'a [u8],
    separator: u8,
    /// The number of the block that was last looked at, and a bit for each of its marks.
    block: usize,
    bits: u64,
}

impl<'a> Marks<'a> {
    pub(super) fn new(text: &'a [u8], separator: u8) -> Self {
        Self { text, separator, block: usize::MAX, bits: 0 }
    }

    /// The first place from `start` on that has one, or the end.
    #[inline(always)]
    pub(super) fn next(&mut self, mut start: usize) -> usize {
        while start < self.text.len() {
            if start / BLOCK != self.block {
                self.look_at(start / BLOCK);
            }
            match self.bits >> (start % BLOCK) {
                0 => start = BLOCK * (self.block + 1),
                later => return start + later.trailing_zeros() as usize,
            }
        }
        self.text.len()
    }

    fn look_at(&mut self, block: usize) {
        let (rest, separator) = (&self.text[BLOCK * block..], self.separator);
        self.block = block;
        self.bits = match rest.first_chunk() {
            Some(bytes) => marks_in(bytes, separator),
            None => marks_in(&std::array::from_fn(|at| *rest.get(at).unwrap_or(&b'\n')), separator),
        };
    }
}

fn marks_in(bytes: &[u8; BLOCK], separator: u8) -> u64 {
    vectorised!(|simd| {
        let bytes = u8x64::load_array_ref(simd, bytes);
        (bytes.simd_eq(separator) | bytes.simd_eq(b'\n') | bytes.simd_eq(b'\r')).to_bitmask()
    })
}
