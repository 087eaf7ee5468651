//! Detects fiscal years, which do not start in January, as part of guessing how a table's dates are
//! meant.
//!
//! If a table gives the year apart from the month or quarter, and lists `2020` with April to
//! December and then January to March, some of those months lie in another calendar year. The
//! *position* of an observation is its row, or its column if the dates run across. The *ordinal* of
//! a month or quarter is its count from the start of the year 0. The `request` holds the arguments
//! of the user's call to `load`.

use super::dates::are_distinct;
use crate::data::names::folded;
use crate::data::read::cell::split_year;
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result, excerpt};
use crate::data::read::request::{FiscalYear, LoadArgument, LoadRequest};
use crate::data::read::spec::{DateLayout, FiscalCalendar, SheetTable};
use crate::data::{Date, Frequency};

/// The text of the year of the observation at `position`, if the year stands in a separate cell.
pub(super) fn year_label<'a>(table: &SheetTable<'a>, position: u32) -> Option<&'a str> {
    let (row, column) = table.date_cell(position);
    match &table.layout {
        // The table is a grid of years by months or quarters, so its date cells hold just years.
        _ if table.seasons.is_some() => Some(table.sheet.cell(row, column)),
        DateLayout::Down { dates, .. } if dates.columns.len() > 1 => {
            // The first of the columns has the year. `carried` fills an empty cell from above.
            Some(dates.carried(table.sheet, row, 0))
        }
        // This is `None` unless the years have a row of their own.
        DateLayout::Across(dates) => dates.year(table.sheet, column),
        _ => None,
    }
}

/// If the table has fiscal years, moves each date into the calendar year that it lies in, and
/// returns the rule by which it did so. `dates` has one date for each of `positions`, in the file's
/// order. Fails if neither the argument `fiscal_year` nor a label such as `2020/21` says whether a
/// fiscal year is named by the calendar year of its start or of its end.
pub(super) fn settle_fiscal_years(
    table: &SheetTable,
    positions: &[u32],
    dates: &mut [Date],
    request: &LoadRequest,
    remarks: &mut ReadRemarks,
) -> Result<Option<FiscalCalendar>> {
    let (source, frequency) = (&table.sheet.source, dates[0].frequency);
    let per_year = frequency.per_year();
    let label = year_label(table, positions[0]).filter(|_| per_year > 1);
    let Some((label, first_period)) =
        label.and_then(|label| Some((label, first_period_of_year(dates, per_year)?)))
    else {
        // The order of the dates shows no fiscal years, so they stay as they are. But if the label
        // or the column's name speaks of fiscal years, "Q1" may not be the calendar's first
        // quarter.
        let (_, year_column) = table.date_cell(positions[0]);
        let name = folded(&table.header.names[year_column]);
        let is_fiscal = |label: &str| {
            split_year(label).is_some()
                || label.starts_with("FY")
                || name == "fy"
                || name.contains("fiscal")
        };
        if request.fiscal_year.is_some() {
            let message = format!(
                "`fiscal_year` is for years that run from one calendar year into the next, and none were found in {source}"
            );
            return Err(ReadProblem::new(message).at("fiscal_year"));
        } else if label.is_some_and(is_fiscal) {
            remarks.warnings.push(format!(
                "{source} counts the periods of fiscal years, so {} may be another period of the calendar",
                dates[0]
            ));
        }
        return Ok(None);
    };
    // `split_year` recognises a label such as `2020/21`, which was parsed as its first year.
    let Some(named_by) = request.fiscal_year.or(split_year(label).map(|_| FiscalYear::Start))
    else {
        // The error shows when the first year would start under each way of naming it.
        let year_start =
            dates[0].first_in(Frequency::Annual).first_in(frequency).shifted(first_period);
        let choices = [FiscalYear::End, FiscalYear::Start];
        let [early, late] = choices
            .map(|named_by| FiscalCalendar { first_period, named_by }.calendar_period(year_start));
        return Err(ReadProblem::new(format!(
            "the years in {source} do not start in January, so \"{}\" could start in {early} or in {late}",
            excerpt(label)
        ))
        .choose("say which of its calendar years names a fiscal year", choices.map(LoadArgument::FiscalYear)));
    };
    let fiscal_calendar = FiscalCalendar { first_period, named_by };
    dates.iter_mut().for_each(|date| *date = fiscal_calendar.calendar_period(*date));
    Ok(Some(fiscal_calendar))
}

/// The month or quarter, from 0, in which the table's years start. Returns `None` unless, under one
/// year's label, January follows December (or the first quarter follows the fourth).
fn first_period_of_year(dates: &[Date], per_year: i64) -> Option<i64> {
    let mut ordinals: Vec<i64> = dates.iter().map(|date| date.ordinal).collect();
    let follows = |a: i64, b: i64| (b - a).rem_euclid(per_year) == 1;
    // The file may list the latest date first.
    if ordinals.windows(2).filter(|pair| follows(pair[1], pair[0])).count() * 2 >= ordinals.len() {
        ordinals.reverse();
    }
    // Each of `years` is a run of dates with the same written year. Some year must wrap from the
    // last period to the first, and no year may step backwards more than once.
    let years: Vec<&[i64]> = ordinals.chunk_by(|a, b| a / per_year == b / per_year).collect();
    let wraps = |year: &&[i64]| year.windows(2).any(|pair| pair[0] - pair[1] == per_year - 1);
    let runs_on =
        |year: &&[i64]| (1..year.len()).filter(|&at| year[at] < year[at - 1]).count() <= 1;
    if !years.iter().any(wraps) || !years.iter().all(runs_on) || !are_distinct(dates) {
        return None;
    }
    // A year's true start is seen where it follows on from the year before, or else in the longest
    // year.
    let joint = years.windows(2).find(|pair| follows(pair[0][pair[0].len() - 1], pair[1][0]));
    let complete_year =
        joint.map(|pair| pair[1]).or(years.iter().copied().max_by_key(|year| year.len()))?;
    Some(complete_year[0] % per_year).filter(|&period| period > 0)
}
