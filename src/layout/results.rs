//! Makes the table of one result, or of several results side by side.
//!
//! A *result* (`Record`) is a value with named fields, such as a test or a fitted model. Each field
//! declares its *role* (`FieldRole`), by which it is found, and has a label if tables show it by
//! default. The table has one *item* for each field or coefficient (*term*) that it shows. Usually
//! each result is a column and each item a row; many or mixed results take a row each instead.
//! *Heads* are the headings of a column from the top down, and *stubs* are the labels to the left
//! of a row.
//!
//! The built-in function `table` calls [`table_of_results`]. The report calls [`tables_of_record`]
//! for a result that the script did not put in a table. A field may hold a *grid*, a data frame
//! with named columns, which `table_of_grid` lays out.

use std::sync::Arc;

use super::cell_maker::{CellMaker, interval_label};
use super::doubts::DoubtMarks;
use super::items::{self, TableItem};
use super::pivot::table_of_grid;
use super::result_notes::ResultNotes;
use super::terms::coefficients_of;
use super::{CellsAs, MOST_COLUMNS, TableOptions, labels, regimes};
use crate::document::{ResultTable, RichText, TableCell, TableRow};
use crate::text::Text;
use crate::value::{FieldRole, Grid, GridColumn, Record, StepError, StepResult, Value};

/// By default, more results than this take a row each and not a column, unless they are models.
const MOST_SIDE_BY_SIDE: usize = 6;

/// One of the things that a table compares: a result, a map of named values, or a single value.
#[derive(Clone)]
pub(crate) struct ComparedValue {
    /// The head that the script gave it.
    pub(crate) label: Option<RichText>,
    pub(crate) value: Value,
    /// If each regime (period between structural breaks) of a model has a column, the index of the
    /// regime to show here.
    pub(super) regime: Option<usize>,
}

impl ComparedValue {
    pub(crate) fn new(label: Option<RichText>, value: Value) -> Self {
        Self { label, value, regime: None }
    }

    /// The values of `{label: value, …}`.
    pub(crate) fn named(entries: &[(Text, Value)]) -> StepResult<Vec<Self>> {
        let entry =
            |(key, value): &(Text, Value)| Ok(Self::new(Some(labels::of_key(key)?), value.clone()));
        entries.iter().map(entry).collect()
    }
}

/// What captions and heads call a result.
pub(crate) fn title(record: &Record) -> RichText {
    let title = record.title();
    RichText::parse(&title).unwrap_or_else(|_| RichText::plain(&title.as_str()))
}

/// Whether the value is a fitted model: a result with coefficients and fitted values. A test may
/// have coefficients too, but is not about them.
pub(super) fn is_model(value: &Value) -> bool {
    value
        .as_record()
        .is_some_and(|record| coefficients_of(record).is_some() && record.has(FieldRole::Fitted))
}

