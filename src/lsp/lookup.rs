//! What the word at the cursor is, where it is defined, and which argument is being written.

use serde_json::{Value as Json, json};

use super::callee::{Callee, comment_above};
use super::cursor::{Cursor, Place};
use super::diagnostics::imports;
use super::probe::covers;
use super::protocol::{Lines, markdown};
use super::workspace::{Document, Workspace};
use crate::check::Analysis;
use crate::steps::{self, manual};

pub(super) fn hover(workspace: &Workspace, document: &Document, offset: usize) -> Option<Json> {
    let cursor = Cursor::at(&document.text, offset);
    if cursor.word.is_empty() {
        return None;
    }
    let text = explain(&workspace.analyse(document, &document.text), &document.text, &cursor)?;
    let range = Lines::new(&document.text).range(cursor.word);
    Some(json!({"contents": markdown(text.trim_end()), "range": range}))
}

fn explain(analysis: &Analysis, text: &str, cursor: &Cursor) -> Option<String> {
    let (word, at) = (&text[cursor.word.clone()], cursor.word.start);
    let code = |code: &str, doc: &str| format!("```text\n{code}\n```\n\n{doc}");
    if let Some((_, (defined, ty))) = analysis.index.names.iter().find(|name| covers(name.0, at)) {
        let head = match ty {
            Some(ty) => format!("{word}: {}", ty.describe()),
            None => format!("fn {}", Callee::find(analysis, word)?.signature()),
        };
        let comment = comment_above(&analysis.sources.get(defined.source)?.text, *defined);
        return Some(code(&head, &comment));
    }
    if let Some((_, owner)) = analysis.index.fields.iter().find(|field| covers(field.0, at)) {
        let (_, ty, doc) = owner.fields()?.into_iter().find(|field| field.0 == word)?;
        return Some(code(&format!(".{word}: {}", ty.describe()), doc.trim()));
    }
    match cursor.place {
        Place::Argument if text[cursor.word.end..].trim_start().starts_with(':') => {
            let callee = Callee::find(analysis, cursor.direct_call()?.callee)?;
            let param = callee.params.iter().find(|param| param.name == word)?;
            Some(code(&param.signature, &param.doc))
        }
        Place::Argument | Place::Value | Place::Callee => steps::find(word).map(manual::markdown),
        _ => None,
    }
}

/// Of a name or a function, or the file of an `import`.
pub(super) fn definition(
    workspace: &Workspace,
    document: &Document,
    offset: usize,
) -> Option<Json> {
    let analysis = workspace.analyse(document, &document.text);
    let at = Cursor::at(&document.text, offset).word.start;
    if let Some((_, (defined, _))) = analysis.index.names.iter().find(|name| covers(name.0, at)) {
        return workspace.location(&analysis, *defined);
    }
    let (path, _) = imports(&analysis).into_iter().find(|import| covers(&import.1, offset))?;
    path.is_file()
        .then(|| json!({"uri": workspace.uri(&path), "range": Lines::new("").range(0..0)}))
}

pub(super) fn signature(workspace: &Workspace, document: &Document, offset: usize) -> Option<Json> {
    let cursor = Cursor::at(&document.text, offset);
    let call = cursor.enclosing_call()?;
    let callee = Callee::find(&workspace.analyse(document, &document.text), call.callee)?;
    let units = |text: &str| text.encode_utf16().count();
    let mut next = units(&callee.name) + "(".len();
    let parameters = callee.params.iter().map(|param| {
        let (start, end) = (next, next + units(&param.signature));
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
        "activeParameter": callee.active(call).unwrap_or(callee.params.len()),
    }))
}
