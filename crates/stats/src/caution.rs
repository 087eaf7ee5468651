//! The kinds of warning that a result can get, each with its name and its explanation.
//!
//! A *caution* is a kind of warning, such as `serial_correlation`. A user's script *accepts* one by
//! name to silence it, and stored results hold the names too, so a name never changes. The doc
//! comments in `cautions!` are output: `fracpipe help NAME` and the manual show them to the user.
//!
//! In those texts, the names in backticks are functions and arguments of the script language, and a
//! *step* is one of its built-in functions. A *replication* is one draw of a simulation. The *order
//! of integration* d is how often a series must be differenced to have short memory: 0 for white
//! noise, 1 for a random walk, and possibly a fraction.

use serde::{Deserialize, Serialize};

/// Declares [`Caution`], and keeps each variant's name and doc comment for use at run time.
macro_rules! cautions {
    ($($(#[doc = $doc:literal])+ $variant:ident = $name:literal,)+) => {
        /// A kind of reason to doubt a result.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum Caution {
            $($(#[doc = $doc])+ #[serde(rename = $name)] $variant,)+
        }

        impl Caution {
            /// Every caution, in the order of its declaration.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name by which scripts and stored results know this caution.
            pub fn name(self) -> &'static str {
                [$($name),+][self as usize]
            }

            /// The explanation for users, as Markdown with one leading space on each line. Its
            /// first paragraph is the summary.
            pub fn doc(self) -> &'static str {
                [$(concat!($($doc, "\n"),+)),+][self as usize]
            }
        }
    };
}

cautions! {
    /// A conclusion may be due to short-run dynamics or seasons that the method leaves out.
    ///
    /// An autoregressive or moving-average term, a seasonal pattern or overlapping changes can look
    /// like long memory, like a break, or like evidence against a unit root. fracpipe fitted a
    /// family of such models to the series, and the message names the one that explains the result.
    /// The conclusion may be right, but these data do not show it.
    ///
    /// For a conclusion about the order of integration d, report `memory(y, method: "profile")`,
    /// whose interval allows for those models. In any other test, use `inference: "calibrated"`.
    /// `deseasonalise` removes a fixed seasonal pattern.
    ShortRunDynamics = "short_run_dynamics",
    /// The errors of a regression are more autocorrelated than its standard errors or its test allow for.
    ///
    /// Use `inference: "calibrated"`, which takes the p-values from samples with the autocorrelation
    /// and the seasons of these errors. It leaves the standard errors as they are. For those, use
    /// `errors: "newey_west", prewhiten: true`, or add a lag of the dependent variable to the
    /// regressors.
    SerialCorrelation = "serial_correlation",
    /// The variance of the errors changes, or there are outliers, and allowing for that changes the conclusion.
    ///
    /// Use `inference: "calibrated"`, whose samples keep the size of the error at each date. For a
    /// conclusion about the order of integration d, report `memory(y, method: "profile")`. For the
    /// standard errors of a regression, use `errors: "white"`.
    ChangingVariance = "changing_variance",
    /// The residuals of a regression may have a unit root, so unrelated series can look related.
    ///
    /// Robust standard errors do not cure this. Regress the differences, as in
    /// `regress(diff(y), diff(x))`, or test for cointegration with `engle_granger` or, if the order
    /// of integration may be a fraction, `cointegration_rank`.
    SpuriousRegression = "spurious_regression",
    /// The p-value or interval rests on a large-sample approximation that is unreliable for this sample.
    ///
    /// Use `inference: "calibrated"` where the step offers it. For a conclusion about the order of
    /// integration d, report `memory(y, method: "profile")`. That also serves if an estimate of d
    /// hangs on the first observation, or on breaks that may not be real.
    Asymptotics = "asymptotics",
    /// The series is detrended or consists of residuals, but the p-value assumes that it was observed directly.
    ///
    /// Removing a trend, breaks or regressors changes the distribution of most statistics. On the
    /// residuals from a fitted break, the augmented Dickey–Fuller test `adf` rejects a true unit
    /// root up to nine times in ten.
    ///
    /// Give the test the original series, and let it remove the trend: `adf(y, trend: "linear")`,
    /// or `fractional_unit_root(y, inference: "bootstrap")` if the trend breaks. To the tests of
    /// short memory (`kpss`, `lobato_robinson`) and of white noise (`ljung_box`), you can pass the
    /// fitted model in place of its residuals. For `kpss`, it must be a mean or a trend with
    /// breaks, from the step `breaks`. For the residuals of a regression in levels, use the
    /// cointegration test `engle_granger`.
    FittedSeries = "fitted_series",
    /// A coefficient rests on so few observations that its robust standard error is too small.
    ///
    /// For example, a dummy for one period makes that period's residual zero, and robust standard errors
    /// are computed from the residuals. Use `errors: "classical"` for such a coefficient, and do not
    /// report its significance from robust standard errors.
    Leverage = "leverage",
    /// There are so many lags for the length of the sample that the p-value is unreliable.
    ///
    /// Leave out `lags` to get the default, or keep it below a quarter of the sample. For Newey–West
    /// standard errors, keep it below a sixth.
    ManyLags = "many_lags",
    /// The sample is so short that the test rejects a true null hypothesis too often, or that its assumptions cannot be checked.
    ///
    /// Use `inference: "calibrated"`, whose samples have the length of yours, or for the order of
    /// integration d, `memory(y, method: "profile")`. Both need 12 observations, as the checks do,
    /// not counting any that are lost to lags or differences. With fewer, a significant result may
    /// come from autocorrelation that the sample cannot reveal. A `simulate` block can measure a
    /// test's true size at that length.
    ShortSample = "short_sample",
    /// A regime (a period between breaks) is too short for the robust standard errors or the asymptotic distribution of a test for breaks.
    ///
    /// Raise `trim`, which sets the shortest regime, or drop regressors. Far fewer observations are
    /// needed if you use classical standard errors and add a lag of the dependent variable to the
    /// regressors, or if you use `stability_test`, which tests for constant slopes by a bootstrap.
    ShortRegime = "short_regime",
    /// The order of integration d, as tested or as estimated, is outside the range in which the method is valid.
    ///
    /// Analyse the first differences, whose order is d − 1. Or use a method that covers the range,
    /// such as the estimator `memory` with its default method, or the test `lm_test`.
    OrderOutOfRange = "order_out_of_range",
    /// A fitted autoregressive or moving-average root is so near 1 that it cannot be told from a change in d.
    ///
    /// An autoregressive unit root has the same effect as raising the order of integration d by 1,
    /// and a moving-average one as lowering it by 1. Test a null value of d (the argument `d0`)
    /// that is higher or lower by 1, or fit fewer ARMA terms.
    NearUnitRoot = "near_unit_root",
    /// The theory behind the method does not cover this model.
    ///
    /// The message says why, and names the argument or the step to use instead.
    OutsideTheory = "outside_theory",
    /// An estimated break is at the edge of the range of dates searched, so that limit may have
    /// determined its date.
    ///
    /// There may be no break, or one outside that range. Try fewer breaks, or a smaller `trim`,
    /// which is the share of the sample at each end that is not searched.
    EdgeBreak = "edge_break",
    /// The number of breaks chosen from the data is the largest that was allowed, so there may be more.
    ///
    /// Raise that limit, which is the argument `max`. If the number keeps rising, persistent errors
    /// are probably being mistaken for breaks.
    MostBreaks = "most_breaks",
    /// The search may not have found a unique optimum: other estimates may fit as well, or better.
    ///
    /// Fit fewer breaks, or fewer ARMA terms. In `minimise`, which minimises a function of your
    /// own, widen the bounds or add candidates. If the function is flat, narrow the search to where
    /// it varies.
    UncertainOptimum = "uncertain_optimum",
    /// A confidence set is empty, consists of separate intervals, or is cut off by the range that was searched.
    ///
    /// Report the whole set, which is the result's field `.set`, and not just its lowest and
    /// highest points. If it reaches an end of the values searched, widen the argument `range`.
    IrregularSet = "irregular_set",
    /// Some observations are absent from the middle of a series, and later steps treat those on either side as consecutive.
    ///
    /// Keep a subsample that has no gap, with `window(y, from, to)` for a first and a last date.
    Gap = "gap",
    /// Series with differently spaced dates, such as daily and weekly, were combined on the dates that they share.
    ///
    /// That drops observations from one of them. A difference or a lag taken beforehand then spans
    /// a day in one series and a week in the other, say. Match the dates first:
    /// `align(daily, to: weekly)` keeps the days that the weekly series has, and
    /// `aggregate(daily, "weekly")` takes weekly averages.
    MixedSpacing = "mixed_spacing",
    /// A data file could be read in another way, or some of its rows were left out or moved.
    ///
    /// The message points to the place in the file. If an argument of `load`, the step that reads
    /// the file, would settle the doubt, the message names it.
    DoubtfulReading = "doubtful_reading",
    /// Parts of a loop or a simulation get the same random draws, although they probably should be independent.
    ///
    /// In the loop `for i in 1..4 { … }`, a random draw such as `arfima(100)` does not use `i`, and
    /// so gives the same numbers each time. Write `arfima(100, per: i)` for new draws at each `i`,
    /// or use `simulate` in place of `for`, with the draw inside it. The same can happen in a
    /// function that is applied to moving windows, and in nested simulations. To share a draw on
    /// purpose, give it a name before the `for`.
    ///
    /// A draw can also be shared although it uses the loop variable, because the random numbers
    /// depend only on a short description of that variable's value. That happens if the loop is
    /// over two series with the same label (the name shown in tables) and dates, or two fitted
    /// models of the same length, or if nested loops have variables of the same name. Each result
    /// is then valid alone, but the results are not independent. Give the series different labels
    /// with `label(y, "name")`, loop over their positions in a list, or rename a variable.
    SharedDraws = "shared_draws",
    /// Some replications of a simulation failed, and its summaries leave them out.
    ///
    /// The remaining replications may not be a random sample. Remove the cause, or report the
    /// number of failures, which is the field `.failed` of each summary.
    FailedReplications = "failed_replications",
    /// Fewer than five draws lie beyond a simulated quantile, so it is imprecise.
    ///
    /// Raise the number of replications.
    FewDraws = "few_draws",
    /// `seed = 1` only defines a variable called `seed`, and does not set the random seed.
    ///
    /// Write `seed 1`, without the equals sign.
    SeedNotSet = "seed_not_set",
    /// The model in a `backtest` may use data from after the forecast was made, which makes its forecasts look too good.
    ///
    /// `backtest` evaluates forecasts out of sample: at each date, it passes the past observations
    /// to a function of yours that fits the model. The warning has two possible causes. The
    /// function may use another series besides that past, or a number computed from one. Or the
    /// series itself may have been computed from later observations, as `y - mean(y)`, the lead
    /// `lead(y)` and residuals are. Compute everything inside the function, from its argument. If
    /// the data were known at the time, as a lagged regressor was, accept the warning.
    LookAhead = "look_ahead",
    /// Backtests (out-of-sample evaluations) are compared although they forecast different series,
    /// horizons or dates.
    ///
    /// Their forecast errors then differ for reasons other than the models. Give each the same
    /// series, the same `horizon`, and the same `start`, which is where the first estimation sample
    /// ends. By default, a backtest with a rolling `window` starts earlier than one without. If a
    /// table only lists the backtests, and is not meant to compare them, accept the warning.
    UnlikeForecasts = "unlike_forecasts",
    /// The blocks of a block bootstrap are so long that the bootstrap samples vary too little.
    ///
    /// Blocks of 30% of the sample, say, understate a variance by about 30%. A block as long as the
    /// sample only shifts the data round in a circle. Keep the block length, `block`, well below a
    /// quarter of the sample.
    LongBlocks = "long_blocks",
    /// A break date was found by searching the data, but a p-value treats it as known beforehand.
    ///
    /// A search picks the date at which a break looks largest. On white noise, `chow_test` at the
    /// date that `breaks` found rejects about four times in ten at the 5% level. The same holds for
    /// a dummy at that date in a regression, and for any other test that takes the date as `at`.
    ///
    /// Use a test that allows for the search: `bai_perron` for a break in a mean or a regression,
    /// `zivot_andrews` or `lee_strazicich` for a unit root, and `gregory_hansen` for cointegration.
    /// In a step such as `lm_test`, leave out `at`. Accept the warning if the date was found in
    /// independent data, or if the break is beyond doubt and its dummy is only a control.
    SearchedDate = "searched_date",
}

impl Caution {
    /// The caution with this name, if there is one.
    pub fn find(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|caution| caution.name() == name)
    }

    /// True if the caution is about the data themselves, and not about a p-value or an interval.
    /// Such a warning matters even if a model is fitted only to make forecasts.
    pub fn is_of_data(self) -> bool {
        matches!(self, Self::Gap | Self::MixedSpacing | Self::DoubtfulReading)
    }

    /// True if the caution follows from how a call is set up, and so holds for every draw of a
    /// simulation. Such a warning is reported once, and not for each replication.
    pub fn is_of_design(self) -> bool {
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
                | SearchedDate
        )
    }
}

/// A set of cautions, such as those that a script accepts, with one bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cautions(u64);

impl Cautions {
    /// Returns the set with `caution` added.
    pub fn with(self, caution: Caution) -> Self {
        Self(self.0 | 1 << caution as u32)
    }

    /// Whether `caution` is in the set.
    pub fn contains(self, caution: Caution) -> bool {
        self.with(caution) == self
    }

    /// The cautions in the set, in the order of their declaration.
    pub fn iter(self) -> impl Iterator<Item = Caution> {
        Caution::ALL.iter().copied().filter(move |&caution| self.contains(caution))
    }
}
