//! The second stage of guessing how to read a sheet (the cells of a data file): narrows its table
//! down to the rows that one call of `load` asks for. The arguments of that call are the *request*.
//! The first stage gave the [`TableFrame`], which says where the dates, names and data are.
//!
//! A *code* is a cell, such as a country's name, by which the argument `where` picks one of several
//! series. A *wide* table has its dates across a row (`is_across`). The *position* of an
//! observation is its row, and the *line* of a series is its column; in a wide table it is the
//! other way round. A table of *seasons* is one series, with the years one way and their months or
//! quarters the other. A table `runs_down` if it is neither wide nor one of seasons. A *block* is a
//! run of rows of data between titles or headers.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::sync::Arc;

use super::frame::{TableFrame, header_over};
use super::rivals::DateOwners;
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result, excerpt};
use crate::data::read::request::{LoadRequest, Pick, RowCondition};
use crate::data::read::sheet::DataSheet;
use crate::data::read::spec::{DateLayout, HeaderRows, POSITIONS_PER_YEAR, SheetTable};

/// The rows of a table that a request picks. Only [`Self::new`] and [`Self::restricted_to`] shape
/// it, and the later stages just look at it.
pub(super) struct Selection<'a> {
    /// The sheet, with the column names and the place of the dates that apply to the picked rows.
    pub(super) table: SheetTable<'a>,
    pub(super) frame: &'a TableFrame,
    /// The rows of data that the request picks, in the file's order.
    pub(super) rows: Cow<'a, [u32]>,
    /// The codes by which the rows were picked, as the file spells them. They go into the series'
    /// name.
    pub(super) picked_codes: Vec<String>,
    /// The conditions of `where` that picked the rows, each with the column in which it was found.
    pub(super) conditions: Vec<RowCondition>,
    /// Caches which columns of dates go with which values, if the rows are under another header
    /// than the frame's.
    pub(super) block_date_owners: OnceCell<DateOwners>,
}

impl<'a> Selection<'a> {
    /// Picks the rows that meet the request's conditions. Then decides whether they are a table of
    /// years by months or quarters, and whether further columns hold parts of the dates.
    pub(super) fn new(
        sheet: &'a DataSheet<'a>,
        frame: &'a TableFrame,
        request: &LoadRequest,
        remarks: &mut ReadRemarks,
    ) -> Result<Self> {
        let (header, layout) = (frame.header.clone(), frame.layout.clone());
        let mut selection = Self {
            table: SheetTable { sheet, header, layout, seasons: None },
            frame,
            rows: Cow::Borrowed(&frame.body.rows),
            picked_codes: Vec::new(),
            conditions: Vec::new(),
            block_date_owners: OnceCell::new(),
        };
        // `keep` drops the rows that fail one condition of `where`.
        let kept =
            request.conditions.iter().try_for_each(|condition| selection.keep(condition, remarks));
        // An error about a wide table may mean that the table is not wide, so `suggest_columns` may
        // add a hint to read it by columns.
        if selection.table.is_across() {
            return match kept.and_then(|()| selection.keep_one_series(request, remarks)) {
                Ok(()) => Ok(selection),
                Err(problem) if request.layout.is_none() => Err(selection.suggest_columns(problem)),
                Err(problem) => Err(problem),
            };
        }
        kept?;
        // Warn if a column that was taken for months may hold codes, such as `MAR` for Morocco.
        selection.doubt_part_named_as_code(request, remarks);
        // Fail if another column has as good a claim to hold the dates, and disagrees with them.
        selection.require_no_rival()?;
        selection.table.seasons = selection.find_seasons(request, remarks)?;
        if selection.table.seasons.is_none() && request.date.is_empty() {
            // While the dates repeat, join any column that surely holds their next finer part.
            while let Some(dates) = selection.dates_with_certain_part() {
                selection.table.layout = DateLayout::Down { dates, rivals: Vec::new() };
            }
        }
        Ok(selection)
    }

    /// Narrows a wide table down to one series: a single row, or one row for each month or quarter.
    /// As the series are rows here, `column:` picks a row just as `where:` does.
    fn keep_one_series(&mut self, request: &LoadRequest, remarks: &mut ReadRemarks) -> Result<()> {
        let sheet = self.table.sheet;
        let source = &sheet.source;
        match &request.column {
            Some(Pick::Name(name)) => {
                self.keep(&RowCondition { column: None, value: name.clone() }, remarks)
                    .map_err(|problem| problem.at("column"))?;
            }
            Some(Pick::Number(_)) => {
                return Err(ReadProblem::new(format!(
                    "{source} has its dates across the columns, so its series are rows"
                ))
                .hint("pick one with `where:`")
                .at("column"));
            }
            None => {}
        }
        let columns = self.table.date_columns();
        let has_value = |row: usize| {
            let mut within_row = columns.iter().take_while(|&&column| column < sheet.width(row));
            within_row.any(|&column| sheet.holds_number(row, column))
        };
        self.rows.to_mut().retain(|&row| has_value(row as usize));

        if self.rows.is_empty() {
            return Err(
                ReadProblem::new(format!("{source} has no values for this series")).at("where")
            );
        }
        self.table.seasons = self.find_seasons(request, remarks)?;
        if self.table.seasons.is_some() {
            return Ok(());
        }
        // If several rows are left, the error lists the codes that tell them apart.
        let pairs: Vec<[u32; 2]> = self.rows.array_windows().copied().collect();
        let Some(&first_pair) = pairs.first() else { return self.require_dated_values() };
        Err(self.several_series(&pairs).unwrap_or_else(|| {
            let [first, second] = first_pair.map(|row| sheet.row_number(row as usize));
            ReadProblem::new(format!(
                "{source} holds several series, and nothing tells row {first} from row {second}"
            ))
            .hint("leave the others out with `ignore_rows:`")
        }))
    }

