//! The shocks ε_t that drive a simulated time series. They are uncorrelated, with variance 1.
//!
//! They follow the GARCH(1, 1) model, in which a large shock raises the variance of the next ones:
//! ε_t = σ_t·z_t, with the conditional variance σ²_t = (1 − α − β) + α·ε²_{t−1} + β·σ²_{t−1} and
//! σ²_1 = 1. The z_t are independent with variance 1, and with α = β = 0 they are the shocks
//! themselves.

use rand_distr::StudentT;

use crate::numeric::Stream;
use crate::{Error, Result};

/// The distribution of the standardised shocks z_t.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Innovations {
    /// Standard normal.
    Normal,
    /// Student's t with these degrees of freedom, more than 2, scaled to unit variance.
    StudentT(f64),
}

/// A validated model of the shocks, from which to draw.
pub(super) struct Shocks {
    /// Student's t, and the factor that gives it unit variance; `None` for normal shocks.
    student: Option<(StudentT<f64>, f64)>,
    /// α, the weight of the last squared shock in the conditional variance.
    arch: f64,
    /// β, the weight of the last conditional variance.
    garch: f64,
}

impl Shocks {
    pub(super) fn new(innovations: Innovations, arch: f64, garch: f64) -> Result<Self> {
        if !(arch >= 0.0 && garch >= 0.0 && arch + garch < 1.0) {
            let message = "`arch` and `garch` must be 0 or more, and add up to less than 1";
            return Err(Error::invalid(if garch == 0.0 { "arch" } else { "garch" }, message));
        }
        if arch == 0.0 && garch > 0.0 {
            return Err(Error::invalid("garch", "`garch` has no effect unless `arch` is positive"));
        }
        let Innovations::StudentT(df) = innovations else {
            return Ok(Self { student: None, arch, garch });
        };
        let student = StudentT::new(df).ok().filter(|_| df > 2.0 && df.is_finite());
        let student = student.ok_or_else(|| {
            Error::invalid("df", format!("`df` must exceed 2 for a finite variance, not {df}"))
        })?;
        Ok(Self { student: Some((student, (1.0 - 2.0 / df).sqrt())), arch, garch })
    }

    /// Draws `n` shocks from the random stream of `seed`.
    pub(super) fn draw(&self, n: usize, seed: u64) -> Vec<f64> {
        let (arch, garch, mut stream) = (self.arch, self.garch, Stream::new(seed));
        let mut shocks = match &self.student {
            None => stream.normals(n),
            Some((student, scale)) => (0..n).map(|_| scale * stream.sample(student)).collect(),
        };
        if arch > 0.0 {
            let mut variance = 1.0_f64;
            for shock in &mut shocks {
                // `shock` is still z_t here, so this times σ²_t is α·ε²_t + β·σ²_t.
                let persistence = arch * *shock * *shock + garch;
                *shock *= variance.sqrt();
                variance = (1.0 - arch - garch) + persistence * variance;
            }
        }
        shocks
    }
}
