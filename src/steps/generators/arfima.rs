//! The step `arfima`, the built-in function that simulates a fractionally integrated ARMA series.
//!
//! ARMA stands for autoregressive moving average, and "fractionally" means that the order of
//! differencing d need not be whole. The simulation itself is `stats::generators::ArfimaPlan`. A
//! *plan* holds what depends only on the length and the options, so that it is computed once and
//! serves many draws.
//!
//! `step!` declares the arguments, and its doc comments are the text of `fracpipe help`. Its empty
//! brackets say that no argument is data, so that one plan serves a whole simulation. The
//! argument `per` is read by the interpreter, which mixes it into the seed. `choice!` gives the
//! words by which a script names the variants of an enum.

use std::sync::Arc;

use crate::stats::generators::ArfimaPlan;
use crate::stats::{ArfimaKind, ArfimaOptions, Innovations};
use crate::steps::prelude::*;

choice!(ArfimaKind { "truncated" => Truncated, "stationary" => Stationary });

choice!(enum ShockDistribution { "normal" => Normal, "student_t" => StudentT });

step! {
    /// A simulated fractionally integrated ARMA series; by default, standard normal white noise.
    ///
    /// The model is (1 − φ₁L − …)(1 − L)^d x(t) = (1 + θ₁L + …) ε(t), where L is the lag operator.
    /// The shocks ε always have variance 1, so multiply the series for another scale. If `arch` is
    /// above 0, the shocks are GARCH(1, 1): their conditional variance starts at 1 and follows h(t)
    /// = (1 − arch − garch) + arch·ε(t − 1)² + garch·h(t − 1).
    ///
    /// Two calls in a script draw independent shocks, even if their arguments are the same. A call
    /// that uses a loop variable, as `arfima(128, d: d)` does, draws new shocks for each value. In
    /// a `simulate` block, every replication gets new shocks, with or without `per`.
    ARFIMA: fn arfima([], ArfimaArgs {
        /// The number of observations.
        n: usize,
        /// The order of integration.
        d: f64 = "0",
        /// The autoregressive coefficients φ. A number is that of lag 1, and a list gives lags 1,
        /// 2, ….
        ar: OneOrMany<f64> = "[]",
        /// The moving-average coefficients θ. A number is that of lag 1, and a list gives lags 1,
        /// 2, ….
        ma: OneOrMany<f64> = "[]",
        /// How the process starts. With `"truncated"` (type II), all earlier values are zero, and
        /// `ar` may have a unit root. With `"stationary"` (type I), the series has the exact
        /// autocovariances of the stationary process. No process is stationary for d of 0.5 or
        /// more, so `"stationary"` then gives the running sum of such a series of order d − 1, and
        /// sums again as often as a higher d needs.
        kind: ArfimaKind = "\"truncated\"",
        /// The distribution of the standardised shocks.
        innovations: ShockDistribution = "\"normal\"",
        /// The degrees of freedom of `"student_t"` shocks, which must be given, and be more than 2.
        df: Option<f64>,
        /// The weight of the last squared shock in the conditional variance.
        arch: f64 = "0",
        /// The weight of the last conditional variance. A value above 0 needs `arch` above 0.
        garch: f64 = "0",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> Series;
    effects: [Random];
    cites: ["Hosking1981"];
    example: r#"noise = arfima(500, d: 0.3, ar: 0.5, kind: "stationary")
returns = arfima(500, innovations: "student_t", df: 5, arch: 0.1, garch: 0.8)"#;
}

/// Makes the plan, and returns the closure that draws one series from the seed of each call.
fn arfima(call: &mut Call, args: ArfimaArgs) -> prepared!(=> Series) {
    if args.d.fract() == 0.0 {
        // With a whole d nothing is fractional, so the report need not cite Hosking.
        call.cite_only(&[]);
    }
    let plan = Arc::new(plan(args)?);
    // This tells the interpreter the length of the series that the closure draws.
    call.n = plan.length();
    Ok(move |call: &mut Call| {
        let plan = plan.clone();
        call.try_compute([], move |[], seed| Ok(plan.draw(seed)?)).map(Series::undated)
    })
}

/// Checks the arguments, and makes the plan that draws such series.
fn plan(args: ArfimaArgs) -> StepResult<ArfimaPlan> {
    let innovations = match (args.innovations, args.df) {
        (ShockDistribution::Normal, None) => Innovations::Normal,
        (ShockDistribution::StudentT, Some(df)) => Innovations::StudentT(df),
        (ShockDistribution::Normal, Some(_)) => {
            let message = "`df` has no effect unless `innovations` is \"student_t\"";
            return Err(StepError::new(message).at("df"));
        }
        (ShockDistribution::StudentT, None) => {
            return Err(StepError::new("\"student_t\" needs `df`, its degrees of freedom")
                .at("innovations"));
        }
    };
    let options = step_options!(
        ArfimaOptions::default(),
        d = args.d,
        ar = args.ar.0,
        ma = args.ma.0,
        kind = args.kind,
        innovations,
        arch = args.arch,
        garch = args.garch
    );
    Ok(ArfimaPlan::new(args.n, &options)?)
}
