//! Where dates repeat, a column may hold the rest of them. Such a one is never offered as a code.

use std::borrow::Cow;
use std::collections::HashSet;

use super::Table;
use super::date_columns::{DateColumns, Part};
use super::keys::Key;
use super::layout::Layout;
use super::seasons::names_season;
use crate::data::Frequency;
use crate::data::names::folded;
use crate::data::read::cell::{Numerals, Role, is_weekday, part_named};
use crate::data::read::problem::{Problem, excerpt};
use crate::data::read::request::Setting;

/// The rows that are looked at, from the first on.
const SAMPLE: usize = 2000;

impl Table<'_> {
    /// Joins the columns that certainly hold the rest of the dates.
    pub(super) fn complete_dates(&mut self) {
        while let Some(dates) = self.first_join(self.other_columns(), true) {
            self.layout = Cow::Owned(Layout::Down { dates, rivals: Vec::new() });
        }
    }

    /// Asks what the key holds, if it may be a part of the dates.
    pub(super) fn part_or_code(&self, key: &Key) -> Option<Problem> {
        let join = self.first_join([key.column].into_iter(), false);
        let how = match join {
            Some(dates) => {
                let picks = dates.columns.iter().map(|&column| self.header.pick(column));
                format!("join it to the dates with `{}`", Setting::Date(picks.collect()))
            }
            None if self.looks_like_part(key) => {
                "name all the columns of a date with `date:` and `date_format:`, or number the rows with `frequency: \"undated\"`".to_owned()
            }
            None => return None,
        };
        let problem = Problem::new(format!(
            "the dates in {} repeat, and `{}` may hold the rest of them or tell several series apart",
            self.sheet.source,
            excerpt(&key.name)
        ));
        Some(problem.hint(format!("{how}; if it holds codes, `where` picks a series")))
    }

    /// Whether it is named as a part of a date, holds weekdays, or counts the rows of each date.
    fn looks_like_part(&self, key: &Key) -> bool {
        let rows = &self.rows[..self.rows.len().min(SAMPLE)];
        let number = |row: u32| self.code(key, row).parse::<u16>().ok().filter(|own| *own < 1000);
        let is_numbered = rows.iter().all(|&row| number(row).is_some());
        let shared =
            || rows.windows(2).filter(|pair| self.row_date(pair[0]) == self.row_date(pair[1]));
        let counts = || {
            shared().next().is_some()
                && shared().all(|pair| number(pair[0]).map(|own| own + 1) == number(pair[1]))
        };
        let is_named = part_named(&key.name).is_some_and(|role| role != Role::Date);
        !self.is_across()
            && !is_code_name(&key.name)
            && (rows.iter().all(|&row| is_weekday(self.code(key, row)))
                || (is_numbered && counts())
                || (is_named && (is_numbered || key.name.len() > 2)))
    }

    /// The dates with the first of the columns that fits as their next part. That is certain if its name
    /// or its words say so, and not only its numbers.
    fn first_join(
        &self,
        mut columns: impl Iterator<Item = usize>,
        only_certain: bool,
    ) -> Option<DateColumns> {
        let (sheet, Layout::Down { dates, .. }) = (self.sheet, &*self.layout) else {
            return None;
        };
        let rows: Vec<usize> = self.rows.iter().take(SAMPLE).map(|&row| row as usize).collect();
        let distinct = |dates: &DateColumns| {
            rows.iter().map(|&row| dates.text(sheet, row)).collect::<HashSet<_>>().len()
        };
        let is_plain = dates.pattern.is_none()
            && matches!(
                dates.numerals,
                Numerals::Calendar | Numerals::Years | Numerals::SplitYears
            );
        let own = distinct(dates);
        let start = rows.first().and_then(|&row| dates.date(sheet, row));
        let start = start.filter(|_| is_plain && own < rows.len())?;
        // With the number of codes that each goes round, at least and at most.
        let finer: &[(Role, usize, usize)] = match start.frequency {
            Frequency::Annual => &[
                (Role::Quarter, 4, 4),
                (Role::Month, 12, 13),
                (Role::Week, 52, 53),
                (Role::Day, 250, 366),
                (Role::Half, 0, 0),
            ],
            Frequency::Monthly => &[(Role::Day, 20, 31)],
            Frequency::Daily => &[(Role::Hour, 24, usize::MAX), (Role::Time, 0, 0)],
            _ if dates.parts.last() == Some(&Part::Hour) => &[(Role::Minute, 60, 60)],
            _ => &[],
        };
        let join = |column: usize| {
            let name = &self.header.names[column];
            let cells = || self.sample(SAMPLE).map(|row| sheet.cell(row, column));
            let digits = cells().map(str::len).max()?;
            let with = |role| dates.clone().and(column, Part::of(role, digits));
            let fits = |joined: &DateColumns| {
                let misfits = rows.iter().filter(|&&row| !joined.narrows(dates, sheet, row));
                // A total may stand among the parts.
                misfits.take(rows.len() / 5 + 1).count() <= rows.len() / 5 && distinct(joined) > own
            };
            if let Some(role) =
                part_named(name).filter(|role| finer.iter().any(|own| own.0 == *role))
            {
                return Some(with(role)).filter(fits);
            }
            let is_spelt = !sheet.holds_number(rows[0], column);
            let is_clock = start.frequency == Frequency::Daily && (is_spelt || digits > 2);
            let is_certain = (is_spelt && is_clock) || names_season(sheet.cell(rows[0], column));
            if (only_certain && !is_certain) || is_code_name(name) {
                return None;
            }
            let all = rows.iter().map(|&row| sheet.cell(row, column)).chain(cells());
            let count = all.collect::<HashSet<_>>().len();
            let goes_round =
                |own: &&(Role, usize, usize)| is_clock || (own.1..=own.2).contains(&count);
            Some(with(finer.iter().find(goes_round)?.0)).filter(fits)
        };
        columns.find_map(join)
    }
}

/// Whether the name is one that the units of a panel go by.
pub(crate) fn is_code_name(name: &str) -> bool {
    const WORDS: [&str; 19] = [
        "id", "code", "key", "country", "state", "region", "firm", "company", "unit", "group",
        "sector", "industry", "series", "panel", "maturity", "quartile", "iso3", "ticker",
        "symbol",
    ];
    let name = folded(name);
    WORDS.iter().any(|word| name.ends_with(word) || name.split(' ').any(|own| own == *word))
}
