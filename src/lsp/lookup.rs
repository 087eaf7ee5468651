//! Three requests of the language server: hover text, go to definition, and signature help.
//!
//! Each handler takes an open script and the byte offset of the cursor, and returns the protocol's
//! JSON, or `None` if it has nothing to say. It runs the checker, which resolves names and types
//! without running the script. The resulting [`Analysis`] has two indices, both keyed by *span* (a
//! range of bytes in one file). `index.names` gives for each use of a name the span of its
//! definition, and its type, which is `None` for a function. `index.fields` gives for the `field`
//! in each `value.field` the type of `value`.
//!
//! A *step* is a built-in function of the language, and a *callee* is a step or a function that a
//! script defines.

use serde_json::{Value as Json, json};

use super::callee::{Callee, comment_above};
use super::cursor::{CursorPlace, EditorCursor};
use super::diagnostics::imports;
use super::probe::covers;
use super::protocol::{LineIndex, markdown};
use super::workspace::{OpenScript, Workspace};
use crate::check::Analysis;
use crate::steps::{self, manual};

/// The hover text for the word at the cursor.
pub(super) fn hover(workspace: &Workspace, document: &OpenScript, offset: usize) -> Option<Json> {
    let cursor = EditorCursor::at(&document.text, offset);
    if cursor.word.is_empty() {
        return None;
    }
    let text = explain(&workspace.analyse(document, &document.text), &document.text, &cursor)?;
    let range = LineIndex::new(&document.text).range(cursor.word);
    Some(json!({"contents": markdown(text.trim_end()), "range": range}))
}

/// Markdown that explains the word at the cursor: a name or a function of the script, a field, the
/// name of an argument, or a step.
fn explain(analysis: &Analysis, text: &str, cursor: &EditorCursor) -> Option<String> {
    let (word, at) = (&text[cursor.word.clone()], cursor.word.start);
    let code = |code: &str, doc: &str| format!("```text\n{code}\n```\n\n{doc}");
    if let Some((_, (defined, ty))) = analysis.index.names.iter().find(|(span, _)| covers(span, at))
    {
        let head = match ty {
            Some(ty) => format!("{word}: {}", ty.describe()),
            None => format!("fn {}", Callee::find(analysis, word)?.signature()),
        };
        let comment = comment_above(&analysis.sources.get(defined.source)?.text, *defined);
        return Some(code(&head, &comment));
    }
    if let Some((_, owner)) = analysis.index.fields.iter().find(|(span, _)| covers(span, at)) {
        let (_, ty, doc) = owner.fields()?.into_iter().find(|(name, ..)| name == word)?;
        return Some(code(&format!(".{word}: {}", ty.describe()), doc.trim()));
    }
    match cursor.place {
        // A word before a colon names an argument, as in `f(name: value)`.
        CursorPlace::Argument if text[cursor.word.end..].trim_start().starts_with(':') => {
            let callee = Callee::find(analysis, cursor.direct_call()?.callee)?;
            let param = callee.params.iter().find(|param| param.name == word)?;
            Some(code(&param.signature, &param.doc))
        }
        // Elsewhere that a function's name may stand, a step shows its page of the manual.
        CursorPlace::Argument | CursorPlace::Value | CursorPlace::Callee => {
            steps::find(word).map(manual::markdown)
        }
        _ => None,
    }
}

/// The location at which the name or the function at the cursor is defined. On the path of an
/// `import`, it is the start of that file.
pub(super) fn definition(
    workspace: &Workspace,
    document: &OpenScript,
    offset: usize,
) -> Option<Json> {
    let analysis = workspace.analyse(document, &document.text);
    let at = EditorCursor::at(&document.text, offset).word.start;
    if let Some((_, (defined, _))) = analysis.index.names.iter().find(|(span, _)| covers(span, at))
    {
        return workspace.location(&analysis, *defined);
    }
    let (path, _) = imports(&analysis).into_iter().find(|(_, span)| covers(span, offset))?;
    path.is_file()
        .then(|| json!({"uri": workspace.uri(&path), "range": LineIndex::new("").range(0..0)}))
}

/// The signature of the call around the cursor, with the parameter whose argument is being written.
pub(super) fn signature(
    workspace: &Workspace,
    document: &OpenScript,
    offset: usize,
) -> Option<Json> {
    let cursor = EditorCursor::at(&document.text, offset);
    let call = cursor.enclosing_call()?;
    let callee = Callee::find(&workspace.analyse(document, &document.text), call.callee)?;
    // Each parameter is given by its range within the signature, counted in UTF-16 code units.
    let utf16_length = |text: &str| text.encode_utf16().count();
    let mut next = utf16_length(&callee.name) + "(".len();
    let parameters = callee.params.iter().map(|param| {
        let (start, end) = (next, next + utf16_length(&param.signature));
        next = end + ", ".len();
        json!({"label": [start, end], "documentation": markdown(&param.doc)})
    });
    Some(json!({
        "signatures": [{
            "label": callee.signature(),
            "documentation": markdown(&callee.summary),
            "parameters": parameters.collect::<Vec<_>>(),
        }],
        "activeSignature": 0,
        // An index beyond the last parameter is meant to highlight none.
        "activeParameter": callee.active_parameter(call).unwrap_or(callee.params.len()),
    }))
}
