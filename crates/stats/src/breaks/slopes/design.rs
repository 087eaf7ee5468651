//! The regression y_t = α + β′x_t + δ′x_t·1(t ≤ k) + u_t, whose slopes change after observation k
//! (Lazarová 2006, equation 1.2). That k is the *position* of the break. The positions that are
//! left once both ends of the sample are trimmed are the *candidates*, and `stability_test` and
//! `regression_break` fit the regression at each of them.
//!
//! With e_t the residuals without a break, the estimate is δ(k) = A_k⁻¹·s_k and the residual sum of
//! squares falls by s_k′·A_k⁻¹·s_k. The *score* s_k = Σ_{t≤k} x_t·e_t is a running sum. A_k = Z′Z,
//! where Z holds the residuals of x_t·1(t ≤ k) on a constant and x, so it does not depend on y.
//!
//! The regressors are first *rotated*: replaced by linear combinations whose deviations from the
//! mean are orthonormal. That changes no fit, and makes all that follows independent of their
//! units. A *Fourier ordinate* is a term of the discrete Fourier transform of a series. Equations
//! and conditions are numbered as in the thesis of Lazarová (2006).

use std::f64::consts::SQRT_2;

use nalgebra::{DMatrix, DVector};

use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::least_squares::Basis;
use crate::tools::spectrum::{DEFAULT_BANDWIDTH, LocalWhittle};
use crate::{Error, Result, Warning};

const MAX_REGRESSORS: usize = 50;
/// The limit on observations times regressors squared, since a square matrix is stored for each
/// candidate.
const MAX_MATRIX_ENTRIES: usize = 1 << 27;
/// The observations must outnumber the coefficients by at least this many.
const FEWEST_DEGREES_OF_FREEDOM: usize = 7;
/// A Cholesky pivot (the sum of squares of a variable that the earlier ones do not explain) counts
/// as zero below this share of the variable's whole sum of squares.
const SINGULAR: f64 = 1e-11;

/// Declares slices of `$len` zeros. If that is known to be 1, the compiler keeps them in registers.
macro_rules! zeros {
    ($len:expr, $($name:ident),+) => {
        $(let $name: &mut [f64] = if $len == 1 { &mut [0.0] } else { &mut vec![0.0; $len] };)+
    };
}

/// The rotated regressors, the tables that fit a break at any candidate, and the fit of y without
/// one.
pub(super) struct SlopeDesign {
    pub(super) n: usize,
    /// The number of regressors.
    pub(super) width: usize,
    pub(super) candidates: Candidates,
    /// The orthonormal deviations of the regressors from their means: `width` numbers for each
    /// observation.
    pub(super) deviations: Vec<f64>,
    /// The rotated x_t of the model, laid out as `deviations`. They are the deviations themselves
    /// if `center` was set, and else those plus the rotated means.
    pub(super) regressors: Vec<f64>,
    /// For each candidate, the lower triangular R_k with R_k′R_k = A_k⁻¹, by rows.
    pub(super) roots: Vec<f64>,
    /// The Fourier ordinates 0 to ⌊n/2⌋ of each column of `deviations`.
    pub(super) spectra: Vec<Vec<Complex>>,
    /// The sum of x_t·x_t′ over the sample, which is n times the matrix Σ̂ of equation 1.11. It
    /// enters the variance of the slopes, the tests of stability and the size of a break.
    pub(super) moments: DMatrix<f64>,
    /// The residuals of y without a break.
    pub(super) residuals: Vec<f64>,
    pub(super) warnings: Vec<Warning>,
    /// The columns of `deviations`, as a basis to project on.
    pub(super) basis: Basis,
    /// Turns slopes on the rotated regressors into slopes on the user's.
    pub(super) unrotate: DMatrix<f64>,
}

/// The least-squares fit with a break at one position, on the rotated regressors.
pub(super) struct SlopeFit {
    pub(super) position: usize,
    /// δ: the earlier slopes less the later ones.
    pub(super) change: DVector<f64>,
    /// β: the later slopes.
    pub(super) later: DVector<f64>,
    pub(super) residuals: Vec<f64>,
}

