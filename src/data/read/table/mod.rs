//! A sheet understood as a table: which cells are names, which dates, and which values.
//!
//! Whichever way a table runs, a *slot* is the place of one observation (a row, or a column in a wide
//! table) and a *lane* is that of one series (a column, or a row in a wide table).

mod body;
mod contents;
mod date_columns;
mod date_row;
mod dates;
mod edges;
mod fiscal;
mod frame;
mod header;
mod keys;
pub(super) mod layout;
mod month_codes;
mod orientation;
mod parts;
mod rivals;
mod runs;
mod seasons;
mod select;
mod sentinels;
mod stated;
mod strays;
mod swapped;
mod timeline;
mod undated;
mod unread_dates;
mod values;
mod zones;

use std::borrow::Cow;
use std::cell::OnceCell;

use body::not_a_date;
pub(super) use contents::Contents;
use date_row::DateRow;
pub(super) use frame::Frame;
use frame::header_over;
pub(super) use header::{Header, Heading};
use layout::Layout;
pub(super) use parts::is_code_name;
use seasons::{SLOTS_PER_YEAR, Seasons};
pub(super) use select::is_status_name;
pub(super) use timeline::Timeline;

use super::cell::{Numerals, year_of};
use super::problem::{Problem, Remarks, Result, excerpt};
use super::request::{Condition, Pick, Request};
use super::sheet::Sheet;
use crate::data::Frequency;

