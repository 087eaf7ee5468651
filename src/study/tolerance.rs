//! Decides how far a stored result may lie from a recomputed one and still *hold*, that is, pass
//! the command `verify`, which runs a script again to check its stored output.
//!
//! Numbers must agree to nine digits: `agree(a, b, 0.0)` tests `|a − b| ≤ 1e-9 · max(|a|, |b|)`. A
//! number that depends on a numerical search, such as a minimisation, may also differ by its
//! *allowance*, which is twice the most that it moves in the *probes*. A probe is another run of
//! the script in which every search moves its result by its own precision. Every `probes` below
//! holds what each of those runs gave in the place of `recomputed`. The same rules apply to the
//! numbers within a text, such as a rendered table.

use serde_json::Value as Json;

use super::changes::agree;

/// A number of smaller magnitude than this is taken for zero plus a rounding error.
const ROUNDING_ERROR: f64 = 1e-9;
/// A probe is trusted only if it moves no number `x` by more than this times `max(|x|, 1)`.
const LARGEST_PROBE_MOVE: f64 = 1e-4;

/// Whether a stored number holds, given the recomputed one and what the probes gave for it.
pub(super) fn holds(stored: f64, recomputed: f64, probes: &[f64]) -> bool {
    agree(stored, recomputed, 0.0) || (stored - recomputed).abs() <= allowance(recomputed, probes)
}

/// The difference from a recomputed number that the precision of searches explains:
/// `2 · max |probe − recomputed|`.
pub(super) fn allowance(recomputed: f64, probes: &[f64]) -> f64 {
    2.0 * probes.iter().map(|probe| (probe - recomputed).abs()).fold(0.0, f64::max)
}

/// The child of each probe's JSON under this key or index.
pub(super) fn children<'a>(
    probes: &[&'a Json],
    key: impl serde_json::value::Index,
) -> Vec<&'a Json> {
    probes.iter().filter_map(|probe| probe.get(&key)).collect()
}

/// The probes' values that are numbers.
pub(super) fn as_numbers(probes: &[&Json]) -> Vec<f64> {
    probes.iter().filter_map(|probe| probe.as_f64()).collect()
}

/// Replaces each value of `stored` that holds by the recomputed one, so that only real changes
/// remain.
///
/// Gives the largest ratio of a remaining difference to its allowance. That is 0 if all values
/// hold, and infinite if one differs that no probe moves or that is not a number. A key that only
/// one of the two objects has is ignored.
pub(crate) fn adopt_what_holds(stored: &mut Json, recomputed: &Json, probes: &[&Json]) -> f64 {
    let excess = match (&mut *stored, recomputed) {
        (before, _) if before == recomputed => return 0.0,
        (Json::Object(before), Json::Object(after)) => {
            let shared =
                before.iter_mut().filter_map(|(key, old)| Some((key, old, after.get(key)?)));
            let excesses =
                shared.map(|(key, old, new)| adopt_what_holds(old, new, &children(probes, key)));
            return excesses.fold(0.0, f64::max);
        }
        (Json::Array(before), Json::Array(after)) if before.len() == after.len() => {
            let items = before.iter_mut().zip(after).enumerate();
            let excesses = items
                .map(|(index, (old, new))| adopt_what_holds(old, new, &children(probes, index)));
            return excesses.fold(0.0, f64::max);
        }
        // A value of any kind holds if some probe gave exactly that value.
        (before, _) if probes.contains(&&*before) => 0.0,
        (Json::String(before), Json::String(after)) => {
            let texts: Vec<&str> = probes.iter().filter_map(|probe| probe.as_str()).collect();
            if text_holds(before, after, &texts) { 0.0 } else { f64::INFINITY }
        }
        (before, _) => match (before.as_f64().zip(recomputed.as_f64()), as_numbers(probes)) {
            (Some((old, new)), probes) if holds(old, new, &probes) => 0.0,
            (Some((old, new)), probes) => (old - new).abs() / allowance(new, &probes),
            (None, _) => f64::INFINITY,
        },
    };
    if excess == 0.0 {
        stored.clone_from(recomputed);
    }
    excess
}

