//! Small helpers for wording messages: "did you mean" suggestions, lists in prose, and plurals.

use std::fmt::Display;

/// A candidate whose length differs from that of the wrong name by more bytes is never suggested.
const MAX_LENGTH_DIFFERENCE: usize = 16;

/// The most items that [`listing`] names.
const MAX_LISTED: usize = 24;

/// The candidate that `wrong` is most likely a slip for, if any is close. Letter case is ignored.
///
/// A candidate is close if at most a third of the characters of `wrong` (or one) need editing, and
/// the edits are fewer than the characters of either name. It is also close if it contains `wrong`
/// or is the start of it, and both have at least three characters. Of the close ones, the fewest
/// edits win. An edit inserts, deletes or replaces a character, or swaps two neighbours.
pub(crate) fn nearest<'a>(
    wrong: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    let max_edits = (wrong.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .filter_map(|candidate| {
            let lower = candidate.to_lowercase();
            if lower.len().abs_diff(wrong.len()) > MAX_LENGTH_DIFFERENCE {
                return None;
            }
            let distance = strsim::osa_distance(&wrong, &lower);
            let shorter = wrong.chars().count().min(lower.chars().count());
            let is_part = shorter >= 3 && (lower.contains(&wrong) || wrong.starts_with(&lower));
            ((distance <= max_edits && distance < shorter) || is_part)
                .then_some((distance, candidate))
        })
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Lists items in prose, as in "a, b and c", where `conjunction` is "and". A long list is cut
/// short.
pub(crate) fn listing<T: Display>(items: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    listing_up_to(MAX_LISTED, items, conjunction)
}

/// Lists at most `max_items` items in prose, and counts the rest, as in "a, b and 3 more".
pub(crate) fn listing_up_to<T: Display>(
    max_items: usize,
    items: impl IntoIterator<Item = T>,
    conjunction: &str,
) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.as_slice() {
        [] => String::new(),
        [only] => only.clone(),
        all if all.len() > max_items => {
            format!("{} {conjunction} {} more", all[..max_items].join(", "), all.len() - max_items)
        }
        [first @ .., last] => format!("{} {conjunction} {last}", first.join(", ")),
    }
}

/// The hint for a wrong name. It suggests the nearest candidate, or else lists them all under the
/// plural noun `what`, as in "the fields are `a` and `b`".
pub(crate) fn hint<'a>(
    wrong: &str,
    what: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> String {
    let candidates: Vec<&str> = candidates.into_iter().collect();
    match nearest(wrong, candidates.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None if candidates.is_empty() => format!("there are no {what}"),
        None => format!(
            "the {what} are {}",
            listing(candidates.iter().map(|name| format!("`{name}`")), "and")
        ),
    }
}

/// Writes a count with its noun, which gets an "s" unless the count is 1: "1 break", "2 breaks".
pub(crate) fn counted(count: impl TryInto<u64> + Display + Copy, noun: &str) -> String {
    let ending = if count.try_into().ok() == Some(1) { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// The first `max_chars` characters of a text, and an ellipsis if there are more.
pub(crate) fn cut_short(text: &str, max_chars: usize) -> String {
    text.chars().take(max_chars).chain(text.chars().nth(max_chars).map(|_| '…')).collect()
}
