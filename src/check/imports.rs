//! Gathers the statements of a script and of all that it imports.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::Files;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::limits;
use crate::syntax::{self, Statement};

#[derive(Default)]
pub(super) struct Gathered {
    pub(super) sources: Vec<Source>,
    /// Imported statements stand where the `import` stood.
    pub(super) statements: Vec<Statement>,
    pub(super) problems: Vec<Diagnostic>,
    /// Whether some import could not be read, so that any name might have been defined.
    pub(super) is_incomplete: bool,
    seen: HashSet<PathBuf>,
    /// The files being imported, each by its identity and its path.
    open: Vec<(PathBuf, PathBuf)>,
}

pub(super) fn gather(main: &Path, files: &dyn Files) -> Gathered {
    let mut gathered = Gathered::default();
    gathered.add(main, None, files);
    gathered
}

impl Gathered {
    fn add(&mut self, path: &Path, named_at: Option<Span>, files: &dyn Files) {
        let identity = files.identity(path);
        let text = if let Some(start) = self.open.iter().position(|open| open.0 == identity) {
            let route: Vec<_> = self.open[start..]
                .iter()
                .chain([&self.open[start]])
                .map(|open| open.1.to_string_lossy())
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
            files.script(path).map_err(|cause| format!("cannot read `{}`: {cause}", path.display()))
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
        self.sources.push(Source { path: path.to_owned(), text, is_file: true, script: None });
        self.open.push((identity, path.to_owned()));
        for statement in statements {
            match statement {
                Statement::Import(name, span) => {
                    self.add(&self.sources[number].resolve(&name), Some(span), files)
                }
                // A study can be imported for its results; the report is the importer's to write.
                Statement::Report { .. } if number > 0 => {}
                other => self.statements.push(other),
            }
        }
        self.open.pop();
    }
}
