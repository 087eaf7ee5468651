//! Lays a grid out as a pivot table, in rows, columns and panels.
//!
//! A *grid* is the value of a script's `for` or `simulate` loop. Its *axes* are the loop variables,
//! and it has a row for each combination of their values. Its columns may hold *results*
//! (`Record`s): values with named fields, such as tests or fitted models.
//!
//! A *factor* is a column of the grid whose distinct values label the table's rows, columns or
//! panels (titled blocks of rows). It has a label for each distinct value, and for each grid row
//! the index of its value, the *code*. Its `phrase` for a value is "k = 2", or just "Canada" if the
//! label is self-explanatory.
//!
//! A *quantity* is a column of the grid, or a field of one, that fills the cells. For each grid row
//! it has a value and, in `results`, the result that the value is a field of, or else the value
//! again. Each pair of a grid row and a quantity goes to the cell that its factors' codes select.

use super::cell::{self, Precision};
use super::cell_maker::{CellInput, CellMaker, ExtraValue};
use super::doubts::DoubtMarks;
use super::factor::{self, AxisDifference, Factor, ranked};
use super::quantity::{Quantity, quantities, row_names};
use super::result_notes::ResultNotes;
use super::results::{is_model, table_of_results};
use super::{CellsAs, ComparedValue, MOST_CELLS, MOST_COLUMNS, TableOptions};
use crate::document::markup::{InlineSpan, RichText};
use crate::document::{IN_BOLD, ResultTable, TableCell, TableRow};
use crate::suggest::listing;
use crate::value::{
    Field, FieldRole, Grid, GridColumn, Meaning, Record, SUMMARY, StepError, StepResult, Value,
};

/// A larger grid is refused at once. The limit exceeds `MOST_CELLS` because several rows may share
/// a cell.
const MOST_GRID_ROWS: usize = 5 * MOST_CELLS;

/// The levels that tell the table's rows, its columns or its panels apart, outermost first. Each
/// factor is a level, and so is the choice of quantity in one of the three dimensions.
struct PivotDimension {
    factors: Vec<Factor>,
    /// The level at which the quantities stand among the factors, if they are in this dimension.
    quantities_at: Option<usize>,
}

/// A mark (bold type or a superscript) that some cells get.
struct CellMark {
    /// For each row of the grid, whether its cells get the mark.
    applies: Vec<bool>,
    /// The superscript. Without one, the cells are bold.
    sign: Option<RichText>,
}

/// A column of the grid that is to stand in brackets beside or beneath the cells.
struct ExtraColumn<'a> {
    name: &'a str,
    values: Vec<Value>,
    /// How the values are to be formatted, such as whether they are p-values.
    meaning: Meaning,
    precision: Precision,
}

/// The table of a grid. A grid that only holds regressions becomes a table of models side by side.
pub(crate) fn table_of_grid(grid: &Grid, options: &TableOptions) -> StepResult<ResultTable> {
    if grid.rows == 0 {
        return Err("the grid has no rows to show".to_owned().into());
    }
    if grid.rows > MOST_GRID_ROWS {
        return Err(too_large());
    }
    let row_names = row_names(grid, options)?;
    let quantities = quantities(grid, &row_names, options)?;
    let dimension = |names: &[String], argument| -> StepResult<PivotDimension> {
        let factor = |name: &String| {
            Factor::new(grid, name, &options.labels).map_err(|error| error.at(argument))
        };
        Ok(PivotDimension {
            factors: names.iter().map(factor).collect::<Result<_, _>>()?,
            quantities_at: None,
        })
    };
    let mut dimensions = [
        dimension(&options.panels, "panels")?,
        dimension(&row_names, "rows")?,
        dimension(&options.columns, "columns")?,
    ];
    if let Some(models) = regressions(grid, &quantities, &dimensions, options) {
        return table_of_results(&models, None, options);
    }
    // Refuse options about coefficients, and settings for names that the table does not show.
    options.refuse_without_terms()?;
    options.check(quantities.iter().map(|quantity| quantity.path.as_str()).collect())?;
    let marks = marks(grid, options, &mut dimensions)?;
    let [panels, rows, columns] = &mut dimensions;
    // Place the level that tells the quantities apart. A single quantity needs none, if factors
    // head the columns.
    match options.cells_as.unwrap_or(CellsAs::Columns) {
        CellsAs::Columns if quantities.len() == 1 && !columns.factors.is_empty() => {}
        CellsAs::Columns => columns.quantities_at = Some(columns.factors.len()),
        CellsAs::ColumnGroups => columns.quantities_at = Some(0),
        CellsAs::Rows => rows.quantities_at = Some(rows.factors.len()),
        CellsAs::Panels => panels.quantities_at = Some(0),
    }
    let table = Pivot { grid, options, quantities, dimensions, marks }.table()?;
    // Refuse a label of the script's whose name looks like a misspelt column.
    options.labels.check(grid.columns().map(|column| column.name.as_str()).collect())?;
    Ok(table)
}

