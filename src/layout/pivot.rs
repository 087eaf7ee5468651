//! Lays a grid out in rows, columns and panels.

use super::cell::{self, Precision};
use super::factor::{self, Factor, ranked};
use super::legend::{Legend, Subject};
use super::quantity::{Quantity, quantities, row_names};
use super::remarks::Remarks;
use super::results::{is_model, table_of_results};
use super::{CellsAs, Compared, MOST_CELLS, MOST_COLUMNS, Options};
use crate::document::markup::{Rich, Span};
use crate::document::{Cell, IN_BOLD, Row, Table};
use crate::suggest::listing;
use crate::value::{Column, Grid, Record, SUMMARY, StepError, StepResult, Value};

/// What tells the rows, the columns or the panels apart, outermost first.
struct Side {
    factors: Vec<Factor>,
    /// Where among the factors the quantities stand, if they do here.
    quantities_at: Option<usize>,
}

/// The cells that a mark applies to, by row of the grid, and its sign.
type Marked = (Vec<bool>, Option<Rich>);

/// A column of the grid that is to stand beside or beneath the cells.
type ExtraColumn<'a> = (&'a str, Vec<Value>, Precision);

pub(crate) fn table_of_grid(grid: &Grid, options: &Options) -> StepResult<Table> {
    if grid.rows == 0 {
        return Err("the grid has no rows to show".to_owned().into());
    }
    if grid.rows > 5 * MOST_CELLS {
        return Err(too_large());
    }
    let row_names = row_names(grid, options)?;
    let quantities = quantities(grid, &row_names, options)?;
    let side = |names: &[String], argument| -> StepResult<Side> {
        let factor =
            |name: &String| Factor::new(grid, name, &options.labels).map_err(|e| e.at(argument));
        Ok(Side {
            factors: names.iter().map(factor).collect::<Result<_, _>>()?,
            quantities_at: None,
        })
    };
    let mut sides = [
        side(&options.panels, "panels")?,
        side(&row_names, "rows")?,
        side(&options.columns, "columns")?,
    ];
    if let Some(models) = regressions(grid, &quantities, &sides, options) {
        return table_of_results(&models, None, options);
    }
    options.refuse_without_terms()?;
    options.check(quantities.iter().map(|quantity| quantity.path.as_str()).collect())?;
    let marks = marks(grid, options, &mut sides)?;
    let [panels, rows, columns] = &mut sides;
    match options.cells_as.unwrap_or(CellsAs::Columns) {
        CellsAs::Columns if quantities.len() == 1 && !columns.factors.is_empty() => {}
        CellsAs::Columns => columns.quantities_at = Some(columns.factors.len()),
        CellsAs::ColumnGroups => columns.quantities_at = Some(0),
        CellsAs::Rows => rows.quantities_at = Some(rows.factors.len()),
        CellsAs::Panels => panels.quantities_at = Some(0),
    }
    let table = Pivot { grid, options, quantities, sides, marks }.table()?;
    options.labels.check(grid.columns().map(|column| column.name.as_str()).collect())?;
    Ok(table)
}

fn too_large() -> StepError {
    StepError::new(format!(
        "a table can have at most {MOST_COLUMNS} columns and {MOST_CELLS} cells"
    ))
    .hint("show a part of the grid, as in `grid[n: 256]`")
}

/// If the one cell is a regression, the grid's rows as models to set side by side.
fn regressions(
    grid: &Grid,
    quantities: &[Quantity],
    sides: &[Side; 3],
    options: &Options,
) -> Option<Vec<Compared>> {
    let [quantity] = quantities else { return None };
    let model = |row: usize| {
        let factors = sides.iter().flat_map(|side| &side.factors);
        let phrases: Vec<Rich> = factors.map(|factor| factor.phrase(factor.codes[row])).collect();
        let label = Some(Rich::join(&phrases, ", ")).filter(|label| !label.is_empty());
        Compared::new(label, quantity.values[row].clone())
    };
    // A model that has one estimate to stand for it is a cell only where the script lays cells out.
    let is_laid_out = options.rows.is_some() || options.columns.len() + options.panels.len() > 0;
    let is_cell =
        |value: &Value| cell::fits(value) && (is_laid_out || value.field("estimate").is_err());
    let is_model = |value: &Value| is_model(value) && !is_cell(value);
    quantity.values.iter().all(is_model).then(|| (0..grid.rows).map(model).collect())
}

