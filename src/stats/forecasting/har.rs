//! The heterogeneous autoregression of Corsi (2009): a regression of y_t on a constant and on the means
//! of its last few values, over windows of several lengths.

use crate::stats::numeric::{check_enough, check_varies, mean};
use crate::stats::{
    Error, ErrorModel, RegressOptions, Regression, Result, Trend, options, regress,
};

const MOST_WINDOWS: usize = 24;

options! {
    /// Options of [`har`].
    HarOptions {
        /// The lengths of the windows, rising.
        windows: Vec<usize> = vec![1, 5, 22],
        /// What the standard errors allow for.
        errors: ErrorModel = ErrorModel::Classical,
    }
}

/// The result of [`har`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Har {
    /// The regression, on the observations that follow the longest window.
    pub regression: Regression,
    /// The lengths of the windows.
    pub windows: Vec<usize>,
}

/// For each window, the mean over it before each observation that follows the longest one.
pub(crate) fn averages(y: &[f64], windows: &[usize]) -> Vec<Vec<f64>> {
    let longest = windows[windows.len() - 1];
    let means =
        |&window: &usize| y[longest - window..y.len() - 1].windows(window).map(mean).collect();
    windows.iter().map(means).collect()
}

/// Fits a heterogeneous autoregression by least squares.
pub fn har(y: &[f64], options: &HarOptions) -> Result<Har> {
    let windows = &options.windows;
    if !(1..=MOST_WINDOWS).contains(&windows.len())
        || windows[0] == 0
        || !windows.is_sorted_by(|a, b| a < b)
    {
        let message = format!(
            "`windows` must be 1 to {MOST_WINDOWS} lengths that rise from 1 or more, as [1, 5, 22] do"
        );
        return Err(Error::invalid("windows", message));
    }
    check_varies("y", y)?;
    let longest = windows[windows.len() - 1];
    check_enough(
        y.len(),
        longest.saturating_add(2 * windows.len() + 4),
        &format!("for a window of {longest}"),
    )?;
    let means = averages(y, windows);
    let (x, errors): (Vec<&[f64]>, _) = (means.iter().map(Vec::as_slice).collect(), options.errors);
    let regression = regress(&y[longest..], &x, &RegressOptions { trend: Trend::Constant, errors })
        .map_err(|error| {
            let message =
                "the series follows exactly from its own past, which leaves nothing to fit";
            if error.kind() == crate::stats::ErrorKind::Degenerate {
                Error::degenerate(message)
            } else {
                error
            }
        })?;
    Ok(Har { regression, windows: windows.clone() })
}
