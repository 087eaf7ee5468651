//! Tests of *sniffing*, the guess at how to read a sheet, which is the cells of a data file.
//!
//! Sniffing takes the sheet and a *request*, the arguments of a script's call to `load`. It gives a
//! *specification* of where the dates and values are, and *doubts*, which are warnings that name a
//! less likely reading. No values are read here. In a specification, the `positions` are the rows
//! of the observations, earliest first, and the `line` of a series is its column. In a *wide*
//! table, whose dates run across a row, it is the other way round. Both are counted from 0.
//! `seasons` is set if the table is one series of years by months or quarters.

use std::borrow::Cow;

use super::{MOST_DATES_PARSED_AGAIN, Sniffed, TableFrame, sniff};
use crate::data::read::problem::{ReadRemarks, Result};
use crate::data::read::request::{DateOrder, Decimal, FiscalYear, LoadRequest, RowCondition};
use crate::data::read::sheet::{DataSheet, SheetFormat};
use crate::data::read::spec::{DateLayout, DatePart, DateRules, DateSource, ReadSpec};
use crate::data::{Calendar, Date, Frequency};

/// Sniffs a sheet with these rows, whose cells are separated by semicolons.
fn sniff_rows(rows: &[&str], request: &LoadRequest) -> Result<(Sniffed, ReadRemarks)> {
    let mut sheet = DataSheet::new(SheetFormat::Separated(b';'), Cow::Borrowed(""), usize::MAX);
    for row in rows {
        row.split(';').for_each(|cell| sheet.push_text(cell).unwrap());
        sheet.end_row().unwrap();
    }
    let (frame, mut remarks) = (TableFrame::new(&sheet, request)?, ReadRemarks::default());
    Ok((sniff(&sheet, &frame, request, "file", &mut remarks)?, remarks))
}

/// The specification of a sheet with these rows, when the script gives no arguments.
fn spec_of(rows: &[&str]) -> ReadSpec {
    let (sniffed, _) = sniff_rows(rows, &LoadRequest::default()).unwrap();
    sniffed.spec
}

/// The rules by which the specification parses the date cells.
fn rules_of(spec: &ReadSpec) -> &DateRules {
    match &spec.dates {
        DateSource::Cells(rules) => rules,
        DateSource::Given(_) => panic!("the dates do not come from the cells"),
    }
}

/// The line, the name and the decimal mark of each series.
fn series_of(spec: &ReadSpec) -> Vec<(usize, &str, Decimal)> {
    spec.series.iter().map(|series| (series.line, series.label.as_str(), series.decimal)).collect()
}

#[test]
fn titles_footers_and_columns_of_text_are_left_out() {
    let spec = spec_of(&[
        "Prices",
        "",
        "date;remark;bread;milk",
        "2020-03-01;late;1,5;7.25",
        "2020-02-01;;1,4;7.5",
        "2020-01-01;;1,3;7",
        "Source: invented",
    ]);
    assert_eq!(spec.header.rows.names_row, Some(2));
    assert!(matches!(&spec.layout, DateLayout::Down { dates, .. } if dates.columns == [0]));
    assert_eq!(spec.positions, [5, 4, 3]);
    assert_eq!(rules_of(&spec).frequency, Frequency::Monthly);
    assert_eq!(series_of(&spec), [(2, "bread", Decimal::Comma), (3, "milk", Decimal::Point)]);
}

#[test]
fn the_order_of_day_and_month_and_the_century_come_from_all_the_dates() {
    let spec = spec_of(&["date;y", "12/30/99;1", "12/31/99;2", "01/03/00;3"]);
    let rules = rules_of(&spec);
    assert_eq!(rules.convention.order, DateOrder::MonthDayYear);
    assert_eq!((rules.convention.first_year, rules.frequency), (1999, Frequency::Daily));
}

#[test]
fn ambiguous_dates_are_an_error_with_a_remedy_for_each_reading() {
    let rows = ["date;y", "01/02/2024;1", "01/03/2024;2"];
    let problem = sniff_rows(&rows, &LoadRequest::default()).err().unwrap();
    // A remedy is an argument of `load` that would settle the error.
    let remedies: Vec<String> = problem.remedies.iter().map(ToString::to_string).collect();
    assert_eq!(remedies, ["date_order: \"dmy\"", "date_order: \"mdy\""]);
}

