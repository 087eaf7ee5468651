//! Turns one value of a script into the content of a table cell, and chooses how many digits its
//! numbers get.
//!
//! The value may be a *result* (`Record`): a value with named fields, such as a test or a fitted
//! model. Each field declares its *role* (`FieldRole`), such as p-value or lower bound, by which it
//! is found. A result is shown by its *headline* (its test statistic, estimate or simulated mean)
//! or, if it has none, by its confidence interval or by the dates of its structural breaks.
//! `cell_maker.rs` calls this file, and adds what stands around the content, such as a standard
//! error.
//!
//! A `Meaning` has flags that follow from a value's role or name: whether it is a p-value, whether
//! it is *measured* (estimated, and not counted or chosen), and whether a date bounds a sample.

use super::labels;
use crate::document::number::{Digits, Number, exact_decimals};
use crate::document::{CellContent, CellPiece, TableCell};
use crate::suggest;
use crate::value::{FieldRole, Meaning, Record, StepError, StepResult, Value};

/// A cell shows at most this many items of a list, and counts the rest.
const MOST_ITEMS: usize = 40;

/// How to write the numbers of a cell.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// `Exactly` so many decimals, so many `Significant` digits, or the study's default number of
    /// decimals but `AtLeast` so many.
    pub(super) digits: Digits,
    /// Whether a number too small to show is written as a bound, such as "<0.001".
    pub(super) is_p_value: bool,
}

impl Precision {
    /// One precision for all the `values` of a row or column, so that they line up.
    ///
    /// `named` is what the script asked for these values by name, and always applies. `general` is
    /// what it asked for the whole table, and does not apply to whole numbers such as counts.
    pub(super) fn common<'a>(
        meaning: Meaning,
        values: impl IntoIterator<Item = &'a Value>,
        named: Option<Digits>,
        general: Option<Digits>,
    ) -> Self {
        let is_p_value = meaning.is_p_value;
        // The fewest decimals that show every value exactly, as 2 do for 0.25. It is `None` if the
        // values are measured or p-values, or if one of them needs more than two.
        let mut decimals = (!meaning.is_measured && !is_p_value).then_some(0);
        // The largest magnitude among the numbers, and among the estimates of results that are not
        // tests. `items` gives the items of a list, or else the value alone.
        let mut largest = 0.0_f64;
        for value in values.into_iter().flat_map(Value::items) {
            let number = match value {
                Value::Number(number) => {
                    decimals = decimals.zip(exact_decimals(*number)).map(|(a, b)| a.max(b));
                    Some(*number)
                }
                Value::Record(record) => {
                    decimals = None;
                    record
                        .number_of(FieldRole::Estimate)
                        .filter(|_| !record.has(FieldRole::Statistic))
                }
                _ => None,
            };
            largest = largest.max(number.unwrap_or_default().abs());
        }
        // Significant digits for the whole table apply neither to p-values nor to exact numbers.
        let is_exempt = |digits: &Digits| {
            matches!(digits, Digits::Significant(_)) && (is_p_value || decimals.is_some())
        };
        let digits = match (named, general.filter(|digits| !is_exempt(digits)), decimals) {
            (Some(digits), ..) => digits,
            (_, _, Some(0)) => Digits::Exactly(0),
            (_, Some(digits), _) => digits,
            (_, _, Some(digits)) => Digits::Exactly(digits),
            // The default decimals, or enough for two significant digits of a size below 0.01.
            _ => Digits::to_show(if is_p_value { 1.0 } else { largest }),
        };
        Self { digits, is_p_value }
    }
}

impl TableCell {
    /// A cell with only the value. If it shows the headline of a test, it keeps the p-value, which
    /// decides its significance stars.
    pub(super) fn new(value: &Value, precision: Precision) -> StepResult<Self> {
        let shows_number = |record: &&Record| record.headline().is_some();
        let p_value = value
            .as_record()
            .filter(shows_number)
            .and_then(|record| record.number_of(FieldRole::PValue));
        Ok(Self { content: CellContent::new(value, precision)?, p_value, ..Self::default() })
    }
}

/// Whether a cell can show the value. It cannot show a result that has a whole series of estimates
/// or statistics, one for each rolling window (`over_windows`).
pub(super) fn fits(value: &Value) -> bool {
    match value {
        Value::Record(record) => {
            record.headline().is_some()
                || record.over_windows().is_none()
                    && (record.has(FieldRole::LowerBound) || record.has(FieldRole::BreakDates))
        }
        Value::List(items) => items.iter().all(fits),
        Value::Map(_) | Value::Series(_) | Value::DataSet(_) | Value::Grid(_) => false,
        Value::Table(_) | Value::Figure(_) => false,
        _ => true,
    }
}

