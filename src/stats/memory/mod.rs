//! Estimates and tests of the order of integration d.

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

pub(crate) use arfima_fit::ArfimaFitPlan;
pub use arfima_fit::{ArfimaFit, ArfimaFitOptions, Likelihood, arfima_fit};
pub(crate) use lm_test::LmPlan;
pub use lm_test::{LmOptions, LmTest, lm_test};
pub(crate) use lobato_robinson::{Fitted, LobatoRobinsonPlan};
pub use lobato_robinson::{LobatoRobinson, LobatoRobinsonOptions, lobato_robinson};
pub use memory::{IntervalRule, Memory, MemoryMethod, MemoryOptions, Origin, memory};
pub(crate) use memory::{MemoryPlan, edge_of_range};
pub(crate) use memory_interval::MemoryIntervalPlan;
pub use memory_interval::{InvertedTest, MemoryInterval, MemoryIntervalOptions, memory_interval};
pub(crate) use persistence_test::PersistencePlan;
pub use persistence_test::{
    Direction, Persistence, PersistenceMethod, PersistenceOptions, RatioFunctional,
    persistence_test,
};
pub(crate) use qu_test::QuPlan;
pub use qu_test::{QuOptions, QuTest, qu_test};
pub(crate) use score::{Score, ScorePlan};
pub(crate) use short_run::{ScoreChecks, misfit, short_run_ratio};