impl SlopeDesign {
    /// Validates the data, rotates the regressors, and fits `y` without a break. `trim` is how much
    /// of each end of the sample is closed to breaks: a share if it is below 1, and otherwise a
    /// number of observations. `center` removes the means of `x`, which matters because the
    /// intercept does not change at the break.
    pub(super) fn new(y: &[f64], x: &[impl AsRef<[f64]>], trim: f64, center: bool) -> Result<Self> {
        let (n, width) = (y.len(), x.len());
        check_shape(y, x)?;
        let candidates = Candidates::new(n, trim, width)?;
        let mut basis = Basis::default();
        // The R of the QR factorisation of the centred regressors.
        let mut triangle = DMatrix::zeros(width, width);
        for (j, column) in x.iter().map(AsRef::as_ref).enumerate() {
            let deviations = centered(column);
            basis.push(deviations.clone())?;
            for (i, direction) in basis.columns().iter().enumerate() {
                triangle[(i, j)] = dot(direction, &deviations);
            }
            if is_rounding_error(triangle[(j, j)] * triangle[(j, j)], column) {
                return Err(Error::degenerate("the regressors are collinear"));
            }
        }
        let unrotate = triangle
            .solve_upper_triangular(&DMatrix::identity(width, width))
            .ok_or_else(|| Error::degenerate("the regressors are collinear"))?;
        let level = |j: usize| if center { 0.0 } else { mean(x[j].as_ref()) };
        let means = unrotate.tr_mul(&DVector::from_fn(width, |j, _| level(j)));
        let by_observation = |means: &[f64]| -> Vec<f64> {
            let mut rows = vec![0.0; n * width];
            for (j, column) in basis.columns().iter().enumerate() {
                for (row, value) in rows.chunks_exact_mut(width).zip(column) {
                    row[j] = value + means[j];
                }
            }
            rows
        };
        let mut residuals = centered(y);
        basis.project_out(&mut residuals);
        check_residuals(&residuals, y, "a linear function of the regressors")?;
        let mut design = Self {
            n,
            width,
            candidates,
            deviations: by_observation(&vec![0.0; width]),
            regressors: by_observation(means.as_slice()),
            roots: Vec::new(),
            spectra: basis.columns().iter().map(|column| real_fft(column)).collect(),
            moments: DMatrix::identity(width, width) + n as f64 * &means * means.transpose(),
            residuals,
            warnings: Vec::new(),
            basis,
            unrotate,
        };
        design.roots = design.with_width(
            #[inline(always)]
            |width| design.find_roots(width),
        )?;
        // Each rotated regressor has variance 1/n. So this asks whether the regressors' mean is
        // over two standard deviations from zero, in Mahalanobis distance.
        if n as f64 * means.norm_squared() > 4.0 {
            design.warnings.push(Warning::new(
                Caution::OutsideTheory,
                "the theory takes regressors with mean zero, and these are far from it; \
                 leave out `center: false`",
            ));
        }
        Ok(design)
    }

    /// Runs `work` with the number of regressors. Both branches give the same result, but the first
    /// lets the compiler make a faster copy of `work` for a single regressor.
    #[inline(always)]
    fn with_width<T>(&self, work: impl FnOnce(usize) -> T) -> T {
        if self.width == 1 { work(1) } else { work(self.width) }
    }

