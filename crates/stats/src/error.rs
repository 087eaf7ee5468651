//! The errors and warnings of this crate's statistical methods.
//!
//! An [`Error`] means that a method could give no result. A [`Warning`] comes with a result, and
//! says that an assumption behind that result may not hold. Both carry a message for the user.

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
    /// If one regressor is at fault, as by being collinear with others, its index among the
    /// regressors.
    #[doc(hidden)]
    pub term: Option<usize>,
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

    /// Returns the error with the index of the regression term that is at fault.
    pub(crate) fn of_term(self, term: usize) -> Self {
        Self { term: Some(term), ..self }
    }

    /// Makes an error in one option or input. `argument` is its name in fracpipe's script language.
    #[doc(hidden)]
    pub fn invalid(argument: &'static str, message: impl Into<String>) -> Self {
        Self { argument: Some(argument), ..Self::new(ErrorKind::InvalidArgument, message) }
    }

    #[doc(hidden)]
    pub fn too_few(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::TooFewObservations, message)
    }

    #[doc(hidden)]
    pub fn degenerate(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Degenerate, message)
    }

    pub(crate) fn no_convergence(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NoConvergence, message)
    }

    /// Returns the category of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Returns the name of the option or input at fault, or `None` if no single one is.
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
    /// The category of the warning, which gives it a name and an explanation in the manual.
    #[doc(hidden)]
    pub caution: Caution,
    #[doc(hidden)]
    pub message: Cow<'static, str>,
    /// Advice on what to do. It is `None` if there is none, or the message already gives it.
    #[doc(hidden)]
    pub hint: Option<Cow<'static, str>>,
    /// True if the warning doubts an estimate itself, and not only a p-value or an interval.
    #[doc(hidden)]
    pub is_of_estimate: bool,
}

impl Warning {
    #[doc(hidden)]
    pub fn new(caution: Caution, message: impl Into<Cow<'static, str>>) -> Self {
        Self { caution, message: message.into(), hint: None, is_of_estimate: false }
    }

    /// Marks the warning as one that matters even if only the estimate is used, as in a forecast.
    #[doc(hidden)]
    pub fn of_estimate(self) -> Self {
        Self { is_of_estimate: true, ..self }
    }

    #[doc(hidden)]
    pub fn hint(self, hint: impl Into<Cow<'static, str>>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Returns the name of the warning's category, which the command `fracpipe help` explains. It
    /// is the same in every release.
    pub fn name(&self) -> &'static str {
        self.caution.name()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
