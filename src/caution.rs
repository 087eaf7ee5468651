//! The kinds of warning that a result can get, each with its name and its explanation.
//!
//! A *caution* is a kind of warning, such as `serial_correlation`. A script *accepts* one by name
//! to silence it, and stored results hold the names too, so a name never changes. The doc comments
//! in `cautions!` are output: `fracpipe help NAME` and the manual show them to the user.
//!
//! In those texts, a *step* is a built-in function of the script language. An *axis* is a loop
//! variable of a `for` or `simulate` block, a *cell* is one combination of the axes' values, and a
//! *replication* is one draw of a simulation.

use serde::{Deserialize, Serialize};

use crate::suggest;

/// Declares [`Caution`], and keeps each variant's name and doc comment for use at run time.
macro_rules! cautions {
    ($($(#[doc = $doc:literal])+ $variant:ident = $name:literal,)+) => {
        /// A kind of reason to doubt a result.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        pub(crate) enum Caution {
            $($(#[doc = $doc])+ #[serde(rename = $name)] $variant,)+
        }

        impl Caution {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name by which scripts and stored results know this caution.
            pub(crate) fn name(self) -> &'static str {
                [$($name),+][self as usize]
            }

            /// The explanation for users, as Markdown with one leading space on each line. Its
            /// first paragraph is the summary.
            pub(crate) fn doc(self) -> &'static str {
                [$(concat!($($doc, "\n"),+)),+][self as usize]
            }
        }
    };
}

cautions! {
    /// A verdict on d, or on a unit root, may come from short-run dynamics that the call leaves out.
    ///
    /// A small autoregressive or moving-average term looks much like a change in d. The step took a
    /// second look that allows for one, and the verdict changed. The first verdict may be right, but
    /// these data do not show it.
    ///
    /// For `lm_test` and `fractional_unit_root`, use `inference: "bootstrap"`, or raise `ar` or `ma`.
    /// For `trend_break_test` and `persistence_test`, use `inference: "bootstrap"`. For a method with a `bandwidth`, lower it.
    /// For a Dickey–Fuller test, use `lags: "maic"`, and for `kpss` more `lags`.
    ShortRunDynamics = "short_run_dynamics",
    /// The errors of a regression are more autocorrelated than its standard errors or its test allow.
    ///
    /// Use `errors: "newey_west", prewhiten: true`, or more `lags` in `cusum_test`. If that is not
    /// enough, put a lag of the dependent series among the regressors.
    SerialCorrelation = "serial_correlation",
    /// The variance of the errors moves over time or with a regressor, and the verdict depends on that.
    ///
    /// Use `errors: "white"` in a regression, `robust: true` in `ljung_box`, `inference: "wild"` in
    /// `stability_test`, and `inference: "bootstrap"` in the tests that have it. For a unit root,
    /// `fractional_unit_root(y, inference: "bootstrap")` allows for it.
    ChangingVariance = "changing_variance",
    /// The residuals of a regression may have a unit root, so unrelated series can look related.
    ///
    /// No kind of standard error mends that. Regress the differences, `regress(diff(y), diff(x))`, or
    /// test for a long-run relation by `engle_granger` or `cointegration_rank`.
    SpuriousRegression = "spurious_regression",
    /// The verdict of the limit distribution differs from that of one made for this sample size.
    ///
    /// Use `inference: "bootstrap"` where the step has it, `interval: "small_sample"` in `memory`, and
    /// the defaults of `break_interval` and `break_date_test`. After `adf` or `phillips_perron`, go
    /// by `.critical_values`.
    Asymptotics = "asymptotics",
    /// The series is what a fit left, and the p-value is that for a series as observed.
    ///
    /// Removing a trend, breaks or regressors changes the distribution of most statistics. After a
    /// break was fitted, `adf` rejects a true unit root up to nine times in ten.
    ///
    /// Give the test the original series, and let it remove the trend: `adf(y, trend: "linear")`,
    /// or `fractional_unit_root(y, inference: "bootstrap")` for a break. `kpss`, `ljung_box` and `lobato_robinson`
    /// take the fit itself. For the residuals of a regression in levels, use `engle_granger`.
    FittedSeries = "fitted_series",
    /// A coefficient rests on so few observations that its robust standard error is too small.
    ///
    /// A dummy for one period makes its residual zero, and robust errors are made of residuals. Use
    /// `errors: "classical"` for such a term, and do not quote its robust stars.
    Leverage = "leverage",
    /// The lags are so many for the sample that the p-value does not hold.
    ///
    /// Leave out `lags`, or keep it below a quarter of the sample, and a sixth for Newey–West errors.
    ManyLags = "many_lags",
    /// The sample is too short for the test to hold its level.
    ///
    /// Fix the `lags` of a Dickey–Fuller test in advance. Give `wald_test` fewer restrictions, or classical errors. `simulate` shows the size at any length.
    ShortSample = "short_sample",
    /// A regime is too short for the robust errors or the limit that a test for breaks uses.
    ///
    /// Raise `trim`, or drop regressors. Classical errors with a lag of the dependent series among
    /// the regressors need far fewer observations, and so does the bootstrap of `stability_test`.
    ShortRegime = "short_regime",
    /// The order of integration, as tested or as estimated, lies where the method's theory does not hold.
    ///
    /// Difference the series and add 1 to d, or use a method that covers the range: the default
    /// `memory`, or `lm_test`.
    OrderOutOfRange = "order_out_of_range",
    /// A fitted autoregressive or moving-average root is so near 1 that it can trade places with d.
    ///
    /// Test a `d0` that is higher or lower by 1, or fit lower orders.
    NearUnitRoot = "near_unit_root",
    /// The model lies outside the theory of the method.
    ///
    /// The message says how, and names the argument or the step to use in its place.
    OutsideTheory = "outside_theory",
    /// A break lies on the edge of the dates searched, so the trimming may have set its date.
    ///
    /// There may be no break, or one beyond the edge. Try a smaller `trim`, or fewer breaks.
    EdgeBreak = "edge_break",
    /// The criterion chose as many breaks as it was allowed.
    ///
    /// Raise `max`. If the count keeps rising, the errors are probably persistent.
    MostBreaks = "most_breaks",
    /// Another fit may be as good as the one reported, or better.
    ///
    /// Fit fewer breaks, or lower ARMA orders. For `minimise`, widen the bounds or the candidates; if the
    /// function is flat, narrow them to where it varies.
    UncertainOptimum = "uncertain_optimum",
    /// A confidence set is empty, in pieces, or cut off by the range that was searched.
    ///
    /// Quote `.set` and not its ends, and widen `range` if it reaches one.
    IrregularSet = "irregular_set",
    /// Observations are absent from within a series, and later steps treat the two sides as neighbours.
    ///
    /// Keep a complete stretch with `window`.
    Gap = "gap",
    /// Series with differently spaced dates were matched, which drops observations from one of them.
    ///
    /// A difference or a lag that was taken before that spans another period than its partner's.
    /// Match the dates first, with `align(daily, to: weekly)` or `aggregate(daily, "weekly")`.
    MixedSpacing = "mixed_spacing",
    /// A data file could be read in another way, or some of its rows were left out or moved.
    ///
    /// The message names the cell, and any argument of `load` that decides.
    DoubtfulReading = "doubtful_reading",
    /// Different values of an axis, windows, or inner replications get the same random draws.
    ///
    /// A draw differs only along the axes that it uses. Write `arfima(100, per: i)` for new draws at
    /// each `i`, or `simulate` in place of `for`, with the draw inside it. To share one on purpose, bind it before the `for`.
    ///
    /// A draw that does use an axis is still shared by two series with one label and the same dates, by two fits
    /// of one length, or where two axes have one name. Each cell's result then holds on its own, but the cells
    /// are not independent. Give the series different labels, loop over positions, or rename an axis.
    SharedDraws = "shared_draws",
    /// Some replications of a simulation failed, and its summaries leave them out.
    ///
    /// Those that are left may not be a random sample. Mend the cause, or report `.failed`.
    FailedReplications = "failed_replications",
    /// Too few draws lie beyond a simulated quantile.
    ///
    /// Raise the number of replications.
    FewDraws = "few_draws",
    /// `seed = 1` binds a name, and leaves the seed as it was.
    ///
    /// Write `seed 1`.
    SeedNotSet = "seed_not_set",
    /// The model of a `backtest` may see the future, which flatters its forecasts.
    ///
    /// It uses a series other than its argument, or a number that was computed from one. Or the series
    /// itself was computed from later observations, as `y - mean(y)`, `lead(y)` and the residuals of a fit
    /// are. Compute everything inside the function, from its argument. If the data were known at the time,
    /// as a lagged regressor was, accept the warning.
    LookAhead = "look_ahead",
    /// Backtests are compared although they forecast different series, horizons or dates.
    ///
    /// Their errors then differ for reasons other than the models. Give each the same series, `horizon`
    /// and `start`; by default, a backtest with a `window` starts earlier than one without. If a table
    /// only lists them, and invites no comparison, accept the warning.
    UnlikeForecasts = "unlike_forecasts",
    /// The blocks of a bootstrap are so long for the sample that its draws vary too little.
    ///
    /// Blocks of a share s of the sample understate a variance by about that share, and one block
    /// only rotates the data. Keep `block` well below a quarter of the sample.
    LongBlocks = "long_blocks",
}

impl Caution {
    /// The caution with this name, if there is one.
    pub(crate) fn find(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|caution| caution.name() == name)
    }

    /// The caution with this name. If there is none, the error is a message and a hint.
    pub(crate) fn named(name: &str) -> Result<Self, (String, String)> {
        Self::find(name).ok_or_else(|| {
            let hint = match suggest::nearest(name, Self::ALL.iter().map(|caution| caution.name()))
            {
                Some(nearest) => format!("did you mean \"{nearest}\"?"),
                None => "`fracpipe help warnings` lists them".to_owned(),
            };
            (format!("there is no warning `{name}`"), hint)
        })
    }

    /// True if the caution is about the data themselves, and not about a p-value or an interval.
    pub(crate) fn is_of_data(self) -> bool {
        matches!(self, Self::Gap | Self::MixedSpacing | Self::DoubtfulReading)
    }

    /// True if the caution follows from how a call is set up, and so holds for every draw of a
    /// simulation.
    pub(crate) fn is_of_design(self) -> bool {
        use Caution::*;
        matches!(
            self,
            FittedSeries
                | Leverage
                | ManyLags
                | ShortSample
                | ShortRegime
                | MixedSpacing
                | LookAhead
                | UnlikeForecasts
                | LongBlocks
        )
    }
}

/// A set of cautions, such as those that a script accepts, with one bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cautions(u64);

impl Cautions {
    /// Returns the set with `caution` added.
    pub(crate) fn with(self, caution: Caution) -> Self {
        Self(self.0 | 1 << caution as u32)
    }

    pub(crate) fn contains(self, caution: Caution) -> bool {
        self.with(caution) == self
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Caution> {
        Caution::ALL.iter().copied().filter(move |&caution| self.contains(caution))
    }
}
