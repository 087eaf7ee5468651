//! Makes the cells of a table, and then the notes that explain what those cells turned out to hold.
//!
//! An *extra* is a second number in brackets beneath or beside a cell, such as a standard error.
//! The script names extras with `table(beneath: …, beside: …)`. Every table passes its cells
//! through one [`CellMaker`], which remembers the extras, dates of structural breaks and Monte
//! Carlo simulations that it has seen.
//!
//! A *result* (`Record`) is a value with named fields, such as a test. Each field declares its
//! *role* (`FieldRole`), such as standard error. A value that is no such field gets the role that
//! its name implies by convention, as "std_error" and "interval" do. A `Meaning` is a role with
//! flags for formatting, such as whether the number is a p-value.
//!
//! Options such as `digits` can be set by name. Their method `named` gives the setting for that
//! very name, and `get` falls back on the setting for the whole table.

use super::TableOptions;
use super::cell::{self, Precision};
use super::labels::{has_plural_in_s, of_name};
use super::terms::coefficients_of;
use crate::document::markup::{InlineSpan, RichText};
use crate::document::number::{fixed, percent, upper_bound};
use crate::document::{Brackets, CellContent, SecondaryValue, TableCell};
use crate::value::{FieldRole, Meaning, Record, SUMMARY, StepError, StepResult, Value};

pub(crate) const BREAK_DATE_NOTE: &str =
    "A break date is the last observation of the earlier regime.";

/// What one cell is made from.
#[derive(Clone, Copy)]
pub(super) struct CellInput<'a> {
    /// The name by which the options `digits`, `beneath` and `beside` refer to the cell.
    pub(super) name: &'a str,
    pub(super) meaning: Meaning,
    /// The label of the quantity that the cell shows, for the notes.
    pub(super) label: &'a RichText,
    pub(super) value: &'a Value,
    /// The result in which extras are looked up: the value itself, or the result that it is a field
    /// of.
    pub(super) record: Option<&'a Record>,
    pub(super) precision: Precision,
}

/// An extra that is not a field of the cell's result, such as another variable of the loop whose
/// results the table shows.
pub(super) struct ExtraValue {
    pub(super) value: Value,
    pub(super) meaning: Meaning,
    pub(super) precision: Precision,
}

/// Finds, by its name, an extra that is not a field of the cell's result.
pub(super) type FindExtra<'a> = &'a dyn Fn(&str) -> Option<ExtraValue>;

/// One kind of extra that the table shows, which a note must explain.
struct ShownExtra {
    brackets: Brackets,
    label: RichText,
    /// The labels of the quantities whose cells have this extra.
    cell_labels: Vec<RichText>,
}

/// Makes the cells of one table, and collects what its notes must explain.
pub(super) struct CellMaker<'a> {
    options: &'a TableOptions,
    extras: Vec<ShownExtra>,
    /// The names of the extras that some cell has had, even if blank. If the script asked for any
    /// other, that is an error.
    found_names: Vec<String>,
    pub(super) shows_break_dates: bool,
    /// The fewest and the most replications (draws) behind a simulated cell.
    replications: Option<(f64, f64)>,
    /// The most replications that failed in any cell.
    most_failed: f64,
    /// The Monte Carlo standard errors of the simulated means that are shown without one.
    unshown_errors: Vec<f64>,
}

impl<'a> CellMaker<'a> {
    pub(super) fn new(options: &'a TableOptions) -> Self {
        Self {
            options,
            extras: Vec::new(),
            found_names: Vec::new(),
            shows_break_dates: false,
            replications: None,
            most_failed: 0.0,
            unshown_errors: Vec::new(),
        }
    }

