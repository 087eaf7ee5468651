//! The step `wald_test`, which tests linear restrictions on the coefficients of a result of
//! `regress`. Most of this file turns the script's names of *terms* (the regressors, counting the
//! constant and the trend) into rows of weights, and writes the null hypothesis in words. The step
//! then rebuilds the regression from the result, and has `stats` test it.
//!
//! A `Restriction` is a pair `(weights, value)`, which says that the weighted sum of the
//! coefficients equals that value. `exclusions` makes those that set some coefficients to zero.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as` tells
//! other code what a field means, and `=>` gives its label in tables. `FromValue` and `from_value!`
//! convert a script's value into an argument. A `MapArg` is an argument of the form
//! `{name: value, …}`.

use super::coefficients::{regression_verdict, spurious_warning};
use super::regress::REGRESSION;
use crate::diagnostics::{CoefficientDraws, RegressionSetup, is_starred};
use crate::stats::regression::{Restriction, WaldTest, exclusions};
use crate::stats::tools::least_squares::LinearFit;
use crate::stats::{ErrorModel, Trend, Warning};
use crate::steps::prelude::*;
use crate::steps::regressors::{GROUP_MARK, StandardErrors};
use crate::steps::verdict::{
    Redraws, TestInference, USE_CALIBRATED, Verdict, check_with, seasons_of,
};
use crate::suggest::{self, counted};
use crate::value::{Record, exact_number, key_index};

record! {
    WALD: Wald("a Wald test", "Wald test") {
        /// The restrictions, in words.
        hypothesis: Text => "Null hypothesis",
        /// The F statistic.
        statistic: f64 as Statistic => "$F$ statistic",
        /// The p-value, under the null hypothesis that the restrictions hold.
        p_value: f64 as PValue => "$p$-value",
        /// A list of two numbers: the number of restrictions, and the degrees of freedom of the
        /// regression.
        df: Vec<usize> as DegreesOfFreedom => "Degrees of freedom",
        /// The statistic times the number of restrictions, which is its chi-squared form.
        chi_squared: f64,
        /// The kind of standard errors, which is that of the regression.
        errors: StandardErrors => "Standard errors",
        /// Whether the standard errors are prewhitened.
        #[note(notes::prewhitened_errors)]
        prewhiten: bool,
        /// For a calibrated p-value, the model that was fitted to the errors.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// For a calibrated p-value, the number of draws.
        reps: Option<usize> => "Draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

/// An argument that is a result of `regress`.
struct FittedRegression<'a> {
    /// The result. Its `regressors` list all terms, each with its data in `column`, except that the
    /// constant and the trend have no column.
    record: &'a Record,
    /// The name and the coefficient of each term, in order.
    coefficients: &'a [(Text, Value)],
}

from_value! { FittedRegression<'a> as Type::Record(&REGRESSION), |_|
    Value::Record(record) if record.is(&REGRESSION) => {
        let MapArg(coefficients) = MapArg::from_value(record.get("coefficient").unwrap_or(&Value::Nothing))?;
        Self { record, coefficients }
    },
}

/// The argument `zero`, with its lists flattened. Each item is the name of a term, or the regressor
/// itself.
struct TermList<'a>(Vec<&'a Value>);

const TERM: Type = Type::OneOf(&[Type::Text, Type::Series]);

impl<'a> FromValue<'a> for TermList<'a> {
    const TYPE: Type = Type::OneOf(&[TERM, Type::List(&Type::OneOf(&[TERM, Type::List(&TERM)]))]);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        let items: Vec<&Value> = value.items().iter().flat_map(Value::items).collect();
        match items.iter().find(|item| !matches!(item, Value::Text(_) | Value::Series(_))) {
            Some(other) => Err(Self::mismatch(other)),
            None => Ok(Self(items)),
        }
    }
}

