//! The summary of one simulated variable over all the replications of a simulation.
//!
//! A `simulate` block runs many times, and each run is a *replication*. A variable of the block (a
//! *binding*) that is random has a value, or *draw*, in each. The interpreter reduces the draws to
//! this result, which is what a script sees as `study.x` after `study = simulate 1000 { x = … }`.

use super::record;
use crate::data::Series;

// This declares the struct `Summary`, and the static `SUMMARY` that describes its fields. The two
// strings are what messages and captions call the result. The comment on a field is its entry in
// the manual, `as Role` says what it means to code that handles any kind of result, and
// `=> "label"` shows it under that label in the result's table.
record! {
    SUMMARY: Summary("a simulated binding", "Simulation") {
        /// The mean over the replications that succeeded. For a true/false binding, it is the share
        /// that is true.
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
        /// The kurtosis of the draws, unless they are all the same. It is 3 for a normal
        /// distribution.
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
