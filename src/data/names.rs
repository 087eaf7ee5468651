//! Matches a name that a user typed, such as that of a column or a worksheet, with the names in a
//! data file.
//!
//! An exact match wins. Otherwise names are compared after *folding*, which normalises Unicode,
//! lowers the case and treats underscores as spaces, so that `real_gdp` finds "Real GDP".

use unicode_normalization::UnicodeNormalization;

/// Splits a name at spaces and underscores. Quotes, braces and backslashes count as spaces too,
/// since a script cannot write all of them in a string, and so do control characters.
fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| {
        c.is_whitespace() || c.is_control() || matches!(c, '_' | '"' | '{' | '}' | '\\')
    })
    .filter(|word| !word.is_empty())
}

/// Folds a name: normalises its Unicode, lowers its case, and joins its words by single spaces.
pub(super) fn folded(name: &str) -> String {
    let plain: String = name.nfkc().flat_map(char::to_lowercase).collect();
    words(&plain).collect::<Vec<_>>().join(" ")
}

/// Whether `name` folds to `wanted`, which is folded already.
pub(super) fn folds_to(name: &str, wanted: &str) -> bool {
    if !name.is_ascii() {
        return folded(name) == wanted;
    }
    // An ASCII name is compared word by word, which saves building its folded form.
    let mut actual = words(name);
    words(wanted).all(|word| actual.next().is_some_and(|next| next.eq_ignore_ascii_case(word)))
        && actual.next().is_none()
}

/// The indices of the names that equal `wanted`, or, if none does, of those that equal it after
/// folding.
pub(super) fn matching<'a>(
    wanted: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Vec<usize> {
    let indices = |is_match: &dyn Fn(&str) -> bool| -> Vec<usize> {
        names
            .clone()
            .enumerate()
            .filter(|(_, name)| is_match(name))
            .map(|(index, _)| index)
            .collect()
    };
    let exact = indices(&|name| name == wanted);
    if !exact.is_empty() {
        return exact;
    }
    let wanted = folded(wanted);
    indices(&|name| folds_to(name, &wanted))
}
