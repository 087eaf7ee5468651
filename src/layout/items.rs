//! The fields and coefficients of results that stand side by side, matched up by name.

use std::ops::Range;

use super::cell::{self, Precision};
use super::labels::{self, of_name};
use super::legend::{COEFFICIENTS, Legend, Subject, interval_label};
use super::terms::{self, TermRow, terms};
use super::{Compared, Options};
use crate::document::number::Digits;
use crate::document::{Cell, Content, Rich};
use crate::stats::numeric::{normal_reach, t_quantile};
use crate::suggest;
use crate::text::Text;
use crate::value::{Field, Record, StepError, StepResult, Value};

/// What results of different kinds are compared by, in this order, beside what all of them have.
const COMPARABLE: [&str; 9] = [
    "estimate",
    "std_error",
    "interval",
    "statistic",
    "p_value",
    "dates",
    "lags",
    "bandwidth",
    "n",
];

/// A field or a coefficient, across all the results.
pub(super) struct Item {
    pub(super) name: String,
    pub(super) label: Rich,
    is_term: bool,
    /// For each result, the value and the place of a coefficient among the terms.
    values: Vec<Option<(Value, usize)>>,
}

/// The name, label and value of each labelled field of a result, or of `all`. Bounds become one
/// field, `interval`. A model that is shown without its terms shows its `estimate` instead.
fn fields(value: &Value, all: bool, with_terms: bool) -> StepResult<Vec<(String, Rich, Value)>> {
    let record = match value {
        Value::Record(record) => record,
        Value::Map(entries) => {
            let entry = |(name, value): &(Text, Value)| {
                Ok((name.to_string(), labels::of_key(name)?, value.clone()))
            };
            return entries
                .iter()
                .filter(|(_, value)| all || cell::fits(value))
                .map(entry)
                .collect();
        }
        single => return Ok(vec![(String::new(), Rich::plain("Value"), single.clone())]),
    };
    let is_estimate = !with_terms && cell::headline(record) == Some("estimate");
    let is_labelled = |field: &Field| {
        field.label.is_some()
            || is_estimate && ["estimate", "std_error", "lower"].contains(&field.name)
    };
    let has_interval =
        record.fields().any(|(field, _)| field.name == "lower" && is_labelled(field));
    let is_in_terms = |name| {
        [COEFFICIENTS, "terms", "std_errors", "p_values"].contains(&name) && terms(record).is_some()
    };
    let mut fields = Vec::new();
    for (field, own) in record.fields() {
        if field.name == "lower" && (all || has_interval) {
            fields.push(("interval".to_owned(), interval_label(record), Value::Nothing));
        }
        let in_interval = has_interval && ["lower", "upper", "level"].contains(&field.name);
        let is_shown =
            is_labelled(field) && cell::fits(own) && !in_interval && !is_in_terms(field.name);
        if all || (is_shown && !matches!(own, Value::Nothing)) {
            let label = field.label.map_or_else(|| of_name(field.name), Rich::markup);
            fields.push((field.name.to_owned(), label, own.clone()));
        }
    }
    Ok(fields)
}

/// The coefficients and the fields of all the results, each once, in the order that they share.
pub(super) fn gather(
    results: &[Compared],
    names: &[Rich],
    options: &Options,
    all_fields: bool,
    with_terms: bool,
) -> StepResult<Vec<Item>> {
    let (labels, blank) = (&options.labels, vec![None; results.len()]);
    let coefficient = |TermRow { name, label, places, .. }| {
        let value = |(place, result): (Option<usize>, &Compared)| {
            Some((terms(result.value.as_record()?)?.1.get(place?)?.clone(), place?))
        };
        Item {
            name,
            label,
            is_term: true,
            values: places.into_iter().zip(results).map(value).collect(),
        }
    };
    let mut rows = if with_terms { terms::rows(results, names, labels)? } else { Vec::new() };
    if rows.is_empty() {
        options.refuse_without_terms()?;
    }
    let mut indicators = Vec::new();
    for indicator in &options.indicators {
        let word = |word| Some((Value::Text(Text::Static(word)), 0));
        let values = indicator.take(&mut rows, results.len())?.into_iter().map(word).collect();
        let label = indicator.label.clone();
        indicators.push(Item { name: label.to_plain(), label, is_term: true, values });
    }
    let coefficients: Vec<Item> = rows.into_iter().map(coefficient).chain(indicators).collect();
    let mut others: Vec<Item> = Vec::new();
    for (index, result) in results.iter().enumerate() {
        let own = fields(&result.value, all_fields, with_terms)?;
        for (place, (name, label, value)) in own.iter().enumerate() {
            let find = |name: &String| others.iter().position(|item| item.name == *name);
            let known = find(name);
            let next_known = || own[place..].iter().find_map(|(name, ..)| find(name));
            let at = known.or_else(next_known).unwrap_or(others.len());
            if known.is_none() {
                others.insert(
                    at,
                    Item {
                        name: name.clone(),
                        label: label.clone(),
                        is_term: false,
                        values: blank.clone(),
                    },
                );
            } else if others[at].label != *label {
                others[at].label = of_name(name);
            }
            others[at].values[index] = Some((value.clone(), 0));
        }
    }
    for item in &mut others {
        if let Some(label) = labels.given(&item.name) {
            item.label = label;
        }
    }
    // A test is about its statistic, a break fit about its dates, and a regression about its coefficients.
    let fields_first = !all_fields
        && others.iter().any(|item| ["dates", "statistic"].contains(&item.name.as_str()));
    let (first, second) =
        if fields_first { (others, coefficients) } else { (coefficients, others) };
    Ok(first.into_iter().chain(second).collect())
}

