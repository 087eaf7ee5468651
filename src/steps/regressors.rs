//! What the steps that fit a regression share: their regressors, and their kind of standard errors.
//!
//! A *step* is a built-in function of the script language. [`Regressors`] is the argument `x` as
//! the script gave it. [`RegressionData`] cuts it and the dependent series to their common dates,
//! and names the model's *terms*: the constant, the trend and the regressors. [`StandardErrors`] is
//! the argument `errors`, which chooses a covariance estimator. There are also helpers for the
//! arguments that set ARMA orders and bootstraps.
//!
//! A series has a *label*, by which a script picks its coefficient ("gdp"), and a *name* for
//! tables, which shows its transforms ("Δlog gdp").
//!
//! `FromValue` converts a script's value into an argument, whose type in the script language is
//! `TYPE`. A `Call` is one call of a step. It collects warnings, and `call.refuse` fails if the
//! script gave any of the named arguments.

use std::borrow::Cow;

use super::prelude::*;
use super::seasons::deterministic_terms;
use crate::data::Stretch;
use crate::diagnostics::lag_of_dependent;
use crate::stats::{ArOrder, ErrorModel, Inference, Trend, Warning};
use crate::text::Segment;
use crate::value::RegressionTerm;

const SERIES: Type = Type::OneOf(&[Type::Series, Type::List(&Type::Series)]);

/// The argument `x`: a series, a list of series and of lists of them, or `{name: series or list}`.
#[derive(Clone, Default)]
pub(super) struct Regressors<'a> {
    series: Vec<&'a Series>,
    /// The entries of `x` if it is a map, and otherwise none.
    entries: &'a [(Text, Value)],
}

impl<'a> FromValue<'a> for Regressors<'a> {
    const TYPE: Type = Type::OneOf(&[Type::Series, Type::List(&SERIES), Type::Map]);

    fn from_value(value: &'a Value) -> StepResult<Self> {
        let mut regressors = Self::default();
        let Value::Map(entries) = value else { return regressors.add(value).map(|()| regressors) };
        entries.iter().try_for_each(|(_, item)| regressors.add(item))?;
        Ok(Self { entries, ..regressors })
    }
}

/// The separator between the name of a list of regressors and that of a member, as in "lags: x1".
pub(super) const GROUP_MARK: &str = ": ";

impl<'a> Regressors<'a> {
    /// Adds a series, or every series in a list, however deeply it is nested.
    fn add(&mut self, value: &'a Value) -> StepResult<()> {
        match value {
            Value::Series(series) => self.series.push(series),
            Value::List(items) => items.iter().try_for_each(|item| self.add(item))?,
            other => return Err(Self::mismatch(other)),
        }
        Ok(())
    }

    /// The names that a map gives the series: its key, or "key: member" for a member of a list.
    fn keys(&self) -> Vec<Text> {
        let mut keys = Vec::with_capacity(self.series.len());
        for (key, item) in self.entries {
            if let Value::Series(_) = item {
                keys.push(key.clone());
                continue;
            }
            let members = &self.series[keys.len()..][..count_series(item)];
            let names =
                distinct_names(members, |series| series.name().text().clone(), "regressor ");
            let (group, mark) = (key.segments(), [Segment::Markup(GROUP_MARK.to_owned())]);
            let in_group =
                |name: Text| Text::from_segments([&group[..], &mark, &name.segments()].concat());
            keys.extend(names.into_iter().map(in_group));
        }
        keys
    }
}

/// The number of series in a value that is a series or a list, however deeply it is nested.
fn count_series(value: &Value) -> usize {
    if let Value::List(items) = value { items.iter().map(count_series).sum() } else { 1 }
}

