//! The step `wald_test`.

use super::regress::REGRESSION;
use crate::stats::Trend;
use crate::stats::regression::{Restriction, WaldTest, exclusions};
use crate::stats::tools::least_squares::checked_fit;
use crate::steps::prelude::*;
use crate::steps::regressors::{Errors, GROUP_MARK};
use crate::suggest::{self, counted};
use crate::value::{Record, exact_number, place_of};

record! {
    WALD: Wald("a Wald test", "Wald test") {
        /// The restrictions, in words.
        hypothesis: Text => "Null hypothesis",
        /// The F statistic.
        statistic: f64 as Statistic => "$F$ statistic",
        /// The probability of a larger one if the restrictions hold.
        p_value: f64 as PValue => "$p$-value",
        /// The number of restrictions, and the degrees of freedom of the regression.
        df: Vec<usize> as DegreesOfFreedom => "Degrees of freedom",
        /// The statistic times the number of restrictions, which is its chi-squared form.
        chi_squared: f64,
        /// What the test allows for.
        errors: Errors => "Standard errors",
        /// Whether those are prewhitened.
        #[note(notes::prewhitened_errors)]
        prewhiten: bool,
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

/// A regression, with the names of its terms.
struct Fitted<'a>(&'a Record, &'a [(Text, Value)]);

from_value! { Fitted<'a> as Type::Record(&REGRESSION), |_|
    Value::Record(fit) if fit.is(&REGRESSION) => {
        Self(fit, Named::from_value(fit.get("coefficient").unwrap_or(&Value::Nothing))?.0)
    },
}

/// The names of terms, or the regressors themselves, in any lists.
struct Terms<'a>(Vec<&'a Value>);

const TERM: Type = Type::OneOf(&[Type::Text, Type::Series]);

impl<'a> FromValue<'a> for Terms<'a> {
    const TYPE: Type = Type::OneOf(&[TERM, Type::List(&Type::OneOf(&[TERM, Type::List(&TERM)]))]);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        let all: Vec<&Value> = value.items().iter().flat_map(Value::items).collect();
        match all.iter().find(|own| !matches!(own, Value::Text(_) | Value::Series(_))) {
            Some(other) => Err(Self::mismatch(other)),
            None => Ok(Self(all)),
        }
    }
}

step! {
    /// The Wald test of linear restrictions on the coefficients of a regression, with its kind of errors.
    ///
    /// The statistic has the F form. With no restriction given, all terms but the constant are tested.
    WALD_TEST: fn wald_test(WaldArgs {
        /// The regression.
        fit: Fitted<'a>,
        /// The terms whose coefficients are zero: their names, the name of a list of them, or the series themselves.
        zero: Option<Terms<'a>>,
        /// The weights of a sum of coefficients, as in `{a: 1, b: -1}`, or a list of such sums.
        restrictions: Option<OneOrMany<Named<'a>>>,
        /// What each of those sums is: one number for all, or a list.
        equals: OneOrMany<f64> = "0",
    }) -> Wald;
    example: r#"long = sample_data("GS10") |> diff
short = sample_data("FEDFUNDS") |> diff
model = regress(long, {now: short, before: lag(short, 1..3), after: lead(short)}, errors: "andrews")
no_lags = wald_test(model, zero: "before")
symmetry = wald_test(model, restrictions: {now: 1, after: -1})"#;
}

fn wald_test(call: &mut Call, args: WaldArgs) -> StepResult<Wald> {
    if args.restrictions.is_none() {
        call.refuse(&["equals"], "without `restrictions`")?;
    }
    let (restrictions, hypothesis) = hypothesis(&args)?;
    let record = args.fit.0;
    let field = |name| record.get(name).unwrap_or(&Value::Nothing);
    let (errors, prewhiten) =
        (Errors::from_value(field("errors"))?, bool::from_value(field("prewhiten"))?);
    let model = errors.with(Option::from_value(field("lags"))?, prewhiten);
    let (fitted, residuals) =
        (<&Series>::from_value(field("fitted"))?, <&Series>::from_value(field("residuals"))?);
    let y: Vec<f64> = fitted.values().iter().zip(residuals.values()).map(|(a, b)| a + b).collect();
    let x: Vec<&[f64]> =
        record.regressors.iter().filter_map(|term| Some(term.column.as_ref()?.values())).collect();
    let trend = [Trend::None, Trend::Constant, Trend::Linear][record.regressors.len() - x.len()];

    let (_, fit) = checked_fit(&y, &x, trend)?;
    let test = WaldTest::new(&fit, model, &fit.score_variance(model)?, &restrictions)?;
    call.check_design(|| test.design());
    call.check_data(|| test.data(trend.terms()));
    let WaldTest { statistic, p_value, df, .. } = test;
    let chi_squared = statistic * df[0] as f64;
    Ok(Wald {
        hypothesis,
        statistic,
        p_value,
        df: df.into(),
        chi_squared,
        errors,
        prewhiten,
        n: y.len(),
    })
}

