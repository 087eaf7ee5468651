//! The lowest Fourier ordinates X_j = Σ_t x_t·exp(−2πi·jt/n), j = 1, 2, …, of a real series of
//! length n. The local Whittle estimators of long memory use only these lowest frequencies.
//!
//! They usually come from a fast Fourier transform. If n has a large prime factor, that costs as
//! much as several transforms of length 2n. A few ordinates are then quicker to sum directly, with
//! one frequency in each of eight SIMD lanes.

use std::array::from_fn;
use std::sync::Arc;

use super::butterflies::turn;
use super::fft::{Complex, RealFourier, has_small_factors};
use super::lanes::*;
use super::table_cache::cached_table;

/// The largest number of ordinates that are summed directly.
const MOST_SUMMED: usize = 96;
/// The sums run over blocks of this many terms, which share one table of factors. For a term u
/// places into a block that starts at s, exp(−iλ(s + u)) is exp(−iλs)·exp(−iλu).
const BLOCK: usize = 32;

/// Computes the ordinates 1 to `count` of series of one length n, where `count` is at most n/2.
pub struct LowOrdinates {
    count: usize,
    algorithm: OrdinateAlgorithm,
}

enum OrdinateAlgorithm {
    /// A full fast Fourier transform.
    Transformed(Arc<RealFourier>),
    /// Direct sums, with one table for each eight frequencies.
    Summed(Arc<Vec<PhaseFactors>>),
}

/// The factors exp(−iλt) at eight frequencies λ. Each [`ComplexLanes`] holds the eight factors of
/// one t, as `[real parts, imaginary parts]`.
struct PhaseFactors {
    /// The factors for t = 0 to `BLOCK` − 1.
    within: [ComplexLanes; BLOCK],
    /// The factors for t at the start of each block.
    starts: Vec<ComplexLanes>,
}

impl PhaseFactors {
    /// Tabulates the frequencies 2πj/n for j = `first` to `first` + 7.
    fn new(n: usize, first: usize) -> Self {
        let at = |t: usize| {
            // `turn(k, n)` is exp(2πi·k/n), so the factors are its conjugates.
            let factors: [_; LANES] = from_fn(|lane| turn((first + lane) * t % n, n));
            [factors.map(|factor| factor.re), factors.map(|factor| -factor.im)]
        };
        Self { within: from_fn(at), starts: (0..n).step_by(BLOCK).map(at).collect() }
    }

    /// Returns the ordinates at the eight frequencies, for a series that is cut into `blocks`.
    fn ordinates(&self, blocks: &[[f64; BLOCK]]) -> [Complex; LANES] {
        let [re, im] = vectorised!(|simd| {
            let zero = Complexes::splat(simd, Complex::ZERO);
            let mut total = zero;
            for (block, start) in blocks.iter().zip(&self.starts) {
                // Four partial sums, so that one addition need not wait for another.
                let mut sums = [zero; 4];
                let fours = block.as_chunks::<4>().0.iter().zip(self.within.as_chunks::<4>().0);
                for (values, factors) in fours {
                    for k in 0..4 {
                        let factor = Complexes::load(simd, &factors[k]);
                        sums[k].re = factor.re.mul_add(values[k], sums[k].re);
                        sums[k].im = factor.im.mul_add(values[k], sums[k].im);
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
    /// Chooses the algorithm. The tables for direct sums come from a process-wide cache, which is
    /// told their key and about how many numbers they hold.
    pub fn new(n: usize, count: usize) -> Self {
        if has_small_factors(n) || count > MOST_SUMMED {
            return Self { count, algorithm: OrdinateAlgorithm::Transformed(RealFourier::new(n)) };
        }
        let tables =
            || (1..=count).step_by(LANES).map(|first| PhaseFactors::new(n, first)).collect();
        Self {
            count,
            algorithm: OrdinateAlgorithm::Summed(cached_table(
                (n, count),
                2 * count * (BLOCK + n / BLOCK),
                tables,
            )),
        }
    }

    /// Returns the ordinates of `data`. Element 0 is the ordinate j = 1.
    pub fn of(&self, mut data: Vec<f64>) -> Vec<Complex> {
        let n = data.len();
        match &self.algorithm {
            OrdinateAlgorithm::Transformed(fourier) => fourier.apply(data)[1..=self.count].to_vec(),
            OrdinateAlgorithm::Summed(tables) => {
                data.resize(n.next_multiple_of(BLOCK), 0.0);
                let eights = tables.iter().map(|factors| factors.ordinates(data.as_chunks().0));
                let mut ordinates = eights.collect::<Vec<_>>().into_flattened();
                ordinates.truncate(self.count);
                ordinates
            }
        }
    }
}