/// Gives each series a different name, based on `name_of`. An empty name becomes "x", or "x2" for
/// the second of several. A repeated name gets `noun` and its number, as in "gdp (regressor 2)".
fn distinct_names(series: &[&Series], name_of: impl Fn(&Series) -> Text, noun: &str) -> Vec<Text> {
    /// The usual names of simulated regressors, which cost nothing to make.
    const NUMBERED: [&str; 8] = ["x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8"];
    let names: Vec<Text> = series.iter().map(|series| name_of(series)).collect();
    let name = |(name, number): (&Text, usize)| match name {
        _ if name.is_empty() && names.len() == 1 => Text::Static("x"),
        _ if name.is_empty() => match NUMBERED.get(number - 1) {
            Some(name) => Text::Static(name),
            None => Text::plain(format!("x{number}")),
        },
        _ if names.iter().filter(|other| *other == name).count() > 1 => {
            Text::concat([name.clone(), Text::plain(format!(" ({noun}{number})"))])
        }
        _ => name.clone(),
    };
    names.iter().zip(1..).map(name).collect()
}

/// The stretches of a dependent series and its regressors on the dates that they share, with no
/// missing value. Unlike [`RegressionData`], it seldom copies them.
pub(super) struct RegressionSample<'a> {
    /// The dependent series, and then the regressors.
    stretches: Vec<Stretch<'a>>,
}

impl<'a> RegressionSample<'a> {
    /// Aligns `y` with the regressors `x`, which error messages call `argument`. It refuses missing
    /// values, and warns if aligning drops many dates. It also refuses a series that differs only
    /// by rounding error from a constant or, for `y`, from a straight line.
    pub(super) fn new(
        call: &mut Call,
        y: &'a Series,
        x: &Regressors<'a>,
        argument: &'static str,
    ) -> StepResult<Self> {
        let all = [&[y], &x.series[..]].concat();
        let stretches =
            Stretch::align(&all).map_err(|message| StepError::new(message).at(argument))?;
        let (y, x) = (&stretches[0], &stretches[1..]);
        if !y.is_complete_and_bent() {
            VaryingSeries::new(&y.to_series()).map_err(|error| error.at("y"))?;
        }
        let check = |x: Series| {
            x.require_complete()?;
            refuse_rounding(x.is_constant_but_for_rounding(), "constant")
        };
        let mut doubtful = x.iter().filter(|x| !x.is_complete_and_bent()).map(Stretch::to_series);
        doubtful.try_for_each(check).map_err(|error| error.at(argument))?;
        call.warnings.extend(alignment_warning(all, y.source()));
        Ok(Self { stretches })
    }

    pub(super) fn y(&self) -> &Stretch<'a> {
        &self.stretches[0]
    }

    /// The values of each regressor.
    pub(super) fn x(&self) -> Vec<&[f64]> {
        self.stretches[1..].iter().map(Stretch::values).collect()
    }

    /// The kind of model that a regression on these regressors and `trend` is. Without regressors
    /// it is a polynomial in time, with that many coefficients. The residuals keep this, so that a
    /// later test of them can warn if its p-value does not hold for such residuals.
    pub(super) fn model(&self, trend: Trend) -> FittedModel {
        let (y, x) = (self.y().values(), &self.stretches[1..]);
        if x.is_empty() {
            return FittedModel::Polynomial(trend.terms());
        }
        match deterministic_terms(x) {
            Some(terms) => FittedModel::Deterministic(terms.max(trend.terms())),
            None => FittedModel::Regressors {
                has_own_lag: has_own_lag(y, x.iter().map(Stretch::values)),
            },
        }
    }

    /// Makes series of the stretches. `given` are the regressors that the sample was made from.
    pub(super) fn to_data<'g>(&self, given: Regressors<'g>) -> RegressionData<'g> {
        let x = self.stretches[1..].iter().map(Stretch::to_series).collect();
        RegressionData { y: self.y().to_series(), x, keys: given.keys(), given }
    }
}

/// True if one of the regressors `x` is a lag of the dependent series.
fn has_own_lag<'a>(y: &[f64], x: impl IntoIterator<Item = &'a [f64]>) -> bool {
    x.into_iter().any(|x| lag_of_dependent(y, x).is_some())
}

