//! Steps that combine each value of a series with earlier or later ones.

use crate::data::are_finite;
use crate::stats::generators::Arma;
use crate::stats::numeric::{Differencer, check_finite, check_order};
use crate::steps::prelude::*;
use crate::steps::sequence::{Alike, Sequence};
use crate::suggest::counted;
use crate::value::{require_room, show_number};

/// `argument` is "lags" or "leads".
fn require_longer(y: &Series, lags: usize, argument: &'static str) -> StepResult<()> {
    if lags < y.len() {
        return Ok(());
    }
    let length = counted(y.len(), "observation");
    let noun = argument.trim_end_matches('s');
    Err(StepError::new(format!("a {noun} of {lags} leaves nothing of a series with {length}"))
        .at(argument))
}

step! {
    /// The change from one observation to the next, dated by the later one.
    DIFF: fn diff(DiffArgs {
        /// The series.
        y: &'a Series,
        /// How many observations back to look: 12 gives the change over a year in monthly data.
        lags: usize = "1",
    }) -> Series;
    effects: [Causal, StartsAt("lags")];
    shortcut: |DiffArgs { lags, .. }| Shortcut::Compute(Box::new(move |y, _, changes| {
        let pairs = y[lags..].iter().zip(y);
        changes.iter_mut().zip(pairs).for_each(|(change, (now, then))| *change = now - then);
    }));
    example: r#"inflation = 100 * diff(log(sample_data("CPIAUCNS")), lags: 12)"#;
}

fn diff(_: &mut Call, args: DiffArgs) -> StepResult<Series> {
    if args.lags == 0 {
        return Err(StepError::new("`lags` must be 1 or more").at("lags"));
    }
    require_longer(args.y, args.lags, "lags")?;
    Ok(args.y.differenced(args.lags)?)
}

follows! {
    /// A series for one shift, and a list of series for a list.
    Shifted(1) { Type::Number => Type::Series, Type::List(&Type::Any) => Type::List(&Type::Series) }
}

/// One number of observations, or a list.
enum Shifts {
    One(usize),
    Many(Vec<usize>),
}

from_value! { Shifts as <OneOrMany<usize>>::TYPE, |value|
    Value::Number(_) => Self::One(usize::from_value(value)?),
    Value::List(_) => Self::Many(Vec::from_value(value)?),
}

impl Shifts {
    /// The series of a list each get their name as their label, so that it tells them apart.
    fn of(
        &self,
        y: &Series,
        noun: &'static str,
        shift: fn(&Series, usize) -> Series,
    ) -> StepResult<Shifted> {
        let shifted = |by: usize| require_longer(y, by, noun).map(|()| shift(y, by));
        let named = |&by: &usize| shifted(by).map(|own| own.clone().named(own.name()));
        Ok(Shifted(match self {
            Self::One(by) => shifted(*by)?.into_value(),
            Self::Many(all) => {
                require_room(all.len().saturating_mul(y.len()), y.len())?;
                all.iter().map(named).collect::<StepResult<Vec<_>>>()?.into_value()
            }
        }))
    }
}

step! {
    /// The series some observations earlier. It starts that much later, and ends at the same date.
    LAG: fn lag(LagArgs {
        /// The series.
        y: &'a Series,
        /// How many observations back to look. A list, such as `1..4`, gives a list of series.
        lags: Shifts = "1",
    }) -> Shifted = |args| args.lags.of(args.y, "lags", Series::lagged);
    effects: [Causal];
    shortcut: |_| Shortcut::Stretch(0);
    example: r#"rate = sample_data("UNRATE")
last_year = rate |> lag(12)
autoregression = regress(diff(rate), lag(diff(rate), 1..4), errors: "hc3")"#;
}

step! {
    /// The series some observations later. It starts at the same date, and ends that much earlier.
    LEAD: fn lead(LeadArgs {
        /// The series.
        y: &'a Series,
        /// How many observations ahead to look. A list, such as `1..4`, gives a list of series.
        leads: Shifts = "1",
    }) -> Shifted = |args| args.leads.of(args.y, "leads", Series::led);
    shortcut: |args| match args.leads {
        Shifts::One(leads) => Shortcut::Stretch(leads),
        Shifts::Many(_) => return None,
    };
    example: "next_year = sample_data(\"Nile\") |> lead\nexpect next_year[@1871] == 1160";
}

fn add_up(values: &mut [f64]) {
    let mut total = 0.0;
    for value in values {
        total += *value;
        *value = total;
    }
}

step! {
    /// The running total.
    CUMSUM: fn cumsum(CumsumArgs {
        /// The series or list.
        y: Sequence<'a>,
    }) -> Alike;
    effects: [Causal];
    shortcut: |_| Shortcut::in_place(add_up);
    example: r#"total_flow = sample_data("Nile") |> cumsum"#;
}

fn cumsum(_: &mut Call, args: CumsumArgs) -> StepResult<Alike> {
    let mut totals = args.y.values.to_vec();
    add_up(&mut totals);
    if totals.last().is_some_and(|total| !total.is_finite()) {
        return Err(StepError::new("the total is too large to hold"));
    }
    Ok(args.y.with(totals, "cumulated"))
}

step! {
    /// The ARMA recursion of `arfima`, on shocks of one's own.
    ///
    /// The result y solves (1 − φ₁L − …) y(t) = (1 + θ₁L + …) x(t), with x and y zero before the start.
    FILTER: fn filter(FilterArgs {
        /// The shocks.
        x: Sequence<'a>,
        /// The autoregressive coefficients φ.
        ar: OneOrMany<f64> = "[]",
        /// The moving-average coefficients θ.
        ma: OneOrMany<f64> = "[]",
    }) -> Alike;
    effects: [Causal];
    shortcut: |args| {
        let arma = Arma::new(&args.ar.0, &args.ma.0).ok()?;
        Shortcut::Compute(Box::new(move |x, _, y| y.copy_from_slice(&arma.of(x.to_vec()))))
    };
    example: "response = filter([1, 0, 0], ar: 0.5, ma: 1)\nexpect response == [1, 1.5, 0.75]";
}

fn filter(_: &mut Call, args: FilterArgs) -> StepResult<Alike> {
    let values = Arma::new(&args.ar.0, &args.ma.0)?.of(args.x.values.to_vec());
    if !are_finite(&values) {
        return Err(StepError::new("the result explodes; lower the coefficients").at("ar"));
    }
    Ok(args.x.with(values, "filtered").unfitted())
}

step! {
    /// The fractional difference $(1 - L)^d y_t$.
    ///
    /// The filter is truncated at the first observation, so the result has the same dates. The mean is
    /// not removed first.
    FRAC_DIFF: fn frac_diff([
        /// The series.
        y: Sample<'a>,
    ], FracDiffArgs {
        /// The order of differencing. A negative one integrates.
        d: f64,
    }) -> Series;
    effects: [Causal];
    example: r#"flow = sample_data("Nile")
shocks = frac_diff(flow - mean(flow), d: 0.4)"#;
}

fn frac_diff(call: &mut Call, args: FracDiffArgs) -> prepared!(Sample => Series) {
    check_order("d", args.d)?;
    let differencer = Differencer::new(args.d, call.n);
    Ok(move |_: &mut Call, y: Sample| {
        check_finite("y", y.values())?;
        let values = differencer.of(y.values());
        if !are_finite(&values) {
            return Err(StepError::new("the result is too large to hold"));
        }
        Ok(y.with_values(values)
            .renamed(|name| name.qualified(|| format!("differenced by {}", show_number(args.d)))))
    })
}
