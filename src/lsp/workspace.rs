//! The scripts that the editor has open. Their unsaved texts stand in for the files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::protocol::{Lines, path_of, uri_of};
use crate::check::{self, Analysis, Files};
use crate::diagnostic::Span;
use crate::limits;
use crate::study::Disk;

pub(super) struct Document {
    pub(super) uri: String,
    pub(super) path: PathBuf,
    pub(super) text: String,
    pub(super) version: Option<i64>,
}

#[derive(Default)]
pub(super) struct Workspace(BTreeMap<String, Document>);

impl Workspace {
    pub(super) fn set(&mut self, uri: &str, text: &str, version: Option<i64>) {
        let document =
            Document { uri: uri.to_owned(), path: path_of(uri), text: text.to_owned(), version };
        self.0.insert(uri.to_owned(), document);
    }

    pub(super) fn close(&mut self, uri: &str) {
        self.0.remove(uri);
    }

    pub(super) fn get(&self, uri: &str) -> Option<&Document> {
        self.0.get(uri)
    }

    pub(super) fn documents(&self) -> impl Iterator<Item = &Document> {
        self.0.values()
    }

    /// The open document that is this file, by whatever path.
    fn holding(&self, path: &Path) -> Option<&Document> {
        let identity = identity(path);
        let same_path = self.documents().find(|document| document.path == path);
        same_path.or_else(|| self.documents().find(|open| self::identity(&open.path) == identity))
    }

    /// Checks `text` as if it were the document's. It is the source numbered 0.
    pub(super) fn analyse(&self, document: &Document, text: &str) -> Analysis {
        check::analyse(&document.path, &[], &Unsaved { workspace: self, document, text })
    }

    /// The address by which the editor knows a file.
    pub(super) fn uri(&self, path: &Path) -> String {
        self.holding(path).map_or_else(|| uri_of(&identity(path)), |open| open.uri.clone())
    }

    pub(super) fn location(&self, analysis: &Analysis, span: Span) -> Option<Json> {
        let source = analysis.sources.get(span.source)?;
        let range = Lines::new(&source.text).range(span.range());
        Some(json!({"uri": self.uri(&source.path), "range": range}))
    }
}

fn identity(path: &Path) -> PathBuf {
    Disk::default().identity(path)
}

struct Unsaved<'a> {
    workspace: &'a Workspace,
    document: &'a Document,
    text: &'a str,
}

impl Files for Unsaved<'_> {
    fn script(&self, path: &Path) -> Result<String, String> {
        let text = match self.workspace.holding(path) {
            _ if path == self.document.path => self.text,
            Some(open) => &open.text,
            None => return Disk::default().script(path),
        };
        if text.len() as u64 > limits::SCRIPT_BYTES {
            return Err(format!(
                "it is larger than the limit of {} MiB",
                limits::SCRIPT_BYTES >> 20
            ));
        }
        Ok(text.to_owned())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        identity(path)
    }

    fn missing(&self, path: &Path) -> Option<Vec<String>> {
        Disk::default().missing(path)
    }
}
