//! Lists every value that a script computed under the name that the script would call it by, for
//! quoting in a paper.
//!
//! The templates of the output files `numbers.tex` (for LaTeX) and `numbers.lua` (for Quarto) are
//! filled from this list, so that a manuscript can write a name such as `test.p_value` and get the
//! formatted number. The list is made by walking each *binding* (a top-level variable of the
//! script) down through lists, maps, records and grids. A binding that would overfill the file is
//! left out.
//!
//! A *record* is the result of a statistical method. Each of its fields is declared with a *role*,
//! such as "p-value" or "estimate". A *grid* is the table of results of a `for` or `simulate` loop:
//! its `axes` are the columns of the loop variables, and its `bindings` the computed columns.
//!
//! A value's *path* is the expression that leads to it. Its *full name* is the path without the
//! characters that TeX cannot read in a name, and its *short name* also lacks signs such as `<`.
//! `choose_names` gives a value its short name if that is unique, with the full name as an alias.

use std::collections::HashSet;

use serde_json::{Value as Json, json};

use super::formats::{OutputFormat, latex};
use super::names::{QuotedName, ResultName, choose_names, number_repeats};
use crate::document::markup::{RichText, RichToken, tex};
use crate::document::number::{Digits, Number, exact_decimals, rounded};
use crate::layout::labels;
use crate::value::{
    FieldRole, Grid, Meaning, SERIES_SUMMARY_FIELDS, SUMMARY, Value, path_is_within_p_values,
    path_is_within_terms,
};

/// The most entries in the file. TeX has room for a few hundred thousand names in all.
const MOST_ENTRIES: usize = 100_000;
/// The most bytes of text in the file. TeX has room for a few million characters in macros.
const MOST_BYTES: usize = 2_400_000;
/// The most items of a list that is quoted. A longer list is taken for raw data, and left out.
const MOST_ITEMS: usize = 50;

