//! The keys of random streams.
//!
//! Published simulations must come out the same in every release, so nothing here may ever change.

use crate::value::{Value, exact_number};

/// Joins two keys, in order, through the finaliser of SplitMix64.
pub(crate) fn join(a: u64, b: u64) -> u64 {
    scramble(scramble(a).wrapping_add(b))
}

fn scramble(key: u64) -> u64 {
    let key = key.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let key = (key ^ (key >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let key = (key ^ (key >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    key ^ (key >> 31)
}

pub(crate) fn of_text(text: &str) -> u64 {
    text.bytes().fold(text.len() as u64, |key, byte| join(key, byte.into()))
}

/// The key of a value on an axis. Numbers count to twelve digits, and a series by its label and dates.
pub(crate) fn of_value(value: &Value) -> u64 {
    let all =
        |tag: u64, values: &mut dyn Iterator<Item = &Value>| values.map(of_value).fold(tag, join);
    match value {
        Value::Number(number) => join(1, of_text(&exact_number(*number))),
        Value::Power(exponent) => join(2, of_text(&exact_number(*exponent))),
        Value::Bool(flag) => join(3, u64::from(*flag)),
        Value::Text(text) => join(4, of_text(&text.as_str())),
        Value::Date(date) => join(5, of_text(&date.to_string())),
        Value::List(items) => all(6, &mut items.iter()),
        Value::Map(entries) => all(7, &mut entries.iter().map(|entry| &entry.1)),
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