/// Keeps the `fields` that the script named or, of results of `mixed` kinds, those that compare.
pub(super) fn select(
    items: &mut Vec<Item>,
    fields: Option<&[String]>,
    options: &Options,
    mixed: bool,
) -> StepResult<()> {
    if let Some(fields) = fields {
        let names = items.iter().filter(|item| !item.is_term()).map(|item| item.name.as_str());
        if let Some(unknown) = fields.iter().find(|field| !names.clone().any(|name| name == *field))
        {
            return Err(StepError::new(format!("no result here has a field `{unknown}`"))
                .hint(suggest::hint(unknown, "fields", names))
                .at("cells"));
        }
        let place = |item: &Item| {
            fields.iter().position(|field| *field == item.name).filter(|_| !item.is_term())
        };
        items.retain(|item| item.is_term() || place(item).is_some());
        items.sort_by_key(place);
    } else {
        if mixed {
            let place = |item: &Item| COMPARABLE.iter().position(|name| *name == item.name);
            items.retain(|item| {
                item.is_term() || place(item).is_some() || item.values.iter().all(Option::is_some)
            });
            items.sort_by_key(|item| (item.name == "n", place(item).unwrap_or(usize::MAX)));
        }
        // What stands beneath or beside a statistic needs no place of its own. The intervals of a model's dates never do.
        let is_dated =
            items.iter().any(Item::is_term) && items.iter().any(|item| item.name == "statistic");
        let is_extra = |item: &Item| options.extras().any(|(_, name)| name == item.name);
        items.retain(|item| {
            item.is_term() || is_dated && item.name == "interval" || !is_extra(item)
        });
    }
    if items.is_empty() {
        return Err("these results have nothing that a table can show".to_owned().into());
    }
    options.check(items.iter().map(Item::setting).collect())
}

impl Item {
    pub(super) fn is_term(&self) -> bool {
        self.is_term
    }

    /// Whether it says in a word which models have some terms.
    pub(super) fn is_indicator(&self) -> bool {
        self.is_term && self.values.iter().flatten().all(|own| own.0.as_number().is_none())
    }

    /// Whether these columns show one and the same value.
    pub(super) fn is_one_value(&self, columns: Range<usize>) -> bool {
        self.values[columns].windows(2).all(|pair| match pair {
            [Some(a), Some(b)] => a.1 == b.1 && (!self.is_term() || a.0.same(&b.0)),
            _ => false,
        })
    }

    /// The name that the options know the item by.
    fn setting(&self) -> &str {
        if self.is_term() { COEFFICIENTS } else { &self.name }
    }

    /// Enough decimals for a term's standard error in every model, or else for its coefficient.
    fn coefficient_digits(&self, results: &[Compared]) -> Digits {
        let size = |(own, result): (&Option<(Value, usize)>, &Compared)| {
            let (value, place) = own.as_ref().filter(|_| self.is_term())?;
            let estimate = value.as_number()?.abs();
            let error = of_term(result.value.as_record()?, "std_errors", *place);
            Some(error.filter(|error| *error > 1e-4 * estimate).unwrap_or(estimate))
        };
        let sizes = self.values.iter().zip(results).filter_map(size).filter(|size| *size > 0.0);
        let (least, most) =
            sizes.fold((1.0, 0.0), |(a, b): (f64, f64), size| (a.min(size), b.max(size)));
        Digits::to_show(least.max(1e-3 * most.min(1.0)))
    }

