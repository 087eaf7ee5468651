//! Estimates and tests of the order of integration d.

mod arfima_fit;
mod lm_options;
mod lm_test;
mod lobato_robinson;
mod log_periodogram;
mod memory;
mod memory_interval;
mod null_residuals;
mod qu_test;
mod score;

pub use arfima_fit::{ArfimaFit, ArfimaFitOptions, arfima_fit};
pub use lm_options::LmOptions;
pub use lm_test::{LmTest, lm_test};
pub use lobato_robinson::{LobatoRobinson, LobatoRobinsonOptions, lobato_robinson};
pub(crate) use memory::choose_bandwidth;
pub use memory::{Memory, MemoryMethod, MemoryOptions, Origin, memory};
pub use memory_interval::{InvertedTest, MemoryInterval, MemoryIntervalOptions, memory_interval};
pub use qu_test::{QuOptions, QuTest, qu_test};
pub(crate) use score::{Score, score_test};
