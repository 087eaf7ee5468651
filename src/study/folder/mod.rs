//! The output folder, in which fracpipe touches only what it wrote.

mod audit;
mod list;
mod publish;
mod replacement;

use std::collections::BTreeMap;

pub(crate) use audit::{Finding, audit};
pub(crate) use publish::publish;

/// The text of each file, by its path in the folder.
type Files = BTreeMap<String, String>;
