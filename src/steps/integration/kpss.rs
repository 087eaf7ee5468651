//! The KPSS test of stationarity.

use super::values_of;
use crate::stats::{self, Change, KpssLags, KpssOptions};
use crate::steps::dating::{BREAK_FIT, refuse_given};
use crate::steps::{Call, FromValue, SeriesOrFit, StepError, StepResult, choice, step};
use crate::value::{Record, Type, Value, record};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum KpssTrend {
    Constant,
    Linear,
}

choice!(KpssTrend { "constant" => Constant, "linear" => Linear });

impl FromValue<'_> for KpssLags {
    const TYPE: Type = Type::OneOf(&[Type::Number, Type::Choice(&["auto", "fixed"])]);
    fn from_value(value: &Value) -> StepResult<Self> {
        match value {
            Value::Number(_) => usize::from_value(value).map(Self::Count),
            Value::Text(text) if text.as_str() == "auto" => Ok(Self::Auto),
            Value::Text(text) if text.as_str() == "fixed" => Ok(Self::Fixed),
            other => Err(Self::mismatch(other)),
        }
    }
}

record! {
    KPSS_TEST: KpssTest("a KPSS test", "KPSS test") {
        /// The statistic, which is large when the series is not stationary.
        statistic: f64 => "Statistic",
        /// The asymptotic p-value, computed for the regimes at hand.
        p_value: f64 => "$p$-value",
        /// The asymptotic critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> => "Critical values (10%, 5%, 1%)",
        /// What is fitted within each regime.
        trend: KpssTrend => "Trend",
        /// The number of breaks.
        count: usize => "Breaks",
        /// The number of lags in the long-run variance.
        lags: usize => "Lags",
        /// The number of observations.
        n: usize => "Observations",
    }
}

step! {
    /// Tests the null of short memory against a unit root or long memory.
    ///
    /// Pass a fit from `breaks`, with `change: "mean"` or `"both"`, to allow for breaks. They change
    /// the distribution of the statistic, and the p-value takes that into account; for that reason,
    /// pass the fit and not its residuals.
    KPSS: fn kpss(KpssArgs {
        /// A series, or a fit from `breaks`.
        y: SeriesOrFit<'a>,
        /// The lags of the Bartlett kernel: a count, `"fixed"` for ⌊4·(n/100)^(2/9)⌋, or `"auto"`,
        /// which uses more when the series is more autocorrelated.
        lags: KpssLags = "\"auto\"",
        /// What a series is stationary around. A fit brings its own trend.
        trend: KpssTrend = "\"constant\"",
    }) -> KpssTest;
    cites: ["KwiatkowskiPhillipsSchmidtShin1992", "BusettiHarvey2001"];
    example: r#"flow = sample_data("Nile")
expect kpss(flow).p_value < 0.01
expect kpss(breaks(flow)).p_value > 0.1"#;
}

fn kpss(call: &mut Call, args: KpssArgs) -> StepResult<KpssTest> {
    let (change, positions) = match (args.y.fit, args.trend) {
        (Some(fit), _) => {
            refuse_given(call, &["trend"], "on a fit, which brings its own trend")?;
            regimes(fit)?
        }
        (None, KpssTrend::Constant) => (Change::Mean, Vec::new()),
        (None, KpssTrend::Linear) => (Change::Both, Vec::new()),
    };
    let options = KpssOptions { change, positions, lags: args.lags };
    let test = stats::kpss(values_of(&args.y)?, &options)?;
    if options.positions.is_empty() {
        call.cite_only(&["KwiatkowskiPhillipsSchmidtShin1992"]);
    }
    Ok(KpssTest {
        statistic: test.statistic,
        p_value: test.p_value,
        critical_values: test.critical_values.to_vec(),
        trend: if change == Change::Mean { KpssTrend::Constant } else { KpssTrend::Linear },
        count: options.positions.len(),
        lags: test.lags,
        n: args.y.series.len(),
    })
}

fn regimes(fit: &Record) -> StepResult<(Change, Vec<usize>)> {
    match (fit.get("change"), fit.get("positions")) {
        (Some(change), Some(positions)) if fit.is(&BREAK_FIT) => {
            Ok((Change::from_value(change)?, Vec::from_value(positions)?))
        }
        _ => Err(StepError::new(format!(
            "the KPSS test has no p-value for the residuals of {}",
            fit.kind.noun
        ))
        .hint("pass a series, or a fit from `breaks`")
        .at("y")),
    }
}
