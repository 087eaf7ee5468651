//! Series in several time zones are matched by instant, and a series alone keeps its local clock.

use std::ops::Range;

use jiff::ToSpan;
use jiff::civil::date;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value as Json, json};

use crate::binary::assert_refused;
use crate::common::Folder;
use crate::{Observed, run};

/// The price at so many hours after 2020-01-06 08:00 UTC. No shift of it repeats it.
fn price(hour: i64) -> i64 {
    100 + (hour * hour * 7 + hour * 3) % 101
}

/// A file of the prices at these hours, on a clock that is `minutes_ahead(hour)` ahead of UTC.
fn prices(hours: impl Iterator<Item = i64>, minutes_ahead: impl Fn(i64) -> i64) -> String {
    let row = |hour: i64| {
        let ahead = minutes_ahead(hour);
        let clock = date(2020, 1, 6).at(8, 0, 0, 0) + (60 * hour + ahead).minutes();
        let sign = if ahead < 0 { '-' } else { '+' };
        format!("{clock}{sign}{:02}:{:02},{}\n", ahead.abs() / 60, ahead.abs() % 60, price(hour))
    };
    format!("date,price\n{}", hours.map(row).collect::<String>())
}

const LOADS: &str = "new_york = load(\"new_york.csv\")\nlondon = load(\"london.csv\")\n";

/// A folder with the same prices as New York and London stamp them.
fn two_cities(hours: Range<i64>) -> Folder {
    let folder = Folder::new();
    folder.write("new_york.csv", prices(hours.clone(), |_| -300));
    folder.write("london.csv", prices(hours, |_| 0));
    folder
}

/// The values of a script that follows [`LOADS`], and that must run without a warning.
#[track_caller]
fn values_without_warning(folder: &Folder, script: &str) -> Json {
    let ran = folder.run(&format!("{LOADS}{script}")).expect(0);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    folder.results("out")["values"].take()
}

#[test]
fn the_same_prices_in_two_zones_differ_by_nothing() {
    let gap = Observed::of(&two_cities(0..12), "load(\"new_york.csv\") - load(\"london.csv\")");
    assert_eq!(gap.values, [0.0; 12]);
    assert_eq!(gap.dates[0], "2020-01-06T03:00:00");
}

#[test]
fn equal_clock_readings_in_two_zones_are_different_instants() {
    let folder = two_cities(0..12);
    folder.write("new_york.csv", prices(5..17, |_| -300));
    let gap = Observed::of(&folder, "load(\"london.csv\") - load(\"new_york.csv\")");
    assert_eq!(gap.values, [0.0; 7]);
}

#[test]
fn steps_match_instants_and_keep_the_first_clock() {
    let found = values_without_warning(
        &two_cities(0..60),
        "kept = align(new_york, to: window(london, @2020-01-07, @2020-01-07))
        changes = diff(log(london)) - diff(log(new_york))
        nested = (london + new_york) - 2 * lag(lead(new_york))
        above = new_york > london
        left = detrend(new_york) - detrend(london)",
    );
    assert_eq!(found["kept"]["start"], "2020-01-06T19:00:00");
    for (name, n) in [("changes", 59), ("nested", 58), ("above", 60), ("left", 60)] {
        let summary = ["n", "min", "max"].map(|field| &found[name][field]);
        assert_eq!(summary, [n, 0, 0], "{name}");
    }
}

#[test]
fn a_regression_is_that_on_one_clock() {
    let found = values_without_warning(
        &two_cities(0..60),
        "two_zones = regress(new_york, lag(london)).coefficients
        one_zone = regress(new_york, lag(new_york)).coefficients",
    );
    assert_eq!(found["two_zones"], found["one_zone"]);
}

