//! Draws from (1 − φ_1·L − …)·(1 − L)^d·x_t = (1 + θ_1·L + …)·ε_t.

use super::arma::Arma;
use super::innovations::{Innovations, Shocks};
use crate::stats::numeric::*;
use crate::stats::tools::stationary_noise::StationaryNoise;
use crate::stats::{Error, Result, options};

const MAX_LENGTH: usize = 20_000_000;
/// A stationary autoregression runs until its start has shrunk by this factor.
const FORGOTTEN: f64 = 1e-12;
const LARGEST_ROOT: f64 = 0.9999;

/// How a simulated process starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArfimaKind {
    /// Type II: all values and shocks before the first are zero.
    Truncated,
    /// Type I: stationary for d below 0.5, and otherwise the running sum of such a process.
    Stationary,
}

options! {
    /// The options of [`arfima`]. The default is standard normal white noise.
    ArfimaOptions {
        /// The order of integration.
        d: f64 = 0.0,
        /// The coefficients of 1 − φ_1·L − … .
        ar: Vec<f64> = Vec::new(),
        /// The coefficients of 1 + θ_1·L + … .
        ma: Vec<f64> = Vec::new(),
        /// How the process starts.
        kind: ArfimaKind = ArfimaKind::Truncated,
        /// The distribution of the shocks, whose variance is always 1.
        innovations: Innovations = Innovations::Normal,
        /// The weight of the last squared shock in the conditional variance.
        arch: f64 = 0.0,
        /// The weight of the last conditional variance.
        garch: f64 = 0.0,
        /// The same seed gives the same shocks.
        seed: u64 = 0,
    }
}

/// Draws `n` observations of a fractionally integrated ARMA process.
pub fn arfima(n: usize, options: &ArfimaOptions) -> Result<Vec<f64>> {
    ArfimaPlan::new(n, options)?.draw(options.seed)
}

pub(crate) struct ArfimaPlan {
    n: usize,
    shocks: Shocks,
    start: Start,
    arma: Arma,
}

enum Start {
    Truncated(Differencer),
    /// The first `run_in` values are dropped, and the rest cumulated `sums` times.
    Stationary {
        run_in: usize,
        noise: Option<StationaryNoise>,
        sums: usize,
    },
}

impl ArfimaPlan {
    pub(crate) fn new(n: usize, options: &ArfimaOptions) -> Result<Self> {
        let ArfimaOptions { d, ref ar, ref ma, .. } = *options;
        check_length(n)?;
        check_order("d", d)?;
        let arma = Arma::new(ar, ma)?;
        let start = match options.kind {
            ArfimaKind::Truncated => Start::Truncated(Differencer::new(-d, n)),
            ArfimaKind::Stationary if d <= -1.0 => {
                let message = format!("a stationary process needs `d` above -1, not {d}");
                return Err(Error::invalid("d", message));
            }
            ArfimaKind::Stationary => {
                let (sums, run_in) = ((d + 0.5).floor().max(0.0), run_in(&arma.ar)? + ma.len());
                let noise = (d != sums).then(|| StationaryNoise::new(d - sums, run_in + n));
                Start::Stationary { run_in, noise, sums: sums as usize }
            }
        };
        let shocks = Shocks::new(options.innovations, options.arch, options.garch)?;
        Ok(Self { n, shocks, start, arma })
    }

    /// The number of shocks in a draw.
    pub(crate) fn length(&self) -> usize {
        self.n + if let Start::Stationary { run_in, .. } = self.start { run_in } else { 0 }
    }

    pub(crate) fn draw(&self, seed: u64) -> Result<Vec<f64>> {
        let mut values = self.shocks.draw(self.length(), seed);
        match &self.start {
            Start::Truncated(integration) => integration.apply(&mut values),
            Start::Stationary { noise, .. } => noise.iter().for_each(|own| own.apply(&mut values)),
        }
        values = self.arma.of(values);
        if let Start::Stationary { run_in, sums, .. } = self.start {
            values.drain(..run_in);
            (0..sums).for_each(|_| cumulate(&mut values));
        }
        check_finite("y", &values).map_err(|_| {
            Error::invalid("ar", "the simulated series explodes; lower `d` or the coefficients")
        })?;
        Ok(values)
    }
}

pub(crate) fn check_length(n: usize) -> Result<()> {
    if (1..=MAX_LENGTH).contains(&n) {
        return Ok(());
    }
    Err(Error::invalid("n", format!("`n` must lie between 1 and {MAX_LENGTH}, not {n}")))
}

/// The number of observations after which an autoregression has forgotten its start.
fn run_in(ar: &[f64]) -> Result<usize> {
    if ar.is_empty() {
        return Ok(0);
    }
    if !roots_within(ar, LARGEST_ROOT) {
        let message = "`ar` has a root on, beyond or too near the unit circle for a stationary \
                       process; raise `d` instead, or use `kind: \"truncated\"`";
        return Err(Error::invalid("ar", message));
    }
    Ok(ar.len() + (libm::log(FORGOTTEN) / libm::log(root_radius(ar))).ceil() as usize)
}
