//! Floors as exact arithmetic would take them, and the positions at which a break may lie.

use std::ops::RangeInclusive;

use crate::stats::{Error, Result};

/// The floor of a value that may have fallen just short of a whole number by rounding.
pub(crate) fn exact_floor(value: f64) -> usize {
    (value * (1.0 + 16.0 * f64::EPSILON)) as usize
}

/// ⌊share·n⌋.
pub(crate) fn floor_share(share: f64, n: usize) -> usize {
    exact_floor(share * n as f64)
}

/// ⌊n^exponent⌋.
pub(crate) fn floor_power(n: usize, exponent: f64) -> usize {
    exact_floor(libm::pow(n as f64, exponent))
}

/// The observations that `argument` asks for: a share of `n` if below 1, and otherwise a count.
pub(crate) fn observations(argument: &'static str, value: f64, n: usize) -> Result<usize> {
    if (0.0..1.0).contains(&value) {
        Ok(floor_share(value, n))
    } else if value >= 1.0 && value.fract() == 0.0 {
        Ok(value as usize)
    } else {
        let wanted = "a share of the sample or a whole number of observations";
        Err(Error::invalid(argument, format!("`{argument}` must be {wanted}, but is {value}")))
    }
}

/// The positions at which breaks may lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Candidates {
    pub(crate) first: usize,
    /// Included.
    pub(crate) last: usize,
    /// The least distance between two breaks.
    pub(crate) spacing: usize,
}

impl Candidates {
    /// The positions from ⌊trim·n⌋ to ⌊(1 − trim)·n⌋, or from `trim` to n − `trim` for a count,
    /// that leave `min_regime` observations, at least 1, on either side.
    pub(crate) fn new(n: usize, trim: f64, min_regime: usize) -> Result<Self> {
        if (0.5..1.0).contains(&trim) {
            let message = format!("`trim` is cut from each end and must be below 0.5, not {trim}");
            return Err(Error::invalid("trim", message));
        }
        let cut = observations("trim", trim, n)?;
        let end = if trim < 1.0 { floor_share(1.0 - trim, n) } else { n.saturating_sub(cut) };
        let (first, last) = (cut.max(min_regime), end.min(n.saturating_sub(min_regime)));
        if first > last {
            let message = format!("{n} observations are too few for a break with `trim: {trim}`");
            return Err(Error::too_few(message));
        }
        Ok(Self { first, last, spacing: min_regime })
    }

    /// The same for a test that takes the extreme of a statistic over them.
    pub(crate) fn for_supremum(n: usize, trim: f64, min_regime: usize) -> Result<Self> {
        let candidates = Self::new(n, trim, min_regime)?;
        if candidates.first < n / 100 {
            let message =
                "`trim` must cut at least 1% of the sample, or the supremum does not settle";
            return Err(Error::invalid("trim", message));
        }
        Ok(candidates)
    }

    /// Keeps breaks at least ⌊spacing·n⌋ apart, or `spacing` observations for a count.
    pub(crate) fn spaced(self, n: usize, spacing: f64) -> Result<Self> {
        Ok(Self { spacing: observations("spacing", spacing, n)?.max(self.spacing), ..self })
    }

    /// The same dates in a series that has lost its first observations, as differences have.
    pub(crate) fn after_losing(self, lost: usize) -> Self {
        Self { first: self.first - lost, last: self.last - lost, ..self }
    }

    pub(crate) fn positions(self) -> RangeInclusive<usize> {
        self.first..=self.last
    }

    /// The most breaks that fit.
    pub(crate) fn capacity(self) -> usize {
        (self.last - self.first) / self.spacing + 1
    }

    pub(crate) fn is_edge(self, position: usize) -> bool {
        position == self.first || position == self.last
    }
}
