//! One result as a table of its fields, and several side by side.

use std::sync::Arc;

use super::items::{self, Item};
use super::legend::{Legend, interval_label};
use super::pivot::table_of_grid;
use super::remarks::Remarks;
use super::terms::terms;
use super::{CellsAs, MOST_COLUMNS, Options, labels, regimes};
use crate::document::{Cell, Rich, Row, Table};
use crate::text::Text;
use crate::value::{Column, Grid, Record, StepError, StepResult, Value};

/// More results of one kind than this take a row each, and not a column.
const MOST_ABREAST: usize = 6;

/// A result, a set of named values or a single value, to stand beside others.
#[derive(Clone)]
pub(crate) struct Compared {
    pub(crate) label: Option<Rich>,
    pub(crate) value: Value,
    /// The one regime to show, if each has a column.
    pub(super) regime: Option<usize>,
}

impl Compared {
    pub(crate) fn new(label: Option<Rich>, value: Value) -> Self {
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
pub(crate) fn title(record: &Record) -> Rich {
    let title = record.title();
    Rich::parse(&title).unwrap_or_else(|_| Rich::plain(&title.as_str()))
}

/// Whether the value is a fitted model. A test may have coefficients too, but is not about them.
pub(super) fn is_model(value: &Value) -> bool {
    value
        .as_record()
        .is_some_and(|record| terms(record).is_some() && record.get("fitted").is_some())
}

/// The results side by side, with these `fields` or else with those that have labels.
pub(crate) fn table_of_results(
    results: &[Compared],
    fields: Option<&[String]>,
    options: &Options,
) -> StepResult<Table> {
    if results.is_empty() || results.len() > MOST_COLUMNS {
        return Err(format!(
            "a table can compare 1 to {MOST_COLUMNS} results, not {}",
            results.len()
        )
        .into());
    }
    let records: Vec<&Record> =
        results.iter().filter_map(|result| result.value.as_record()).collect();
    let one_kind = records.iter().all(|record| record.is_like(records[0]));
    let all_models = results.iter().all(|result| is_model(&result.value));
    let one_a_row = match options.cells_as {
        Some(CellsAs::Columns) => true,
        Some(CellsAs::Rows) => false,
        None => {
            !all_models
                && (!one_kind || records.len() < results.len() || results.len() > MOST_ABREAST)
        }
        Some(_) => {
            return Err(StepError::new(
                "without a grid, `cells_as` must be \"rows\" or \"columns\"",
            )
            .at("cells_as"));
        }
    };
    let with_terms = all_models || (!one_a_row && fields.is_none());
    let mut names = names(results, one_kind, one_a_row);
    let regimes =
        (all_models && !one_a_row).then(|| regimes::of_models(results, &options.labels)).flatten();
    let spread = regimes.as_ref().map(|columns| regimes::spread(results, columns));
    let results = spread.as_deref().unwrap_or(results);
    if let Some(columns) = &regimes {
        names = columns.iter().map(|column| names[column.result].clone()).collect();
    }
    let mut items = items::gather(results, &names, options, fields.is_some(), with_terms)?;
    items::select(&mut items, fields, options, !one_kind && one_a_row)?;

    let mut legend = Legend::new(options);
    let cells = |item: &Item| item.cells(results, options, &mut legend);
    let mut cells: Vec<Vec<Cell>> = items.iter().map(cells).collect::<Result<_, _>>()?;
    if all_models && !one_a_row {
        items::share_decimals(&items, &mut cells);
    }
    let shows = |name: &str| items.iter().any(|item| item.name == name);
    let remarks = Remarks::new(&records, |field| match field {
        "uncentred" => shows("r_squared") || shows("adjusted_r_squared"),
        _ => !shows(field),
    });
    for (name, result) in names.iter_mut().zip(results) {
        let signs = result.value.as_record().map_or(Vec::new(), |record| remarks.signs(record));
        if !signs.is_empty() {
            *name = name.clone().with_superscript(&Rich::join(&signs, ","));
        }
    }
    let (mut heads, mut rows) =
        if one_a_row { by_row(names, &items, &cells) } else { by_column(names, &items, cells) };
    if let Some(columns) = &regimes {
        regimes::arrange(columns, &items, fields.is_some(), (&mut heads, &mut rows));
    }
    let mut notes = legend.notes()?;
    let mut stub_heads = vec![Rich::default()];
    match responses(results, options)?.as_deref() {
        None | Some([]) => {}
        Some([first, rest @ ..]) if rest.iter().all(|other| other == first) => {
            notes.insert(
                options.notes.len(),
                Rich::plain("The dependent variable is ").then(first).then_text("."),
            );
        }
        Some(all) if one_a_row => {
            stub_heads.push(Rich::plain("Dependent variable"));
            rows.iter_mut().zip(all).for_each(|(row, name)| row.stubs.push(name.clone()));
        }
        Some(all) => {
            heads.iter_mut().zip(all).for_each(|(head, name)| head.insert(0, name.clone()))
        }
    }
    notes.extend(remarks.notes());
    options.labels.check(items.iter().map(|item| item.name.as_str()).collect())?;
    let title =
        records.first().filter(|_| one_kind).map_or(Rich::plain("Results"), |record| title(record));
    let caption = options.caption.clone().unwrap_or(title);
    Ok(Table { caption, stub_heads, heads, rows, notes, placement: options.placement })
}

/// The dependent variable of each result, if all are models and some of those variables have a name.
fn responses(results: &[Compared], options: &Options) -> StepResult<Option<Vec<Rich>>> {
    let response = |result: &Compared| {
        let fitted =
            result.value.as_record().filter(|_| is_model(&result.value))?.series("fitted")?;
        let name = fitted.subject();
        Some(options.labels.given(&name.as_str()).map_or_else(|| Rich::parse(name), Ok))
    };
    let names = results.iter().map(response).collect::<Option<Result<Vec<_>, _>>>().transpose()?;
    Ok(names.filter(|names| !names.iter().all(Rich::is_empty)))
}

/// The tables of a result that is placed in a report: its own, and one for each labelled grid in it.
pub(crate) fn tables_of_record(record: &Arc<Record>) -> StepResult<Vec<Table>> {
    if let Some(table) = table_of_sequence(record) {
        return table.map(|table| vec![table]);
    }
    if record.get("periods").is_some() {
        return table_of_periods(record, Options::default()).map(|table| vec![table]);
    }
    let own = Compared::new(None, Value::Record(Arc::clone(record)));
    let mut tables = vec![table_of_results(&[own], None, &Options::default())?];
    for (field, value) in record.fields() {
        if let (Some(label), Value::Grid(grid)) = (field.label, value)
            && grid.rows > 0
        {
            let label = Rich::markup(label).uncapitalised();
            let caption = Some(Rich::markup(record.kind.title).then_text(": ").then(&label));
            tables.push(table_of_grid(grid, &Options { caption, ..Options::default() })?);
        }
    }
    Ok(tables)
}

/// A result that has a grid of `periods`, as a forecast does, with a row for each.
pub(crate) fn table_of_periods(record: &Record, mut options: Options) -> StepResult<Table> {
    let Some(Value::Grid(grid)) = record.get("periods") else {
        return Err(format!("{} has no periods", record.kind.noun).into());
    };
    options.caption.get_or_insert_with(|| title(record));
    options.notes.push(
        Rich::plain("The bounds are those of a ").then(&interval_label(record)).then_text("."),
    );
    table_of_grid(grid, &options)
}

/// The first autocorrelations or periodogram ordinates, one a row, if the result holds such.
fn table_of_sequence(record: &Record) -> Option<StepResult<Table>> {
    const MOST_ROWS: usize = 24;
    const SEQUENCES: [[(&str, &str); 2]; 2] = [
        [("lags", "lag"), ("correlations", "autocorrelation")],
        [("frequencies", "frequency"), ("ordinates", "ordinate")],
    ];
    let [place, value] = SEQUENCES.into_iter().find(|pair| record.get(pair[1].0).is_some())?;
    let all = record.get(value.0)?.items().len();
    let rows = all.min(MOST_ROWS);
    let column = |(field, name): (&str, &str)| {
        Some(Column {
            name: name.to_owned(),
            values: record.get(field)?.items().get(..rows)?.to_vec(),
        })
    };
    let bindings = vec![column(place)?, column(value)?];
    let numbers = (1..=rows).map(|row| Value::Number(row as f64)).collect();
    let grid = Grid::new(vec![Column { name: "j".to_owned(), values: numbers }], bindings, rows);
    let cut = format!("These are the first {rows} of {all}.");
    let options = Options {
        rows: (place.0 == "lags").then(|| vec![place.1.to_owned()]),
        caption: Some(Rich::markup(record.kind.title)),
        notes: Vec::from_iter((rows < all).then(|| Rich::plain(&cut))),
        ..Options::default()
    };
    Some(table_of_grid(&grid, &options))
}

fn by_row(names: Vec<Rich>, items: &[Item], cells: &[Vec<Cell>]) -> (Vec<Vec<Rich>>, Vec<Row>) {
    let row = |(index, name): (usize, Rich)| Row {
        panel: Rich::default(),
        stubs: vec![name],
        cells: cells.iter().map(|item| item[index].clone()).collect(),
        ruled: false,
    };
    let head = |item: &Item| {
        if items.len() == 1 && item.name.is_empty() { Vec::new() } else { vec![item.label.clone()] }
    };
    (items.iter().map(head).collect(), names.into_iter().enumerate().map(row).collect())
}

fn by_column(
    names: Vec<Rich>,
    items: &[Item],
    cells: Vec<Vec<Cell>>,
) -> (Vec<Vec<Rich>>, Vec<Row>) {
    let row = |(index, cells): (usize, Vec<Cell>)| Row {
        panel: Rich::default(),
        stubs: vec![items[index].label.clone()],
        cells,
        ruled: index > 0 && items[index].is_term() != items[index - 1].is_term(),
    };
    let is_alone = names.iter().all(Rich::is_empty);
    let head = |name: Rich| if is_alone { Vec::new() } else { vec![name] };
    (names.into_iter().map(head).collect(), cells.into_iter().enumerate().map(row).collect())
}

/// What to call each result: its label, its kind if kinds differ, or else its number.
fn names(results: &[Compared], one_kind: bool, one_a_row: bool) -> Vec<Rich> {
    let name = |(index, result): (usize, &Compared)| {
        let number = Rich::plain(&format!("({})", index + 1));
        match (&result.label, result.value.as_record()) {
            (Some(label), _) => label.clone(),
            (None, Some(record)) if !one_kind => {
                let alike = results
                    .iter()
                    .filter_map(|other| other.value.as_record())
                    .filter(|other| other.is_like(record));
                let title = title(record);
                if alike.count() > 1 { title.then_text(" ").then(&number) } else { title }
            }
            _ if results.len() == 1 && !one_a_row => Rich::default(),
            _ => number,
        }
    };
    results.iter().enumerate().map(name).collect()
}
