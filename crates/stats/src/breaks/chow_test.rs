//! The test of Chow (1960) that a regression has the same coefficients on both sides of known
//! dates.
//!
//! The regression is fitted to each *regime*, the stretch between two breaks. The statistic is the
//! Wald statistic for equal coefficients over the number q of restrictions, and is referred to the
//! F distribution. With classical errors it is ((RSS₀ − RSS)/q)/(RSS/df), where RSS₀ is the
//! residual sum of squares without breaks, and RSS and the degrees of freedom df belong to the
//! regimes together. A break's *position* is the number of observations before it.
//!
//! The `check_…` functions make the warnings that accompany a result; they change no number in it.

use super::regimes::{Regimes, regime_ranges};
use crate::caution::Caution;
use crate::numeric::{check_inexact, f_tail};
use crate::regression::{ResidualDiagnostics, too_many_lags};
use crate::tools::bootstrap::WildBootstrap;
use crate::tools::least_squares::checked_fit;
use crate::tools::long_run_variance::bartlett_lags;
use crate::tools::second_look::BootstrapCheck;
use crate::tools::spectrum::first_autocorrelation;
use crate::{Alternative, Error, ErrorModel, Result, Trend, Warning};

/// The most restrictions in one test, since robust errors invert a matrix with a row for each.
const MOST_RESTRICTIONS: usize = 2000;

/// Options of [`chow_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChowOptions {
    /// The number of observations before each break, in rising order.
    pub at: Vec<usize>,
    /// The deterministic terms, which may change like the other coefficients.
    pub trend: Trend,
    /// Whether the errors are taken to be uncorrelated with one variance (`Classical`), or the test
    /// is robust to heteroskedasticity or autocorrelation. Robust variances are estimated within
    /// each regime.
    pub errors: ErrorModel,
}

impl ChowOptions {
    /// A test at these positions, with a constant and classical errors.
    pub fn new(at: Vec<usize>) -> Self {
        Self { at, trend: Trend::Constant, errors: ErrorModel::Classical }
    }
}

/// The result of [`chow_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChowTest {
    /// The F statistic.
    pub statistic: f64,
    /// The probability of a larger statistic if no coefficient changes.
    pub p_value: f64,
    /// The degrees of freedom of the numerator and the denominator.
    pub df: [usize; 2],
    /// The number of autocovariances in Newey–West errors; `None` for other errors.
    pub lags: Option<usize>,
}

/// Tests whether the regression of `y` on deterministic terms and `x` changes at known positions.
///
/// The statistic is the F form of the Wald statistic for equal coefficients in all the regimes.
///
/// # Null hypothesis
///
/// Every coefficient is the same in all the regimes. The alternative is that at least one changes
/// at one of the positions `options.at`.
///
/// # Errors
///
/// Fails if the positions do not rise within the sample, a regime is too short or has collinear
/// regressors, or the data are not finite, differ in length or fit exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{ChowOptions, arfima, chow_test};
///
/// // White noise whose mean rises by 2 after observation 60.
/// let mut y = arfima(100, &Default::default())?;
/// y[60..].iter_mut().for_each(|value| *value += 2.0);
/// let test = chow_test(&y, &[], &ChowOptions::new(vec![60]))?;
/// assert_eq!(test.df, [1, 98]);
/// assert!(test.p_value < 0.001);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Chow (1960), "Tests of equality between sets of coefficients in two linear regressions",
/// *Econometrica* 28, 591–605.
pub fn chow_test(y: &[f64], x: &[&[f64]], options: &ChowOptions) -> Result<ChowTest> {
    let (_, unbroken) = checked_fit(y, x, options.trend)?;
    let errors = options.errors.with_lags_for(y.len())?;
    let ranges = regime_ranges(0..y.len(), &options.at);
    if options.at.is_empty() || ranges.iter().any(|range| range.is_empty()) {
        let message = "`at` must name at least one break, in rising order and inside the sample";
        return Err(Error::invalid("at", message));
    }
    let restrictions = options.at.len() * unbroken.coefficients.len();
    if restrictions > MOST_RESTRICTIONS {
        let message =
            format!("at most {MOST_RESTRICTIONS} changes can be tested, not {restrictions}");
        return Err(Error::invalid("at", message));
    }
    // The residuals and orthonormal regressors of the fit without breaks give the same statistic as
    // `y` and `x`, with less rounding error.
    let regimes = Regimes::new(&unbroken.residuals, unbroken.basis.columns(), &ranges)?;
    check_inexact(regimes.rss, y)?;
    let statistic = regimes.wald(unbroken.rss, errors)? / restrictions as f64;
    Ok(ChowTest {
        statistic,
        p_value: f_tail(statistic, restrictions, regimes.freedom),
        df: [restrictions, regimes.freedom],
        lags: errors.lags(),
    })
}

