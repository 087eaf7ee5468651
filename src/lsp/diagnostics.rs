//! The checker's messages, as an editor shows them.

use std::path::PathBuf;

use serde_json::{Value as Json, json};

use super::protocol::Lines;
use super::workspace::{Document, Workspace};
use crate::check::Analysis;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::syntax::{self, Statement};

/// Each file that the main script imports, with the text that names it.
pub(super) fn imports(analysis: &Analysis) -> Vec<(PathBuf, Span)> {
    let Some(main) = analysis.sources.first() else { return Vec::new() };
    let import = |statement| match statement {
        Statement::Import(name, span) => Some((main.resolve(&name), span)),
        _ => None,
    };
    syntax::parse(&main.text, 0).0.into_iter().filter_map(import).collect()
}

/// A mistake in an imported file is shown at the call or the `import` that leads to it.
pub(super) fn of(workspace: &Workspace, document: &Document) -> Vec<Json> {
    let analysis = workspace.analyse(document, &document.text);
    let (lines, imports) = (Lines::new(&document.text), imports(&analysis));
    // Files are numbered as they are met, so a file comes in through the last import up to it.
    let leading_to = |source: usize| {
        let mut earlier = analysis.sources.iter().take(source + 1).rev();
        earlier.find_map(|file| Some(imports.iter().find(|import| import.0 == file.path)?.1))
    };
    let convert = |problem: &Diagnostic| {
        let (mut message, mut related) = (problem.message.clone(), problem.related.clone());
        let mut shown_at = problem.span;
        if let Some(span) = problem.span.filter(|span| span.source != 0) {
            let here = related.iter().position(|(span, _)| span.source == 0);
            shown_at = here.map(|here| related.remove(here).0).or_else(|| leading_to(span.source));
            related.insert(0, (span, problem.message.clone()));
            let file = analysis.sources.get(span.source).and_then(|file| file.path.file_name());
            if let Some(file) = file {
                message = format!("in {}: {message}", file.display());
            }
        }
        message.extend(problem.notes.iter().map(|note| format!("\nnote: {note}")));
        message.extend(problem.hint.iter().map(|hint| format!("\nhelp: {hint}")));
        let related = related.into_iter().filter_map(|(span, label)| {
            Some(json!({"location": workspace.location(&analysis, span)?, "message": label}))
        });
        json!({
            "range": lines.range(shown_at.unwrap_or_default().range()),
            "severity": match problem.severity {
                Severity::Error => 1,
                Severity::Warning => 2,
                Severity::Note => 3,
            },
            "source": "fracpipe",
            "message": message,
            "relatedInformation": related.collect::<Vec<_>>(),
        })
    };
    analysis.problems.iter().filter(|problem| !problem.is_accepted()).map(convert).collect()
}