/// The table of these results, with the `fields` that the script named, or else those that have
/// labels.
pub(crate) fn table_of_results(
    results: &[ComparedValue],
    fields: Option<&[String]>,
    options: &TableOptions,
) -> StepResult<ResultTable> {
    if results.is_empty() || results.len() > MOST_COLUMNS {
        return Err(format!(
            "a table can compare 1 to {MOST_COLUMNS} results, not {}",
            results.len()
        )
        .into());
    }
    let records: Vec<&Record> =
        results.iter().filter_map(|result| result.value.as_record()).collect();
    let is_one_kind = records.iter().all(|record| record.is_same_method(records[0]));
    let all_models = results.iter().all(|result| is_model(&result.value));
    // `cells_as` is the script's choice of where the items go.
    let one_per_row = match options.cells_as {
        Some(CellsAs::Columns) => true,
        Some(CellsAs::Rows) => false,
        None => {
            !all_models
                && (!is_one_kind
                    || records.len() < results.len()
                    || results.len() > MOST_SIDE_BY_SIDE)
        }
        Some(_) => {
            return Err(StepError::new(
                "without a grid, `cells_as` must be \"rows\" or \"columns\"",
            )
            .at("cells_as"));
        }
    };
    let with_terms = all_models || (!one_per_row && fields.is_none());
    let mut names = result_heads(results, is_one_kind, one_per_row);
    // If some model has breaks, it is repeated, with its name, once for each of its regimes.
    let regimes = (all_models && !one_per_row)
        .then(|| regimes::of_models(results, &options.labels))
        .flatten();
    let spread = regimes.as_ref().map(|columns| regimes::spread(results, columns));
    let results = spread.as_deref().unwrap_or(results);
    if let Some(columns) = &regimes {
        names = columns.iter().map(|column| names[column.result].clone()).collect();
    }
    // If the script named fields, all are gathered for it to choose from. Otherwise, of mixed
    // results in rows, only the fields that can be compared are kept.
    let mut items = items::gather(results, &names, options, fields.is_some(), with_terms)?;
    items::select(&mut items, fields, options, !is_one_kind && one_per_row)?;

    // `maker` adds the numbers in brackets, such as standard errors, and later gives the notes that
    // explain them.
    let mut maker = CellMaker::new(options);
    let cells = |item: &TableItem| item.cells(results, options, &mut maker);
    let mut cells: Vec<Vec<TableCell>> = items.iter().map(cells).collect::<Result<_, _>>()?;
    if all_models && !one_per_row {
        items::share_decimals(&items, &mut cells);
    }
    let doubt_notes = mark_doubts(results, &names, &items, &mut cells, options)?;
    // Fields can call for notes, such as "The p-value is from a bootstrap." A note is dropped if
    // its field is shown. One that applies to only some results has a letter, which their names
    // carry.
    let shows_r_squared = items.iter().any(|item| item.role() == FieldRole::RSquared);
    let result_notes = ResultNotes::new(&records, shows_r_squared, &|field| {
        items.iter().any(|item| item.name == field.name)
    });
    for (name, result) in names.iter_mut().zip(results) {
        let letters =
            result.value.as_record().map_or(Vec::new(), |record| result_notes.letters(record));
        if !letters.is_empty() {
            *name = name.clone().with_superscript(&RichText::join(&letters, ","));
        }
    }
    let (mut heads, mut rows) =
        if one_per_row { by_row(names, &items, &cells) } else { by_column(names, &items, cells) };
    if let Some(columns) = &regimes {
        // This adds the regimes' dates to the heads, and merges the cells that regimes share.
        regimes::arrange(columns, &items, fields.is_some(), (&mut heads, &mut rows));
    }
    let mut notes = maker.notes()?;
    let mut stub_heads = vec![RichText::default()];
    // A dependent variable that all the models share goes in a note. Otherwise each model shows its
    // variable.
    match dependent_variables(results, options)?.as_deref() {
        None | Some([]) => {}
        Some([first, rest @ ..]) if rest.iter().all(|other| other == first) => {
            notes.insert(
                options.notes.len(),
                RichText::plain("The dependent variable is ").then(first).then_text("."),
            );
        }
        Some(variables) if one_per_row => {
            stub_heads.push(RichText::plain("Dependent variable"));
            rows.iter_mut().zip(variables).for_each(|(row, name)| row.stubs.push(name.clone()));
        }
        Some(variables) => {
            heads.iter_mut().zip(variables).for_each(|(head, name)| head.insert(0, name.clone()))
        }
    }
    notes.extend(result_notes.notes());
    notes.extend(doubt_notes);
    // Refuse a label of the script's whose name looks like a misspelt item.
    options.labels.check(items.iter().map(|item| item.name.as_str()).collect())?;
    let title = records
        .first()
        .filter(|_| is_one_kind)
        .map_or(RichText::plain("Results"), |record| title(record));
    let caption = options.caption.clone().unwrap_or(title);
    Ok(ResultTable { caption, stub_heads, heads, rows, notes, placement: options.placement })
}

