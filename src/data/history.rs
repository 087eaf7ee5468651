//! Records how a series was made, and updates that record as transforms and operators apply.
//!
//! A series has a *label*, which it keeps through most transforms ("gdp"), and a *name* for tables
//! and legends, which follows them ("Δlog gdp"). The history holds the name. It also holds what
//! later methods must know: whether the series is the residuals or fitted values of a *fit*, a
//! model estimated on another series (which changes the null distribution of many tests), how large
//! its rounding error is, and whether it holds the forecast errors of a *backtest*, a run of
//! out-of-sample forecasts over past data.

use std::sync::Arc;

use fracpipe_machine::Itemwise;
use serde::{Deserialize, Serialize};

use super::Series;
use super::name::SeriesName;
use crate::text::Text;

/// What is known of how a series was made.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct SeriesHistory {
    /// The name of the series. While `role` is set, it is the name of the series that was fitted.
    pub(super) name: SeriesName,
    /// Set if the series is the fitted values or residuals of a fit, and was not renamed since. It
    /// adds a remark to the name, as in "gdp, residuals".
    pub(super) role: Option<FitComponent>,
    /// The fit that the series comes from. This lasts through linear transforms, since they do not
    /// undo the fit's effect on tests.
    pub(super) fit: Option<SourceFit>,
    /// An estimate of the absolute rounding error in each value, or 0 if no arithmetic made it.
    pub(super) rounding: f64,
    /// True if the series holds independent random draws, which may take the dates of any series of
    /// the same length.
    pub(super) is_loose: bool,
    /// Set if the series, or one that it was computed from, holds the errors of a backtest.
    pub(super) forecasts: Option<Arc<BacktestErrors>>,
}

/// The fit that a series comes from, and which of the fit's two outputs it is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SourceFit {
    component: FitComponent,
    pub(super) model: FittedModel,
}

/// The forecast errors of a backtest, with what was forecast.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct BacktestErrors {
    /// The errors as the backtest gave them.
    errors: Series,
    /// The series that was forecast.
    observed: Series,
    /// How many periods ahead each forecast was made.
    horizon: usize,
}

/// One of the two series that a fit splits its data into.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum FitComponent {
    Fitted,
    Residuals,
}

/// The kind of model that was fitted to a series, and so removed from its residuals.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum FittedModel {
    /// A polynomial in time with this many coefficients.
    Polynomial(usize),
    /// A regression on seasonal terms or on time, which tests treat as a polynomial with this many
    /// coefficients.
    Deterministic(usize),
    /// A mean or a trend with at least one break.
    Breaks,
    /// A regression on other series. `has_own_lag` is true if one is a lag of the dependent series.
    Regressors { has_own_lag: bool },
    /// A model of the dynamics: an order of integration, or ARMA terms.
    Dynamics,
}

impl FittedModel {
    /// The model as tests see it, for which seasonal terms make no difference.
    pub(crate) fn without_seasons(self) -> Self {
        match self {
            Self::Deterministic(terms) => Self::Polynomial(terms),
            other => other,
        }
    }

    /// The kind of this model once its coefficients change at a break.
    pub(crate) fn with_breaks(self) -> Self {
        match self {
            Self::Polynomial(_) | Self::Deterministic(_) => Self::Breaks,
            other => other,
        }
    }
}

impl Series {
    /// The name that tables and legends show. Unlike the label, it reflects each transform.
    pub(crate) fn name(&self) -> SeriesName {
        let SeriesHistory { name, role, fit, .. } = self.history();
        match (role, fit) {
            (None, _) => name.clone(),
            (Some(FitComponent::Fitted), _) => name.with_remark(|| "fitted".to_owned()),
            (
                _,
                Some(SourceFit { model: FittedModel::Polynomial(_) | FittedModel::Breaks, .. }),
            ) => name.with_remark(|| "detrended".to_owned()),
            _ => name.with_remark(|| "residuals".to_owned()),
        }
    }

    /// For fitted values or residuals, the name of the series that was fitted.
    pub(crate) fn fitted_series_name(&self) -> &Text {
        self.history().name.text()
    }

    /// The model that was removed, as tests see it, if this series is the residuals of a fit.
    pub(crate) fn removed_model(&self) -> Option<FittedModel> {
        self.history()
            .fit
            .filter(|fit| fit.component == FitComponent::Residuals)
            .map(|fit| fit.model.without_seasons())
    }

    /// The model that was fitted, if this series is its fitted values.
    pub(crate) fn fitted_model(&self) -> Option<FittedModel> {
        self.history().fit.filter(|fit| fit.component == FitComponent::Fitted).map(|fit| fit.model)
    }

    /// Marks this series as the errors in forecasting `observed`, `horizon` periods ahead.
    pub(crate) fn into_errors_of(mut self, observed: &Self, horizon: usize) -> Self {
        let forecasts =
            BacktestErrors { errors: self.clone(), observed: observed.clone(), horizon };
        self.history_mut().forecasts = Some(Arc::new(forecasts));
        self
    }

