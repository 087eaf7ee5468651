//! A regression fitted to each regime, and the Wald statistic for equal coefficients:
//! W = (Dβ)′(DVD′)⁻¹(Dβ), where D takes differences between neighbouring regimes and V is block
//! diagonal. With classical errors, W is the fall in the RSS over the pooled variance.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use crate::stats::tools::least_squares::{Fit, std_errors};
use crate::stats::{Error, ErrorModel, Result};

/// A variance that keeps less than this share of itself, given the others, is a rounding error.
const SINGULAR: f64 = 1e-12;

/// The regimes into which breaks at these rising positions cut `whole`.
pub(super) fn ranges(whole: Range<usize>, positions: &[usize]) -> Vec<Range<usize>> {
    let ends = positions.iter().copied().chain([whole.end]);
    [whole.start].iter().chain(positions).zip(ends).map(|(&start, end)| start..end).collect()
}

pub(super) fn slices<'a>(columns: &'a [Vec<f64>], range: &Range<usize>) -> Vec<&'a [f64]> {
    columns.iter().map(|column| &column[range.clone()]).collect()
}

pub(super) struct Regimes {
    pub(super) fits: Vec<Fit>,
    pub(super) rss: f64,
    /// The residual degrees of freedom.
    pub(super) freedom: usize,
}

impl Regimes {
    pub(super) fn new(y: &[f64], columns: &[Vec<f64>], ranges: &[Range<usize>]) -> Result<Self> {
        let fit = |range: &Range<usize>| {
            Fit::new(&y[range.clone()], &slices(columns, range)).map_err(|error| {
                let (first, last) = (range.start + 1, range.end);
                let message = format!("in the regime of observations {first} to {last}, {error}");
                if range.len() > columns.len() {
                    Error::degenerate(message)
                } else {
                    Error::too_few(message)
                }
            })
        };
        let fits = ranges.iter().map(fit).collect::<Result<Vec<_>>>()?;
        let rss = fits.iter().map(|fit| fit.rss).sum();
        Ok(Self { rss, freedom: fits.iter().map(Fit::freedom).sum(), fits })
    }

    pub(super) fn residuals(&self) -> Vec<f64> {
        self.fits.iter().flat_map(|fit| &fit.residuals).copied().collect()
    }

    /// The standard errors of all the coefficients. Classical errors have one variance throughout.
    pub(super) fn std_errors(&self, errors: ErrorModel) -> Result<Vec<f64>> {
        let of_regime = |fit: &Fit| match errors {
            ErrorModel::Classical => Ok(fit.basis.std_errors(self.rss / self.freedom as f64)),
            _ => Ok(std_errors(&fit.covariance(errors)?)),
        };
        Ok(self.fits.iter().map(of_regime).collect::<Result<Vec<_>>>()?.concat())
    }

    /// The Wald statistic against the one regression that leaves `restricted_rss`.
    pub(super) fn wald(&self, restricted_rss: f64, errors: ErrorModel) -> Result<f64> {
        if errors == ErrorModel::Classical {
            return Ok((restricted_rss / self.rss - 1.0).max(0.0) * self.freedom as f64);
        }
        let size = self.fits[0].coefficients.len();
        let total = size * (self.fits.len() - 1);
        let blocks =
            self.fits.iter().map(|fit| fit.covariance(errors)).collect::<Result<Vec<_>>>()?;
        let changes = DVector::from_fn(total, |i, _| {
            self.fits[i / size + 1].coefficients[i % size]
                - self.fits[i / size].coefficients[i % size]
        });
        let variance = DMatrix::from_fn(total, total, |i, j| {
            let (a, b, within) = (i / size, j / size, (i % size, j % size));
            match a.abs_diff(b) {
                0 => blocks[a][within] + blocks[a + 1][within],
                1 => -blocks[a.max(b)][within],
                _ => 0.0,
            }
        });
        let diagonal = variance.diagonal();
        let factor = variance.cholesky().filter(|factor| {
            (0..total).all(|i| factor.l_dirty()[(i, i)].powi(2) > SINGULAR * diagonal[i])
        });
        let message = "the regimes have too few residuals that differ from zero for robust errors";
        Ok(changes.dot(&factor.ok_or_else(|| Error::degenerate(message))?.solve(&changes)).max(0.0))
    }
}
