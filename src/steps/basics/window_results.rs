//! Collects the results of `rolling` and `expanding`, the built-in functions that apply a script's
//! function (their argument `statistic`) to successive windows of a series.
//!
//! Plain numbers become one series. Estimates and tests, which are *records* (results with named
//! fields), become a record with a series for each of their main fields. A test also gets its 5%
//! critical value in each window, which `plot` draws.
//!
//! `record!` declares that record, and the doc comments within it are the manual's text. A field's
//! *role* (`as Role`, `FieldRole`) says what the field means, so that code can find the p-value,
//! say, of any kind of test. `=> "label"` shows the field in the record's default table.

use crate::stats::Alternative;
use crate::stats::numeric::*;
use crate::steps::prelude::*;
use crate::value::Record;

/// The significance level of the critical values, and of the share of windows that reject.
const LEVEL: f64 = 0.05;

record! {
    WINDOW_RESULTS: WindowResults("a result over windows", "Over windows") {
        /// The estimate in each window, if the function gives one.
        estimate: Option<Series> as Estimate,
        /// The standard error of each window's estimate.
        std_error: Option<Series> as StdError,
        /// The lower end of each window's confidence interval.
        lower: Option<Series> as LowerBound,
        /// The upper end of each window's confidence interval.
        upper: Option<Series> as UpperBound,
        /// The coverage of the interval.
        level: Option<f64> as Coverage,
        /// The statistic in each window, if the function gives a test.
        statistic: Option<Series> as Statistic,
        /// Its p-value.
        p_value: Option<Series> as PValue,
        /// Its 5% critical value, if the test gives one or its p-value is from a standard distribution.
        critical_value: Option<Series> as CriticalValueByWindow,
        /// Whether the test is two-sided, so that it also rejects below −`critical_value`.
        two_sided: Option<bool> as IsTwoSided,
        /// A title, such as "KPSS test over windows".
        name: Text as Title,
        /// The number of observations in the first window.
        window: usize => "Window",
        /// The number of observations from one window's end to the next.
        by: usize => "Step",
        /// The number of windows.
        windows: usize => "Windows",
        /// The smallest statistic or estimate over the windows.
        lowest: f64 => "Lowest",
        /// The largest statistic or estimate over the windows.
        highest: f64 => "Highest",
        /// The share of windows in which the test rejects at 5%.
        share: Option<f64> as Measurement => "Share rejected at 5%",
    }
}

/// The numbers that are kept of each window's result, each with the words that name its series.
const FIELDS: [(FieldRole, &str); 6] = [
    (FieldRole::Estimate, "estimate "),
    (FieldRole::StdError, "std error "),
    (FieldRole::LowerBound, "lower "),
    (FieldRole::UpperBound, "upper "),
    (FieldRole::Statistic, "statistic "),
    (FieldRole::PValue, "p value "),
];

/// The numbers of all windows so far. The results themselves may hold long series, and so are not
/// kept.
#[derive(Default)]
pub(super) struct WindowCollector {
    /// The value in each window, if the function gives plain numbers.
    plain: Vec<f64>,
    /// The title of the first result and the confidence level of its interval, if the function
    /// gives estimates or tests.
    first: Option<(Text, Option<f64>)>,
    /// For each window, its numbers in the order of `FIELDS`.
    fields: Vec<[Option<f64>; 6]>,
    /// For each window, the critical value, if one was found.
    critical: Vec<Option<WindowCriticalValue>>,
    quantile: CachedQuantile,
}

/// The last critical value that was computed, with its degrees of freedom. It is kept because
/// computing one takes a numerical search, and most windows need the same.
#[derive(Default)]
struct CachedQuantile {
    df: Vec<f64>,
    critical: f64,
}

impl CachedQuantile {
    /// The 5% critical value of the F distribution if `df` has two numbers, and of chi-squared if
    /// it has one.
    fn of(&mut self, df: &[f64]) -> f64 {
        if self.df != df {
            let critical = match *df {
                [top, bottom] => f_quantile([1.0 - LEVEL, LEVEL], top, bottom),
                _ => chi_squared_quantile(1.0 - LEVEL, df[0]),
            };
            *self = Self { df: df.to_vec(), critical };
        }
        self.critical
    }
}

/// A test's 5% critical value in one window.
struct WindowCriticalValue {
    value: f64,
    /// Whether the test is known to reject below minus the value too.
    is_two_sided: bool,
}

impl WindowCollector {
    /// Adds the next window's value. It fails if that is of a different sort from the earlier ones.
    pub(super) fn add(&mut self, result: &Value) -> StepResult<()> {
        match result {
            Value::Number(number) => self.plain.push(*number),
            Value::Record(record)
                if record
                    .number_of(FieldRole::Statistic)
                    .or(record.number_of(FieldRole::Estimate))
                    .is_some() =>
            {
                let (first_title, _) = self
                    .first
                    .get_or_insert_with(|| (record.title(), record.number_of(FieldRole::Coverage)));
                if *first_title != record.title() {
                    return Err(format!(
                        "`statistic` gives both {first_title} and {}",
                        record.title()
                    )
                    .into());
                }
                self.fields.push(FIELDS.map(|(role, _)| record.number_of(role)));
                self.critical.push(critical(record, &mut self.quantile));
            }
            other => {
                let found = other.describe();
                return Err(format!(
                    "`statistic` must give a number, an estimate or a test, not {found}"
                )
                .into());
            }
        }
        if self.first.is_some() && !self.plain.is_empty() {
            return Err(StepError::new(
                "`statistic` gives a number in some windows, and a result in others",
            ));
        }
        Ok(())
    }