    /// Computes the field `roots`. Fails if some A_k is singular.
    #[inline(always)]
    fn find_roots(&self, width: usize) -> Result<Vec<f64>> {
        let Candidates { first, last, .. } = self.candidates;
        let mut roots = vec![0.0; (last + 1 - first) * width * width];
        // Running sums, up to the break, of x, of x·x′ and of x·deviation′. `matrix` is A_k and
        // then R_k.
        zeros!(width, sums);
        zeros!(width * width, squares, crossed, matrix);
        let rows = self.regressors.chunks_exact(width).zip(self.deviations.chunks_exact(width));
        for (position, (x, deviation)) in (1..=last).zip(rows) {
            for i in 0..width {
                sums[i] += x[i];
                for j in 0..width {
                    squares[i * width + j] += x[i] * x[j];
                    crossed[i * width + j] += x[i] * deviation[j];
                }
            }
            if position < first {
                continue;
            }
            // A_k is Σ x·x′ less the parts that the constant and the orthonormal deviations
            // explain.
            for i in 0..width {
                for j in 0..=i {
                    let row = |i: usize| &crossed[i * width..][..width];
                    let explained = sums[i] * sums[j] / self.n as f64 + short_dot(row(i), row(j));
                    matrix[i * width + j] = squares[i * width + j] - explained;
                }
            }
            // The inner `SINGULAR` keeps the threshold above zero for a regressor that has so far
            // been zero but for rounding.
            let noise = |i: usize| SINGULAR * (squares[i * width + i] + SINGULAR);
            if !invert_cholesky(matrix, width, noise) {
                return Err(Error::degenerate(format!(
                    "the regressors are zero or collinear on one side of a break after \
                     observation {position}; raise `trim`, or drop a regressor"
                )));
            }
            roots[(position - first) * width * width..][..width * width].copy_from_slice(matrix);
        }
        Ok(roots)
    }

    /// The matrix R_k, for which R_k′R_k = A_k⁻¹, at the candidate k = `position`; by rows.
    pub(super) fn root(&self, position: usize) -> &[f64] {
        let size = self.width * self.width;
        &self.roots[(position - self.candidates.first) * size..][..size]
    }

    /// Computes ‖W_k·s_k‖² for each candidate k. `weights` holds the square matrices W_k, one after
    /// another. With `roots` as the weights, this is the fall in the residual sum of squares.
    pub(super) fn criterion(&self, weights: &[f64]) -> Vec<f64> {
        self.criterion_for(&self.residuals, weights)
    }

    /// Computes [`Self::criterion`] for another series, from its `residuals` without a break.
    pub(super) fn criterion_for(&self, residuals: &[f64], weights: &[f64]) -> Vec<f64> {
        self.with_width(
            #[inline(always)]
            |width| self.criterion_of(width, residuals, weights),
        )
    }

    /// The residuals of any series `y` on a constant and these regressors, without a break.
    pub(super) fn residuals_of(&self, y: &[f64]) -> Vec<f64> {
        let mut residuals = centered(y);
        self.basis.project_out(&mut residuals);
        residuals
    }

    #[inline(always)]
    fn criterion_of(&self, width: usize, residuals: &[f64], weights: &[f64]) -> Vec<f64> {
        zeros!(width, score);
        let mut values = vec![0.0; weights.len() / (width * width)];
        let add = |score: &mut [f64], (x, residual): (&[f64], &f64)| {
            score.iter_mut().zip(x).for_each(|(score, x)| *score += x * residual);
        };
        let rows = |t: usize| self.regressors[t * width..].chunks_exact(width).zip(&residuals[t..]);
        let skipped = self.candidates.first - 1;
        rows(0).take(skipped).for_each(|row| add(score, row));
        let candidates = values.iter_mut().zip(weights.chunks_exact(width * width));
        for ((value, matrix), row) in candidates.zip(rows(skipped)) {
            add(score, row);
            *value = matrix.chunks_exact(width).map(|row| short_dot(row, score).powi(2)).sum();
        }
        values
    }

    /// The matrices `left`·A_k⁻¹, with which [`Self::criterion`] gives ‖`left`·δ(k)‖².
    pub(super) fn change_weights(&self, left: &DMatrix<f64>) -> Vec<f64> {
        self.with_width(
            #[inline(always)]
            |width| self.change_weights_of(width, left),
        )
    }

    #[inline(always)]
    fn change_weights_of(&self, width: usize, left: &DMatrix<f64>) -> Vec<f64> {
        // `left`·R′R is the sum, over the rows r of R, of the outer products (`left`·r)·r′.
        let mut weights = vec![0.0; self.roots.len()];
        let matrices = weights.chunks_exact_mut(width * width);
        for (root, matrix) in self.roots.chunks_exact(width * width).zip(matrices) {
            for root_row in root.chunks_exact(width) {
                for (i, row) in matrix.chunks_exact_mut(width).enumerate() {
                    let factor: f64 = (0..width).map(|j| left[(i, j)] * root_row[j]).sum();
                    row.iter_mut().zip(root_row).for_each(|(w, r)| *w += factor * r);
                }
            }
        }
        weights
    }

