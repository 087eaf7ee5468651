//! Infers from a value's name what it means, so that tables and reports can show it properly.
//!
//! A *role* (`FieldRole`) says what a number is, such as a test statistic or a p-value, and a
//! `Meaning` is a role together with flags for formatting. The fields of a built-in function's
//! result declare their roles. Other values have only a name: the columns of the table that a `for`
//! or `simulate` block gives, the keys of `{name: value}`, the words by which the options of
//! `table` ask for a field, and the entries of a run's stored `results.json`. For these the
//! language has conventions, which are all in this file: a column called `p_value`, for example, is
//! shown as a p-value. The meaning is never stored, so a value saved by an earlier run is shown as
//! a fresh one is. A *path* names a value within others, as `row.mean` does.

use super::{FieldRole, Meaning};

/// The names that imply a role. Where several imply one role, the first is the usual one.
///
/// The `Joint` roles are those of a test of several coefficients at once, and the `Break` roles
/// locate structural breaks. A `Measurement` is any other number that is shown with decimals.
const CONVENTIONAL_NAMES: [(&str, FieldRole); 25] = [
    ("statistic", FieldRole::Statistic),
    ("p_value", FieldRole::PValue),
    ("estimate", FieldRole::Estimate),
    ("std_error", FieldRole::StdError),
    ("interval", FieldRole::Interval),
    ("coefficients", FieldRole::Coefficients),
    ("std_errors", FieldRole::CoefficientStdErrors),
    ("p_values", FieldRole::CoefficientPValues),
    ("f_statistic", FieldRole::JointStatistic),
    ("f_p_value", FieldRole::JointPValue),
    ("r_squared", FieldRole::RSquared),
    ("adjusted_r_squared", FieldRole::RSquared),
    ("dates", FieldRole::BreakDates),
    ("positions", FieldRole::BreakPositions),
    ("fractions", FieldRole::BreakFractions),
    ("n", FieldRole::SampleSize),
    ("lags", FieldRole::Lags),
    ("bandwidth", FieldRole::Bandwidth),
    ("mean", FieldRole::Mean),
    ("sd", FieldRole::StdDev),
    ("skewness", FieldRole::Skewness),
    ("kurtosis", FieldRole::Kurtosis),
    ("share", FieldRole::Measurement),
    ("median", FieldRole::Measurement),
    ("autocorrelation", FieldRole::Measurement),
];

/// A date whose name ends in one of these words, such as `sample_start`, bounds a sample. A table
/// takes any other date for the date of a structural break.
const SAMPLE_DATE_WORDS: [&str; 6] = ["start", "end", "first", "last", "from", "to"];

/// The fields without a role that hold what tests decided: the number of breaks, the rank of
/// cointegration, and the number of intervals in a confidence set.
const NAMES_OF_DECISIONS: [&str; 3] = ["count", "rank", "pieces"];

impl FieldRole {
    /// True if a field of this name, whose role says too little, holds the outcome of a test or a
    /// standard error.
    pub(crate) fn name_implies_inference(name: &str) -> bool {
        NAMES_OF_DECISIONS.contains(&name) || Self::implied_by(name).is_inference()
    }

    /// The role that exactly this name implies by convention, or `Other`, which means no role.
    pub(crate) fn implied_by(name: &str) -> Self {
        let entry = CONVENTIONAL_NAMES.iter().find(|(conventional, _)| *conventional == name);
        entry.map_or(Self::Other, |&(_, role)| role)
    }

    /// The name by which a script asks for this role, as in the table option
    /// `digits: {coefficients: 2}`. It is empty if no name implies the role.
    pub(crate) fn conventional_name(self) -> &'static str {
        CONVENTIONAL_NAMES.iter().find(|(_, role)| *role == self).map_or("", |&(name, _)| name)
    }
}

impl Meaning {
    /// The meaning of a value that declares no role, from its name or path.
    ///
    /// The role needs the whole path to be a conventional name. The formatting follows the path's
    /// ending, so that `bootstrap_p_value` is also shown as a p-value. A *measured* number, unlike
    /// a count, is shown with decimals even if it is whole.
    pub(crate) fn implied_by(path: &str) -> Self {
        let last_name = path.rsplit('.').next().unwrap_or(path);
        let last_word = last_name.rsplit('_').next().unwrap_or(last_name);
        Self {
            role: FieldRole::implied_by(path),
            is_measured: Self::of_role(FieldRole::implied_by(last_name)).is_measured,
            is_p_value: path.ends_with("p_value") || path.ends_with("p_values"),
            is_sample_date: SAMPLE_DATE_WORDS.contains(&last_word),
            is_r_squared: path.ends_with("r_squared"),
        }
    }
}

/// Whether a path passes through a collection of p-values, as `study.p_values[2]` does.
pub(crate) fn path_is_within_p_values(path: &str) -> bool {
    path.contains("p_values")
}

/// Whether a path passes through a map with a measured number for each term of a model, as
/// `model.coefficient.trend` does.
pub(crate) fn path_is_within_terms(path: &str) -> bool {
    path.contains(".coefficient.") || path.contains(".std_error.")
}

/// Whether a column of estimates has so vague a name that a figure should use the label that the
/// estimator declares instead. `d` is the usual name of the long-memory parameter.
pub(crate) fn is_generic_estimate_name(name: &str) -> bool {
    ["estimate", "fit", "d"].contains(&name)
}
