//! What the checker learnt about each name, for editors.

use std::collections::BTreeMap;

use super::types::Ty;
use crate::diagnostic::{Source, Span};

#[derive(Default)]
pub(crate) struct Index {
    /// Each use or definition of a name: where it is defined, and its type unless it is a function.
    pub(crate) names: BTreeMap<Span, (Span, Option<Ty>)>,
    /// Each field name, with the type that it is taken from.
    pub(crate) fields: BTreeMap<Span, Ty>,
    /// For the first few names that are not defined, the names in scope there.
    pub(crate) in_scope: BTreeMap<Span, Vec<String>>,
}

impl Index {
    /// The type of each name, unless its definitions disagree about it.
    pub(crate) fn types_by_name<'a>(&'a self, sources: &'a [Source]) -> BTreeMap<&'a str, &'a Ty> {
        let mut types = BTreeMap::new();
        for (span, (defined, ty)) in &self.names {
            if let (true, Some(ty), Some(source)) = (span == defined, ty, sources.get(span.source))
            {
                let known = types.entry(&source.text[span.range()]).or_insert(Some(ty));
                known.take_if(|known| known.describe() != ty.describe());
            }
        }
        types.into_iter().filter_map(|(name, ty)| Some((name, ty?))).collect()
    }
}
