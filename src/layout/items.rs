//! Chooses what a table that compares several results shows, and makes its cells.
//!
//! A *result* (`Record`) is a value with named fields, such as a test or a fitted model. Each field
//! declares its *role* (`FieldRole`), such as p-value, and has a label if tables show it by
//! default. A result's *headline* is the role of the one number that stands for it: its test
//! statistic, estimate or simulated mean. A `Meaning` is a role with flags for formatting.
//!
//! An *item* is one thing that is shown for all the results: a field, or the coefficient of one
//! *term* (regressor). Fields of different results share an item if they have the same name. An
//! *indicator* is an item such as "Seasonal dummies: yes", which replaces several coefficients. An
//! *extra* is a second number in brackets that the script puts `beneath` or `beside` a cell.
//! `results.rs` calls [`gather`] and [`select`] to list the items, and then makes each a row or a
//! column.

use std::ops::Range;

use super::cell::{self, Precision};
use super::cell_maker::{CellInput, CellMaker, ExtraValue, interval_label};
use super::labels::{self, of_name};
use super::terms::{self, TermRow, coefficients_of};
use super::{ComparedValue, TableOptions};
use crate::document::number::Digits;
use crate::document::{CellContent, RichText, TableCell};
use crate::stats::numeric::{normal_critical_value, t_quantile};
use crate::suggest;
use crate::text::Text;
use crate::value::{Field, FieldRole, Meaning, Record, StepError, StepResult, Value};

/// The fields that a table of results of different kinds shows, in this order, even if only some of
/// the results have them. It also shows the fields that all of them have.
const COMPARABLE: [FieldRole; 9] = [
    FieldRole::Estimate,
    FieldRole::StdError,
    FieldRole::Interval,
    FieldRole::Statistic,
    FieldRole::PValue,
    FieldRole::BreakDates,
    FieldRole::Lags,
    FieldRole::Bandwidth,
    FieldRole::SampleSize,
];

/// A field or a coefficient, across all the results of a table.
pub(super) struct TableItem {
    /// The name of the field or the term.
    pub(super) name: String,
    pub(super) label: RichText,
    /// The meaning of the field's declared role, or else what the name implies by convention.
    meaning: Meaning,
    /// True for a coefficient, and for an indicator row that replaces some coefficients.
    is_term: bool,
    /// The item in each result, if that result has it.
    values: Vec<Option<ItemValue>>,
}

/// An item's value in one result.
#[derive(Clone)]
struct ItemValue {
    value: Value,
    /// For a coefficient, its index among the model's terms. It is 0 for anything else.
    term_index: usize,
}

/// A field of one result, an entry of a map, or a single value, that a table may show.
struct ShownField {
    name: String,
    label: RichText,
    meaning: Meaning,
    value: Value,
}

