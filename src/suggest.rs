//! Helps word a message: the nearest valid name, and lists in prose.

use std::fmt::Display;

/// The candidate that `wrong` is most likely a slip for, if any is close.
pub(crate) fn nearest<'a>(
    wrong: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    let allowed = (wrong.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .filter_map(|candidate| {
            let lower = candidate.to_lowercase();
            if lower.len().abs_diff(wrong.len()) > 16 {
                return None;
            }
            let distance = strsim::osa_distance(&wrong, &lower);
            let shorter = wrong.chars().count().min(lower.chars().count());
            let is_part = shorter >= 3 && (lower.contains(&wrong) || wrong.starts_with(&lower));
            ((distance <= allowed && distance < shorter) || is_part)
                .then_some((distance, candidate))
        })
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// "a, b and c", with `last` as the closing word; a long list is cut short.
pub(crate) fn listing<T: Display>(items: impl IntoIterator<Item = T>, last: &str) -> String {
    listing_up_to(24, items, last)
}

/// The same, with no more than `most` of the items.
pub(crate) fn listing_up_to<T: Display>(
    most: usize,
    items: impl IntoIterator<Item = T>,
    last: &str,
) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.as_slice() {
        [] => String::new(),
        [only] => only.clone(),
        all if all.len() > most => {
            format!("{} {last} {} more", all[..most].join(", "), all.len() - most)
        }
        [first @ .., end] => format!("{} {last} {end}", first.join(", ")),
    }
}

/// A hint for a wrong name: the nearest candidate, or else all of them under the plural noun `what`.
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

/// "1 break", "2 breaks".
pub(crate) fn counted(count: impl TryInto<u64> + Display + Copy, noun: &str) -> String {
    let ending = if count.try_into().ok() == Some(1) { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// The first `most` characters, and an ellipsis if there are more.
pub(crate) fn cut_short(text: &str, most: usize) -> String {
    text.chars().take(most).chain(text.chars().nth(most).map(|_| '…')).collect()
}
