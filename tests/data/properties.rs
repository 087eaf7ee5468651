//! Whatever dates and numbers are written, in whatever style, the same ones are read or the reader asks.

use jiff::ToSpan;
use jiff::civil::{Date, date};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::common::Folder;
use crate::{Observed, run};

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 120,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// A `strftime` format, with the `date_order` that it may need.
const DAY_STYLES: [(&str, &str); 11] = [
    ("%Y-%m-%d", "dmy"),
    ("%Y/%-m/%-d", "dmy"),
    ("%Y%m%d", "dmy"),
    ("%d/%m/%Y", "dmy"),
    ("%-m/%-d/%Y", "mdy"),
    ("%d.%m.%Y", "dmy"),
    ("%m-%d-%Y 16:00", "mdy"),
    ("%-d %B %Y", "dmy"),
    ("%b %-d, %Y", "dmy"),
    ("%a %d%b%Y", "dmy"),
    ("%Y-%m-%dT00:00:00+01:00", "dmy"),
];
const MONTH_STYLES: [&str; 9] =
    ["%Y-%m", "%YM%m", "%Y:%-m", "%Y%m", "%Y.%m", "%m/%Y", "%b %Y", "%Y %B", "%Y-%m-%d"];
const QUARTER_STYLES: [&str; 7] =
    ["%YQ%q", "%Y Q%q", "Q%q %Y", "%Y:%q", "%Y.%q", "%Y-%m", "%Y-%m-%d"];

/// A file of these cells, with the position of each as its value.
fn dated(cells: Vec<String>, newest_first: bool) -> Folder {
    let mut rows: Vec<String> =
        cells.iter().enumerate().map(|(index, cell)| format!("{cell};{index}\n")).collect();
    if newest_first {
        rows.reverse();
    }
    let folder = Folder::new();
    folder.write("f", format!("date;v\n{}", rows.concat()));
    folder
}

fn written(dates: &[Date], style: &str) -> Vec<String> {
    dates.iter().map(|date| date.strftime(style).to_string()).collect()
}

fn expected(dates: Vec<String>) -> Observed {
    Observed {
        values: (0..dates.len()).map(|index| index as f64).collect(),
        dates,
        label: "v".to_owned(),
    }
}

fn styled(units: i64, decimals: usize, (mark, separator, minus): (&str, &str, &str)) -> String {
    let digits = format!("{:01$}", units.unsigned_abs(), decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    let (sign, mark) = (if units < 0 { minus } else { "" }, if decimals == 0 { "" } else { mark });
    format!("{sign}{}{mark}{fraction}", groups.join(separator))
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn days(
        start in 0..120_000_i32,
        steps in prop::collection::vec(1..5_i32, 1..40),
        (style, order) in select(&DAY_STYLES),
        newest_first: bool,
    ) {
        let next = |day: &mut Date, step: &i32| Some(std::mem::replace(day, *day + step.days()));
        let days: Vec<Date> = steps.iter().chain([&0]).scan(date(1750, 1, 1) + start.days(), next).collect();
        let folder = dated(written(&days, style), newest_first);
        let ran = run(&folder, r#"load("f")"#);
        if ran.status != 0 {
            prop_assert!(ran.stderr.contains("date_order"), "{}", ran.stderr);
            run(&folder, &format!(r#"load("f", date_order: "{order}")"#)).expect(0);
        }
        prop_assert_eq!(Observed::stored_in(&folder), expected(written(&days, "%Y-%m-%d")));
    }

    #[test]
    fn months(start in 0..6000_i32, count in 5..40_i32, style in select(&MONTH_STYLES), newest_first: bool) {
        let months: Vec<Date> = (start..start + count).map(|month| date(1600, 1, 1) + month.months()).collect();
        let folder = dated(written(&months, style), newest_first);
        prop_assert_eq!(Observed::of(&folder, r#"load("f")"#), expected(written(&months, "%Y-%m")));
    }

    #[test]
    fn quarters(start in 0..2000_i32, count in 5..40_i32, style in select(&QUARTER_STYLES), newest_first: bool) {
        let quarters: Vec<Date> = (start..start + count).map(|at| date(1600, 1, 1) + (3 * at).months()).collect();
        let folder = dated(written(&quarters, style), newest_first);
        prop_assert_eq!(Observed::of(&folder, r#"load("f")"#), expected(written(&quarters, "%YQ%q")));
    }

    #[test]
    fn numbers(
        units in prop::collection::vec(prop_oneof![-999_999..999_999_i64, -99_999_999_999..99_999_999_999_i64], 1..6),
        decimals in 0..5_usize,
        style in select(&[(".", "", "-"), (".", ",", "-"), (",", "", "−"), (",", ".", "-"), (",", "\u{a0}", "−"), (".", "'", "-")]),
    ) {
        let rows = units.iter().zip(2001..).map(|(&units, year)| format!("{year};{}\n", styled(units, decimals, style)));
        let folder = Folder::new();
        folder.write("f", format!("year;v\n{}", rows.collect::<String>()));
        let ran = run(&folder, r#"load("f")"#);
        if ran.status != 0 {
            prop_assert!(ran.stderr.contains("state the decimal mark"), "{}", ran.stderr);
            let mark = if style.0 == "." { "point" } else { "comma" };
            run(&folder, &format!(r#"load("f", decimal: "{mark}")"#)).expect(0);
        }
        let values: Vec<f64> = units.iter().map(|units| format!("{units}e-{decimals}").parse().unwrap()).collect();
        prop_assert_eq!(Observed::stored_in(&folder).values, values);
    }
}
