//! The output folder, in which fracpipe touches only what it wrote.

mod audit;
mod list;
mod publish;
mod replacement;

pub(crate) use audit::{Finding, Leeway, audit, has_unedited_results};
pub(crate) use publish::publish;

use crate::report::Files;