/// The fields of one result that its table shows by default, or all of them if `all_fields`.
///
/// The two bounds of a confidence interval become one field, which has no value because its cell is
/// made from the result itself. If the table shows no coefficients (`with_terms` is false), a
/// result whose headline is an estimate shows that, its standard error and its interval, even if
/// they have no labels. A map shows its entries, and any other value shows itself.
fn shown_fields(value: &Value, all_fields: bool, with_terms: bool) -> StepResult<Vec<ShownField>> {
    use FieldRole::*;
    let record = match value {
        Value::Record(record) => record,
        Value::Map(entries) => {
            let entry = |(key, value): &(Text, Value)| {
                let (name, label) = (key.to_string(), labels::of_key(key)?);
                Ok(ShownField {
                    meaning: Meaning::implied_by(&name),
                    name,
                    label,
                    value: value.clone(),
                })
            };
            return entries
                .iter()
                .filter(|(_, value)| all_fields || cell::fits(value))
                .map(entry)
                .collect();
        }
        single => {
            let (name, label) = (String::new(), RichText::plain("Value"));
            return Ok(vec![ShownField {
                name,
                label,
                meaning: Meaning::default(),
                value: single.clone(),
            }]);
        }
    };
    let is_estimate = !with_terms && record.headline() == Some(Estimate);
    let is_wanted = |field: &Field| {
        field.label.is_some()
            || is_estimate && matches!(field.role, Estimate | StdError | LowerBound)
    };
    let has_interval = record.kind.field_of(LowerBound).is_some_and(is_wanted);
    let mut fields = Vec::new();
    for (field, value) in record.fields() {
        if field.role == LowerBound && (all_fields || has_interval) {
            fields.push(ShownField {
                name: Interval.conventional_name().to_owned(),
                label: interval_label(record),
                meaning: Meaning::of_role(Interval),
                value: Value::Nothing,
            });
        }
        let is_in_interval =
            has_interval && matches!(field.role, LowerBound | UpperBound | Coverage);
        let is_in_terms =
            matches!(field.role, Terms | Coefficients | CoefficientStdErrors | CoefficientPValues)
                && coefficients_of(record).is_some();
        // `fits` says that one cell can show the value. `Nothing` is a field that does not apply.
        let is_shown = is_wanted(field) && cell::fits(value) && !is_in_interval && !is_in_terms;
        if all_fields || (is_shown && !matches!(value, Value::Nothing)) {
            fields.push(ShownField {
                name: field.name.to_owned(),
                label: field.label.map_or_else(|| of_name(field.name), RichText::markup),
                meaning: Meaning::of_role(field.role),
                value: value.clone(),
            });
        }
    }
    Ok(fields)
}

/// The coefficients (if `with_terms`) and the fields of all the results, each once. `names` are the
/// results' headings in the table. With `all_fields`, fields that a table does not show by default
/// are included.
pub(super) fn gather(
    results: &[ComparedValue],
    names: &[RichText],
    options: &TableOptions,
    all_fields: bool,
    with_terms: bool,
) -> StepResult<Vec<TableItem>> {
    let rows = if with_terms { terms::rows(results, names, &options.labels)? } else { Vec::new() };
    let coefficients = term_items(rows, results, options)?;
    let mut fields = field_items(results, all_fields, with_terms)?;
    for item in &mut fields {
        if let Some(label) = options.labels.given(&item.name) {
            item.label = label;
        }
    }
    // What a result is mainly about comes first: a test's statistic, the dates of a model's
    // structural breaks, or a regression's coefficients.
    let fields_first = !all_fields
        && fields
            .iter()
            .any(|item| matches!(item.role(), FieldRole::BreakDates | FieldRole::Statistic));
    let (first, second) =
        if fields_first { (fields, coefficients) } else { (coefficients, fields) };
    Ok(first.into_iter().chain(second).collect())
}

/// An item for each row of coefficients, and then the indicators. A row's `term_indices` give the
/// term's index in each model that has it. `Indicator::take` removes the rows that an indicator
/// replaces, and gives its word, such as "yes", for each model.
fn term_items(
    mut rows: Vec<TermRow>,
    results: &[ComparedValue],
    options: &TableOptions,
) -> StepResult<Vec<TableItem>> {
    if rows.is_empty() {
        // It is an error to give an option that applies only to coefficients.
        options.refuse_without_terms()?;
    }
    let term_item = |name: String, label, values| TableItem {
        meaning: Meaning::implied_by(&name),
        name,
        label,
        is_term: true,
        values,
    };
    let mut indicators = Vec::new();
    for indicator in &options.indicators {
        let word = |word| Some(ItemValue { value: Value::Text(Text::Static(word)), term_index: 0 });
        let values = indicator.take(&mut rows, results.len())?.into_iter().map(word).collect();
        indicators.push(term_item(indicator.label.to_plain(), indicator.label.clone(), values));
    }
    let coefficient = |(term_index, result): (Option<usize>, &ComparedValue)| {
        let (term_index, model) = (term_index?, coefficients_of(result.value.as_record()?)?);
        Some(ItemValue { value: model.coefficients.get(term_index)?.clone(), term_index })
    };
    let row_item = |TermRow { name, label, term_indices, .. }| {
        term_item(name, label, term_indices.into_iter().zip(results).map(coefficient).collect())
    };
    Ok(rows.into_iter().map(row_item).chain(indicators).collect())
}