/// Whether the cell of this value shows a break date, so that the table must explain how breaks are
/// dated. Any date that does not bound a sample is taken for one.
pub(super) fn shows_break_date(meaning: Meaning, value: &Value) -> bool {
    match value {
        Value::Date(_) => !meaning.is_sample_date,
        Value::List(items) => items.first().is_some_and(|first| shows_break_date(meaning, first)),
        Value::Record(record) if record.headline().is_none() => {
            holds_break_date(record, FieldRole::LowerBound)
                || holds_break_date(record, FieldRole::BreakDates)
        }
        _ => false,
    }
}

/// Whether the result's field with this role holds a break date, or a list of them.
pub(super) fn holds_break_date(record: &Record, role: FieldRole) -> bool {
    record.value_of(role).is_some_and(|value| shows_break_date(Meaning::of_role(role), value))
}

impl CellContent {
    pub(super) fn new(value: &Value, precision: Precision) -> StepResult<Self> {
        let mut content = Self::default();
        content.push(value, precision)?;
        Ok(content)
    }

    /// A list of two bounds, written as "[lower, upper]".
    pub(super) fn bracketed(bounds: &Value, precision: Precision) -> StepResult<Self> {
        let mut content = Self::default();
        content.push_text("[");
        content.push(bounds, precision)?;
        content.push_text("]");
        Ok(content)
    }

    /// The result's confidence interval, or its several intervals; `None` if it has no bounds.
    /// There are several if each break date has one, or if a confidence set is a union of *pieces*.
    pub(super) fn interval(record: &Record, precision: Precision) -> StepResult<Option<Self>> {
        // A confidence set that runs off the range searched has open ends, which only its text
        // shows.
        if let (Some(set), Some(Value::Bool(false))) =
            (record.value_of(FieldRole::SetAsText), record.value_of(FieldRole::IsSetBounded))
        {
            return Self::new(set, precision).map(Some);
        }
        let bounds = |lower, upper| record.value_of(lower).zip(record.value_of(upper));
        let pieces = bounds(FieldRole::PieceLowerBounds, FieldRole::PieceUpperBounds);
        let Some((lower, upper)) = pieces.or(bounds(FieldRole::LowerBound, FieldRole::UpperBound))
        else {
            return Ok(None);
        };
        let has_dates = record.has(FieldRole::BreakDates);
        let mut content = Self::default();
        for (lower, upper) in lower.items().iter().zip(upper.items()) {
            if !content.is_blank() {
                content.push_text(if has_dates { ", " } else { " ∪ " });
            }
            let piece = Self::bracketed(&Value::list([lower.clone(), upper.clone()]), precision)?;
            content.0.extend(piece.0);
        }
        if content.is_blank() {
            content.push_text(if has_dates { "none" } else { "empty" });
        }
        Ok(Some(content))
    }

    /// Appends a value to the content, or fails if a cell cannot show it.
    fn push(&mut self, value: &Value, precision: Precision) -> StepResult<()> {
        let Precision { digits, is_p_value } = precision;
        match value {
            Value::Number(value) => {
                self.0.push(CellPiece::Number(Number { value: *value, digits, is_p_value }))
            }
            Value::List(items) if items.is_empty() => self.push_text("none"),
            Value::List(items) => {
                for (index, item) in items.iter().take(MOST_ITEMS).enumerate() {
                    if index > 0 {
                        self.push_text(", ");
                    }
                    self.push(item, precision)?;
                }
                if items.len() > MOST_ITEMS {
                    self.push_text(&format!(" and {} more", items.len() - MOST_ITEMS));
                }
            }
            Value::Record(record) => self.push_record(record, precision)?,
            // Text, a date or true/false is shown as it would be in the head of a row.
            _ if fits(value) => self.0.extend(Self::text(labels::of_value(value)?).0),
            _ => return Err(format!("a cell cannot show {}", value.describe()).into()),
        }
        Ok(())
    }

    fn push_record(&mut self, record: &Record, precision: Precision) -> StepResult<()> {
        if let Some(number) = record.headline().and_then(|role| record.value_of(role)) {
            return self.push(number, precision);
        }
        // A fitted model with breaks is shown by its dates, even if it has intervals for them.
        let is_fit = record.has(FieldRole::Fitted) && record.has(FieldRole::BreakDates);
        match (
            Self::interval(record, precision)?.filter(|_| !is_fit),
            record.value_of(FieldRole::BreakDates),
        ) {
            (Some(interval), _) => self.0.extend(interval.0),
            (_, Some(dates)) => self.push(dates, precision)?,
            _ => {
                let names = record.fields().filter(|(_, value)| fits(value));
                let names =
                    suggest::listing(names.map(|(field, _)| format!("`.{}`", field.name)), "or");
                let message = format!("no single number stands for {}", record.kind.noun);
                return Err(StepError::new(message)
                    .hint(format!("name one of its fields in `cells`: {names}")));
            }
        }
        Ok(())
    }
}