fn too_large() -> StepError {
    StepError::new(format!(
        "a table can have at most {MOST_COLUMNS} columns and {MOST_CELLS} cells"
    ))
    .hint("show a part of the grid, as in `grid[n: 256]`")
}

/// If the only quantity is a fitted model in every row, gives those models, labelled by their
/// factors.
fn regressions(
    grid: &Grid,
    quantities: &[Quantity],
    dimensions: &[PivotDimension; 3],
    options: &TableOptions,
) -> Option<Vec<ComparedValue>> {
    let [quantity] = quantities else { return None };
    let model = |row: usize| {
        let factors = dimensions.iter().flat_map(|dimension| &dimension.factors);
        let phrases: Vec<RichText> =
            factors.map(|factor| factor.phrase(factor.codes[row])).collect();
        let label = Some(RichText::join(&phrases, ", ")).filter(|label| !label.is_empty());
        ComparedValue::new(label, quantity.values[row].clone())
    };
    // A model is shown in one cell, and not by its coefficients, if it `fits` in a cell, as by its
    // break dates. If it has a main estimate, that is so only where the script chose the rows,
    // columns or panels.
    let is_laid_out = options.rows.is_some() || options.columns.len() + options.panels.len() > 0;
    let has_estimate =
        |value: &Value| value.as_record().is_some_and(|model| model.has(FieldRole::Estimate));
    let is_cell = |value: &Value| cell::fits(value) && (is_laid_out || !has_estimate(value));
    let is_model = |value: &Value| is_model(value) && !is_cell(value);
    quantity.values.iter().all(is_model).then(|| (0..grid.rows).map(model).collect())
}

/// Reads which cells each mark applies to. The script names a true/false column of the grid for
/// each. A superscript that applies to whole rows, columns or panels is added to their labels
/// instead, and is not returned.
fn marks(
    grid: &Grid,
    options: &TableOptions,
    dimensions: &mut [PivotDimension; 3],
) -> StepResult<Vec<CellMark>> {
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
        // Which of a factor's values are marked, if the mark depends on that factor alone.
        let marked_values = |factor: &Factor| {
            let mut marked = vec![false; factor.labels.len()];
            factor.codes.iter().zip(&flags).for_each(|(&code, flag)| marked[code] |= flag);
            factor
                .codes
                .iter()
                .zip(&flags)
                .all(|(&code, &flag)| marked[code] == flag)
                .then_some(marked)
        };
        let mut factors = dimensions.iter_mut().rev().flat_map(|dimension| &mut dimension.factors);
        let whole = factors.find_map(|factor| Some((marked_values(factor)?, factor)));
        match (&mark.sign, whole) {
            (Some(sign), Some((marked, factor))) => {
                for (label, _) in factor.labels.iter_mut().zip(marked).filter(|(_, marked)| *marked)
                {
                    *label = label.clone().with_superscript(sign);
                }
            }
            _ => marks.push(CellMark { applies: flags, sign: mark.sign.clone() }),
        }
    }
    Ok(marks)
}

