//! Reads and parses a script and all that it imports, and gives their statements as one list.
//!
//! This is the first thing that the checker does, in finding a script's mistakes before it runs.
//! Each file is included once, however often it is imported. A cycle of imports, or a file that
//! cannot be read, is reported as an error.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::ScriptFiles;
use crate::diagnostic::{Diagnostic, ScriptSource, Span};
use crate::limits;
use crate::syntax::{self, Statement};

/// A script and its imports, parsed.
#[derive(Default)]
pub(super) struct ParsedScripts {
    /// The text of each file, the main script first. A place in the code names its file by an index
    /// into this list.
    pub(super) sources: Vec<ScriptSource>,
    /// The statements of all the files. Those of an imported file stand where its `import` stood.
    pub(super) statements: Vec<Statement>,
    pub(super) problems: Vec<Diagnostic>,
    /// Whether some import could not be read, so that any name might have been defined.
    pub(super) is_incomplete: bool,
    /// The canonical paths of all the files that have been included.
    seen: HashSet<PathBuf>,
    /// The chain of files that are being imported, the main script first.
    open: Vec<ImportInProgress>,
}

/// A file whose imports are being read.
struct ImportInProgress {
    /// The canonical path, which is the same however the file is named.
    identity: PathBuf,
    /// The path as it was named, for messages.
    path: PathBuf,
}

/// Parses the script at `main`, and all that it imports.
pub(super) fn gather(main: &Path, files: &dyn ScriptFiles) -> ParsedScripts {
    let mut gathered = ParsedScripts::default();
    gathered.add(main, None, files);
    gathered
}

impl ParsedScripts {
    /// Adds a file and its imports. `named_at` is the place of the `import` that names the file, or
    /// `None` for the main script.
    fn add(&mut self, path: &Path, named_at: Option<Span>, files: &dyn ScriptFiles) {
        let identity = files.canonical_path(path);
        let text = if let Some(start) = self.open.iter().position(|open| open.identity == identity)
        {
            let route: Vec<_> = self.open[start..]
                .iter()
                .chain([&self.open[start]])
                .map(|open| open.path.to_string_lossy())
                .collect();
            Err(format!("these scripts import one another: {}", route.join(" → ")))
        } else if self.open.len() > limits::IMPORT_DEPTH || self.seen.len() > limits::IMPORTED_FILES
        {
            Err(format!(
                "imports may go {} deep, and take in {} files",
                limits::IMPORT_DEPTH,
                limits::IMPORTED_FILES
            ))
        } else if self.seen.insert(identity.clone()) {
            files
                .read_script(path)
                .map_err(|cause| format!("cannot read `{}`: {cause}", path.display()))
        } else {
            return;
        };
        let text = match text {
            Ok(text) => text,
            Err(message) => {
                self.is_incomplete = true;
                return self
                    .problems
                    .push(Diagnostic { span: named_at, ..Diagnostic::general(message) });
            }
        };
        let number = self.sources.len();
        let (statements, problems) = syntax::parse(&text, number);
        self.problems.extend(problems);
        self.sources.push(ScriptSource {
            path: path.to_owned(),
            text,
            is_file: true,
            script: None,
        });
        self.open.push(ImportInProgress { identity, path: path.to_owned() });
        for statement in statements {
            match statement {
                Statement::Import(name, span) => {
                    // `resolve` takes the path as relative to the folder of the importing file.
                    self.add(&self.sources[number].resolve(&name), Some(span), files)
                }
                // A script can be imported for its results, but only the main script, which is
                // number 0, may write the report.
                Statement::Report { .. } if number > 0 => {}
                other => self.statements.push(other),
            }
        }
        self.open.pop();
    }
}
