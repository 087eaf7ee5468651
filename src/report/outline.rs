//! Gathers what a run has to show: the report's parts in order, and every table and figure.

use std::collections::HashSet;
use std::sync::Arc;

use super::sheet::Sheet;
use super::{Findings, RenderError, Style};
use crate::document::markup::{self, Block, Passage, Rich};
use crate::document::{Figure, Table};
use crate::layout::{Compared, Options, table_of_grid, table_of_results, tables_of_record};
use crate::value::{StepError, StepResult, Value};

/// The most tables and figures that a run may write.
const MOST_EXHIBITS: usize = 2000;

pub(super) struct Outline {
    /// `None` if the script has no report.
    pub(super) title: Option<Rich>,
    pub(super) parts: Vec<Part>,
    pub(super) exhibits: Vec<Exhibit>,
}

pub(super) enum Part {
    Text(Vec<Block>),
    /// A table that was typed into the text. It has no caption and no file.
    Typed(Sheet),
    /// The index of an exhibit.
    Exhibit(usize),
}

/// A table or a figure, which has files of its own.
pub(super) struct Exhibit {
    /// The name of its files.
    pub(super) name: String,
    /// The top-level binding that it comes from, if one does.
    pub(super) binding: Option<String>,
    /// Its number among the tables or the figures of the report, if it is in the report.
    pub(super) number: Option<usize>,
    pub(super) body: Body,
}

pub(super) enum Body {
    Table(Arc<Table>, Sheet),
    Figure(Arc<Figure>),
}

impl Outline {
    pub(super) fn new(findings: &Findings<'_>) -> Result<Self, RenderError> {
        let outline = Self { title: None, parts: Vec::new(), exhibits: Vec::new() };
        let mut gatherer = Gatherer { outline, style: findings.style, taken: HashSet::new() };
        for (name, value) in findings.values.iter().filter(|(_, value)| is_exhibit(value)) {
            gatherer
                .add(Some(name), value)
                .map_err(|error| RenderError::from(error).of(Some(name)))?;
        }
        gatherer.outline.parts.clear();
        if let Some(report) = findings.report {
            gatherer.outline.title = Some(Rich::parse(&report.title)?);
            for (index, (name, value)) in report.items.iter().enumerate() {
                gatherer
                    .place(name.as_deref(), value)
                    .map_err(|error| RenderError { item: Some(index), ..error.into() })?;
            }
        }
        let mut outline = gatherer.outline;
        outline.number();
        Ok(outline)
    }

    fn number(&mut self) {
        let mut counts = [0, 0];
        for part in &self.parts {
            if let Part::Exhibit(index) = part {
                let exhibit = &mut self.exhibits[*index];
                let count = &mut counts[usize::from(matches!(exhibit.body, Body::Figure(_)))];
                *count += 1;
                exhibit.number = Some(*count);
            }
        }
    }
}

/// Whether the value is a table or a figure, or holds only such.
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

struct Gatherer<'a> {
    outline: Outline,
    style: &'a Style,
    taken: HashSet<String>,
}

impl Gatherer<'_> {
    /// Places an item of the report.
    fn place(&mut self, binding: Option<&str>, value: &Value) -> StepResult<()> {
        let Outline { exhibits, parts, .. } = &mut self.outline;
        let is_placed =
            |index| parts.iter().any(|part| matches!(part, Part::Exhibit(own) if *own == index));
        let is_own = |&index: &usize| {
            binding.is_some() && exhibits[index].binding.as_deref() == binding && !is_placed(index)
        };
        let own: Vec<Part> = (0..exhibits.len()).filter(is_own).map(Part::Exhibit).collect();
        if own.is_empty() {
            return self.add(binding, value);
        }
        parts.extend(own);
        Ok(())
    }

    fn add(&mut self, binding: Option<&str>, value: &Value) -> StepResult<()> {
        match value {
            Value::Table(table) => self.table(binding, Arc::clone(table)),
            Value::Figure(figure) => self.exhibit(binding, Body::Figure(Arc::clone(figure))),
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
                self.table(binding, table_of_grid(grid, &Options::default())?.into())
            }
            Value::Map(entries) => {
                let table =
                    table_of_results(&Compared::named(entries)?, None, &Options::default())?;
                self.table(binding, table.into())
            }
            Value::List(items)
                if items.iter().any(|item| !matches!(item, Value::Number(_) | Value::Date(_))) =>
            {
                items.iter().try_for_each(|item| self.add(binding, item))
            }
            Value::Series(_) | Value::DataSet(_) => {
                Err(StepError::new(format!("a report cannot show {} as it is", value.describe()))
                    .hint("use `plot` or `summary_table` on it"))
            }
            other => {
                for passage in markup::passages(&other.in_prose().unwrap_or_default())? {
                    self.outline.parts.push(match passage {
                        Passage::Blocks(blocks) => Part::Text(blocks),
                        Passage::Table(lines) => {
                            Part::Typed(Sheet::new(&Table::typed(&lines), self.style))
                        }
                    });
                }
                Ok(())
            }
        }
    }

    fn table(&mut self, binding: Option<&str>, table: Arc<Table>) -> StepResult<()> {
        let sheet = Sheet::new(&table, self.style);
        self.exhibit(binding, Body::Table(table, sheet))
    }

    fn exhibit(&mut self, binding: Option<&str>, body: Body) -> StepResult<()> {
        if self.outline.exhibits.len() == MOST_EXHIBITS {
            return Err(
                format!("a script can make at most {MOST_EXHIBITS} tables and figures").into()
            );
        }
        let kind = if matches!(body, Body::Table(..)) { "table" } else { "figure" };
        let name = free_name(kind, binding, &mut self.taken);
        self.outline.parts.push(Part::Exhibit(self.outline.exhibits.len()));
        self.outline.exhibits.push(Exhibit {
            name,
            binding: binding.map(str::to_owned),
            number: None,
            body,
        });
        Ok(())
    }
}

/// The name for a file of this kind. `taken` has those given so far, in lower case, since some file
/// systems ignore case.
pub(super) fn free_name(kind: &str, binding: Option<&str>, taken: &mut HashSet<String>) -> String {
    // No binding has a hyphen in its name, so a numbered name cannot be the name of another.
    let stem = binding.unwrap_or(kind);
    let plain = binding.filter(|name| !is_device(name)).map(str::to_owned);
    let first = if plain.is_some() { 2 } else { 1 };
    let key = |name: &str| format!("{kind}/{}", name.to_lowercase());
    let name = plain.filter(|name| !taken.contains(&key(name))).unwrap_or_else(|| {
        // After the first, numbers are given out in order, so bisection finds the lowest that is free.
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
fn is_device(name: &str) -> bool {
    let name = name.to_lowercase();
    let port = name.strip_suffix(|c: char| c.is_ascii_digit());
    ["con", "prn", "aux", "nul"].contains(&name.as_str()) || matches!(port, Some("com" | "lpt"))
}
