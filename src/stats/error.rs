//! How a method refuses its input, or doubts its result.

use std::borrow::Cow;
use std::fmt;

use crate::caution::Caution;

/// The result of a method.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a method could not give a result.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    argument: Option<&'static str>,
    /// The index of the term of a regression that is at fault, if one is.
    pub(crate) term: Option<usize>,
}

/// The sort of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option is out of range, or the data hold a value that is not finite.
    InvalidArgument,
    /// The sample is too short for the options.
    TooFewObservations,
    /// The data leave nothing to estimate: a constant series, an exact trend, collinear regressors.
    Degenerate,
    /// An optimiser stopped short of an optimum.
    NoConvergence,
}

impl Error {
    fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), argument: None, term: None }
    }

    /// The error, as that of the term of a regression with this index.
    pub(crate) fn of_term(self, term: usize) -> Self {
        Self { term: Some(term), ..self }
    }

    /// An error in the option or input named `argument`, as the step calls it.
    pub(crate) fn invalid(argument: &'static str, message: impl Into<String>) -> Self {
        Self { argument: Some(argument), ..Self::new(ErrorKind::InvalidArgument, message) }
    }

    pub(crate) fn too_few(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::TooFewObservations, message)
    }

    pub(crate) fn degenerate(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Degenerate, message)
    }

    pub(crate) fn no_convergence(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NoConvergence, message)
    }

    /// The sort of error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The option or input at fault, if one is.
    pub fn argument(&self) -> Option<&'static str> {
        self.argument
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// A reason why the theory behind a result may not hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    pub(crate) caution: Caution,
    pub(crate) message: Cow<'static, str>,
    /// The call that mends it, unless the message says so.
    pub(crate) hint: Option<Cow<'static, str>>,
    /// Whether it doubts an estimate itself, and not only a p-value or an interval.
    pub(crate) is_of_estimate: bool,
}

impl Warning {
    pub(crate) fn new(caution: Caution, message: impl Into<Cow<'static, str>>) -> Self {
        Self { caution, message: message.into(), hint: None, is_of_estimate: false }
    }

    /// The warning, as one that still matters where only the estimate is used, as for a forecast.
    pub(crate) fn of_estimate(self) -> Self {
        Self { is_of_estimate: true, ..self }
    }

    pub(crate) fn hint(self, hint: impl Into<Cow<'static, str>>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// The name that `fracpipe help` explains it by, which is the same in every release.
    pub fn name(&self) -> &'static str {
        self.caution.name()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
