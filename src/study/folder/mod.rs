//! A study's output folder, which holds its tables, figures, report and `results.json`.
//!
//! fracpipe changes only those files in the folder that it wrote itself, which `manifest` lists
//! with their hashes. `publish` puts the files of a new run in place, by way of `replacement`,
//! which changes all of them or none. `audit` compares the folder with a new run, for `verify`.

mod audit;
mod manifest;
mod publish;
mod replacement;

pub(crate) use audit::{AuditTolerance, FileFinding, audit, has_unedited_results};
pub(crate) use publish::publish;

use crate::report::OutputFiles;
