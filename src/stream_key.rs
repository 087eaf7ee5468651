//! The hash functions from which each random draw gets its seed.
//!
//! Every call of a random function in a script has its own *stream* of random numbers. The stream
//! is seeded by its *key*, a 64-bit hash of what identifies the call, such as the script's seed and
//! the values of the loop variables that the call uses. So no draw depends on the order of work or
//! on the number of threads.
//!
//! Published simulations must come out the same in every release, so no hash here may ever change.

use crate::value::{Value, exact_number};

/// Combines two keys into one. The order matters.
pub(crate) fn join(a: u64, b: u64) -> u64 {
    scramble(scramble(a).wrapping_add(b))
}

/// One step of the SplitMix64 generator, which spreads every bit of `key` over the result.
fn scramble(key: u64) -> u64 {
    let key = key.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let key = (key ^ (key >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let key = (key ^ (key >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    key ^ (key >> 31)
}

/// The key of a text, from its length and its bytes.
pub(crate) fn of_text(text: &str) -> u64 {
    text.bytes().fold(text.len() as u64, |key, byte| join(key, byte.into()))
}

/// The key of a value, such as that of a loop variable.
///
/// Each kind of value starts from its own tag, 1 to 9, and the remaining kinds, such as tables and
/// figures, all have the key 0. Different values can share a key, since only a summary is hashed:
/// twelve significant digits of a number, the values of a map without their names, and the label,
/// first date and length of a series. Of a `Record`, which is a result such as a fitted model, only
/// the number of residuals counts.
pub(crate) fn of_value(value: &Value) -> u64 {
    let of_values =
        |tag: u64, values: &mut dyn Iterator<Item = &Value>| values.map(of_value).fold(tag, join);
    match value {
        Value::Number(number) => join(1, of_text(&exact_number(*number))),
        // This is a bandwidth of n^exponent, for a sample of size n.
        Value::Power(exponent) => join(2, of_text(&exact_number(*exponent))),
        Value::Bool(flag) => join(3, u64::from(*flag)),
        Value::Text(text) => join(4, of_text(&text.as_str())),
        Value::Date(date) => join(5, of_text(&date.to_string())),
        Value::List(items) => of_values(6, &mut items.iter()),
        Value::Map(entries) => of_values(7, &mut entries.iter().map(|(_, value)| value)),
        Value::Series(series) => [
            of_text(&series.label().as_str()),
            of_value(&Value::Date(series.date(0))),
            series.len() as u64,
        ]
        .into_iter()
        .fold(8, join),
        Value::Record(record) => {
            join(9, record.residuals().map_or(0, |series| series.len() as u64))
        }
        _ => 0,
    }
}
