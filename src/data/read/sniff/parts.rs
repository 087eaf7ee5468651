//! Finds the column that holds the rest of a table's dates, where the dates found so far repeat.
//!
//! This is part of guessing how to read a data file. If each year occurs twelve times, another
//! column may hold the months: a *part* of the date. Or it may hold *codes*, such as countries,
//! that tell several series apart. A column that is certainly a part is joined to the dates. If it
//! only may be one, the user is asked, since to offer it as a code would pick, say, all the
//! Januaries.
//!
//! A *role* is the part of a date that a column holds, and `part_named` finds it from a name such
//! as "month" or `m`. The methods belong to [`Selection`], which is a table with the `rows` of it
//! that the user's script picks. A `key` is a column that may hold codes.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::codes::CodeColumn;
use super::seasons::names_season;
use super::selection::Selection;
use crate::data::Frequency;
use crate::data::names::folded;
use crate::data::read::cell::{DateColumnRole, Numerals, is_weekday, part_named};
use crate::data::read::problem::{ReadProblem, excerpt};
use crate::data::read::request::LoadArgument;
use crate::data::read::spec::{DateColumns, DateLayout, DatePart};

/// The number of rows by which a column is judged.
const SAMPLE: usize = 2000;

/// A part that can follow a date to make it finer.
struct FinerPart {
    role: DateColumnRole,
    /// How many different values a column of this part has. If `None`, only its name can show the
    /// part.
    distinct_values: Option<RangeInclusive<usize>>,
}

/// The parts that can follow dates of this frequency, the likeliest first. `last` is their finest
/// part so far.
fn finer_parts(frequency: Frequency, last: Option<&DatePart>) -> Vec<FinerPart> {
    let counted = |role, range| FinerPart { role, distinct_values: Some(range) };
    let named = |role| FinerPart { role, distinct_values: None };
    match frequency {
        // The annual total may be numbered as a thirteenth month, and a year may have only trading
        // days.
        Frequency::Annual => vec![
            counted(DateColumnRole::Quarter, 4..=4),
            counted(DateColumnRole::Month, 12..=13),
            counted(DateColumnRole::Week, 52..=53),
            counted(DateColumnRole::Day, 250..=366),
            named(DateColumnRole::Half),
        ],
        Frequency::Monthly => vec![counted(DateColumnRole::Day, 20..=31)],
        Frequency::Daily => {
            vec![counted(DateColumnRole::Hour, 24..=usize::MAX), named(DateColumnRole::Time)]
        }
        _ if last == Some(&DatePart::Hour) => vec![counted(DateColumnRole::Minute, 60..=60)],
        _ => Vec::new(),
    }
}