/// Replaces each number of `stored` by the recomputed one if both are zero to nine decimals, as the
/// mean of residuals is. Call this only if the inputs are unchanged, since otherwise the difference
/// may be a real change in a very small number.
pub(crate) fn adopt_rounding_errors(stored: &mut Json, recomputed: &Json) {
    let is_zero =
        |number: &Json| number.as_f64().is_some_and(|number| number.abs() < ROUNDING_ERROR);
    match stored {
        _ if stored == recomputed => {}
        Json::Object(fields) => {
            fields.iter_mut().for_each(|(key, old)| adopt_rounding_errors(old, &recomputed[key]))
        }
        Json::Array(items) => {
            (0..).zip(items).for_each(|(index, old)| adopt_rounding_errors(old, &recomputed[index]))
        }
        _ if is_zero(stored) && is_zero(recomputed) => stored.clone_from(recomputed),
        _ => {}
    }
}

/// Whether a probe moved every value only a little. Otherwise its allowances would be wide enough
/// to hide a real change. A probe moves values far if a minimum is flat, or if the script loops
/// over an estimate, since the values of loop variables go into the seeds of random draws.
pub(crate) fn moves_little(recomputed: &Json, probe: &Json) -> bool {
    match (recomputed, probe) {
        (Json::Object(fields), _) => {
            fields.iter().all(|(key, value)| moves_little(value, &probe[key]))
        }
        (Json::Array(items), _) => {
            (0..).zip(items).all(|(index, item)| moves_little(item, &probe[index]))
        }
        _ => match recomputed.as_f64().zip(probe.as_f64()) {
            Some((recomputed, probe)) => {
                (probe - recomputed).abs() <= LARGEST_PROBE_MOVE * recomputed.abs().max(1.0)
            }
            None => recomputed == probe,
        },
    }
}

/// Whether a stored text has as many lines as the recomputed one, and each line either holds or, in
/// one of the two texts, prints a number with an exponent below −9. Such a number is taken for a
/// rounding error, and excuses its whole line.
pub(super) fn differ_in_rounding_errors(stored: &str, recomputed: &str, probes: &[&str]) -> bool {
    let is_tiny =
        |exponent: &str| pieces(exponent).next().and_then(number).is_some_and(|size| size > 9.0);
    let has_tiny_number = |line: &str| {
        // How a negative exponent starts in plain text, LaTeX, HTML and Markdown.
        ["e-", "^{-", "<sup>−", "^−"].iter().any(|mark| line.split(mark).skip(1).any(is_tiny))
    };
    let mut probed: Vec<_> = probes.iter().map(|probe| probe.lines()).collect();
    let line_holds = |(old, new): (&str, &str)| {
        let others: Vec<&str> = probed.iter_mut().filter_map(Iterator::next).collect();
        has_tiny_number(old) || has_tiny_number(new) || text_holds(old, new, &others)
    };
    stored.lines().count() == recomputed.lines().count()
        && stored.lines().zip(recomputed.lines()).all(line_holds)
}

/// Cuts a text into numerals, such as `1.25`, and the stretches between them. A sign is not part of
/// a numeral.
pub(super) fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let is_numeral = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
    let runs = text.as_bytes().chunk_by(move |a, b| is_numeral(a) == is_numeral(b));
    runs.filter_map(|run| str::from_utf8(run).ok())
}

/// The finite number that a piece of text spells, if it spells one.
pub(super) fn number(piece: &str) -> Option<f64> {
    piece.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The pieces of a text, each with the pieces that the probes' texts have in its place. A probe's
/// text is used only if it differs and has as many pieces.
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
pub(super) fn text_holds(stored: &str, recomputed: &str, probes: &[&str]) -> bool {
    let piece_holds = |(old, (new, others)): (&str, (&str, Vec<&str>))| {
        // Agreement to nine digits counts only for numerals long enough to show it. Otherwise the
        // numbers must differ: `1.1` and `1.10` are equal, but that is a change of format.
        let is_long = old.len().max(new.len()) > 9;
        let is_near = |(old, new): (f64, f64)| {
            let others: Vec<f64> = others.iter().copied().filter_map(number).collect();
            is_long && agree(old, new, 0.0)
                || old != new && (old - new).abs() <= allowance(new, &others)
        };
        old == new || others.contains(&old) || number(old).zip(number(new)).is_some_and(is_near)
    };
    probes.contains(&stored)
        || pieces(stored).count() == pieces(recomputed).count()
            && pieces(stored).zip(probed_pieces(recomputed, probes)).all(piece_holds)
}