step! {
    /// The Wald test of linear restrictions on the coefficients of a regression.
    ///
    /// The statistic has the F form, and uses the regression's own covariance matrix, classical or
    /// robust. Give the null hypothesis by `zero`, by `restrictions`, or by both. With neither, it
    /// is that all coefficients but the constant are zero. The step warns if a unit root,
    /// autocorrelation or a changing variance in the residuals may have decided the verdict.
    WALD_TEST: fn wald_test(WaldArgs {
        /// A result of `regress`.
        fit: FittedRegression<'a>,
        /// The regressors whose coefficients are zero under the null hypothesis, by name or as the
        /// series themselves. The name of a list of regressors, such as `"before"` in the example,
        /// stands for all of them.
        zero: Option<TermList<'a>>,
        /// A weighted sum of coefficients, or a list of such sums. `{a: 1, b: -1}` is the
        /// coefficient of `a` less that of `b`. If a name stands for a list of regressors, each of
        /// them gets that weight.
        restrictions: Option<OneOrMany<MapArg<'a>>>,
        /// The value of each sum in `restrictions` under the null hypothesis: one number for all,
        /// or a list with one for each. It is an error without `restrictions`.
        equals: OneOrMany<f64> = "0",
        /// The source of the p-value. `"calibrated"` repeats the test on simulated samples with the
        /// autocorrelation, seasons and changing variance of the errors.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> Wald;
    effects: [Bootstraps];
    example: r#"long = sample_data("GS10") |> diff
short = sample_data("FEDFUNDS") |> diff
model = regress(long, {now: short, before: lag(short, 1..3), after: lead(short)}, errors: "andrews")
no_lags = wald_test(model, zero: "before")
symmetry = wald_test(model, restrictions: {now: 1, after: -1})"#;
}

fn wald_test(call: &mut Call, args: WaldArgs) -> StepResult<Wald> {
    // It is an error to give `equals` without `restrictions`.
    if args.restrictions.is_none() {
        call.refuse(&["equals"], "without `restrictions`")?;
    }
    let reps = args.inference.draws(call, args.reps)?;
    let (restrictions, hypothesis) = hypothesis(&args, call.reads(&["hypothesis"]))?;
    // The test and its checks need the whole fit, so the regression is rebuilt from the result.
    let record = args.fit.record;
    let field = |name| record.get(name).unwrap_or(&Value::Nothing);
    let (errors, prewhiten) =
        (StandardErrors::from_value(field("errors"))?, bool::from_value(field("prewhiten"))?);
    let model = errors.error_model(Option::from_value(field("lags"))?, prewhiten);
    let (fitted, residuals) =
        (<&Series>::from_value(field("fitted"))?, <&Series>::from_value(field("residuals"))?);
    let y: Vec<f64> = fitted
        .values()
        .iter()
        .zip(residuals.values())
        .map(|(fitted, residual)| fitted + residual)
        .collect();
    let x: Vec<&[f64]> =
        record.regressors.iter().filter_map(|term| Some(term.column.as_ref()?.values())).collect();
    // The terms that have no column of data are the deterministic ones: none, a constant, or a
    // constant and a linear trend.
    let trend = [Trend::None, Trend::Constant, Trend::Linear][record.regressors.len() - x.len()];

    let fit = LinearFit::new(&y, &x, trend)?;
    // `model` is the regression's covariance estimator, and `score_variance` the middle matrix of
    // its sandwich formula.
    let WaldTest { statistic, p_value, df } =
        WaldTest::of_linear_fit(&fit, &fit.score_variance(model)?, &restrictions)?;
    let setup =
        RegressionSetup { y: &y, x: &x, trend, seasons: seasons_of(residuals), windows: &[] };
    let verdict = regression_verdict(statistic, p_value);
    let (mut p_value, mut null_model) = (p_value, None);
    if reps.is_some() {
        let draws = CoefficientDraws::new(setup)?;
        let judged = verdict.judge(call, reps, || Ok(redraws(&draws, model, &restrictions)))?;
        (p_value, null_model) = (judged.p_value, judged.model);
    } else {
        call.check_data(|| {
            let draws = is_starred(p_value).then(|| CoefficientDraws::new(setup))?;
            check_with(draws, |draws| data_warning(&verdict, &draws, model, &restrictions))
        });
    }
    let chi_squared = statistic * df[0] as f64;
    Ok(Wald {
        hypothesis,
        statistic,
        p_value,
        df: df.into(),
        chi_squared,
        errors,
        prewhiten,
        model: null_model,
        reps,
        n: y.len(),
    })
}

/// Describes how the test is repeated on draws from the regression.
fn redraws<'a>(
    draws: &'a CoefficientDraws,
    errors: ErrorModel,
    restrictions: &[Restriction],
) -> Redraws<'a> {
    // The coefficients of a draw are measured from their true values, so each sum is zero there.
    let sums: Vec<Restriction> =
        restrictions.iter().map(|(weights, _)| (weights.clone(), 0.0)).collect();
    Redraws::described_by(&draws.errors, move |draw| {
        let refit = draws.refit(draw)?;
        Ok(WaldTest::new(&refit, &refit.score_variance(errors)?, &sums)?.statistic)
    })
}

