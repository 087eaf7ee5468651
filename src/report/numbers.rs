//! The entries of `numbers.tex` and `numbers.lua`: every result under the name that a script would call it by.

use std::collections::HashSet;

use serde_json::{Value as Json, json};

use super::formats::{Format, latex};
use super::names::{Name, Quoted, number_repeats, settle};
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
    let mut numbers = Numbers { digits, ..Numbers::default() };
    let (mut left_out, mut long_lists) = (Vec::new(), Vec::new());
    // Grids go last, so that they cannot crowd out anything else.
    for grids in [false, true] {
        for (binding, value) in
            values.iter().filter(|(_, value)| matches!(value, Value::Grid(_)) == grids)
        {
            let (name, bytes) = (Name::new(binding), numbers.bytes);
            let (entries, repeats) = (numbers.entries.len(), numbers.repeats.len());
            numbers.add(&name, value);
            let long_list = numbers.long_list.take();
            if numbers.is_overfull() {
                numbers.entries.truncate(entries);
                numbers.names.truncate(entries);
                numbers.repeats.truncate(repeats);
                (numbers.bytes, numbers.has_huge_grid) = (bytes, false);
                left_out.push(name.short);
            } else {
                long_lists.extend(long_list);
            }
        }
    }
    let Numbers { entries, names, mut repeats, mut bytes, .. } = numbers;
    let (mut count, mut results) = (entries.len(), Vec::new());
    // A large study has its peak of memory here, so each entry goes as its variables come.
    for (entry, Quoted { name, alias }) in entries.into_iter().zip(settle(names, &mut repeats)) {
        results.push(entry.variables(&name, format));
        // A second name takes only room that is left over.
        if let Some(alias) = alias
            && count < MOST_ENTRIES
            && bytes + entry.latex.len() <= MOST_BYTES
        {
            (count, bytes) = (count + 1, bytes + entry.latex.len());
            results.push(entry.variables(&alias, format));
        }
    }
    Json::from_iter([
        ("results", Json::Array(results)),
        ("left_out", left_out.into()),
        ("long_lists", long_lists.into()),
        ("numbered", repeats.into()),
    ])
}

struct Entry {
    text: Rich,
    latex: String,
    /// For a number, its value unrounded.
    value: String,
}

impl Entry {
    fn variables(&self, name: &str, format: Format) -> Json {
        let Self { text, latex, value } = self;
        if format == Format::Tex {
            return json!({ "name": name, "text": latex, "value": value });
        }
        let math = match text.tokens() {
            [Token::Number(number)] => tex::math_number(number),
            _ => format!("\\text{{{latex}}}"),
        };
        json!({ "name": name, "text": format.inline(text), "value": value, "math": math })
    }
}

#[derive(Default)]
struct Numbers {
    entries: Vec<Entry>,
    /// The name of each entry.
    names: Vec<Name>,
    /// The names that several rows or keys would have had, and that are numbered.
    repeats: Vec<String>,
    /// The name of the first list of the present binding that is too long to quote.
    long_list: Option<String>,
    /// True if the present binding has a grid with more rows of numbers than the file can hold.
    has_huge_grid: bool,
    /// Of all the texts, as LaTeX.
    bytes: usize,
    digits: usize,
}

impl Numbers {
    fn is_overfull(&self) -> bool {
        self.has_huge_grid || self.entries.len() > MOST_ENTRIES || self.bytes > MOST_BYTES
    }

    fn add(&mut self, name: &Name, value: &Value) {
        if self.is_overfull() {
            return;
        }
        if let Some(text) = self.text(&name.short, value) {
            let exact = headline(value).as_number().map(|number| format!("{:?}", rounded(number)));
            let (latex, value) = (latex::inline(&text), exact.unwrap_or_default());
            self.bytes += latex.len();
            self.entries.push(Entry { text, latex, value });
            self.names.push(name.clone());
        }
        match value {
            Value::List(items) if items.len() <= MOST_ITEMS => {
                for (index, item) in items.iter().enumerate() {
                    self.add(&name.then(&format!("[{}]", index + 1)), item);
                }
            }
            Value::List(_) => {
                self.long_list.get_or_insert_with(|| name.full().to_owned());
            }
            Value::Map(entries) => {
                let keys = entries.iter().map(|(key, _)| name.then(&format!(".{key}")));
                for (name, (_, value)) in self.distinct(keys.collect()).iter().zip(entries.iter()) {
                    self.add(name, value);
                }
            }
            Value::Record(record) => {
                for (field, value) in record.fields() {
                    let is_minor =
                        record.is(&SUMMARY) && field.label.is_none() || field.name == "covariance";
                    if !is_minor && !matches!(value, Value::Series(_)) {
                        self.add(&name.then(&format!(".{}", field.name)), value);
                    }
                }
            }
            Value::Series(_) => {
                for field in ["n", "start", "end"] {
                    let name = name.then(&format!(".{field}"));
                    value.field(field).iter().for_each(|value| self.add(&name, value));
                }
            }
            Value::Grid(grid) => self.add_grid(name, grid),
            _ => {}
        }
    }

    fn add_grid(&mut self, name: &Name, grid: &Grid) {
        // This spares a grid of a million rows the making of its names.
        let has_number = |row: &usize| {
            grid.bindings.iter().any(|column| headline(&column.values[*row]).as_number().is_some())
        };
        if (0..grid.rows).filter(has_number).nth(MOST_ENTRIES).is_some() {
            self.has_huge_grid = true;
            return;
        }
        let code = |value: &Value| match value {
            Value::Map(_) => value.label().to_string(),
            other => other.as_code(),
        };
        let row_name = |row: usize| {
            let axes = grid.axes.iter();
            let axes: Vec<String> =
                axes.map(|axis| format!("{}:{}", axis.name, code(&axis.values[row]))).collect();
            if axes.is_empty() { name.clone() } else { name.then(&format!("[{}]", axes.join(","))) }
        };
        let rows = self.distinct((0..grid.rows).map(row_name).collect());
        for (row, name) in rows.iter().enumerate() {
            for column in &grid.bindings {
                self.add(&name.then(&format!(".{}", column.name)), &column.values[row]);
            }
        }
    }

    /// The names of a grid's rows or a map's keys, with a number after each that is not the only one.
    fn distinct(&mut self, mut names: Vec<Name>) -> Vec<Name> {
        self.repeats.extend(number_repeats(&mut names, &HashSet::new()));
        names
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