/// The variables of the template, from the script's bindings. `digits` is the default number of
/// decimals. Besides the entries, they name the bindings and the long lists that were left out, and
/// the names that had to be numbered to be distinct.
pub(super) fn variables(values: &[(String, Value)], digits: usize, format: OutputFormat) -> Json {
    let mut numbers = QuotableValues { digits, ..QuotableValues::default() };
    let (mut left_out, mut long_lists) = (Vec::new(), Vec::new());
    // Grids go last, so that they cannot crowd out anything else.
    for is_turn_of_grids in [false, true] {
        for (binding, value) in
            values.iter().filter(|(_, value)| matches!(value, Value::Grid(_)) == is_turn_of_grids)
        {
            let (name, bytes) = (ResultName::new(binding), numbers.bytes);
            let (entries, repeats) = (numbers.entries.len(), numbers.repeats.len());
            numbers.add(&name, EnclosingField::default(), value);
            let long_list = numbers.long_list.take();
            if numbers.is_overfull() {
                // Everything that this binding added is taken back.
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
    let QuotableValues { entries, names, mut repeats, mut bytes, .. } = numbers;
    let (mut count, mut results) = (entries.len(), Vec::new());
    // The program's use of memory peaks here, so each entry is dropped as soon as it is converted.
    for (entry, QuotedName { name, alias }) in
        entries.into_iter().zip(choose_names(names, &mut repeats))
    {
        results.push(entry.variables(&name, format));
        // An alias is listed only if there is room left over.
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

/// One value that a manuscript can quote.
struct QuotableEntry {
    /// The value as it is printed.
    text: RichText,
    /// The printed value, as LaTeX.
    latex: String,
    /// For a number, its value to twelve significant digits. It is empty for anything else.
    value: String,
}

impl QuotableEntry {
    /// The template's variables for this entry, when it is listed under `name`.
    fn variables(&self, name: &str, format: OutputFormat) -> Json {
        let Self { text, latex, value } = self;
        if format == OutputFormat::Tex {
            return json!({ "name": name, "text": latex, "value": value });
        }
        // Quarto also gets the value as TeX, for use within a formula.
        let math = match text.tokens() {
            [RichToken::Number(number)] => tex::math_number(number),
            _ => format!("\\text{{{latex}}}"),
        };
        json!({ "name": name, "text": format.inline(text), "value": value, "math": math })
    }
}

/// The innermost field of a record that a value is, or lies within. It decides how a number is
/// formatted.
#[derive(Clone, Copy, Default)]
struct EnclosingField {
    role: FieldRole,
    /// The length of the value's path up to the end of the field's name. The rest of the path is
    /// *undeclared*: it consists of indices, keys and column names, which have no role.
    path_length: usize,
    /// Whether the path so far has passed through a collection of p-values.
    is_within_p_values: bool,
    /// Whether the path so far has passed through a map with a number, such as a coefficient or a
    /// standard error, for each term (regressor) of a model.
    is_within_terms: bool,
}

impl EnclosingField {
    /// Moves into a field with this role, of the record at `result_path`. `field_path` is the
    /// field's path. A collection is recognised by its role, or by a conventional name in the path:
    /// `p_values` for p-values, and `.coefficient.` or `.std_error.` for terms.
    fn enter(self, result_path: &str, role: FieldRole, field_path: &str) -> Self {
        // This is the path between the previous field and the new one. It includes the dot before
        // the new field's name, since the search for a name such as `.coefficient.` needs it.
        let undeclared = &field_path[self.path_length..=result_path.len()];
        Self {
            role,
            path_length: field_path.len(),
            is_within_p_values: self.is_within_p_values
                || role == FieldRole::CoefficientPValues
                || path_is_within_p_values(undeclared),
            is_within_terms: self.is_within_terms
                || role == FieldRole::NumbersByTerm
                || path_is_within_terms(undeclared),
        }
    }

    /// How to show the number at `path`. That follows from the role if the number is the field
    /// itself, and otherwise from its name, such as one that ends in `p_value`. A tiny p-value is
    /// shown as a bound, "<0.001". A *measured* number, unlike a count or a setting, keeps its
    /// decimals even if it is round: 1.000.
    fn meaning(self, path: &str) -> Meaning {
        let undeclared = &path[self.path_length..];
        let mut meaning = match undeclared {
            "" => Meaning::of_role(self.role),
            _ => Meaning::implied_by(undeclared),
        };
        meaning.is_p_value |= self.is_within_p_values || path_is_within_p_values(undeclared);
        meaning.is_measured |= self.is_within_terms || path_is_within_terms(undeclared);
        meaning
    }
}

/// The entries that have been collected so far.
#[derive(Default)]
struct QuotableValues {
    entries: Vec<QuotableEntry>,
    /// The name of each entry.
    names: Vec<ResultName>,
    /// The names that several rows or keys would have had, and that are numbered.
    repeats: Vec<String>,
    /// The name of the first list of the present binding that is too long to quote.
    long_list: Option<String>,
    /// True if the present binding has a grid with more rows of numbers than the file can hold.
    has_huge_grid: bool,
    /// The total length of the entries' texts, as LaTeX.
    bytes: usize,
    /// The default number of decimals.
    digits: usize,
}

impl QuotableValues {
    fn is_overfull(&self) -> bool {
        self.has_huge_grid || self.entries.len() > MOST_ENTRIES || self.bytes > MOST_BYTES
    }

    /// Adds an entry for the value if it can be printed, and then entries for everything within it.
    fn add(&mut self, name: &ResultName, enclosing: EnclosingField, value: &Value) {
        if self.is_overfull() {
            return;
        }
        if let Some(text) = self.text(enclosing.meaning(&name.short), value) {
            let exact = headline(value).as_number().map(|number| format!("{:?}", rounded(number)));
            let (latex, value) = (latex::inline(&text), exact.unwrap_or_default());
            self.bytes += latex.len();
            self.entries.push(QuotableEntry { text, latex, value });
            self.names.push(name.clone());
        }
        match value {
            Value::List(items) if items.len() <= MOST_ITEMS => {
                for (index, item) in items.iter().enumerate() {
                    self.add(&name.then(&format!("[{}]", index + 1)), enclosing, item);
                }
            }
            Value::List(_) => {
                self.long_list.get_or_insert_with(|| name.full().to_owned());
            }
            Value::Map(entries) => {
                let keys = entries.iter().map(|(key, _)| name.then(&format!(".{key}")));
                for (name, (_, value)) in self.distinct(keys.collect()).iter().zip(entries.iter()) {
                    self.add(name, enclosing, value);
                }
            }
            Value::Record(record) => {
                for (field, value) in record.fields() {
                    // These would take much room, and are seldom quoted: a covariance matrix, and
                    // the fields of a simulation's `SUMMARY` that tables do not show, which are
                    // those without a label, such as the skewness.
                    let is_minor = record.is(&SUMMARY) && field.label.is_none()
                        || field.role == FieldRole::Covariance;
                    if !is_minor && !matches!(value, Value::Series(_)) {
                        let field_name = name.then(&format!(".{}", field.name));
                        self.add(
                            &field_name,
                            enclosing.enter(&name.short, field.role, &field_name.short),
                            value,
                        );
                    }
                }
            }
            Value::Series(_) => {
                // A series is quoted only by its length and its first and last date.
                for field in SERIES_SUMMARY_FIELDS {
                    let name = name.then(&format!(".{field}"));
                    value.field(field).iter().for_each(|value| self.add(&name, enclosing, value));
                }
            }
            Value::Grid(grid) => self.add_grid(name, enclosing, grid),
            _ => {}
        }
    }

    /// Adds the computed columns of each row of a grid, under names such as `grid[k:1,m:20].test`.
    fn add_grid(&mut self, name: &ResultName, enclosing: EnclosingField, grid: &Grid) {
        // A grid that cannot fit is given up at once, to save making the names of a million rows.
        let has_number = |row: &usize| {
            grid.bindings.iter().any(|column| headline(&column.values[*row]).as_number().is_some())
        };
        if (0..grid.rows).filter(has_number).nth(MOST_ENTRIES).is_some() {
            self.has_huge_grid = true;
            return;
        }
        // A loop variable's value is spelt as in a script, but a map goes by its first value.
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
                self.add(&name.then(&format!(".{}", column.name)), enclosing, &column.values[row]);
            }
        }
    }

    /// Makes the names of a grid's rows or a map's keys distinct, by numbering those that repeat.
    fn distinct(&mut self, mut names: Vec<ResultName>) -> Vec<ResultName> {
        self.repeats.extend(number_repeats(&mut names, &HashSet::new()));
        names
    }

    /// The value as a manuscript prints it, or `None` if it cannot stand in a sentence.
    fn text(&self, meaning: Meaning, value: &Value) -> Option<RichText> {
        match headline(value) {
            &Value::Number(number) => {
                // A number that two decimals or fewer give exactly is written so, unless it is
                // measured or stands for a record. Any other gets the default decimals, or more if
                // it is too small to show in them. A p-value never gets more, as it has its bound.
                let exact = exact_decimals(number)
                    .filter(|_| value.as_record().is_none() && !meaning.is_measured);
                let is_p_value = meaning.is_p_value;
                let digits = exact.map_or(
                    Digits::to_show(if is_p_value { 1.0 } else { number }),
                    Digits::Exactly,
                );
                Some(RichText::number(
                    Number { value: number, digits, is_p_value }.write(self.digits),
                ))
            }
            Value::List(items) if items.is_empty() => Some(RichText::plain("none")),
            Value::List(items) if items.len() <= MOST_ITEMS => {
                let items = items.iter().map(|item| self.text(meaning, item));
                Some(RichText::listing(&items.collect::<Option<Vec<_>>>()?))
            }
            // Text is read as Markdown with formulas. A text that is not valid as such, as a file
            // name may not be, is taken literally.
            Value::Text(text) => {
                Some(labels::of_value(value).unwrap_or_else(|_| RichText::plain(&text.as_str())))
            }
            // A `Power` is a rule for a bandwidth, as a power of the sample size.
            Value::Bool(_) | Value::Date(_) | Value::Power(_) => labels::of_value(value).ok(),
            _ => None,
        }
    }
}

/// The one number that stands for a record: a test's statistic, an estimate, or the mean of a
/// simulation. A value that has no such number stands for itself.
fn headline(value: &Value) -> &Value {
    let number = value.as_record().and_then(|record| record.value_of(record.headline()?));
    number.unwrap_or(value)
}
