//! What fitted models share: regressors with their names and dates, and the choice of errors.

use super::prelude::*;
use crate::stats::{ArOrder, ErrorModel, Trend};

/// The argument `x`: a series, a list of series, or `{name: series}`.
pub(super) struct Regressors<'a>(Vec<(Text, &'a Series)>);

impl<'a> FromValue<'a> for Regressors<'a> {
    const TYPE: Type = Type::OneOf(&[Type::Series, Type::List(&Type::Series), Type::Map]);

    fn from_value(value: &'a Value) -> StepResult<Self> {
        let series = |item: &'a Value| match item {
            Value::Series(series) => Ok(series),
            other => Err(Self::mismatch(other)),
        };
        if let Value::Map(entries) = value {
            let named = entries.iter().map(|(name, item)| Ok((name.clone(), series(item)?)));
            return named.collect::<StepResult<_>>().map(Self);
        }
        let all = value.items().iter().map(series).collect::<StepResult<Vec<_>>>()?;
        let name = |index: usize| match all[index].label() {
            label if label.is_empty() && all.len() == 1 => Text::Static("x"),
            label if label.is_empty() => Text::plain(format!("x{}", index + 1)),
            label if all.iter().filter(|other| other.label() == label).count() > 1 => {
                Text::concat([label.clone(), Text::plain(format!(" ({})", index + 1))])
            }
            label => label.clone(),
        };
        Ok(Self((0..all.len()).map(|index| (name(index), all[index])).collect()))
    }
}

/// A response and its regressors, complete on the dates that they share.
pub(super) struct Aligned {
    pub(super) y: Series,
    pub(super) x: Vec<Series>,
    names: Vec<Text>,
}

impl Aligned {
    pub(super) fn new(y: &Series, x: Option<Regressors>) -> StepResult<Self> {
        let (names, x): (_, Vec<&Series>) = x.into_iter().flat_map(|named| named.0).unzip();
        Ok(Self { names, ..Self::unnamed(y, &x)? })
    }

    pub(super) fn unnamed(y: &Series, x: &[&Series]) -> StepResult<Self> {
        let at = |argument| move |message| StepError::new(message).at(argument);
        let mut x = Series::align(&[&[y], x].concat()).map_err(at("x"))?;
        let y = x.remove(0);
        y.require_complete().map_err(at("y"))?;
        x.iter().try_for_each(Series::require_complete).map_err(at("x"))?;
        Ok(Self { y, x, names: Vec::new() })
    }

    pub(super) fn x(&self) -> Vec<&[f64]> {
        self.x.iter().map(Series::values).collect()
    }

    /// The names of the deterministic terms and then of the regressors.
    pub(super) fn terms(&self, trend: Trend) -> Vec<Text> {
        trend_terms(trend).chain(self.names.iter().cloned()).collect()
    }
}

pub(super) fn trend_terms(trend: Trend) -> impl Iterator<Item = Text> {
    ["constant", "trend"].into_iter().take(trend.terms()).map(Text::Static)
}

pub(super) fn check_max_ar(call: &Call, ar: ArOrder) -> StepResult<()> {
    match ar {
        ArOrder::Bic => Ok(()),
        _ => call.refuse(&["max_ar"], "unless `ar` is \"bic\""),
    }
}

pub(super) fn arma_terms(ar: usize, ma: usize) -> Vec<Text> {
    let term = |first: &'static str, lag: usize| match lag {
        1 => Text::Static(first),
        _ => Text::plain(first.replace('1', &lag.to_string())),
    };
    (1..=ar).map(|lag| term("AR(1)", lag)).chain((1..=ma).map(|lag| term("MA(1)", lag))).collect()
}

/// The fitted values that leave these residuals of `y`, and the residuals.
pub(super) fn fitted_and_residuals(y: &Series, residuals: Vec<f64>) -> (Series, Series) {
    let fitted = y.values().iter().zip(&residuals).map(|(value, residual)| value - residual);
    (y.with_values(fitted.collect()), y.with_values(residuals))
}

choice!(enum Errors { "classical" => Classical, "white" => White, "newey_west" => NeweyWest });

impl Errors {
    /// Combines the arguments `errors`, `lags` and `prewhiten`, and cites the estimator besides `works`.
    pub(super) fn model(
        self,
        call: &mut Call,
        (lags, prewhiten): (Option<usize>, bool),
        works: &[&str],
    ) -> StepResult<ErrorModel> {
        if self != Self::NeweyWest {
            call.refuse(&["lags", "prewhiten"], "unless `errors` is \"newey_west\"")?;
        }
        let (model, own): (_, &[&str]) = match self {
            Self::Classical => (ErrorModel::Classical, &[]),
            Self::White => (ErrorModel::White, &["White1980"]),
            Self::NeweyWest => (ErrorModel::NeweyWest { lags, prewhiten }, &["NeweyWest1987"]),
        };
        call.cite_only(&[works, own].concat());
        Ok(model)
    }
}
