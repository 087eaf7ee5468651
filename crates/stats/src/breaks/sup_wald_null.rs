//! Draws the statistic of `trend_break_test` when there is no break. That statistic is the largest,
//! over the candidate dates, of the Wald statistics for a change in the slope of a linear trend.
//! `SimulatedNull` collects such draws, through the trait `NullDesign`, to give p-values.
//!
//! The distribution depends on the errors' order of integration d, which is 0 for white noise, 1
//! for a random walk, and may be fractional. Each draw is Gaussian white noise, integrated d times,
//! that goes through the whole test, the estimation of d included.

use super::sup_wald::WaldProcess;
use crate::Result;
use crate::numeric::{Candidates, Differencer, Stream};
use crate::tools::least_squares::polynomial_residuals;
use crate::tools::response_surface::SurfaceKey;
use crate::tools::simulated_null::{NullDesign, shortened};
use crate::tools::spectrum::ExtendedWhittle;

/// All that the null distribution depends on, apart from d. It is the key under which draws are
/// cached.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SupWaldNull {
    /// The length of each simulated series.
    n: usize,
    /// The number of low Fourier frequencies from which d is estimated.
    bandwidth: usize,
    /// The break dates that are tried.
    candidates: Candidates,
}

impl SupWaldNull {
    /// The simulation for a test on `n` observations. To save time, a long sample is simulated at a
    /// shorter length, with the candidates rescaled to match and a bandwidth of at most a quarter
    /// of that length.
    pub(super) fn new(n: usize, bandwidth: usize, candidates: Candidates) -> Self {
        // `shortened(count, n)` rescales a count to the simulated length, so this is that length.
        let length = shortened(n, n);
        let bandwidth = if length < n { bandwidth.min(length / 4) } else { bandwidth };
        Self { n: length, bandwidth, candidates: candidates.shortened(n) }
    }
}

impl NullDesign for SupWaldNull {
    /// Returns a function that draws one statistic from a random stream, for errors of order `d`.
    fn sampler(&self, d: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        // Differencing −d times integrates d times.
        let integration = Differencer::unshared(-d, self.n);
        // The estimator of d. It may difference the series once, which lets d reach 1.5.
        let whittle = ExtendedWhittle::new(self.n, self.bandwidth, 1)?;
        Ok(move |stream: &mut Stream| {
            // The test works on the residuals from a line, a polynomial of degree 1.
            let residuals = polynomial_residuals(&integration.of(&stream.normals(self.n)), 1);
            let (_, statistic) =
                WaldProcess::new(&residuals, &whittle, self.candidates)?.supremum();
            Ok(statistic)
        })
    }

    fn surface_key(&self) -> Option<SurfaceKey> {
        None
    }
}