/// Reads the marks. A superscript that goes with whole rows or columns is moved to their heads.
fn marks(grid: &Grid, options: &Options, sides: &mut [Side; 3]) -> StepResult<Vec<Marked>> {
    let mut marks = Vec::new();
    for mark in &options.marks {
        let flag = |value: Value| match value {
            Value::Bool(flag) => Ok(flag),
            Value::Nothing => Ok(false),
            other => {
                Err(format!("`{}` must be true or false, not {}", mark.column, other.describe())
                    .into())
            }
        };
        let flags = factor::column(grid, &mark.column)
            .and_then(|values| values.into_iter().map(flag).collect::<StepResult<Vec<bool>>>())
            .map_err(|error| error.at("mark"))?;
        let heads_of = |factor: &Factor| {
            let mut marked = vec![false; factor.labels.len()];
            factor.codes.iter().zip(&flags).for_each(|(&code, flag)| marked[code] |= flag);
            factor
                .codes
                .iter()
                .zip(&flags)
                .all(|(&code, &flag)| marked[code] == flag)
                .then_some(marked)
        };
        let mut factors = sides.iter_mut().rev().flat_map(|side| &mut side.factors);
        let whole = factors.find_map(|factor| Some((heads_of(factor)?, factor)));
        match (&mark.sign, whole) {
            (Some(sign), Some((marked, factor))) => {
                for (label, _) in factor.labels.iter_mut().zip(marked).filter(|(_, marked)| *marked)
                {
                    *label = label.clone().with_superscript(sign);
                }
            }
            _ => marks.push((flags, mark.sign.clone())),
        }
    }
    Ok(marks)
}

impl Side {
    fn key(&self, row: usize, quantity: usize) -> Vec<usize> {
        let mut key: Vec<usize> = self.factors.iter().map(|factor| factor.codes[row]).collect();
        if let Some(at) = self.quantities_at {
            key.insert(at, quantity);
        }
        key
    }

    /// The labels for a key; `describe` gives those for a value of the factor at some level.
    fn labels(
        &self,
        key: &[usize],
        quantities: &[Quantity],
        describe: impl Fn(usize, &Factor, usize) -> Vec<Rich>,
    ) -> Vec<Rich> {
        let mut factors = self.factors.iter();
        let label = |(level, &code): (usize, &usize)| {
            if self.quantities_at == Some(level) {
                return vec![quantities[code].label.clone()];
            }
            factors.next().map_or(Vec::new(), |factor| describe(level, factor, code))
        };
        key.iter().enumerate().flat_map(label).collect()
    }
}

struct Pivot<'a> {
    grid: &'a Grid,
    options: &'a Options,
    quantities: Vec<Quantity>,
    /// The panels, the rows and the columns.
    sides: [Side; 3],
    marks: Vec<Marked>,
}

