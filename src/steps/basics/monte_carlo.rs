//! The built-in functions `bias`, `rmse` and `simulated_quantile`, each with its Monte Carlo
//! standard error.
//!
//! Their argument is a *simulated binding*: a variable of a `simulate` block, as summarised over
//! the block's *replications* (its runs) in one *cell* (one combination of its loop variables). The
//! summary is a record of the kind `SUMMARY`. It has the moments, and has the *draws* (the
//! variable's value in each replication) only if a function asks for them.
//!
//! `step!` declares a built-in function and `record!` its result, and the doc comments in both are
//! the manual's text. A field's *role* (`as Role`, `FieldRole`) says what the field means, so that
//! code can find it without its name. `=> "label"` shows the field in the result's default table.

use crate::stats::numeric::{Moments, SortedSample};
use crate::steps::prelude::*;
use crate::value::{Record, SUMMARY};

/// A quantile with fewer draws than this beyond it gets a warning.
const LEAST_TAIL_DRAWS: f64 = 5.0;

record! {
    MONTE_CARLO_ESTIMATE: MonteCarloEstimate("a Monte Carlo estimate", "Monte Carlo estimate") {
        /// The bias, root mean squared error or quantile, as estimated from the replications.
        estimate: f64 as Estimate => "Estimate",
        /// Its Monte Carlo standard error.
        std_error: f64 as StdError => "Monte Carlo standard error",
        /// The number of replications that succeeded.
        reps: usize as Replications => "Replications",
        /// The number of replications that are left out because a step that this binding needs gave
        /// an error. A warning is not a failure.
        failed: usize as FailedReplications => "Failed",
    }
}

/// An argument that is the summary of a simulated binding.
struct SimulatedBinding<'a>(&'a Record);

from_value! { SimulatedBinding<'a> as Type::Record(&SUMMARY), |_|
    Value::Record(record) if record.is(&SUMMARY) => Self(record),
}

impl SimulatedBinding<'_> {
    /// The summary's number with this role, or 0 if it has none, as for the skewness of constant
    /// draws.
    fn number(&self, role: FieldRole) -> f64 {
        self.0.number_of(role).unwrap_or_default()
    }

    /// The result for an estimate and its standard error, with this simulation's counts of
    /// replications.
    fn estimate(&self, (estimate, std_error): (f64, f64)) -> MonteCarloEstimate {
        MonteCarloEstimate {
            estimate,
            std_error,
            reps: self.number(FieldRole::Replications) as usize,
            failed: self.number(FieldRole::FailedReplications) as usize,
        }
    }
}

/// An argument that is a simulated binding with its draws. `Type::Draws` tells the simulation to
/// keep them.
struct WithDraws<'a>(SimulatedBinding<'a>, SimulatedDraws<'a>);

impl<'a> FromValue<'a> for WithDraws<'a> {
    const TYPE: Type = Type::Draws;
    fn from_value(value: &'a Value) -> StepResult<Self> {
        Ok(Self(SimulatedBinding::from_value(value)?, SimulatedDraws::from_value(value)?))
    }
}

step! {
    /// The bias of a simulated estimator, with its Monte Carlo standard error.
    BIAS: fn bias(BiasArgs {
        /// The estimator's values over all the replications of a `simulate` block, such as
        /// `study.d_hat`. If the block has axes, pick one combination of their values, as in
        /// `study[n: 100].d_hat`.
        x: SimulatedBinding<'a>,
        /// The value that it estimates.
        truth: f64,
    }) -> MonteCarloEstimate;
    example: r#"
        study = simulate 200 for d in [0, 0.3] { d_hat = memory(arfima(128, d: d), method: "local_whittle").estimate }
        accuracy = for d in [0, 0.3] {
          bias = bias(study[d: d].d_hat, truth: d)
          rmse = rmse(study[d: d].d_hat, truth: d)
        }
    "#;
}

fn bias(_: &mut Call, BiasArgs { x, truth, .. }: BiasArgs) -> StepResult<MonteCarloEstimate> {
    // The summary's standard error is that of its mean, and so also that of the bias.
    Ok(x.estimate((x.number(FieldRole::Mean) - truth, x.number(FieldRole::StdError))))
}

step! {
    /// The root mean squared error of a simulated estimator, with its Monte Carlo standard error.
    RMSE: fn rmse(RmseArgs {
        /// The estimator's values over all the replications of a `simulate` block, such as
        /// `study.d_hat`. If the block has axes, pick one combination of their values, as in
        /// `study[n: 100].d_hat`.
        x: SimulatedBinding<'a>,
        /// The value that it estimates.
        truth: f64,
    }) -> MonteCarloEstimate;
    example: r#"
        study = simulate 1000 { average = mean(arfima(100)) }
        error = rmse(study.average, truth: 0)
        expect error.estimate == 0.1 within 4 * error.std_error
    "#;
}

fn rmse(_: &mut Call, RmseArgs { x, truth, .. }: RmseArgs) -> StepResult<MonteCarloEstimate> {
    let moments = Moments {
        count: x.number(FieldRole::Replications),
        bias: x.number(FieldRole::Mean) - truth,
        sd: x.number(FieldRole::StdDev),
        skewness: x.number(FieldRole::Skewness),
        kurtosis: x.number(FieldRole::Kurtosis),
    };
    // This gives the root mean squared error, and its standard error by the delta method.
    Ok(x.estimate(moments.rmse()))
}

step! {
    /// A quantile of a simulated statistic, such as a critical value, with its Monte Carlo standard
    /// error.
    SIMULATED_QUANTILE: fn simulated_quantile(SimulatedQuantileArgs {
        /// The statistic's values over all the replications of a `simulate` block, such as
        /// `null.z`. If the block has axes, pick one combination of their values, as in
        /// `null[n: 100].z`.
        x: WithDraws<'a>,
        /// Between 0 and 1.
        probability: Probability,
    }) -> MonteCarloEstimate;
    example: r#"
        null = simulate 2000 { z = 10 * mean(arfima(100)) }
        critical = simulated_quantile(null.z, 0.95)
        expect critical.estimate == 1.645 within 4 * critical.std_error
    "#;
}

fn simulated_quantile(
    call: &mut Call,
    args: SimulatedQuantileArgs,
) -> StepResult<MonteCarloEstimate> {
    let (WithDraws(summary, draws), Probability(probability)) = (args.x, args.probability);
    if draws.0.len() as f64 * probability.min(1.0 - probability) < LEAST_TAIL_DRAWS {
        call.warn(Caution::FewDraws, "fewer than 5 draws lie beyond this quantile, so it and its standard error are unreliable");
    }
    let ordered = SortedSample::new(draws.0.to_vec());
    // The standard error is √(p(1 − p)/n)/f, for the probability p, n draws, and an estimate f of
    // their density at the quantile.
    Ok(summary.estimate((ordered.quantile(probability), ordered.quantile_error(probability))))
}
