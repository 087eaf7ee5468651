//! The test of Qu (2011) that long memory is genuine, and not made by level shifts or a smooth
//! trend. A series has *long memory* of order d if its spectrum is about G·λ^(−2d) at low
//! frequencies λ. Shifts mimic that at the very lowest frequencies only, so the test looks for a
//! drift in the fit's errors:
//!
//! W = max_{trim·m ≤ k ≤ m} |Σ_{j≤k} ν_j·(I_j/(G·λ_j^(−2d)) − 1)| / √(Σ ν_j²).
//!
//! The *ordinate* I_j is the periodogram, or sample spectrum, at λ_j = 2πj/n. The *bandwidth* m is
//! the number of frequencies used, and ν_j is ln λ_j less its mean. The *local Whittle* estimates d
//! and G maximise the likelihood of those m ordinates.

use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::quantiles::{self, TabulatedDistribution, tabulated_trim};
use crate::tools::spectrum::LocalWhittle;
use crate::{Bandwidth, Error, Result, Warning, options};

/// Two parameters are fitted to the ordinates, and the asymptotic distribution needs many more
/// ordinates than that.
const FEWEST_FREQUENCIES: usize = 8;

options! {
    /// Options of [`qu_test`].
    QuOptions {
        /// The number of frequencies: a count, or `Power(a)` for ⌊n^a⌋.
        bandwidth: Bandwidth = Bandwidth::Power(0.7),
        /// The lowest k in the maximum, as a share of the bandwidth from 0.01 to 0.2, or as a
        /// count. If `None`, 0.05 for up to 500 observations and 0.02 for more.
        trim: Option<f64> = None,
    }
}

/// The result of [`qu_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct QuTest {
    /// The statistic W, which is large if the memory is spurious.
    pub statistic: f64,
    /// The asymptotic probability of a larger W under true long memory; extrapolated below 0.001.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The local Whittle estimate of the order of integration.
    pub d: f64,
    /// The number of frequencies used.
    pub bandwidth: usize,
    /// The trimming used.
    pub trim: f64,
    /// The signed values whose largest magnitude is W, for each k from `first_frequency` on.
    pub process: Vec<f64>,
    /// The number, from 1, of the first frequency searched.
    pub first_frequency: usize,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Tests whether long memory is genuine, by checking that one d fits all the lowest frequencies.
///
/// The null hypothesis is a stationary series with a constant order of integration. The alternative
/// is short memory with level shifts or a smooth trend, which only looks like long memory.
///
/// # Errors
///
/// Fails if an option is out of range, or the data are too few, not finite or have no random part.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, qu_test};
///
/// // White noise whose mean shifts halfway through.
/// let mut series = arfima(4000, &Default::default())?;
/// series[2000..].iter_mut().for_each(|value| *value += 2.0);
/// let test = qu_test(&series, &Default::default())?;
/// // The shift looks like long memory, and the test exposes it.
/// assert!(test.d > 0.2 && test.p_value < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Qu (2011), "A test against spurious long memory", *Journal of Business & Economic Statistics*
/// 29, 423–438.
pub fn qu_test(y: &[f64], options: &QuOptions) -> Result<QuTest> {
    QuPlan::new(y.len(), options)?.apply(y)
}

/// [`qu_test`], prepared for one sample size and one set of options, so that many samples can share
/// the work.
pub struct QuPlan {
    whittle: LocalWhittle,
    /// The centred logarithms ν_j of the frequencies.
    logs: Vec<f64>,
    trim: f64,
    first_frequency: usize,
    /// The asymptotic distribution of W for this trimming.
    limit: TabulatedDistribution,
}

impl QuPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &QuOptions) -> Result<Self> {
        let Some(bandwidth) = options.bandwidth.fixed(n)? else {
            let message = "the test has no automatic bandwidth: give a count or `power(a)`";
            return Err(Error::invalid("bandwidth", message));
        };
        if bandwidth < FEWEST_FREQUENCIES {
            let message =
                format!("the test needs {FEWEST_FREQUENCIES} frequencies, not {bandwidth}");
            return Err(Error::invalid("bandwidth", message));
        }
        let trim = options.trim.unwrap_or(if n <= 500 { 0.05 } else { 0.02 });
        Ok(Self {
            whittle: LocalWhittle::new(n, bandwidth),
            logs: centered(&(1..=bandwidth).map(|j| libm::log(j as f64)).collect::<Vec<_>>()),
            trim,
            // `tabulated_trim` turns `trim` into a share within these bounds, and `observations`
            // into a count.
            limit: quantiles::qu(tabulated_trim(trim, bandwidth, 0.01, 0.2)?),
            first_frequency: observations("trim", trim, bandwidth)?.max(1),
        })
    }

    /// Runs the method on data of the length that the plan was made for.
    pub fn apply(&self, y: &[f64]) -> Result<QuTest> {
        check_varies("y", y)?;
        let Self { ref whittle, ref logs, trim, first_frequency, ref limit } = *self;
        let (ordinates, bandwidth) = (whittle.ordinates(y)?, logs.len());
        let d = whittle.fit_ordinates(&ordinates).d;
        // Each ordinate times λ_j^(2d), up to a constant factor. Their mean, `level`, then
        // estimates G.
        let whitened = |(log, ordinate): (&f64, f64)| ordinate * libm::exp(2.0 * d * log);
        let ordinates: Vec<f64> = logs.iter().zip(ordinates).map(whitened).collect();
        let (level, scale) = (mean(&ordinates), sum_of_squares(logs).sqrt());
        let score = |(log, ordinate): (&f64, &f64)| log * (ordinate / level - 1.0) / scale;
        let mut process: Vec<f64> = logs.iter().zip(&ordinates).map(score).collect();
        cumulate(&mut process);
        process.drain(..first_frequency - 1);

        let (_, largest) = first_largest(process.iter().map(|value| value.abs()));
        let test = limit.test(largest);
        let doubt =
            "the estimate of d lies outside −0.5 to 0.5, and the test assumes a stationary series";
        Ok(QuTest {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values,
            d,
            bandwidth,
            trim,
            process,
            first_frequency,
            warnings: (d.abs() >= 0.5)
                .then(|| Warning::new(Caution::OrderOutOfRange, doubt))
                .into_iter()
                .collect(),
        })
    }
}
