//! Gaps, and series whose dates are spaced differently.

use serde_json::json;

use crate::assert_given;
use crate::common::{Folder, values};

/// Each day of 2021 with the value 10 plus its number's last digit squared, or blank if `is_blank`.
/// Day 0 is Friday, 1 January.
fn days(has_row: fn(usize) -> bool, is_blank: fn(usize) -> bool) -> String {
    let lengths = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let dates =
        (1..).zip(lengths).flat_map(|(month, length)| (1..=length).map(move |day| (month, day)));
    let row = |(number, (month, day)): (usize, (u32, u32))| {
        let value =
            if is_blank(number) { String::new() } else { (10 + (number % 10).pow(2)).to_string() };
        format!("2021-{month:02}-{day:02},{value}\n")
    };
    let rows = dates.enumerate().filter(|(number, _)| has_row(*number)).map(row);
    ["date,value\n".to_owned()].into_iter().chain(rows).collect()
}

fn is_weekday(day: usize) -> bool {
    ![1, 2].contains(&(day % 7))
}

fn files() -> Folder {
    let folder = Folder::new();
    folder
        .write("every.csv", days(|_| true, |_| false))
        .write("trading.csv", days(is_weekday, |_| false))
        .write("holidays.csv", days(is_weekday, |day| day % 70 == 3))
        .write("weekly.csv", days(|day| day % 7 == 0, |_| false))
        .write("march.csv", days(|_| true, |day| (61..89).contains(&day)))
        .write("summer.csv", days(is_weekday, |day| (160..230).contains(&day)))
        .write("week_off.csv", days(is_weekday, |day| (66..71).contains(&day)));
    folder
}

const LOADED: &str = "every = load(\"every.csv\")
trading = load(\"trading.csv\")
weekly = load(\"weekly.csv\")
fn kept(file) = drop_missing(load(file), accept: \"gap\")";

#[test]
fn matching_dates_warns_when_it_drops_many() {
    let warned = [
        "regress(diff(weekly), diff(trading))",
        "regress(diff(trading), diff(weekly))",
        "chow_test(diff(every), diff(trading), at: 0.5)",
        "bai_perron(diff(weekly), diff(trading))",
        "stability_test(diff(weekly), diff(trading))",
        "diff(weekly) - diff(trading)",
        "[diff(weekly)] * [diff(every)]",
    ];
    let spared = [
        "align(trading, to: weekly) - weekly",
        "aggregate(trading, \"weekly\") - weekly",
        "trading + 0 * weekly",
        "trading - kept(\"holidays.csv\")",
        "trading - window(lag(trading), @2021-06)",
    ];
    assert_given(&files(), LOADED, "mixed_spacing", &warned, &spared);
}

#[test]
fn a_week_is_dated_by_its_last_day() {
    let found = files().values(&format!(
        "{LOADED}
        gap = max(abs(aggregate(trading, \"weekly\", method: \"last\") - weekly))
        totals = aggregate(every, \"weekly\", method: \"sum\", ending: \"sunday\")
        first = totals[1]"
    ));
    assert_eq!(found["gap"], 0);
    assert_eq!(
        (&found["totals"]["start"], &found["totals"]["end"]),
        (&json!("2021-01-10"), &json!("2021-12-26"))
    );
    assert_eq!(found["first"], (3..10).map(|digit| 10 + digit * digit).sum::<i32>());
}

#[test]
fn a_gap_that_drop_missing_hides_gets_a_warning_there_and_in_aggregate() {
    let warned = [
        "drop_missing(load(\"march.csv\"))",
        "drop_missing(load(\"summer.csv\"))",
        "aggregate(march, \"monthly\")",
        "aggregate(summer, \"quarterly\")",
        "aggregate(week_off, \"monthly\", method: \"sum\")",
    ];
    let spared = [
        "drop_missing(load(\"holidays.csv\"))",
        "aggregate(holidays, \"monthly\", method: \"sum\")",
        "aggregate(weekly, \"monthly\", method: \"sum\")",
        "aggregate(window(march, @2021-04), \"monthly\")",
    ];
    let kept = ["march", "summer", "week_off", "holidays"]
        .map(|name| format!("\n{name} = kept(\"{name}.csv\")"));
    assert_given(&files(), &format!("{LOADED}{}", kept.concat()), "gap", &warned, &spared);
    let said = files()
        .run(&format!("{LOADED}\ntotal = aggregate(kept(\"march.csv\"), \"monthly\")"))
        .stderr;
    assert!(said.contains("absent from 2021-03\n"), "{said}");
}

#[test]
fn a_line_breaks_at_a_gap_and_not_at_an_even_step() {
    let strokes = |dates: &str| {
        let folder = Folder::new();
        folder
            .run(&format!("figure = plot(series([1, 3, 2, 9, 7, 8], dates: [{dates}]))"))
            .expect(0);
        folder.read("out/figures/figure.svg").matches(['M']).count()
    };
    let (whole, broken) = (
        strokes("@1950, @1960, @1970, @1980, @1990, @2000"),
        strokes("@1950, @1951, @1952, @1998, @1999, @2000"),
    );
    assert_eq!(broken, whole + 1);
    assert_eq!(
        values("n = align(sample_data(\"GS10\"), to: sample_data(\"FEDFUNDS\")).n")["n"],
        819
    );
}