#[test]
fn a_series_alone_keeps_its_local_days() {
    let found = values_without_warning(
        &two_cities(21..69),
        "day = window(new_york, @2020-01-07, @2020-01-07)
        totals = aggregate(new_york, \"daily\", method: \"sum\").values",
    );
    assert_eq!(found["day"]["start"], "2020-01-07T00:00:00");
    let total = |hours: Range<i64>| hours.map(price).sum::<i64>();
    assert_eq!(found["totals"], json!([total(21..45), total(45..69)]));
}

#[test]
fn daily_data_are_matched_by_their_local_days() {
    let folder = Folder::new();
    folder.write("new_york.csv", "t,v\n2020-01-06 00:00-05:00,1\n2020-01-07 00:00-05:00,4\n");
    folder.write("london.csv", "t,v\n2020-01-06 16:30Z,1\n2020-01-07 12:30Z,4\n");
    let found = values_without_warning(&folder, "gap = (new_york - london).values");
    assert_eq!(found["gap"], json!([0, 0]));
}

#[test]
fn stamps_that_keep_their_clock_through_summer_time_are_instants_too() {
    let folder = two_cities(0..240);
    let summer_time = |hour| if hour < 100 { -300 } else { -240 };
    folder.write("closes.csv", prices((13..240).step_by(24), summer_time));
    let closes = "load(\"closes.csv\", frequency: \"intraday\")";
    let gap = Observed::of(&folder, &format!("load(\"london.csv\") - {closes}"));
    assert_eq!(gap.values, [0.0; 10]);
    let changes = Observed::of(&folder, &format!("{closes} - lag({closes})"));
    assert_eq!(changes.dates.last().unwrap(), "2020-01-15T17:00:00");
}

#[test]
fn a_stated_offset_is_the_zone_of_the_series() {
    let folder = two_cities(0..12);
    folder.write("bare.csv", folder.read("london.csv").replace("+00:00", ""));
    for file in ["bare.csv", "london.csv"] {
        let gap = format!("load(\"{file}\", utc_offset: 5.5) - load(\"new_york.csv\")");
        assert_eq!(Observed::of(&folder, &gap).values, [0.0; 12]);
    }
}

#[test]
fn the_warning_about_stamps_without_a_zone_leads_to_the_right_match() {
    let folder = two_cities(0..12);
    folder.write("bare.csv", prices(0..12, |_| 300).replace("+05:00", ""));
    let gap = |arguments| format!("load(\"bare.csv\"{arguments}) - load(\"london.csv\")");
    let said = run(&folder, &gap("")).expect(0).stderr;
    assert!(said.contains("`written_at_offset:`"), "{said}");
    for (arguments, start) in [
        (", written_at_offset: 5", "2020-01-06T13:00:00"),
        (", written_at_offset: 5, utc_offset: 1", "2020-01-06T09:00:00"),
    ] {
        assert_eq!(run(&folder, &gap(arguments)).expect(0).stderr, "");
        let found = Observed::stored_in(&folder);
        assert_eq!((found.dates[0].as_str(), found.values), (start, vec![0.0; 12]));
    }
    let said = run(&folder, &gap(", utc_offset: 5")).stderr;
    assert!(said.contains("converts them from UTC; `written_at_offset:`"), "{said}");
}

#[test]
fn only_stamps_without_a_zone_can_be_given_one() {
    let folder = two_cities(0..12);
    folder.write("days.csv", "date,v\n2020-01-06,1\n2020-01-07,2").write("none.csv", "v\n1\n2");
    for (file, cause) in [
        ("london", "has a time zone already"),
        ("new_york", "has a time zone already"),
        ("days", "is for time stamps"),
        ("none", "is for time stamps"),
    ] {
        assert_refused(&folder, &format!("load(\"{file}.csv\", written_at_offset: 1)"), cause);
    }
}

#[test]
fn series_and_their_dates_are_compared_and_used_as_instants() {
    let folder = two_cities(0..60);
    folder.write("later.csv", prices(0..60, |_| 0).replace("+00:00", "-05:00"));
    let found = values_without_warning(
        &folder,
        "later = load(\"later.csv\")
        expect new_york == london and later != london
        expect new_york.start == london.start and later.start > london.start
        expect london[new_york.end] == new_york[60]
        expect window(london, new_york.start, new_york.end).n == 60
        expect series(new_york.values, dates: new_york.dates) == london
        expect rolling(new_york, mean, window: 3) == rolling(london, mean, window: 3)
        tests = for y in [london, later] { p = chow_test(y, at: london.dates[30]).statistic }
        by_position = [chow_test(london, at: 30).statistic, chow_test(later, at: 25).statistic]
        expect tests.p == by_position
        fit = regress(london, [lag(new_york), time(new_york), seasonals(new_york, period: 7)]).n",
    );
    assert_eq!(found["fit"], 59);
}

#[test]
fn every_replication_of_a_simulation_matches_instants() {
    let found = values_without_warning(
        &two_cities(0..60),
        "s = simulate 50 {
            noise = arfima(60)
            gap = max(abs(lead(london + noise, 20) - (lead(new_york + noise, 20) + 0 * new_york)))
            shifted = max(abs(lead(lag(london + noise, 10), 10) - (new_york + noise)))
        }",
    );
    assert_eq!([&found["s"][0]["gap"]["max"], &found["s"][0]["shifted"]["max"]], [0, 0]);
}

