//! What a series remembers of how it was made.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Series;
use super::name::Name;
use crate::text::Text;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct History {
    /// For a part of a fit, the name of the series that was fitted.
    pub(super) name: Name,
    /// Which part of a fit it is, if nothing has renamed it since.
    pub(super) role: Option<Part>,
    /// The fit that it comes from. It lasts through linear transforms, which keep the fit's effect on tests.
    pub(super) fit: Option<(Part, Model)>,
    /// About how far rounding may have moved a value, if it came from arithmetic.
    pub(super) rounding: f64,
    /// Whether it is independent draws, which take the dates of any series of their length.
    pub(super) is_loose: bool,
    /// The forecasts that it, or a series that it was computed from, holds the errors of.
    pub(super) forecasts: Option<Arc<Forecasts>>,
}

/// What the errors of a backtest are errors of.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Forecasts {
    /// The errors as the backtest gave them.
    errors: Series,
    observed: Series,
    horizon: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Part {
    Fitted,
    Residuals,
}

/// What a fit takes out of a series.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Model {
    /// A polynomial in time with this many coefficients.
    Polynomial(usize),
    /// A mean or a trend with at least one break.
    Breaks,
    /// Other series.
    Regressors { has_own_lag: bool },
    /// The order of integration, or ARMA terms.
    Dynamics,
}

impl Series {
    /// What tables and legends call it. Unlike the label, it follows each transform.
    pub(crate) fn name(&self) -> Name {
        let History { name, role, fit, .. } = self.history();
        match (role, fit) {
            (None, _) => name.clone(),
            (Some(Part::Fitted), _) => name.qualified(|| "fitted".to_owned()),
            (_, Some((_, Model::Polynomial(_) | Model::Breaks))) => {
                name.qualified(|| "detrended".to_owned())
            }
            _ => name.qualified(|| "residuals".to_owned()),
        }
    }

    /// For fitted values or residuals, the name of the series that was fitted.
    pub(crate) fn subject(&self) -> &Text {
        self.history().name.text()
    }

    /// What was taken out of it, if it is what a fit left.
    pub(crate) fn removed(&self) -> Option<Model> {
        self.history().fit.filter(|fit| fit.0 == Part::Residuals).map(|fit| fit.1)
    }

    /// The model, if these are its fitted values.
    pub(crate) fn fitted_by(&self) -> Option<Model> {
        self.history().fit.filter(|fit| fit.0 == Part::Fitted).map(|fit| fit.1)
    }

    /// This series, as the errors in forecasting `observed` so many periods ahead.
    pub(crate) fn into_errors_of(mut self, observed: &Self, horizon: usize) -> Self {
        let forecasts = Forecasts { errors: self.clone(), observed: observed.clone(), horizon };
        self.history_mut().forecasts = Some(Arc::new(forecasts));
        self
    }

    /// The series that was forecast, and the horizon, if this holds the errors of a backtest. If those
    /// have been scaled since, so is the series.
    pub(crate) fn forecast_target(&self) -> Option<(Self, usize)> {
        let Forecasts { errors, observed, horizon } = self.history().forecasts.as_deref()?;
        let ratio = |index: usize| {
            let ratio =
                self.values()[index] / errors.values()[errors.index_of(self.date(index)).ok()?];
            ratio.is_finite().then_some(ratio)
        };
        let factor = (0..self.len()).find_map(ratio).unwrap_or(1.0);
        let is_scaled_copy = self.agrees_with(&errors.map(|error| factor * error).ok()?);
        is_scaled_copy.then_some((observed.map(|value| factor.abs() * value).ok()?, *horizon))
    }

    /// The series after a linear transform, with the name that `rename` makes of its own.
    pub(crate) fn renamed(mut self, rename: impl FnOnce(&Name) -> Name) -> Self {
        if !self.label().is_empty() {
            let name = rename(&self.name()).or_short(self.label());
            let history = self.history_mut();
            (history.name, history.role) = (name, None);
        }
        self
    }

    /// A series that is something new, such as a dummy, with this name as its label too.
    pub(crate) fn named(self, name: Name) -> Self {
        if name.text().is_empty() {
            return self;
        }
        let mut series = self.with_label(name.text().clone());
        series.history_mut().name = name;
        series
    }

    /// Independent draws, without dates of their own.
    pub(crate) fn loose(values: Vec<f64>) -> Self {
        let mut series = Self::undated(values);
        series.history_mut().is_loose = true;
        series
    }

    /// The series after a transform that leaves nothing of any fit's properties.
    pub(crate) fn unfitted(mut self) -> Self {
        if self.history().fit.is_some() {
            self.history_mut().fit = None;
        }
        self
    }

    /// A part of a fit to this series, dated by its last observations.
    pub(crate) fn part(&self, part: Part, model: Model, values: Vec<f64>) -> Self {
        let mut series = self.with_values_from(self.len() - values.len(), values);
        // A second fit does not undo the first.
        let model = match (self.removed(), model) {
            (Some(Model::Polynomial(before)), Model::Polynomial(now)) => {
                Model::Polynomial(before.max(now))
            }
            (Some(before), Model::Polynomial(_)) if part == Part::Residuals => before,
            _ => model,
        };
        let history = series.history_mut();
        (history.name, history.role, history.fit) = (self.name(), Some(part), Some((part, model)));
        series
    }

    /// This series, as the result of an operator. Each side is a series, or else a number.
    pub(crate) fn made_by(
        mut self,
        symbol: &str,
        sides: [Option<&Self>; 2],
        number: impl Fn() -> Text,
    ) -> Self {
        use Part::{Fitted, Residuals};
        let is_condition = !["+", "-", "*", "/", "^"].contains(&symbol);
        let [left, right] = sides.map(|side| side.map(|series| series.history().fit));
        let fit = match (symbol, left, right) {
            _ if is_condition => None,
            ("^", ..) | ("/", _, Some(_)) => None,
            (_, Some(fit), None) | (_, None, Some(fit)) => fit,
            ("-", Some(None | Some((Residuals, _))), Some(Some((Fitted, model))))
            | ("-", Some(Some((Fitted, model))), Some(None)) => Some((Residuals, model)),
            ("+" | "-", Some(left), Some(right)) if left == right => left,
            _ => None,
        };
        if !self.label().is_empty() {
            let [left, right] =
                sides.map(|side| side.map_or_else(|| Name::new(number()), Series::name));
            self = self.renamed(|_| left.joined(symbol, &right));
        }
        if self.history().fit != fit {
            self.history_mut().fit = fit;
        }
        if is_condition {
            self.history_mut().rounding = 0.0;
            let name = self.name();
            return self.named(name);
        }
        self
    }
}
