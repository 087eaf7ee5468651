//! Parses the numbers of one series from the cells of a table in a data file.
//!
//! A cell that is neither a number nor a mark of a missing value is an error. So is a mixture of
//! values with and without per cent signs, or of brackets and minus signs. Per cent signs, brackets
//! (for a negative amount) and *flags* (footnote marks, such as `p` for provisional) get a note to
//! the user. The *position* of an observation is its row, and the *line* of a series is its column;
//! if the dates run across the table, it is the other way round. Messages name arguments of `load`,
//! the function by which the user's script reads the file.

use super::sentinels;
use crate::data::read::cell::{
    ParsedNumber, formats_of, is_date, is_missing, is_number, parse_number, plain_number,
};
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result, excerpt};
use crate::data::read::request::{Decimal, literal};
use crate::data::read::spec::{SheetTable, ValueRules};
use crate::suggest::counted;

/// Counts the cells that have some feature, such as a per cent sign.
#[derive(Default)]
struct CellTally {
    /// The position of the first such cell.
    first: Option<u32>,
    count: usize,
}

impl CellTally {
    fn add(&mut self, position: u32, has_feature: bool) {
        if has_feature {
            self.first.get_or_insert(position);
            self.count += 1;
        }
    }
}

/// Returns the value of the series in `line` at each of the `positions`, with NaN for a missing
/// value. `decimal` is the decimal mark, and `rules.missing` lists the user's own marks of a
/// missing value, which add to the usual ones such as `NA`.
pub(crate) fn read_values(
    table: &SheetTable,
    line: usize,
    positions: &[u32],
    decimal: Decimal,
    rules: &ValueRules,
    remarks: &mut ReadRemarks,
) -> Result<Vec<f64>> {
    let missing_numbers: Vec<f64> =
        rules.missing.iter().filter_map(|mark| mark.parse().ok()).collect();
    // `grouped` counts the values with a comma or point between thousands. Zero is the same on any
    // scale, so `without_percent` leaves it out.
    let [mut percent, mut without_percent, mut flagged, mut grouped, mut bracketed, mut with_minus] =
        std::array::from_fn(|_| CellTally::default());
    // `literal` writes text as a string of the script language, with spaces for the characters that
    // such a string cannot hold. `not_a_number` suggests a mark in that form, so it must match too.
    let is_marked_loosely =
        |text: &str| rules.missing.iter().any(|mark| literal(mark) == literal(text));
    // In a text file whose series is simply a column, numbers such as `-1.5e3` are parsed in one
    // fast pass. That leaves NaN for any other cell, which the loop then parses in full.
    let is_plain = table.runs_down() && table.sheet.is_text() && decimal == Decimal::Point;
    let mut values = match is_plain && rules.missing.is_empty() {
        true => table.sheet.read_down(line, positions, plain_number),
        false => vec![f64::NAN; positions.len()],
    };
    for (&position, value) in positions.iter().zip(&mut values) {
        if !value.is_nan() {
            without_percent.add(position, *value != 0.0);
            with_minus.add(position, *value < 0.0);
            continue;
        }
        let (row, column) = table.value_cell(line, position);
        let text = table.sheet.cell(row, column);
        // A workbook or Stata file may store the cell as a number, which needs no parsing.
        let stored = table
            .sheet
            .stored_number(row, column)
            .map(|value| ParsedNumber { value, ..ParsedNumber::default() });
        let is_marked = rules.missing.iter().any(|mark| mark == text);
        *value = match stored.or_else(|| parse_number(text, decimal)) {
            Some(figure) if !is_marked && !missing_numbers.contains(&figure.value) => {
                percent.add(position, figure.percent);
                without_percent.add(position, !figure.percent && figure.value != 0.0);
                flagged.add(position, figure.flagged);
                grouped.add(position, figure.grouped);
                bracketed.add(position, figure.bracketed);
                with_minus.add(position, !figure.bracketed && figure.value < 0.0);
                figure.value
            }
            None if !is_marked && !is_missing(text) && !is_marked_loosely(text) => {
                return Err(not_a_number(table, line, position, decimal, rules));
            }
            _ => f64::NAN,
        };
    }

    let shown = |position| {
        let text = excerpt(table.value_text(line, position));
        format!("{}: \"{text}\"", table.value_place(line, position))
    };
    let mixed_notations = |position, cause: &str, other_position| {
        let other_text = excerpt(table.value_text(line, other_position));
        let other_place = table.short_place(other_position);
        ReadProblem::new(format!("{} {cause} \"{other_text}\" in {other_place}", shown(position)))
            .hint("write all the values in one way")
    };
    if let (Some(bare), Some(with_sign)) = (without_percent.first, percent.first) {
        let cause = "has no per cent sign, so it may not be on the scale of";
        return Err(mixed_notations(bare, cause, with_sign));
    } else if let (Some(in_brackets), Some(negative)) = (bracketed.first, with_minus.first) {
        let cause = "may not be negative, since there are minus signs as well, such as";
        return Err(mixed_notations(in_brackets, cause, negative));
    }
    for (tally, remark) in [
        (percent, "is read without its per cent sign"),
        (flagged, "is read without its flag"),
        (bracketed, "is read as a negative number"),
    ] {
        if let CellTally { first: Some(position), count } = tally {
            let all = if count > 1 {
                format!(" ({} in all)", counted(count, "value"))
            } else {
                String::new()
            };
            remarks.notes.push(format!("{} {remark}{all}", shown(position)));
        }
    }
    // If a minority of the values are like `2,345`, and all the others are below 100, then 2.345
    // was probably meant.
    if let CellTally { first: Some(position), count } = grouped
        && 2 * count < values.iter().filter(|value| !value.is_nan()).count()
        && values.iter().filter(|value| value.abs() >= 100.0).count() == count
        && let Some(figure) = parse_number(table.value_text(line, position), decimal)
    {
        remarks.warnings.push(format!(
            "{} is read as {}, though most values are below 100",
            shown(position),
            figure.value
        ));
    }
    // A sentinel is an outlying number, such as -999, that probably stands for a missing value.
    if let Some(index) = sentinels::find(&values) {
        let (position, mark) = (positions[index], crate::data::series::shown(values[index]));
        remarks.warnings.push(format!(
            "{} is read as a number; if it marks a missing value, add `missing: {mark}`",
            shown(position)
        ));
    }
    Ok(values)
}

/// The error for a cell that cannot be parsed: it is no number at all, or has the other decimal
/// mark.
fn not_a_number(
    table: &SheetTable,
    line: usize,
    position: u32,
    decimal: Decimal,
    rules: &ValueRules,
) -> ReadProblem {
    let (text, place) = (table.value_text(line, position), table.value_place(line, position));
    let shown = excerpt(text);
    if !is_number(text) {
        let problem = ReadProblem::new(format!("{place}: \"{shown}\" is not a number"));
        // The text may be a date in an unusual format, for which `formats_of` finds a pattern.
        if !is_date(text) && !formats_of(text).is_empty() {
            return problem.hint("if the column holds the dates, name it with `date:`, and say how they are written with `date_format:`");
        }
        let mark = literal(&crate::suggest::cut_short(text, 200));
        return problem
            .hint(format!("correct it, or add `missing: {mark}` if it marks a missing value"));
    }
    let mark = if decimal == Decimal::Point { "point" } else { "comma" };
    let reason = if rules.is_decimal_stated { "`decimal` states" } else { "other values have" };
    ReadProblem::new(format!(
        "{place}: \"{shown}\" is not a number with the decimal {mark} that {reason}"
    ))
    .at("decimal")
}