    /// Fails if the picked row of a wide table has a value under an empty cell between two dates.
    /// The row of dates then holds only part of each date, such as the year over four quarters.
    fn require_dated_values(&self) -> Result<()> {
        let DateLayout::Across(dates) = &self.table.layout else { return Ok(()) };
        let (sheet, row) = (self.table.sheet, self.rows[0] as usize);
        let Some(column) = dates.stray_number(sheet, row) else { return Ok(()) };
        Err(ReadProblem::new(format!(
            "{}, column {}: the value has no date above it",
            sheet.place(row),
            column + 1
        ))
        .hint(format!(
            "write a whole date, such as 2020Q1, over each value in row {}",
            sheet.row_number(dates.row)
        )))
    }

    /// Keeps only the rows at these positions, and names the columns by the header of the block
    /// that the rows lie in. The next stage calls this after it has dropped any dates of an
    /// unwanted frequency. Fails if the rows lie in blocks with different headers.
    pub(super) fn restricted_to(
        mut self,
        positions: &[u32],
        remarks: &mut ReadRemarks,
    ) -> Result<Self> {
        if !self.table.runs_down() {
            return Ok(self);
        }
        if positions.len() < self.rows.len() {
            self.rows = Cow::Owned(positions.to_vec());
        }
        let (sheet, body) = (self.table.sheet, &self.frame.body);
        if body.blocks.len() == 1 {
            return Ok(self);
        }
        let mut blocks: Vec<usize> = self.rows.iter().map(|&row| body.block_of(row)).collect();
        blocks.dedup();
        let first_header = &body.blocks[blocks[0]].header_rows;
        let names =
            |header: &HeaderRows| header.names_row.into_iter().flat_map(|row| sheet.cells(row));
        let agrees = |other: &HeaderRows| {
            other.names_row == first_header.names_row || names(other).eq(names(first_header))
        };
        if !blocks.iter().all(|&block| agrees(&body.blocks[block].header_rows)) {
            return Err(self.several_blocks());
        }
        // A header may be repeated on each page. But a block that has no header of its own is set
        // off by other text, which may be the title of another series.
        let later_blocks = blocks[1..].iter().map(|&block| &body.blocks[block]);
        let mut titles = later_blocks
            .filter(|block| block.header_rows.names_row == first_header.names_row)
            .filter_map(|block| (0..block.first_row).rfind(|&row| !sheet.is_blank(row)));
        if let Some(row) = titles.next() {
            let text = sheet.cells(row).find(|cell| !cell.is_empty()).unwrap_or_default();
            remarks.warnings.push(format!(
                "{} (\"{}\") is left out, and the rows around it are read as one series; `where: {{table: 1}}` keeps those above the first such row",
                sheet.place(row),
                excerpt(text)
            ));
        }
        if first_header.names_row != self.table.header.rows.names_row {
            self.table.header = Arc::new(header_over(sheet, first_header.clone(), &self.rows));
        }
        Ok(self)
    }

    /// Whether the columns are named by the sheet's first header, so that what the frame has cached
    /// about them applies.
    pub(super) fn has_frame_header(&self) -> bool {
        Arc::ptr_eq(&self.table.header, &self.frame.header)
    }

    /// The line of the only series, if the table is wide or has years by seasons, and so leaves no
    /// choice.
    pub(super) fn only_line(&self) -> Option<usize> {
        (!self.table.runs_down()).then(|| self.rows[0] as usize)
    }

    /// At most `most` of the picked rows, spread evenly over them all.
    pub(super) fn sample(&self, most: usize) -> impl Iterator<Item = usize> {
        self.rows.iter().step_by(self.rows.len() / most + 1).map(|&row| row as usize)
    }

    /// The positions of all the observations, in the file's order. In a table of seasons, a
    /// position combines the row or column of the year with the index of the season.
    pub(super) fn positions(&self) -> Vec<u32> {
        let dated: Vec<u32> = if self.table.is_across() {
            self.table.date_columns().iter().map(|&column| column as u32).collect()
        } else {
            self.rows.to_vec()
        };
        let Some(seasons) = &self.table.seasons else { return dated };
        let of_year = |year: u32| {
            (0..seasons.lines.len() as u32).map(move |season| year * POSITIONS_PER_YEAR + season)
        };
        dated.into_iter().flat_map(of_year).collect()
    }
}
