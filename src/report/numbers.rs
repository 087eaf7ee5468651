//! The entries of `numbers.tex` and `numbers.lua`: every result under the name that a script would call it by.

use std::collections::HashMap;

use serde_json::{Value as Json, json};

use super::formats::{Format, latex};
use crate::document::markup::{Rich, Token, tex};
use crate::document::number::{Digits, Number, exact_decimals, rounded};
use crate::layout::{self, is_measured, labels};
use crate::value::{Grid, SUMMARY, Value};

/// TeX has room for a few hundred thousand names in all.
const MOST_ENTRIES: usize = 100_000;
/// And for a few million characters in macros.
const MOST_BYTES: usize = 2_400_000;
/// A longer list is data, and not something to quote.
const MOST_ITEMS: usize = 50;

/// The variables of the template.
pub(super) fn variables(values: &[(String, Value)], digits: usize, format: Format) -> Json {
    let mut numbers = Numbers { entries: Vec::new(), bytes: 0, digits };
    let mut left_out = Vec::new();
    // Grids go last, so that they cannot crowd out anything else.
    for grids in [false, true] {
        for (name, value) in
            values.iter().filter(|(_, value)| matches!(value, Value::Grid(_)) == grids)
        {
            let before = (numbers.entries.len(), numbers.bytes);
            numbers.add(&key(name), value);
            if numbers.is_overfull() {
                numbers.entries.truncate(before.0);
                numbers.bytes = before.1;
                left_out.push(key(name));
            }
        }
    }
    // Two names that are spelt alike here must not stand for one of the two values.
    let mut uses: HashMap<&str, usize> = HashMap::new();
    numbers.entries.iter().for_each(|entry| *uses.entry(&entry.name).or_default() += 1);
    let are_alone = Vec::from_iter(numbers.entries.iter().map(|own| uses[own.name.as_str()] == 1));
    drop(uses);
    // A large study has its peak of memory here, so each entry goes as its variables come.
    let entries = numbers.entries.into_iter().zip(are_alone).filter(|own| own.1);
    let entries = entries.map(|(Entry { name, text, latex, value }, _)| {
        if format == Format::Tex {
            return json!({ "name": name, "text": latex, "value": value });
        }
        let math = match text.tokens() {
            [Token::Number(number)] => tex::math_number(number),
            _ => format!("\\text{{{latex}}}"),
        };
        json!({ "name": name, "text": format.inline(&text), "value": value, "math": math })
    });
    Json::from_iter([("results", Json::from_iter(entries)), ("left_out", left_out.into())])
}

/// A name without its spaces and quotation marks, and without what TeX would not read as it is.
fn key(name: &str) -> String {
    name.chars().filter(|&c| c.is_alphanumeric() || "_.,:;+-*/=()[]@".contains(c)).collect()
}

struct Entry {
    name: String,
    text: Rich,
    latex: String,
    /// For a number, its value unrounded.
    value: String,
}

struct Numbers {
    entries: Vec<Entry>,
    /// Of all the texts, as LaTeX.
    bytes: usize,
    digits: usize,
}

impl Numbers {
    fn is_overfull(&self) -> bool {
        self.entries.len() > MOST_ENTRIES || self.bytes > MOST_BYTES
    }

    fn add(&mut self, name: &str, value: &Value) {
        if self.is_overfull() {
            return;
        }
        if let Some(text) = self.text(name, value) {
            let exact = headline(value).as_number().map(|number| format!("{:?}", rounded(number)));
            let (latex, value) = (latex::inline(&text), exact.unwrap_or_default());
            self.bytes += latex.len();
            self.entries.push(Entry { name: name.to_owned(), text, latex, value });
        }
        match value {
            Value::List(items) if items.len() <= MOST_ITEMS => {
                for (index, item) in items.iter().enumerate() {
                    self.add(&format!("{name}[{}]", index + 1), item);
                }
            }
            Value::Map(entries) => {
                for (field, value) in entries.iter() {
                    self.add(&format!("{name}.{}", key(&field.as_str())), value);
                }
            }
            Value::Record(record) => {
                for (field, value) in record.fields() {
                    let is_minor =
                        record.is(&SUMMARY) && field.label.is_none() || field.name == "covariance";
                    if !is_minor && !matches!(value, Value::Series(_)) {
                        self.add(&format!("{name}.{}", field.name), value);
                    }
                }
            }
            Value::Series(_) => {
                for field in ["n", "start", "end"] {
                    value
                        .field(field)
                        .iter()
                        .for_each(|value| self.add(&format!("{name}.{field}"), value));
                }
            }
            Value::Grid(grid) => self.add_grid(name, grid),
            _ => {}
        }
    }

    fn add_grid(&mut self, name: &str, grid: &Grid) {
        let code = |value: &Value| match value {
            Value::Map(_) => value.label().to_string(),
            other => other.as_code(),
        };
        for row in 0..grid.rows.min(MOST_ENTRIES + 1) {
            let axes: Vec<String> = grid
                .axes
                .iter()
                .map(|axis| format!("{}:{}", axis.name, code(&axis.values[row])))
                .collect();
            let index =
                if axes.is_empty() { String::new() } else { key(&format!("[{}]", axes.join(","))) };
            for column in &grid.bindings {
                self.add(&format!("{name}{index}.{}", key(&column.name)), &column.values[row]);
            }
        }
    }

    fn text(&self, name: &str, value: &Value) -> Option<Rich> {
        match headline(value) {
            &Value::Number(number) => {
                let exact = exact_decimals(number).filter(|_| {
                    value.as_record().is_none() && !is_measured(name) && !is_of_term(name)
                });
                let is_p_value = name.ends_with("p_value") || name.contains("p_values");
                let digits = exact.map_or(
                    Digits::to_show(if is_p_value { 1.0 } else { number }),
                    Digits::Exactly,
                );
                Some(Rich::number(Number { value: number, digits, is_p_value }.write(self.digits)))
            }
            Value::List(items) if items.is_empty() => Some(Rich::plain("none")),
            Value::List(items) if items.len() <= MOST_ITEMS => {
                let items = items.iter().map(|item| self.text(name, item));
                Some(Rich::listing(&items.collect::<Option<Vec<_>>>()?))
            }
            // Text that is never shown, such as a file name, need not be valid markup.
            Value::Text(text) => {
                Some(labels::of_value(value).unwrap_or_else(|_| Rich::plain(&text.as_str())))
            }
            Value::Bool(_) | Value::Date(_) | Value::Power(_) => labels::of_value(value).ok(),
            _ => None,
        }
    }
}

/// Whether it is a regression's number for one term, which is measured even where it looks round.
fn is_of_term(name: &str) -> bool {
    name.contains(".coefficient.") || name.contains(".std_error.")
}

/// The number that stands for a result, or else the value itself.
fn headline(value: &Value) -> &Value {
    let number = value.as_record().and_then(|record| record.get(layout::headline(record)?));
    number.unwrap_or(value)
}