/// An item for each field name. A new field goes before the next field of its result that is
/// already listed, so that each result's order is kept where possible.
fn field_items(
    results: &[ComparedValue],
    all_fields: bool,
    with_terms: bool,
) -> StepResult<Vec<TableItem>> {
    let mut items: Vec<TableItem> = Vec::new();
    for (result_index, result) in results.iter().enumerate() {
        let fields = shown_fields(&result.value, all_fields, with_terms)?;
        for (field_index, field) in fields.iter().enumerate() {
            let find = |field: &ShownField| items.iter().position(|item| item.name == field.name);
            let known = find(field);
            let next_known = || fields[field_index..].iter().find_map(find);
            let at = known.or_else(next_known).unwrap_or(items.len());
            if known.is_none() {
                let item = TableItem {
                    name: field.name.clone(),
                    label: field.label.clone(),
                    meaning: field.meaning,
                    is_term: false,
                    values: vec![None; results.len()],
                };
                items.insert(at, item);
            } else if items[at].label != field.label {
                // The results label the field differently, so it gets a neutral label.
                items[at].label = of_name(&field.name);
            }
            items[at].values[result_index] =
                Some(ItemValue { value: field.value.clone(), term_index: 0 });
        }
    }
    Ok(items)
}

/// Keeps and orders the items to show: the terms, and the `fields` that the script named, if it
/// did. Otherwise, if the results are of `mixed` kinds, it keeps only the fields that can be
/// compared. It fails if an option such as `digits` names something that is not shown.
pub(super) fn select(
    items: &mut Vec<TableItem>,
    fields: Option<&[String]>,
    options: &TableOptions,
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
        let rank = |item: &TableItem| {
            fields.iter().position(|field| *field == item.name).filter(|_| !item.is_term())
        };
        items.retain(|item| item.is_term() || rank(item).is_some());
        items.sort_by_key(rank);
    } else {
        if mixed {
            let rank = |item: &TableItem| COMPARABLE.iter().position(|role| *role == item.role());
            items.retain(|item| {
                item.is_term() || rank(item).is_some() || item.values.iter().all(Option::is_some)
            });
            // The sample size goes last, after the fields that are not in the list.
            items.sort_by_key(|item| {
                (item.role() == FieldRole::SampleSize, rank(item).unwrap_or(usize::MAX))
            });
        }
        // A field that is shown as an extra needs no item of its own. The exception is the interval
        // of a model with both terms and a test: the extra "interval" is then that of each
        // coefficient, and the item is that of the break dates.
        let is_model_with_test = items.iter().any(TableItem::is_term)
            && items.iter().any(|item| item.role() == FieldRole::Statistic);
        let is_extra = |item: &TableItem| options.extras().any(|(_, name)| name == item.name);
        items.retain(|item| {
            item.is_term()
                || is_model_with_test && item.role() == FieldRole::Interval
                || !is_extra(item)
        });
    }
    if items.is_empty() {
        return Err("these results have nothing that a table can show".to_owned().into());
    }
    options.check(items.iter().map(TableItem::option_name).collect())
}

impl TableItem {
    /// Whether the item is a coefficient, or an indicator row that replaces some coefficients.
    pub(super) fn is_term(&self) -> bool {
        self.is_term
    }

    pub(super) fn role(&self) -> FieldRole {
        self.meaning.role
    }

    /// Whether the item is a row of "yes" and "no" that says which models have some terms.
    pub(super) fn is_indicator(&self) -> bool {
        self.is_term && self.values.iter().flatten().all(|entry| entry.value.as_number().is_none())
    }

