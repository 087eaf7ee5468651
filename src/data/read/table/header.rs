//! Names the columns from the rows above the data, of which there may be none or several.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use crate::data::names::{folded, folds_to, matching};
use crate::data::read::cell::{is_date, is_number, role_of};
use crate::data::read::formula::unescape_formulas;
use crate::data::read::problem::{Problem, Result, excerpt};
use crate::data::read::request::{Pick, Setting};
use crate::data::read::sheet::{Format, Sheet};
use crate::suggest;

/// The most rows that a header can have.
const MOST_ROWS: usize = 50;

/// The rows that describe the columns.
#[derive(Clone, Default)]
pub(crate) struct Heading {
    /// The one that names them.
    pub(crate) row: Option<usize>,
    /// How many cells that row lacks at its start: R writes no name over the column of row names.
    pub(super) shift: usize,
    /// The others, such as tickers, units and descriptions.
    others: Vec<usize>,
    /// The rows further up, beyond an empty one. They may be titles, so only a name that no other row has is
    /// sought in them.
    distant: Vec<usize>,
}

impl Heading {
    pub(crate) fn at(row: usize) -> Self {
        Self { row: Some(row), ..Self::default() }
    }

    /// The heading among the rows `above`, which end at the first row of data.
    ///
    /// The row that names most columns wins; then one that calls the dates so; then the top of the nearest group.
    /// A header that `has_dates` lists facts about the columns, and the row that tells most of them apart wins.
    pub(super) fn find(
        sheet: &Sheet,
        above: Range<usize>,
        dates: &[usize],
        has_dates: bool,
    ) -> Self {
        match sheet.names_row {
            Some(Some(row)) if above.contains(&row) => {
                return Self {
                    others: (row + 1..above.end).take(MOST_ROWS).collect(),
                    ..Self::at(row)
                };
            }
            Some(None) if above.start == 0 => return Self::default(),
            _ => {}
        }
        let width = sheet.width(above.end);
        let is_spaced = matches!(sheet.format, Format::Spaced(_));
        let names_dates =
            |row| dates.iter().any(|&column| role_of(sheet.cell(row, column)).is_some());
        let shift = |row| {
            usize::from(
                is_spaced && sheet.width(row) + 1 == width && dates == [0] && !names_dates(row),
            )
        };
        let filled = |row| {
            let is_name = |&(column, cell): &(usize, &str)| {
                !cell.is_empty() && !dates.contains(&(column + shift(row)))
            };
            sheet.cells(row).enumerate().filter(is_name).count()
        };
        let mut rows: Vec<usize> =
            above.rev().filter(|&row| !sheet.is_blank(row)).take(MOST_ROWS).collect();
        let nearest = rows.windows(2).take_while(|pair| pair[0] == pair[1] + 1).count();
        let top = rows.get(nearest).copied().filter(|_| !has_dates).unwrap_or_default();
        let distinct_names = |row| {
            let is_name = |&(column, cell): &(usize, &str)| {
                !cell.is_empty() && !dates.contains(&column) && !is_date(cell) && !is_number(cell)
            };
            let names = sheet.cells(row).enumerate().take(width).filter(is_name);
            names.map(|(_, name)| name).collect::<HashSet<_>>().len()
        };
        // Between spaces, every word of a title is a cell.
        rows.retain(|&row| {
            filled(row) > 0
                && (!is_spaced || sheet.width(row) + shift(row) == width || names_dates(row))
        });
        // A title may have more commas than the table has columns.
        let rank = |&row: &usize| {
            (
                if has_dates { distinct_names(row) } else { 0 },
                filled(row).min(width.saturating_sub(dates.len()).max(1)),
                names_dates(row),
                row >= top,
            )
        };
        let row = rows
            .iter()
            .copied()
            .max_by_key(|row| (rank(row), if is_spaced { *row } else { usize::MAX - row }));
        let (others, distant) = rows
            .into_iter()
            .rev()
            .filter(|&other| Some(other) != row)
            .partition(|&other| other >= top);
        Self { row, shift: row.map_or(0, shift), others, distant }
    }
}

/// How many columns have each name.
fn tally(names: &[String]) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    for name in names.iter().filter(|name| !name.is_empty()) {
        *counts.entry(name.clone()).or_default() += 1;
    }
    counts
}

/// A name for each column, no two the same.
#[derive(Clone)]
pub(crate) struct Header {
    pub(crate) heading: Heading,
    pub(crate) names: Vec<String>,
    /// Whether the file names each column.
    pub(crate) is_named: Vec<bool>,
}

