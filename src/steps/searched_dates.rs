//! Says which steps must not be given a break date that was found by searching the data.
//!
//! A test at a known date compares its statistic with the distribution for a date that was fixed
//! beforehand. A search picks the date at which such a statistic is largest, so the test then
//! rejects far too often. The checker follows such dates through a script
//! (`check/date_flow.rs`), and marks each call whose p-value is affected with a [`SearchedDate`].
//! A *step* is a built-in function of the script language, and a *fit* is an estimated model.

use serde::Serialize;

use super::Step;
use crate::caution::Caution;
use crate::stats::Warning;

/// The way in which a step is given a break date that it takes as known.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub(crate) enum DateUse {
    /// The date is the argument `at`.
    Argument,
    /// The date shapes a regressor, such as a dummy.
    Regressor,
    /// The first argument is a fit, which was given the date in one of the other two ways.
    Fit,
}

impl DateUse {
    /// The way in which `step` would use a date that reaches its parameter of this name, or `None`
    /// if such a date does no harm there.
    pub(crate) fn of(step: &Step, parameter: &str) -> Option<Self> {
        // Tests whose null distribution or estimates depend on the dates of the fit that they get.
        const TESTS_OF_FITS: [&str; 5] =
            ["adf", "kpss", "lobato_robinson", "memory_interval", "wald_test"];
        match parameter {
            "at" => Some(Self::Argument),
            "x" | "fixed" => Some(Self::Regressor),
            "y" | "fit" if TESTS_OF_FITS.contains(&step.name) => Some(Self::Fit),
            _ => None,
        }
    }
}

/// The reason to doubt a call: it takes a date as known that another step searched for.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct SearchedDate {
    /// The name of the step that searched.
    pub(crate) search: &'static str,
    pub(crate) usage: DateUse,
}

impl SearchedDate {
    /// The warning for a call of `step`. Its hint names a call that allows for the search.
    pub(crate) fn warning(self, step: &Step) -> Warning {
        let hint = match (step.name, self.usage) {
            ("adf", _) => "use `zivot_andrews` or `lee_strazicich`, which allow for the search",
            ("engle_granger", _) => "use `gregory_hansen`, which allows for the search",
            ("break_date_test", _) => "use `break_interval` for the dates that the data allow",
            ("chow_test", DateUse::Argument) | ("wald_test", _) => {
                "test for the break with `bai_perron`, which allows for the search"
            }
            (_, DateUse::Regressor) => {
                "test for the break with `bai_perron`, which allows for the search and also \
                 gives each regime's coefficients"
            }
            (_, DateUse::Argument) => "leave out `at`, so that the step dates the break itself",
            (_, DateUse::Fit) => {
                "pass a fit from `breaks` without `at`, which dates the break itself"
            }
        };
        let message = format!(
            "the p-value treats a break date as known, but `{}` found that date by a search",
            self.search
        );
        Warning::new(Caution::SearchedDate, message).hint(hint)
    }
}