/// A dependent series and its regressors, cut to the dates that they share, with no missing value.
pub(super) struct RegressionData<'a> {
    pub(super) y: Series,
    pub(super) x: Vec<Series>,
    /// The regressors before they were cut.
    given: Regressors<'a>,
    /// The name of each regressor if they were given as a map, and otherwise none.
    keys: Vec<Text>,
}

impl<'a> RegressionData<'a> {
    /// Aligns `y` with the regressors in the argument `x`.
    pub(super) fn new(call: &mut Call, y: &Series, x: Option<Regressors<'a>>) -> StepResult<Self> {
        Self::from_argument(call, y, x, "x")
    }

    /// Aligns `y` with two sets of regressors, all on the same dates. The result has `y` with `x`,
    /// whose coefficients change at a break, and then `y` with `fixed`, whose coefficients do not.
    pub(super) fn with_fixed(
        call: &mut Call,
        y: &Series,
        x: Option<Regressors<'a>>,
        fixed: Option<Regressors<'a>>,
    ) -> StepResult<(Self, Self)> {
        // Cut `y` to the dates of `fixed`, and that to the dates of `x`. Then cut `fixed` to what
        // is left.
        let shared = fixed
            .is_some()
            .then(|| Self::from_argument(call, y, fixed.clone(), "fixed"))
            .transpose()?;
        let changing = Self::new(call, shared.as_ref().map_or(y, |shared| &shared.y), x)?;
        let fixed = Self::from_argument(call, &changing.y, fixed, "fixed")?;
        Ok((changing, fixed))
    }

    /// Aligns and checks the series as [`RegressionSample::new`] does.
    fn from_argument(
        call: &mut Call,
        y: &Series,
        x: Option<Regressors<'a>>,
        argument: &'static str,
    ) -> StepResult<Self> {
        let given = x.unwrap_or_default();
        Ok(RegressionSample::new(call, y, &given, argument)?.to_data(given))
    }

    /// The values of each regressor.
    pub(super) fn x(&self) -> Vec<&[f64]> {
        self.x.iter().map(Series::values).collect()
    }

    /// The field `terms` of a result: the deterministic terms, and then the regressors' labels.
    pub(super) fn terms(&self, trend: Trend) -> Vec<Text> {
        let names = self.names(|series| series.label().clone(), "");
        trend_terms(trend).chain(names).collect()
    }

    /// Describes the deterministic terms and then the regressors for tables. Each has the `name` to
    /// show, and a regressor has its `column` of data on the shared dates. A regressor that the
    /// script did not name, by a key or by `label`, also keeps its uncut `series`, by which a table
    /// finds the same regressor in other models.
    pub(super) fn shown_terms(&self, trend: Trend) -> Vec<RegressionTerm> {
        let term =
            |name, series, column| RegressionTerm { series, column, ..RegressionTerm::named(name) };
        let names = self.names(|series| series.name().text().clone(), "regressor ");
        let regressor = |(name, (&series, column)): (Text, (&&Series, &Series))| {
            let is_named = self.has_keys() || series.name().is_chosen();
            term(name, (!is_named).then(|| series.clone()), Some(column.clone()))
        };
        let regressors =
            names.into_iter().zip(self.given.series.iter().zip(&self.x)).map(regressor);
        trend_terms(trend).map(|name| term(name, None, None)).chain(regressors).collect()
    }

    /// True if the script named the regressors by the keys of a map, so that `terms` and
    /// `shown_terms` give them the same names.
    pub(super) fn has_keys(&self) -> bool {
        !self.keys.is_empty()
    }

    /// The regressors' names as the script gave them, or else distinct ones based on `name_of`.
    fn names(&self, name_of: impl Fn(&Series) -> Text, noun: &str) -> Vec<Text> {
        match &self.keys[..] {
            [] => distinct_names(&self.given.series, name_of, noun),
            keys => keys.to_vec(),
        }
    }