impl PivotDimension {
    /// The *key* that says where a grid row and a quantity fall in this dimension: the code at each
    /// factor's level, and the quantity's index at its level.
    fn key(&self, row: usize, quantity: usize) -> Vec<usize> {
        let mut key: Vec<usize> = self.factors.iter().map(|factor| factor.codes[row]).collect();
        if let Some(at) = self.quantities_at {
            key.insert(at, quantity);
        }
        key
    }

    /// The labels of all the levels of a key. `describe(level, factor, code)` gives those of one
    /// factor.
    fn labels(
        &self,
        key: &[usize],
        quantities: &[Quantity],
        describe: impl Fn(usize, &Factor, usize) -> Vec<RichText>,
    ) -> Vec<RichText> {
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

/// A grid whose factors and quantities have been assigned to the dimensions of a table.
struct Pivot<'a> {
    grid: &'a Grid,
    options: &'a TableOptions,
    quantities: Vec<Quantity>,
    /// The panels, the rows and the columns, in that order.
    dimensions: [PivotDimension; 3],
    marks: Vec<CellMark>,
}

impl Pivot<'_> {
    fn table(&self) -> StepResult<ResultTable> {
        let Self { grid, options, quantities, dimensions: [panels, rows, columns], .. } = self;
        let pairs = (0..grid.rows)
            .flat_map(|row| (0..quantities.len()).map(move |quantity| (row, quantity)));
        // A value that is absent (`Nothing`) gets no cell, so that it makes no empty row or column.
        let pairs: Vec<(usize, usize)> = pairs
            .filter(|&(row, quantity)| !matches!(quantities[quantity].results[row], Value::Nothing))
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
        // The distinct keys, in sorted order, are the table's rows and columns. `row_of` and
        // `column_of` give the position of each pair among them.
        let ((row_keys, row_of), (column_keys, column_of)) =
            (ranked(&row_keys), ranked(&column_keys));
        if column_keys.len() > MOST_COLUMNS || row_keys.len() * column_keys.len() > MOST_CELLS {
            return Err(too_large());
        }

        // `maker` adds the numbers in brackets to the cells, and at the end gives the notes that
        // explain them.
        let mut maker = CellMaker::new(options);
        let mut doubts = DoubtMarks::new(options);
        let (extras, result_notes) = (self.extra_columns(), self.result_notes(&pairs));
        // Each cell is kept with the grid row that filled it, for the message if another row
        // disagrees.
        let mut cells = vec![vec![(0, TableCell::default()); column_keys.len()]; row_keys.len()];
        for (index, &(row, quantity)) in pairs.iter().enumerate() {
            let quantity = &quantities[quantity];
            let mut cell = self.cell(row, quantity, &extras, &mut maker)?;
            // A note that applies to only some results has a letter, which their cells carry.
            let letters =
                quantity.result_needing_notes(row).map(|record| result_notes.letters(record));
            cell.superscripts.extend(letters.into_iter().flatten());
            doubts.mark(&mut cell, quantity.cautions(grid, row), &quantity.label);
            let (earlier_row, earlier) = &mut cells[row_of[index]][column_of[index]];
            if earlier.content.is_blank() {
                (*earlier_row, *earlier) = (row, cell);
            } else if !cell.content.is_blank() && *earlier != cell {
                return Err(self.clash(&quantity.path, (*earlier_row, row)));
            }
        }

        // A row's key starts with that of its panel. *Stubs* are the labels to the left of a row.
        let panel_levels = panels.key(0, 0).len();
        let row = |(key, cells): (&&[usize], Vec<(usize, TableCell)>)| {
            let (panel, row_key) = key.split_at(panel_levels);
            let titles =
                panels.labels(panel, quantities, |_, factor, code| vec![factor.phrase(code)]);
            TableRow {
                panel: RichText::join(&titles, ", "),
                stubs: rows.labels(row_key, quantities, |_, factor, code| {
                    vec![factor.labels[code].clone()]
                }),
                cells: cells.into_iter().map(|(_, cell)| cell).collect(),
                ruled: false,
            }
        };
        let mut stub_heads: Vec<RichText> =
            rows.factors.iter().map(|factor| factor.name.clone()).collect();
        stub_heads.extend(rows.quantities_at.map(|_| RichText::default()));
        let mut notes = maker.notes()?;
        notes.extend(result_notes.notes());
        notes.extend(doubts.notes()?);
        // Bold type is always explained, and a superscript only if the script labels its column.
        for mark in &options.marks {
            let note = match &mark.sign {
                None => Some(
                    RichText::plain(IN_BOLD)
                        .then(&options.labels.name(&mark.column).uncapitalised()),
                ),
                Some(sign) => (options.labels.given(&mark.column)).map(|meaning| {
                    sign.clone().within(InlineSpan::Superscript).then_text(" ").then(&meaning)
                }),
            };
            notes.extend(note.map(|note| note.then_text(".")));
        }
        Ok(ResultTable {
            caption: options.caption.clone().unwrap_or_else(|| self.caption()),
            stub_heads,
            heads: self.heads(&column_keys),
            rows: row_keys.iter().zip(cells).map(row).collect(),
            notes,
            placement: options.placement,
        })
    }

