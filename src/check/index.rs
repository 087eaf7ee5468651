//! What the checker learnt about each name, for editors.

use std::collections::BTreeMap;

use super::types::Ty;
use crate::diagnostic::Span;

#[derive(Default)]
pub(crate) struct Index {
    /// Each use or definition of a name: where it is defined, and its type unless it is a function.
    pub(crate) names: BTreeMap<Span, (Span, Option<Ty>)>,
    /// Each field name, with the type that it is taken from.
    pub(crate) fields: BTreeMap<Span, Ty>,
    /// For the first few names that are not defined, the names in scope there.
    pub(crate) in_scope: BTreeMap<Span, Vec<String>>,
}
