//! The distribution of the sup-Wald statistic when there is no break. Each draw is a Gaussian I(d)
//! series put through the whole test, the estimation of d included.

use super::sup_wald::WaldProcess;
use crate::stats::Result;
use crate::stats::numeric::{Candidates, Differencer, Stream};
use crate::stats::tools::least_squares::polynomial_residuals;
use crate::stats::tools::simulated_null::{NullDesign, shortened};
use crate::stats::tools::spectrum::ExtendedWhittle;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SupWaldNull {
    n: usize,
    bandwidth: usize,
    candidates: Candidates,
}

impl SupWaldNull {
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
            Ok(WaldProcess::new(&residuals, &whittle, self.candidates)?.supremum().1)
        })
    }
}
