//! Turns shares and powers of a sample size n into whole numbers of observations, and defines the
//! range of positions in which a method searches for a break (a date at which a model changes).
//!
//! The floors allow for rounding error, so that ⌊0.29·100⌋ is 29 and not 28. The *position* of a
//! break is the number of observations before it.

use std::ops::RangeInclusive;

use crate::{Error, Result};

/// The floor of a value that may have fallen just short of a whole number by rounding.
pub(crate) fn exact_floor(value: f64) -> usize {
    (value * (1.0 + 16.0 * f64::EPSILON)) as usize
}

/// ⌊share·n⌋.
pub fn floor_share(share: f64, n: usize) -> usize {
    exact_floor(share * n as f64)
}

/// ⌊n^exponent⌋.
pub(crate) fn floor_power(n: usize, exponent: f64) -> usize {
    exact_floor(libm::pow(n as f64, exponent))
}

/// Converts `value` to a number of observations. A value below 1 is a share of `n`, and any other
/// must be a whole number. `argument` names the user's option in the error message.
pub fn observations(argument: &'static str, value: f64, n: usize) -> Result<usize> {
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
    /// The earliest position allowed.
    pub(crate) first: usize,
    /// The latest position allowed, which is itself included.
    pub(crate) last: usize,
    /// The least distance between two breaks.
    pub(crate) spacing: usize,
}

impl Candidates {
    /// The positions from ⌊trim·n⌋ to ⌊(1 − trim)·n⌋, or from `trim` to n − `trim` if `trim` is 1
    /// or more. Each stretch before, between or after the breaks must also have `min_regime`
    /// observations, a number that must be at least 1.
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

    /// Like [`Self::new`], for a test that takes the supremum of a statistic over the positions.
    /// Such a test must trim at least 1% of the sample: with no trimming, the supremum grows
    /// without bound as n does.
    pub(crate) fn for_supremum(n: usize, trim: f64, min_regime: usize) -> Result<Self> {
        let candidates = Self::new(n, trim, min_regime)?;
        if candidates.first < n / 100 {
            let message =
                "`trim` must cut at least 1% of the sample, or the supremum does not settle";
            return Err(Error::invalid("trim", message));
        }
        Ok(candidates)
    }

    /// Keeps breaks at least ⌊spacing·n⌋ observations apart, or `spacing` if that is 1 or more.
    pub(crate) fn spaced(self, n: usize, spacing: f64) -> Result<Self> {
        Ok(Self { spacing: observations("spacing", spacing, n)?.max(self.spacing), ..self })
    }

    /// Renumbers the positions for a series that lacks its first `lost` observations, as a
    /// differenced series does.
    pub(crate) fn after_losing(self, lost: usize) -> Self {
        Self { first: self.first - lost, last: self.last - lost, ..self }
    }

    pub(crate) fn positions(self) -> RangeInclusive<usize> {
        self.first..=self.last
    }

    /// Returns the largest number of breaks that fit in the range at the required spacing.
    pub(crate) fn capacity(self) -> usize {
        (self.last - self.first) / self.spacing + 1
    }

    /// Whether `position` is the first or the last one allowed.
    pub(crate) fn is_edge(self, position: usize) -> bool {
        position == self.first || position == self.last
    }
}
