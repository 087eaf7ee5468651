//! Decides which columns of a grid label a table's rows, and which fill its cells.
//!
//! A *grid* is the value of a script's `for` or `simulate` loop, with a row for each iteration. Its
//! columns are its *axes* (the loop variables) and its *bindings* (the variables that the loop
//! computes). A *result* (`Record`) is a value with named fields, such as a test. Each field
//! declares its *role*, such as p-value. `pivot.rs` calls this file to apply the defaults of
//! `table(rows: …, cells: …)`.

use super::cell::{self, Precision};
use super::labels::of_name;
use super::{TableOptions, factor, results};
use crate::caution::Cautions;
use crate::document::RichText;
use crate::value::{FieldRole, Grid, GridColumn, Meaning, Record, StepError, StepResult, Value};

/// A column of the grid, or a field of one, that fills cells of the table.
pub(super) struct Quantity {
    /// The name that the script gave in `cells`, such as `test` or `test.p_value`.
    pub(super) path: String,
    /// How the values are to be treated, such as whether they are p-values.
    pub(super) meaning: Meaning,
    pub(super) label: RichText,
    /// The value in each row of the grid.
    pub(super) values: Vec<Value>,
    /// For each row of the grid, the result that the value is a field of, or else the value itself.
    pub(super) results: Vec<Value>,
    /// The digits that all the values are shown with.
    pub(super) precision: Precision,
}

/// The names that label the rows: those given, or else the axes that label neither columns nor
/// panels (titled blocks of rows). An axis with only one distinct value is left out, unless the
/// grid has just one row.
pub(super) fn row_names(grid: &Grid, options: &TableOptions) -> StepResult<Vec<String>> {
    let mut placed: Vec<&String> = Vec::new();
    let given = options.rows.as_deref().unwrap_or_default();
    for (argument, names) in
        [("rows", given), ("columns", &options.columns), ("panels", &options.panels)]
    {
        for name in names {
            if placed.contains(&name) {
                return Err(StepError::new(format!("`{name}` is placed twice"))
                    .hint("name it in only one of `rows`, `columns` and `panels`")
                    .at(argument));
            }
            placed.push(name);
        }
    }
    let is_free = |axis: &&GridColumn| {
        !placed.contains(&&axis.name) && (grid.rows == 1 || factor::varies(&axis.values))
    };
    let free = grid.axes.iter().filter(is_free).map(|axis| axis.name.clone());
    Ok(options.rows.clone().unwrap_or_else(|| free.collect()))
}

/// The quantities named in `cells`. By default they are the bindings that are not used elsewhere in
/// the table and that a cell can show or, failing any, those that are fitted models.
pub(super) fn quantities(
    grid: &Grid,
    rows: &[String],
    options: &TableOptions,
) -> StepResult<Vec<Quantity>> {
    // A column may also be used to mark cells, or as an extra: a number in brackets by a cell.
    let is_used = |name: &String| {
        [rows, &options.columns, &options.panels].iter().any(|names| names.contains(name))
            || options.marks.iter().any(|mark| mark.column == *name)
            || options.extras().any(|(_, extra)| extra == name)
    };
    let bindings_where = |test: fn(&Value) -> bool| -> Vec<String> {
        let unused = grid.bindings.iter().filter(|column| !is_used(&column.name));
        unused
            .filter(|column| column.values.iter().all(test))
            .map(|column| column.name.clone())
            .collect()
    };
    let paths = options.cells.clone().unwrap_or_else(|| {
        Some(bindings_where(cell::fits))
            .filter(|names| !names.is_empty())
            .unwrap_or_else(|| bindings_where(results::is_model))
    });
    if paths.is_empty() {
        return Err(StepError::new("the grid has nothing that a cell can show")
            .hint("name a number or a result in `cells`, or a field of one, as in \"y.n\"")
            .at("cells"));
    }
    paths
        .iter()
        .map(|path| Quantity::new(grid, path, &paths, options).map_err(|error| error.at("cells")))
        .collect()
}

impl Quantity {
    /// The result behind the cell in this row, if the cell shows a test or a goodness of fit. Only
    /// then does the table need the result's footnotes, such as "The p-value is from a bootstrap."
    pub(super) fn result_needing_notes(&self, row: usize) -> Option<&Record> {
        if let Value::Record(record) = &self.values[row] {
            return record.has(FieldRole::PValue).then_some(record);
        }
        let (record, (_, name)) = (self.results[row].as_record()?, self.path.rsplit_once('.')?);
        record.kind.field(name)?.role.needs_notes().then_some(record)
    }

    /// The kinds of warning that put the cell in this row of the grid in doubt, or `None` if they
    /// are not known.
    pub(super) fn cautions(&self, grid: &Grid, row: usize) -> Option<Cautions> {
        let (result, name) = (&self.results[row], self.path.rsplit('.').next()?);
        let is_field = self.values[row].as_record().is_none();
        let field = result.as_record().and_then(|record| record.kind.field(name));
        match field.filter(|_| is_field) {
            Some(field) if field.role.is_beyond_doubt() => Some(Cautions::default()),
            _ => result.cautions().or_else(|| grid.origin_cautions(&self.path, row)),
        }
    }

    /// The quantity at `path`, which is one of `all_paths` that the table shows.
    fn new(
        grid: &Grid,
        path: &str,
        all_paths: &[String],
        options: &TableOptions,
    ) -> StepResult<Self> {
        let labels = &options.labels;
        let values = factor::column(grid, path)?;
        // A field's label is the first there is of: the script's label for the whole path, its
        // label for the field, the label that the result declares, and one made from the field's
        // name.
        let (results, label) = match path.rsplit_once('.') {
            Some((parent, name)) if values.iter().all(|value| value.as_record().is_none()) => {
                let results = factor::column(grid, parent)?;
                let field = results
                    .iter()
                    .find_map(Value::as_record)
                    .and_then(|record| record.kind.field(name));
                let declared = field.and_then(|field| field.label).map(RichText::markup);
                let mut label = labels.given(name).or(declared).unwrap_or_else(|| of_name(name));
                // The same field of two results needs the result's name to tell them apart.
                if all_paths
                    .iter()
                    .any(|other| other != path && other.ends_with(&format!(".{name}")))
                {
                    label = labels.name(parent).then_text(": ").then(&label.uncapitalised());
                }
                (results, labels.given(path).unwrap_or(label))
            }
            _ => (values.clone(), labels.name(path)),
        };
        // Digits that the script gave by name always apply, while those for the whole table spare
        // whole numbers. If this is the only quantity, the latter count as given by name.
        let general = options.digits.all;
        let named =
            options.digits.named(path).copied().or(general.filter(|_| all_paths.len() == 1));
        let meaning = factor::meaning_of_column(grid, path);
        let precision = Precision::common(meaning, &values, named, general);
        Ok(Self { path: path.to_owned(), meaning, label, values, results, precision })
    }
}
