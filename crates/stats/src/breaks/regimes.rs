//! Fits a regression to each *regime*, the stretch between two breaks, and tests that the regimes
//! have equal coefficients. The Chow and Bai–Perron tests are built on it. A break's *position* is
//! the number of observations before it.
//!
//! The Wald statistic is W = (Dβ)′(DVD′)⁻¹(Dβ), where β stacks the regimes' coefficients, D takes
//! differences between neighbouring regimes, and the covariance V of β is block diagonal. With
//! *classical* errors (uncorrelated, with one variance), W is the fall in the residual sum of
//! squares (RSS) divided by the pooled variance. Every other `ErrorModel` is *robust* to
//! heteroskedasticity, and perhaps to autocorrelation. If some regressors are *fixed*, with one
//! coefficient in all regimes, the regimes share one regression, and V is a part of its covariance.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use crate::numeric::add_scaled;
use crate::tools::least_squares::{HacConvention, OlsFit, checked_fit, std_errors};
use crate::{Error, ErrorModel, Result, Trend};

/// DVD′ counts as singular if some change in a coefficient keeps less than this share of its
/// variance, given the earlier changes.
const SINGULAR: f64 = 1e-12;

/// The index ranges of the regimes into which breaks at these rising positions cut `whole`.
pub fn regime_ranges(whole: Range<usize>, positions: &[usize]) -> Vec<Range<usize>> {
    let ends = positions.iter().copied().chain([whole.end]);
    [whole.start].iter().chain(positions).zip(ends).map(|(&start, end)| start..end).collect()
}

/// The part of each column that lies in `range`.
pub(super) fn columns_within<'a>(columns: &'a [Vec<f64>], range: &Range<usize>) -> Vec<&'a [f64]> {
    columns.iter().map(|column| &column[range.clone()]).collect()
}

/// The regressors of one regression over all these adjacent regimes: for each regime a copy of the
/// `changing` columns that is zero outside it, and then the `fixed` columns.
pub(super) fn joint_columns(
    changing: &[Vec<f64>],
    fixed: &[Vec<f64>],
    ranges: &[Range<usize>],
) -> Vec<Vec<f64>> {
    let whole = ranges[0].start..ranges[ranges.len() - 1].end;
    let within = |range: &Range<usize>, column: &[f64]| -> Vec<f64> {
        whole.clone().map(|t| if range.contains(&t) { column[t] } else { 0.0 }).collect()
    };
    let parts = ranges.iter().flat_map(|range| changing.iter().map(|column| within(range, column)));
    parts.chain(fixed.iter().map(|column| within(&whole, column))).collect()
}

/// The result of [`fit_regimes`].
pub struct RegimeFit {
    /// For each regime, the coefficients of `x` and then those of `fixed`.
    pub slopes: Vec<Vec<f64>>,
    /// The data less the fitted values.
    pub residuals: Vec<f64>,
}

/// Regresses `y` on the terms of `trend` and on `x`, whose coefficients change at these rising
/// `positions`, and on `fixed`, whose coefficients do not.
pub fn fit_regimes(
    y: &[f64],
    x: &[&[f64]],
    fixed: &[&[f64]],
    trend: Trend,
    positions: &[usize],
) -> Result<RegimeFit> {
    let (columns, _) = checked_fit(y, &[x, fixed].concat(), trend)?;
    let (changing, fixed) = columns.split_at(trend.terms() + x.len());
    let regimes = Regimes::partial(y, changing, fixed, &regime_ranges(0..y.len(), positions))?;
    let coefficients = regimes.coefficients();
    let (by_regime, common) = coefficients.split_at(coefficients.len() - fixed.len());
    let slopes = |of_regime: &[f64]| [&of_regime[trend.terms()..], common].concat();
    let slopes = by_regime.chunks(changing.len().max(1)).map(slopes).collect();
    Ok(RegimeFit { slopes, residuals: regimes.residuals() })
}

/// A regression fitted with breaks at given positions.
pub(super) struct Regimes {
    /// The fit of each regime, to the response less the part that any fixed regressors explain.
    pub(super) fits: Vec<OlsFit>,
    /// The regression on [`joint_columns`], if some coefficients are fixed.
    joint: Option<OlsFit>,
    /// The residual sum of squares over all the regimes.
    pub(super) rss: f64,
    /// The residual degrees of freedom.
    pub(super) freedom: usize,
}

