//! The output folder, in which fracpipe touches only what it wrote.

mod audit;
mod list;
mod publish;
mod replacement;

pub(crate) use audit::{Finding, audit};
pub(crate) use publish::publish;

use crate::report::Files;
