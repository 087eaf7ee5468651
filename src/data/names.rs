//! Matches a name that a user typed with the names in a file.

use unicode_normalization::UnicodeNormalization;

/// The name without letter case, and with one space for each run of spaces and underscores.
pub(super) fn folded(name: &str) -> String {
    let plain: String = name.nfkc().flat_map(char::to_lowercase).collect();
    let words =
        plain.split(|c: char| c.is_whitespace() || c == '_').filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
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
    indices(&|name| folded(name) == wanted)
}
