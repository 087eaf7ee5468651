//! P-values and critical values of tests whose null distributions are known only by simulation,
//! from the tables in `crates/stats/quantiles`, which are compiled into the program.
//!
//! Each row of a table has *keys* (such as the model and 1/n for n observations) and 15 quantiles,
//! which are interpolated linearly in the keys. A common key is the *trimming* `trim`: the share of
//! the sample at each end in which a test does not look for a break. Between two quantiles, the
//! normal quantile of the p-value is taken as linear in the statistic, or in its square root for
//! statistics with a chi-squared tail. Beyond the p-values 0.001 and 0.999 the line is extended.

use std::sync::LazyLock;

use crate::numeric::{normal_cdf, normal_quantile};
use crate::{Error, Result};

/// The probability that the statistic exceeds each quantile of a row.
pub const TAILS: [f64; 15] =
    [0.999, 0.99, 0.95, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.05, 0.025, 0.01, 0.005, 0.001];
/// The normal quantiles of [`TAILS`].
pub(crate) static SCORES: LazyLock<Quantiles> = LazyLock::new(|| TAILS.map(normal_quantile));
/// The indices of 10%, 5% and 1% in [`TAILS`].
pub(crate) const CRITICAL: [usize; 3] = [9, 10, 12];
/// The trimmings in the table for Bai and Perron's tests of breaks in a regression, each with the
/// most breaks that the table covers.
const MOST_BREAKS: [(f64, usize); 5] = [(0.05, 10), (0.1, 8), (0.15, 5), (0.2, 3), (0.25, 2)];
/// The most regressors that the Bai–Perron table covers.
pub(crate) const MOST_REGRESSORS: usize = 10;

macro_rules! table {
    ($name:literal) => {
        LazyLock::new(|| parse(include_str!(concat!("../../quantiles/", $name, ".txt"))))
    };
}

static BAI_PERRON: LazyLock<Vec<QuantileRow>> = table!("bai_perron");
static DF_GLS: LazyLock<Vec<QuantileRow>> = table!("df_gls");
static LEE_STRAZICICH: LazyLock<Vec<QuantileRow>> = table!("lee_strazicich");
static QU: LazyLock<Vec<QuantileRow>> = table!("qu");
static ZIVOT_ANDREWS: LazyLock<Vec<QuantileRow>> = table!("zivot_andrews");

/// A test whose null distribution was simulated. A p-value below 0.001 is extrapolated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TabulatedTest {
    /// The statistic.
    pub statistic: f64,
    /// The probability of a more extreme statistic under the null hypothesis.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
}

impl TabulatedTest {
    /// Returns the test with `scale` applied to its statistic and critical values.
    pub(crate) fn mapped(self, scale: impl Fn(f64) -> f64) -> Self {
        let critical_values = self.critical_values.map(&scale);
        Self { statistic: scale(self.statistic), critical_values, ..self }
    }
}

pub(crate) type Quantiles = [f64; TAILS.len()];

/// The quantiles of a statistic for one combination of keys. A table's rows are sorted by keys.
struct QuantileRow {
    keys: Vec<f64>,
    quantiles: Quantiles,
}

/// Parses a table into the keys and the values of each row. After a heading, each line holds the
/// keys, a colon and the values.
pub(crate) fn keyed_rows(table: &str) -> impl Iterator<Item = (Vec<f64>, Vec<f64>)> {
    let numbers = |text: &str| -> Vec<f64> {
        text.split_whitespace().map(|word| word.parse().expect("a table holds numbers")).collect()
    };
    let rows = table.lines().skip(1).filter_map(|line| line.split_once(':'));
    rows.map(move |(keys, values)| (numbers(keys), numbers(values)))
}

fn parse(table: &str) -> Vec<QuantileRow> {
    let row = |(keys, values): (_, Vec<f64>)| QuantileRow {
        keys,
        quantiles: values.try_into().expect("a row has one quantile for each tail"),
    };
    keyed_rows(table).map(row).collect()
}

