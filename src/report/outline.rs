//! Gathers what a run has to show: the parts of the report in order, and every table and figure.
//!
//! This is the first stage of rendering, and all the output formats work from its result. A script
//! consists of *bindings* (top-level `name = value`), and may have a `report` statement that lists
//! texts and values. An *exhibit* is a table or a figure. Each binding that holds exhibits gets
//! files of its own, whether or not the report shows it. Other results that the report lists are
//! turned into tables here: a *record* (the named fields that a test or an estimator returns), a
//! map of named results, or a *grid* (the results of a `for` or `simulate` loop, with a row for
//! each combination of the loop variables).

use std::collections::HashSet;
use std::sync::Arc;

use super::styled_table::StyledTable;
use super::{Findings, RenderError, Style};
use crate::document::markup::{self, Passage, ProseBlock, RichText};
use crate::document::{Figure, ResultTable};
use crate::layout::{
    ComparedValue, TableOptions, table_of_grid, table_of_results, tables_of_record,
};
use crate::value::{StepError, StepResult, Value};

/// The most tables and figures that a run may write.
const MOST_EXHIBITS: usize = 2000;

/// The contents of a run's output, in no particular format.
pub(super) struct ReportOutline {
    /// The title of the report, or `None` if the script has no report.
    pub(super) title: Option<RichText>,
    /// What the report shows, in order.
    pub(super) parts: Vec<ReportPart>,
    /// Every table and figure, including those that the report does not show.
    pub(super) exhibits: Vec<Exhibit>,
}

/// One part of the report.
pub(super) enum ReportPart {
    Text(Vec<ProseBlock>),
    /// A Markdown table that the author typed into the text. It has no caption and no file.
    Typed(StyledTable),
    /// A table or a figure, by its index in the outline's `exhibits`.
    Exhibit(usize),
}

/// A table or a figure, which has files of its own.
pub(super) struct Exhibit {
    /// The name of the exhibit's files, without folder and extension.
    pub(super) name: String,
    /// The binding that the exhibit comes from, if any.
    pub(super) binding: Option<String>,
    /// The exhibit's number among the tables or among the figures of the report, if it is in the
    /// report.
    pub(super) number: Option<usize>,
    pub(super) body: ExhibitBody,
}

/// The contents of an exhibit.
pub(super) enum ExhibitBody {
    /// A table: unrounded, for CSV, and as it is printed.
    Table(Arc<ResultTable>, StyledTable),
    Figure(Arc<Figure>),
}

impl ReportOutline {
    /// Builds the outline from the script's bindings (`findings.values`) and its report.
    pub(super) fn new(findings: &Findings<'_>) -> Result<Self, RenderError> {
        let outline = Self { title: None, parts: Vec::new(), exhibits: Vec::new() };
        let mut builder = OutlineBuilder { outline, style: findings.style, taken: HashSet::new() };
        for (name, value) in findings.values.iter().filter(|(_, value)| is_exhibit(value)) {
            builder
                .add(Some(name), value)
                .map_err(|error| RenderError::from(error).in_binding(Some(name)))?;
        }
        // Adding an exhibit also appends a part. Those parts are dropped, since only the `report`
        // statement decides what is shown; the exhibits stay, and get their files.
        builder.outline.parts.clear();
        if let Some(report) = findings.report {
            builder.outline.title = Some(RichText::parse(&report.title)?);
            for (index, (name, value)) in report.items.iter().enumerate() {
                builder
                    .place(name.as_deref(), value)
                    .map_err(|error| RenderError { item: Some(index), ..error.into() })?;
            }
        }
        let mut outline = builder.outline;
        outline.number_exhibits();
        Ok(outline)
    }

    /// Numbers the tables, and separately the figures, in the order in which the report shows them.
    fn number_exhibits(&mut self) {
        let (mut tables, mut figures) = (0, 0);
        for part in &self.parts {
            if let ReportPart::Exhibit(index) = part {
                let exhibit = &mut self.exhibits[*index];
                let is_figure = matches!(exhibit.body, ExhibitBody::Figure(_));
                let count = if is_figure { &mut figures } else { &mut tables };
                *count += 1;
                exhibit.number = Some(*count);
            }
        }
    }
}

/// Whether the value is a table, a figure, a list of nothing else, or a grid with a column of them.
/// A grid's `bindings` are the columns that its loop computed.
fn is_exhibit(value: &Value) -> bool {
    match value {
        Value::Table(_) | Value::Figure(_) => true,
        Value::List(items) => !items.is_empty() && items.iter().all(is_exhibit),
        Value::Grid(grid) => {
            grid.bindings.iter().any(|column| column.values.first().is_some_and(is_exhibit))
        }
        _ => false,
    }
}

struct OutlineBuilder<'a> {
    outline: ReportOutline,
    style: &'a Style,
    /// The file names given out so far, as [`unused_file_name`] keeps them.
    taken: HashSet<String>,
}