pub(super) struct Table<'a> {
    pub(super) sheet: &'a Sheet<'a>,
    frame: &'a Frame,
    pub(super) header: Cow<'a, Header>,
    pub(super) layout: Cow<'a, Layout>,
    /// The rows that the request leaves.
    pub(super) rows: Cow<'a, [u32]>,
    /// The codes by which they were picked.
    pub(super) picked: Vec<String>,
    /// The conditions that picked them, each with its column.
    pub(super) conditions: Vec<Condition>,
    seasons: Option<Seasons>,
    own_owners: OnceCell<rivals::Owners>,
    decimal_elsewhere: OnceCell<values::Elsewhere>,
    zone: OnceCell<Option<crate::data::zone::Zone>>,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        sheet: &'a Sheet<'a>,
        frame: &'a Frame,
        request: &Request,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        remarks.add(&frame.remarks);
        let mut table = Self {
            sheet,
            frame,
            header: Cow::Borrowed(&frame.header),
            layout: Cow::Borrowed(&frame.layout),
            rows: Cow::Borrowed(&frame.body.rows),
            picked: Vec::new(),
            conditions: Vec::new(),
            seasons: None,
            own_owners: OnceCell::new(),
            decimal_elsewhere: OnceCell::new(),
            zone: OnceCell::new(),
        };
        let kept =
            request.conditions.iter().try_for_each(|condition| table.keep(condition, remarks));
        if table.is_across() {
            return match kept.and_then(|()| table.keep_one_series(request, remarks)) {
                Ok(()) => Ok(table),
                Err(problem) if request.layout.is_none() => Err(table.or_in_columns(problem)),
                Err(problem) => Err(problem),
            };
        }
        kept?;
        table.doubt_part_named_as_code(request, remarks);
        table.require_no_rival()?;
        table.seasons = table.find_seasons(request, remarks)?;
        if table.seasons.is_none() && request.date.is_empty() {
            table.complete_dates();
        }
        Ok(table)
    }

    /// In a wide table the series are rows, so `column:` picks a row as `where:` does.
    fn keep_one_series(&mut self, request: &Request, remarks: &mut Remarks) -> Result<()> {
        let source = &self.sheet.source;
        match &request.column {
            Some(Pick::Name(name)) => {
                self.keep(&Condition { column: None, value: name.clone() }, remarks)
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
        self.rows.to_mut().retain(|&row| has_value(row));

        if self.rows.is_empty() {
            return Err(Problem::new(format!("{source} has no values for this series")).at("where"));
        }
        self.seasons = self.find_seasons(request, remarks)?;
        if self.seasons.is_some() {
            return Ok(());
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
        let Layout::Across(dates) = &*self.layout else { return Ok(()) };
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

    /// Leaves the rows of these slots, and names the columns by the table that they stand in.
    fn settle_rows(&mut self, slots: &[u32], remarks: &mut Remarks) -> Result<()> {
        if self.is_across() || self.seasons.is_some() {
            return Ok(());
        }
        if slots.len() < self.rows.len() {
            self.rows = Cow::Owned(slots.to_vec());
        }
        if self.frame.body.blocks.len() == 1 {
            return Ok(());
        }
        let mut blocks: Vec<usize> =
            self.rows.iter().map(|&row| self.frame.body.block_of(row)).collect();
        blocks.dedup();
        let heading = &self.frame.body.blocks[blocks[0]].heading;
        let names =
            |heading: &Heading| heading.row.into_iter().flat_map(|row| self.sheet.cells(row));
        let agrees = |other: &Heading| other.row == heading.row || names(other).eq(names(heading));
        if !blocks.iter().all(|&block| agrees(&self.frame.body.blocks[block].heading)) {
            return Err(self.several_blocks());
        }
        // A header may be repeated on each page, but other text may be the title of another series.
        let later = blocks[1..].iter().map(|&block| &self.frame.body.blocks[block]);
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
            self.header = Cow::Owned(header_over(self.sheet, heading.clone(), &self.rows));
        }
        Ok(())
    }

    fn is_dated(&self) -> bool {
        !matches!(*self.layout, Layout::Undated)
    }

    pub(super) fn is_across(&self) -> bool {
        matches!(*self.layout, Layout::Across(_))
    }

    /// The only lane, if the layout leaves no choice of column.
    pub(super) fn only_lane(&self) -> Option<usize> {
        (self.is_across() || self.seasons.is_some()).then(|| self.rows[0] as usize)
    }

    /// The columns that neither hold dates nor stand under them.
    pub(super) fn other_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.header.names.len()).filter(|column| match &*self.layout {
            Layout::Down { dates, .. } => !dates.columns.contains(column),
            Layout::Across(dates) => dates.columns.binary_search(column).is_err(),
            Layout::Undated => true,
        })
    }

    fn numerals(&self) -> Numerals {
        match &*self.layout {
            _ if self.seasons.is_some() => Numerals::Calendar,
            Layout::Down { dates, .. } => dates.numerals,
            Layout::Across(DateRow { row, columns, pattern: None, .. }) => {
                let numerals = Numerals::of(
                    columns.iter().map(|&column| self.sheet.cell(*row, column)),
                    false,
                );
                if numerals == Numerals::SplitYears { numerals } else { Numerals::Calendar }
            }
            _ => Numerals::Calendar,
        }
    }

    /// The columns that hold dates, or stand under them.
    fn date_columns(&self) -> &[usize] {
        match &*self.layout {
            Layout::Down { dates, .. } => &dates.columns,
            Layout::Across(dates) => &dates.columns,
            Layout::Undated => &[],
        }
    }

    /// At most so many of the rows, spread over them all.
    fn sample(&self, most: usize) -> impl Iterator<Item = usize> {
        self.rows.iter().step_by(self.rows.len() / most + 1).map(|&row| row as usize)
    }

    /// The slots in the file's order.
    fn slots(&self) -> Vec<u32> {
        let lines = if self.is_across() {
            self.date_columns().iter().map(|&column| column as u32).collect()
        } else {
            self.rows.to_vec()
        };
        let Some(seasons) = &self.seasons else { return lines };
        let of_year =
            |line| (0..seasons.lines.len() as u32).map(move |own| line * SLOTS_PER_YEAR + own);
        lines.into_iter().flat_map(of_year).collect()
    }

    /// The row of a slot, unless slots are columns.
    fn row_of(&self, slot: u32) -> Option<u32> {
        (!self.is_across()).then(|| self.value_cell(0, slot).0 as u32)
    }

    /// Whether each slot is a row, and each lane a column.
    fn runs_down(&self) -> bool {
        !self.is_across() && self.seasons.is_none()
    }

    /// The row and column of a value.
    pub(super) fn value_cell(&self, lane: usize, slot: u32) -> (usize, usize) {
        let (line, lane) = match &self.seasons {
            Some(seasons) => {
                (slot / SLOTS_PER_YEAR, seasons.lines[(slot % SLOTS_PER_YEAR) as usize].0)
            }
            None => (slot, lane),
        };
        if self.is_across() { (lane, line as usize) } else { (line as usize, lane) }
    }

    fn date_cell(&self, slot: u32) -> (usize, usize) {
        let (row, column) = self.value_cell(0, slot);
        match &*self.layout {
            Layout::Down { dates, .. } => (row, dates.columns[0]),
            Layout::Across(dates) => (dates.row, column),
            Layout::Undated => (row, 0),
        }
    }

    /// The date of a row, in a table that runs down.
    fn row_date(&self, row: u32) -> Cow<'a, str> {
        match &*self.layout {
            Layout::Down { dates, .. } => dates.text(self.sheet, row as usize),
            _ => Cow::Borrowed(self.sheet.cell(row as usize, 0)),
        }
    }

    /// The date of a slot in one piece, to be parsed.
    pub(super) fn date_text(&self, slot: u32) -> Cow<'a, str> {
        let (row, column) = self.date_cell(slot);
        let text = match &*self.layout {
            Layout::Across(dates) => dates.text(self.sheet, column),
            _ => self.row_date(row as u32),
        };
        let Some(seasons) = &self.seasons else { return text };
        let unit = if seasons.frequency == Frequency::Quarterly { 'Q' } else { 'M' };
        let year = year_of(&text).map_or(text.into_owned(), |year| format!("{year:04}"));
        Cow::Owned(format!("{year}{unit}{}", seasons.lines[(slot % SLOTS_PER_YEAR) as usize].1))
    }

    /// The same as the file has it.
    pub(super) fn written_date(&self, slot: u32) -> Cow<'a, str> {
        let (row, column) = self.date_cell(slot);
        match &*self.layout {
            Layout::Down { dates, .. } if dates.pattern.is_some() => dates.written(self.sheet, row),
            Layout::Across(dates) if dates.pattern.is_some() => self.sheet.cell(row, column).into(),
            _ => self.date_text(slot),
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
            not_a_date(self.sheet, row, &self.column_place(column), &self.written_date(slot));
        if self.is_across() { Problem::new(problem.message) } else { problem }
    }
}