/// Interpolates the quantiles linearly in each key. A key beyond the table takes the nearest rows.
/// In the recursion, `keys` are those still to match, and `rows` agree in all earlier keys.
fn interpolate(rows: &[QuantileRow], keys: &[f64]) -> Quantiles {
    let Some((&key, later)) = keys.split_first() else { return rows[0].quantiles };
    let depth = rows[0].keys.len() - keys.len();
    // The rows are sorted, so a binary search finds those with a given value of this key. `low` and
    // `high` are the tabulated values on either side of `key`.
    let first_from = |key: f64| rows.partition_point(|row| row.keys[depth] < key);
    let first_above = |key: f64| rows.partition_point(|row| row.keys[depth] <= key);
    let at = |key: f64| interpolate(&rows[first_from(key)..first_above(key)], later);
    let low = rows[first_above(key).saturating_sub(1)].keys[depth];
    let high = rows[first_from(key).min(rows.len() - 1)].keys[depth];
    if low == high {
        return at(low);
    }
    let (share, below, above) = ((key - low) / (high - low), at(low), at(high));
    std::array::from_fn(|i| below[i] + share * (above[i] - below[i]))
}

/// A point through which p-values are interpolated.
struct QuantileKnot {
    /// A quantile of the statistic, or its square root if the statistic is a sum of squares.
    value: f64,
    /// The normal quantile of the probability of exceeding that quantile.
    score: f64,
}

/// The null distribution of a statistic that rejects when it is large, as 15 quantiles.
pub(crate) struct TabulatedDistribution {
    quantiles: Quantiles,
    /// Whether the statistic is a sum of squares.
    squared: bool,
}

impl TabulatedDistribution {
    /// Maps a value of the statistic to the scale on which interpolation is linear.
    fn on_linear_scale(&self, value: f64) -> f64 {
        if self.squared { value.max(0.0).sqrt() } else { value }
    }

    fn knot(&self, index: usize) -> QuantileKnot {
        QuantileKnot { value: self.on_linear_scale(self.quantiles[index]), score: SCORES[index] }
    }

    /// Returns the probability of exceeding `statistic`.
    fn tail(&self, statistic: f64) -> f64 {
        let (from, to) = match self.quantiles.partition_point(|&quantile| quantile < statistic) {
            0 => (0, 1),
            // Beyond the last quantile, the line runs through it and the 5% quantile. Two distant
            // quantiles keep the effect of their simulation noise small.
            next if next == TAILS.len() => (CRITICAL[1], next - 1),
            next => (next - 1, next),
        };
        let (from, to) = (self.knot(from), self.knot(to));
        let distance = self.on_linear_scale(statistic) - from.value;
        normal_cdf(from.score + distance * (to.score - from.score) / (to.value - from.value))
    }

    /// Returns the value that is exceeded with a `probability` between 0.1 and 0.0001.
    fn exceeded_with(&self, probability: f64) -> f64 {
        let next = TAILS.partition_point(|&tail| tail > probability).min(TAILS.len() - 1);
        let (from, to) = (self.knot(next - 1), self.knot(next));
        let distance = normal_quantile(probability) - from.score;
        let value = from.value + distance * (to.value - from.value) / (to.score - from.score);
        if self.squared { value * value } else { value }
    }

    /// The test that rejects when the statistic is large.
    pub(crate) fn test(&self, statistic: f64) -> TabulatedTest {
        let critical_values = CRITICAL.map(|index| self.quantiles[index]);
        TabulatedTest { statistic, p_value: self.tail(statistic), critical_values }
    }

    /// The test that rejects when the statistic is small, from a table of its negative.
    pub(crate) fn left_test(&self, statistic: f64) -> TabulatedTest {
        self.test(-statistic).mapped(|value| -value)
    }

    /// The test on the largest of `count` independent statistics, each with this distribution.
    pub(crate) fn test_of_largest(&self, statistic: f64, count: usize) -> TabulatedTest {
        // This is 1 − (1 − tail)^count. Using 1/count for `count` gives its inverse.
        let tail_of_largest = |tail: f64, count: f64| -libm::expm1(count * libm::log1p(-tail));
        TabulatedTest {
            statistic,
            p_value: tail_of_largest(self.tail(statistic), count as f64),
            critical_values: CRITICAL
                .map(|index| self.exceeded_with(tail_of_largest(TAILS[index], 1.0 / count as f64))),
        }
    }
}