    /// The cell for a value, with its extras. By default an estimate has its standard error beneath
    /// it.
    pub(super) fn cell(
        &mut self,
        input: CellInput<'_>,
        find_extra: FindExtra<'_>,
    ) -> StepResult<TableCell> {
        let options = self.options;
        let mut cell = TableCell::new(input.value, input.precision)?;
        cell.p_value = cell.p_value.filter(|_| !options.without_stars);
        self.shows_break_dates |= cell::shows_break_date(input.meaning, input.value);
        cell.superscripts.extend(input.record.and_then(|record| self.count_replications(record)));
        if cell.content.is_blank() {
            return Ok(cell);
        }

        let beside = options.beside.get(input.name).map_or(&[][..], Vec::as_slice);
        // An estimate is a coefficient, or a result whose main number (`headline`) is its estimate.
        // `std_error` is the name under which the result, or else the convention, has its standard
        // error.
        let is_estimate = input.meaning.role == FieldRole::Coefficients
            || input.value.as_record().and_then(Record::headline) == Some(FieldRole::Estimate);
        let declared_error =
            input.record.and_then(|record| record.kind.field_of(FieldRole::StdError));
        let std_error = declared_error
            .map_or(FieldRole::StdError.conventional_name(), |field| field.name)
            .to_owned();
        let has_default = is_estimate && !beside.contains(&std_error);
        let default = if has_default { std::slice::from_ref(&std_error) } else { &[] };
        let beneath = options.beneath.get(input.name).map_or(default, Vec::as_slice);
        // The first extra gets parentheses and later ones square brackets. An interval's text has
        // its brackets `Included`.
        let mut next_brackets = Brackets::Round;
        for (names, extras) in [(beneath, &mut cell.beneath), (beside, &mut cell.beside)] {
            for name in names {
                let brackets = match FieldRole::implied_by(name) {
                    FieldRole::Interval => Brackets::Included,
                    _ => std::mem::replace(&mut next_brackets, Brackets::Square),
                };
                extras.extend(self.extra(input, name, brackets, find_extra)?);
            }
        }
        // If the cell is the mean of a simulated variable (a `SUMMARY` result) and does not show
        // its standard error, a note will give a bound on that error.
        if let Some(summary) = input.record.filter(|record| record.is(&SUMMARY))
            && input.value.as_record().is_some()
            && !beneath.contains(&std_error)
            && !beside.contains(&std_error)
        {
            self.unshown_errors.extend(summary.number_of(FieldRole::StdError));
        }
        Ok(cell)
    }

    /// If the result comes from a simulation, counts its replications, and gives a dagger if some
    /// failed.
    fn count_replications(&mut self, result: &Record) -> Option<RichText> {
        let failed = result.number_of(FieldRole::FailedReplications)?;
        let total = result.number_of(FieldRole::Replications)? + failed;
        let (fewest, most) = self.replications.unwrap_or((total, total));
        self.replications = Some((fewest.min(total), most.max(total)));
        self.most_failed = self.most_failed.max(failed);
        (failed > 0.0).then(|| RichText::plain("†"))
    }

    /// The extra called `name` for one cell, if the cell has it. It is looked up first among the
    /// fields of the cell's result, then as that result's interval, and last with `find_extra`,
    /// which gives the interval of a coefficient as a list of two bounds.
    fn extra(
        &mut self,
        input: CellInput<'_>,
        name: &str,
        brackets: Brackets,
        find_extra: FindExtra<'_>,
    ) -> StepResult<Option<SecondaryValue>> {
        use FieldRole::*;
        let digits = &self.options.digits;
        let named = digits.named(name).copied();
        let like_cell =
            Precision { digits: named.unwrap_or(input.precision.digits), is_p_value: false };
        let field =
            input.record.and_then(|record| record.fields().find(|(field, _)| field.name == name));
        let role = field.map_or_else(|| FieldRole::implied_by(name), |(field, _)| field.role);
        let is_of_coefficient = input.meaning.role == Coefficients;
        let (content, label) = if let Some((field, value)) = field {
            let meaning = Meaning::of_role(role);
            let precision = match role {
                // These are in the units of the cell's number.
                StdError | StdDev | LowerBound | UpperBound => like_cell,
                // Any other field gets digits that suit its own value, unless the script chose
                // some.
                _ => Precision::common(meaning, [value], named, digits.get(input.name).copied()),
            };
            self.shows_break_dates |= cell::shows_break_date(meaning, value);
            let is_empty = matches!(value, Value::List(items) if items.is_empty());
            let content =
                if is_empty { CellContent::default() } else { CellContent::new(value, precision)? };
            // The field's declared label is used, except that break dates get the default below.
            (content, field.label.filter(|_| role != BreakDates).map(RichText::markup))
        } else if let Some(record) = input.record.filter(|_| role == Interval)
            // In a result with coefficients, the intervals are for its break dates, and do not
            // belong beneath its test statistic.
            && (input.meaning.role != Statistic || coefficients_of(record).is_none())
            && let Some(interval) = CellContent::interval(record, like_cell)?
        {
            (interval, Some(interval_label(record)))
        } else if is_of_coefficient
            && role == Interval
            && let Some(bounds) = find_extra(name)
        {
            let label = format!("{} interval", percent(self.options.level()));
            (
                CellContent::bracketed(&bounds.value, bounds.precision)?,
                Some(RichText::plain(&label)),
            )
        } else if let Some(ExtraValue { value, meaning, precision }) = find_extra(name) {
            self.shows_break_dates |= cell::shows_break_date(meaning, &value);
            (CellContent::new(&value, precision)?, None)
        } else {
            return Ok(None);
        };
        if !self.found_names.iter().any(|found| found == name) {
            self.found_names.push(name.to_owned());
        }
        if content.is_blank() {
            return Ok(None);
        }
        let default_label = || match role {
            BreakDates | BreakFractions | BreakPositions => {
                RichText::plain(&format!("Break {name}"))
            }
            Statistic if is_of_coefficient => RichText::markup("$t$ statistic"),
            _ => of_name(name),
        };
        // A label from the script comes first. The extra is then remembered for the notes.
        let label = self.options.labels.given(name).or(label).unwrap_or_else(default_label);
        let known =
            self.extras.iter().position(|shown| shown.brackets == brackets && shown.label == label);
        let index = known.unwrap_or_else(|| {
            self.extras.push(ShownExtra {
                brackets,
                label: label.clone(),
                cell_labels: Vec::new(),
            });
            self.extras.len() - 1
        });
        if !self.extras[index].cell_labels.contains(input.label) {
            self.extras[index].cell_labels.push(input.label.clone());
        }
        Ok(Some(SecondaryValue { label, content, brackets }))
    }

