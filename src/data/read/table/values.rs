//! Reads the numbers of one series, settling its decimal mark from all of them together.

use super::{Table, sentinels};
use crate::data::read::cell::{
    Figure, formats_of, is_date, is_missing, is_number, parse_number, plain_number,
};
use crate::data::read::problem::{Problem, Remarks, Result, excerpt};
use crate::data::read::request::{Decimal, Request, Setting, literal};
use crate::data::read::sheet::Format;
use crate::suggest::counted;

/// What a cell shows about the decimal mark.
enum Evidence {
    None,
    /// `1,234` or `1.234`.
    Ambiguous,
    Of(Decimal),
}

/// What the whole table shows about it.
#[derive(Clone, Copy)]
pub(super) struct Elsewhere {
    decimal: Option<Decimal>,
    has_commas: bool,
}

fn evidence(text: &str) -> Evidence {
    if !text.contains(['.', ',', '．', '，']) {
        return Evidence::None;
    }
    match (parse_number(text, Decimal::Point), parse_number(text, Decimal::Comma)) {
        (Some(_), Some(_)) => Evidence::Ambiguous,
        (Some(_), None) => Evidence::Of(Decimal::Point),
        (None, Some(_)) => Evidence::Of(Decimal::Comma),
        (None, None) => Evidence::None,
    }
}

/// How many cells have some feature, and the first of them.
#[derive(Default)]
struct Tally(Option<(u32, usize)>);

impl Tally {
    fn add(&mut self, slot: u32, applies: bool) {
        if applies {
            self.0.get_or_insert((slot, 0)).1 += 1;
        }
    }
}

