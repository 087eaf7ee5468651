//! Simulates the ARFIMA (autoregressive fractionally integrated moving average) process
//! (1 − φ_1·L − …)·(1 − L)^d·x_t = (1 + θ_1·L + …)·ε_t, where L is the lag operator. The *order of
//! integration* d may be a fraction: 0 gives an ARMA process, and 1 its running sum.
//!
//! A draw makes the shocks ε, integrates them by the filter (1 − L)^(−d), and applies the ARMA
//! filter of φ and θ. A *truncated* process starts from zero. A *stationary* one is integrated as
//! if it had an infinite past, and drops a *burn-in* of early values so that the ARMA filter
//! forgets its start.

use super::arma::ArmaFilter;
use super::innovations::{Innovations, Shocks};
use crate::numeric::*;
use crate::tools::stationary_noise::StationaryNoise;
use crate::{Error, Result, options};

const MAX_LENGTH: usize = 20_000_000;
/// The burn-in lasts until the effect of the start has shrunk by this factor.
const FORGOTTEN: f64 = 1e-12;
/// The largest modulus allowed for an inverse root of 1 − φ_1·L − … in a stationary process. The
/// effect of the start shrinks by that modulus in each period, so this bounds the burn-in.
const LARGEST_ROOT: f64 = 0.9999;

/// How a simulated process starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArfimaKind {
    /// All values and shocks before the first are zero. The literature calls this type II.
    Truncated,
    /// Stationary for d below 0.5, and otherwise the running sum of such a process (type I).
    Stationary,
}

options! {
    /// The options of [`arfima`]. The default is standard normal white noise.
    ArfimaOptions {
        /// The order of integration.
        d: f64 = 0.0,
        /// The autoregressive coefficients φ_1, φ_2, ….
        ar: Vec<f64> = Vec::new(),
        /// The moving-average coefficients θ_1, θ_2, ….
        ma: Vec<f64> = Vec::new(),
        /// How the process starts.
        kind: ArfimaKind = ArfimaKind::Truncated,
        /// The distribution of the shocks, whose variance is always 1.
        innovations: Innovations = Innovations::Normal,
        /// The α in the shocks' GARCH variance, σ²_t = (1 − α − β) + α·ε²_{t−1} + β·σ²_{t−1}.
        arch: f64 = 0.0,
        /// The β in that variance: the weight of its own last value.
        garch: f64 = 0.0,
        /// The seed of the random numbers. Equal seeds give equal shocks.
        seed: u64 = 0,
    }
}

/// Draws `n` observations of a fractionally integrated ARMA process.
///
/// The process is (1 − φ_1·L − …)·(1 − L)^d·x_t = (1 + θ_1·L + …)·ε_t, with shocks ε of variance 1.
/// The series is determined by `n` and `options`, which hold the seed of the random numbers.
///
/// # Errors
///
/// Fails if `n` is not from 1 to 20,000,000, an option is out of range, a stationary process has an
/// autoregressive root too near the unit circle, or the series overflows.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{ArfimaOptions, arfima};
///
/// // With d = 1, the series is the running sum of the white noise that the same seed gives.
/// let mut options = ArfimaOptions::default();
/// let noise = arfima(100, &options)?;
/// options.d = 1.0;
/// let walk = arfima(100, &options)?;
/// assert!((walk[99] - noise.iter().sum::<f64>()).abs() < 1e-9);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Hosking (1981), "Fractional differencing", *Biometrika* 68, 165–176.
pub fn arfima(n: usize, options: &ArfimaOptions) -> Result<Vec<f64>> {
    ArfimaPlan::new(n, options)?.draw(options.seed)
}

/// The part of [`arfima`] that does not depend on the seed, for drawing many series.
pub struct ArfimaPlan {
    n: usize,
    shocks: Shocks,
    start: FractionalStart,
    arma: ArmaFilter,
}

/// How the shocks are fractionally integrated, for each [`ArfimaKind`].
enum FractionalStart {
    /// The filter (1 − L)^(−d), started from zero.
    Truncated(Differencer),
    /// Stationary noise, cumulated as often as it takes to reach the order d.
    Stationary {
        /// The number of early values that are dropped.
        burn_in: usize,
        /// Turns the shocks into a stationary series with the exact autocovariances of the order
        /// d − `cumulations`; `None` if that order is 0.
        noise: Option<StationaryNoise>,
        /// The number of running sums that are taken at the end.
        cumulations: usize,
    },
}

impl ArfimaPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &ArfimaOptions) -> Result<Self> {
        let ArfimaOptions { d, ref ar, ref ma, .. } = *options;
        check_length(n)?;
        check_order("d", d)?;
        let arma = ArmaFilter::new(ar, ma)?;
        let start = match options.kind {
            ArfimaKind::Truncated => FractionalStart::Truncated(Differencer::new(-d, n)),
            ArfimaKind::Stationary if d <= -1.0 => {
                let message = format!("a stationary process needs `d` above -1, not {d}");
                return Err(Error::invalid("d", message));
            }
            ArfimaKind::Stationary => {
                // The fewest running sums that leave an order below 0.5 for the stationary part.
                let (cumulations, burn_in) =
                    ((d + 0.5).floor().max(0.0), burn_in(&arma.ar)? + ma.len());
                let noise =
                    (d != cumulations).then(|| StationaryNoise::new(d - cumulations, burn_in + n));
                FractionalStart::Stationary { burn_in, noise, cumulations: cumulations as usize }
            }
        };
        let shocks = Shocks::new(options.innovations, options.arch, options.garch)?;
        Ok(Self { n, shocks, start, arma })
    }

    /// The number of shocks in a draw.
    pub fn length(&self) -> usize {
        self.n
            + if let FractionalStart::Stationary { burn_in, .. } = self.start { burn_in } else { 0 }
    }

    /// Draws one series. Fails if it overflows.
    pub fn draw(&self, seed: u64) -> Result<Vec<f64>> {
        let mut values = self.shocks.draw(self.length(), seed);
        match &self.start {
            FractionalStart::Truncated(integration) => integration.apply(&mut values),
            FractionalStart::Stationary { noise, .. } => {
                noise.iter().for_each(|noise| noise.apply(&mut values))
            }
        }
        values = self.arma.apply(values);
        if let FractionalStart::Stationary { burn_in, cumulations, .. } = self.start {
            values.drain(..burn_in);
            (0..cumulations).for_each(|_| cumulate(&mut values));
        }
        check_finite("y", &values).map_err(|_| {
            Error::invalid("ar", "the simulated series explodes; lower `d` or the coefficients")
        })?;
        Ok(values)
    }
}

/// Fails unless `n` is a length that may be simulated.
pub fn check_length(n: usize) -> Result<()> {
    if (1..=MAX_LENGTH).contains(&n) {
        return Ok(());
    }
    Err(Error::invalid("n", format!("`n` must lie between 1 and {MAX_LENGTH}, not {n}")))
}

/// The number of observations after which an autoregression has forgotten its start.
fn burn_in(ar: &[f64]) -> Result<usize> {
    if ar.is_empty() {
        return Ok(0);
    }
    if !roots_within(ar, LARGEST_ROOT) {
        let message = "`ar` has a root on, beyond or too near the unit circle for a stationary \
                       process; raise `d` instead, or use `kind: \"truncated\"`";
        return Err(Error::invalid("ar", message));
    }
    // `root_radius` is the largest modulus r of an inverse root, and r^t = `FORGOTTEN` is solved
    // for t.
    Ok(ar.len() + (libm::log(FORGOTTEN) / libm::log(root_radius(ar))).ceil() as usize)
}
