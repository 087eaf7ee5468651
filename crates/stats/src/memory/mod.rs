//! Estimates and tests of a series' *memory*: its order of integration d, the power for which
//! (1 − L)^d y_t has short memory, where L is the lag operator. *Short memory*, d = 0, means that
//! the autocorrelations die out quickly. A series with 0 < d < ½ is stationary with *long memory*,
//! in which they die out slowly, and one with d = 1 has a unit root, as a random walk does.
//!
//! Each method has a file named after its main function, and the other files hold their parts. A
//! type whose name ends in `Plan` is a method prepared for one sample size and one set of options,
//! so that a simulation prepares it only once.

mod arfima_fit;
mod contaminated;
mod lm_test;
mod lobato_robinson;
mod log_periodogram;
mod memory;
mod memory_interval;
mod null_residuals;
mod persistence_test;
mod qu_test;
mod robust;
mod score;
mod short_run;

pub use crate::tools::arma::ArmaTerms;
pub use arfima_fit::{ArfimaFit, ArfimaFitOptions, ArfimaFitPlan, Likelihood, arfima_fit};
pub use lm_test::{LmOptions, LmPlan, LmTest, lm_test};
pub use lobato_robinson::{
    FittedBreaks, LobatoRobinson, LobatoRobinsonOptions, LobatoRobinsonPlan, lobato_robinson,
};
pub use memory::{
    IntervalRule, Memory, MemoryMethod, MemoryOptions, MemoryPlan, Origin, memory,
    search_bound_warning,
};
pub use memory_interval::{
    InvertedTest, MemoryInterval, MemoryIntervalOptions, MemoryIntervalPlan, memory_interval,
};
pub use persistence_test::{
    Direction, Persistence, PersistenceMethod, PersistenceOptions, PersistencePlan,
    RatioFunctional, persistence_test,
};
pub use qu_test::{QuOptions, QuPlan, QuTest, qu_test};
pub(crate) use score::{ScorePlan, ScoreTest};
pub(crate) use short_run::ScoreChecks;
pub use short_run::autocorrelation_warning;