    /// A warning if a regressor is a lag of the dependent series. It is for the methods that need
    /// regressors which are uncorrelated with the errors at all leads and lags. The hint names the
    /// step `bai_perron`, a test for breaks that does allow such lags.
    pub(super) fn own_lag_warning(&self) -> Option<Warning> {
        let message =
            "a regressor is a lag of the dependent series, which the theory does not allow";
        has_own_lag(self.y.values(), self.x())
            .then(|| Warning::new(Caution::OutsideTheory, message).hint("use `bai_perron`"))
    }

    /// The kind of model, as [`RegressionSample::model`] gives it.
    pub(super) fn model(&self, trend: Trend) -> FittedModel {
        let all = std::iter::once(&self.y).chain(&self.x).map(Cow::Borrowed);
        RegressionSample { stretches: all.map(Stretch::whole).collect() }.model(trend)
    }
}

/// A warning if aligning the `inputs` dropped many dates of one of them, or if their time zones put
/// the alignment in doubt. `matched` is any of the aligned series.
pub(crate) fn alignment_warning<'a>(
    inputs: impl IntoIterator<Item = &'a Series, IntoIter: Clone>,
    matched: &Series,
) -> Option<Warning> {
    let mut inputs = inputs.into_iter();
    if let Some(warning) = time_zone_warning(inputs.clone()) {
        return Some(warning);
    }
    let message = inputs.find_map(|series| series.thinning_warning(matched))?;
    let hint =
        "match the dates before any `diff` or `lag`, with `align(one, to: other)` or `aggregate`";
    Some(Warning::new(Caution::MixedSpacing, message).hint(hint))
}

/// A warning if the time zones of these series leave it in doubt which of their dates belong
/// together.
pub(crate) fn time_zone_warning<'a>(
    inputs: impl IntoIterator<Item = &'a Series, IntoIter: Clone>,
) -> Option<Warning> {
    let doubt = Series::zone_warning(inputs.into_iter())?;
    Some(Warning::new(Caution::DoubtfulReading, doubt.message).hint(doubt.hint))
}

/// The names of the deterministic terms: none, "constant", or "constant" and "trend".
pub(super) fn trend_terms(trend: Trend) -> impl Iterator<Item = Text> {
    ["constant", "trend"].into_iter().take(trend.terms()).map(Text::Static)
}

/// Refuses the argument `max_ar` unless an information criterion chooses the autoregressive order.
pub(super) fn check_max_ar(call: &Call, ar: ArOrder) -> StepResult<()> {
    match ar {
        ArOrder::Bic | ArOrder::Aic => Ok(()),
        _ => call.refuse(&["max_ar"], "unless `ar` is \"bic\" or \"aic\""),
    }
}

/// The number of bootstrap draws, or `None` if the call does not bootstrap. In that case it is an
/// error to give the arguments `reps` or `per`, which asks for new draws for each of its values.
pub(super) fn bootstrap_reps(
    call: &Call,
    is_bootstrap: bool,
    reps: usize,
) -> StepResult<Option<usize>> {
    if !is_bootstrap {
        call.refuse(&["reps", "per"], "without a bootstrap")?;
    }
    Ok(is_bootstrap.then_some(reps))
}

/// The autoregressive order that a score (Lagrange multiplier) test allows for in its errors. It is
/// `ar`, except that a bootstrap lets AIC choose if the script did not give `ar`.
pub(super) fn ar_order(call: &Call, ar: ArOrder, inference: Inference) -> ArOrder {
    if inference == Inference::Bootstrap && !call.given("ar") { ArOrder::Aic } else { ar }
}

