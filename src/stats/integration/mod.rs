//! Tests and estimates of the order of integration.

mod bandwidth;
mod correlogram;
mod exact_whittle;
mod lobato_robinson;
mod log_periodogram;
mod memory;
mod spectrum;
mod whittle;

pub(crate) use bandwidth::DEFAULT_BANDWIDTH;
pub use correlogram::autocorrelations;
pub use lobato_robinson::{LobatoRobinson, LobatoRobinsonOptions, lobato_robinson};
pub use memory::{Memory, MemoryMethod, MemoryOptions, Origin, memory};
pub use spectrum::{Periodogram, periodogram};
pub(crate) use whittle::local_whittle;
