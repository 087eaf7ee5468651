//! Tables of one series with the years one way, and their months or quarters the other.

use super::Table;
use crate::data::names::matching;
use crate::data::read::cell::{Role, month_of, part_named, part_of_year, year_of};
use crate::data::read::problem::{Problem, Remarks, Result};
use crate::data::read::request::{Arrangement, Request, Setting};
use crate::data::{Date, Frequency};

/// Each year has this many slots, of which the seasons take the first.
pub(super) const SLOTS_PER_YEAR: u32 = 12;

/// The columns of the months or quarters, or their rows if the years run across.
pub(super) struct Seasons {
    pub(super) frequency: Frequency,
    /// In the file's order, each with its number in the calendar year, from 1.
    pub(super) lines: Vec<(usize, i64)>,
}

/// Whether a label that could be a month or a quarter can hardly be anything else, as `II` or `M2` can.
pub(super) fn names_season(label: &str) -> bool {
    month_of(label).is_some() || label.starts_with('Q')
}

impl Seasons {
    /// The lines whose labels are months or quarters, if no two are the same. Bare numbers count if they
    /// are all those of a year.
    fn of<'a>(labels: impl Iterator<Item = (usize, &'a str)> + Clone) -> Option<Self> {
        let spelt: Vec<(usize, Date)> =
            labels.clone().filter_map(|(line, label)| Some((line, part_of_year(label)?))).collect();
        let of_frequency = |frequency| {
            let own = spelt.iter().filter(|own| own.1.frequency == frequency);
            let lines = own.map(|&(line, date)| (line, date.ordinal % frequency.per_year() + 1));
            Self { frequency, lines: lines.collect() }
        };
        let numbers = labels.filter_map(|(line, label)| Some((line, label.parse().ok()?)));
        let numbered = Self::of_year(numbers.collect());
        let spelt = [Frequency::Monthly, Frequency::Quarterly].map(of_frequency);
        spelt.into_iter().chain(numbered).find(|seasons| {
            let mut parts: Vec<i64> = seasons.lines.iter().map(|line| line.1).collect();
            parts.sort_unstable();
            let range = 1..=seasons.frequency.per_year();
            parts.len() > 1
                && parts.is_sorted_by(|a, b| a < b)
                && parts.iter().all(|own| range.contains(own))
        })
    }

    /// Twelve or four lines, whatever their labels.
    fn counted(lines: impl Iterator<Item = usize>) -> Option<Self> {
        Self::of_year(lines.zip(1..).collect())
    }

    /// The months or the quarters, by how many lines there are.
    fn of_year(lines: Vec<(usize, i64)>) -> Option<Self> {
        let frequency = if lines.len() == 4 { Frequency::Quarterly } else { Frequency::Monthly };
        Some(Self { frequency, lines }).filter(Self::is_whole)
    }

    fn is_whole(&self) -> bool {
        self.lines.len() as i64 == self.frequency.per_year()
    }
}

impl Table<'_> {
    /// The seasons, if the script states such a layout or their names leave no doubt.
    pub(super) fn find_seasons(
        &self,
        request: &Request,
        remarks: &mut Remarks,
    ) -> Result<Option<Seasons>> {
        let layout =
            if self.is_across() { Arrangement::YearsAcross } else { Arrangement::YearsDown };
        let is_stated = request.layout == Some(layout);
        let slot = if self.is_across() { self.date_columns()[0] as u32 } else { self.rows[0] };
        let has_years = self.is_dated()
            && year_of(&self.date_text(slot)).is_some_and(|year| year >= 1000 || is_stated);
        if !is_stated && (!has_years || request.layout.is_some() || request.column.is_some()) {
            return Ok(None);
        }
        let (found, is_plain) =
            if self.is_across() { self.season_rows() } else { self.season_columns() };
        let source = &self.sheet.source;
        if is_stated {
            let lines: Vec<usize> = if self.is_across() {
                self.rows.iter().map(|&row| row as usize).collect()
            } else {
                self.other_columns().collect()
            };
            let seasons =
                found.or_else(|| Seasons::counted(lines.into_iter())).filter(|_| has_years);
            let problem =
                Problem::new(format!("{source} has no years with 12 months or 4 quarters to each"));
            return seasons.map(Some).ok_or(problem.at("layout"));
        }
        let Some(seasons) = found.filter(Seasons::is_whole) else { return Ok(None) };
        if is_plain || request.frequency == Some(seasons.frequency) {
            return Ok(Some(seasons));
        }
        let (count, name) = (seasons.lines.len(), seasons.frequency.name());
        let message = format!("{source} may hold one {name} series, or {count} annual ones");
        let series = if self.is_across() { Arrangement::Rows } else { Arrangement::Columns };
        let doubt =
            Problem::new(message).choose("say which", [layout, series].map(Setting::Layout));
        if self.is_across() {
            return Err(doubt);
        }
        // Four columns without names are more likely four series.
        if request.frequency.is_none() && (count == 12 || self.header.heading.row.is_some()) {
            remarks.doubts.push(doubt);
        }
        Ok(None)
    }

    /// The seasons among the columns, and whether their names can mean nothing else.
    fn season_columns(&self) -> (Option<Seasons>, bool) {
        let names = self.header.names.iter().map(String::as_str);
        if self.header.heading.row.is_none() {
            return (Seasons::counted(self.other_columns()), false);
        }
        let month =
            |month| Some((names.clone().position(|name| month_of(name) == Some(month))?, month));
        let quarter = |number: i64| {
            let named = |word| matching(&format!("{word}{number}"), names.clone()).first().copied();
            Some((["Q", "Qtr", "Qtr ", "Quarter "].into_iter().find_map(named)?, number))
        };
        let months = (1..=12).map(month).collect::<Option<Vec<_>>>();
        let quarters = || (1..=4).map(quarter).collect::<Option<Vec<_>>>();
        let plain = months.map(|lines| (Frequency::Monthly, lines));
        match plain.or_else(|| Some((Frequency::Quarterly, quarters()?))) {
            // With a fifth, they are quintiles.
            Some((Frequency::Quarterly, _)) if quarter(5).is_some() => (None, false),
            Some((frequency, mut lines)) => {
                lines.sort_unstable();
                (Some(Seasons { frequency, lines }), true)
            }
            None => (Seasons::of(names.enumerate()), false),
        }
    }

    /// The same among the rows that are left, by their labels in any one column.
    fn season_rows(&self) -> (Option<Seasons>, bool) {
        let in_column = |column: usize| {
            let labels =
                self.rows.iter().map(|&row| (row as usize, self.sheet.cell(row as usize, column)));
            // Besides the seasons, there may be a row of totals.
            let seasons =
                Seasons::of(labels.clone()).filter(|own| own.lines.len() + 2 > self.rows.len())?;
            let is_named =
                matches!(part_named(&self.header.names[column]), Some(Role::Month | Role::Quarter));
            let is_word = |&(row, _): &(usize, i64)| names_season(self.sheet.cell(row, column));
            let is_plain = is_named || seasons.lines.iter().all(is_word);
            let has_fifth = labels.clone().any(|label| label.1 == "Q5");
            (!has_fifth).then_some((seasons, is_plain))
        };
        let found = self.other_columns().find_map(in_column);
        found.map_or((None, false), |(seasons, is_plain)| (Some(seasons), is_plain))
    }
}

/// Whether the codes are all the months or quarters, with at most a total besides.
pub(super) fn are_seasons(codes: &[&str]) -> bool {
    let seasons = Seasons::of(codes.iter().copied().enumerate());
    seasons.is_some_and(|own| own.is_whole() && codes.len() <= own.lines.len() + 1)
}