/// Refuses a sample of `n` observations if n is below `least`, the shortest length in a table.
pub(crate) fn check_tabulated_length(n: usize, least: usize) -> Result<()> {
    if n < least {
        return Err(Error::too_few(format!("the test needs {least} observations, and has {n}")));
    }
    Ok(())
}

/// Returns `trim` as a share of `n` (a `trim` of 1 or more is a count), and refuses a share outside
/// a table's range from `least` to `most`.
pub(crate) fn tabulated_trim(trim: f64, n: usize, least: f64, most: f64) -> Result<f64> {
    let share = if trim >= 1.0 { trim / n as f64 } else { trim };
    if (least..=most).contains(&share) {
        return Ok(share);
    }
    let given = if trim >= 1.0 { format!("{trim} of {n}") } else { trim.to_string() };
    let message = format!("p-values are known for a `trim` from {least} to {most}, not {given}");
    Err(Error::invalid("trim", message))
}

/// Returns the most breaks that the Bai–Perron table covers at this trimmed share; 0 above 0.25.
pub(crate) fn most_breaks(trim: f64) -> usize {
    MOST_BREAKS.iter().find(|(tabulated, _)| trim <= *tabulated).map_or(0, |(_, most)| *most)
}

/// Looks up the Bai–Perron table, where `kind` is 0 for sup-F, 1 for UDmax and 2 for WDmax.
/// `regressors` is the number of coefficients that change at a break.
fn bai_perron(kind: f64, regressors: usize, breaks: usize, trim: f64) -> TabulatedDistribution {
    let keys = [kind, regressors as f64, breaks as f64, trim];
    TabulatedDistribution { quantiles: interpolate(&BAI_PERRON, &keys), squared: true }
}

/// The distribution of Bai and Perron's sup-F test of no break against exactly `breaks`: the
/// largest F statistic over the dates of the breaks.
pub(crate) fn sup_f(regressors: usize, breaks: usize, trim: f64) -> TabulatedDistribution {
    bai_perron(0.0, regressors, breaks, trim)
}

/// The distribution of Bai and Perron's UDmax, the largest sup-F for up to `breaks` breaks.
pub(crate) fn ud_max(regressors: usize, breaks: usize, trim: f64) -> TabulatedDistribution {
    bai_perron(1.0, regressors, breaks, trim)
}

/// The distribution of Bai and Perron's WDmax, the largest sup-F after weighting them to have equal
/// critical values at 5%.
pub(crate) fn wd_max(regressors: usize, breaks: usize, trim: f64) -> TabulatedDistribution {
    bai_perron(2.0, regressors, breaks, trim)
}

/// The distribution of minus the Lee–Strazicich statistic for a unit root with breaks. `model` is 0
/// for changes in level, and 1 for changes in level and slope.
pub(crate) fn lee_strazicich(
    model: usize,
    breaks: usize,
    trim: f64,
    n: usize,
) -> TabulatedDistribution {
    let keys = [model as f64, breaks as f64, trim, 1.0 / n as f64];
    TabulatedDistribution { quantiles: interpolate(&LEE_STRAZICICH, &keys), squared: false }
}

/// The distribution of minus the DF-GLS statistic for a unit root. `terms` is 1 for a constant, and
/// 2 for a constant and a linear trend.
pub(crate) fn df_gls(terms: usize, n: usize) -> TabulatedDistribution {
    let quantiles = interpolate(&DF_GLS, &[terms as f64, 1.0 / n as f64]);
    TabulatedDistribution { quantiles, squared: false }
}

/// The distribution of Qu's (2011) statistic for spurious long memory. Here `trim` is the share of
/// the frequencies that is trimmed.
pub(crate) fn qu(trim: f64) -> TabulatedDistribution {
    TabulatedDistribution { quantiles: interpolate(&QU, &[trim]), squared: false }
}

/// The distribution of minus the Zivot–Andrews statistic for a unit root against a broken trend.
/// `model` is 0 for a change in level, 1 in slope, and 2 in both.
pub(crate) fn zivot_andrews(model: usize, trim: f64, n: usize) -> TabulatedDistribution {
    let quantiles = interpolate(&ZIVOT_ANDREWS, &[model as f64, trim, 1.0 / n as f64]);
    TabulatedDistribution { quantiles, squared: false }
}
