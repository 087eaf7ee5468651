//! The statistical methods of fracpipe, as plain functions on slices of numbers.
//!
//! Nothing here knows the script language, dates or files. A method takes its data and a struct of
//! options, whose fields have the names and defaults of the arguments of the matching *step* (a
//! built-in function of the language). To set an option, take `Default::default()` and assign to
//! the field. The *position* of a break is the number of observations before the break.

// The code is in the crate `fracpipe-stats`, in `crates/stats`. The public lists below are its
// stable interface, by subject. Its other items may change, so the next line shows them only to the
// rest of this crate.
pub(crate) use fracpipe_stats::*;

// What several subjects share
pub use fracpipe_stats::{
    Alternative, ArOrder, Bandwidth, Change, Error, ErrorKind, ErrorModel, Inference, Periodogram,
    Result, TabulatedTest, Trend, Warning, Whitening, autocorrelations, frac_diff, periodogram,
};

// Structural breaks
pub use fracpipe_stats::{
    BaiPerron, BaiPerronCount, BaiPerronOptions, BreakCount, BreakDateOptions, BreakDateTest,
    BreakFit, BreakInterval, BreakModel, BreaksOptions, ChowOptions, ChowTest, CusumOptions,
    CusumTest, DateInference, DatingMethod, Functional, MeanBreak, MeanBreakMethod,
    MeanBreakOptions, RegressionBreak, RegressionBreakOptions, Slope, SlopeInference,
    StabilityInference, StabilityOptions, StabilityTest, StabilityVariant, Tails, TrendBreak,
    TrendBreakOptions, VarianceBreak, VarianceBreakOptions, WeightedBreak, WeightedBreakOptions,
    bai_perron, break_date_test, break_interval, chow_test, cusum_test, mean_break_test,
    partial_bai_perron, regression_break, stability_test, trend_break_test, variance_break_test,
    weighted_trend_break,
};

// Cointegration
pub use fracpipe_stats::{
    CointegrationRank, EngleGranger, GregoryHansenOptions, NarrowBand, NarrowBandOptions,
    RankOptions, Shift, cointegration_rank, engle_granger, gregory_hansen, narrow_band,
};

// Forecasting
pub use fracpipe_stats::{
    DieboldMariano, DieboldMarianoOptions, Forecast, ForecastModel, ForecastOptions, Har,
    HarOptions, Loss, LossVariance, diebold_mariano, forecast, har,
};

// Simulated series
pub use fracpipe_stats::{ArfimaKind, ArfimaOptions, Innovations, arfima};

// Long memory
pub use fracpipe_stats::{
    ArfimaFit, ArfimaFitOptions, Direction, IntervalRule, InvertedTest, Likelihood, LmOptions,
    LmTest, LobatoRobinson, LobatoRobinsonOptions, Memory, MemoryInterval, MemoryIntervalOptions,
    MemoryMethod, MemoryOptions, Origin, Persistence, PersistenceMethod, PersistenceOptions,
    QuOptions, QuTest, RatioFunctional, arfima_fit, lm_test, lobato_robinson, memory_interval,
    persistence_test, qu_test,
};

// Regression
pub use fracpipe_stats::{
    DetrendOptions, LjungBox, LjungBoxOptions, RegressOptions, Regression, detrend, ljung_box,
    regress,
};

// Unit roots
pub use fracpipe_stats::{
    AdfOptions, ArFit, FractionalUnitRoot, FractionalUnitRootMethod, FractionalUnitRootOptions,
    Kpss, KpssLags, KpssOptions, LagOrder, LeastRatio, LeeStrazicichOptions, NgPerron,
    NgPerronOptions, PerronOptions, PhillipsPerronOptions, UnitRootTest, ZivotAndrews,
    ZivotAndrewsOptions, adf, df_gls, fractional_unit_root, kpss, lee_strazicich, ng_perron,
    perron, phillips_perron, zivot_andrews,
};

// These two functions have the names of their modules, which the short path would export too.
pub use fracpipe_stats::breaks::breaks;
pub use fracpipe_stats::memory::memory;