/// Marks the cells of the results that have a warning, if the script asks for that, and gives the
/// notes that explain the marks. `names` are the heads of the results, and `cells` has a list for
/// each item.
fn mark_doubts(
    results: &[ComparedValue],
    names: &[RichText],
    items: &[TableItem],
    cells: &mut [Vec<TableCell>],
    options: &TableOptions,
) -> StepResult<Vec<RichText>> {
    use FieldRole::*;
    let mut marks = DoubtMarks::new(options);
    // A result is marked on its main numbers. If the table shows none of them, it is marked on all
    // that a warning could concern.
    let is_main = |item: &TableItem| {
        item.is_term() && !item.is_indicator()
            || matches!(item.role(), Statistic | PValue | Estimate | Interval | BreakDates)
    };
    for (index, (result, name)) in results.iter().zip(names).enumerate() {
        let shows_main = (items.iter().zip(&*cells))
            .any(|(item, cells)| is_main(item) && !cells[index].content.is_blank());
        for (item, cells) in items.iter().zip(&mut *cells) {
            let cell = &mut cells[index];
            if let Value::Map(_) = result.value {
                // Each entry of a map is a value of its own.
                let entry = result.value.field(&item.name).ok();
                marks.mark(cell, entry.as_ref().and_then(Value::cautions), &item.label);
            } else if is_main(item) || !shows_main && !item.role().is_beyond_doubt() {
                marks.mark(cell, result.value.cautions(), name);
            }
        }
    }
    marks.notes()
}

/// The dependent variable of each result, if all are models and some of those variables have a
/// name.
fn dependent_variables(
    results: &[ComparedValue],
    options: &TableOptions,
) -> StepResult<Option<Vec<RichText>>> {
    let dependent_variable = |result: &ComparedValue| {
        let fitted = result
            .value
            .as_record()
            .filter(|_| is_model(&result.value))?
            .series_of(FieldRole::Fitted)?;
        let name = fitted.fitted_series_name();
        Some(options.labels.given(&name.as_str()).map_or_else(|| RichText::parse(name), Ok))
    };
    let names = results
        .iter()
        .map(dependent_variable)
        .collect::<Option<Result<Vec<_>, _>>>()
        .transpose()?;
    Ok(names.filter(|names| !names.iter().all(RichText::is_empty)))
}

/// The default tables of a result: one table of its fields, and one more for each labelled field
/// that is a grid. Autocorrelations, periodograms and forecasts get one table of their own kind
/// instead.
pub(crate) fn tables_of_record(record: &Arc<Record>) -> StepResult<Vec<ResultTable>> {
    if let Some(table) = table_of_sequence(record) {
        return table.map(|table| vec![table]);
    }
    if record.has(FieldRole::Periods) {
        return table_of_periods(record, TableOptions::default()).map(|table| vec![table]);
    }
    let result = ComparedValue::new(None, Value::Record(Arc::clone(record)));
    let mut tables = vec![table_of_results(&[result], None, &TableOptions::default())?];
    for (field, value) in record.fields() {
        if let (Some(label), Value::Grid(grid)) = (field.label, value)
            && grid.rows > 0
        {
            let label = RichText::markup(label).uncapitalised();
            let caption = Some(RichText::markup(record.kind.title).then_text(": ").then(&label));
            tables.push(table_of_grid(grid, &TableOptions { caption, ..TableOptions::default() })?);
        }
    }
    Ok(tables)
}

/// The table of a result that holds a grid of periods, as a forecast does, with a row for each
/// period.
pub(crate) fn table_of_periods(
    record: &Record,
    mut options: TableOptions,
) -> StepResult<ResultTable> {
    let Some(Value::Grid(grid)) = record.value_of(FieldRole::Periods) else {
        return Err(format!("{} has no periods", record.kind.noun).into());
    };
    options.caption.get_or_insert_with(|| title(record));
    options.notes.push(
        RichText::plain("The bounds are those of a ").then(&interval_label(record)).then_text("."),
    );
    options.notes.extend(ResultNotes::new(&[record], false, &|_| false).notes());
    // The grid holds plain numbers, which all have the warnings of the result.
    let mut marks = DoubtMarks::new(&options);
    let mut table = table_of_grid(grid, &TableOptions { marks_doubts: false, ..options })?;
    for cell in table.rows.iter_mut().flat_map(|row| &mut row.cells) {
        marks.mark(cell, Some(record.cautions), &table.caption);
    }
    table.notes.extend(marks.notes()?);
    Ok(table)
}

