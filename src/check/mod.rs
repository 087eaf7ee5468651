//! The checker: finds every mistake in a script that can be found without data, and turns the
//! script into a [`Program`] for the interpreter.
//!
//! [`analyse`] parses the script and its imports (`imports`), replaces the defaults of its
//! parameters by the values that `--set` gives on the command line (`overrides`), and walks the
//! statements (`statements`) and their expressions (`expressions`). The state of that walk is in
//! `checker`, and its result is defined in `program`. Calls of *steps*, the built-in functions, are
//! checked against their declarations, so nothing here computes a statistic. The commands and the
//! language server both start here.

mod access;
mod blocks;
mod calls;
mod cautions;
mod checker;
mod date_flow;
mod expressions;
mod fields_read;
mod functions;
mod graph;
mod imports;
mod index;
mod needs;
mod operators;
mod origins;
mod overrides;
pub(crate) mod program;
mod statements;
mod step_calls;
mod timing;
mod types;
mod warning_flow;

use std::path::{Path, PathBuf};

pub(crate) use blocks::replications;
pub(crate) use index::NameIndex;
use program::Program;
pub(crate) use types::Ty;
pub(crate) use warning_flow::{Dependence, WarningFlow};

use crate::diagnostic::{Diagnostic, ScriptSource};

/// All that the checker asks of the file system. A run of a script answers from its files, on disk
/// or in memory, and the language server from the editor's unsaved texts.
pub(crate) trait ScriptFiles {
    /// Reads the script at `path`. An error gives the cause, and does not name the file.
    fn read_script(&self, path: &Path) -> Result<String, String>;
    /// A canonical path, which is the same for every path to one file.
    fn canonical_path(&self, path: &Path) -> PathBuf;
    /// Gives `None` if `path` exists. Otherwise gives the names of the files in the folder where it
    /// should be, for a suggestion.
    fn siblings_if_missing(&self, path: &Path) -> Option<Vec<String>>;
}

/// The result of checking a script.
pub(crate) struct Analysis {
    /// The texts that messages point into: the main script, its imports, and the `--set` values.
    pub(crate) sources: Vec<ScriptSource>,
    /// The checked program, or `None` if any of the problems is an error.
    pub(crate) program: Option<Program>,
    /// The errors and warnings, in the order of their places in the script.
    pub(crate) problems: Vec<Diagnostic>,
    /// What editors need to know about each name.
    pub(crate) index: NameIndex,
}

/// Checks the script at `main`. `settings` are the names and values that `--set` gives.
pub(crate) fn analyse(
    main: &Path,
    settings: &[(String, String)],
    files: &dyn ScriptFiles,
) -> Analysis {
    let mut gathered = imports::gather(main, files);
    // There are no sources if the main script could not be read.
    if !gathered.sources.is_empty() {
        overrides::apply(&mut gathered, settings);
    }
    let mut checker = checker::Checker::new(&gathered.sources, files);
    let program = checker.program(&gathered.statements);
    let (mut found, index) = (checker.problems, checker.index);
    if gathered.is_incomplete {
        // An import could not be read, and it may have defined the names that seem to be missing.
        found.retain(|problem| {
            !problem.message.ends_with("is not defined")
                && !problem.message.starts_with("there is no step")
        });
    }
    let mut problems = gathered.problems;
    // A warning is marked as accepted if an `accept` statement declares its kind harmless.
    problems.extend(found.into_iter().map(|problem| problem.accepted_if_in(program.accepted)));
    problems.sort_by_key(|problem| problem.span);
    let mut program = (!problems.iter().any(Diagnostic::is_error)).then_some(program);
    if let Some(program) = &mut program {
        date_flow::mark(program);
        origins::keep(program);
        fields_read::mark(program);
    }
    Analysis { sources: gathered.sources, program, problems, index }
}
