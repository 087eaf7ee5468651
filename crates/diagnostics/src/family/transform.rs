//! The Fourier transform of a series, in the form that the fits of short-run models need.
//!
//! W_j is the transform of n observations at the frequency λ_j = 2πj/n, and T_j that of a linear
//! trend with a slope of 1. Only j from 1 to n/2 is kept, since the other frequencies mirror those.
//! A likelihood needs just the three products |W|², Re(W·conj T) and |T|² at each frequency.

use std::f64::consts::{PI, TAU};

use fracpipe_stats::numeric::{centered, dot, real_fft};

use super::autoregression::{CosineSums, MOST_LAGS};
use super::model::SeasonalFactor;

/// The three products at each frequency, or summed over each band of frequencies.
#[derive(Clone)]
pub(super) struct FourierProducts {
    /// |W|², the periodogram.
    pub(super) series: Vec<f64>,
    /// Re(W·conj T).
    pub(super) cross: Vec<f64>,
    /// |T|².
    pub(super) trend: Vec<f64>,
}

impl FourierProducts {
    /// Multiplies the products at each frequency by its weight.
    pub(super) fn weighted(&self, weights: &[f64]) -> Self {
        let weigh = |terms: &[f64]| terms.iter().zip(weights).map(|(a, b)| a * b).collect();
        Self { series: weigh(&self.series), cross: weigh(&self.cross), trend: weigh(&self.trend) }
    }
}

/// The Fourier frequencies of a series of `n` observations, and their division into bands.
///
/// A spectrum without seasons is smooth, so in a long series one value serves a band of
/// neighbouring frequencies. The cost of a fit then hardly grows with the length.
pub(super) struct Frequencies {
    pub(super) n: usize,
    /// cos λ_j for j from 0 to n − 1.
    cosines: Vec<f64>,
    /// cot(λ_j/2) for j from 1 to n/2.
    cotangents: Vec<f64>,
    /// The number of frequencies in each band.
    band_sizes: Vec<usize>,
    /// cos(k·λ) at the middle of each band, for each lag k up to `MOST_LAGS`.
    pub(super) band_cosines: Vec<Vec<f64>>,
    /// ln |1 − exp(iλ)|² at the middle of each band.
    pub(super) log_difference_gains: Vec<f64>,
}

impl Frequencies {
    pub(super) fn new(n: usize) -> Self {
        /// A band spans at most this share of all frequencies, and of those below it.
        const SHARE_OF_ALL: usize = 128;
        const SHARE_OF_LOWER: usize = 16;
        let (mut cosines, mut cotangents) = (vec![1.0; n], Vec::new());
        for j in 1..=n / 2 {
            let (sine, cosine) = libm::sincos(PI * j as f64 / n as f64);
            cosines[j] = 1.0 - 2.0 * sine * sine;
            cosines[n - j] = cosines[j];
            cotangents.push(cosine / sine);
        }
        let (mut band_sizes, mut middles, mut done) = (Vec::new(), Vec::new(), 0);
        while done < n / 2 {
            let size = (n / 2 / SHARE_OF_ALL).min(done / SHARE_OF_LOWER).clamp(1, n / 2 - done);
            band_sizes.push(size);
            middles.push(TAU * (done as f64 + (size + 1) as f64 / 2.0) / n as f64);
            done += size;
        }
        let gains: Vec<f64> = middles.iter().map(|at| 4.0 * libm::sin(at / 2.0).powi(2)).collect();
        let first: Vec<f64> = gains.iter().map(|gain| 1.0 - gain / 2.0).collect();
        let mut band_cosines = vec![vec![1.0; first.len()], first];
        for lag in 2..=MOST_LAGS {
            // Chebyshev's recursion: cos kλ = 2·cos λ·cos (k − 1)λ − cos (k − 2)λ.
            let next = |band: usize| {
                2.0 * band_cosines[1][band] * band_cosines[lag - 1][band]
                    - band_cosines[lag - 2][band]
            };
            band_cosines.push((0..gains.len()).map(next).collect());
        }
        let log_difference_gains = gains.into_iter().map(libm::log).collect();
        Self { n, cosines, cotangents, band_sizes, band_cosines, log_difference_gains }
    }

    /// Returns the products of a series at each frequency.
    pub(super) fn transform(&self, values: &[f64]) -> FourierProducts {
        // T_j = −n/(1 − exp(−iλ_j)) = (n/2)·(−1 + i·cot(λ_j/2)).
        let half = self.n as f64 / 2.0;
        let ordinates = real_fft(&centered(values));
        let pairs = || ordinates[1..].iter().zip(&self.cotangents);
        let mut products = FourierProducts {
            series: pairs().map(|(ordinate, _)| ordinate.norm_sqr()).collect(),
            cross: pairs()
                .map(|(ordinate, cot)| half * (ordinate.im * cot - ordinate.re))
                .collect(),
            trend: pairs().map(|(_, cot)| half * half * (1.0 + cot * cot)).collect(),
        };
        if self.n.is_multiple_of(2) {
            // The frequency π is its own mirror image, so it counts half.
            for terms in [&mut products.series, &mut products.cross, &mut products.trend] {
                terms[self.n / 2 - 1] /= 2.0;
            }
        }
        products
    }

    /// Divides the `products` by the spectrum g of a seasonal factor, and sums them over each band.
    /// It also returns Σ ln g_j over all n − 1 frequencies other than zero.
    pub(super) fn without_factor(
        &self,
        products: &FourierProducts,
        factor: SeasonalFactor,
    ) -> (FourierProducts, f64) {
        let [numerator, denominator] = factor.ratio();
        let bands = self.band_sizes.len();
        let zeros = || vec![0.0; bands];
        let mut banded = FourierProducts { series: zeros(), cross: zeros(), trend: zeros() };
        // `above` and `below` are j times the lags of the numerator and the denominator, modulo n.
        let (mut index, mut above, mut below) = (0, 0, 0);
        let wrapped =
            |position: usize| if position < self.n { position } else { position - self.n };
        for (band, &size) in self.band_sizes.iter().enumerate() {
            for _ in 0..size {
                (above, below) = (wrapped(above + numerator.lag), wrapped(below + denominator.lag));
                let weight =
                    denominator.gain(self.cosines[below]) / numerator.gain(self.cosines[above]);
                banded.series[band] += weight * products.series[index];
                banded.cross[band] += weight * products.cross[index];
                banded.trend[band] += weight * products.trend[index];
                index += 1;
            }
        }
        (banded, factor.log_spectrum_sum(self.n))
    }

    /// Returns the cosine sums of the `banded` products, for the lags up to `order`.
    pub(super) fn cosine_sums(&self, banded: &FourierProducts, order: usize) -> CosineSums {
        let mut sums = CosineSums::default();
        for (lag, cosines) in self.band_cosines[..=order].iter().enumerate() {
            sums.series[lag] = dot(&banded.series, cosines);
            sums.cross[lag] = dot(&banded.cross, cosines);
            sums.trend[lag] = dot(&banded.trend, cosines);
        }
        sums
    }
}
