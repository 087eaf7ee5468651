//! The step `stability_test`.

use crate::stats::breaks::check_stability;
use crate::stats::{self, Functional, StabilityInference, StabilityOptions, StabilityVariant};
use crate::steps::prelude::*;
use crate::steps::regressors::{Aligned, Regressors};

choice!(Functional { "cvm" => CramerVonMises, "ks" => KolmogorovSmirnov });
choice!(StabilityInference {
    "bootstrap" => Bootstrap,
    "gaussian" => Gaussian,
    "asymptotic" => Asymptotic,
    "ordinate" => Ordinate,
    "wild" => Wild,
});

record! {
    STABILITY: Stability("a stability test", "Test of constant slopes") {
        /// The integral of the squared process, or its maximum.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value under constant slopes.
        p_value: f64 as PValue => "$p$-value",
        /// How the process was measured.
        functional: Functional => "Functional",
        /// Where the p-value came from.
        #[note(notes::bootstrap_p_value)]
        inference: StabilityInference => "Inference",
        /// The number of bootstrap draws.
        reps: Option<usize> => "Bootstrap draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// The critical values at 10%, 5% and 1%; the last is left out with fewer than 99 draws.
        critical_values: Vec<f64> as CriticalValues,
        /// With a bootstrap, the `statistic` and `p_value` for each `functional`, `levelled` or not, on the same draws.
        variants: Option<Grid>,
        /// The standardised size of the change in the slopes, were it at each date.
        process: Series as Process,
    }
}

step! {
    /// Tests whether the slopes of a regression are constant, when the regressors and the errors may
    /// have long memory.
    ///
    /// The change in the slopes is estimated as if the break were at each date in turn, and the
    /// statistic measures how far that process strays from zero. The test also has power against
    /// several breaks and gradual change. The intercept is taken to be constant, the regressors to
    /// be uncorrelated with the errors at all lags, and their two memories to add up to less than 0.5.
    STABILITY_TEST: fn stability_test([
        /// The dependent series.
        y: &'a Series,
        /// The regressor, or a list of them. The dates that all the series share are used.
        x: Regressors<'a>,
    ], StabilityArgs {
        /// Cramér–von Mises, the integral of the squared process; or Kolmogorov–Smirnov, its maximum.
        functional: Functional = "\"cvm\"",
        /// Whether the process is scaled to the same variance at every date, which adds power.
        levelled: bool = "true",
        /// The bootstrap of the residuals' Fourier ordinates, the same with normal draws, or the
        /// limit distribution, which rejects too often in short samples. `"ordinate"` multiplies the
        /// ordinates and not their moduli. `"wild"` also holds if the errors' variance changes.
        inference: StabilityInference = "\"bootstrap\"",
        /// The number of bootstrap draws.
        reps: usize = "999",
        /// The share of the sample cut from each end; 1 or more counts observations.
        trim: f64 = "0.05",
        /// Whether the regressors' means are removed first, as the theory takes them to be zero.
        center: bool = "true",
        /// Whether the errors are estimated without a break, rather than with one where the change
        /// is largest. That holds the level better in short samples, at some cost in power.
        restricted: bool = "false",
        /// A value or a list, such as an axis, for each of which the draws are new.
        per: Per,
    }) -> Stability;
    effects: [Random, Slow];
    cites: ["Lazarova2006"];
    example: r#"growth = 400 * diff(log(sample_data("GDPC1")))
unemployment = sample_data("UNRATE") |> aggregate("quarterly") |> diff
test = stability_test(unemployment, growth)"#;
}

fn stability_test(
    call: &mut Call,
    args: StabilityArgs,
) -> prepared!(&Series, Regressors => Stability) {
    let is_bootstrap = args.inference != StabilityInference::Asymptotic;
    if !is_bootstrap {
        call.refuse(&["reps"], "on an asymptotic test")?;
    }
    let StabilityArgs { functional, levelled, inference, reps, trim, center, restricted, .. } =
        args;
    let options = StabilityOptions {
        functional,
        levelled,
        inference,
        reps,
        trim,
        center,
        restricted,
        seed: 0,
    };
    Ok(move |call: &mut Call, y: &Series, x: Regressors| {
        let data = Aligned::new(call, y, Some(x))?;
        let options = StabilityOptions { seed: call.seed(), ..options };
        let test = stats::stability_test(data.y.values(), &data.x(), &options)?;
        call.warn_all(&test.warnings);
        call.check_design(|| data.own_lag_warning());
        call.check_data(|| check_stability(data.y.values(), &data.x(), &options, test.p_value));
        Ok(Stability {
            statistic: test.statistic,
            p_value: test.p_value,
            functional,
            inference,
            reps: is_bootstrap.then_some(reps),
            n: data.y.len(),
            critical_values: test.critical_values,
            variants: is_bootstrap.then(|| variants(&test.variants)),
            process: process_at(&data.y, test.first_position, test.process, "Standardised change"),
        })
    })
}

fn variants(tests: &[StabilityVariant]) -> Grid {
    let column = |name: &str, value: fn(&StabilityVariant) -> Value| Column {
        name: name.to_owned(),
        values: tests.iter().map(value).collect(),
    };
    Grid::new(
        vec![
            column("functional", |test| test.functional.into_value()),
            column("levelled", |test| Value::Bool(test.levelled)),
        ],
        vec![
            column("statistic", |test| Value::Number(test.statistic)),
            column("p_value", |test| Value::Number(test.p_value)),
        ],
        tests.len(),
    )
}
