//! Finds the *additive outliers* of a series: single observations that are far from what their
//! neighbours on both sides imply, and that leave no trace in later ones.
//!
//! Such an observation hides the autocorrelation of the others, so the family of short-run models
//! is fitted without it. The method is that of Chang, Tiao and Chen (1988), with an AR(2). A large
//! shock that does carry over to later observations does no such harm, and is left in.

use fracpipe_stats::numeric::{centered, dot, multiplied};

use crate::thresholds::{MOST_OUTLIERS, OUTLIER_T_RATIO};

/// An additive outlier.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outlier {
    /// The index of the observation.
    pub(crate) index: usize,
    /// The amount by which it exceeds the value that its neighbours imply.
    pub(crate) size: f64,
}

/// Returns the additive outliers of `values`, the clearest first.
pub(crate) fn outliers(values: &[f64]) -> Vec<Outlier> {
    let (mut values, mut found) = (centered(values), Vec::new());
    while let Some(outlier) = clearest(&values).filter(|_| found.len() < MOST_OUTLIERS) {
        values[outlier.index] -= outlier.size;
        found.push(outlier);
    }
    found
}

/// Returns `values` less the `outliers`.
pub(crate) fn without_outliers(values: &[f64], outliers: &[Outlier]) -> Vec<f64> {
    let mut values = values.to_vec();
    outliers.iter().for_each(|outlier| values[outlier.index] -= outlier.size);
    values
}

/// Returns the additive outlier with the largest t ratio in a centred series, if that is large.
fn clearest(values: &[f64]) -> Option<Outlier> {
    const ORDER: usize = 2;
    /// The number of residuals on each side that show the variance near an observation.
    const NEIGHBOURS: usize = 20;
    let n = Some(values.len()).filter(|&n| n > 2 * ORDER)?;
    // Least squares, unlike the Yule–Walker equations, also suits a series with a unit root.
    let [current, first, second] = [0, 1, 2].map(|lag| &values[ORDER - lag..n - lag]);
    let (a, b, c) = (dot(first, first), dot(first, second), dot(second, second));
    let (p, q, determinant) = (dot(first, current), dot(second, current), a * c - b * b);
    let ar = [(c * p - b * q) / determinant, (a * q - b * p) / determinant];
    let residuals = centered(&multiplied(values, &ar)[ORDER..]);
    let typical = typical_size(&residuals);
    // An outlier of size 1 adds `pattern` to three consecutive residuals.
    let pattern = [1.0, -ar[0], -ar[1]];
    let pattern_norm = pattern.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
    let (mut best, mut highest) = (None, OUTLIER_T_RATIO * typical);
    for (start, window) in residuals.windows(ORDER + 1).enumerate() {
        let signal = window.iter().zip(pattern).map(|(a, b)| a * b).sum::<f64>() / pattern_norm;
        // One large shock must not explain these residuals clearly better.
        let is_additive = || window.iter().all(|shock| 0.9 * shock.abs() <= signal.abs());
        // A period of high variance has no outliers for that reason alone.
        let nearby =
            &residuals[start.saturating_sub(NEIGHBOURS)..residuals.len().min(start + NEIGHBOURS)];
        let stands_out = || signal.abs() > OUTLIER_T_RATIO * typical_size(nearby);
        if signal.abs() > highest && is_additive() && stands_out() {
            highest = signal.abs();
            best = Some(Outlier { index: start + ORDER, size: signal / pattern_norm });
        }
    }
    // In a series that mostly repeats one value, every other value would seem an outlier.
    best.filter(|_| typical > 0.1 * (dot(&residuals, &residuals) / n as f64).sqrt())
}

/// Estimates the standard deviation of centred `residuals` from their median size, which outliers
/// do not affect.
fn typical_size(residuals: &[f64]) -> f64 {
    /// The median of the absolute value of a standard normal variable.
    const NORMAL_MEDIAN: f64 = 0.6745;
    let mut sizes: Vec<f64> = residuals.iter().map(|residual| residual.abs()).collect();
    *sizes.select_nth_unstable_by(residuals.len() / 2, f64::total_cmp).1 / NORMAL_MEDIAN
}
