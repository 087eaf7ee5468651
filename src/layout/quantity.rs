//! Reads from a grid what the rows and the cells of its table are.

use super::cell::{self, Precision};
use super::labels::of_name;
use super::{Options, factor, results};
use crate::document::Rich;
use crate::value::{Column, Grid, Record, StepError, StepResult, Value};

/// One of the table's `cells`, in every row of the grid.
pub(super) struct Quantity {
    pub(super) path: String,
    pub(super) label: Rich,
    pub(super) values: Vec<Value>,
    /// The results that the values are, or are fields of.
    pub(super) owners: Vec<Value>,
    pub(super) precision: Precision,
}

/// The names that label the rows: those given, or else the axes that are not used elsewhere.
pub(super) fn row_names(grid: &Grid, options: &Options) -> StepResult<Vec<String>> {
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
    let is_free = |axis: &&Column| {
        !placed.contains(&&axis.name) && (grid.rows == 1 || factor::varies(&axis.values))
    };
    let free = grid.axes.iter().filter(is_free).map(|axis| axis.name.clone());
    Ok(options.rows.clone().unwrap_or_else(|| free.collect()))
}

/// The cells that were named, or else the bindings that a cell can show and that are not used elsewhere.
pub(super) fn quantities(
    grid: &Grid,
    rows: &[String],
    options: &Options,
) -> StepResult<Vec<Quantity>> {
    let is_used = |name: &String| {
        [rows, &options.columns, &options.panels].iter().any(|names| names.contains(name))
            || options.marks.iter().any(|mark| mark.column == *name)
            || options.extras().any(|(_, extra)| extra == name)
    };
    let those = |test: fn(&Value) -> bool| -> Vec<String> {
        let unused = grid.bindings.iter().filter(|column| !is_used(&column.name));
        unused
            .filter(|column| column.values.iter().all(test))
            .map(|column| column.name.clone())
            .collect()
    };
    let paths = options.cells.clone().unwrap_or_else(|| {
        Some(those(cell::fits))
            .filter(|names| !names.is_empty())
            .unwrap_or_else(|| those(results::is_model))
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
    /// The result behind the cell in this row, if the cell shows a test of it or how well it fits.
    pub(super) fn tested(&self, row: usize) -> Option<&Record> {
        const FIELDS: [&str; 6] =
            ["statistic", "score", "p_value", "p_values", "std_errors", "r_squared"];
        match &self.values[row] {
            Value::Record(record) => record.get("p_value").map(|_| &**record),
            _ => self.owners[row]
                .as_record()
                .filter(|_| FIELDS.iter().any(|field| self.path.ends_with(field))),
        }
    }

    fn new(grid: &Grid, path: &str, all: &[String], options: &Options) -> StepResult<Self> {
        let labels = &options.labels;
        let values = factor::column(grid, path)?;
        let (owners, label) = match path.rsplit_once('.') {
            Some((owner, name)) if values.iter().all(|value| value.as_record().is_none()) => {
                let owners = factor::column(grid, owner)?;
                let mut fields = owners
                    .iter()
                    .find_map(Value::as_record)
                    .into_iter()
                    .flat_map(|record| record.kind.fields);
                let own = fields.find(|field| field.name == name).and_then(|field| field.label);
                let mut label =
                    labels.given(name).or(own.map(Rich::markup)).unwrap_or_else(|| of_name(name));
                if all.iter().any(|other| other != path && other.ends_with(&format!(".{name}"))) {
                    label = labels.name(owner).then_text(": ").then(&label.uncapitalised());
                }
                (owners, labels.given(path).unwrap_or(label))
            }
            _ => (values.clone(), labels.name(path)),
        };
        let general = options.digits.all;
        let named = options.digits.named(path).copied().or(general.filter(|_| all.len() == 1));
        let precision = Precision::common(path, &values, named, general);
        Ok(Self { path: path.to_owned(), label, values, owners, precision })
    }
}
