//! Makes inputs for the fuzzers in this folder by changing known inputs at random, and shortens an
//! input that reveals a bug.
//!
//! The *corpus* is the list of known inputs, each of which is the bytes of a script or a data file.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The length in bytes at which a mutated input is cut off.
const MAX_INPUT_BYTES: usize = 600;

/// A seeded source of random changes to inputs.
pub(super) struct Mutator {
    random: Xoshiro256PlusPlus,
    /// Keywords and punctuation of the format that is fuzzed, which a change may insert.
    words: &'static [&'static str],
}

impl Mutator {
    pub(super) fn new(seed: u64, words: &'static [&'static str]) -> Self {
        Self { random: Xoshiro256PlusPlus::seed_from_u64(seed), words }
    }

    /// A random number from 0 up to, but not including, `end`.
    fn below(&mut self, end: usize) -> usize {
        self.random.random_range(0..end)
    }

    /// Picks a random part of `bytes`: up to four bytes, a word, or a line with its newline.
    fn piece(&mut self, bytes: &[u8]) -> Range<usize> {
        let at = self.below(bytes.len() + 1);
        let around = |belongs: fn(&&u8) -> bool| {
            at - bytes[..at].iter().rev().take_while(belongs).count()
                ..at + bytes[at..].iter().take_while(belongs).count()
        };
        match self.below(3) {
            0 => at..bytes.len().min(at + 1 + self.below(4)),
            1 => around(|byte| byte.is_ascii_alphanumeric()),
            _ => {
                let line = around(|byte| **byte != b'\n');
                line.start..bytes.len().min(line.end + 1)
            }
        }
    }

    /// Returns a copy of a random input of the corpus, with one to four random changes.
    pub(super) fn mutant(&mut self, corpus: &[Vec<u8>]) -> Vec<u8> {
        let mut bytes = corpus[self.below(corpus.len())].clone();
        for _ in 0..1 + self.below(2) * self.below(4) {
            let piece = self.piece(&bytes);
            let (start, end) = (piece.start, piece.end);
            let word = self.words[self.below(self.words.len())].as_bytes().to_vec();
            let other = &corpus[self.below(corpus.len())];
            let (place, replacement) = match self.below(10) {
                // Delete the piece, or repeat it.
                0 => (piece, Vec::new()),
                1 => (start..start, bytes[piece].repeat(1 + self.below(3))),
                // Put a piece of another input in its place, or after it.
                2 => (piece, other[self.piece(other)].to_vec()),
                3 => (end..end, other[self.piece(other)].to_vec()),
                // Replace its first byte by any byte, or by a digit.
                4 => (start..end.min(start + 1), vec![self.random.random()]),
                5 => (start..end.min(start + 1), vec![b'0' + self.below(10) as u8]),
                // Put one of the words in its place, before it, or after it.
                6 => (piece, word),
                7 => (start..start, word),
                _ => (end..end, word),
            };
            bytes.splice(place, replacement);
        }
        bytes.truncate(MAX_INPUT_BYTES);
        bytes
    }
}

/// Shortens a failing input. It tries to delete runs of bytes, from long ones to single bytes, and
/// keeps each deletion after which `fails` is still true.
pub(super) fn shrunk(mut input: Vec<u8>, fails: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    for length in [64, 16, 8, 4, 3, 2, 1, 1] {
        let mut at = 0;
        while at + length <= input.len() {
            let shorter = [&input[..at], &input[at + length..]].concat();
            if fails(&shorter) { input = shorter } else { at += length.div_ceil(4) }
        }
    }
    input
}
