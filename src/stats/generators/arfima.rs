//! Draws from (1 − φ_1·L − …)·(1 − L)^d·x_t = (1 + θ_1·L + …)·ε_t.

use super::innovations::{Innovations, draw};
use super::stationary_noise::make_stationary_noise;
use crate::stats::numeric::{
    Memo, apply_inverse, check_finite, check_order, cumulate, fractional_difference_in_place,
    multiplied, negated, root_radius, roots_within,
};
use crate::stats::{Error, Result};

const MAX_LENGTH: usize = 20_000_000;
const MAX_COEFFICIENTS: usize = 1000;
/// A stationary autoregression runs until its start has shrunk by this factor.
const FORGOTTEN: f64 = 1e-12;
const LARGEST_ROOT: f64 = 0.9999;

thread_local! {
    static RUN_IN: Memo<Vec<f64>, Option<usize>> = const { Memo::new() };
}

/// How a simulated process starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArfimaKind {
    /// Type II: all values and shocks before the first are zero.
    Truncated,
    /// Type I: stationary for d below 0.5, and otherwise the running sum of such a process.
    Stationary,
}

/// The options of [`arfima`]. The default is standard normal white noise.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ArfimaOptions {
    /// The order of integration.
    pub d: f64,
    /// The coefficients of 1 − φ_1·L − … .
    pub ar: Vec<f64>,
    /// The coefficients of 1 + θ_1·L + … .
    pub ma: Vec<f64>,
    /// How the process starts; by default from zero.
    pub kind: ArfimaKind,
    /// The distribution of the shocks, whose variance is always 1.
    pub innovations: Innovations,
    /// The weight of the last squared shock in the conditional variance.
    pub arch: f64,
    /// The weight of the last conditional variance.
    pub garch: f64,
    /// The same seed gives the same shocks.
    pub seed: u64,
}

impl Default for ArfimaOptions {
    fn default() -> Self {
        Self {
            d: 0.0,
            ar: Vec::new(),
            ma: Vec::new(),
            kind: ArfimaKind::Truncated,
            innovations: Innovations::Normal,
            arch: 0.0,
            garch: 0.0,
            seed: 0,
        }
    }
}

/// Draws `n` observations of a fractionally integrated ARMA process.
pub fn arfima(n: usize, options: &ArfimaOptions) -> Result<Vec<f64>> {
    check_length(n)?;
    check_order("d", options.d)?;
    for (argument, coefficients) in [("ar", &options.ar), ("ma", &options.ma)] {
        if coefficients.len() > MAX_COEFFICIENTS || coefficients.iter().any(|c| !c.is_finite()) {
            let message = format!("`{argument}` must be at most {MAX_COEFFICIENTS} finite numbers");
            return Err(Error::invalid(argument, message));
        }
    }
    let values = match options.kind {
        ArfimaKind::Truncated => truncated(n, options)?,
        ArfimaKind::Stationary => stationary(n, options)?,
    };
    check_finite("y", &values).map_err(|_| {
        Error::invalid("ar", "the simulated series explodes; lower `d` or the coefficients")
    })?;
    Ok(values)
}

pub(crate) fn check_length(n: usize) -> Result<()> {
    if (1..=MAX_LENGTH).contains(&n) {
        return Ok(());
    }
    Err(Error::invalid("n", format!("`n` must lie between 1 and {MAX_LENGTH}, not {n}")))
}

fn truncated(n: usize, options: &ArfimaOptions) -> Result<Vec<f64>> {
    let mut values = draw(n, options)?;
    fractional_difference_in_place(&mut values, -options.d);
    apply_arma(&mut values, options);
    Ok(values)
}

fn stationary(n: usize, options: &ArfimaOptions) -> Result<Vec<f64>> {
    if options.d <= -1.0 {
        let message = format!("a stationary process needs `d` above -1, not {}", options.d);
        return Err(Error::invalid("d", message));
    }
    let sums = (options.d + 0.5).floor().max(0.0);
    let run_in = run_in(&options.ar)? + options.ma.len();
    let mut values = draw(run_in + n, options)?;
    make_stationary_noise(&mut values, options.d - sums);
    apply_arma(&mut values, options);
    values.drain(..run_in);
    (0..sums as usize).for_each(|_| cumulate(&mut values));
    Ok(values)
}

/// The number of observations after which an autoregression has forgotten its start.
fn run_in(ar: &[f64]) -> Result<usize> {
    if ar.iter().all(|&coefficient| coefficient == 0.0) {
        return Ok(0);
    }
    let length = || {
        let decay = || (libm::log(FORGOTTEN) / libm::log(root_radius(ar))).ceil() as usize;
        roots_within(ar, LARGEST_ROOT).then(|| ar.len() + decay())
    };
    RUN_IN.with(|memo| *memo.get(ar.to_vec(), ar.len(), length)).ok_or_else(|| {
        let message = "`ar` has a root on, beyond or too near the unit circle for a stationary \
                       process; raise `d` instead, or use `kind: \"truncated\"`";
        Error::invalid("ar", message)
    })
}

fn apply_arma(values: &mut Vec<f64>, options: &ArfimaOptions) {
    if !options.ma.is_empty() {
        *values = multiplied(values, &negated(&options.ma));
    }
    if options.ar.iter().any(|&coefficient| coefficient != 0.0) {
        apply_inverse(&options.ar, values);
    }
}
