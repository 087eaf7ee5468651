//! Trends, and the dates at which they break.

mod breaks;
mod design;
mod detrend;
mod fit;
mod joint;
mod lines;
mod mean_shifts;
mod narrow;
mod options;
mod partition;
mod profile;
mod search;

pub use breaks::{BreakFit, breaks};
pub(crate) use breaks::{check_positions, edge_warning};
pub(crate) use design::{Design, Shape};
pub use detrend::{DetrendOptions, detrend};
pub(crate) use fit::fit_trend;
pub use options::{BreakCount, BreaksOptions, Change, DatingMethod};
pub(crate) use search::{Dating, date_breaks};