    /// Whether these columns all show the same field or coefficient. They are the *regimes*
    /// (periods between breaks) of one model, which is repeated among the results once for each
    /// regime.
    pub(super) fn is_one_value(&self, columns: Range<usize>) -> bool {
        self.values[columns].windows(2).all(|pair| match pair {
            [Some(a), Some(b)] => {
                a.term_index == b.term_index && (!self.is_term() || a.value.same(&b.value))
            }
            _ => false,
        })
    }

    /// The name by which `digits`, `beneath` and `beside` refer to the item. All terms share one
    /// name.
    fn option_name(&self) -> &str {
        if self.is_term() { FieldRole::Coefficients.conventional_name() } else { &self.name }
    }

    /// Enough decimals to show a term's standard error in every model, or else its coefficient. The
    /// smallest of those *sizes* decides: `to_show` gives the default decimals, or enough for two
    /// significant digits of a size below 0.01.
    fn coefficient_digits(&self, results: &[ComparedValue]) -> Digits {
        /// A standard error below this share of its coefficient is not worth the decimals.
        const NEGLIGIBLE_ERROR: f64 = 1e-4;
        /// Sizes below this share of the row's largest size, or of 1 if that is less, add no more
        /// decimals.
        const SMALLEST_SHARE: f64 = 1e-3;
        let size = |(entry, result): (&Option<ItemValue>, &ComparedValue)| {
            let ItemValue { value, term_index } = entry.as_ref().filter(|_| self.is_term())?;
            let estimate = value.as_number()?.abs();
            let error = number_of_term(
                result.value.as_record()?,
                FieldRole::CoefficientStdErrors,
                *term_index,
            );
            Some(error.filter(|error| *error > NEGLIGIBLE_ERROR * estimate).unwrap_or(estimate))
        };
        let sizes = self.values.iter().zip(results).filter_map(size).filter(|size| *size > 0.0);
        let (least, most) =
            sizes.fold((1.0, 0.0), |(a, b): (f64, f64), size| (a.min(size), b.max(size)));
        Digits::to_show(least.max(SMALLEST_SHARE * most.min(1.0)))
    }

    /// The item's cell for each result. `maker` adds the extras, and remembers what the table's
    /// notes must explain.
    pub(super) fn cells(
        &self,
        results: &[ComparedValue],
        options: &TableOptions,
        maker: &mut CellMaker<'_>,
    ) -> StepResult<Vec<TableCell>> {
        let name = self.option_name();
        let meaning =
            if self.is_term() { Meaning::of_role(FieldRole::Coefficients) } else { self.meaning };
        let values = self.values.iter().flatten().map(|entry| &entry.value);
        // One precision for the whole item, from the digits that the script gave for this name or
        // for all.
        let precision = Precision::common(
            meaning,
            values,
            options.digits.named(name).copied(),
            options.digits.all,
        );
        let digits = self.coefficient_digits(results);
        let cell = |(entry, result): (&Option<ItemValue>, &ComparedValue)| {
            let Some(ItemValue { value, term_index }) = entry else {
                return Ok(TableCell::default());
            };
            let input = CellInput {
                name,
                meaning,
                label: &self.label,
                value,
                record: value.as_record(),
                precision,
            };
            match result.value.as_record() {
                _ if self.is_indicator() => TableCell::new(value, precision),
                Some(model) if self.is_term() => {
                    coefficient_cell(input, model, *term_index, digits, options, maker)
                }
                Some(record) if self.role() == FieldRole::Interval => {
                    maker.shows_break_dates |=
                        cell::holds_break_date(record, FieldRole::LowerBound);
                    Ok(TableCell {
                        content: CellContent::interval(record, precision)?.unwrap_or_default(),
                        ..TableCell::default()
                    })
                }
                // The headline gets the result's significance stars, and extras from its other
                // fields. `&|_| None` says that there is no other source of extras.
                Some(record) if record.headline() == Some(self.role()) => {
                    let mut cell =
                        maker.cell(CellInput { record: Some(record), ..input }, &|_| None)?;
                    cell.p_value =
                        record.number_of(FieldRole::PValue).filter(|_| !options.without_stars);
                    Ok(cell)
                }
                _ => maker.cell(input, &|_| None),
            }
        };
        self.values.iter().zip(results).map(cell).collect()
    }
}

