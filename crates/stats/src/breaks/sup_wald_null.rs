//! Draws the statistic of `trend_break_test` (the largest Wald statistic over the candidate break
//! dates) when there is no break. `SimulatedNull` collects such draws to give p-values.
//!
//! Each draw is a Gaussian series, integrated of order d, that goes through the whole test, the
//! estimation of d included.

use super::sup_wald::WaldProcess;
use crate::Result;
use crate::numeric::{Candidates, Differencer, Stream};
use crate::tools::least_squares::polynomial_residuals;
use crate::tools::simulated_null::{NullDesign, shortened};
use crate::tools::spectrum::ExtendedWhittle;

/// All that the null distribution depends on, apart from d. It is the key under which draws are cached.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SupWaldNull {
    /// The length of each simulated series.
    n: usize,
    /// The number of frequencies in the estimate of d.
    bandwidth: usize,
    /// The break dates that are tried.
    candidates: Candidates,
}

impl SupWaldNull {
    /// The design for a test on `n` observations. To save time, a long sample is simulated at a shorter
    /// length, with the same shares trimmed and a bandwidth of at most a quarter of that length.
    pub(super) fn new(n: usize, bandwidth: usize, candidates: Candidates) -> Self {
        let length = shortened(n, n);
        let bandwidth = if length < n { bandwidth.min(length / 4) } else { bandwidth };
        Self { n: length, bandwidth, candidates: candidates.shortened(n) }
    }
}

impl NullDesign for SupWaldNull {
    fn sampler(&self, d: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        let integration = Differencer::unshared(-d, self.n);
        let whittle = ExtendedWhittle::new(self.n, self.bandwidth, 1)?;
        Ok(move |stream: &mut Stream| {
            let residuals = polynomial_residuals(&integration.of(&stream.normals(self.n)), 1);
            let (_, statistic) =
                WaldProcess::new(&residuals, &whittle, self.candidates)?.supremum();
            Ok(statistic)
        })
    }
}