/// A warning if the rejection in `verdict` may be spurious, or if a few draws overturn it.
fn data_warning(
    verdict: &Verdict,
    draws: &CoefficientDraws,
    errors: ErrorModel,
    restrictions: &[Restriction],
) -> Option<Warning> {
    let mut terms =
        restrictions.iter().flat_map(|(weights, _)| weights.iter().zip(&draws.may_be_spurious));
    if terms.any(|(&weight, &may_be_spurious)| weight != 0.0 && may_be_spurious) {
        return Some(
            spurious_warning().hint(format!("{USE_CALIBRATED}, or regress the differences")),
        );
    }
    let mut warning = verdict.warning(&redraws(draws, errors, restrictions))?;
    // A robust covariance matrix of several restrictions needs a long sample.
    if warning.caution == Caution::Asymptotics
        && errors != ErrorModel::Classical
        && restrictions.len() > 1
    {
        warning.caution = Caution::ShortSample;
    }
    Some(warning)
}

/// Turns the arguments `zero`, `restrictions` and `equals` into restrictions on the coefficients,
/// and into the null hypothesis in words. With none of them, all coefficients but the constant are
/// restricted to zero. The words may be left empty unless `needs_words`.
fn hypothesis(args: &WaldArgs, needs_words: bool) -> StepResult<(Vec<Restriction>, Text)> {
    /// Up to this many terms, or equations, are written out. Beyond that, the words give only a
    /// count.
    const MOST_NAMED: usize = 4;
    let (fit, size) = (&args.fit, args.fit.coefficients.len());
    let sums = args.restrictions.as_ref().map_or(&[][..], |OneOrMany(sums)| sums);
    if args.zero.is_none() && args.restrictions.is_none() {
        // A first term without a column of data is the constant, which is not tested.
        let first = usize::from(fit.record.regressors[0].column.is_none());
        if first == size {
            return Err(
                StepError::new("the regression has no term to test but the constant").at("fit")
            );
        }
        return Ok((exclusions(first..size, size), Text::Static("all slopes = 0")));
    }
    let equation = |sides: Vec<Text>| Text::join(sides, &Text::plain(" = "));
    // All of `zero` becomes one equation, "a = b = 0", in which a list of regressors has one name.
    let (mut restrictions, mut names, mut statements) = (Vec::new(), Vec::new(), Vec::new());
    for term in args.zero.iter().flat_map(|terms| &terms.0) {
        let indices = fit.indices(term).map_err(|error| error.at("zero"))?;
        names.push(if let [only] = *indices { fit.name(only) } else { term.label() });
        restrictions.extend(exclusions(indices, size));
    }
    match names.len() {
        _ if !needs_words || names.is_empty() => {}
        ..=MOST_NAMED => statements.push(equation([names, vec![Text::Static("0")]].concat())),
        _ => statements
            .push(Text::plain(format!("{} = 0", counted(restrictions.len(), "coefficient")))),
    }
    // Each sum becomes an equation of its own. A single number in `equals` serves all of them.
    let values = &args.equals.0;
    if values.len() != 1 && values.len() != sums.len() {
        let message = format!(
            "`equals` has {} for {}",
            counted(values.len(), "number"),
            counted(sums.len(), "sum")
        );
        return Err(StepError::new(message).at("equals"));
    }
    for (sum, &value) in sums.iter().zip(values.iter().cycle()) {
        let (weights, words) = fit.weights_of(sum).map_err(|error| error.at("restrictions"))?;
        statements.extend(needs_words.then(|| equation(vec![words, Value::Number(value).label()])));
        restrictions.push((weights, value));
    }
    if restrictions.is_empty() {
        return Err(StepError::new("there is no restriction to test"));
    }
    let words = match statements.len() {
        0 => Text::EMPTY,
        1..=MOST_NAMED => Text::join(statements, &Text::plain("; ")),
        _ => Text::plain(counted(restrictions.len(), "restriction")),
    };
    Ok((restrictions, words))
}

