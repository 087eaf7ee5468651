//! A table with several columns of dates. A series takes its dates only from where it is plain that it does.

use std::borrow::Cow;
use std::collections::HashMap;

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

/// For a column of values, the columns of dates that it stands with, if those may not be the chosen ones.
pub(super) type Owners = HashMap<usize, Vec<usize>>;

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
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
        // Tables below the first have other columns, so theirs are not those that the frame keeps.
        let owners = match &self.header {
            _ if self.seasons.is_some() => None,
            Cow::Borrowed(_) => {
                self.frame.owners.get_or_init(|| self.owners(&self.frame.body.rows)).get(&lane)
            }
            Cow::Owned(_) => self.own_owners.get_or_init(|| self.owners(&self.rows)).get(&lane),
        }?;
        owners.iter().find_map(|&owner| self.disagreement(owner))
    }

    fn owners(&self, rows: &[u32]) -> Owners {
        let (kinds, names) = (self.kinds(rows), &self.header.names);
        let placed: Vec<usize> =
            (0..kinds.len()).filter(|&own| kinds[own] != Kind::Other).collect();
        // Blocks of dates and of values take turns, and the first block says which leads.
        let blocks: Vec<&[usize]> = placed.chunk_by(|&a, &b| kinds[a] == kinds[b]).collect();
        // Whole numbers before the first dates are more likely to number the rows or the units.
        let has_fraction = |&column: &usize| {
            let mut cells =
                self.filled(rows, column).into_iter().map(|row| self.sheet.cell(row, column));
            kinds[column] == Kind::Values && cells.any(|cell| cell.parse::<u64>().is_err())
        };
        let values_lead = blocks.first().is_some_and(|block| block.iter().any(has_fraction));
        let mut owners = Owners::new();
        for (at, block) in blocks.iter().enumerate().filter(|own| kinds[own.1[0]] == Kind::Values) {
            let next = blocks.get(at + 1).filter(|_| values_lead);
            let dates = next
                .or(at.checked_sub(1).map(|before| &blocks[before]))
                .copied()
                .unwrap_or_default();
            if !dates.iter().any(|column| self.date_columns().contains(column)) {
                owners.extend(
                    block.iter().map(|&lane| (lane, dates.iter().copied().take(6).collect())),
                );
            }
        }
        // But `VIX date` dates `VIX`, wherever they stand.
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
        let dates = placed.iter().copied().filter(|&column| kinds[column] == Kind::Dates);
        let namesakes: HashMap<String, usize> = dates.map(subject).collect();
        for lane in placed.iter().copied().filter(|&lane| kinds[lane] == Kind::Values) {
            owners.extend(namesakes.get(&folded(&names[lane])).map(|&owner| (lane, vec![owner])));
        }
        owners
    }

    /// The column of the chosen dates that has the same name, as where `year, month` stand twice.
    fn twin(&self, column: usize) -> Option<usize> {
        let name = |column| self.header.heading.row.map_or("", |row| self.sheet.cell(row, column));
        let mut own = self.date_columns().iter().copied();
        own.find(|&own| !name(own).is_empty() && name(own) == name(column))
    }

    /// The first rows in which the column has something.
    fn filled(&self, rows: &[u32], column: usize) -> Vec<usize> {
        let rows = rows.iter().map(|&row| row as usize);
        rows.filter(|&row| !is_missing(self.sheet.cell(row, column))).take(SAMPLE).collect()
    }

    fn kinds(&self, rows: &[u32]) -> Vec<Kind> {
        let (sheet, Layout::Down { dates, .. }) = (self.sheet, &self.frame.layout) else {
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
        let sample = self.filled(&self.rows, rival);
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