    /// The position of the earliest candidate at which `criterion`, a value for each, is largest.
    pub(super) fn peak(&self, criterion: &[f64]) -> usize {
        self.candidates.first + first_largest(criterion.iter().copied()).0
    }

    /// Fits any series `y` on these regressors, with a break at the candidate `position`. Fails if
    /// the fit is exact.
    pub(super) fn fit(&self, y: &[f64], position: usize) -> Result<SlopeFit> {
        let width = self.width;
        let earlier = || self.regressors.chunks_exact(width).take(position);
        let root = DMatrix::from_row_slice(width, width, self.root(position));
        let mut change = DVector::zeros(width);
        let mut residuals = centered(y);
        let mut later = DVector::from_vec(self.basis.project_out(&mut residuals));
        // Each round estimates δ from the residuals, as `step` = R′R·s, and takes its effect
        // `shift` out of the residuals and the later slopes. `project_out` turns a series into
        // residuals on the deviations, and returns its slopes on them. The second round removes the
        // rounding error of the first, which would hide an exact fit.
        for _ in 0..2 {
            let score = |j: usize| earlier().zip(&residuals).map(|(x, e)| x[j] * e).sum::<f64>();
            let step = root.tr_mul(&(&root * DVector::from_fn(width, |j, _| score(j))));
            let mut shift: Vec<f64> = earlier().map(|x| short_dot(x, step.as_slice())).collect();
            shift.resize(self.n, 0.0);
            let mut shift = centered(&shift);
            later -= DVector::from_vec(self.basis.project_out(&mut shift));
            add_scaled(&mut residuals, -1.0, &shift);
            change += step;
        }
        check_residuals(&residuals, y, "a linear function of the regressors with one break")?;
        Ok(SlopeFit { position, change, later, residuals })
    }

    /// The variance of Σ x_t·u_t, from the Fourier `ordinates` of the residuals. It is n times the
    /// long-run variance Ω̂ of equation 1.12: the regressors' cross-periodogram times the
    /// residuals' periodogram, summed over all frequencies but 0, so that no lags need be chosen.
    pub(super) fn score_variance(&self, ordinates: &[Complex]) -> DMatrix<f64> {
        let entry = |a: usize, b: usize| -> f64 {
            let term = |j: usize| {
                let cospectrum = (self.spectra[a][j] * self.spectra[b][j].conj()).re;
                multiplicity(j, self.n) * cospectrum * ordinates[j].norm_sqr()
            };
            (1..ordinates.len()).map(term).sum::<f64>() / (self.n as f64).powi(2)
        };
        DMatrix::from_fn(self.width, self.width, entry)
    }

    /// Computes [`Self::score_variance`] from `residuals`, and fails if it is singular.
    pub(super) fn checked_score_variance(&self, residuals: &[f64]) -> Result<DMatrix<f64>> {
        let variance = self.score_variance(&real_fft(residuals));
        let noise = SINGULAR * sum_of_squares(residuals) / self.n as f64;
        if invert_cholesky(&mut variance.as_slice().to_vec(), self.width, |_| noise) {
            return Ok(variance);
        }
        Err(Error::degenerate(
            "the regressors and the residuals vary at no common frequency, \
             so the slopes have no standard error",
        ))
    }
}

/// How often the Fourier frequency `j` ≤ n/2 counts among the frequencies 1 to n − 1: twice, for
/// its mirror image n − j, unless j = n/2.
pub(super) fn multiplicity(j: usize, n: usize) -> f64 {
    if 2 * j == n { 1.0 } else { 2.0 }
}