impl Regimes {
    /// Regresses `y` on `columns` separately within each of `ranges`.
    pub(super) fn new(y: &[f64], columns: &[Vec<f64>], ranges: &[Range<usize>]) -> Result<Self> {
        let fit = |range: &Range<usize>| {
            OlsFit::new(&y[range.clone()], &columns_within(columns, range)).map_err(|error| {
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
        Ok(Self { rss, freedom: fits.iter().map(OlsFit::residual_df).sum(), fits, joint: None })
    }

    /// Fits the regimes like [`Self::new`], with further regressors whose coefficients stay
    /// `fixed`.
    pub(super) fn partial(
        y: &[f64],
        columns: &[Vec<f64>],
        fixed: &[Vec<f64>],
        ranges: &[Range<usize>],
    ) -> Result<Self> {
        if fixed.is_empty() {
            return Self::new(y, columns, ranges);
        }
        let whole = ranges[0].start..ranges[ranges.len() - 1].end;
        let (joint, mut adjusted) =
            (OlsFit::new(&y[whole], &joint_columns(columns, fixed, ranges))?, y.to_vec());
        // With the fixed part subtracted, separate fits give the same coefficients as the joint
        // one.
        let betas = &joint.coefficients[ranges.len() * columns.len()..];
        fixed.iter().zip(betas).for_each(|(x, beta)| add_scaled(&mut adjusted, -beta, x));
        let freedom = joint.residual_df();
        Ok(Self { joint: Some(joint), freedom, ..Self::new(&adjusted, columns, ranges)? })
    }

    /// The fits that together hold all the coefficients: the joint one, or else that of each
    /// regime.
    fn regressions(&self) -> &[OlsFit] {
        self.joint.as_ref().map_or(&self.fits, std::slice::from_ref)
    }

    /// The coefficients of each regime in turn, and then the fixed ones.
    pub(super) fn coefficients(&self) -> Vec<f64> {
        self.regressions().iter().flat_map(|fit| &fit.coefficients).copied().collect()
    }

    pub(super) fn residuals(&self) -> Vec<f64> {
        self.fits.iter().flat_map(|fit| &fit.residuals).copied().collect()
    }

    /// The standard errors of all the coefficients. Classical errors have one variance throughout.
    pub(super) fn std_errors(&self, errors: ErrorModel) -> Result<Vec<f64>> {
        let of_regime = |fit: &OlsFit| match errors {
            ErrorModel::Classical => Ok(fit.basis.std_errors(self.rss / self.freedom as f64)),
            _ => Ok(std_errors(&fit.covariance(errors)?)),
        };
        Ok(self.regressions().iter().map(of_regime).collect::<Result<Vec<_>>>()?.concat())
    }

    /// The Wald statistic for equal coefficients. `restricted_rss` is the RSS without breaks.
    pub(super) fn wald(&self, restricted_rss: f64, errors: ErrorModel) -> Result<f64> {
        self.wald_as(HacConvention::Usual, restricted_rss, errors)
    }

    /// Computes [`Self::wald`] with robust errors that follow `convention`: the usual one, or Bai
    /// and Perron's, which chooses the kernel's bandwidth and counts degrees of freedom
    /// differently.
    pub(super) fn wald_as(
        &self,
        convention: HacConvention,
        restricted_rss: f64,
        errors: ErrorModel,
    ) -> Result<f64> {
        if errors == ErrorModel::Classical {
            return Ok((restricted_rss / self.rss - 1.0).max(0.0) * self.freedom as f64);
        }
        let size = self.fits[0].coefficients.len();
        let total = size * (self.fits.len() - 1);
        // The robust (sandwich) covariance of one fit's coefficients.
        let covariance = |fit: &OlsFit| {
            Ok(fit.covariance_from(&errors.score_variance_as(
                convention,
                &fit.basis,
                &fit.residuals,
            )?))
        };
        let blocks = self.regressions().iter().map(covariance).collect::<Result<Vec<_>>>()?;
        // `changes` is Dβ and `variance` is DVD′. Index i stands for coefficient i % size at break
        // i / size. With separate fits, a change has the variance of its two regimes together, and
        // neighbouring changes covary negatively through the regime that they share. With a joint
        // fit, `blocks[0]` holds V, which is differenced along both its rows and its columns.
        let changes = DVector::from_fn(total, |i, _| {
            self.fits[i / size + 1].coefficients[i % size]
                - self.fits[i / size].coefficients[i % size]
        });
        let variance = DMatrix::from_fn(total, total, |i, j| {
            let (a, b, within) = (i / size, j / size, (i % size, j % size));
            let joint = |i: usize| blocks[0][(i, j + size)] - blocks[0][(i, j)];
            match a.abs_diff(b) {
                _ if self.joint.is_some() => joint(i + size) - joint(i),
                0 => blocks[a][within] + blocks[a + 1][within],
                1 => -blocks[a.max(b)][within],
                _ => 0.0,
            }
        });
        // The squared diagonal of the Cholesky factor is each change's variance given the earlier
        // ones.
        let diagonal = variance.diagonal();
        let factor = variance.cholesky().filter(|factor| {
            (0..total).all(|i| factor.l_dirty()[(i, i)].powi(2) > SINGULAR * diagonal[i])
        });
        let message = "the regimes have too few residuals that differ from zero for robust errors";
        let wald = changes.dot(&factor.ok_or_else(|| Error::degenerate(message))?.solve(&changes));
        // Bai and Perron scale a robust statistic by the degrees of freedom, like a classical one.
        let n: usize = self.fits.iter().map(|fit| fit.residuals.len()).sum();
        let is_scaled = convention == HacConvention::BaiPerron;
        Ok(wald.max(0.0) * if is_scaled { self.freedom as f64 / n as f64 } else { 1.0 })
    }
}