/// If the result is a set of autocorrelations or a periodogram, a table of its first values, one in
/// each row.
fn table_of_sequence(record: &Record) -> Option<StepResult<ResultTable>> {
    const MOST_ROWS: usize = 24;
    // Each column is the role of a list in the result, and the name from which its head is made.
    let is_by_lag = record.has(FieldRole::Autocorrelations);
    let (position @ (_, position_name), value @ (value_role, _)) = if is_by_lag {
        ((FieldRole::Lags, "lag"), (FieldRole::Autocorrelations, "autocorrelation"))
    } else {
        ((FieldRole::Frequencies, "frequency"), (FieldRole::Ordinates, "ordinate"))
    };
    let total = record.value_of(value_role)?.items().len();
    let rows = total.min(MOST_ROWS);
    let column = |(role, name): (FieldRole, &str)| {
        Some(GridColumn {
            name: name.to_owned(),
            values: record.value_of(role)?.items().get(..rows)?.to_vec(),
        })
    };
    // The grid's key column `j` numbers the rows, and labels them unless the lags do.
    let bindings = vec![column(position)?, column(value)?];
    let numbers = (1..=rows).map(|row| Value::Number(row as f64)).collect();
    let grid =
        Grid::new(vec![GridColumn { name: "j".to_owned(), values: numbers }], bindings, rows);
    let cut_note = format!("These are the first {rows} of {total}.");
    let options = TableOptions {
        rows: is_by_lag.then(|| vec![position_name.to_owned()]),
        caption: Some(RichText::markup(record.kind.title)),
        notes: Vec::from_iter((rows < total).then(|| RichText::plain(&cut_note))),
        ..TableOptions::default()
    };
    Some(table_of_grid(&grid, &options))
}

/// The column heads and the rows of a table with a row for each result. `cells` has a list for each
/// item.
fn by_row(
    names: Vec<RichText>,
    items: &[TableItem],
    cells: &[Vec<TableCell>],
) -> (Vec<Vec<RichText>>, Vec<TableRow>) {
    let row = |(index, name): (usize, RichText)| TableRow {
        panel: RichText::default(),
        stubs: vec![name],
        cells: cells.iter().map(|item| item[index].clone()).collect(),
        ruled: false,
    };
    let head = |item: &TableItem| {
        // Single values that are not results make one item without a name, which needs no head.
        if items.len() == 1 && item.name.is_empty() { Vec::new() } else { vec![item.label.clone()] }
    };
    (items.iter().map(head).collect(), names.into_iter().enumerate().map(row).collect())
}

/// The column heads and the rows of a table with a column for each result. A rule sets off the
/// coefficients.
fn by_column(
    names: Vec<RichText>,
    items: &[TableItem],
    cells: Vec<Vec<TableCell>>,
) -> (Vec<Vec<RichText>>, Vec<TableRow>) {
    let row = |(index, cells): (usize, Vec<TableCell>)| TableRow {
        panel: RichText::default(),
        stubs: vec![items[index].label.clone()],
        cells,
        ruled: index > 0 && items[index].is_term() != items[index - 1].is_term(),
    };
    let is_alone = names.iter().all(RichText::is_empty);
    let head = |name: RichText| if is_alone { Vec::new() } else { vec![name] };
    (names.into_iter().map(head).collect(), cells.into_iter().enumerate().map(row).collect())
}

/// The head of each result: its label, or its title if the kinds differ, or else its number.
fn result_heads(results: &[ComparedValue], is_one_kind: bool, one_per_row: bool) -> Vec<RichText> {
    let name = |(index, result): (usize, &ComparedValue)| {
        let number = RichText::plain(&format!("({})", index + 1));
        match (&result.label, result.value.as_record()) {
            (Some(label), _) => label.clone(),
            (None, Some(record)) if !is_one_kind => {
                let alike = results
                    .iter()
                    .filter_map(|other| other.value.as_record())
                    .filter(|other| other.is_same_method(record));
                let title = title(record);
                if alike.count() > 1 { title.then_text(" ").then(&number) } else { title }
            }
            _ if results.len() == 1 && !one_per_row => RichText::default(),
            _ => number,
        }
    };
    results.iter().enumerate().map(name).collect()
}
