//! The lowest Fourier ordinates of a real series.
//!
//! A transform whose length has a large prime factor costs several of twice that length. A few
//! ordinates are then quicker summed as they stand, with a frequency in each lane.

use std::array::from_fn;
use std::sync::Arc;

use super::butterflies::turn;
use super::fft::{Complex, RealFourier, has_small_factors};
use super::lanes::*;
use super::shelf::shared;

/// The most ordinates that are summed.
const MOST_SUMMED: usize = 96;
/// The sums run over blocks of this many terms, which share one table of turns.
const BLOCK: usize = 32;

/// The ordinates 1 to `count` of series of one length, where `count` is at most half of that.
pub(crate) struct LowOrdinates {
    count: usize,
    way: Way,
}

enum Way {
    Transformed(Arc<RealFourier>),
    Summed(Arc<Vec<Turns>>),
}

/// exp(−iλt) at eight frequencies: for t within a block, and for t at the start of each.
struct Turns {
    within: [Pair; BLOCK],
    starts: Vec<Pair>,
}

impl Turns {
    fn new(n: usize, first: usize) -> Self {
        let at = |t: usize| {
            let turns: [_; LANES] = from_fn(|lane| turn((first + lane) * t % n, n));
            [turns.map(|own| own.re), turns.map(|own| -own.im)]
        };
        Self { within: from_fn(at), starts: (0..n).step_by(BLOCK).map(at).collect() }
    }

    fn ordinates(&self, blocks: &[[f64; BLOCK]]) -> [Complex; LANES] {
        let [re, im] = vectorised!(|simd| {
            let zero = Complexes::splat(simd, Complex::ZERO);
            let mut total = zero;
            for (block, start) in blocks.iter().zip(&self.starts) {
                let mut sums = [zero; 4];
                let fours = block.as_chunks::<4>().0.iter().zip(self.within.as_chunks::<4>().0);
                for (values, turns) in fours {
                    for k in 0..4 {
                        let turn = Complexes::load(simd, &turns[k]);
                        sums[k].re = turn.re.mul_add(values[k], sums[k].re);
                        sums[k].im = turn.im.mul_add(values[k], sums[k].im);
                    }
                }
                let sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
                total = total + sum.times(Complexes::load(simd, start));
            }
            total.stored()
        });
        from_fn(|lane| Complex::new(re[lane], im[lane]))
    }
}

impl LowOrdinates {
    pub(crate) fn new(n: usize, count: usize) -> Self {
        if has_small_factors(n) || count > MOST_SUMMED {
            return Self { count, way: Way::Transformed(RealFourier::new(n)) };
        }
        let all = || (1..=count).step_by(LANES).map(|first| Turns::new(n, first)).collect();
        Self { count, way: Way::Summed(shared((n, count), 2 * count * (BLOCK + n / BLOCK), all)) }
    }

    pub(crate) fn of(&self, mut data: Vec<f64>) -> Vec<Complex> {
        let n = data.len();
        match &self.way {
            Way::Transformed(fourier) => fourier.apply(data)[1..=self.count].to_vec(),
            Way::Summed(all) => {
                data.resize(n.next_multiple_of(BLOCK), 0.0);
                let eights = all.iter().map(|turns| turns.ordinates(data.as_chunks().0));
                let mut ordinates = eights.collect::<Vec<_>>().into_flattened();
                ordinates.truncate(self.count);
                ordinates
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::numeric::Stream;

    #[test]
    fn both_ways_give_the_sums_as_written() {
        for (n, count) in [(11, 5), (13, 6), (64, 32), (149, 25), (499, 96), (499, 249), (500, 57)]
        {
            let data = Stream::new(n as u64).normals(n);
            let found = LowOrdinates::new(n, count).of(data.clone());
            assert_eq!(found.len(), count);
            for (j, found) in (1..).zip(found) {
                let wanted: Complex = (0..n).map(|t| data[t] * turn(j * t % n, n).conj()).sum();
                assert!((found - wanted).norm_sqr() < 1e-28 * n as f64, "n = {n}, j = {j}");
            }
        }
    }
}
