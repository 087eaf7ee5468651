//! Makes the cells of a table, and the notes that explain what they turned out to hold.

use super::Options;
use super::cell::{self, Precision};
use super::labels::of_name;
use super::terms::terms;
use crate::document::markup::{Rich, Span};
use crate::document::number::{fixed, percent, upper_bound};
use crate::document::{Brackets, Cell, Content, Extra};
use crate::value::{Record, SUMMARY, StepError, StepResult, Value};

pub(crate) const BREAK_DATE_NOTE: &str =
    "A break date is the last observation of the earlier regime.";

/// The name that the options know a regression's coefficients by.
pub(super) const COEFFICIENTS: &str = "coefficients";

/// What a cell is made from.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    /// The name that the options know the cell by, and its label.
    pub(super) name: &'a str,
    pub(super) label: &'a Rich,
    pub(super) value: &'a Value,
    /// The result that the value is, or is a field of.
    pub(super) record: Option<&'a Record>,
    pub(super) precision: Precision,
}

/// Finds an extra that is not a field of the cell's result, and how to write it.
pub(super) type Elsewhere<'a> = &'a dyn Fn(&str) -> Option<(Value, Precision)>;

pub(super) struct Legend<'a> {
    options: &'a Options,
    /// Each kind of extra, with the labels of the cells that have it.
    extras: Vec<(Brackets, Rich, Vec<Rich>)>,
    found: Vec<String>,
    pub(super) break_dates: bool,
    /// The fewest and the most replications behind a cell.
    replications: Option<(f64, f64)>,
    most_failed: f64,
    /// The Monte Carlo standard errors of the means that are shown without one.
    unshown_errors: Vec<f64>,
}

