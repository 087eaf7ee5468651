//! Matches a name that a user typed with the names in a file.

use unicode_normalization::UnicodeNormalization;

/// Quotes, braces and backslashes count as spaces, since a script cannot write all of them in a string.
fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| {
        c.is_whitespace() || c.is_control() || matches!(c, '_' | '"' | '{' | '}' | '\\')
    })
    .filter(|word| !word.is_empty())
}

/// The name without letter case, and with one space for each run of spaces and underscores.
pub(super) fn folded(name: &str) -> String {
    let plain: String = name.nfkc().flat_map(char::to_lowercase).collect();
    words(&plain).collect::<Vec<_>>().join(" ")
}

/// Whether `name` folds to `wanted`, which is folded already.
pub(super) fn folds_to(name: &str, wanted: &str) -> bool {
    if !name.is_ascii() {
        return folded(name) == wanted;
    }
    let mut own = words(name);
    words(wanted).all(|word| own.next().is_some_and(|own| own.eq_ignore_ascii_case(word)))
        && own.next().is_none()
}

/// The indices of the names that are exactly `wanted`, or else of those that fold to the same.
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