/// The names of the coefficients of an ARMA(`ar`, `ma`) model: "AR(1)", "AR(2)", …, "MA(1)", ….
pub(super) fn arma_terms(ar: usize, ma: usize) -> Vec<Text> {
    // The name for lag 1 is a static string, and the pattern for the others.
    let term = |first: &'static str, lag: usize| match lag {
        1 => Text::Static(first),
        _ => Text::plain(first.replace('1', &lag.to_string())),
    };
    (1..=ar).map(|lag| term("AR(1)", lag)).chain((1..=ma).map(|lag| term("MA(1)", lag))).collect()
}

/// Makes the series of fitted values, `y − residuals`, and the series of residuals, in that order.
/// Both record that they come from a fit of `model`.
pub(super) fn fitted_and_residuals(
    y: &Series,
    model: FittedModel,
    residuals: Vec<f64>,
) -> (Series, Series) {
    (
        fitted_values(y, model, &residuals),
        y.fit_component(FitComponent::Residuals, model, residuals),
    )
}

/// Makes the series of fitted values alone, as [`fitted_and_residuals`] does.
pub(super) fn fitted_values(y: &Series, model: FittedModel, residuals: &[f64]) -> Series {
    let fitted = y.values().iter().zip(residuals).map(|(value, residual)| value - residual);
    y.fit_component(FitComponent::Fitted, model, fitted.collect())
}

// The argument `errors`, which chooses the estimator of the coefficients' covariance. `choice!`
// declares the enum, with the word by which a script names each variant.
choice!(enum StandardErrors {
    "classical" => Classical,
    "white" => White,
    "newey_west" => NeweyWest,
    "hc2" => Hc2,
    "hc3" => Hc3,
    "andrews" => Andrews,
});

/// The argument `errors` of the step `bai_perron`, which does not offer "hc2" and "hc3".
#[derive(Clone, Copy)]
pub(crate) struct BasicErrors(pub(super) StandardErrors);

const BASIC_ERRORS: &[&str] = &["classical", "white", "newey_west", "andrews"];

from_value! { BasicErrors as Type::Choice(BASIC_ERRORS), |value|
    Value::Text(text) if BASIC_ERRORS.contains(&&*text.as_str()) => {
        Self(StandardErrors::from_value(value)?)
    },
}

impl StandardErrors {
    /// The estimator as the statistical library takes it, with `lags` and `prewhiten` if it uses
    /// them.
    pub(super) fn error_model(self, lags: Option<usize>, prewhiten: bool) -> ErrorModel {
        match self {
            Self::Classical => ErrorModel::Classical,
            Self::White => ErrorModel::White,
            Self::NeweyWest => ErrorModel::NeweyWest { lags, prewhiten },
            Self::Hc2 => ErrorModel::Hc2,
            Self::Hc3 => ErrorModel::Hc3,
            Self::Andrews => ErrorModel::Andrews { prewhiten },
        }
    }

    /// Combines the arguments `errors`, `lags` and `prewhiten` into an estimator, and refuses those
    /// that it would ignore. For this call, the report then cites only the estimator's paper and
    /// `works`, which are keys of the bibliography.
    pub(super) fn model(
        self,
        call: &mut Call,
        (lags, prewhiten): (Option<usize>, bool),
        works: &[&str],
    ) -> StepResult<ErrorModel> {
        match self {
            Self::NeweyWest => {}
            Self::Andrews => {
                call.refuse(&["lags"], "with Andrews' errors, which choose their own bandwidth")?
            }
            _ => call.refuse(&["lags", "prewhiten"], "unless `errors` is \"newey_west\"")?,
        }
        let estimator_works: &[&str] = match self {
            Self::Classical => &[],
            Self::White => &["White1980"],
            Self::NeweyWest => &["NeweyWest1987"],
            Self::Hc2 | Self::Hc3 => &["MacKinnonWhite1985"],
            Self::Andrews => &["Andrews1991"],
        };
        call.cite_only(&[works, estimator_works].concat());
        Ok(self.error_model(lags, prewhiten))
    }
}
