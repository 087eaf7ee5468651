//! The summary of one simulated variable over all the replications of a simulation.
//!
//! A `simulate` block runs many times, and each run is a *replication*. A variable of the block (a *binding*)
//! that is random has a value in each. The interpreter reduces those to this result, which is what the script
//! sees as `study.name`. The comments on the fields below are their entries in the manual.

use super::record;
use crate::data::Series;

record! {
    SUMMARY: Summary("a simulated binding", "Simulation") {
        /// The mean over the replications that succeeded; of a true/false binding, the share that is true.
        mean: f64 as Mean => "Mean",
        /// The Monte Carlo standard error of the mean.
        std_error: f64 as StdError => "Monte Carlo standard error",
        /// The standard deviation of the draws.
        sd: f64 as StdDev => "Standard deviation",
        /// The number of replications that succeeded.
        reps: usize as Replications => "Replications",
        /// The number of replications that failed, and are left out.
        failed: usize as FailedReplications => "Failed",
        /// The skewness of the draws, unless they are all the same.
        skewness: Option<f64> as Skewness,
        /// The kurtosis of the draws, which is 3 for normal ones, unless they are all the same.
        kurtosis: Option<f64> as Kurtosis,
        /// The smallest draw.
        min: f64,
        /// The largest draw.
        max: f64,
        /// Whether the binding is true/false, so that the mean is a share.
        is_share: bool as IsShare,
        /// The draws in the order of their replications. They are kept only if the script uses them.
        draws: Option<Series> as Draws,
    }
}
