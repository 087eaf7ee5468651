//! Converts the errors and warnings of a script into the diagnostics of the Language Server
//! Protocol.
//!
//! The server calls [`for_document`] for each open script after a change. The messages come from
//! the *checker*, which resolves names and types without running anything. It numbers the files
//! that it reads, which are its *sources*: the open script, or *main script*, is source 0, and the
//! files that it imports follow. A [`Span`] is a range of bytes in one source.

use std::path::PathBuf;

use serde_json::{Value as Json, json};

use super::protocol::LineIndex;
use super::workspace::{OpenScript, Workspace};
use crate::check::Analysis;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::syntax::{self, Statement};

/// The path of each file that the main script imports, with the span of the string that names it.
pub(super) fn imports(analysis: &Analysis) -> Vec<(PathBuf, Span)> {
    let Some(main) = analysis.sources.first() else { return Vec::new() };
    let import = |statement| match statement {
        Statement::Import(name, span) => Some((main.resolve(&name), span)),
        _ => None,
    };
    let (statements, _) = syntax::parse(&main.text, 0);
    statements.into_iter().filter_map(import).collect()
}

/// Checks an open script, and returns its diagnostics, except the warnings that the script silences
/// with an `accept` statement. A mistake in an imported file is shown at the call or the `import`
/// that leads to it.
pub(super) fn for_document(workspace: &Workspace, document: &OpenScript) -> Vec<Json> {
    let analysis = workspace.analyse(document, &document.text);
    let (lines, imports) = (LineIndex::new(&document.text), imports(&analysis));
    // Finds the `import` of the main script that leads to a source, perhaps through other imports.
    // Sources are numbered depth first, so it names this source, or else the nearest earlier source
    // that the main script imports directly.
    let leading_to = |source: usize| {
        let mut earlier = analysis.sources.iter().take(source + 1).rev();
        earlier.find_map(|file| {
            imports.iter().find(|(path, _)| *path == file.path).map(|&(_, span)| span)
        })
    };
    let convert = |problem: &Diagnostic| {
        let (mut message, mut related) = (problem.message.clone(), problem.related.clone());
        let mut shown_at = problem.span;
        // `related` lists other places that bear on the problem, each with a label. For a problem
        // in an imported file, the first of those in the main script is taken for the call. The
        // problem is shown there, and its true place becomes a related one.
        if let Some(span) = problem.span.filter(|span| span.source != 0) {
            let here = related.iter().position(|(span, _)| span.source == 0);
            let call = here.map(|here| related.remove(here)).map(|(span, _)| span);
            shown_at = call.or_else(|| leading_to(span.source));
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