#[test]
fn a_condition_picks_rows_of_a_long_table_or_a_row_of_a_wide_one() {
    // This is the argument `where: "b"`, which seeks its value in any column, whatever the case.
    let conditions = vec![RowCondition { column: None, value: "b".to_owned() }];
    let request = LoadRequest { conditions, ..LoadRequest::default() };
    let long = ["country;year;value", "A;2000;1.5", "B;2000;2.5", "A;2001;3.5", "B;2001;4.5"];
    let (Sniffed { spec, .. }, _) = sniff_rows(&long, &request).unwrap();
    assert_eq!(spec.positions, [2, 4]);
    assert_eq!(series_of(&spec), [(2, "B", Decimal::Point)]);

    let wide = ["country;2000;2001;2002", "A;1;2;3", "B;4;5;6"];
    let (Sniffed { spec, .. }, _) = sniff_rows(&wide, &request).unwrap();
    assert!(matches!(&spec.layout, DateLayout::Across(dates) if dates.row == 0));
    assert_eq!(spec.positions, [1, 2, 3]);
    assert_eq!(series_of(&spec), [(2, "B", Decimal::Point)]);
}

#[test]
fn named_quarters_are_one_series_and_numbered_ones_raise_a_doubt() {
    let spec = spec_of(&["year;Q1;Q2;Q3;Q4", "2000;1;2;3;4", "2001;5;6;7;8"]);
    assert_eq!(spec.seasons.as_ref().map(|seasons| seasons.frequency), Some(Frequency::Quarterly));
    assert_eq!((spec.positions.len(), spec.series[0].label.as_str()), (8, "file"));

    let rows = ["year;I;II;III;IV", "2000;1;2;3;4", "2001;5;6;7;8"];
    let (Sniffed { spec, .. }, remarks) = sniff_rows(&rows, &LoadRequest::default()).unwrap();
    assert_eq!((spec.seasons.is_none(), spec.series.len()), (true, 4));
    assert!(remarks.doubts[0].message.contains("one quarterly series, or 4 annual ones"));
}

#[test]
fn fiscal_years_in_two_columns() {
    let rows = ["year;month;y", "2020;11;1", "2020;12;2", "2020;1;3", "2021;2;4", "2021;3;5"];
    let request = LoadRequest { fiscal_year: Some(FiscalYear::Start), ..LoadRequest::default() };
    let (Sniffed { spec, .. }, _) = sniff_rows(&rows, &request).unwrap();
    assert!(
        matches!(&spec.layout, DateLayout::Down { dates, .. } if dates.parts == [DatePart::Month])
    );
    // The years start in February, since periods are counted from 0.
    assert_eq!(rules_of(&spec).fiscal_calendar.map(|fiscal| fiscal.first_period), Some(1));
}

#[test]
fn a_column_with_an_ambiguous_decimal_mark_is_refused_and_not_specified() {
    let rows = ["year;a;b", "2000;1.234;1", "2001;2.345;2"];
    let (sniffed, _) = sniff_rows(&rows, &LoadRequest::default()).unwrap();
    // Each column of numbers is a candidate series. `1.234` could also be over a thousand.
    assert!(sniffed.candidates[0].refusal.is_some() && sniffed.candidates[1].refusal.is_none());
    assert_eq!(series_of(&sniffed.spec), [(2, "b", Decimal::Point)]);
}

#[test]
fn the_dates_are_given_if_the_table_has_none_or_very_many() {
    // `Given` means that the specification holds the dates themselves, and no rules to parse them.
    // A `Regular` calendar is consecutive periods from a first date, and `UNDATED` is 1, 2, 3.
    let spec = spec_of(&["y", "1.5", "0.5", "2.5"]);
    assert!(matches!(spec.dates, DateSource::Given(calendar) if calendar == Calendar::UNDATED));

    let years = (1000..).take(MOST_DATES_PARSED_AGAIN + 1).map(|year| format!("{year};0.5"));
    let rows: Vec<String> = ["year;y".to_owned()].into_iter().chain(years).collect();
    let spec = spec_of(&rows.iter().map(String::as_str).collect::<Vec<_>>());
    let expected = Calendar::Regular(Date::year(1000));
    assert!(matches!(spec.dates, DateSource::Given(calendar) if calendar == expected));
}
