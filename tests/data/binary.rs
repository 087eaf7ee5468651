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
fn assert_refused(folder: &Folder, expression: &str, part: &str) {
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
