//! The heterogeneous autoregression (HAR) of Corsi (2009): a regression of y_t on a constant and on
//! the means of its last few values, over windows of several lengths. It is a simple model for a
//! series whose autocorrelations die out slowly. The default windows of 1, 5 and 22 are a day, a
//! week and a month of trading.

use crate::numeric::{check_enough, check_varies, mean};
use crate::{Error, ErrorModel, RegressOptions, Regression, Result, Trend, options, regress};

const MOST_WINDOWS: usize = 24;

options! {
    /// Options of [`har`].
    HarOptions {
        /// The lengths of the windows, rising.
        windows: Vec<usize> = vec![1, 5, 22],
        /// What the standard errors allow for. `Classical` assumes uncorrelated errors of one
        /// variance.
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

/// The regressors of a HAR model. For each of the rising `windows`, the column holds the mean of
/// that many values before y_t, for every t after the longest window.
pub fn har_regressors(y: &[f64], windows: &[usize]) -> Vec<Vec<f64>> {
    let longest = windows[windows.len() - 1];
    let means =
        |&window: &usize| y[longest - window..y.len() - 1].windows(window).map(mean).collect();
    windows.iter().map(means).collect()
}

/// Fits a heterogeneous autoregression by least squares.
///
/// The series is regressed on a constant, and on the mean of its latest values over each window.
/// The coefficients come in that order.
///
/// # Errors
///
/// Fails if the windows are not 1 to 24 rising lengths, or the data are too few for the longest,
/// are not finite, or follow exactly from their past.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{ArfimaOptions, arfima, har};
///
/// // An AR(1) is a HAR model in which only the window of length 1 matters.
/// let mut autoregression = ArfimaOptions::default();
/// autoregression.ar = vec![0.5];
/// let fit = har(&arfima(2000, &autoregression)?, &Default::default())?;
/// assert_eq!(fit.windows, [1, 5, 22]);
/// assert!((fit.regression.coefficients[1] - 0.5).abs() < 0.15);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Corsi (2009), "A simple approximate long-memory model of realized volatility", *Journal of
/// Financial Econometrics* 7, 174–196.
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
    let means = har_regressors(y, windows);
    let (x, errors): (Vec<&[f64]>, _) = (means.iter().map(Vec::as_slice).collect(), options.errors);
    let regression = regress(&y[longest..], &x, &RegressOptions { trend: Trend::Constant, errors })
        .map_err(|error| {
            // A degenerate regression has collinear regressors or an exact fit.
            let message =
                "the series follows exactly from its own past, which leaves nothing to fit";
            if error.kind() == crate::ErrorKind::Degenerate {
                Error::degenerate(message)
            } else {
                error
            }
        })?;
    Ok(Har { regression, windows: windows.clone() })
}
