//! What a value shows in a cell. Results are read by the names of their fields.

use super::labels;
use crate::document::number::{Digits, Number, exact_decimals};
use crate::document::{Cell, Content, Piece};
use crate::suggest;
use crate::value::{Record, SUMMARY, StepError, StepResult, Value};

/// A longer list is cut short.
const MOST_ITEMS: usize = 40;

/// Fields that are measured, so that a value of exactly 1 is still 1.000.
const MEASURED: &str = "statistic p_value p_values estimate std_error std_errors coefficients \
                        interval mean sd share fractions r_squared adjusted_r_squared median \
                        skewness kurtosis autocorrelation f_statistic";

/// How to write the numbers of a cell.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    pub(super) digits: Digits,
    pub(super) is_p_value: bool,
}

/// Whether a path such as `test.statistic` names something measured.
pub(crate) fn is_measured(path: &str) -> bool {
    MEASURED.split(' ').any(|name| path.rsplit('.').next() == Some(name))
}

impl Precision {
    /// For all the `values` called `name`, so that they line up. `named` are the digits that the
    /// script gave for this name, and `general` those it gave for the table, which spare counts.
    pub(super) fn common<'a>(
        name: &str,
        values: impl IntoIterator<Item = &'a Value>,
        named: Option<Digits>,
        general: Option<Digits>,
    ) -> Self {
        let is_p_value = name.ends_with("p_value") || name.ends_with("p_values");
        let mut decimals = (!is_measured(name) && !is_p_value).then_some(0);
        let mut largest = 0.0_f64;
        for value in values.into_iter().flat_map(Value::items) {
            let number = match value {
                Value::Number(number) => {
                    decimals = decimals.zip(exact_decimals(*number)).map(|(a, b)| a.max(b));
                    Some(*number)
                }
                Value::Record(record) => {
                    decimals = None;
                    record.number("estimate").filter(|_| record.get("statistic").is_none())
                }
                _ => None,
            };
            largest = largest.max(number.unwrap_or_default().abs());
        }
        // Significant digits spare p-values, and numbers such as 0.25 too.
        let is_spared = |digits: &Digits| {
            matches!(digits, Digits::Significant(_)) && (is_p_value || decimals.is_some())
        };
        let digits = match (named, general.filter(|digits| !is_spared(digits)), decimals) {
            (Some(digits), ..) => digits,
            (_, _, Some(0)) => Digits::Exactly(0),
            (_, Some(digits), _) => digits,
            (_, _, Some(digits)) => Digits::Exactly(digits),
            _ => Digits::to_show(if is_p_value { 1.0 } else { largest }),
        };
        Self { digits, is_p_value }
    }
}

impl Cell {
    /// The value alone, with the p-value for its stars if it is a result that has one.
    pub(super) fn new(value: &Value, precision: Precision) -> StepResult<Self> {
        let shows_number = |record: &&Record| headline(record).is_some();
        let p_value =
            value.as_record().filter(shows_number).and_then(|record| record.number("p_value"));
        Ok(Self { content: Content::new(value, precision)?, p_value, ..Self::default() })
    }
}

/// The name of the number that stands for a result, if one does.
pub(crate) fn headline(record: &Record) -> Option<&'static str> {
    if record.is(&SUMMARY) {
        return Some("mean");
    }
    ["statistic", "estimate"].into_iter().find(|name| record.number(name).is_some())
}

/// Whether a cell can show the value.
pub(super) fn fits(value: &Value) -> bool {
    match value {
        Value::Record(record) => {
            headline(record).is_some()
                || record.over_windows().is_none()
                    && ["lower", "dates"].iter().any(|name| record.get(name).is_some())
        }
        Value::List(items) => items.iter().all(fits),
        Value::Map(_) | Value::Series(_) | Value::DataSet(_) | Value::Grid(_) => false,
        Value::Table(_) | Value::Figure(_) => false,
        _ => true,
    }
}

/// Whether the cell of a value called `name` shows the date of a break.
pub(super) fn shows_break_date(name: &str, value: &Value) -> bool {
    let name = name.rsplit(['.', '_']).next().unwrap_or(name);
    match value {
        Value::Date(_) => !["start", "end", "first", "last", "from", "to"].contains(&name),
        Value::List(items) => items.first().is_some_and(|first| shows_break_date(name, first)),
        Value::Record(record) if headline(record).is_none() => ["lower", "dates"]
            .iter()
            .any(|name| record.get(name).is_some_and(|dates| shows_break_date(name, dates))),
        _ => false,
    }
}

impl Content {
    pub(super) fn new(value: &Value, precision: Precision) -> StepResult<Self> {
        let mut content = Self::default();
        content.push(value, precision)?;
        Ok(content)
    }

    pub(super) fn bracketed(bounds: &Value, precision: Precision) -> StepResult<Self> {
        let mut content = Self::default();
        content.push_text("[");
        content.push(bounds, precision)?;
        content.push_text("]");
        Ok(content)
    }

    /// The result's interval, or each of them; `None` if it has no bounds.
    pub(super) fn interval(record: &Record, precision: Precision) -> StepResult<Option<Self>> {
        // A confidence set that runs off the range searched describes itself.
        if let (Some(set), Some(Value::Bool(false))) = (record.get("set"), record.get("bounded")) {
            return Self::new(set, precision).map(Some);
        }
        let bounds = |lower, upper| record.get(lower).zip(record.get(upper));
        let Some((lower, upper)) = bounds("lowers", "uppers").or(bounds("lower", "upper")) else {
            return Ok(None);
        };
        let has_dates = record.get("dates").is_some();
        let mut content = Self::default();
        for (lower, upper) in lower.items().iter().zip(upper.items()) {
            if !content.is_blank() {
                content.push_text(if has_dates { ", " } else { " ∪ " });
            }
            content.0.extend(
                Self::bracketed(&Value::list([lower.clone(), upper.clone()]), precision)?.0,
            );
        }
        if content.is_blank() {
            content.push_text(if has_dates { "none" } else { "empty" });
        }
        Ok(Some(content))
    }

    fn push(&mut self, value: &Value, precision: Precision) -> StepResult<()> {
        let Precision { digits, is_p_value } = precision;
        match value {
            Value::Number(value) => {
                self.0.push(Piece::Number(Number { value: *value, digits, is_p_value }))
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
            _ if fits(value) => self.0.extend(Self::text(labels::of_value(value)?).0),
            _ => return Err(format!("a cell cannot show {}", value.describe()).into()),
        }
        Ok(())
    }

    fn push_record(&mut self, record: &Record, precision: Precision) -> StepResult<()> {
        if let Some(number) = headline(record).and_then(|name| record.get(name)) {
            return self.push(number, precision);
        }
        // A fit stands for its dates, even if it has intervals for them.
        let is_fit = record.get("fitted").is_some() && record.get("dates").is_some();
        match (Self::interval(record, precision)?.filter(|_| !is_fit), record.get("dates")) {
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
