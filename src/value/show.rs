//! Three ways to write a value as text: in a sentence of a report, as a label, and as code in a
//! message.
//!
//! A `Text` is made of segments: plain characters, markup (Markdown with `$math$`), or numbers,
//! which each output format typesets in its own way. `Value::Power` is the bandwidth rule ⌊n^a⌋,
//! held as its exponent a, and a series' label is its name. The cells of tables are formatted
//! elsewhere.

use super::{FieldRole, Value};
use crate::document::number::nudge_off_tie;
use crate::text::{Segment, Text};

/// A number in prose, to three decimals or to three significant digits, whichever shows more, and
/// without trailing zeros. A very small or very large number gets an exponent.
pub(crate) fn show_number(number: f64) -> String {
    let size = number.abs();
    if size == 0.0 {
        return "0".to_owned();
    }
    if !(1e-5..1e15).contains(&size) {
        let text = format!("{number:.2e}");
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        return format!("{}e{exponent}", without_zeros(digits));
    }
    let decimals = (2.0 - libm::log10(size).floor()).max(3.0) as usize;
    // `nudge_off_tie` makes a number that lies halfway round away from zero.
    without_zeros(&format!("{:.decimals$}", nudge_off_tie(number, decimals))).to_owned()
}

/// Drops the trailing zeros of a number that has a decimal point, and then the point if nothing
/// follows it.
fn without_zeros(decimal: &str) -> &str {
    decimal.trim_end_matches('0').trim_end_matches('.')
}

/// A number to twelve significant digits. That hides the noise of binary arithmetic, and is as
/// closely as a script compares numbers.
pub(crate) fn exact_number(number: f64) -> String {
    if number.fract() == 0.0 && number.abs() < 1e12 {
        return (number as i64).to_string();
    }
    let rounded: f64 = format!("{number:.11e}").parse().unwrap_or(number);
    if rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

impl Value {
    /// The value as a script's `{{ value }}` shows it within a quoted text, or `None` if it cannot
    /// stand in a sentence. A list reads as "a, b and c".
    pub(crate) fn in_prose(&self) -> Option<Text> {
        Some(match self {
            Self::Number(number) => {
                Text::from_segments(vec![Segment::Number(show_number(*number))])
            }
            Self::Bool(_) | Self::Text(_) | Self::Date(_) | Self::Power(_) => self.label(),
            Self::Series(series) if !series.label().is_empty() => series.label().clone(),
            Self::List(items) if items.is_empty() => Text::Static("none"),
            Self::List(items) => {
                let mut parts = Vec::new();
                for (index, item) in items.iter().enumerate() {
                    if index > 0 {
                        parts.push(Text::Static(if index + 1 == items.len() {
                            " and "
                        } else {
                            ", "
                        }));
                    }
                    parts.push(item.in_prose()?);
                }
                Text::concat(parts)
            }
            // The result of a built-in function reads as its main number. `HEADLINES` gives the
            // order of preference: a test statistic, an estimate, the mean of a simulation.
            Self::Record(record) => {
                return FieldRole::HEADLINES
                    .into_iter()
                    .find_map(|role| record.value_of(role))?
                    .in_prose();
            }
            _ => return None,
        })
    }

    /// The value as the head of a row or column, or in a legend. A map is labelled by its first
    /// value.
    pub(crate) fn label(&self) -> Text {
        match self {
            Self::Number(number) => {
                Text::from_segments(vec![Segment::Number(exact_number(*number))])
            }
            Self::Text(text) => text.clone(),
            Self::Date(date) => Text::plain(date.to_string()),
            Self::Power(exponent) => {
                Text::markup(format!("$\\lfloor n^{{{}}} \\rfloor$", exact_number(*exponent)))
            }
            Self::Series(series) if !series.label().is_empty() => series.label().clone(),
            Self::List(items) if !items.is_empty() => {
                Text::join(items.iter().map(Self::label), &Text::Static(", "))
            }
            Self::List(_) => Text::Static("none"),
            Self::Map(entries) if !entries.is_empty() => entries[0].1.label(),
            other => Text::plain(other.as_code()),
        }
    }

    /// The value as a script would write it, for messages. One that has no such form is described
    /// by its type.
    pub(crate) fn as_code(&self) -> String {
        const MOST_ITEMS: usize = 12;
        let joined = |items: Vec<String>, total: usize| {
            items.join(", ") + if total > MOST_ITEMS { ", …" } else { "" }
        };
        match self {
            Self::Number(number) => exact_number(*number),
            Self::Bool(flag) => flag.to_string(),
            Self::Text(text) => format!("\"{text}\""),
            // In a series without dates, an observation's "date" is just its number.
            Self::Date(date) if date.frequency == crate::data::Frequency::Undated => {
                date.to_string()
            }
            Self::Date(date) => format!("@{date}"),
            Self::Power(exponent) => format!("power({})", exact_number(*exponent)),
            Self::List(items) => format!(
                "[{}]",
                joined(items.iter().take(MOST_ITEMS).map(Self::as_code).collect(), items.len())
            ),
            Self::Map(entries) => {
                let shown = entries
                    .iter()
                    .take(MOST_ITEMS)
                    .map(|(key, value)| format!("{key}: {}", value.as_code()));
                format!("{{{}}}", joined(shown.collect(), entries.len()))
            }
            Self::Series(series) if !series.label().is_empty() => format!("\"{}\"", series.label()),
            other => other.describe().to_owned(),
        }
    }
}
