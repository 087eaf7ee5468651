//! Workbooks and Stata files, which `files/make.py` writes.

use crate::common::{self, Folder};
use crate::{Observed, paste_inspected, run};

pub(crate) fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(common::root().join("tests/data/files").join(name)).unwrap()
}

/// A folder with the fixture as `f`: the content tells the format, not the name.
fn holding(name: &str) -> Folder {
    let folder = Folder::new();
    folder.write("f", fixture(name));
    folder
}

#[track_caller]
pub(crate) fn assert_refused(folder: &Folder, expression: &str, part: &str) {
    let said = run(folder, expression).expect(2).stderr;
    assert!(said.contains(part), "{said}");
}

#[test]
fn workbooks() {
    for name in ["book.xlsx", "book1904.xlsx", "book.xls", "book.ods"] {
        let folder = holding(name);
        let prices = Observed::of(&folder, r#"load("f").prices"#);
        assert_eq!(prices.listed(), "2019-12 2020-01 2020-02 | 1.234 2.345 3", "{name}");
        let wages =
            Observed::of(&folder, r#"load("f", sheet: 2, column: "wages") |> drop_missing"#);
        assert_eq!(wages.listed(), "2019-12 2020-02 | 10 30.5", "{name}");
        assert_refused(
            &folder,
            r#"load("f").wages"#,
            "(f, sheet `Monthly`, row 5, column `wages`)",
        );
        assert_eq!(paste_inspected(&folder, "f"), 1);
    }
}

#[test]
fn several_sheets() {
    let folder = holding("two_sheets.xlsx");
    assert_refused(&folder, r#"load("f")"#, r#"`sheet: "Monthly"` or `sheet: "Hourly"`"#);
    assert_refused(&folder, r#"load("f", sheet: "Hourli")"#, "did you mean `Hourly`?");
    assert_eq!(
        Observed::of(&folder, r#"load("f", sheet: "hourly")"#).listed(),
        "2020-01-01T23:00:00 2020-01-02T00:00:00 2020-01-02T01:00:00 | 1 2 3"
    );
    assert_eq!(paste_inspected(&folder, "f"), 1);
}

#[test]
fn dates_that_a_spreadsheet_keeps_oddly() {
    for (name, arguments, wanted) in [
        (
            "odd_dates",
            r#""early", frequency: "daily""#,
            "1871-01-01 1899-12-29 1900-01-01 1900-03-01 | 1 2 3 4",
        ),
        ("odd_dates", r#""typed""#, "1970Q4 1971Q1 1971Q2 | 1 2 3"),
        ("odd_dates", r#""swapped""#, "2021-01-11 2021-01-12 2021-01-13 2021-01-14 | 1 2 3 4"),
        ("odd_dates1904", r#""around""#, "1903-12 1904-01 1904-02 | 1 2 3"),
        ("odd_dates1904", r#""counts""#, "2000-01 2000-02 2000-03 | 1 2 3"),
    ] {
        let read = Observed::of(
            &holding(&format!("{name}.xlsx")),
            &format!(r#"load("f", sheet: {arguments})"#),
        );
        assert_eq!(read.listed(), wanted, "{arguments}");
    }
}

#[test]
fn a_merged_cell_holds_for_its_rows() {
    for (name, sheet) in [("merged.xlsx", 1), ("merged.xlsx", 2), ("merged.ods", 1)] {
        let read =
            Observed::of(&holding(name), &format!(r#"load("f", sheet: {sheet}, where: "US")"#));
        assert_eq!(read.listed(), "2000-01 2000-02 2000-03 | 1.5 2.5 3.5", "{name} {sheet}");
    }
}

#[test]
fn a_sheet_of_contents_is_not_taken_for_the_data() {
    let folder = holding("contents.xlsx");
    assert_eq!(Observed::of(&folder, r#"load("f", column: "v")"#).values.len(), 9);
    let said = folder.fracpipe(&["inspect", "f"]).expect(0).stdout;
    assert!(said.ends_with("y = load(\"f\", sheet: \"Data\")\n"), "{said}");
}

/// The file with these bytes in place of others.
fn patched(name: &str, old: &[u8], new: &[u8]) -> Folder {
    let (mut bytes, folder) = (fixture(name), Folder::new());
    let at = bytes.windows(old.len()).position(|window| window == old).unwrap();
    bytes[at..at + new.len()].copy_from_slice(new);
    folder.write("f", bytes);
    folder
}

#[test]
fn stata_formats_and_headers_of_other_programs() {
    let load = r#"load("f", where: "Bay", column: "gdp")"#;
    // Set to the left, and as gretl writes it.
    for (old, new) in [(&b"%tq"[..], &b"%-tq\0"[..]), (b"\x72\x02\x01\x00", b"\x72\x02\x01\x01")] {
        let read = Observed::of(&patched("panel114.dta", old, new), load);
        assert_eq!(read.listed(), "1999Q4 2000Q1 2000Q2 | 4.5 5.5 6.5");
    }
    let business = patched("panel114.dta", b"%tq", b"%tbnyse\0");
    assert_eq!(Observed::of(&business, load).listed(), "1 2 3 | 4.5 5.5 6.5");
}

#[test]
fn stata_panels() {
    for name in ["panel114.dta", "panel117.dta", "panel118.dta"] {
        let folder = holding(name);
        assert_refused(&folder, r#"load("f")"#, r#"`country` is "Côte" or "Bay""#);
        for pick in [r#""Bay""#, r#"{code: "B"}"#, "{country: 0}"] {
            let series = Observed::of(
                &folder,
                &format!(r#"load("f", where: {pick}, column: "real output")"#),
            );
            assert_eq!(series.listed(), "1999Q4 2000Q1 2000Q2 | 4.5 5.5 6.5", "{name}");
            assert!(series.label.starts_with("Real output, B"));
        }
        assert_refused(&folder, r#"load("f", where: "Côte")"#, "(f, row 2, column `gdp`)");
        assert_eq!(paste_inspected(&folder, "f"), 1);
    }
}

#[test]
fn stata_time_formats() {
    let folder = holding("times.dta");
    for (column, frequency, dates) in [
        ("ty", "annual", "1959 1961"),
        ("th", "daily", "1959-07-01 1961-01-01"),
        ("tq", "quarterly", "1959Q4 1961Q1"),
        ("tm", "monthly", "1959-12 1961-01"),
        ("td", "daily", "1959-12-31 1961-01-08"),
        // pandas writes 31 December as a 53rd week, which Stata takes for the first of the next year.
        ("tw", "daily", "1960-01-01 1961-01-08"),
        ("tc", "intraday", "1959-12-31T23:59:58 1961-01-08T09:30:00"),
    ] {
        let load = format!(
            r#"load("f", date: "{column}", column: "v", frequency: "{frequency}", gaps: "missing")"#
        );
        assert_eq!(
            Observed::of(&folder, &format!("{load} |> drop_missing")).dates.join(" "),
            dates
        );
    }
}

#[test]
fn stata_clock_with_leap_seconds() {
    // The last moment of times.dta becomes the start of 2017, by when 27 leap seconds had been added.
    let (old, new) = (32_261_400_000_f64, (20_820.0 * 86_400.0 + 27.0) * 1000_f64);
    let mut bytes = fixture("times.dta");
    for (from, to) in [(&b"%tc"[..], &b"%tC"[..]), (&old.to_le_bytes(), &new.to_le_bytes())] {
        let at = bytes.windows(from.len()).position(|window| window == from).unwrap();
        bytes[at..at + from.len()].copy_from_slice(to);
    }
    let folder = Folder::new();
    folder.write("f", bytes);
    let series =
        Observed::of(&folder, r#"load("f", date: "tc", column: "v", frequency: "intraday")"#);
    assert_eq!(series.dates[1], "2017-01-01T00:00:00");
}

#[test]
fn truncated_files() {
    for name in ["book.xlsx", "book.xls", "book.ods", "panel114.dta", "panel118.dta"] {
        let (folder, bytes) = (Folder::new(), fixture(name));
        folder.write("f", &bytes[..bytes.len() / 3]);
        assert_refused(&folder, r#"load("f")"#, "is damaged");
    }
}