#[test]
fn a_figure_of_two_zones_is_that_of_one() {
    let folder = two_cities(0..60);
    let script = "report \"R\" { figure }
        figure = plot(new_york, london, breaks(london, count: 1), vertical: london.dates[9])";
    let drawn = || {
        folder.run(&format!("{LOADS}{script}")).expect(0);
        folder.read("out/figures/figure.svg")
    };
    let in_two_zones = drawn();
    folder.write("london.csv", folder.read("new_york.csv"));
    assert_eq!(in_two_zones, drawn());
}

#[test]
fn an_export_has_one_clock_and_its_offset() {
    let folder = two_cities(0..2);
    values_without_warning(&folder, "both = export({a: new_york, b: london})");
    assert_eq!(
        folder.read("out/data/both.csv"),
        "date,a,b\n2020-01-06T03:00:00-05:00,100.0,100.0\n2020-01-06T04:00:00-05:00,110.0,110.0\n"
    );
    folder.write("both.csv", folder.read("out/data/both.csv"));
    values_without_warning(&folder, "expect load(\"both.csv\").b == london");
}

#[test]
fn stamps_without_a_zone_beside_stamps_with_one_get_a_warning() {
    let folder = two_cities(0..60);
    folder.write("london.csv", folder.read("london.csv").replace("+00:00", ""));
    for call in [
        "new_york - london",
        "london == new_york",
        "correlation(london, new_york)",
        "regress(new_york, london)",
        "align(london, to: new_york)",
        "plot(new_york, london)",
        "export(new_york, london)",
    ] {
        let said = folder.run(&format!("{LOADS}result = {call}")).expect(0).stderr;
        assert!(said.contains("have a time zone and those of"), "{call}: {said}");
    }
    values_without_warning(&folder, "noisy = new_york + arfima(60)\nchange = london - lag(london)");
}

#[test]
fn daily_data_that_put_one_instant_on_two_days_get_a_warning() {
    let folder = Folder::new();
    folder.write("new_york.csv", prices((13..240).step_by(24), |_| -300));
    folder.write("tokyo.csv", prices((13..240).step_by(24), |_| 540));
    let said = folder.run("gap = load(\"new_york.csv\") - load(\"tokyo.csv\")").expect(0).stderr;
    assert!(said.contains("one instant is 2020-01-06 in the first and 2020-01-07 in"), "{said}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(26),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_two_clocks_pair_the_same_instants(
        quarter_hours in [-48..=56_i64, -48..=56_i64],
        summer_starts in [0..80_i64, 0..80_i64],
        first_hours in [0..10_i64, 0..10_i64],
        steps in [1..=3_usize, 1..=1_usize],
    ) {
        let folder = Folder::new();
        let hours = |side: usize| (first_hours[side]..40).step_by(steps[side]);
        for (side, file) in ["a.csv", "b.csv"].into_iter().enumerate() {
            let ahead = |hour| 15 * quarter_hours[side] + 60 * i64::from(hour >= summer_starts[side]);
            folder.write(file, prices(hours(side), ahead));
        }
        let shared = hours(0).filter(|hour| hours(1).any(|other| other == *hour));
        let doubled: Vec<f64> = shared.map(|hour| 2.0 * price(hour) as f64).collect();
        prop_assert_eq!(Observed::of(&folder, "load(\"a.csv\") + load(\"b.csv\")").values, doubled);
    }
}

/// One stamp a day would load as daily data, so this export is marked.
#[test]
fn a_marked_export_keeps_its_zone() {
    let folder = Folder::new();
    let stamps = ["06 09", "06 10", "07 09", "07 10", "08 09", "08 10"].into_iter().zip(1..);
    let rows = stamps.map(|(stamp, value)| format!("2020-01-{stamp}:00:00-05:00,{value}\n"));
    folder.write("y.csv", format!("date,y\n{}", rows.collect::<String>()));
    let opening =
        "y = load(\"y.csv\")\nopens = align(y, to: rolling(head(y, 5), mean, window: 1, by: 2))\n";
    folder.run(&format!("{opening}file = export(opens)")).expect(0);
    let exported = folder.read("out/data/file.csv");
    assert!(
        exported.contains("exported_by_fracpipe") && exported.contains("T09:00:00-05:00"),
        "{exported}"
    );
    folder.write("copy.csv", exported).write(
        "s.pipe",
        format!("{opening}expect load(\"copy.csv\") - load(\"y.csv\", utc_offset: 1) == 0 * opens"),
    );
    folder.fracpipe(&["run", "s.pipe", "--strict"]).expect(0);
}
