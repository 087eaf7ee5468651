//! The scripts that the editor has open, as the language server keeps them.
//!
//! An open script may have unsaved changes. So when the *checker* (which resolves a script's names
//! and types) asks for a script or one of its imports, it is given the editor's text if the file is
//! open, and the file on disk otherwise.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::protocol::{LineIndex, path_of, uri_of};
use crate::check::{self, Analysis, ScriptFiles};
use crate::diagnostic::Span;
use crate::limits;
use crate::study::{self, Disk, WorldFiles};

/// A script that is open in the editor.
pub(super) struct OpenScript {
    pub(super) uri: String,
    pub(super) path: PathBuf,
    /// The text in the editor, which may differ from the file.
    pub(super) text: String,
    /// The editor's count of the changes to the text.
    pub(super) version: Option<i64>,
}

/// The open scripts, by their URIs.
#[derive(Default)]
pub(super) struct Workspace(BTreeMap<String, OpenScript>);

impl Workspace {
    /// Opens a script, or replaces its text.
    pub(super) fn set(&mut self, uri: &str, text: &str, version: Option<i64>) {
        let document =
            OpenScript { uri: uri.to_owned(), path: path_of(uri), text: text.to_owned(), version };
        self.0.insert(uri.to_owned(), document);
    }

    pub(super) fn close(&mut self, uri: &str) {
        self.0.remove(uri);
    }

    pub(super) fn get(&self, uri: &str) -> Option<&OpenScript> {
        self.0.get(uri)
    }

    pub(super) fn documents(&self) -> impl Iterator<Item = &OpenScript> {
        self.0.values()
    }

    /// The open script that is this file, even if it was opened by another path.
    fn document_at(&self, path: &Path) -> Option<&OpenScript> {
        let identity = identity(path);
        let same_path = self.documents().find(|document| document.path == path);
        same_path.or_else(|| self.documents().find(|open| self::identity(&open.path) == identity))
    }

    /// Checks `text` as if it were the text of `document`. The result numbers the files that were
    /// read, as its `sources`: this script is 0, and its imports follow.
    pub(super) fn analyse(&self, document: &OpenScript, text: &str) -> Analysis {
        // The empty list says that no parameter of the script is set from the command line.
        check::analyse(&document.path, &[], &EditorFiles { workspace: self, document, text })
    }

    /// The URI by which the editor knows a file.
    pub(super) fn uri(&self, path: &Path) -> String {
        self.document_at(path).map_or_else(|| uri_of(&identity(path)), |open| open.uri.clone())
    }

    /// The protocol's `Location` for a span, which is a range of bytes in one of the analysis's
    /// sources.
    pub(super) fn location(&self, analysis: &Analysis, span: Span) -> Option<Json> {
        let source = analysis.sources.get(span.source)?;
        let range = LineIndex::new(&source.text).range(span.range());
        Some(json!({"uri": self.uri(&source.path), "range": range}))
    }
}

/// A form of the path that is the same for every path to one file.
fn identity(path: &Path) -> PathBuf {
    WorldFiles::new(&Disk::default()).canonical_path(path)
}

/// The files as the checker is to see them: `text` for `document`, the editor's text for any other
/// open script, and the disk for the rest.
struct EditorFiles<'a> {
    workspace: &'a Workspace,
    document: &'a OpenScript,
    text: &'a str,
}

impl ScriptFiles for EditorFiles<'_> {
    fn read_script(&self, path: &Path) -> Result<String, String> {
        let text = match self.workspace.document_at(path) {
            _ if path == self.document.path => self.text,
            Some(open) => &open.text,
            None => return study::read_script(path),
        };
        if text.len() as u64 > limits::SCRIPT_BYTES {
            return Err(format!(
                "it is larger than the limit of {} MiB",
                limits::SCRIPT_BYTES >> 20
            ));
        }
        Ok(text.to_owned())
    }

    fn canonical_path(&self, path: &Path) -> PathBuf {
        identity(path)
    }

    /// If `path` does not exist, the names of the files in its folder, from which an error message
    /// can suggest one.
    fn siblings_if_missing(&self, path: &Path) -> Option<Vec<String>> {
        WorldFiles::new(&Disk::default()).siblings_if_missing(path)
    }
}
