//! The step `long_run_variance`.

use crate::stats::numeric::check_varies;
use crate::stats::tools::least_squares::Fit;
use crate::steps::prelude::*;
use crate::steps::regressors::Errors;

choice!(enum Method { "newey_west" => NeweyWest, "andrews" => Andrews });

step! {
    /// The long-run variance: the sum of all autocovariances about the mean, each weighted by a kernel.
    ///
    /// The autocovariances have divisor n. Over n, it is the variance of the mean of a series with short memory.
    LONG_RUN_VARIANCE: fn long_run_variance(LongRunVarianceArgs {
        /// A series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
        /// The autocovariances, with the weights 1 − j/(lags + 1); by default ⌊4·(n/100)^(2/9)⌋.
        lags: Option<usize>,
        /// Those weights, or Andrews' quadratic-spectral kernel with the best bandwidth for an AR(1).
        method: Method = "\"newey_west\"",
        /// Whether to take an AR(1) out first, which helps if the series is persistent.
        prewhiten: bool = "false",
    }) -> f64;
    cites: ["NeweyWest1987", "Andrews1991"];
    example: r#"change = sample_data("GS10") |> diff
std_error = sqrt(long_run_variance(change, method: "andrews") / count(change))"#;
}

fn long_run_variance(call: &mut Call, args: LongRunVarianceArgs) -> StepResult<f64> {
    let errors = if args.method == Method::Andrews { Errors::Andrews } else { Errors::NeweyWest };
    let (model, y) = (errors.model(call, (args.lags, args.prewhiten), &[])?, args.y.values()?);
    check_varies("y", y)?;
    let fit = Fit::new(y, &[vec![1.0; y.len()]])?;
    Ok(fit.score_variance(model.settled(y.len())?)?.plain[0])
}