impl Selection<'_> {
    /// The columns of the dates with one more that certainly holds their next part, if there is
    /// such a column.
    pub(super) fn dates_with_certain_part(&self) -> Option<DateColumns> {
        self.first_join(self.table.other_columns(), true)
    }

    /// The error that asks what the column holds, if it may be a part of the dates as well as
    /// codes.
    pub(super) fn part_or_code(&self, key: &CodeColumn) -> Option<ReadProblem> {
        let join = self.first_join([key.column].into_iter(), false);
        let how = match join {
            Some(dates) => {
                let picks = dates.columns.iter().map(|&column| self.table.header.pick(column));
                format!("join it to the dates with `{}`", LoadArgument::Date(picks.collect()))
            }
            None if self.looks_like_part(key) => {
                "name all the columns of a date with `date:` and `date_format:`, or number the rows with `frequency: \"undated\"`".to_owned()
            }
            None => return None,
        };
        let problem = ReadProblem::new(format!(
            "the dates in {} repeat, and `{}` may hold the rest of them or tell several series apart",
            self.table.sheet.source,
            excerpt(&key.name)
        ));
        Some(problem.hint(format!("{how}; if it holds codes, `where` picks a series")))
    }

    /// Whether the column is named as a part of a date, holds weekdays, or numbers the rows of each
    /// date. A name of one or two letters counts only over small whole numbers. A name such as
    /// `country` rules the column out, and so does a table whose dates run across.
    fn looks_like_part(&self, key: &CodeColumn) -> bool {
        let rows = &self.rows[..self.rows.len().min(SAMPLE)];
        let number =
            |row: u32| self.code(key, row).parse::<u16>().ok().filter(|value| *value < 1000);
        let is_numbered = rows.iter().all(|&row| number(row).is_some());
        let pairs_with_same_date = || {
            rows.windows(2)
                .filter(|pair| self.table.row_date(pair[0]) == self.table.row_date(pair[1]))
        };
        let counts = || {
            pairs_with_same_date().next().is_some()
                && pairs_with_same_date()
                    .all(|pair| number(pair[0]).map(|value| value + 1) == number(pair[1]))
        };
        let is_named = part_named(&key.name).is_some_and(|role| role != DateColumnRole::Date);
        !self.table.is_across()
            && !is_code_name(&key.name)
            && (rows.iter().all(|&row| is_weekday(self.code(key, row)))
                || (is_numbered && counts())
                || (is_named && (is_numbered || key.name.len() > 2)))
    }

    /// Returns the columns of the dates with the first of `columns` that fits as their next part.
    /// With `only_certain`, the column's name or its text (such as `Jan` or `9:30`) must show that
    /// part. Otherwise it is enough that it has as many different values as the part would have.
    fn first_join(
        &self,
        mut columns: impl Iterator<Item = usize>,
        only_certain: bool,
    ) -> Option<DateColumns> {
        let (sheet, DateLayout::Down { dates, .. }) = (self.table.sheet, &self.table.layout) else {
            return None;
        };
        let rows: Vec<usize> = self.rows.iter().take(SAMPLE).map(|&row| row as usize).collect();
        let distinct = |dates: &DateColumns| {
            rows.iter().map(|&row| dates.text(sheet, row)).collect::<HashSet<_>>().len()
        };
        // Only dates that repeat can take a further part, and only if they have no stated format
        // (`pattern`) and are written as `1970`, `197001` or `1970/71` are, not as counts or the
        // like.
        let is_plain = dates.pattern.is_none()
            && matches!(
                dates.numerals,
                Numerals::Calendar | Numerals::Years | Numerals::SplitYears
            );
        let distinct_before = distinct(dates);
        let start = rows.first().and_then(|&row| dates.date(sheet, row));
        let start = start.filter(|_| is_plain && distinct_before < rows.len())?;
        let finer = finer_parts(start.frequency, dates.parts.last());
        let join = |column: usize| {
            let name = &self.table.header.names[column];
            let cells = || self.sample(SAMPLE).map(|row| sheet.cell(row, column));
            let digits = cells().map(str::len).max()?;
            let with = |role| dates.clone().and(column, DatePart::of(role, digits));
            // The joined columns must give a row a finer date than before, which `narrows` tests,
            // and must tell more rows apart.
            let fits = |joined: &DateColumns| {
                let misfits = rows.iter().filter(|&&row| !joined.narrows(dates, sheet, row));
                // Up to a fifth of the rows may not fit, since totals may stand among the parts.
                misfits.take(rows.len() / 5 + 1).count() <= rows.len() / 5
                    && distinct(joined) > distinct_before
            };
            if let Some(role) =
                part_named(name).filter(|role| finer.iter().any(|part| part.role == *role))
            {
                return Some(with(role)).filter(fits);
            }
            // The name shows nothing, so the cells decide. After a day, text or a number such as
            // 930 is a time of day. `names_season` is true of a word such as `Jan` or `Q1`.
            let is_text = !sheet.holds_number(rows[0], column);
            let is_clock = start.frequency == Frequency::Daily && (is_text || digits > 2);
            let is_certain = (is_text && is_clock) || names_season(sheet.cell(rows[0], column));
            if (only_certain && !is_certain) || is_code_name(name) {
                return None;
            }
            let all = rows.iter().map(|&row| sheet.cell(row, column)).chain(cells());
            let count = all.collect::<HashSet<_>>().len();
            let has_count = |part: &&FinerPart| {
                is_clock
                    || part.distinct_values.as_ref().is_some_and(|range| range.contains(&count))
            };
            Some(with(finer.iter().find(has_count)?.role)).filter(fits)
        };
        columns.find_map(join)
    }
}

/// Whether a column with this name, such as `country` or `firm id`, is likely to hold codes.
pub(super) fn is_code_name(name: &str) -> bool {
    const WORDS: [&str; 19] = [
        "id", "code", "key", "country", "state", "region", "firm", "company", "unit", "group",
        "sector", "industry", "series", "panel", "maturity", "quartile", "iso3", "ticker",
        "symbol",
    ];
    let name = folded(name);
    WORDS
        .iter()
        .any(|word| name.ends_with(word) || name.split(' ').any(|name_word| name_word == *word))
}
