//! Time stamps that summer time turns into UTC keep their local days, months and years.

use jiff::ToSpan;
use jiff::civil::{DateTime, date};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::Folder;
use crate::{Observed, run};

/// The rows of a file from the local midnight of 30 March 2021 to that of 3 April, an hour apart, whose values
/// are the local days of the month. `hours_ahead` gives the offset of the row with each number.
fn rows(hours_ahead: impl Fn(i64) -> i64) -> Vec<String> {
    let start = date(2021, 3, 30).at(0, 0, 0, 0) - hours_ahead(0).hours();
    let stamps = (0..).map(|row| (start + (row + hours_ahead(row)).hours(), hours_ahead(row)));
    let is_before_end = |(clock, _): &(DateTime, i64)| clock.date() < date(2021, 4, 3);
    let line = |(clock, ahead): (DateTime, i64)| format!("{clock}{ahead:+03}:00,{}\n", clock.day());
    stamps.take_while(is_before_end).map(line).collect()
}

fn holding(rows: &[String]) -> Folder {
    let folder = Folder::new();
    folder.write("y.csv", format!("time,y\n{}", rows.concat()));
    folder
}

/// The clocks go back from 11 to 10 hours ahead of UTC, early on 1 April.
fn autumn() -> Vec<String> {
    rows(|row| if row < 51 { 11 } else { 10 })
}

const DAYS: &str = "2021-03-30 2021-03-31 2021-04-01 2021-04-02 | 30 31 1 2";

#[test]
fn the_stamps_are_in_utc_and_the_calendar_is_local() {
    let folder = holding(&autumn());
    let script = r#"y = load("y.csv")
        april = window(y, @2021-04)
        expect april.n == 49 and max(april) == 2 and window(y, to: @2021-03-31).n == 48
        expect month(y) == choose(y < 30, 4, 3) and month(april.start) == 4
        expect april.start == @2021-04-01 and april.start > @2021-03
        expect window(y, april.start, april.end) == april
        expect aggregate(y > 0, "daily", method: "sum").values == [24, 24, 25, 24]
        expect window(aggregate(y, "daily"), april.start).values == [1, 2]"#;
    let said = folder.run(script).expect(0).stderr;
    assert!(said.contains("as summer time does"), "{said}");
    assert!(!said.contains("warning") && !said.contains("beyond"), "{said}");
    assert_eq!(Observed::of(&folder, r#"load("y.csv")"#).dates[0], "2021-03-29T13:00:00");
}

#[test]
fn the_calendar_lasts_through_transforms_and_is_that_of_the_first_series() {
    let (folder, y) = (holding(&autumn()), r#"load("y.csv")"#);
    let in_new_york = r#"load("y.csv", utc_offset: -4)"#;
    for series in [
        format!("2 * {y} - {y}"),
        format!("{y} + 0 * {in_new_york}"),
        format!("0 * arfima(97) + {y}"),
        format!("series({y}.values, dates: {y}.dates)"),
    ] {
        let days = Observed::of(&folder, &format!("aggregate({series}, \"daily\")"));
        assert_eq!(days.listed(), DAYS, "{series}");
    }
    let days = |series: &str| Observed::of(&folder, &format!("aggregate({series}, \"daily\")"));
    assert_eq!(days(&format!("{in_new_york} + 0 * {y}")).listed(), days(in_new_york).listed());
}

#[test]
fn mixed_zones_and_a_stated_offset_go_by_their_one_clock() {
    let in_utc = r#"aggregate(load("y.csv", utc_offset: 0), "daily", method: "sum")"#;
    assert_eq!(Observed::of(&holding(&autumn()), in_utc).values[0], 13.0 * 30.0 + 11.0 * 31.0);
    for mixed in [rows(|row| if row < 51 { 1 } else { 9 }), rows(|row| 1 + row / 10 % 2)] {
        let folder = holding(&mixed);
        let said =
            run(&folder, r#"aggregate(load("y.csv"), "daily", method: "sum")"#).expect(0).stderr;
        assert!(said.contains("several zones") && said.contains("go by UTC too"), "{said}");
        assert_eq!(Observed::stored_in(&folder), Observed::of(&folder, in_utc));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn each_day_holds_its_own_stamps(
        ahead in -11..=13_i64,
        change in prop::sample::select(&[-1, 1][..]),
        first_changed in 1..90_i64,
        is_newest_first: bool,
    ) {
        let mut rows = rows(|row| ahead + change * i64::from(row >= first_changed));
        if is_newest_first {
            rows.reverse();
        }
        let days = Observed::of(&holding(&rows), r#"aggregate(load("y.csv"), "daily")"#);
        prop_assert_eq!(days.listed(), DAYS);
    }
}
