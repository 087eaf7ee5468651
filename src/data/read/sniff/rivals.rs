//! Guards against giving a series the wrong dates, in a table with several columns of dates.
//!
//! In guessing how to read a data file, one set of columns is *chosen* as the dates. A *rival* is
//! another column of dates. Where series stand side by side, each with its dates, the *owners* of a
//! column of values are the columns of dates that it seems to go with. If a rival or an owner
//! disagrees with the chosen dates in some row, the user is asked which are meant.
//!
//! The methods belong to [`Selection`], which is a `table` with the `rows` of it that one call of
//! `load` picks. Its `frame` describes the whole sheet of cells, with all its rows of data, and is
//! shared by all the loads of that sheet. `role_of` recognises a word that names a date or a part
//! of one, such as "date" or "year".

use std::collections::HashMap;

use super::date_columns::is_non_numeric_date;
use super::runs::runs_like_dates;
use super::selection::Selection;
use crate::data::names::folded;
use crate::data::read::cell::{DateColumnRole, Numerals, is_missing, role_of};
use crate::data::read::problem::{ReadProblem, Result, excerpt};
use crate::data::read::request::{LoadArgument, Pick};
use crate::data::read::spec::{DateColumns, DateLayout};
use crate::data::{Date, Frequency};

/// The number of filled rows by which a column is judged.
const SAMPLE: usize = 200;

/// The most columns of dates that are kept as the owners of one column of values.
const MOST_OWNERS: usize = 6;

/// Maps a column of values to the columns of dates that it goes with, where those may not be the
/// chosen ones.
pub(super) type DateOwners = HashMap<usize, Vec<usize>>;

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
enum ColumnContent {
    /// Dates, whether or not they are the chosen ones.
    Dates,
    Values,
    Other,
}