    /// The heads of each column, from the top down. A short name of the innermost factor joins each
    /// of its values ("k = 2"). A long name stands once above them, as does one that would crowd
    /// many columns.
    fn heads(&self, keys: &[&[usize]]) -> Vec<Vec<RichText>> {
        const MOST_JOINED_COLUMNS: usize = 12;
        const MOST_JOINED_VALUES: usize = 7;
        // Widths are in ems.
        const WIDEST_JOINED_NAME: f64 = 2.0;
        const WIDEST_JOINED_VALUE: f64 = 4.0;
        let [_, rows, columns] = &self.dimensions;
        let innermost = keys[0].len().saturating_sub(1);
        let is_short = columns.factors.last().is_some_and(|factor| {
            let fits = |code: usize| {
                keys.len() <= MOST_JOINED_COLUMNS
                    && factor.labels.len() <= MOST_JOINED_VALUES
                    && factor.name.width() <= WIDEST_JOINED_NAME
                    && factor.labels[code].width() <= WIDEST_JOINED_VALUE
            };
            (0..factor.labels.len()).all(|code| factor.is_self_explanatory[code] || fits(code))
        });
        let describe = |level: usize, factor: &Factor, code: usize| {
            if level < innermost || is_short || factor.name.is_empty() {
                vec![factor.phrase(code)]
            } else {
                vec![factor.name.clone(), factor.labels[code].clone()]
            }
        };
        // The names of the row factors stand in the header line, so that line must exist even if it
        // is blank.
        let has_stub_heads = !rows.factors.is_empty();
        let heads = |key: &&[usize]| match columns.labels(key, &self.quantities, describe) {
            heads if heads.is_empty() && has_stub_heads => vec![RichText::default()],
            heads => heads,
        };
        keys.iter().map(heads).collect()
    }

    /// The notes, such as "The p-value is from a bootstrap", that are called for by the fields of
    /// the results behind these pairs of a grid row and a quantity. Only a cell that shows a test
    /// or a goodness of fit needs them. A note is left out if an axis of the grid already shows the
    /// field that it describes.
    fn result_notes(&self, pairs: &[(usize, usize)]) -> ResultNotes {
        let result =
            |&(row, quantity): &(usize, usize)| self.quantities[quantity].result_needing_notes(row);
        let records: Vec<&Record> = pairs.iter().filter_map(result).collect();
        let is_on_axis = |field: &Field| {
            let equals_field = |axis: &GridColumn| {
                pairs.iter().all(|pair @ &(row, _)| {
                    let value = result(pair).and_then(|record| record.get(field.name));
                    value.is_none_or(|value| value.same(&axis.values[row]))
                })
            };
            self.grid.axes.iter().any(|axis| factor::varies(&axis.values) && equals_field(axis))
        };
        let shows_r_squared = self.quantities.iter().any(|quantity| quantity.meaning.is_r_squared);
        ResultNotes::new(&records, shows_r_squared, &is_on_axis)
    }