impl OutlineBuilder<'_> {
    /// Adds an item of the report. If it names a binding whose exhibits are already gathered and
    /// not yet shown, those are used, so that they get no second set of files.
    fn place(&mut self, binding: Option<&str>, value: &Value) -> StepResult<()> {
        let ReportOutline { exhibits, parts, .. } = &mut self.outline;
        let is_placed = |index| {
            parts.iter().any(|part| matches!(part, ReportPart::Exhibit(placed) if *placed == index))
        };
        let is_unplaced_exhibit = |&index: &usize| {
            binding.is_some() && exhibits[index].binding.as_deref() == binding && !is_placed(index)
        };
        let gathered: Vec<ReportPart> =
            (0..exhibits.len()).filter(is_unplaced_exhibit).map(ReportPart::Exhibit).collect();
        if gathered.is_empty() {
            return self.add(binding, value);
        }
        parts.extend(gathered);
        Ok(())
    }

    /// Appends a value to the outline, as exhibits or as text. `binding` is the name that it goes
    /// by.
    fn add(&mut self, binding: Option<&str>, value: &Value) -> StepResult<()> {
        match value {
            Value::Table(table) => self.table(binding, Arc::clone(table)),
            Value::Figure(figure) => self.exhibit(binding, ExhibitBody::Figure(Arc::clone(figure))),
            // This is the result of `export(…)`, which stands for a CSV file of series.
            Value::Record(record) if record.is_export() => Err(StepError::new(
                "a report cannot show exported series",
            )
            .hint("bind them outside the report, as in `residuals = export(fit.residuals)`")),
            Value::Record(record) => tables_of_record(record)?
                .into_iter()
                .try_for_each(|table| self.table(binding, table.into())),
            Value::Grid(grid) if is_exhibit(value) => {
                let cells = (0..grid.rows)
                    .flat_map(|row| grid.bindings.iter().map(move |column| &column.values[row]));
                cells.filter(|cell| is_exhibit(cell)).try_for_each(|cell| self.add(binding, cell))
            }
            Value::Grid(grid) => {
                self.table(binding, table_of_grid(grid, &TableOptions::default())?.into())
            }
            // The entries of a map are compared in one table, each under its key.
            Value::Map(entries) => {
                let table = table_of_results(
                    &ComparedValue::named(entries)?,
                    None,
                    &TableOptions::default(),
                )?;
                self.table(binding, table.into())
            }
            // A list of only numbers and dates is written as text, in the last arm.
            Value::List(items)
                if items.iter().any(|item| !matches!(item, Value::Number(_) | Value::Date(_))) =>
            {
                items.iter().try_for_each(|item| self.add(binding, item))
            }
            Value::Series(_) | Value::DataSet(_) => {
                Err(StepError::new(format!("a report cannot show {} as it is", value.describe()))
                    .hint("use `plot` or `summary_table` on it"))
            }
            // Any other value is written as text. That is Markdown, which is split into passages of
            // prose and typed tables.
            other => {
                for passage in markup::passages(&other.in_prose().unwrap_or_default())? {
                    self.outline.parts.push(match passage {
                        Passage::Blocks(blocks) => ReportPart::Text(blocks),
                        Passage::Table(lines) => ReportPart::Typed(StyledTable::new(
                            &ResultTable::typed(&lines),
                            self.style,
                        )),
                    });
                }
                Ok(())
            }
        }
    }

    /// Appends a table, and rounds it by the study's `[style]` settings.
    fn table(&mut self, binding: Option<&str>, table: Arc<ResultTable>) -> StepResult<()> {
        let styled = StyledTable::new(&table, self.style);
        self.exhibit(binding, ExhibitBody::Table(table, styled))
    }

    /// Appends an exhibit, and gives it a file name.
    fn exhibit(&mut self, binding: Option<&str>, body: ExhibitBody) -> StepResult<()> {
        if self.outline.exhibits.len() == MOST_EXHIBITS {
            return Err(
                format!("a script can make at most {MOST_EXHIBITS} tables and figures").into()
            );
        }
        let kind = if matches!(body, ExhibitBody::Table(..)) { "table" } else { "figure" };
        let name = unused_file_name(kind, binding, &mut self.taken);
        self.outline.parts.push(ReportPart::Exhibit(self.outline.exhibits.len()));
        self.outline.exhibits.push(Exhibit {
            name,
            binding: binding.map(str::to_owned),
            number: None,
            body,
        });
        Ok(())
    }
}

/// Chooses a file name that is not yet `taken`, and adds it there.
///
/// The name is that of the binding if possible, and otherwise is numbered: `power-2`, or `table-1`
/// for a `kind` of "table" without a binding. `taken` holds `kind/name` in lower case, since some
/// file systems ignore case.
pub(super) fn unused_file_name(
    kind: &str,
    binding: Option<&str>,
    taken: &mut HashSet<String>,
) -> String {
    // No binding has a hyphen in its name, so a numbered name cannot be that of another binding.
    let stem = binding.unwrap_or(kind);
    let unnumbered = binding.filter(|name| !is_windows_device(name)).map(str::to_owned);
    let first = if unnumbered.is_some() { 2 } else { 1 };
    let key = |name: &str| format!("{kind}/{}", name.to_lowercase());
    let name = unnumbered.filter(|name| !taken.contains(&key(name))).unwrap_or_else(|| {
        // The numbers from `first` on are given out in order, so bisection finds the lowest that is
        // free.
        let is_taken = |number: usize| taken.contains(&key(&format!("{stem}-{number}")));
        let (mut low, mut high) =
            (first, if is_taken(first) { first + taken.len() } else { first });
        while low < high {
            let middle = low.midpoint(high);
            if is_taken(middle) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        format!("{stem}-{low}")
    });
    taken.insert(key(&name));
    name
}

/// Whether Windows would take a file of this name for a device.
fn is_windows_device(name: &str) -> bool {
    let name = name.to_lowercase();
    let port = name.strip_suffix(|c: char| c.is_ascii_digit());
    ["con", "prn", "aux", "nul"].contains(&name.as_str()) || matches!(port, Some("com" | "lpt"))
}