impl Table<'_> {
    fn value_text(&self, lane: usize, slot: u32) -> &str {
        let (row, column) = self.value_cell(lane, slot);
        self.sheet.cell(row, column)
    }

    /// Whether the column has numbers, and they are not outnumbered by text.
    pub(crate) fn is_numeric(&self, lane: usize, slots: &[u32], request: &Request) -> bool {
        let has_value = |&&slot: &&u32| {
            let text = self.value_text(lane, slot);
            !is_missing(text) && !request.missing.iter().any(|mark| mark == text)
        };
        let (mut numbers, mut texts) = (0, 0);
        for &slot in slots.iter().filter(has_value).take(1000) {
            let (row, column) = self.value_cell(lane, slot);
            let text = self.sheet.cell(row, column);
            // `1.2 bn` cannot be read, but its column must not be passed over as one of names.
            let is_attempt = || {
                text.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
                    && !is_date(text)
                    && text != self.value_text(lane, slots[0])
            };
            *if self.sheet.holds_number(row, column) || is_attempt() {
                &mut numbers
            } else {
                &mut texts
            } += 1;
        }
        numbers > 0 && numbers >= texts
    }

    /// The value in each slot, with NaN for a missing one.
    pub(crate) fn values(
        &self,
        lane: usize,
        slots: &[u32],
        request: &Request,
        remarks: &mut Remarks,
    ) -> Result<Vec<f64>> {
        let decimal = match request.opening.decimal {
            Some(stated) => stated,
            None => self.decimal_mark(lane, slots, remarks)?,
        };
        let missing_numbers: Vec<f64> =
            request.missing.iter().filter_map(|mark| mark.parse().ok()).collect();
        let [mut percent, mut plain, mut flagged, mut grouped, mut bracketed, mut negative] =
            std::array::from_fn(|_| Tally::default());
        // A script cannot write every character, so the advice of `not_a_number` may differ from the cell.
        let is_marked_loosely =
            |text: &str| request.missing.iter().any(|mark| literal(mark) == literal(text));
        // Plain numbers are read ahead, and only the rest one by one.
        let is_plain = self.runs_down() && self.sheet.is_text() && decimal == Decimal::Point;
        let mut values = match is_plain && request.missing.is_empty() {
            true => self.sheet.read_down(lane, slots, plain_number),
            false => vec![f64::NAN; slots.len()],
        };
        for (&slot, value) in slots.iter().zip(&mut values) {
            if !value.is_nan() {
                plain.add(slot, *value != 0.0);
                negative.add(slot, *value < 0.0);
                continue;
            }
            let (row, column) = self.value_cell(lane, slot);
            let text = self.sheet.cell(row, column);
            let stored = self
                .sheet
                .stored_number(row, column)
                .map(|value| Figure { value, ..Figure::default() });
            let is_marked = request.missing.iter().any(|mark| mark == text);
            *value = match stored.or_else(|| parse_number(text, decimal)) {
                Some(figure) if !is_marked && !missing_numbers.contains(&figure.value) => {
                    percent.add(slot, figure.percent);
                    plain.add(slot, !figure.percent && figure.value != 0.0);
                    flagged.add(slot, figure.flagged);
                    grouped.add(slot, figure.grouped);
                    bracketed.add(slot, figure.bracketed);
                    negative.add(slot, !figure.bracketed && figure.value < 0.0);
                    figure.value
                }
                None if !is_marked && !is_missing(text) && !is_marked_loosely(text) => {
                    return Err(self.not_a_number(lane, slot, decimal, request));
                }
                _ => f64::NAN,
            };
        }

        let shown = |slot| {
            format!(
                "{}: \"{}\"",
                self.value_place(lane, slot),
                excerpt(self.value_text(lane, slot))
            )
        };
        let clash = |one, other, cause: &str| {
            let other = format!(
                "\"{}\" in {}",
                excerpt(self.value_text(lane, other)),
                self.short_place(other)
            );
            Problem::new(format!("{} {cause} {other}", shown(one)))
                .hint("write all the values in one way")
        };
        if let (Some((one, _)), Some((other, _))) = (percent.0, plain.0) {
            return Err(clash(
                other,
                one,
                "has no per cent sign, so it may not be on the scale of",
            ));
        } else if let (Some((one, _)), Some((other, _))) = (bracketed.0, negative.0) {
            return Err(clash(
                one,
                other,
                "may not be negative, since there are minus signs as well, such as",
            ));
        }
        for (tally, remark) in [
            (percent, "is read without its per cent sign"),
            (flagged, "is read without its flag"),
            (bracketed, "is read as a negative number"),
        ] {
            if let Some((slot, count)) = tally.0 {
                let all = if count > 1 {
                    format!(" ({} in all)", counted(count, "value"))
                } else {
                    String::new()
                };
                remarks.notes.push(format!("{} {remark}{all}", shown(slot)));
            }
        }
        // Among small numbers, `2,345` is more likely a slip for 2.345.
        if let Some((slot, count)) = grouped.0
            && 2 * count < values.iter().filter(|value| !value.is_nan()).count()
            && values.iter().filter(|value| value.abs() >= 100.0).count() == count
            && let Some(figure) = parse_number(self.value_text(lane, slot), decimal)
        {
            remarks.warnings.push(format!(
                "{} is read as {}, though most values are below 100",
                shown(slot),
                figure.value
            ));
        }
        if let Some(index) = sentinels::find(&values) {
            let (slot, mark) = (slots[index], crate::data::series::shown(values[index]));
            remarks.warnings.push(format!(
                "{} is read as a number; if it marks a missing value, add `missing: {mark}`",
                shown(slot)
            ));
        }
        Ok(values)
    }

    fn not_a_number(&self, lane: usize, slot: u32, decimal: Decimal, request: &Request) -> Problem {
        let (text, place) = (self.value_text(lane, slot), self.value_place(lane, slot));
        let shown = excerpt(text);
        if !is_number(text) {
            let problem = Problem::new(format!("{place}: \"{shown}\" is not a number"));
            if !is_date(text) && !formats_of(text).is_empty() {
                return problem.hint("if the column holds the dates, name it with `date:`, and say how they are written with `date_format:`");
            }
            let mark = literal(&crate::suggest::cut_short(text, 200));
            return problem
                .hint(format!("correct it, or add `missing: {mark}` if it marks a missing value"));
        }
        let mark = if decimal == Decimal::Point { "point" } else { "comma" };
        let model = if request.opening.decimal.is_some() {
            "`decimal` states"
        } else {
            "other values have"
        };
        Problem::new(format!(
            "{place}: \"{shown}\" is not a number with the decimal {mark} that {model}"
        ))
        .at("decimal")
    }

    /// The mark that the series' own values show; failing that, the other columns; failing that, the usual one.
    fn decimal_mark(&self, lane: usize, slots: &[u32], remarks: &mut Remarks) -> Result<Decimal> {
        let of_cell = |(row, column)| match self.sheet.stored_number(row, column) {
            Some(_) => Evidence::None,
            None => evidence(self.sheet.cell(row, column)),
        };
        let mut ambiguous = None;
        for &slot in slots {
            match of_cell(self.value_cell(lane, slot)) {
                Evidence::Of(decimal) => return Ok(decimal),
                Evidence::Ambiguous => ambiguous = ambiguous.or(Some(slot)),
                Evidence::None => {}
            }
        }
        let Some(slot) = ambiguous else { return Ok(Decimal::Point) };
        let text = self.value_text(lane, slot);
        let own = if text.contains(['.', '．']) { Decimal::Point } else { Decimal::Comma };
        let shown = format!("{}: \"{}\"", self.value_place(lane, slot), excerpt(text));

        let elsewhere = *self.decimal_elsewhere.get_or_init(|| {
            let columns: Vec<usize> = if self.is_across() {
                self.date_columns().to_vec()
            } else {
                self.other_columns().collect()
            };
            let rows = self.frame.body.rows.iter().take(1000).map(|&row| row as usize);
            let cells = rows.flat_map(|row| {
                columns
                    .iter()
                    .filter(move |&&column| column < self.sheet.width(row))
                    .map(move |&column| (row, column))
            });
            let mut marks = cells.clone().filter_map(|cell| {
                if let Evidence::Of(mark) = of_cell(cell) { Some(mark) } else { None }
            });
            let has_comma = |(row, column)| {
                self.sheet.cell(row, column).contains(',') && self.sheet.holds_number(row, column)
            };
            Elsewhere {
                decimal: marks.next().filter(|&first| marks.all(|mark| mark == first)),
                has_commas: cells.clone().any(has_comma),
            }
        });
        // Between commas a point is a decimal point; between semicolons it may well not be. Elsewhere, whole
        // numbers such as 998 beside 1.012 are the sign of thousands.
        let has_whole = || {
            slots.iter().any(|&slot| {
                self.value_text(lane, slot).parse::<i16>().is_ok_and(|whole| whole != 0)
            })
        };
        let is_usual = own == Decimal::Point
            && match self.sheet.format {
                Format::Separated(b',') => true,
                Format::Separated(b';') => false,
                _ => !has_whole() && !elsewhere.has_commas,
            };
        match elsewhere.decimal {
            Some(mark) if mark == own => Ok(mark),
            None if is_usual => {
                if self.sheet.format != Format::Separated(b',') {
                    remarks.notes.push(format!("{shown} is read with a decimal point; if the point separates thousands, add `decimal: \"comma\"`"));
                }
                Ok(own)
            }
            Some(mark) if !(is_usual && self.sheet.format == Format::Separated(b',')) => {
                let setting = Setting::Decimal(mark);
                remarks.notes.push(format!(
                    "{shown} is read as thousands, since other columns have `{setting}`"
                ));
                Ok(mark)
            }
            _ => {
                let value = |decimal| parse_number(text, decimal).unwrap_or_default().value;
                Err(Problem::new(format!(
                    "{shown} could be {} or {}",
                    value(Decimal::Point),
                    value(Decimal::Comma)
                ))
                .choose(
                    "state the decimal mark",
                    [Decimal::Point, Decimal::Comma].map(Setting::Decimal),
                ))
            }
        }
    }
}
