//! Least squares that takes one observation at a time and stores none, for searches over break
//! dates or lag orders that need the fit at every stage.
//!
//! It keeps the factors of Z′Z = U′DU, where Z holds the regressors and then the response, U is
//! unit upper triangular and D diagonal. An observation enters by Givens rotations without square
//! roots (Gentleman's method), so rounding errors grow with the condition number of Z and not with
//! its square. The entries of D are the *pivots*, and the last is the residual sum of squares.

/// Factorising Z′Z directly loses too many digits if a pivot falls to this share of its column's
/// sum of squares.
const WELL_CONDITIONED: f64 = 1e-6;
/// A fit from Z′Z is as good as one by rotations, to about 13 digits, if no orthogonalised column
/// is a sum of terms whose squares add up to more than this multiple of its own.
const MOST_CANCELLATION: f64 = 1e3;

/// A regression of the last column of Z on the others, over the observations added so far.
pub(crate) struct RunningFit {
    /// D: each column's residual sum of squares, when it is regressed on the columns before it.
    pivots: Vec<f64>,
    /// The matrix U, by rows. Only the entries above its diagonal are used.
    upper: Vec<f64>,
}

impl RunningFit {
    /// An empty fit with `width` columns, the response included.
    pub(crate) fn new(width: usize) -> Self {
        Self { pivots: vec![0.0; width], upper: vec![0.0; width * width] }
    }

    /// Builds the fit from Z′Z, given by rows, of which only the upper triangle is read. Returns
    /// `None` if the columns are so nearly collinear that this would lose too many digits.
    pub(crate) fn from_products(width: usize, mut upper: Vec<f64>) -> Option<Self> {
        // Each pivot starts as its column's sum of squares.
        let mut pivots: Vec<f64> = (0..width).map(|i| upper[i * width + i]).collect();
        for (i, pivot) in pivots.iter_mut().enumerate() {
            let (row, later) = upper[i * width..].split_at_mut(width);
            if row[i] <= WELL_CONDITIONED * *pivot {
                return None;
            }
            *pivot = row[i];
            for j in i + 1..width {
                let factor = row[j] / *pivot;
                let other = &mut later[(j - i - 1) * width..][j..width];
                other
                    .iter_mut()
                    .zip(&row[j..])
                    .for_each(|(entry, product)| *entry -= factor * product);
                row[j] = factor;
            }
        }
        Some(Self { pivots, upper })
    }

    /// Returns the columns of U⁻¹, end to end. Column j has the weights of the columns of Z in the
    /// residuals of column j on those before it. The result is `None` if some such residuals are so
    /// much smaller than their terms that a fit from Z′Z has lost digits.
    pub(crate) fn accurate_weights(&self) -> Option<Vec<f64>> {
        let width = self.pivots.len();
        let (mut weights, mut squares) = (vec![0.0; width * width], self.pivots.clone());
        for j in 0..width {
            let (earlier, column) = weights.split_at_mut(j * width);
            column[j] = 1.0;
            for i in 0..j {
                let factor = self.upper[i * width + j];
                squares[j] += factor * factor * self.pivots[i];
                let removed = column.iter_mut().zip(&earlier[i * width..][..=i]);
                removed.for_each(|(weight, other)| *weight -= factor * other);
            }
            let terms = column[..=j].iter().zip(&squares).map(|(w, square)| w * w * square);
            (terms.sum::<f64>() <= MOST_CANCELLATION * self.pivots[j]).then_some(())?;
        }
        Some(weights)
    }

    /// Adds an observation: its regressors and then its response. `row` is overwritten.
    pub(crate) fn push(&mut self, row: &mut [f64]) {
        let last = row.len() - 1;
        // Each round folds the observation into row i of U, and removes column i from what is left
        // of the observation. `weight` is the weight with which that remainder still counts.
        let mut weight = 1.0;
        for (i, upper) in self.upper.chunks_exact_mut(last + 1).take(last).enumerate() {
            let value = row[i];
            let pivot = self.pivots[i] + weight * value * value;
            if pivot < f64::MIN_POSITIVE {
                // The column has been zero so far, and explains nothing.
                continue;
            }
            let inverse = 1.0 / pivot;
            let (kept, taken) = (self.pivots[i] * inverse, weight * value * inverse);
            self.pivots[i] = pivot;
            weight *= kept;
            for (entry, later) in upper[i + 1..].iter_mut().zip(&mut row[i + 1..]) {
                (*entry, *later) = (kept * *entry + taken * *later, *later - value * *entry);
            }
        }
        self.pivots[last] += weight * row[last] * row[last];
    }

    /// For each column, its residual sum of squares on the columns before it.
    pub(crate) fn pivots(&self) -> &[f64] {
        &self.pivots
    }

    /// The residual sum of squares of the response.
    pub(crate) fn rss(&self) -> f64 {
        self.pivots[self.pivots.len() - 1]
    }

    /// The coefficient of `column` when the response is regressed on it and the columns before it.
    pub(crate) fn coefficient(&self, column: usize) -> f64 {
        self.upper[(column + 1) * self.pivots.len() - 1]
    }

    /// Subtracts from each entry of an observation its fitted value on the earlier columns.
    pub(crate) fn orthogonalise(&self, row: &mut [f64]) {
        for (i, upper) in self.upper.chunks_exact(row.len()).enumerate() {
            let value = row[i];
            for (later, entry) in row[i + 1..].iter_mut().zip(&upper[i + 1..]) {
                *later -= value * entry;
            }
        }
    }
}

/// Gaussian elimination on the upper triangle of Z′Z, stored by rows: removes from the later
/// columns what each of the first `count` explains of them. Stops and returns `false` at a column
/// whose remaining sum of squares is `least` or less.
pub(crate) fn eliminate(products: &mut [f64], width: usize, count: usize, least: f64) -> bool {
    for i in 0..count {
        let (pivots, later) = products[i * width..].split_at_mut(width);
        if pivots[i] <= least {
            return false;
        }
        let inverse = 1.0 / pivots[i];
        for (j, row) in (i + 1..width).zip(later.chunks_exact_mut(width)) {
            let factor = pivots[j] * inverse;
            row[j..]
                .iter_mut()
                .zip(&pivots[j..])
                .for_each(|(entry, product)| *entry -= factor * product);
        }
    }
    true
}