    /// The item's cell for each result.
    pub(super) fn cells(
        &self,
        results: &[Compared],
        options: &Options,
        legend: &mut Legend<'_>,
    ) -> StepResult<Vec<Cell>> {
        let values = self.values.iter().flatten().map(|(value, _)| value);
        let (named, general) = (options.digits.named(self.setting()).copied(), options.digits.all);
        let precision = Precision::common(self.setting(), values, named, general);
        let digits = self.coefficient_digits(results);
        let cell = |(own, result): (&Option<(Value, usize)>, &Compared)| {
            let Some((value, place)) = own else { return Ok(Cell::default()) };
            let subject = Subject {
                name: self.setting(),
                label: &self.label,
                value,
                record: value.as_record(),
                precision,
            };
            match result.value.as_record() {
                _ if self.is_indicator() => Cell::new(value, precision),
                Some(model) if self.is_term() => {
                    coefficient(subject, (model, *place), digits, options, legend)
                }
                Some(record) if self.name == "interval" => {
                    legend.break_dates |= record
                        .get("lower")
                        .is_some_and(|lower| cell::shows_break_date("lower", lower));
                    Ok(Cell {
                        content: Content::interval(record, precision)?.unwrap_or_default(),
                        ..Cell::default()
                    })
                }
                Some(record) if cell::headline(record) == Some(&self.name) => {
                    let mut cell =
                        legend.cell(Subject { record: Some(record), ..subject }, &|_| None)?;
                    cell.p_value = record.number("p_value").filter(|_| !options.without_stars);
                    Ok(cell)
                }
                _ => legend.cell(subject, &|_| None),
            }
        };
        self.values.iter().zip(results).map(cell).collect()
    }
}

fn of_term(model: &Record, field: &str, place: usize) -> Option<f64> {
    model.get(field)?.items().get(place)?.as_number()
}

/// A coefficient with its stars and, unless the script says otherwise, its standard error.
fn coefficient(
    subject: Subject<'_>,
    (model, place): (&Record, usize),
    usual: Digits,
    options: &Options,
    legend: &mut Legend<'_>,
) -> StepResult<Cell> {
    let own = |field: &str| of_term(model, field, place);
    let estimate = subject.value.as_number().unwrap_or_default();
    let given = options.digits.get(COEFFICIENTS).copied();
    let precision = Precision { digits: given.unwrap_or(usual), is_p_value: false };
    let elsewhere = |name: &str| {
        let (number, usual) = match name {
            "std_error" => (own("std_errors")?, precision.digits),
            "p_value" => {
                let decimals = given.filter(|digits| !matches!(digits, Digits::Significant(_)));
                (own("p_values")?, decimals.unwrap_or(Digits::AtLeast(0)))
            }
            "interval" => {
                let (level, freedom) =
                    (options.level(), model.regressors.get(place).and_then(|term| term.freedom));
                let reach =
                    freedom.map_or(normal_reach(level), |own| t_quantile(0.5 + level / 2.0, own));
                let margin = reach * own("std_errors")?;
                return Some((
                    Value::list([-margin, margin].map(|own| Value::Number(estimate + own))),
                    precision,
                ));
            }
            "statistic" => {
                (estimate / own("std_errors").filter(|error| *error > 0.0)?, Digits::Exactly(2))
            }
            _ => return None,
        };
        let digits = options.digits.named(name).copied().unwrap_or(usual);
        Some((Value::Number(number), Precision { digits, is_p_value: name == "p_value" }))
    };
    let mut cell = legend.cell(Subject { precision, ..subject }, &elsewhere)?;
    cell.p_value = own("p_values").filter(|_| !options.without_stars);
    Ok(cell)
}

/// Gives the numbers of models the same decimals, where the house style would give some rows more.
/// Tests keep their own, and so does a row that needs very many.
pub(super) fn share_decimals(items: &[Item], cells: &mut [Vec<Cell>]) {
    const MOST: usize = 6;
    let rows = items.iter().zip(cells);
    let cells = rows.flat_map(|(item, row)| {
        row.iter_mut().filter(|cell| item.is_term() || cell.p_value.is_none())
    });
    let numbers = cells.flat_map(Cell::numbers).filter(|number| !number.is_p_value);
    let decimals: Vec<&mut usize> = numbers
        .filter_map(|number| match &mut number.digits {
            Digits::AtLeast(least @ ..=MOST) => Some(least),
            _ => None,
        })
        .collect();
    let most = decimals.iter().map(|own| **own).max().unwrap_or(0);
    decimals.into_iter().for_each(|own| *own = most);
}
