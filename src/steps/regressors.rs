//! What fitted models share: regressors with their names and dates, and the choice of errors.

use super::prelude::*;
use crate::stats::{ArOrder, ErrorModel, Inference, Trend, Warning};
use crate::value::Term;

/// How far back a regressor is compared with the dependent series, to see if it is a lag of it.
const LONGEST_OWN_LAG: usize = 24;

const SERIES: Type = Type::OneOf(&[Type::Series, Type::List(&Type::Series)]);

/// The argument `x`: a series, a list of series and of lists of them, or `{name: series or list}`.
#[derive(Clone, Default)]
pub(super) struct Regressors<'a> {
    series: Vec<&'a Series>,
    /// The names that the script gave; none for a list.
    keys: Vec<Text>,
}

impl<'a> FromValue<'a> for Regressors<'a> {
    const TYPE: Type = Type::OneOf(&[Type::Series, Type::List(&SERIES), Type::Map]);

    fn from_value(value: &'a Value) -> StepResult<Self> {
        let mut all = Self::default();
        let Value::Map(entries) = value else { return all.add(value).map(|()| all) };
        for (key, item) in entries.iter() {
            let first = all.series.len();
            all.add(item)?;
            if let Value::Series(_) = item {
                all.keys.push(key.clone());
                continue;
            }
            let names =
                distinct(&all.series[first..], |own| own.name().text().clone(), "regressor ");
            let in_group = |name| Text::concat([key.clone(), Text::Static(GROUP_MARK), name]);
            all.keys.extend(names.into_iter().map(in_group));
        }
        Ok(all)
    }
}

/// What stands between the name of a list of regressors and that of each.
pub(super) const GROUP_MARK: &str = ": ";

impl<'a> Regressors<'a> {
    fn add(&mut self, value: &'a Value) -> StepResult<()> {
        match value {
            Value::Series(series) => self.series.push(series),
            Value::List(items) => items.iter().try_for_each(|item| self.add(item))?,
            other => return Err(Self::mismatch(other)),
        }
        Ok(())
    }
}

/// A name for each series. Those that `own` does not tell apart get their number, after `noun`.
fn distinct(series: &[&Series], own: impl Fn(&Series) -> Text, noun: &str) -> Vec<Text> {
    let all: Vec<Text> = series.iter().map(|series| own(series)).collect();
    let name = |(name, number): (&Text, usize)| match name {
        _ if name.is_empty() && all.len() == 1 => Text::Static("x"),
        _ if name.is_empty() => Text::plain(format!("x{number}")),
        _ if all.iter().filter(|other| *other == name).count() > 1 => {
            Text::concat([name.clone(), Text::plain(format!(" ({noun}{number})"))])
        }
        _ => name.clone(),
    };
    all.iter().zip(1..).map(name).collect()
}

/// A response and its regressors, complete on the dates that they share.
pub(super) struct Aligned<'a> {
    pub(super) y: Series,
    pub(super) x: Vec<Series>,
    given: Regressors<'a>,
}

impl<'a> Aligned<'a> {
    pub(super) fn new(call: &mut Call, y: &Series, x: Option<Regressors<'a>>) -> StepResult<Self> {
        Self::of(call, y, x, "x")
    }

    /// The same for two sets of regressors, of which the second is the argument `fixed`.
    pub(super) fn with_fixed(
        call: &mut Call,
        y: &Series,
        x: Option<Regressors<'a>>,
        fixed: Option<Regressors<'a>>,
    ) -> StepResult<(Self, Self)> {
        let shared =
            fixed.is_some().then(|| Self::of(call, y, fixed.clone(), "fixed")).transpose()?;
        let changing = Self::new(call, shared.as_ref().map_or(y, |shared| &shared.y), x)?;
        let fixed = Self::of(call, &changing.y, fixed, "fixed")?;
        Ok((changing, fixed))
    }

    fn of(
        call: &mut Call,
        y: &Series,
        x: Option<Regressors<'a>>,
        argument: &'static str,
    ) -> StepResult<Self> {
        let given = x.unwrap_or_default();
        let all = [&[y], &given.series[..]].concat();
        let mut x = Series::align(&all).map_err(|message| StepError::new(message).at(argument))?;
        let y = x.remove(0);
        Observed::new(&y).map_err(|error| error.at("y"))?;
        let check = |x: &Series| {
            x.require_complete()?;
            refuse_rounding(x.is_constant_but_for_rounding(), "constant")
        };
        x.iter().try_for_each(check).map_err(|error| error.at(argument))?;
        call.warnings.extend(mixed_spacing(all, &y));
        Ok(Self { y, x, given })
    }

    pub(super) fn x(&self) -> Vec<&[f64]> {
        self.x.iter().map(Series::values).collect()
    }

    /// The field `terms`: the deterministic ones, and then the regressors by their labels.
    pub(super) fn terms(&self, trend: Trend) -> Vec<Text> {
        let names = self.names(|series| series.label().clone(), "");
        trend_terms(trend).chain(names).collect()
    }

    /// The same terms as tables show them.
    pub(super) fn shown_terms(&self, trend: Trend) -> Vec<Term> {
        let term = |name, series, column| Term { series, column, ..Term::named(name) };
        let names = self.names(|series| series.name().text().clone(), "regressor ");
        let regressor = |(name, (&series, column)): (Text, (&&Series, &Series))| {
            let is_named = !self.given.keys.is_empty() || series.name().is_chosen();
            term(name, (!is_named).then(|| series.clone()), Some(column.clone()))
        };
        let regressors =
            names.into_iter().zip(self.given.series.iter().zip(&self.x)).map(regressor);
        trend_terms(trend).map(|name| term(name, None, None)).chain(regressors).collect()
    }

