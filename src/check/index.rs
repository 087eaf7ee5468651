//! Records what the checker learnt about each name in a script. The *checker* finds mistakes before
//! the script runs. The language server uses this record for hovering, completion and going to a
//! definition; running a script does not need it. A `Span` is a range of bytes in one of the
//! script's files, and a `Ty` is an inferred type.

use std::collections::BTreeMap;

use super::types::Ty;
use crate::diagnostic::{ScriptSource, Span};

/// The definitions and types of a script's names, by where each name stands in the text.
#[derive(Default)]
pub(crate) struct NameIndex {
    /// For each use or definition of a name: where the name is defined, and its type unless it is a
    /// function.
    pub(crate) names: BTreeMap<Span, (Span, Option<Ty>)>,
    /// For the `name` in each `value.name`, the type of `value`, which says what fields it has.
    pub(crate) fields: BTreeMap<Span, Ty>,
    /// For each use of an undefined name, the names that are in scope there, which the editor
    /// offers as completions. The checker records at most `MOST_RECORDED_SCOPES` such uses.
    pub(crate) in_scope: BTreeMap<Span, Vec<String>>,
}

impl NameIndex {
    /// The type of each name that the script defines, other than a function. A name is left out if
    /// it has several definitions for whose types `Ty::describe` gives different words. `sources`
    /// are the texts of the files.
    pub(crate) fn types_by_name<'a>(
        &'a self,
        sources: &'a [ScriptSource],
    ) -> BTreeMap<&'a str, &'a Ty> {
        let mut types = BTreeMap::new();
        for (span, (defined, ty)) in &self.names {
            // An entry that points at itself is a definition. In `types`, `None` marks a conflict.
            if let (true, Some(ty), Some(source)) = (span == defined, ty, sources.get(span.source))
            {
                let known = types.entry(&source.text[span.range()]).or_insert(Some(ty));
                // A conflict turns the entry into `None`, which later definitions do not undo.
                known.take_if(|known| known.describe() != ty.describe());
            }
        }
        types.into_iter().filter_map(|(name, ty)| Some((name, ty?))).collect()
    }
}
