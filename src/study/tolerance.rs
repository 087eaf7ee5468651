//! How far a stored result may lie from a recomputed one, and still hold.
//!
//! Numbers must agree to nine digits. A number that depends on a search may also differ by twice as
//! much as it moves in the *probes*: runs in which every search moves its result by its own precision.

use serde_json::Value as Json;

use super::changes::agree;

/// Whether a stored number holds, given the recomputed one and what the probes gave for it.
pub(super) fn holds(stored: f64, now: f64, probes: &[f64]) -> bool {
    agree(stored, now, 0.0) || (stored - now).abs() <= allowance(now, probes)
}

/// The difference from a recomputed number that the precision of searches explains.
pub(super) fn allowance(now: f64, probes: &[f64]) -> f64 {
    2.0 * probes.iter().map(|probe| (probe - now).abs()).fold(0.0, f64::max)
}

/// What each probe has under this key or index.
pub(super) fn within<'a>(probes: &[&'a Json], key: impl serde_json::value::Index) -> Vec<&'a Json> {
    probes.iter().filter_map(|probe| probe.get(&key)).collect()
}

pub(super) fn as_numbers(probes: &[&Json]) -> Vec<f64> {
    probes.iter().filter_map(|probe| probe.as_f64()).collect()
}

/// Replaces each value of `stored` that holds by the one in `now`, so that only real changes remain.
/// Gives the largest ratio of a remaining difference to its allowance, which is infinite for a value
/// that no probe moves, and 0 if all hold.
pub(crate) fn adopt_what_holds(stored: &mut Json, now: &Json, probes: &[&Json]) -> f64 {
    let excess = match (&mut *stored, now) {
        (before, _) if before == now => return 0.0,
        (Json::Object(before), Json::Object(after)) => {
            let shared =
                before.iter_mut().filter_map(|(key, old)| Some((key, old, after.get(key)?)));
            let excesses =
                shared.map(|(key, old, new)| adopt_what_holds(old, new, &within(probes, key)));
            return excesses.fold(0.0, f64::max);
        }
        (Json::Array(before), Json::Array(after)) if before.len() == after.len() => {
            let items = before.iter_mut().zip(after).enumerate();
            let excesses =
                items.map(|(at, (old, new))| adopt_what_holds(old, new, &within(probes, at)));
            return excesses.fold(0.0, f64::max);
        }
        (before, _) if probes.contains(&&*before) => 0.0,
        (Json::String(before), Json::String(after)) => {
            let texts: Vec<&str> = probes.iter().filter_map(|probe| probe.as_str()).collect();
            if text_holds(before, after, &texts) { 0.0 } else { f64::INFINITY }
        }
        (before, _) => match (before.as_f64().zip(now.as_f64()), as_numbers(probes)) {
            (Some((old, new)), probes) if holds(old, new, &probes) => 0.0,
            (Some((old, new)), probes) => (old - new).abs() / allowance(new, &probes),
            (None, _) => f64::INFINITY,
        },
    };
    if excess == 0.0 {
        stored.clone_from(now);
    }
    excess
}

/// Replaces each number of `stored` by the one in `now` if both are zero to nine decimals, as the mean
/// of residuals is. Only the same inputs show that such a difference is rounding, and not a change in a
/// very small number.
pub(crate) fn adopt_rounding_errors(stored: &mut Json, now: &Json) {
    let is_zero = |number: &Json| number.as_f64().is_some_and(|number| number.abs() < 1e-9);
    match stored {
        _ if stored == now => {}
        Json::Object(fields) => {
            fields.iter_mut().for_each(|(key, old)| adopt_rounding_errors(old, &now[key]))
        }
        Json::Array(items) => {
            (0..).zip(items).for_each(|(at, old)| adopt_rounding_errors(old, &now[at]))
        }
        _ if is_zero(stored) && is_zero(now) => stored.clone_from(now),
        _ => {}
    }
}

/// Whether a probe moved every value only a little. It does not if a minimum is flat, or if an estimate
/// on an axis keys other draws. Its allowances are then wide enough to hide a real change.
pub(crate) fn moves_little(now: &Json, probe: &Json) -> bool {
    match (now, probe) {
        (Json::Object(fields), _) => {
            fields.iter().all(|(key, value)| moves_little(value, &probe[key]))
        }
        (Json::Array(items), _) => {
            (0..).zip(items).all(|(at, item)| moves_little(item, &probe[at]))
        }
        _ => match now.as_f64().zip(probe.as_f64()) {
            Some((now, probe)) => (probe - now).abs() <= 1e-4 * now.abs().max(1.0),
            None => now == probe,
        },
    }
}

/// Whether two texts differ only in lines that print a number which is zero to nine decimals.
pub(super) fn differ_in_rounding_errors(stored: &str, now: &str, probes: &[&str]) -> bool {
    let is_tiny =
        |exponent: &str| pieces(exponent).next().and_then(number).is_some_and(|size| size > 9.0);
    let has_tiny_number = |line: &str| {
        ["e-", "^{-", "<sup>−", "^−"].iter().any(|mark| line.split(mark).skip(1).any(is_tiny))
    };
    let mut probed: Vec<_> = probes.iter().map(|probe| probe.lines()).collect();
    let line_holds = |(old, new): (&str, &str)| {
        let others: Vec<&str> = probed.iter_mut().filter_map(Iterator::next).collect();
        has_tiny_number(old) || has_tiny_number(new) || text_holds(old, new, &others)
    };
    stored.lines().count() == now.lines().count() && stored.lines().zip(now.lines()).all(line_holds)
}

/// A text cut into numerals, such as `1.25`, and what lies between them.
pub(super) fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let is_numeral = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
    let runs = text.as_bytes().chunk_by(move |a, b| is_numeral(a) == is_numeral(b));
    runs.filter_map(|run| str::from_utf8(run).ok())
}

pub(super) fn number(piece: &str) -> Option<f64> {
    piece.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The pieces of a text, each with the pieces that the probes have in its place.
pub(super) fn probed_pieces<'a>(
    text: &'a str,
    probes: &[&'a str],
) -> impl Iterator<Item = (&'a str, Vec<&'a str>)> {
    let count = pieces(text).count();
    let alike = probes.iter().filter(|probe| **probe != text && pieces(probe).count() == count);
    let mut others: Vec<_> = alike.map(|probe| pieces(probe)).collect();
    pieces(text).map(move |piece| (piece, others.iter_mut().filter_map(Iterator::next).collect()))
}

/// Whether a stored text differs from the recomputed one only in numbers that hold.
pub(super) fn text_holds(stored: &str, now: &str, probes: &[&str]) -> bool {
    let piece_holds = |(old, (new, others)): (&str, (&str, Vec<&str>))| {
        // `1.1` and `1.10` are equal, but no rounding makes one of the other.
        let is_long = old.len().max(new.len()) > 9;
        let is_near = |(old, new): (f64, f64)| {
            let others: Vec<f64> = others.iter().copied().filter_map(number).collect();
            is_long && agree(old, new, 0.0)
                || old != new && (old - new).abs() <= allowance(new, &others)
        };
        old == new || others.contains(&old) || number(old).zip(number(new)).is_some_and(is_near)
    };
    probes.contains(&stored)
        || pieces(stored).count() == pieces(now).count()
            && pieces(stored).zip(probed_pieces(now, probes)).all(piece_holds)
}