/// One term's entry in a model's list with this role, such as its standard error.
fn number_of_term(model: &Record, role: FieldRole, term_index: usize) -> Option<f64> {
    model.value_of(role)?.items().get(term_index)?.as_number()
}

/// The cell of a coefficient, with its stars and, unless the script says otherwise, its standard
/// error. The script may instead ask for the coefficient's p-value, t statistic or confidence
/// interval.
fn coefficient_cell(
    input: CellInput<'_>,
    model: &Record,
    term_index: usize,
    default_digits: Digits,
    options: &TableOptions,
    maker: &mut CellMaker<'_>,
) -> StepResult<TableCell> {
    let std_error = number_of_term(model, FieldRole::CoefficientStdErrors, term_index);
    let p_value = number_of_term(model, FieldRole::CoefficientPValues, term_index);
    let estimate = input.value.as_number().unwrap_or_default();
    let given = options.digits.get(input.name).copied();
    let precision = Precision { digits: given.unwrap_or(default_digits), is_p_value: false };
    // Computes the extra that a name such as "p_value" or "interval" asks for.
    let find_extra = |name: &str| {
        let meaning = Meaning::implied_by(name);
        let (number, default_digits) = match meaning.role {
            FieldRole::StdError => (std_error?, precision.digits),
            FieldRole::PValue => {
                // A p-value follows the coefficient's decimals, but not its significant digits.
                // `AtLeast(0)` is the default number of decimals.
                let decimals = given.filter(|digits| !matches!(digits, Digits::Significant(_)));
                (p_value?, decimals.unwrap_or(Digits::AtLeast(0)))
            }
            FieldRole::Interval => {
                let level = options.level();
                // The critical value is Student's t if the term has degrees of freedom, and normal
                // otherwise.
                let freedom =
                    model.regressors.get(term_index).and_then(|term| term.degrees_of_freedom);
                let quantile = freedom
                    .map_or(normal_critical_value(level), |df| t_quantile(0.5 + level / 2.0, df));
                let margin = quantile * std_error?;
                let value =
                    Value::list([-margin, margin].map(|offset| Value::Number(estimate + offset)));
                return Some(ExtraValue { value, meaning, precision });
            }
            FieldRole::Statistic => {
                (estimate / std_error.filter(|error| *error > 0.0)?, Digits::Exactly(2))
            }
            _ => return None,
        };
        let digits = options.digits.named(name).copied().unwrap_or(default_digits);
        let precision = Precision { digits, is_p_value: meaning.is_p_value };
        Some(ExtraValue { value: Value::Number(number), meaning, precision })
    };
    let mut cell = maker.cell(CellInput { precision, ..input }, &find_extra)?;
    cell.p_value = p_value.filter(|_| !options.without_stars);
    Ok(cell)
}

/// Gives the numbers in a table of models the same decimals, where the default would give some rows
/// more. It changes only numbers whose digits are automatic (`AtLeast` so many decimals). Test
/// statistics, which are the cells other than terms that have a p-value, and p-values keep their
/// decimals, and so does a row that needs very many.
pub(super) fn share_decimals(items: &[TableItem], cells: &mut [Vec<TableCell>]) {
    const MOST_SHARED_DECIMALS: usize = 6;
    let rows = items.iter().zip(cells);
    let cells = rows.flat_map(|(item, row)| {
        row.iter_mut().filter(|cell| item.is_term() || cell.p_value.is_none())
    });
    let numbers = cells.flat_map(TableCell::numbers).filter(|number| !number.is_p_value);
    let decimals: Vec<&mut usize> = numbers
        .filter_map(|number| match &mut number.digits {
            Digits::AtLeast(least @ ..=MOST_SHARED_DECIMALS) => Some(least),
            _ => None,
        })
        .collect();
    let most = decimals.iter().map(|count| **count).max().unwrap_or(0);
    decimals.into_iter().for_each(|count| *count = most);
}