    /// The series that was forecast and the horizon, if this series is the errors of a backtest or
    /// a constant multiple of them. The forecast series is scaled by the size of that constant.
    pub(crate) fn forecast_target(&self) -> Option<(Self, usize)> {
        let BacktestErrors { errors, observed, horizon } = self.history().forecasts.as_deref()?;
        // The factor is taken from the first date that gives a finite ratio, and is then checked on
        // all the dates that the two series share.
        let ratio = |index: usize| {
            let ratio =
                self.values()[index] / errors.values()[errors.index_of(self.date(index)).ok()?];
            ratio.is_finite().then_some(ratio)
        };
        let factor = (0..self.len()).find_map(ratio).unwrap_or(1.0);
        let is_scaled_copy =
            self.agrees_with(&errors.map(Itemwise::Multiply, [Some(factor), None]).ok()?);
        is_scaled_copy.then_some((
            observed.map(Itemwise::Multiply, [Some(factor.abs()), None]).ok()?,
            *horizon,
        ))
    }

    /// Replaces the name by what `rename` makes of it, after a transform. The label and the record
    /// of any fit stay. A series without a label stays nameless, and `rename` is not called. A name
    /// that grows too long is shortened to "label, transformed".
    pub(crate) fn renamed(mut self, rename: impl FnOnce(&SeriesName) -> SeriesName) -> Self {
        if !self.label().is_empty() {
            let name = rename(&self.name()).or_short(self.label());
            let history = self.history_mut();
            (history.name, history.role) = (name, None);
        }
        self
    }

    /// Makes `name` both the name and the label, for a series that is a new quantity, such as a
    /// dummy. An empty name changes nothing.
    pub(crate) fn named(self, name: SeriesName) -> Self {
        if name.text().is_empty() {
            return self;
        }
        let mut series = self.with_label(name.text().clone());
        series.history_mut().name = name;
        series
    }

    /// Makes an undated series of independent random draws, which may take the dates of any series
    /// of the same length.
    pub(crate) fn independent_draws(values: Vec<f64>) -> Self {
        let mut series = Self::undated(values);
        series.history_mut().is_loose = true;
        series
    }

    /// Forgets the fit that the series came from, after a transform that is not linear, such as a
    /// logarithm.
    pub(crate) fn without_fit(mut self) -> Self {
        if self.history().fit.is_some() {
            self.history_mut().fit = None;
        }
        self
    }

    /// Makes the series of fitted values or residuals of a fit to this series. If `values` is
    /// shorter than the series, it takes the last dates.
    pub(crate) fn fit_component(
        &self,
        component: FitComponent,
        model: FittedModel,
        values: Vec<f64>,
    ) -> Self {
        let mut series = self.with_values_from(self.len() - values.len(), values);
        // If this series is residuals already, fitting a polynomial does not undo the first fit. Of
        // two polynomials the larger is recorded, and any other model stays on record for the new
        // residuals.
        use FittedModel::{Deterministic, Polynomial};
        let model = match (self.removed_model(), model) {
            (Some(Polynomial(before)), Polynomial(now)) => Polynomial(before.max(now)),
            (Some(Polynomial(before)), Deterministic(now)) => Deterministic(before.max(now)),
            (Some(before), Polynomial(_) | Deterministic(_))
                if component == FitComponent::Residuals =>
            {
                before
            }
            _ => model,
        };
        let history = series.history_mut();
        (history.name, history.role) = (self.name(), Some(component));
        history.fit = Some(SourceFit { component, model });
        series
    }

    /// Sets the name and history of this series, which is the result of the binary operator
    /// `symbol`. An operand that is `None` is a number, whose text `number` gives.
    pub(crate) fn with_operator_history(
        mut self,
        symbol: &str,
        operands: [Option<&Self>; 2],
        number: impl Fn() -> Text,
    ) -> Self {
        use FitComponent::{Fitted, Residuals};
        // A condition is a comparison or a logical operation, whose values are 1 and 0.
        let is_condition = !["+", "-", "*", "/", "^"].contains(&symbol);
        // `None` is a number, and `Some(None)` a series that comes from no fit.
        let [left, right] = operands.map(|operand| operand.map(|series| series.history().fit));
        let fit = match (symbol, left, right) {
            // Operations that are not linear keep no fit.
            _ if is_condition => None,
            ("^", ..) | ("/", _, Some(_)) => None,
            // Shifting or scaling by a number keeps the fit.
            (_, Some(fit), None) | (_, None, Some(fit)) => fit,
            // The difference between a series and fitted values is residuals.
            (
                "-",
                Some(None | Some(SourceFit { component: Residuals, .. })),
                Some(Some(SourceFit { component: Fitted, model })),
            )
            | ("-", Some(Some(SourceFit { component: Fitted, model })), Some(None)) => {
                Some(SourceFit { component: Residuals, model })
            }
            // Adding or subtracting two sets of residuals, or of fitted values, keeps the fit if
            // both come from the same kind of model.
            ("+" | "-", Some(left), Some(right)) if left == right => left,
            _ => None,
        };
        if !self.label().is_empty() {
            let [left, right] = operands
                .map(|operand| operand.map_or_else(|| SeriesName::new(number()), Series::name));
            self = self.renamed(|_| left.joined(symbol, &right));
        }
        if self.history().fit != fit {
            self.history_mut().fit = fit;
        }
        // A condition makes a new quantity, a dummy, which is exact and gets a label of its own.
        if is_condition {
            self.history_mut().rounding = 0.0;
            let name = self.name();
            return self.named(name);
        }
        self
    }
}
