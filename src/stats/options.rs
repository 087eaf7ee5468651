//! Options that several methods share.

/// The side on which a test rejects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alternative {
    /// The parameter differs from its null value.
    TwoSided,
    /// The parameter is below its null value.
    Less,
    /// The parameter is above its null value.
    Greater,
}

/// The number of Fourier frequencies that a semiparametric method uses.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bandwidth {
    /// This many.
    Count(usize),
    /// ⌊n^a⌋ for this exponent a.
    Power(f64),
    /// Chosen from the data by equation S.1 of Iacone, Nielsen and Taylor (2022).
    Auto,
}