impl FittedRegression<'_> {
    /// The name that a table shows for the term with this index.
    fn name(&self, index: usize) -> Text {
        self.record.regressors[index].name.clone()
    }

    /// The index of the term whose values are those of `wanted`, on all the dates of the
    /// regression.
    fn index_of_series(&self, wanted: &Series) -> StepResult<usize> {
        let is_wanted = |regressor: &Series| {
            let both = Series::align(&[regressor, wanted]);
            both.is_ok_and(|both| {
                both[0].len() == regressor.len() && both[0].values() == both[1].values()
            })
        };
        let index = self
            .record
            .regressors
            .iter()
            .position(|term| term.column.as_ref().is_some_and(is_wanted));
        index.ok_or_else(|| match wanted.name().text() {
            name if name.is_empty() => StepError::new("a series here is not among the regressors"),
            name => StepError::new(format!("`{name}` is not among the regressors")),
        })
    }

    /// The indices of the terms that `term` stands for. It may be a series, the name of one term,
    /// or the name of a list of regressors, whose members are called "list: member".
    fn indices(&self, term: &Value) -> StepResult<Vec<usize>> {
        if let Value::Series(series) = term {
            return self.index_of_series(series).map(|index| vec![index]);
        }
        let label = term.label();
        let (name, keys) = (label.as_str(), self.coefficients.iter().map(|(key, _)| key));
        if let Some(index) = key_index(keys.clone(), &name) {
            return Ok(vec![index]);
        }
        // `GROUP_MARK` is the ": " between the names of a list and of its member.
        let group = [&name, GROUP_MARK].concat();
        let members = keys.clone().enumerate().filter(|(_, key)| key.as_str().starts_with(&group));
        let indices: Vec<usize> = members.map(|(index, _)| index).collect();
        if indices.is_empty() {
            let names: Vec<_> = keys.map(Text::alias_or_text).collect();
            let hint = suggest::hint(&name, "terms", names.iter().map(AsRef::as_ref));
            return Err(StepError::new(format!("the regression has no term `{name}`")).hint(hint));
        }
        Ok(indices)
    }

    /// Turns a sum such as `{a: 1, b: -1}` into one weight for each term, and into words such as "a
    /// − b". The weight of a list of regressors applies to each of its members.
    fn weights_of(&self, sum: &MapArg) -> StepResult<(Vec<f64>, Text)> {
        let (mut weights, mut words) = (vec![0.0; self.coefficients.len()], Vec::new());
        for (name, weight) in sum.0 {
            let weight = f64::from_value(weight).map_err(|_| {
                format!("the weight of `{name}` must be a number, not {}", weight.describe())
            })?;
            let indices = self.indices(&Value::Text(name.clone()))?;
            indices.iter().for_each(|&index| weights[index] += weight);
            let sign = match (words.is_empty(), weight < 0.0) {
                (true, false) => "",
                (true, true) => "−",
                (false, false) => " + ",
                (false, true) => " − ",
            };
            let factor = if weight.abs() == 1.0 {
                String::new()
            } else {
                exact_number(weight.abs()) + " × "
            };
            let opening = if indices.len() > 1 { "sum of " } else { "" };
            words.extend([Text::plain(format!("{sign}{factor}{opening}")), name.clone()]);
        }
        Ok((weights, Text::concat(words)))
    }
}
