//! The steps `periodogram` and `autocorrelations`, which describe the serial dependence of a series
//! in the frequency domain and in the time domain. They give numbers, which the step `plot` can
//! draw.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.

use crate::stats::{self, PeriodogramPlan};
use crate::steps::prelude::*;

record! {
    PERIODOGRAM_RESULT: PeriodogramRecord("a periodogram", "Periodogram") {
        /// The Fourier frequencies 2πj/n in radians, for j = 1 to ⌊n/2⌋.
        frequencies: Vec<f64> as Frequencies,
        /// The periodogram at each frequency.
        ordinates: Vec<f64> as Ordinates,
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// The periodogram, |Σ y_t·exp(iλt)|²/(2πn), at the positive Fourier frequencies λ.
    ///
    /// `plot` draws it on logarithmic scales.
    PERIODOGRAM: fn periodogram([
        /// A series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
    ], PeriodogramArgs {}) -> PeriodogramRecord;
    example: r#"spectrum = sample_data("Nile") |> periodogram
lowest = spectrum.ordinates[1]"#;
}

fn periodogram(call: &mut Call, _: PeriodogramArgs) -> prepared!(SeriesOrFit => PeriodogramRecord) {
    let plan = PeriodogramPlan::new(call.n);
    Ok(move |_: &mut Call, y: SeriesOrFit| {
        let stats::Periodogram { frequencies, ordinates, .. } = plan.apply(y.values()?)?;
        Ok(PeriodogramRecord { frequencies, ordinates, n: y.series.len() })
    })
}

record! {
    CORRELOGRAM: Correlogram("a set of autocorrelations", "Autocorrelations") {
        /// The lags, from 1.
        lags: Vec<usize> as Lags,
        /// The autocorrelation at each lag.
        correlations: Vec<f64> as Autocorrelations => "Autocorrelations",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// The sample autocorrelations about the mean, from lag 1 on.
    ///
    /// `plot` draws them.
    AUTOCORRELATIONS: fn autocorrelations(AutocorrelationsArgs {
        /// A series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
        /// The last lag. The default is ⌊10·log₁₀ n⌋, and at most n − 1.
        lags: Option<usize>,
    }) -> Correlogram;
    example: r#"first = autocorrelations(sample_data("Nile"), lags: 5).correlations[1]
expect first == 0.498 within 0.001"#;
}

fn autocorrelations(_: &mut Call, args: AutocorrelationsArgs) -> StepResult<Correlogram> {
    let n = args.y.series.len();
    let lags = args.lags.unwrap_or_else(|| ((10.0 * libm::log10(n as f64)) as usize).min(n - 1));
    let correlations = stats::autocorrelations(args.y.values()?, lags)?;
    Ok(Correlogram { lags: (1..=lags).collect(), correlations, n })
}
