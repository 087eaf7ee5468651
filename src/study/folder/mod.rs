//! The output folder of a study (a script with its data), which holds its tables, figures, report
//! and `results.json`, the record of the computed values.
//!
//! fracpipe changes only those files in the folder that it wrote itself, which `manifest` lists
//! with their hashes. `publish` puts the files of a new run in place, by way of `replacement`,
//! which changes all of them or none. `audit` compares the folder with a new run, for the command
//! `verify`, which checks that the stored output can be reproduced.

mod audit;
mod manifest;
mod publish;
mod replacement;

pub(crate) use audit::{AuditTolerance, FileFinding, audit, has_unedited_results};
pub(crate) use publish::publish;

// The bytes of each output file, by its path in the folder. The submodules import it from here.
use crate::report::OutputFiles;
