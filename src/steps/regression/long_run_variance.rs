//! The step `long_run_variance`, which estimates the sum of all autocovariances of a series. It
//! regresses the series on a constant, and reuses the code of a regression's Newey–West or Andrews
//! standard errors.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, and the
//! doc comments there are its help text. `choice!` declares an enum with the words by which a
//! script names its variants. A *fit* is a fitted model.

use crate::stats::numeric::check_varies;
use crate::stats::tools::least_squares::OlsFit;
use crate::steps::prelude::*;
use crate::steps::regressors::StandardErrors;

choice!(enum KernelChoice { "newey_west" => NeweyWest, "andrews" => Andrews });

step! {
    /// The long-run variance: the sum of all autocovariances about the mean, each weighted by a kernel.
    ///
    /// The autocovariances have divisor n. For a series with short memory, the result divided by n is
    /// the variance of the mean.
    LONG_RUN_VARIANCE: fn long_run_variance(LongRunVarianceArgs {
        /// A series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
        /// For `"newey_west"`, the number of autocovariances, which get the weights 1 − j/(lags + 1);
        /// by default ⌊4·(n/100)^(2/9)⌋.
        lags: Option<usize>,
        /// `"newey_west"` has Bartlett weights. `"andrews"` has the quadratic-spectral kernel, with the
        /// best bandwidth for an AR(1).
        method: KernelChoice = "\"newey_west\"",
        /// Whether to prewhiten by an AR(1), which helps if the series is persistent.
        prewhiten: bool = "false",
    }) -> f64;
    cites: ["NeweyWest1987", "Andrews1991"];
    example: r#"change = sample_data("GS10") |> diff
std_error = sqrt(long_run_variance(change, method: "andrews") / count(change))"#;
}

fn long_run_variance(call: &mut Call, args: LongRunVarianceArgs) -> StepResult<f64> {
    let errors = if args.method == KernelChoice::Andrews {
        StandardErrors::Andrews
    } else {
        StandardErrors::NeweyWest
    };
    // `model` is the estimator with its options. Making it refuses `lags` for Andrews' method, and
    // has the report cite the estimator's paper and no further ones (`&[]`).
    let (model, y) = (errors.model(call, (args.lags, args.prewhiten), &[])?, args.y.values()?);
    // A constant series is an error.
    check_varies("y", y)?;
    let fit = OlsFit::new(y, &[vec![1.0; y.len()]])?;
    // `score_variance` estimates the variance of Σ q_t·e_t, for the regressor q scaled to length 1
    // and the residuals e. Here q_t = 1/√n and e are the deviations from the mean, so the one entry
    // of that matrix is the long-run variance. `uncorrected` leaves out the factor n/(n − 1), and
    // `with_lags_for` checks the lags for n observations, or chooses them.
    Ok(fit.score_variance(model.with_lags_for(y.len())?)?.uncorrected[0])
}
