//! Tests that `extract` reads the right series from a *sheet*, the rows of text cells of a data
//! file.
//!
//! `extract` follows a *specification*, a `ReadSpec`, which says where the dates and values are and
//! how they are written. The program normally guesses it, but here it is written by hand. Its
//! `positions` are the rows of the observations, earliest first, and the `line` of a series is its
//! column. If the dates run across the sheet, it is the other way round. Both count from 0, whereas
//! messages number the rows from 1.

use std::borrow::Cow;
use std::sync::Arc;

use super::extract;
use crate::data::read::cell::DateConvention;
use crate::data::read::request::{DateOrder, Decimal, FiscalYear, Gaps};
use crate::data::read::sheet::{DataSheet, SheetFormat};
use crate::data::read::spec::{
    ClockChange, DateColumns, DateLayout, DatePart, DateRow, DateRules, DateSource, FiscalCalendar,
    Header, HeaderRows, POSITIONS_PER_YEAR, ReadSpec, Season, Seasons, SeriesSpec, ValueRules,
};
use crate::data::{Calendar, Date, Frequency};

/// A sheet called `f` with these rows, whose cells are separated by `|`.
fn sheet_of(rows: &[&str]) -> DataSheet<'static> {
    let mut sheet = DataSheet::new(SheetFormat::Separated(b'|'), Cow::Borrowed(""), usize::MAX);
    for row in rows {
        row.split('|').for_each(|cell| sheet.push_text(cell).unwrap());
        sheet.end_row().unwrap();
    }
    sheet.source = "f".into();
    sheet
}

/// Rules that take each date as it is written, with the day before the month.
fn plain_rules(frequency: Frequency) -> DateRules {
    let convention = DateConvention::default();
    DateRules {
        convention,
        swaps_iso_dates: false,
        clock_change: None,
        fiscal_calendar: None,
        frequency,
    }
}

fn series_in(line: usize, decimal: Decimal) -> SeriesSpec {
    SeriesSpec { line, label: "y".to_owned(), decimal }
}

/// The specification of a sheet with names in its first row, dates in its first column, and one
/// series in its second.
fn simple_spec(sheet: &DataSheet, rules: DateRules) -> ReadSpec {
    ReadSpec {
        header: Arc::new(Header::new(sheet, HeaderRows::at(0), sheet.width(0))),
        // `rivals` would be other columns of dates, which `extract` ignores.
        layout: DateLayout::Down { dates: DateColumns::plain(0), rivals: Vec::new() },
        seasons: None,
        positions: (1..sheet.height() as u32).collect(),
        dates: DateSource::Cells(rules),
        zone: None,
        series: vec![series_in(1, Decimal::Point)],
        values: ValueRules::default(),
        // The number of series that share the limits on memory for missing values.
        series_sharing_limits: 1,
    }
}

/// Each series as "date=value date=value", or else the message of its error or of the table's.
fn extracted(sheet: &DataSheet, spec: &ReadSpec) -> Vec<String> {
    let outcomes = match extract(sheet, spec) {
        Ok(extracted) => extracted.series,
        Err(problem) => return vec![problem.message],
    };
    let mut texts = Vec::new();
    for outcome in outcomes {
        texts.push(outcome.result.map_or_else(
            |problem| problem.message,
            |read| {
                let values = read.series.values().iter().enumerate();
                let pairs =
                    values.map(|(index, value)| format!("{}={value}", read.series.date(index)));
                pairs.collect::<Vec<_>>().join(" ")
            },
        ));
    }
    texts
}

#[test]
fn ambiguous_cells_are_read_as_the_specification_says() {
    let sheet = sheet_of(&["date|y", "01/02/2024|1,234", "01/03/2024|2,500"]);
    let mut spec = simple_spec(&sheet, plain_rules(Frequency::Monthly));
    assert_eq!(extracted(&sheet, &spec), ["2024-02=1234 2024-03=2500"]);

    let convention = DateConvention { order: DateOrder::MonthDayYear, ..DateConvention::default() };
    spec.dates = DateSource::Cells(DateRules { convention, ..plain_rules(Frequency::Daily) });
    spec.series = vec![series_in(1, Decimal::Comma)];
    assert_eq!(extracted(&sheet, &spec), ["2024-01-02=1.234 2024-01-03=2.5"]);
}

#[test]
fn only_the_listed_rows_are_read_and_in_the_listed_order() {
    let sheet = sheet_of(&["year|y", "2002|9", "2001|2", "2000|1", "Total|12"]);
    let mut spec = simple_spec(&sheet, plain_rules(Frequency::Annual));
    spec.positions = vec![3, 2];
    assert_eq!(extracted(&sheet, &spec), ["2000=1 2001=2"]);

    spec.positions = vec![2, 3];
    assert_eq!(
        extracted(&sheet, &spec),
        ["f, row 4, column `year`: 2000 is not after the date before it"]
    );
    spec.positions = vec![3, 4];
    assert_eq!(extracted(&sheet, &spec), ["f, row 5, column `year`: \"Total\" is not a date"]);
}