/// The dot product of two slices that are too short to gain from SIMD.
#[inline]
pub(super) fn short_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Warns if the regressors and the errors have more long memory than the theory allows.
///
/// The order of integration d measures memory: it is 0 for short memory, and below ½ for a
/// stationary series. Condition 1.5 needs both series stationary, and d_x + d_u < ½ for each
/// regressor and the errors. The local Whittle method estimates d from the lowest `bandwidth`
/// frequencies. Short-run autocorrelation raises the estimates, so the warning comes only if they
/// exceed a limit by a standard error. The estimates from half as many frequencies must also exceed
/// one, by the same margin.
pub(super) fn memory_warning(x: &[impl AsRef<[f64]>], residuals: &[f64]) -> Option<Warning> {
    // The default is ⌊n^0.65⌋ frequencies. `fixed` fails if the sample is too short for that, and
    // gives `None` only for a rule that needs the data, which this one does not.
    let bandwidth = DEFAULT_BANDWIDTH.fixed(residuals.len()).ok()??;
    let fault_at = |bandwidth: usize, margin: f64| {
        let whittle = LocalWhittle::new(residuals.len(), bandwidth);
        let order = |data: &[f64]| whittle.fit(data).map_or(0.0, |fit| fit.d);
        let errors = order(residuals);
        let regressor = x.iter().map(|x| order(x.as_ref())).fold(f64::NEG_INFINITY, f64::max);
        let fault = if errors + regressor >= 0.5 + SQRT_2 * margin {
            "adds up to 0.5 or more"
        } else if errors.max(regressor) >= 0.5 + margin {
            "is not that of two stationary series"
        } else {
            return None;
        };
        Some(format!(
            "the estimated memory of a regressor ({regressor:.2}) and of the errors ({errors:.2}) \
             {fault}, so the theory does not hold"
        ))
    };
    // The standard error of one estimate of d. That of a sum of two is √2 times as large.
    let margin = 0.5 / (bandwidth as f64).sqrt();
    let message = fault_at(bandwidth, margin)?;
    fault_at((bandwidth / 2).max(2), margin)
        .map(|_| Warning::new(Caution::OrderOutOfRange, message))
}

/// Fails unless `y` and the regressors `x` vary, have one length, and are neither too few nor too
/// many.
fn check_shape(y: &[f64], x: &[impl AsRef<[f64]>]) -> Result<()> {
    let (n, width) = (y.len(), x.len());
    if !(1..=MAX_REGRESSORS).contains(&width) {
        let message = format!("`x` must hold from 1 to {MAX_REGRESSORS} regressors, not {width}");
        return Err(Error::invalid("x", message));
    }
    if let Some(other) = x.iter().map(|x| x.as_ref().len()).find(|&len| len != n) {
        return Err(Error::invalid("x", format!("`y` has {n} observations, but `x` has {other}")));
    }
    check_enough(n, 2 * width + 1 + FEWEST_DEGREES_OF_FREEDOM, "for this regression")?;
    if n * width * width > MAX_MATRIX_ENTRIES {
        let message = format!("{width} regressors of {n} observations would exhaust the memory");
        return Err(Error::invalid("x", message));
    }
    check_varies("y", y)?;
    x.iter().try_for_each(|column| check_varies("x", column.as_ref()))
}

/// Factorises `matrix` as A = LL′ (Cholesky), and replaces its lower triangle, stored by rows, by
/// L⁻¹. Returns false, and leaves it half done, if the pivot L_ii² of a row i is at most
/// `noise(i)`. It works in place because it runs once for each candidate.
#[inline(always)]
fn invert_cholesky(matrix: &mut [f64], width: usize, noise: impl Fn(usize) -> f64) -> bool {
    for i in 0..width {
        let (done, row) = matrix.split_at_mut(i * width);
        // Row i of L, left of the diagonal, is the finished rows of L⁻¹ times row i of A.
        for j in (0..i).rev() {
            row[j] = short_dot(&done[j * width..][..=j], row);
        }
        let pivot = row[i] - short_dot(&row[..i], row);
        if pivot <= noise(i) {
            return false;
        }
        // Row i of L⁻¹ follows from L·L⁻¹ = I.
        row[i] = 1.0 / pivot.sqrt();
        for j in 0..i {
            row[j] = -row[i] * (j..i).map(|l| row[l] * done[l * width + j]).sum::<f64>();
        }
    }
    true
}
