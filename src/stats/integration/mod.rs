//! Tests and estimates of the order of integration.

mod bandwidth;
mod confidence_set;
mod correlogram;
mod cramer_von_mises;
mod differenced_spectrum;
mod exact_whittle;
mod kpss;
pub(crate) mod laplace;
mod lobato_robinson;
mod log_periodogram;
mod memory;
mod spectrum;
mod sup_wald;
mod sup_wald_null;
mod trend_break;
mod unit_root;
mod whittle;

pub(crate) use bandwidth::DEFAULT_BANDWIDTH;
pub use confidence_set::{InvertedTest, MemoryInterval, MemoryIntervalOptions, memory_interval};
pub use correlogram::autocorrelations;
pub use kpss::{Kpss, KpssLags, KpssOptions, kpss};
pub use lobato_robinson::{LobatoRobinson, LobatoRobinsonOptions, lobato_robinson};
pub(crate) use memory::check_level;
pub use memory::{Memory, MemoryMethod, MemoryOptions, Origin, memory};
pub use spectrum::{Periodogram, periodogram};
pub use trend_break::{TrendBreak, TrendBreakOptions, trend_break_test};
pub use unit_root::{
    ArFit, FractionalUnitRoot, FractionalUnitRootMethod, FractionalUnitRootOptions,
    fractional_unit_root,
};
pub(crate) use whittle::local_whittle;