#[test]
fn a_bad_series_does_not_keep_the_others_from_being_read() {
    let sheet = sheet_of(&["year|a|b", "2000|x|", "2001|1|5", "2002|2|-999"]);
    let mut spec = simple_spec(&sheet, plain_rules(Frequency::Annual));
    spec.series.push(series_in(2, Decimal::Point));
    spec.values.missing = vec!["-999".to_owned()];
    // -999 is a missing value, and missing values at the ends of a series are trimmed off.
    assert_eq!(extracted(&sheet, &spec), ["f, row 2, column `a`: \"x\" is not a number", "2001=5"]);
}

#[test]
fn a_gap_is_an_error_or_a_missing_value() {
    let sheet = sheet_of(&["year|y", "2000|1", "2002|3"]);
    let mut spec = simple_spec(&sheet, plain_rules(Frequency::Annual));
    let error = "f, row 3, column `year`: the annual dates jump from 2000 to 2002";
    assert_eq!(extracted(&sheet, &spec), [error]);
    spec.values.gaps = Gaps::Missing;
    assert_eq!(extracted(&sheet, &spec), ["2000=1 2001=NaN 2002=3"]);
}

#[test]
fn given_dates_take_the_place_of_the_cells() {
    let sheet = sheet_of(&["name|y", "a|1", "b|2"]);
    let mut spec = simple_spec(&sheet, plain_rules(Frequency::Annual));
    spec.layout = DateLayout::Undated;
    spec.dates = DateSource::Given(Calendar::Regular(Date::year(1990)));
    assert_eq!(extracted(&sheet, &spec), ["1990=1 1991=2"]);
}

#[test]
fn dates_across_a_row() {
    let sheet = sheet_of(&["country|2000|2001", "A|1|2", "B|3|4"]);
    let mut spec = simple_spec(&sheet, plain_rules(Frequency::Annual));
    spec.layout =
        DateLayout::Across(DateRow { row: 0, years: None, columns: vec![1, 2], pattern: None });
    spec.positions = vec![1, 2];
    spec.series = vec![series_in(2, Decimal::Point)];
    assert_eq!(extracted(&sheet, &spec), ["2000=3 2001=4"]);
}

#[test]
fn years_by_quarters() {
    let sheet = sheet_of(&["year|a|b|c|d", "2000|1|2|3|4", "2001|5|||"]);
    let mut spec = simple_spec(&sheet, plain_rules(Frequency::Quarterly));
    // The sheet is one series, with a row for each year and a column for each quarter (a `Season`).
    // A position then encodes both the row and the index of the quarter.
    let lines = (1..=4).map(|column| Season { line: column, number: column as i64 }).collect();
    spec.seasons = Some(Seasons { frequency: Frequency::Quarterly, lines });
    let quarters_of = |row| (0..4).map(move |quarter| row * POSITIONS_PER_YEAR + quarter);
    spec.positions = quarters_of(1).chain(quarters_of(2)).collect();
    assert_eq!(extracted(&sheet, &spec), ["2000Q1=1 2000Q2=2 2000Q3=3 2000Q4=4 2001Q1=5"]);
}

#[test]
fn fiscal_years_with_the_year_written_once() {
    let sheet = sheet_of(&["year|y|month", "2020|1|12", "|2|1"]);
    // The fiscal year starts in April (month 3, from 0), and 2020 is the one that ends in 2020.
    let fiscal_calendar = Some(FiscalCalendar { first_period: 3, named_by: FiscalYear::End });
    let mut spec =
        simple_spec(&sheet, DateRules { fiscal_calendar, ..plain_rules(Frequency::Monthly) });
    let dates = DateColumns::plain(0).and(2, DatePart::Month);
    spec.layout = DateLayout::Down { dates, rivals: Vec::new() };
    assert_eq!(extracted(&sheet, &spec), ["2019-12=1 2020-01=2"]);
}

#[test]
fn swapped_days_and_other_time_zones() {
    let sheet = sheet_of(&["date|y", "2021-12-01|1", "13/01/2021|2"]);
    // A spreadsheet has misread 12/01/2021 as 1 December, so day and month are swapped back in the
    // dates of ISO form.
    let spec =
        simple_spec(&sheet, DateRules { swaps_iso_dates: true, ..plain_rules(Frequency::Daily) });
    assert_eq!(extracted(&sheet, &spec), ["2021-01-12=1 2021-01-13=2"]);

    let sheet = sheet_of(&["date|y", "2020-12-31T23:00:00Z|1", "2021-01-31T22:00:00-01:00|2"]);
    // Each stamp is moved from the offset that it is written with to one hour ahead of UTC, which
    // takes it into the next month.
    let clock_change = Some(ClockChange { from_offset: None, to_offset: 3600 });
    let spec = simple_spec(&sheet, DateRules { clock_change, ..plain_rules(Frequency::Monthly) });
    assert_eq!(extracted(&sheet, &spec), ["2021-01=1 2021-02=2"]);
}
