//! Recognises a table of one series that has the years one way, and their months or quarters the
//! other.
//!
//! This is part of guessing how to read a data file: twelve columns beside a column of years may be
//! one monthly series, or twelve annual ones. A *season* is a month or a quarter. Its *line* is its
//! column, or its row if the years run across. [`Seasons`] lists each line with the number of its
//! season in the year, from 1.
//!
//! A [`Selection`] is a table with the `rows` of it that the user's call to `load` picks, and the
//! `request` is that call's arguments. The argument `layout` may state that the table is one series
//! (`YearsDown`, `YearsAcross`), or has a series in each of its `Columns` or `Rows`.

use super::selection::Selection;
use crate::data::names::matching;
use crate::data::read::cell::{DateColumnRole, month_of, part_named, part_of_year, year_of};
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result};
use crate::data::read::request::{Arrangement, LoadArgument, LoadRequest};
use crate::data::read::spec::{Season, Seasons};
use crate::data::{Date, Frequency};

/// Lines that could be the seasons of a table.
struct SeasonsGuess {
    seasons: Seasons,
    /// Whether their labels can mean nothing else.
    is_certain: bool,
}

/// Whether a label that parses as a month or a quarter surely is one. `Jan` and `Q1` are, but `II`
/// and `M2` may be anything.
pub(super) fn names_season(label: &str) -> bool {
    month_of(label).is_some() || label.starts_with('Q')
}

impl Seasons {
    /// Finds the seasons among pairs of a line and its label. There must be at least two, and none
    /// may repeat. Labels such as `Feb` or `Q2` come first. Bare numbers count only if they are 1
    /// to 12 or 1 to 4.
    fn from_labels<'a>(labels: impl Iterator<Item = (usize, &'a str)> + Clone) -> Option<Self> {
        // `part_of_year` parses such a label as a date, whose ordinal counts months or quarters
        // from the start of the year 0.
        let with_names: Vec<(usize, Date)> =
            labels.clone().filter_map(|(line, label)| Some((line, part_of_year(label)?))).collect();
        let of_frequency = |frequency: Frequency| {
            let lines = with_names.iter().filter(|(_, date)| date.frequency == frequency).map(
                |&(line, date)| Season { line, number: date.ordinal % frequency.per_year() + 1 },
            );
            Self { frequency, lines: lines.collect() }
        };
        let numbers =
            labels.filter_map(|(line, label)| Some(Season { line, number: label.parse().ok()? }));
        let numbered = Self::of_year(numbers.collect());
        let named = [Frequency::Monthly, Frequency::Quarterly].map(of_frequency);
        named.into_iter().chain(numbered).find(|seasons| {
            let mut numbers: Vec<i64> = seasons.lines.iter().map(|season| season.number).collect();
            numbers.sort_unstable();
            let range = 1..=seasons.frequency.per_year();
            numbers.len() > 1
                && numbers.is_sorted_by(|a, b| a < b)
                && numbers.iter().all(|number| range.contains(number))
        })
    }

    /// Takes the lines for the seasons in order, whatever their labels, if there are twelve or
    /// four.
    fn counted(lines: impl Iterator<Item = usize>) -> Option<Self> {
        Self::of_year(lines.zip(1..).map(|(line, number)| Season { line, number }).collect())
    }

    /// Takes twelve seasons for months and four for quarters. Any other number gives `None`.
    fn of_year(lines: Vec<Season>) -> Option<Self> {
        let frequency = if lines.len() == 4 { Frequency::Quarterly } else { Frequency::Monthly };
        Some(Self { frequency, lines }).filter(Self::is_whole)
    }

    /// Whether every month or quarter of the year is there.
    fn is_whole(&self) -> bool {
        self.lines.len() as i64 == self.frequency.per_year()
    }
}

