//! The random numbers behind `uniform`, `bernoulli`, `rademacher` (random signs) and `resample`,
//! which are functions of fracpipe's script language.
//!
//! Each function fills a slice from a `Stream`, the sequence of random 64-bit words that a seed
//! determines. Published simulations rest on these draws, so how they use the words may never
//! change.

use rand::distr::StandardUniform;

use crate::numeric::{Stream, flip_signs};

/// Draws uniformly from (0, 1). The draw is the middle of one of 2⁵² equal parts, and so never 0 or
/// 1.
fn open_unit_uniform(stream: &mut Stream) -> f64 {
    let word: u64 = stream.sample(&StandardUniform);
    ((word >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
}

/// Fills `values` with independent uniform draws between `from` and `to`.
pub fn fill_uniform(seed: u64, from: f64, to: f64, values: &mut [f64]) {
    let mut stream = Stream::new(seed);
    values.fill_with(|| from + (to - from) * open_unit_uniform(&mut stream));
}

/// Fills `values` with independent draws that are 1 with this `probability`, and otherwise 0. With
/// the same seed, a higher probability only turns some zeros into ones.
pub fn fill_bernoulli(seed: u64, probability: f64, values: &mut [f64]) {
    let mut stream = Stream::new(seed);
    values.fill_with(|| f64::from(open_unit_uniform(&mut stream) < probability));
}

/// Fills `values` with independent draws of +1 or −1, each with probability ½.
pub fn fill_signs(seed: u64, values: &mut [f64]) {
    values.fill(1.0);
    flip_signs(&mut Stream::new(seed), values);
}

/// Fills `values` with blocks of `block_length` consecutive `data`: the circular block bootstrap of
/// Politis and Romano (1992). Each block starts at a random place, and wraps from the end of the
/// data to their start, at most once. The last block is cut short where `values` ends.
pub fn fill_resample(seed: u64, data: &[f64], block_length: usize, values: &mut [f64]) {
    let mut stream = Stream::new(seed);
    for block in values.chunks_mut(block_length) {
        let word: u64 = stream.sample(&StandardUniform);
        // ⌊len·word/2⁶⁴⌋ is a uniform index.
        let start = ((u128::from(word) * data.len() as u128) >> 64) as usize;
        block
            .iter_mut()
            .zip(data[start..].iter().chain(data))
            .for_each(|(value, drawn)| *value = *drawn);
    }
}
