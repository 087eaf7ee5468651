//! Finds every mistake that can be found without data, and resolves the script into a [`Program`].

mod access;
mod blocks;
mod calls;
mod cautions;
mod checker;
mod expressions;
mod fields_read;
mod functions;
mod graph;
mod imports;
mod index;
mod operators;
mod overrides;
pub(crate) mod program;
mod statements;
mod step_calls;
mod timing;
mod types;

use std::path::{Path, PathBuf};

pub(crate) use blocks::replications;
pub(crate) use index::Index;
use program::Program;
pub(crate) use types::Ty;

use crate::diagnostic::{Diagnostic, Source};

/// All that the checker asks of the file system.
pub(crate) trait Files {
    fn script(&self, path: &Path) -> Result<String, String>;
    /// The same for every path to one file.
    fn identity(&self, path: &Path) -> PathBuf;
    /// If there is no such file, the names of the files where it should be.
    fn missing(&self, path: &Path) -> Option<Vec<String>>;
}

pub(crate) struct Analysis {
    pub(crate) sources: Vec<Source>,
    /// There is a program only if none of the problems is an error.
    pub(crate) program: Option<Program>,
    pub(crate) problems: Vec<Diagnostic>,
    pub(crate) index: Index,
}

/// Checks the script at `main`, with these `--set` values.
pub(crate) fn analyse(main: &Path, settings: &[(String, String)], files: &dyn Files) -> Analysis {
    let mut gathered = imports::gather(main, files);
    if !gathered.sources.is_empty() {
        overrides::apply(&mut gathered, settings);
    }
    let mut checker = checker::Checker::new(&gathered.sources, files);
    let program = checker.program(&gathered.statements);
    let (mut found, index) = (checker.problems, checker.index);
    if gathered.is_incomplete {
        found.retain(|problem| {
            !problem.message.ends_with("is not defined")
                && !problem.message.starts_with("there is no step")
        });
    }
    let mut problems = gathered.problems;
    problems.extend(found.into_iter().map(|problem| problem.unless(program.accepted)));
    problems.sort_by_key(|problem| problem.span);
    let program = (!problems.iter().any(Diagnostic::is_error)).then_some(program);
    Analysis { sources: gathered.sources, program, problems, index }
}