impl<'a> Legend<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        Self {
            options,
            extras: Vec::new(),
            found: Vec::new(),
            break_dates: false,
            replications: None,
            most_failed: 0.0,
            unshown_errors: Vec::new(),
        }
    }

    pub(super) fn cell(
        &mut self,
        subject: Subject<'_>,
        elsewhere: Elsewhere<'_>,
    ) -> StepResult<Cell> {
        let options = self.options;
        let mut cell = Cell::new(subject.value, subject.precision)?;
        cell.p_value = cell.p_value.filter(|_| !options.without_stars);
        self.break_dates |= cell::shows_break_date(subject.name, subject.value);
        cell.superscripts.extend(subject.record.and_then(|record| self.simulated(record)));
        if cell.content.is_blank() {
            return Ok(cell);
        }

        let beside = options.beside.get(subject.name).map_or(&[][..], Vec::as_slice);
        let is_estimate = subject.name == COEFFICIENTS
            || subject.value.as_record().and_then(cell::headline) == Some("estimate");
        let usual = ["std_error".to_owned()];
        let usual = if is_estimate && !beside.contains(&usual[0]) { &usual[..] } else { &[] };
        let beneath = options.beneath.get(subject.name).map_or(usual, Vec::as_slice);
        let mut brackets = Brackets::Round;
        for (names, extras) in [(beneath, &mut cell.beneath), (beside, &mut cell.beside)] {
            for name in names {
                let own = match name.as_str() {
                    "interval" => Brackets::Own,
                    _ => std::mem::replace(&mut brackets, Brackets::Square),
                };
                extras.extend(self.extra(subject, name, own, elsewhere)?);
            }
        }
        if let Some(summary) = subject.record.filter(|record| record.is(&SUMMARY))
            && subject.value.as_record().is_some()
            && !beneath.iter().chain(beside).any(|name| name == "std_error")
        {
            self.unshown_errors.extend(summary.number("std_error"));
        }
        Ok(cell)
    }

    /// If the result is simulated, counts its replications, and gives a sign if some failed.
    fn simulated(&mut self, summary: &Record) -> Option<Rich> {
        let failed = summary.number("failed")?;
        let all = summary.number("reps")? + failed;
        let (fewest, most) = self.replications.unwrap_or((all, all));
        self.replications = Some((fewest.min(all), most.max(all)));
        self.most_failed = self.most_failed.max(failed);
        (failed > 0.0).then(|| Rich::plain("†"))
    }

    fn extra(
        &mut self,
        subject: Subject<'_>,
        name: &str,
        brackets: Brackets,
        elsewhere: Elsewhere<'_>,
    ) -> StepResult<Option<Extra>> {
        let digits = &self.options.digits;
        let named = digits.named(name).copied();
        let like_cell =
            Precision { digits: named.unwrap_or(subject.precision.digits), is_p_value: false };
        let field =
            subject.record.and_then(|record| record.fields().find(|(field, _)| field.name == name));
        let (content, label) = if let Some((field, value)) = field {
            let precision = match name {
                "std_error" | "sd" | "lower" | "upper" => like_cell,
                _ => Precision::common(name, [value], named, digits.get(subject.name).copied()),
            };
            self.break_dates |= cell::shows_break_date(name, value);
            let is_none = matches!(value, Value::List(items) if items.is_empty());
            let content =
                if is_none { Content::default() } else { Content::new(value, precision)? };
            (content, field.label.filter(|_| name != "dates").map(Rich::markup))
        } else if let Some(record) = subject.record.filter(|_| name == "interval")
            // The dates of a model have a row of their own, and do not belong to its test.
            && (subject.name != "statistic" || terms(record).is_none())
            && let Some(interval) = Content::interval(record, like_cell)?
        {
            (interval, Some(interval_label(record)))
        } else if (subject.name, name) == (COEFFICIENTS, "interval")
            && let Some((bounds, precision)) = elsewhere(name)
        {
            let label = format!("{} interval", percent(self.options.level()));
            (Content::bracketed(&bounds, precision)?, Some(Rich::plain(&label)))
        } else if let Some((value, precision)) = elsewhere(name) {
            self.break_dates |= cell::shows_break_date(name, &value);
            (Content::new(&value, precision)?, None)
        } else {
            return Ok(None);
        };
        if !self.found.iter().any(|found| found == name) {
            self.found.push(name.to_owned());
        }
        if content.is_blank() {
            return Ok(None);
        }
        let usual = || match name {
            "dates" | "fractions" | "positions" => Rich::plain(&format!("Break {name}")),
            "statistic" if subject.name == COEFFICIENTS => Rich::markup("$t$ statistic"),
            _ => of_name(name),
        };
        let label = self.options.labels.given(name).or(label).unwrap_or_else(usual);
        let known = self.extras.iter().position(|own| (own.0, &own.1) == (brackets, &label));
        let index = known.unwrap_or_else(|| {
            self.extras.push((brackets, label.clone(), Vec::new()));
            self.extras.len() - 1
        });
        if !self.extras[index].2.contains(subject.label) {
            self.extras[index].2.push(subject.label.clone());
        }
        Ok(Some(Extra { label, content, brackets }))
    }

    /// The script's notes and then the generated ones, once all cells are made.
    pub(super) fn notes(self) -> StepResult<Vec<Rich>> {
        let is_missing = |(_, name): &(_, &str)| !self.found.iter().any(|found| found == name);
        if let Some((argument, name)) = self.options.extras().find(is_missing) {
            return Err(StepError::new(format!("no cell has a `{name}` to put {argument} it"))
                .hint("name a field of the results, such as \"p_value\" or \"std_error\", a column of the grid, or \"interval\"")
                .at(argument));
        }
        if self.options.level.is_some() && !self.found.iter().any(|found| found == "interval") {
            return Err(StepError::new(
                "`level` is that of the intervals of coefficients, and none is shown",
            )
            .hint("add `beneath: \"interval\"`")
            .at("level"));
        }
        let mut notes = self.options.notes.clone();
        notes.extend(self.bracket_note("parentheses", |brackets| brackets == Brackets::Round));
        notes.extend(self.bracket_note("brackets", |brackets| brackets != Brackets::Round));
        if let Some((fewest, most)) = self.replications {
            let from =
                if fewest < most { format!("{} to ", fixed(fewest, 0)) } else { String::new() };
            let ending = if most == 1.0 { "" } else { "s" };
            notes.push(Rich::plain(&format!(
                "Based on {from}{} replication{ending}.",
                fixed(most, 0)
            )));
        }
        let largest = self.unshown_errors.iter().copied().fold(0.0, f64::max);
        if largest > 0.0 {
            let note = Rich::plain("Monte Carlo standard errors are at most ");
            notes.push(note.then(&Rich::number(upper_bound(largest))).then_text("."));
        }
        if self.most_failed > 0.0 {
            notes.push(Rich::plain("†").within(Span::Superscript).then_text(&format!(
                "Replications that failed are left out: at most {} in a cell.",
                fixed(self.most_failed, 0)
            )));
        }
        notes.extend(self.break_dates.then(|| Rich::plain(BREAK_DATE_NOTE)));
        Ok(notes)
    }

    fn bracket_note(&self, place: &str, belongs: fn(Brackets) -> bool) -> Option<Rich> {
        let extras: Vec<_> = self.extras.iter().filter(|extra| belongs(extra.0)).collect();
        if let [(_, label, _)] = extras.as_slice()
            && ["error", "-value", "interval", "statistic"]
                .iter()
                .any(|noun| label.to_plain().ends_with(noun))
        {
            return Some(label.clone().then_text(&format!("s are in {place}.")));
        }
        let describe = |(_, label, cells): &&(Brackets, Rich, Vec<Rich>)| match extras.len() {
            1 => label.uncapitalised(),
            _ => label.uncapitalised().then_text(" for ").then(&Rich::listing(cells)),
        };
        let all = Rich::join(&extras.iter().map(describe).collect::<Vec<_>>(), "; ");
        (!all.is_empty()).then(|| Rich::plain(&format!("In {place}: ")).then(&all).then_text("."))
    }
}

/// "95% interval".
pub(crate) fn interval_label(record: &Record) -> Rich {
    let with_level = |level| format!("{} interval", percent(level));
    Rich::plain(&record.number("level").map_or("Interval".to_owned(), with_level))
}
