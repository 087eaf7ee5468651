//! Compares a mean that fracpipe simulated with the figure that a paper printed for it. The *gap*
//! is their difference, in standard errors of that difference.
//!
//! A printed figure stands for any value that rounds to it, so the gap runs to the nearest such
//! value. Both simulations have sampling error: the standard error is σ·√(1/R + 1/R′), for our R
//! replications and the paper's R′. For a share, σ² is p(1 − p), where p pools both simulations
//! and adds one success and one failure, so that σ is never 0. For any other mean, σ is the
//! standard deviation of our draws.

/// The mean of our replications.
#[derive(Clone, Copy)]
pub struct SimulatedMean {
    /// The mean over the replications.
    pub mean: f64,
    /// The standard deviation of one replication.
    pub sd: f64,
    /// The number of replications.
    pub reps: f64,
    /// True if the mean is a share of successes, such as a rejection rate.
    pub is_share: bool,
}

/// The mean of the paper's replications, rounded to `digits` decimals.
#[derive(Clone, Copy)]
pub struct PrintedMean {
    /// The mean as the paper prints it.
    pub mean: f64,
    /// The number of decimals that the paper prints.
    pub digits: usize,
    /// The paper's number of replications.
    pub reps: f64,
}

/// The difference between a simulated mean and a printed one.
#[derive(Clone, Copy)]
pub struct StandardisedGap {
    /// The Monte Carlo standard error of the difference.
    pub std_error: f64,
    /// The difference in standard errors. It is positive if our mean is the larger.
    pub size: f64,
}

impl StandardisedGap {
    /// Measures the gap from `ours` to the nearest number that rounds to the printed one.
    pub fn between(ours: SimulatedMean, printed: PrintedMean) -> Self {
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
    pub fn agrees(self) -> bool {
        self.size.abs() <= 3.0
    }
}

/// A summary of the gaps of one or more entries of a printed table.
pub struct Agreement {
    /// The number of entries compared.
    pub count: usize,
    /// The number of gaps of at most three standard errors.
    pub agreeing: usize,
    /// The largest absolute gap, in standard errors.
    pub largest_gap: f64,
    /// The mean of the signed gaps, in standard errors.
    pub mean_gap: f64,
}

impl Agreement {
    /// Summarises these gaps.
    pub fn of(gaps: &[StandardisedGap]) -> Self {
        Self {
            count: gaps.len(),
            agreeing: gaps.iter().filter(|gap| gap.agrees()).count(),
            largest_gap: gaps.iter().map(|gap| gap.size.abs()).fold(0.0, f64::max),
            mean_gap: gaps.iter().map(|gap| gap.size).sum::<f64>() / gaps.len() as f64,
        }
    }

    /// Returns the share of the entries that agree.
    pub fn share(&self) -> f64 {
        self.agreeing as f64 / self.count as f64
    }
}