    /// The grid's columns that `beneath` and `beside` name.
    fn extra_columns(&self) -> Vec<ExtraColumn<'_>> {
        let digits = &self.options.digits;
        let column = |(_, name)| {
            let values = factor::column(self.grid, name).ok()?;
            let meaning = factor::meaning_of_column(self.grid, name);
            let precision =
                Precision::common(meaning, &values, digits.named(name).copied(), digits.all);
            Some(ExtraColumn { name, values, meaning, precision })
        };
        self.options.extras().filter_map(column).collect()
    }

    /// The cell of one quantity in one row of the grid.
    fn cell(
        &self,
        row: usize,
        quantity: &Quantity,
        extras: &[ExtraColumn<'_>],
        maker: &mut CellMaker<'_>,
    ) -> StepResult<TableCell> {
        let input = CellInput {
            name: &quantity.path,
            meaning: quantity.meaning,
            label: &quantity.label,
            value: &quantity.values[row],
            record: quantity.results[row].as_record(),
            precision: quantity.precision,
        };
        let find_extra = |name: &str| {
            let extra = extras.iter().find(|extra| extra.name == name)?;
            Some(ExtraValue {
                value: extra.values[row].clone(),
                meaning: extra.meaning,
                precision: extra.precision,
            })
        };
        let mut cell = maker.cell(input, &find_extra).map_err(|error| error.at("cells"))?;
        for mark in self.marks.iter().filter(|mark| mark.applies[row]) {
            cell.bold |= mark.sign.is_none();
            cell.superscripts.extend(mark.sign.clone());
        }
        Ok(cell)
    }

    /// The error for two rows of the grid that would put different values in one cell.
    fn clash(&self, path: &str, rows: (usize, usize)) -> StepError {
        let error = format!("two different values of `{path}` fall in one cell");
        let axes = factor::differing_axes(self.grid, rows);
        let Some(AxisDifference { name, first, second }) = axes.first() else {
            return StepError::new(error).hint("the grid has two rows with the same axes");
        };
        let names = listing(axes.iter().map(|axis| format!("`{}`", axis.name)), "and");
        StepError::new(format!("{error}: those for {name}: {first} and {name}: {second}")).hint(format!(
            "add {names} to `rows`, `columns` or `panels`, or pick one value, as in `grid[{name}: {first}]`"
        ))
    }

    /// The default caption, such as "LM test by d₀ and k".
    fn caption(&self) -> RichText {
        // The title of the results, if they share one. A field with the role `Title` can make it
        // differ between rows. The summary of a simulated variable has no useful title.
        let title = |quantity: &Quantity| {
            let record = quantity.values.iter().find_map(Value::as_record)?;
            let mut records = quantity.values.iter().filter_map(Value::as_record);
            let is_named_alike =
                !record.has(FieldRole::Title) || records.all(|other| other.is_same_method(record));
            (!record.is(&SUMMARY) && is_named_alike).then(|| super::title(record))
        };
        let what = match self.quantities.as_slice() {
            [only] => title(only).unwrap_or_else(|| only.label.clone()),
            _ => RichText::plain("Results"),
        };
        let factors = self.dimensions.iter().flat_map(|dimension| &dimension.factors);
        let names: Vec<RichText> = factors.map(|factor| factor.name.uncapitalised()).collect();
        RichText::join([&what, &RichText::listing(&names)], " by ")
    }
}