impl Selection<'_> {
    /// Fails if the chosen dates disagree with one of the rivals that were listed when they were
    /// chosen. Those rivals have as good a claim to date every value.
    pub(super) fn require_no_rival(&self) -> Result<()> {
        let DateLayout::Down { rivals, .. } = &self.table.layout else { return Ok(()) };
        rivals.iter().find_map(|&rival| self.first_disagreement(rival)).map_or(Ok(()), Err)
    }

    /// The error that asks which dates a column of values has, if its owners disagree with the
    /// chosen dates.
    pub(super) fn conflict_of_dates(&self, column: usize) -> Option<ReadProblem> {
        // A grid of years by months or quarters holds only one series.
        if self.table.seasons.is_some() {
            return None;
        }
        // Tables may stand above each other in one sheet. The frame's cache is for the first
        // table's header, so rows under another header have a cache of their own.
        let owners = if self.has_frame_header() {
            self.frame.date_owners.get_or_init(|| self.owners(&self.frame.body.rows))
        } else {
            self.block_date_owners.get_or_init(|| self.owners(&self.rows))
        };
        let owners = owners.get(&column)?;
        owners.iter().find_map(|&owner| self.first_disagreement(owner))
    }

    /// Finds the owners of each column of values, from the order of the columns and from their
    /// names.
    fn owners(&self, rows: &[u32]) -> DateOwners {
        let (contents, names) = (self.contents(rows), &self.table.header.names);
        let placed: Vec<usize> = (0..contents.len())
            .filter(|&column| contents[column] != ColumnContent::Other)
            .collect();
        // Groups of date columns and groups of value columns take turns. Values go with the dates
        // on their left, or on their right if the table opens with values (`values_lead`).
        let blocks: Vec<&[usize]> = placed.chunk_by(|&a, &b| contents[a] == contents[b]).collect();
        // Whole numbers before the first dates are more likely to number the rows or the units.
        let has_fraction = |&column: &usize| {
            let mut cells =
                self.filled(rows, column).into_iter().map(|row| self.table.sheet.cell(row, column));
            contents[column] == ColumnContent::Values
                && cells.any(|cell| cell.parse::<u64>().is_err())
        };
        let values_lead = blocks.first().is_some_and(|block| block.iter().any(has_fraction));
        let mut owners = DateOwners::new();
        for (at, block) in blocks
            .iter()
            .enumerate()
            .filter(|(_, block)| contents[block[0]] == ColumnContent::Values)
        {
            let next = blocks.get(at + 1).filter(|_| values_lead);
            let dates = next
                .or(at.checked_sub(1).map(|before| &blocks[before]))
                .copied()
                .unwrap_or_default();
            if !dates.iter().any(|column| self.table.date_columns().contains(column)) {
                owners.extend(
                    block
                        .iter()
                        .map(|&column| (column, dates.iter().copied().take(MOST_OWNERS).collect())),
                );
            }
        }
        // Names override the order: `VIX date` dates `VIX`, wherever they stand. The subject of a
        // name is what is left of it without the words for dates.
        let subject = |column: usize| {
            let name = folded(&names[column]);
            (
                name.split(' ')
                    .filter(|word| role_of(word).is_none())
                    .collect::<Vec<_>>()
                    .join(" "),
                column,
            )
        };
        let dates =
            placed.iter().copied().filter(|&column| contents[column] == ColumnContent::Dates);
        let namesakes: HashMap<String, usize> = dates.map(subject).collect();
        for column in
            placed.iter().copied().filter(|&column| contents[column] == ColumnContent::Values)
        {
            owners
                .extend(namesakes.get(&folded(&names[column])).map(|&owner| (column, vec![owner])));
        }
        owners
    }

    /// The *twin* of `column`: the column among the chosen dates that has the same name, as where
    /// `year, month` occur twice.
    fn twin(&self, column: usize) -> Option<usize> {
        let name = |column| {
            self.table.header.rows.names_row.map_or("", |row| self.table.sheet.cell(row, column))
        };
        let mut chosen = self.table.date_columns().iter().copied();
        chosen.find(|&twin| !name(twin).is_empty() && name(twin) == name(column))
    }

    /// The first of `rows`, up to [`SAMPLE`], in which the column is not empty or missing.
    fn filled(&self, rows: &[u32], column: usize) -> Vec<usize> {
        let rows = rows.iter().map(|&row| row as usize);
        rows.filter(|&row| !is_missing(self.table.sheet.cell(row, column))).take(SAMPLE).collect()
    }

    /// Classifies each column by these rows. The list is empty unless dates run down the table, and
    /// are not just observation numbers (`Numerals::Index`).
    fn contents(&self, rows: &[u32]) -> Vec<ColumnContent> {
        let (sheet, DateLayout::Down { dates, .. }) = (self.table.sheet, &self.frame.layout) else {
            return Vec::new();
        };
        if matches!(dates.numerals, Numerals::Index(_)) {
            return Vec::new();
        }
        let kind = |column: usize| {
            let filled = self.filled(rows, column);
            if dates.columns.contains(&column)
                || self.twin(column).is_some()
                || self.holds_dates(column, &filled)
            {
                ColumnContent::Dates
            } else if filled.iter().any(|&row| sheet.holds_number(row, column)) {
                ColumnContent::Values
            } else {
                ColumnContent::Other
            }
        };
        (0..self.table.header.names.len()).map(kind).collect()
    }

    /// Whether the column could date a series, to judge by its `filled` rows. Either it changes in
    /// at least half of them and has dates such as `1970-01`, or numbers that step as dates do. Or
    /// its name promises dates, it is not constant, and all its cells read as dates.
    fn holds_dates(&self, column: usize, filled: &[usize]) -> bool {
        let sheet = self.table.sheet;
        let cells: Vec<&str> = filled.iter().map(|&row| sheet.cell(row, column)).collect();
        let changes = cells.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let is_non_numeric =
            2 * cells.iter().filter(|cell| is_non_numeric_date(cell)).count() > cells.len();
        if 2 * changes >= cells.len().max(2)
            && (is_non_numeric || (cells.len() > 3 && runs_like_dates(cells.iter())))
        {
            return true;
        }
        // `Year 2` and `VIX date` promise dates, but `GDP per year` does not.
        let name = folded(&self.table.header.names[column]);
        let mut roles = name.split(|c: char| !c.is_alphabetic()).map(role_of);
        let is_promised = roles.next().flatten().is_some()
            || roles.any(|role| role == Some(DateColumnRole::Date));
        let is_dated = || {
            // This guesses how the column writes its dates, and allows forms such as `870102`.
            let dates =
                DateColumns::single(sheet, column, filled, None).or_short(sheet, filled, false);
            let is_date = |date: Date| date.frequency != Frequency::Undated;
            filled.iter().all(|&row| dates.date(sheet, row).is_some_and(is_date))
        };
        is_promised && changes > 0 && is_dated()
    }

    /// The error for the first row in which `rival` has another date than the chosen one, if there
    /// is such a row.
    fn first_disagreement(&self, rival: usize) -> Option<ReadProblem> {
        let (sheet, DateLayout::Down { dates, .. }) = (self.table.sheet, &self.table.layout) else {
            return None;
        };
        let sample = self.filled(&self.rows, rival);
        let other =
            DateColumns::single(sheet, rival, &sample, None).or_short(sheet, &sample, false);
        let twin = self.twin(rival).filter(|_| dates.columns.len() > 1);
        // If the dates take several columns, a rival with a twin holds just one part of a date, and
        // is compared with the twin as text. Otherwise dates are compared, and a date agrees with
        // any longer period that contains it.
        let differs = |&row: &usize| {
            let cell = sheet.cell(row, rival);
            if let Some(twin) = twin {
                return !cell.is_empty() && cell != sheet.cell(row, twin);
            }
            let agree =
                || Some(dates.date(sheet, row)?.compare(other.date(sheet, row)?).ok()?.is_eq());
            dates.text(sheet, row) != cell && other.is_dated(sheet, row) && agree() != Some(true)
        };
        let row = self.rows.iter().map(|&row| row as usize).find(differs)?;
        // The hint offers a `date:` argument, which is applied before the names of the columns are
        // made unique. So it picks by name only if the file has that very name, and else by number.
        let pick = |column: usize| match self.table.header.pick(column) {
            Pick::Name(name)
                if self
                    .table
                    .header
                    .rows
                    .names_row
                    .is_some_and(|row| sheet.cell(row, column) == name) =>
            {
                Pick::Name(name)
            }
            _ => Pick::Number(column + 1),
        };
        let chosen = twin.unwrap_or(dates.columns[0]);
        // A rival with a twin stands for a whole group of columns, laid out as the chosen ones are.
        let choices = [chosen, rival].map(|column| {
            let columns =
                dates.columns.iter().filter_map(|&part| (part + column).checked_sub(chosen));
            let columns = columns.filter(|&column| column < self.table.header.names.len());
            LoadArgument::Date(if twin.is_some() || column == chosen {
                columns.map(pick).collect()
            } else {
                vec![pick(column)]
            })
        });
        let [chosen_name, rival_name] =
            [chosen, rival].map(|column| excerpt(&self.table.header.names[column]));
        let message = format!(
            "{}: the columns `{chosen_name}` and `{rival_name}` have different dates",
            sheet.place(row)
        );
        Some(ReadProblem::new(message).choose("say which dates the values", choices))
    }
}