/// The restrictions, and what to call them.
fn hypothesis(args: &WaldArgs) -> StepResult<(Vec<Restriction>, Text)> {
    const MOST_NAMED: usize = 4;
    let (fit, size) = (&args.fit, args.fit.1.len());
    let sums = args.restrictions.as_ref().map_or(&[][..], |own| &own.0);
    if args.zero.is_none() && args.restrictions.is_none() {
        let first = usize::from(fit.0.regressors[0].column.is_none());
        if first == size {
            return Err(
                StepError::new("the regression has no term to test but the constant").at("fit")
            );
        }
        return Ok((exclusions(first..size, size), Text::Static("all slopes = 0")));
    }
    let equals = &Text::plain(" = ");
    let (mut restrictions, mut names, mut said) = (Vec::new(), Vec::new(), Vec::new());
    for term in args.zero.iter().flat_map(|terms| &terms.0) {
        let places = fit.places(term).map_err(|error| error.at("zero"))?;
        names.push(if let [only] = *places { fit.name(only) } else { term.label() });
        restrictions.extend(exclusions(places, size));
    }
    match names.len() {
        0 => {}
        1..=MOST_NAMED => {
            said.push(Text::join(names.into_iter().chain([Text::Static("0")]), equals))
        }
        _ => said.push(Text::plain(format!("{} = 0", counted(restrictions.len(), "coefficient")))),
    }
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
        let (weights, words) = fit.sum(sum).map_err(|error| error.at("restrictions"))?;
        said.push(Text::join([words, Value::Number(value).label()], equals));
        restrictions.push((weights, value));
    }
    if restrictions.is_empty() {
        return Err(StepError::new("there is no restriction to test"));
    }
    let words = match said.len() {
        ..=MOST_NAMED => Text::join(said, &Text::plain("; ")),
        _ => Text::plain(counted(restrictions.len(), "restriction")),
    };
    Ok((restrictions, words))
}

impl Fitted<'_> {
    fn name(&self, place: usize) -> Text {
        self.0.regressors[place].name.clone()
    }

    fn place_of_series(&self, wanted: &Series) -> StepResult<usize> {
        let is_it = |own: &Series| {
            let both = Series::align(&[own, wanted]);
            both.is_ok_and(|both| {
                both[0].len() == own.len() && both[0].values() == both[1].values()
            })
        };
        let place =
            self.0.regressors.iter().position(|term| term.column.as_ref().is_some_and(is_it));
        place.ok_or_else(|| match wanted.name().text() {
            name if name.is_empty() => StepError::new("a series here is not among the regressors"),
            name => StepError::new(format!("`{name}` is not among the regressors")),
        })
    }

    /// The place of a term, or the places of the list with this name.
    fn places(&self, term: &Value) -> StepResult<Vec<usize>> {
        if let Value::Series(series) = term {
            return self.place_of_series(series).map(|place| vec![place]);
        }
        let (name, keys) = (term.label().to_string(), self.1.iter().map(|entry| &entry.0));
        if let Some(place) = place_of(keys.clone(), &name) {
            return Ok(vec![place]);
        }
        let group = format!("{name}{GROUP_MARK}");
        let places: Vec<usize> = (0..self.1.len())
            .filter(|&place| self.1[place].0.as_str().starts_with(&group))
            .collect();
        if places.is_empty() {
            let names: Vec<_> = keys.map(Text::best_known).collect();
            let hint = suggest::hint(&name, "terms", names.iter().map(AsRef::as_ref));
            return Err(StepError::new(format!("the regression has no term `{name}`")).hint(hint));
        }
        Ok(places)
    }

    /// The weight of each term in a sum, and the sum in words. A list's weight is that of each of its terms.
    fn sum(&self, sum: &Named) -> StepResult<(Vec<f64>, Text)> {
        let (mut weights, mut words) = (vec![0.0; self.1.len()], Vec::new());
        for (name, weight) in sum.0 {
            let weight = f64::from_value(weight).map_err(|_| {
                format!("the weight of `{name}` must be a number, not {}", weight.describe())
            })?;
            let places = self.places(&Value::Text(name.clone()))?;
            places.iter().for_each(|&place| weights[place] += weight);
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
            let opening = if places.len() > 1 { "sum of " } else { "" };
            words.extend([Text::plain(format!("{sign}{factor}{opening}")), name.clone()]);
        }
        Ok((weights, Text::concat(words)))
    }
}
