//! A sheet understood as a table: which cells are names, which dates, and which values.
//!
//! Whichever way a table runs, a *slot* is the place of one observation (a row, or a column in a wide
//! table) and a *lane* is that of one series (a column, or a row in a wide table).

mod body;
mod date_columns;
mod date_row;
mod dates;
mod header;
pub(super) mod layout;
mod runs;
mod select;
mod timeline;
mod values;

use std::borrow::Cow;
use std::cell::OnceCell;

use body::{Body, not_a_date};
use date_row::DateRow;
pub(super) use header::{Header, Heading};
use layout::Layout;
pub(super) use timeline::Timeline;

use super::cell::{Convention, Numerals, is_date, month_of, parse_date};
use super::limits::{self, MOST_CELLS};
use super::problem::{Problem, Remarks, Result, excerpt};
use super::request::{Condition, Pick, Request, Setting};
use super::sheet::Sheet;
use crate::data::names::matching;

/// The slots of one row, in a table with a row for each year and a column for each month or quarter.
const SLOTS_PER_YEAR: u32 = 12;

pub(super) struct Table<'a> {
    pub(super) sheet: &'a Sheet<'a>,
    pub(super) header: Header,
    pub(super) layout: Layout,
    /// The rows that the request leaves.
    pub(super) rows: Vec<u32>,
    /// The codes by which they were picked.
    pub(super) picked: Vec<String>,
    /// The conditions that picked them, each with its column.
    pub(super) conditions: Vec<Condition>,
    body: Body,
    /// The columns of the months or quarters, in a table with a row for each year.
    seasons: Vec<usize>,
    decimal_elsewhere: OnceCell<values::Elsewhere>,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        sheet: &'a Sheet<'a>,
        layout: Layout,
        request: &Request,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let body = Body::find(sheet, &layout, remarks)?;
        let rows = body.rows.clone();
        let header = header_over(sheet, body.blocks[0].heading.clone(), &rows);
        if rows.len().saturating_mul(header.names.len()) > MOST_CELLS {
            let cause = limits::too_many(MOST_CELLS, "cells");
            return Err(Problem::new(format!("cannot read {}: {cause}", sheet.source)));
        }
        let (picked, conditions, seasons) = Default::default();
        let mut table = Self {
            sheet,
            header,
            layout,
            rows,
            picked,
            conditions,
            body,
            seasons,
            decimal_elsewhere: OnceCell::new(),
        };
        request.conditions.iter().try_for_each(|condition| table.keep(condition))?;
        if table.is_across() {
            table.keep_one_row(request)?;
        } else {
            table.require_no_rival()?;
            table.seasons = table.find_seasons(request).unwrap_or_default();
        }
        Ok(table)
    }

    /// In a wide table the series are rows, so `column:` picks a row as `where:` does.
    fn keep_one_row(&mut self, request: &Request) -> Result<()> {
        let source = &self.sheet.source;
        match &request.column {
            Some(Pick::Name(name)) => {
                self.keep(&Condition { column: None, value: name.clone() })
                    .map_err(|problem| problem.at("column"))?;
            }
            Some(Pick::Number(_)) => {
                return Err(Problem::new(format!(
                    "{source} has its dates across the columns, so its series are rows"
                ))
                .hint("pick one with `where:`")
                .at("column"));
            }
            None => {}
        }
        let (sheet, columns) = (self.sheet, self.slots());
        let has_value = |row: u32| {
            let within = columns
                .iter()
                .map(|&column| column as usize)
                .take_while(|&column| column < sheet.width(row as usize));
            within.into_iter().any(|column| sheet.holds_number(row as usize, column))
        };
        self.rows.retain(|&row| has_value(row));
        if self.rows.is_empty() {
            return Err(Problem::new(format!("{source} has no values for this series")).at("where"));
        }
        let pairs: Vec<(u32, u32)> = self.rows.windows(2).map(|pair| (pair[0], pair[1])).collect();
        let Some(&(first, second)) = pairs.first() else { return self.require_dated_values() };
        Err(self.several_series(&pairs).unwrap_or_else(|| {
            let [first, second] = [first, second].map(|row| sheet.row_number(row as usize));
            Problem::new(format!(
                "{source} holds several series, and nothing tells row {first} from row {second}"
            ))
            .hint("leave the others out with `ignore_rows:`")
        }))
    }

    /// Values between the dates of a wide table show that its dates are only part of its header.
    fn require_dated_values(&self) -> Result<()> {
        let Layout::Across(dates) = &self.layout else { return Ok(()) };
        let row = self.rows[0] as usize;
        let Some(column) = dates.stray_number(self.sheet, row) else { return Ok(()) };
        Err(Problem::new(format!(
            "{}, column {}: the value has no date above it",
            self.sheet.place(row),
            column + 1
        ))
        .hint(format!(
            "write a whole date, such as 2020Q1, over each value in row {}",
            self.sheet.row_number(dates.row)
        )))
    }

    /// Series that stand side by side, each with its own dates, must not all take those of the first.
    fn require_no_rival(&self) -> Result<()> {
        let Layout::Down { dates, rivals } = &self.layout else { return Ok(()) };
        let sheet = self.sheet;
        let read = |text: &str| parse_date(text, &Convention::default()).map(|stamp| stamp.date);
        for &rival in rivals {
            let differs = |&row: &usize| {
                let (own, other) = (dates.text(sheet, row), sheet.cell(row, rival));
                own != other
                    && is_date(other)
                    && !read(&own)
                        .zip(read(other))
                        .is_some_and(|(a, b)| a.compare(b).is_ok_and(|order| order.is_eq()))
            };
            if let Some(row) = self.rows.iter().map(|&row| row as usize).find(differs) {
                // Only the name that stands in the file finds a column before the header is known.
                let pick = |column: usize| match self.header.pick(column) {
                    Pick::Name(name)
                        if self
                            .header
                            .heading
                            .row
                            .is_none_or(|row| sheet.cell(row, column) != name) =>
                    {
                        Pick::Number(column + 1)
                    }
                    pick => pick,
                };
                let [own, other] =
                    [dates.columns[0], rival].map(|column| excerpt(&self.header.names[column]));
                return Err(Problem::new(format!(
                    "{}: the columns `{own}` and `{other}` have different dates",
                    sheet.place(row)
                ))
                .choose(
                    "say which dates the values",
                    [dates.columns[0], rival].map(|column| Setting::Date(pick(column))),
                ));
            }
        }
        Ok(())
    }

    /// The columns named after all twelve months or all four quarters, if the dates are years.
    fn find_seasons(&self, request: &Request) -> Option<Vec<usize>> {
        let first = *self.rows.first()?;
        let is_year =
            self.is_dated() && self.date_text(first).parse::<u16>().is_ok_and(|year| year >= 1000);
        if !is_year || request.column.is_some() {
            return None;
        }
        let names = self.header.names.iter().map(String::as_str);
        let months =
            (1..=12).map(|month| names.clone().position(|name| month_of(name) == Some(month)));
        let quarter = |number: usize| {
            let named = |word| matching(&format!("{word}{number}"), names.clone()).first().copied();
            ["Q", "Qtr", "Qtr ", "Quarter "].into_iter().find_map(named)
        };
        // With a fifth, they are quintiles.
        let quarters =
            || (1..=4).map(quarter).collect::<Option<_>>().filter(|_| quarter(5).is_none());
        months.collect::<Option<_>>().or_else(quarters)
    }

    /// Leaves the rows of these slots, and names the columns by the table that they stand in.
    fn settle_rows(&mut self, slots: &[u32], remarks: &mut Remarks) -> Result<()> {
        if self.is_across() || !self.seasons.is_empty() {
            return Ok(());
        }
        if slots.len() < self.rows.len() {
            self.rows = slots.to_vec();
        }
        if self.body.blocks.len() == 1 {
            return Ok(());
        }
        let mut blocks: Vec<usize> = self.rows.iter().map(|&row| self.body.block_of(row)).collect();
        blocks.dedup();
        let heading = &self.body.blocks[blocks[0]].heading;
        let names =
            |heading: &Heading| heading.row.into_iter().flat_map(|row| self.sheet.cells(row));
        let agrees = |other: &Heading| other.row == heading.row || names(other).eq(names(heading));
        if !blocks.iter().all(|&block| agrees(&self.body.blocks[block].heading)) {
            return Err(self.several_blocks());
        }
        // A header may be repeated on each page, but other text may be the title of another series.
        let later = blocks[1..].iter().map(|&block| &self.body.blocks[block]);
        let mut titles = later
            .filter(|block| block.heading.row == heading.row)
            .filter_map(|block| (0..block.first_row).rfind(|&row| !self.sheet.is_blank(row)));
        if let Some(row) = titles.next() {
            let text = self.sheet.cells(row).find(|cell| !cell.is_empty()).unwrap_or_default();
            remarks.warnings.push(format!(
                "{} (\"{}\") is left out, and the rows around it are read as one series; `where: {{table: 1}}` keeps those above the first such row",
                self.sheet.place(row),
                excerpt(text)
            ));
        }
        if heading.row != self.header.heading.row {
            self.header = header_over(self.sheet, heading.clone(), &self.rows);
        }
        Ok(())
    }

    fn is_dated(&self) -> bool {
        !matches!(self.layout, Layout::Undated)
    }

    pub(super) fn is_across(&self) -> bool {
        matches!(self.layout, Layout::Across(_))
    }

    /// The only lane, if the layout leaves no choice of column.
    pub(super) fn only_lane(&self) -> Option<usize> {
        (self.is_across() || !self.seasons.is_empty()).then(|| self.rows[0] as usize)
    }

    /// The columns that neither hold dates nor stand under them.
    pub(super) fn other_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.header.names.len()).filter(|column| match &self.layout {
            Layout::Down { dates, .. } => !dates.columns.contains(column),
            Layout::Across(dates) => dates.columns.binary_search(column).is_err(),
            Layout::Undated => true,
        })
    }

    fn numerals(&self) -> Numerals {
        match &self.layout {
            Layout::Down { dates, .. } if self.seasons.is_empty() => dates.numerals,
            Layout::Across(DateRow { row, columns, .. }) => {
                let numerals = Numerals::of(
                    columns.iter().map(|&column| self.sheet.cell(*row, column)),
                    false,
                );
                if numerals == Numerals::SplitYears { numerals } else { Numerals::Calendar }
            }
            _ => Numerals::Calendar,
        }
    }

    /// The slots in the file's order.
    fn slots(&self) -> Vec<u32> {
        match (&self.layout, self.seasons.len() as u32) {
            (Layout::Across(dates), _) => {
                dates.columns.iter().map(|&column| column as u32).collect()
            }
            (_, 0) => self.rows.clone(),
            (_, seasons) => self
                .rows
                .iter()
                .flat_map(|row| (0..seasons).map(move |season| row * SLOTS_PER_YEAR + season))
                .collect(),
        }
    }

    /// The row of a slot, unless slots are columns.
    fn row_of(&self, slot: u32) -> Option<u32> {
        (!self.is_across()).then(|| self.value_cell(0, slot).0 as u32)
    }

    /// The row and column of a value.
    pub(super) fn value_cell(&self, lane: usize, slot: u32) -> (usize, usize) {
        if self.is_across() {
            (lane, slot as usize)
        } else if self.seasons.is_empty() {
            (slot as usize, lane)
        } else {
            ((slot / SLOTS_PER_YEAR) as usize, self.seasons[(slot % SLOTS_PER_YEAR) as usize])
        }
    }

    fn date_cell(&self, slot: u32) -> (usize, usize) {
        match &self.layout {
            Layout::Down { dates, .. } => (self.value_cell(0, slot).0, dates.columns[0]),
            Layout::Across(dates) => (dates.row, slot as usize),
            Layout::Undated => (slot as usize, 0),
        }
    }

    pub(super) fn date_text(&self, slot: u32) -> Cow<'a, str> {
        let (row, column) = self.date_cell(slot);
        match (&self.layout, self.seasons.len()) {
            (Layout::Down { dates, .. }, 0) => dates.text(self.sheet, row),
            (Layout::Down { dates, .. }, seasons) => {
                let unit = if seasons == 4 { 'Q' } else { 'M' };
                Cow::Owned(format!(
                    "{}{unit}{}",
                    dates.text(self.sheet, row),
                    slot % SLOTS_PER_YEAR + 1
                ))
            }
            (Layout::Across(dates), _) => dates.text(self.sheet, column),
            (Layout::Undated, _) => Cow::Borrowed(self.sheet.cell(row, column)),
        }
    }

    /// "column `gdp`", or "column 2".
    pub(super) fn column_place(&self, column: usize) -> String {
        match self.header.is_named.get(column) {
            Some(true) => format!("column `{}`", excerpt(&self.header.names[column])),
            _ => format!("column {}", column + 1),
        }
    }

    fn value_place(&self, lane: usize, slot: u32) -> String {
        let (row, column) = self.value_cell(lane, slot);
        format!("{}, {}", self.sheet.place(row), self.column_place(column))
    }

    pub(super) fn date_place(&self, slot: u32) -> String {
        let (row, column) = self.date_cell(slot);
        format!("{}, {}", self.sheet.place(row), self.column_place(column))
    }

    /// "row 12", or in a wide table "column 12".
    fn short_place(&self, slot: u32) -> String {
        match self.row_of(slot) {
            Some(row) => format!("row {}", self.sheet.row_number(row as usize)),
            None => format!("column {}", slot + 1),
        }
    }

    fn bad_date(&self, slot: u32) -> Problem {
        let (row, column) = self.date_cell(slot);
        let problem =
            not_a_date(self.sheet, row, &self.column_place(column), &self.date_text(slot));
        if self.is_across() { Problem::new(problem.message) } else { problem }
    }
}

fn header_over(sheet: &Sheet, heading: Heading, rows: &[u32]) -> Header {
    let named = heading.row.map(|row| sheet.width(row) + heading.shift);
    let width = rows.iter().map(|&row| sheet.width(row as usize)).chain(named).max();
    Header::new(sheet, heading, width.unwrap_or_default())
}