/// Warns if a test on `n` observations has too many Newey–West lags, or a regime too short for its
/// robust errors.
pub fn check_chow_design(n: usize, options: &ChowOptions, test: &ChowTest) -> Option<Warning> {
    let shortest = regime_ranges(0..n, &options.at).iter().map(|range| range.len()).min()?;
    let coefficients = test.df[0] / options.at.len();
    // A rule of thumb: with `needed` observations in each regime, a 5% test rejects a true null at
    // most about 10% of the time. That takes 4·(coefficients + 1), and half as many again for each
    // lag. Andrews' errors have no set lags, and count as having Newey–West's `usual` number.
    let usual = bartlett_lags(None, n).ok().filter(|_| options.errors.allows_autocorrelation());
    let needed = (4 + 4 * coefficients) * (2 + test.lags.or(usual).unwrap_or(0)) / 2;
    too_many_lags(options.errors, n).or_else(|| {
        (options.errors != ErrorModel::Classical && shortest < needed).then(|| {
            let message = format!(
                "robust errors from a regime of {shortest} observations make the test reject too \
                 often; it takes about {needed}"
            );
            Warning::new(Caution::ShortRegime, message).hint("use `errors: \"classical\"`")
        })
    })
}

/// Warns if the verdict of `test` may come from autocorrelation, a changing variance or a short
/// sample. Three checks each compute a second p-value, and the first whose verdict differs gives
/// the warning: one allows for AR(1) errors, one is a bootstrap, and one uses White's errors.
pub fn check_chow(
    y: &[f64],
    x: &[&[f64]],
    options: &ChowOptions,
    test: &ChowTest,
) -> Option<Warning> {
    let (_, unbroken) = checked_fit(y, x, options.trend).ok()?;
    let ranges = regime_ranges(0..y.len(), &options.at);
    let regimes = Regimes::new(&unbroken.residuals, unbroken.basis.columns(), &ranges).ok()?;
    let (values, errors) = (&regimes.residuals(), options.errors.with_lags_for(y.len()).ok()?);
    let residuals =
        ResidualDiagnostics { values, basis: &unbroken.basis, fitted_means: ranges.len(), errors };
    // The p-value if the true variances are `factor` times those in use. `serial` is that factor
    // for AR(1) errors.
    let under = |factor: f64| f_tail(test.statistic / factor, test.df[0], test.df[1]);
    let serial = residuals.mean_understatement();
    let ChowTest { statistic, p_value, .. } = *test;
    residuals.serial_correlation(serial, p_value, under(serial)).or_else(|| {
        let ar = Vec::from_iter(errors.allows_autocorrelation().then(|| first_autocorrelation(values)));
        let remedy = match errors {
            ErrorModel::Classical => "use `errors: \"white\"`",
            _ => "robust errors need longer regimes; try classical ones, with a lag of the series among the regressors",
        };
        // The bootstrap runs after a rejection, if the errors are robust or a test of constant
        // variance has a p-value below 0.1. It gives random signs to the shocks in the residuals
        // without breaks. Its model has no fractional integration (0.0), the AR(1) coefficient in
        // `ar` if any, and no moving average. The test needs no setup for the draws, hence
        // `Ok(())`.
        let moves = || residuals.homoskedasticity() < 0.1;
        let draws = || (errors != ErrorModel::Classical || moves()).then(|| WildBootstrap::new(&unbroken.residuals, 0.0, &ar, &[]));
        let redraw = BootstrapCheck { statistic, p_value, alternative: Alternative::Greater, remedy };
        redraw.check(draws, || Ok(()), |(), draw| Ok(chow_test(draw, x, options)?.statistic)).or_else(|| {
            // The bootstrap is skipped for a tiny p-value, which no draw would reach. So White's
            // statistic is tried too, if it is the smaller. The factor 1.0 turns off the separate
            // warning that standard errors are too small.
            let white = regimes.wald(unbroken.rss, ErrorModel::White).ok()? / test.df[0] as f64;
            residuals.changing_variance(1.0, p_value, under((statistic / white).max(1.0)))
        })
    })
}