    /// The script's notes and then the generated ones. Call it once all the cells are made. It
    /// fails if the script asked for an extra that no cell had.
    pub(super) fn notes(self) -> StepResult<Vec<RichText>> {
        let is_missing =
            |(_, name): &(_, &str)| !self.found_names.iter().any(|found| found == name);
        if let Some((argument, name)) = self.options.extras().find(is_missing) {
            return Err(StepError::new(format!("no cell has a `{name}` to put {argument} it"))
                .hint("name a field of the results, such as \"p_value\" or \"std_error\", a column of the grid, or \"interval\"")
                .at(argument));
        }
        // The option `level` is the coverage of the coefficients' confidence intervals.
        let is_interval = |name: &String| FieldRole::implied_by(name) == FieldRole::Interval;
        if self.options.level.is_some() && !self.found_names.iter().any(is_interval) {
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
            notes.push(RichText::plain(&format!(
                "Based on {from}{} replication{ending}.",
                fixed(most, 0)
            )));
        }
        let largest = self.unshown_errors.iter().copied().fold(0.0, f64::max);
        if largest > 0.0 {
            let note = RichText::plain("Monte Carlo standard errors are at most ");
            // `upper_bound` rounds up to two significant digits.
            notes.push(note.then(&RichText::number(upper_bound(largest))).then_text("."));
        }
        if self.most_failed > 0.0 {
            notes.push(RichText::plain("†").within(InlineSpan::Superscript).then_text(&format!(
                "Replications that failed are left out: at most {} in a cell.",
                fixed(self.most_failed, 0)
            )));
        }
        notes.extend(self.shows_break_dates.then(|| RichText::plain(BREAK_DATE_NOTE)));
        Ok(notes)
    }

    /// The note that says what stands in one type of bracket, such as "Standard errors are in
    /// parentheses." `place` is the word for the type, and `belongs` picks its extras.
    fn bracket_note(&self, place: &str, belongs: fn(Brackets) -> bool) -> Option<RichText> {
        let extras: Vec<_> = self.extras.iter().filter(|extra| belongs(extra.brackets)).collect();
        if let [ShownExtra { label, .. }] = extras.as_slice()
            && has_plural_in_s(label)
        {
            return Some(label.clone().then_text(&format!("s are in {place}.")));
        }
        let describe = |ShownExtra { label, cell_labels, .. }: &&ShownExtra| match extras.len() {
            1 => label.uncapitalised(),
            _ => label.uncapitalised().then_text(" for ").then(&RichText::listing(cell_labels)),
        };
        let all = RichText::join(&extras.iter().map(describe).collect::<Vec<_>>(), "; ");
        (!all.is_empty())
            .then(|| RichText::plain(&format!("In {place}: ")).then(&all).then_text("."))
    }
}

/// The label of a result's confidence interval, such as "95% interval".
pub(crate) fn interval_label(record: &Record) -> RichText {
    let with_level = |level| format!("{} interval", percent(level));
    RichText::plain(
        &record.number_of(FieldRole::Coverage).map_or("Interval".to_owned(), with_level),
    )
}