impl Pivot<'_> {
    fn table(&self) -> StepResult<Table> {
        let Self { grid, options, quantities, sides: [panels, rows, columns], .. } = self;
        let pairs = (0..grid.rows)
            .flat_map(|row| (0..quantities.len()).map(move |quantity| (row, quantity)));
        // What the grid lacks altogether gets no empty row or column.
        let pairs: Vec<(usize, usize)> = pairs
            .filter(|&(row, quantity)| !matches!(quantities[quantity].owners[row], Value::Nothing))
            .collect();
        if pairs.is_empty() {
            return Err(StepError::new("every cell of the table would be empty").at("cells"));
        }
        let keys = |key: &dyn Fn(usize, usize) -> Vec<usize>| -> Vec<Vec<usize>> {
            pairs.iter().map(|&(row, quantity)| key(row, quantity)).collect()
        };
        let row_keys =
            keys(&|row, quantity| [panels.key(row, quantity), rows.key(row, quantity)].concat());
        let column_keys = keys(&|row, quantity| columns.key(row, quantity));
        let ((row_keys, row_of), (column_keys, column_of)) =
            (ranked(&row_keys), ranked(&column_keys));
        if column_keys.len() > MOST_COLUMNS || row_keys.len() * column_keys.len() > MOST_CELLS {
            return Err(too_large());
        }

        let mut legend = Legend::new(options);
        let (extras, remarks) = (self.extra_columns(), self.remarks(&pairs));
        let mut cells = vec![vec![(0, Cell::default()); column_keys.len()]; row_keys.len()];
        for (index, &(row, quantity)) in pairs.iter().enumerate() {
            let mut cell = self.cell(row, &quantities[quantity], &extras, &mut legend)?;
            let signs = quantities[quantity].tested(row).map(|record| remarks.signs(record));
            cell.superscripts.extend(signs.into_iter().flatten());
            let slot = &mut cells[row_of[index]][column_of[index]];
            if slot.1.content.is_blank() {
                *slot = (row, cell);
            } else if !cell.content.is_blank() && slot.1 != cell {
                return Err(self.clash(&quantities[quantity].path, (slot.0, row)));
            }
        }

        let panel_levels = panels.key(0, 0).len();
        let row = |(key, cells): (&&[usize], Vec<(usize, Cell)>)| {
            let (panel, own) = key.split_at(panel_levels);
            let titles =
                panels.labels(panel, quantities, |_, factor, code| vec![factor.phrase(code)]);
            Row {
                panel: Rich::join(&titles, ", "),
                stubs: rows
                    .labels(own, quantities, |_, factor, code| vec![factor.labels[code].clone()]),
                cells: cells.into_iter().map(|(_, cell)| cell).collect(),
                ruled: false,
            }
        };
        let mut stub_heads: Vec<Rich> =
            rows.factors.iter().map(|factor| factor.name.clone()).collect();
        stub_heads.extend(rows.quantities_at.map(|_| Rich::default()));
        let mut notes = legend.notes()?;
        notes.extend(remarks.notes());
        for mark in &options.marks {
            let note = match &mark.sign {
                None => Some(
                    Rich::plain(IN_BOLD).then(&options.labels.name(&mark.column).uncapitalised()),
                ),
                Some(sign) => (options.labels.given(&mark.column)).map(|meaning| {
                    sign.clone().within(Span::Superscript).then_text(" ").then(&meaning)
                }),
            };
            notes.extend(note.map(|note| note.then_text(".")));
        }
        Ok(Table {
            caption: options.caption.clone().unwrap_or_else(|| self.caption()),
            stub_heads,
            heads: self.heads(&column_keys),
            rows: row_keys.iter().zip(cells).map(row).collect(),
            notes,
            placement: options.placement,
        })
    }

    /// A short name joins each of its values ("k = 2"). A long one stands once, above them, as does
    /// one that would crowd many columns.
    fn heads(&self, keys: &[&[usize]]) -> Vec<Vec<Rich>> {
        let columns = &self.sides[2];
        let innermost = keys[0].len().saturating_sub(1);
        let is_short = columns.factors.last().is_some_and(|factor| {
            let fits = |code: usize| {
                keys.len() <= 12
                    && factor.labels.len() <= 7
                    && factor.name.width() <= 2.0
                    && factor.labels[code].width() <= 4.0
            };
            (0..factor.labels.len()).all(|code| factor.speaks[code] || fits(code))
        });
        let describe = |level: usize, factor: &Factor, code: usize| {
            if level < innermost || is_short || factor.name.is_empty() {
                vec![factor.phrase(code)]
            } else {
                vec![factor.name.clone(), factor.labels[code].clone()]
            }
        };
        // Without heads over the columns there would be no line for those of the rows.
        let has_stub_heads = !self.sides[1].factors.is_empty();
        let heads = |key: &&[usize]| match columns.labels(key, &self.quantities, describe) {
            heads if heads.is_empty() && has_stub_heads => vec![Rich::default()],
            heads => heads,
        };
        keys.iter().map(heads).collect()
    }

    /// For the cells at these rows and quantities. What an axis of the grid shows needs no remark.
    fn remarks(&self, cells: &[(usize, usize)]) -> Remarks {
        let tested =
            cells.iter().filter_map(|&(row, quantity)| self.quantities[quantity].tested(row));
        let records: Vec<&Record> = tested.collect();
        let is_axis = |field: &str| {
            let is_own = |axis: &Column| {
                cells.iter().all(|&(row, quantity)| {
                    let own =
                        self.quantities[quantity].tested(row).and_then(|record| record.get(field));
                    own.is_none_or(|own| own.same(&axis.values[row]))
                })
            };
            self.grid.axes.iter().any(|axis| factor::varies(&axis.values) && is_own(axis))
        };
        let shows_fit = self.quantities.iter().any(|quantity| quantity.path.ends_with("r_squared"));
        Remarks::new(
            &records,
            |field| if field == "uncentred" { shows_fit } else { !is_axis(field) },
        )
    }

    fn extra_columns(&self) -> Vec<ExtraColumn<'_>> {
        let digits = &self.options.digits;
        let column = |(_, name)| {
            let values = factor::column(self.grid, name).ok()?;
            let precision =
                Precision::common(name, &values, digits.named(name).copied(), digits.all);
            Some((name, values, precision))
        };
        self.options.extras().filter_map(column).collect()
    }

    fn cell(
        &self,
        row: usize,
        quantity: &Quantity,
        extras: &[ExtraColumn<'_>],
        legend: &mut Legend<'_>,
    ) -> StepResult<Cell> {
        let subject = Subject {
            name: &quantity.path,
            label: &quantity.label,
            value: &quantity.values[row],
            record: quantity.owners[row].as_record(),
            precision: quantity.precision,
        };
        let elsewhere = |name: &str| {
            let (_, values, precision) = extras.iter().find(|extra| extra.0 == name)?;
            Some((values[row].clone(), *precision))
        };
        let mut cell = legend.cell(subject, &elsewhere).map_err(|error| error.at("cells"))?;
        for (_, sign) in self.marks.iter().filter(|(flags, _)| flags[row]) {
            cell.bold |= sign.is_none();
            cell.superscripts.extend(sign.clone());
        }
        Ok(cell)
    }

    fn clash(&self, path: &str, rows: (usize, usize)) -> StepError {
        let error = format!("two different values of `{path}` fall in one cell");
        let axes = factor::differing_axes(self.grid, rows);
        let Some((name, first, second)) = axes.first() else {
            return StepError::new(error).hint("the grid has two rows with the same axes");
        };
        let names = listing(axes.iter().map(|axis| format!("`{}`", axis.0)), "and");
        StepError::new(format!("{error}: those for {name}: {first} and {name}: {second}")).hint(format!(
            "add {names} to `rows`, `columns` or `panels`, or pick one value, as in `grid[{name}: {first}]`"
        ))
    }

    /// "LM test by d₀ and k".
    fn caption(&self) -> Rich {
        let title = |quantity: &Quantity| {
            let record = quantity.values.iter().find_map(Value::as_record)?;
            let mut all = quantity.values.iter().filter_map(Value::as_record);
            let is_named_alike = record.get("name").is_none() || all.all(|own| own.is_like(record));
            (!record.is(&SUMMARY) && is_named_alike).then(|| super::title(record))
        };
        let what = match self.quantities.as_slice() {
            [only] => title(only).unwrap_or_else(|| only.label.clone()),
            _ => Rich::plain("Results"),
        };
        let factors = self.sides.iter().flat_map(|side| &side.factors);
        let names: Vec<Rich> = factors.map(|factor| factor.name.uncapitalised()).collect();
        Rich::join([&what, &Rich::listing(&names)], " by ")
    }
}