    /// The value that `rolling` or `expanding` returns. `series` makes a dated series from one
    /// number for each window, and from the words to put before "over windows" in its name.
    /// `window` and `by` are only copied into the result.
    pub(super) fn finish(
        self,
        series: impl Fn(Vec<f64>, &str) -> Series,
        window: usize,
        by: usize,
    ) -> Value {
        let Some((name, level)) = self.first else { return series(self.plain, "").into_value() };
        // A field becomes a series only if every window has it, and so does the critical value.
        let column = |index: usize| {
            let values = self.fields.iter().map(|numbers| numbers[index]).collect::<Option<_>>()?;
            let (_, words) = FIELDS[index];
            Some(series(values, words))
        };
        let [estimate, std_error, lower, upper, statistic, p_value] = std::array::from_fn(column);
        let critical: Option<Vec<WindowCriticalValue>> = self.critical.into_iter().collect();
        let critical_series = |windows: Vec<WindowCriticalValue>| {
            series(windows.iter().map(|window| window.value).collect(), "critical value ")
        };
        let main_values = statistic.as_ref().or(estimate.as_ref()).map_or(&[][..], Series::values);
        let [lowest, highest] =
            [f64::min, f64::max].map(|pick| main_values.iter().copied().fold(f64::NAN, pick));
        let rejected = |p_values: &Series| {
            p_values.values().iter().filter(|&&p_value| p_value < LEVEL).count() as f64
        };
        WindowResults {
            windows: self.fields.len(),
            lowest,
            highest,
            share: p_value.as_ref().map(|p_values| rejected(p_values) / p_values.len() as f64),
            estimate,
            std_error,
            lower,
            upper,
            level,
            statistic,
            p_value,
            two_sided: critical
                .as_ref()
                .map(|windows| windows.iter().any(|window| window.is_two_sided)),
            critical_value: critical.map(critical_series),
            name: Text::concat([name, Text::Static(" over windows")]),
            window,
            by,
        }
        .into_value()
    }
}

/// The 5% critical value of a test. If the test lists none, this tries the normal, chi-squared and
/// F distributions, and uses the one that reproduces the test's p-value from its statistic.
fn critical(test: &Record, quantile: &mut CachedQuantile) -> Option<WindowCriticalValue> {
    let (statistic, p_value) =
        (test.number_of(FieldRole::Statistic)?, test.number_of(FieldRole::PValue));
    let listed = |role| {
        test.value_of(role).map_or(&[][..], Value::items).iter().filter_map(Value::as_number)
    };
    // The list holds the values at 10%, 5% and 1%. It does not say whether the test is two-sided,
    // but a rejection below minus a positive critical value shows that it is.
    if let Some(value) = listed(FieldRole::CriticalValues).nth(1) {
        let is_two_sided = statistic < -value && value > 0.0 && p_value.is_some_and(|p| p < LEVEL);
        return Some(WindowCriticalValue { value, is_two_sided });
    }
    let matches_p_value = |tail: f64| p_value.is_some_and(|p| (tail - p).abs() <= 1e-9 * p + 1e-15);
    // A test may state its alternative (two-sided, less or greater). If it does not, any may hold.
    let may_be = |side: Alternative| {
        test.value_of(FieldRole::Alternative)
            .is_none_or(|declared| declared.same(&side.into_value()))
    };
    let normal = |side: Alternative, critical: f64| {
        (may_be(side) && matches_p_value(normal_p_value(statistic, side))).then_some(critical)
    };
    let mut chi_squared =
        |df: f64| matches_p_value(chi_squared_tail(statistic, df)).then(|| quantile.of(&[df]));
    // Two degrees of freedom suggest F, whose upper tail is `f_tails(..)[1]`, and one chi-squared.
    let one_sided = match *listed(FieldRole::DegreesOfFreedom).collect::<Vec<f64>>() {
        [top, bottom] => {
            matches_p_value(f_tails(statistic, top, bottom)[1]).then(|| quantile.of(&[top, bottom]))
        }
        [df] => chi_squared(df),
        // A `Score` field is the signed root of a statistic that is chi-squared with one degree of
        // freedom. That distribution gives the p-value only if the test is two-sided.
        _ if test.has(FieldRole::Score) => {
            chi_squared(1.0).filter(|_| may_be(Alternative::TwoSided))
        }
        // Next to 0, a p-value no longer tells which distribution it is from.
        _ if !test.has(FieldRole::Alternative) && p_value? < 1e-12 => return None,
        _ => {
            if let Some(value) = normal(Alternative::TwoSided, normal_critical_value(1.0 - LEVEL)) {
                return Some(WindowCriticalValue { value, is_two_sided: true });
            }
            normal(Alternative::Greater, -normal_quantile(LEVEL))
                .or(normal(Alternative::Less, normal_quantile(LEVEL)))
                .or_else(|| chi_squared(1.0))
        }
    };
    one_sided.map(|value| WindowCriticalValue { value, is_two_sided: false })
}