    fn names(&self, own: impl Fn(&Series) -> Text, noun: &str) -> Vec<Text> {
        match &self.given.keys[..] {
            [] => distinct(&self.given.series, own, noun),
            keys => keys.to_vec(),
        }
    }

    /// Whether a regressor is a lag of the response.
    fn has_own_lag(&self) -> bool {
        let y = self.y.values();
        let lags = 1..=LONGEST_OWN_LAG.min(y.len() / 2);
        self.x.iter().any(|x| lags.clone().any(|lag| x.values()[lag..] == y[..y.len() - lag]))
    }

    /// For the methods that need regressors which are uncorrelated with the errors at all lags.
    pub(super) fn own_lag_warning(&self) -> Option<Warning> {
        let message =
            "a regressor is a lag of the dependent series, which the theory does not allow";
        self.has_own_lag()
            .then(|| Warning::new(Caution::OutsideTheory, message).hint("use `bai_perron`"))
    }

    /// What a regression on these and a trend takes out of the response.
    pub(super) fn model(&self, trend: Trend) -> Model {
        match self.x.len() {
            0 => Model::Polynomial(trend.terms()),
            _ => Model::Regressors { has_own_lag: self.has_own_lag() },
        }
    }
}

/// A warning if matching the dates of these series dropped many of one's observations, or is in doubt
/// because of their time zones.
pub(crate) fn mixed_spacing<'a>(
    all: impl IntoIterator<Item = &'a Series, IntoIter: Clone>,
    matched: &Series,
) -> Option<Warning> {
    let mut all = all.into_iter();
    if let Some(warning) = doubtful_zones(all.clone()) {
        return Some(warning);
    }
    let message = all.find_map(|series| series.thinned_to(matched))?;
    let hint =
        "match the dates before any `diff` or `lag`, with `align(one, to: other)` or `aggregate`";
    Some(Warning::new(Caution::MixedSpacing, message).hint(hint))
}

/// A warning if the time zones of these series leave it in doubt which of their dates belong together.
pub(crate) fn doubtful_zones<'a>(
    all: impl IntoIterator<Item = &'a Series, IntoIter: Clone>,
) -> Option<Warning> {
    let doubt = Series::zone_doubt(all.into_iter())?;
    Some(Warning::new(Caution::DoubtfulReading, doubt.message).hint(doubt.hint))
}

pub(super) fn trend_terms(trend: Trend) -> impl Iterator<Item = Text> {
    ["constant", "trend"].into_iter().take(trend.terms()).map(Text::Static)
}

pub(super) fn check_max_ar(call: &Call, ar: ArOrder) -> StepResult<()> {
    match ar {
        ArOrder::Bic | ArOrder::Aic => Ok(()),
        _ => call.refuse(&["max_ar"], "unless `ar` is \"bic\" or \"aic\""),
    }
}

/// The number of draws if the call bootstraps; otherwise it refuses the arguments of a bootstrap.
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

/// The argument `ar` of a test by the score. Its bootstrap lets AIC choose, unless the script says otherwise.
pub(super) fn ar_order(call: &Call, ar: ArOrder, inference: Inference) -> ArOrder {
    if inference == Inference::Bootstrap && !call.given("ar") { ArOrder::Aic } else { ar }
}

pub(super) fn arma_terms(ar: usize, ma: usize) -> Vec<Text> {
    let term = |first: &'static str, lag: usize| match lag {
        1 => Text::Static(first),
        _ => Text::plain(first.replace('1', &lag.to_string())),
    };
    (1..=ar).map(|lag| term("AR(1)", lag)).chain((1..=ma).map(|lag| term("MA(1)", lag))).collect()
}

/// The fitted values that leave these residuals of `y`, and the residuals.
pub(super) fn fitted_and_residuals(
    y: &Series,
    model: Model,
    residuals: Vec<f64>,
) -> (Series, Series) {
    let fitted = y.values().iter().zip(&residuals).map(|(value, residual)| value - residual);
    (y.part(Part::Fitted, model, fitted.collect()), y.part(Part::Residuals, model, residuals))
}

choice!(enum Errors {
    "classical" => Classical,
    "white" => White,
    "newey_west" => NeweyWest,
    "hc2" => Hc2,
    "hc3" => Hc3,
    "andrews" => Andrews,
});

/// The kinds of errors that `bai_perron` takes.
#[derive(Clone, Copy)]
pub(crate) struct BasicErrors(pub(super) Errors);

const BASIC_ERRORS: &[&str] = &["classical", "white", "newey_west", "andrews"];

from_value! { BasicErrors as Type::Choice(BASIC_ERRORS), |value|
    Value::Text(text) if BASIC_ERRORS.contains(&&*text.as_str()) => {
        Self(Errors::from_value(value)?)
    },
}

impl Errors {
    pub(super) fn with(self, lags: Option<usize>, prewhiten: bool) -> ErrorModel {
        match self {
            Self::Classical => ErrorModel::Classical,
            Self::White => ErrorModel::White,
            Self::NeweyWest => ErrorModel::NeweyWest { lags, prewhiten },
            Self::Hc2 => ErrorModel::Hc2,
            Self::Hc3 => ErrorModel::Hc3,
            Self::Andrews => ErrorModel::Andrews { prewhiten },
        }
    }

    /// Combines the arguments `errors`, `lags` and `prewhiten`, and cites the estimator besides `works`.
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
        let own: &[&str] = match self {
            Self::Classical => &[],
            Self::White => &["White1980"],
            Self::NeweyWest => &["NeweyWest1987"],
            Self::Hc2 | Self::Hc3 => &["MacKinnonWhite1985"],
            Self::Andrews => &["Andrews1991"],
        };
        call.cite_only(&[works, own].concat());
        Ok(self.with(lags, prewhiten))
    }
}
