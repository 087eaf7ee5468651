//! What the regressions share: regressors with their names and dates, and the choice of errors.

use crate::data::Series;
use crate::stats::{ErrorModel, Trend};
use crate::steps::dating::refuse_given;
use crate::steps::{Call, FromValue, StepError, StepResult, choice};
use crate::text::Text;
use crate::value::{Type, Value};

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
    x: Vec<Series>,
    names: Vec<Text>,
}

impl Aligned {
    pub(super) fn new(y: &Series, x: Option<Regressors>) -> StepResult<Self> {
        let (names, mut all): (Vec<Text>, Vec<&Series>) =
            x.into_iter().flat_map(|regressors| regressors.0).unzip();
        all.insert(0, y);
        let mut x = Series::align(&all).map_err(|message| StepError::new(message).at("x"))?;
        let y = x.remove(0);
        y.require_complete().map_err(|message| StepError::new(message).at("y"))?;
        for series in &x {
            series.require_complete().map_err(|message| StepError::new(message).at("x"))?;
        }
        Ok(Self { y, x, names })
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
    let names: &[&'static str] = match trend {
        Trend::None => &[],
        Trend::Constant => &["constant"],
        Trend::Linear => &["constant", "trend"],
    };
    names.iter().copied().map(Text::Static)
}

/// The fitted values that leave these residuals of `y`, and the residuals.
pub(super) fn fitted_and_residuals(y: &Series, residuals: Vec<f64>) -> (Series, Series) {
    let fitted = y.values().iter().zip(&residuals).map(|(value, residual)| value - residual);
    (y.with_values(fitted.collect()), y.with_values(residuals))
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Errors {
    Classical,
    White,
    NeweyWest,
}

choice!(Errors { "classical" => Classical, "white" => White, "newey_west" => NeweyWest });

impl Errors {
    /// Combines the arguments `errors`, `lags` and `prewhiten`, and cites the estimator besides `works`.
    pub(super) fn model(
        self,
        call: &mut Call,
        (lags, prewhiten): (Option<usize>, bool),
        works: &[&str],
    ) -> StepResult<ErrorModel> {
        if self != Self::NeweyWest {
            refuse_given(call, &["lags", "prewhiten"], "unless `errors` is \"newey_west\"")?;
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
