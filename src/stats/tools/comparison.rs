//! The gap between our simulated mean and a printed one, in standard errors of their difference.
//!
//! A printed figure stands for any value that rounds to it, so the gap runs to the nearest such
//! value. Both simulations err: the standard error is σ·√(1/R + 1/R′) for R replications of ours
//! and R′ of the paper's. For a share, σ² is p(1 − p) at the share p of both simulations pooled,
//! with one success and one failure added so that it is positive at 0 and 1. For any other mean,
//! σ is the standard deviation of our draws.

/// The mean of our replications.
#[derive(Clone, Copy)]
pub(crate) struct Simulated {
    pub(crate) mean: f64,
    pub(crate) sd: f64,
    pub(crate) reps: f64,
    pub(crate) is_share: bool,
}

/// The mean of the paper's replications, rounded to `digits` decimals.
#[derive(Clone, Copy)]
pub(crate) struct Printed {
    pub(crate) mean: f64,
    pub(crate) digits: usize,
    pub(crate) reps: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Gap {
    pub(crate) std_error: f64,
    /// In standard errors; positive where ours is the larger.
    pub(crate) size: f64,
}

impl Gap {
    pub(crate) fn between(ours: Simulated, printed: Printed) -> Self {
        let rounding = 0.5 * libm::pow(10.0, -(printed.digits as f64));
        let nearest = ours.mean.clamp(printed.mean - rounding, printed.mean + rounding);
        let sd = if ours.is_share {
            let successes = ours.mean * ours.reps + nearest * printed.reps;
            let pooled = (successes + 1.0) / (ours.reps + printed.reps + 2.0);
            (pooled * (1.0 - pooled)).sqrt()
        } else {
            ours.sd
        };
        // Draws that never vary leave the rounding as the only yardstick.
        let std_error =
            if sd > 0.0 { sd * (1.0 / ours.reps + 1.0 / printed.reps).sqrt() } else { rounding };
        Self { std_error, size: (ours.mean - nearest) / std_error }
    }

    /// Whether the gap is at most three standard errors.
    pub(crate) fn agrees(self) -> bool {
        self.size.abs() <= 3.0
    }
}

/// How well one or more cells agree with print.
pub(crate) struct Agreement {
    pub(crate) count: usize,
    pub(crate) agreeing: usize,
    pub(crate) largest_gap: f64,
    pub(crate) mean_gap: f64,
}

impl Agreement {
    pub(crate) fn of(gaps: &[Gap]) -> Self {
        Self {
            count: gaps.len(),
            agreeing: gaps.iter().filter(|gap| gap.agrees()).count(),
            largest_gap: gaps.iter().map(|gap| gap.size.abs()).fold(0.0, f64::max),
            mean_gap: gaps.iter().map(|gap| gap.size).sum::<f64>() / gaps.len() as f64,
        }
    }

    pub(crate) fn share(&self) -> f64 {
        self.agreeing as f64 / self.count as f64
    }
}
