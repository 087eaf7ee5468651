//! Makes new inputs from old ones, and shortens one that fails.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const LONGEST: usize = 600;

pub(super) struct Mutator {
    random: Xoshiro256PlusPlus,
    words: &'static [&'static str],
}

impl Mutator {
    pub(super) fn new(seed: u64, words: &'static [&'static str]) -> Self {
        Self { random: Xoshiro256PlusPlus::seed_from_u64(seed), words }
    }

    fn below(&mut self, end: usize) -> usize {
        self.random.random_range(0..end)
    }

    /// A few bytes, a word or a line.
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

    /// One of the corpus, with one to four changes.
    pub(super) fn mutant(&mut self, corpus: &[Vec<u8>]) -> Vec<u8> {
        let mut bytes = corpus[self.below(corpus.len())].clone();
        for _ in 0..1 + self.below(2) * self.below(4) {
            let piece = self.piece(&bytes);
            let (start, end) = (piece.start, piece.end);
            let word = self.words[self.below(self.words.len())].as_bytes().to_vec();
            let other = &corpus[self.below(corpus.len())];
            let (place, new) = match self.below(10) {
                0 => (piece, Vec::new()),
                1 => (start..start, bytes[piece].repeat(1 + self.below(3))),
                2 => (piece, other[self.piece(other)].to_vec()),
                3 => (end..end, other[self.piece(other)].to_vec()),
                4 => (start..end.min(start + 1), vec![self.random.random()]),
                5 => (start..end.min(start + 1), vec![b'0' + self.below(10) as u8]),
                6 => (piece, word),
                7 => (start..start, word),
                _ => (end..end, word),
            };
            bytes.splice(place, new);
        }
        bytes.truncate(LONGEST);
        bytes
    }
}

/// The input without the stretches that it `fails` without.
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