impl Selection<'_> {
    /// Returns the table's seasons, if the script states such a layout, or if they make a whole
    /// year and their labels or the stated frequency confirm them. Where they are only possible, a
    /// table with its years across is an error. One with its years down is read as annual series,
    /// perhaps with a warning (a *doubt*) that names the other reading.
    pub(super) fn find_seasons(
        &self,
        request: &LoadRequest,
        remarks: &mut ReadRemarks,
    ) -> Result<Option<Seasons>> {
        let layout =
            if self.table.is_across() { Arrangement::YearsAcross } else { Arrangement::YearsDown };
        let is_stated = request.layout == Some(layout);
        // The column or row of the first date, which must be a year.
        let position =
            if self.table.is_across() { self.table.date_columns()[0] as u32 } else { self.rows[0] };
        let has_years = self.table.is_dated()
            && year_of(&self.table.date_text(position))
                .is_some_and(|year| year >= 1000 || is_stated);
        if !is_stated && (!has_years || request.layout.is_some() || request.column.is_some()) {
            return Ok(None);
        }
        let guess = if self.table.is_across() { self.season_rows() } else { self.season_columns() };
        let is_certain = guess.as_ref().is_some_and(|guess| guess.is_certain);
        let found = guess.map(|guess| guess.seasons);
        let source = &self.table.sheet.source;
        if is_stated {
            let lines: Vec<usize> = if self.table.is_across() {
                self.rows.iter().map(|&row| row as usize).collect()
            } else {
                self.table.other_columns().collect()
            };
            let seasons =
                found.or_else(|| Seasons::counted(lines.into_iter())).filter(|_| has_years);
            let problem = ReadProblem::new(format!(
                "{source} has no years with 12 months or 4 quarters to each"
            ));
            return seasons.map(Some).ok_or(problem.at("layout"));
        }
        let Some(seasons) = found.filter(Seasons::is_whole) else { return Ok(None) };
        if is_certain || request.frequency == Some(seasons.frequency) {
            return Ok(Some(seasons));
        }
        let (count, name) = (seasons.lines.len(), seasons.frequency.name());
        let message = format!("{source} may hold one {name} series, or {count} annual ones");
        let series = if self.table.is_across() { Arrangement::Rows } else { Arrangement::Columns };
        let doubt = ReadProblem::new(message)
            .choose("say which", [layout, series].map(LoadArgument::Layout));
        if self.table.is_across() {
            return Err(doubt);
        }
        // Four columns without names are more likely four series.
        if request.frequency.is_none()
            && (count == 12 || self.table.header.rows.names_row.is_some())
        {
            remarks.doubts.push(doubt);
        }
        Ok(None)
    }

    /// Looks for the seasons among the columns, by their names, or by their count if they have no
    /// names.
    fn season_columns(&self) -> Option<SeasonsGuess> {
        let possible = |seasons| SeasonsGuess { seasons, is_certain: false };
        let names = self.table.header.names.iter().map(String::as_str);
        if self.table.header.rows.names_row.is_none() {
            return Seasons::counted(self.table.other_columns()).map(possible);
        }
        let month = |number| {
            let line = names.clone().position(|name| month_of(name) == Some(number))?;
            Some(Season { line, number })
        };
        let quarter = |number: i64| {
            let named = |word| matching(&format!("{word}{number}"), names.clone()).first().copied();
            let line = ["Q", "Qtr", "Qtr ", "Quarter "].into_iter().find_map(named)?;
            Some(Season { line, number })
        };
        let months = (1..=12).map(month).collect::<Option<Vec<_>>>();
        let quarters = || (1..=4).map(quarter).collect::<Option<Vec<_>>>();
        let monthly = months.map(|lines| (Frequency::Monthly, lines));
        match monthly.or_else(|| Some((Frequency::Quarterly, quarters()?))) {
            // With a `Q5`, the columns are quintiles.
            Some((Frequency::Quarterly, _)) if quarter(5).is_some() => None,
            Some((frequency, mut lines)) => {
                lines.sort_unstable();
                Some(SeasonsGuess { seasons: Seasons { frequency, lines }, is_certain: true })
            }
            None => Seasons::from_labels(names.enumerate()).map(possible),
        }
    }

    /// Looks for the seasons among the picked rows, by their labels in any one column.
    fn season_rows(&self) -> Option<SeasonsGuess> {
        let sheet = self.table.sheet;
        let in_column = |column: usize| {
            let mut labels =
                self.rows.iter().map(|&row| (row as usize, sheet.cell(row as usize, column)));
            // Besides the seasons, there may be one row of totals.
            let seasons = Seasons::from_labels(labels.clone())
                .filter(|seasons| self.rows.len() <= seasons.lines.len() + 1)?;
            // The labels are certain under a heading such as "month", or if all are like `Jan`.
            let is_named = matches!(
                part_named(&self.table.header.names[column]),
                Some(DateColumnRole::Month | DateColumnRole::Quarter)
            );
            let is_word = |season: &Season| names_season(sheet.cell(season.line, column));
            let is_certain = is_named || seasons.lines.iter().all(is_word);
            let are_quintiles = labels.any(|(_, label)| label == "Q5");
            (!are_quintiles).then_some(SeasonsGuess { seasons, is_certain })
        };
        self.table.other_columns().find_map(in_column)
    }
}

/// Whether the labels are all the months or all the quarters, with at most one more for a total.
pub(super) fn are_seasons(labels: &[&str]) -> bool {
    let seasons = Seasons::from_labels(labels.iter().copied().enumerate());
    seasons.is_some_and(|seasons| seasons.is_whole() && labels.len() <= seasons.lines.len() + 1)
}
