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
/// places after the middle s of its block, exp(−iλ(s + u)) is exp(−iλs)·exp(−iλu).
const BLOCK: usize = 32;
/// The terms at u and −u form a pair. Their factors are conjugates, so the real part needs only the
/// sum of the two terms, and the imaginary part only their difference.
const PAIRS: usize = BLOCK / 2;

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
    /// The factors for t = ½, 1½, …, which are the places u in the later half of a block.
    within: [ComplexLanes; PAIRS],
    /// The factors for t in the middle of each block.
    middles: Vec<ComplexLanes>,
}

impl PhaseFactors {
    /// Tabulates the frequencies 2πj/n for j = `first` to `first` + 7.
    fn new(n: usize, first: usize) -> Self {
        let at = |halves: usize| {
            // t is `halves`/2. `turn(k, n)` is exp(2πi·k/n), so the factors are its conjugates.
            let factors: [_; LANES] =
                from_fn(|lane| turn((first + lane) * halves % (2 * n), 2 * n));
            [factors.map(|factor| factor.re), factors.map(|factor| -factor.im)]
        };
        let middles = (0..n).step_by(BLOCK).map(|start| at(2 * start + BLOCK - 1)).collect();
        Self { within: from_fn(|pair| at(2 * pair + 1)), middles }
    }

    /// Returns the ordinates at the eight frequencies, for a series in [`folded`] `blocks`.
    fn ordinates(&self, blocks: &[[f64; BLOCK]]) -> [Complex; LANES] {
        let [re, im] = vectorised!(|simd| {
            let zero = Complexes::splat(simd, Complex::ZERO);
            let mut total = zero;
            for (block, middle) in blocks.iter().zip(&self.middles) {
                // Two partial sums, so that one addition need not wait for another.
                let mut sums = [zero; 2];
                for first in (0..PAIRS).step_by(2) {
                    for (k, sum) in sums.iter_mut().enumerate() {
                        let factor = Complexes::load(simd, &self.within[first + k]);
                        sum.re = factor.re.mul_add(block[first + k], sum.re);
                        sum.im = factor.im.mul_add(block[PAIRS + first + k], sum.im);
                    }
                }
                total = total + (sums[0] + sums[1]).times(Complexes::load(simd, middle));
            }
            total.stored()
        });
        from_fn(|lane| Complex::new(re[lane], im[lane]))
    }
}

/// Returns the sums of a block's pairs from the middle outwards, and then their differences.
fn folded(block: &[f64; BLOCK]) -> [f64; BLOCK] {
    let mut folded = [0.0; BLOCK];
    for pair in 0..PAIRS {
        let (later, earlier) = (block[PAIRS + pair], block[PAIRS - 1 - pair]);
        (folded[pair], folded[PAIRS + pair]) = (later + earlier, later - earlier);
    }
    folded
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
                2 * count * (PAIRS + n / BLOCK),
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
                let blocks = data.as_chunks_mut().0;
                blocks.iter_mut().for_each(|block| *block = folded(block));
                let eights = tables.iter().map(|factors| factors.ordinates(blocks));
                let mut ordinates = eights.collect::<Vec<_>>().into_flattened();
                ordinates.truncate(self.count);
                ordinates
            }
        }
    }
}
