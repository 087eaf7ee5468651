//! Independent draws, and the positions of a resample. Each fills a slice from the stream of a seed.
//!
//! Published simulations rest on these streams, so how they use their random words may never change.

use rand::distr::StandardUniform;

use crate::stats::numeric::{Stream, flip_signs};

/// The middle of one of 2⁵² equal parts of the unit interval, and so never 0 or 1.
fn unit(stream: &mut Stream) -> f64 {
    let word: u64 = stream.sample(&StandardUniform);
    ((word >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
}

pub(crate) fn fill_uniform(seed: u64, from: f64, to: f64, values: &mut [f64]) {
    let mut stream = Stream::new(seed);
    values.fill_with(|| from + (to - from) * unit(&mut stream));
}

/// With one seed, a higher probability only turns some zeros into ones.
pub(crate) fn fill_bernoulli(seed: u64, probability: f64, values: &mut [f64]) {
    let mut stream = Stream::new(seed);
    values.fill_with(|| f64::from(unit(&mut stream) < probability));
}

pub(crate) fn fill_signs(seed: u64, values: &mut [f64]) {
    values.fill(1.0);
    flip_signs(&mut Stream::new(seed), values);
}

/// The circular block bootstrap of Politis and Romano (1992): each block starts anywhere, and runs
/// on from the end of the data to their start. The last one is cut short.
pub(crate) fn fill_resample(seed: u64, data: &[f64], block: usize, values: &mut [f64]) {
    let mut stream = Stream::new(seed);
    for block in values.chunks_mut(block) {
        let word: u64 = stream.sample(&StandardUniform);
        let start = ((u128::from(word) * data.len() as u128) >> 64) as usize;
        block
            .iter_mut()
            .zip(data[start..].iter().chain(data))
            .for_each(|(own, drawn)| *own = *drawn);
    }
}
