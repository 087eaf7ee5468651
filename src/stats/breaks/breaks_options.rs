//! The options of [`breaks`](super::breaks()).

use crate::stats::Change;

/// The regression whose residual sum of squares the dates minimise.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum DatingMethod {
    /// The series on its trend.
    Levels,
    /// The same in first differences.
    Differences,
    /// The same after y_t − ρ·y_{t−1}, for this ρ in (−1, 1]. The first observation stays as it is.
    QuasiDifferences(f64),
    /// The best quasi-difference among these values of ρ, such as [`DatingMethod::HYBRID_GRID`].
    Hybrid(Vec<f64>),
    /// The series on its own lag, its trend, and a pulse after each break.
    Dynamic,
}

impl DatingMethod {
    /// The values of ρ that Harvey and Leybourne (2014) recommend for the hybrid.
    pub const HYBRID_GRID: &[f64] = &[0.0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.975, 1.0];
}

/// How many breaks there are.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum BreakCount {
    /// This many, at dates to be estimated.
    Exactly(usize),
    /// One at each of these known positions.
    At(Vec<usize>),
    /// The number up to `max` that minimises n·ln(RSS/n) + p·ln n.
    Bic,
    /// The number up to `max` that minimises n·ln(RSS/n) + 2p·ln ln n.
    Hq,
}

/// The options of [`breaks`](super::breaks()).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BreaksOptions {
    /// What changes; by default the mean.
    pub change: Change,
    /// How many breaks there are; by default one.
    pub count: BreakCount,
    /// The most breaks that a criterion may choose; by default 5.
    pub max: usize,
    /// How to date them; by default in levels.
    pub method: DatingMethod,
    /// The share of the sample at each end that has no break, or a count; by default 0.15.
    pub trim: f64,
    /// The least distance between breaks, as a share of the sample or a count; by default 0.10.
    pub spacing: f64,
}

impl Default for BreaksOptions {
    fn default() -> Self {
        Self {
            change: Change::Mean,
            count: BreakCount::Exactly(1),
            max: 5,
            method: DatingMethod::Levels,
            trim: 0.15,
            spacing: 0.10,
        }
    }
}
