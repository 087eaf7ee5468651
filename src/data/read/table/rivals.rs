//! A table with several columns of dates. A series takes its dates only from where it is plain that it does.

use super::Table;
use super::date_columns::{DateColumns, is_spelt_date};
use super::layout::Layout;
use super::runs::is_run;
use crate::data::names::folded;
use crate::data::read::cell::{Numerals, Role, is_missing, role_of};
use crate::data::read::problem::{Problem, Result, excerpt};
use crate::data::read::request::{Pick, Setting};
use crate::data::{Date, Frequency};

/// The rows by which a column is taken for one of dates.
const SAMPLE: usize = 200;

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// The dates that were chosen, or others.
    Dates,
    Values,
    Other,
}

impl Table<'_> {
    /// Refuses a table in which another column has as good a claim to date every value.
    pub(super) fn require_no_rival(&self) -> Result<()> {
        let Layout::Down { rivals, .. } = &*self.layout else { return Ok(()) };
        rivals.iter().find_map(|&rival| self.disagreement(rival)).map_or(Ok(()), Err)
    }

    /// Asks which dates a column of values has, if it stands with others than those that were chosen.
    pub(crate) fn other_dates(&self, lane: usize) -> Option<Problem> {
        let kinds = self.kinds.get_or_init(|| self.kinds());
        let dates = || (0..kinds.len()).filter(|&column| kinds[column] == Kind::Dates);
        let is_own = |column: &usize| self.date_columns().contains(column);
        dates().find(|column| !is_own(column))?;
        // `VIX date` dates `VIX`, wherever they stand.
        let name = folded(&self.header.names[lane]);
        let is_namesake = |column: &usize| {
            let own = folded(&self.header.names[*column]);
            let rest: Vec<&str> = own.split(' ').filter(|word| role_of(word).is_none()).collect();
            rest.join(" ") == name
        };
        // Otherwise blocks of dates and of values take turns, and the first block says which leads.
        let placed: Vec<usize> =
            (0..kinds.len()).filter(|&own| kinds[own] != Kind::Other).collect();
        let blocks: Vec<&[usize]> = placed.chunk_by(|&a, &b| kinds[a] == kinds[b]).collect();
        let beside = || {
            let at = blocks
                .iter()
                .position(|block| block.contains(&lane) && kinds[lane] == Kind::Values)?;
            let block = blocks.get(if kinds[placed[0]] == Kind::Dates { at - 1 } else { at + 1 });
            block.or(blocks.get(at.checked_sub(1)?)).map(|block| block.to_vec())
        };
        let owners = dates().find(is_namesake).map(|column| vec![column]).or_else(beside)?;
        if owners.iter().any(is_own) {
            return None;
        }
        owners.into_iter().find_map(|owner| self.disagreement(owner))
    }

    /// The column of the chosen dates that has the same name, as where `year, month` stand twice.
    fn twin(&self, column: usize) -> Option<usize> {
        let name = |column| self.header.heading.row.map_or("", |row| self.sheet.cell(row, column));
        let mut own = self.date_columns().iter().copied();
        own.find(|&own| !name(own).is_empty() && name(own) == name(column))
    }

    /// The first rows in which the column has something.
    fn filled(&self, column: usize) -> Vec<usize> {
        let rows = self.rows.iter().map(|&row| row as usize);
        rows.filter(|&row| !is_missing(self.sheet.cell(row, column))).take(SAMPLE).collect()
    }

    fn kinds(&self) -> Vec<Kind> {
        let (sheet, Layout::Down { dates, .. }, None) = (self.sheet, &*self.layout, &self.seasons)
        else {
            return Vec::new();
        };
        if matches!(dates.numerals, Numerals::Index(_)) {
            return Vec::new();
        }
        let kind = |column: usize| {
            let filled = self.filled(column);
            if dates.columns.contains(&column)
                || self.twin(column).is_some()
                || self.holds_dates(column, &filled)
            {
                Kind::Dates
            } else if filled.iter().any(|&row| sheet.holds_number(row, column)) {
                Kind::Values
            } else {
                Kind::Other
            }
        };
        (0..self.header.names.len()).map(kind).collect()
    }

    /// Whether the column could date a series: by its words, by the run of its numbers, or by its name.
    fn holds_dates(&self, column: usize, filled: &[usize]) -> bool {
        let sheet = self.sheet;
        let cells: Vec<&str> = filled.iter().map(|&row| sheet.cell(row, column)).collect();
        let changes = cells.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let is_spelt = 2 * cells.iter().filter(|cell| is_spelt_date(cell)).count() > cells.len();
        if 2 * changes >= cells.len().max(2)
            && (is_spelt || (cells.len() > 3 && is_run(cells.iter())))
        {
            return true;
        }
        // `Year 2` and `VIX date` promise dates, but `GDP per year` does not.
        let name = folded(&self.header.names[column]);
        let mut roles = name.split(|c: char| !c.is_alphabetic()).map(role_of);
        let is_promised =
            roles.next().flatten().is_some() || roles.any(|role| role == Some(Role::Date));
        let is_dated = || {
            let own =
                DateColumns::single(sheet, column, filled, None).or_short(sheet, filled, false);
            let is_date = |date: Date| date.frequency != Frequency::Undated;
            filled.iter().all(|&row| own.date(sheet, row).is_some_and(is_date))
        };
        is_promised && changes > 0 && is_dated()
    }

    /// The first row in which the column has another date than the chosen one.
    fn disagreement(&self, rival: usize) -> Option<Problem> {
        let (sheet, Layout::Down { dates, .. }) = (self.sheet, &*self.layout) else { return None };
        let sample = self.filled(rival);
        let other =
            DateColumns::single(sheet, rival, &sample, None).or_short(sheet, &sample, false);
        let twin = self.twin(rival).filter(|_| dates.columns.len() > 1);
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
        // Only the name that stands in the file finds a column before the header is known.
        let pick = |column: usize| match self.header.pick(column) {
            Pick::Name(name)
                if self.header.heading.row.is_some_and(|row| sheet.cell(row, column) == name) =>
            {
                Pick::Name(name)
            }
            _ => Pick::Number(column + 1),
        };
        let own = twin.unwrap_or(dates.columns[0]);
        let choices = [own, rival].map(|column| {
            let columns = dates.columns.iter().filter_map(|&part| (part + column).checked_sub(own));
            let columns = columns.filter(|&column| column < self.header.names.len());
            Setting::Date(if twin.is_some() || column == own {
                columns.map(pick).collect()
            } else {
                vec![pick(column)]
            })
        });
        let [own, other] = [own, rival].map(|column| excerpt(&self.header.names[column]));
        let message =
            format!("{}: the columns `{own}` and `{other}` have different dates", sheet.place(row));
        Some(Problem::new(message).choose("say which dates the values", choices))
    }
}