impl Header {
    pub(crate) fn new(sheet: &Sheet, heading: Heading, width: usize) -> Self {
        let written =
            |column: usize| Some(sheet.name(heading.row?, column.checked_sub(heading.shift)?));
        let mut names: Vec<String> = (0..width)
            .map(|column| unescape_formulas(&written(column).unwrap_or_default()))
            .collect();
        let is_named: Vec<bool> = names.iter().map(|name| !name.is_empty()).collect();

        // Where names repeat, another row tells the columns apart; a merged cell holds up to the next one.
        for &other in &heading.others {
            let counts = tally(&names);
            let mut group = String::new();
            let mut longer = names.clone();
            for (column, name) in longer.iter_mut().enumerate() {
                if !sheet.cell(other, column).is_empty() {
                    group = excerpt(&sheet.name(other, column));
                }
                if counts.get(name).is_some_and(|&count| count > 1) && !group.is_empty() {
                    *name = if Some(other) < heading.row {
                        format!("{group} {name}")
                    } else {
                        format!("{name} {group}")
                    };
                }
            }
            if tally(&longer).len() > counts.len() {
                names = longer;
            }
        }
        let (counts, mut taken) = (tally(&names), HashSet::new());
        for (column, name) in names.iter_mut().enumerate() {
            if name.is_empty() {
                *name = format!("column {}", column + 1);
            } else if counts[name] > 1 {
                *name = format!("{name} (column {})", column + 1);
            }
            while !taken.insert(name.clone()) {
                *name = format!("{name} (column {})", column + 1);
            }
        }
        Self { heading, names, is_named }
    }

    /// The column with this place or name, or else with this text elsewhere in its heading.
    pub(crate) fn find(&self, sheet: &Sheet, pick: &Pick, choices: &[usize]) -> Result<usize> {
        let source = &sheet.source;
        let name = match pick {
            Pick::Number(number) if *number <= self.names.len() => return Ok(number - 1),
            Pick::Number(number) => {
                let count = suggest::counted(self.names.len(), "column");
                return Err(Problem::new(format!(
                    "{source} has {count}, so there is no column {number}"
                ))
                .at("column"));
            }
            Pick::Name(name) => name,
        };
        let mut found = matching(name, self.names.iter().map(String::as_str));
        if found.is_empty() {
            let wanted = folded(name);
            let is_described = |&column: &usize| {
                let cells = self
                    .heading
                    .row
                    .iter()
                    .chain(&self.heading.others)
                    .map(|&row| sheet.cell(row, column));
                cells
                    .chain(sheet.labels.get(column).map(String::as_str))
                    .any(|text| folds_to(text, &wanted))
            };
            found = choices.iter().copied().filter(is_described).collect();
        }
        if found.is_empty() {
            let wanted = folded(name);
            let is_described = |&column: &usize| {
                self.heading.distant.iter().any(|&row| folds_to(sheet.cell(row, column), &wanted))
            };
            found = choices.iter().copied().filter(is_described).collect();
        }
        match *found {
            [column] => Ok(column),
            [] => {
                let names: Vec<String> =
                    choices.iter().map(|&column| excerpt(&self.names[column])).collect();
                Err(Problem::new(format!("{source} has no column `{name}`"))
                    .hint(suggest::hint(
                        name,
                        "columns of numbers",
                        names.iter().map(String::as_str),
                    ))
                    .at("column"))
            }
            _ => Err(Problem::new(format!("{source} has several columns called `{name}`"))
                .choose("pick one", found.iter().map(|&column| Setting::Column(self.pick(column))))
                .at("column")),
        }
    }

    /// The column's cells in all the rows of the heading, if there are several.
    pub(crate) fn descriptions(&self, sheet: &Sheet, column: usize) -> Vec<String> {
        let Heading { row, others, distant, shift } = &self.heading;
        let is_single = *shift > 0 || others.len() + distant.len() == 0;
        let rows = row.iter().chain(others).chain(distant).filter(|_| !is_single);
        rows.map(|&row| sheet.name(row, column)).filter(|text| !text.is_empty()).collect()
    }

    /// How a script names the column.
    pub(crate) fn pick(&self, column: usize) -> Pick {
        let name = &self.names[column];
        let is_plain =
            self.is_named[column] && name.len() <= 60 && !name.contains(['"', '{', '}', '\\']);
        if is_plain { Pick::Name(name.clone()) } else { Pick::Number(column + 1) }
    }
}
