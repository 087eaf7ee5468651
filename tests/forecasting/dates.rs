//! The dates of forecasts follow the schedule of their series.

use jiff::ToSpan;
use jiff::civil::{Date, Weekday, date};

use crate::common::Folder;

/// Forecasts from the first `known` dates, which must get the dates that follow in the list.
#[track_caller]
fn assert_continues(dates: &[String], known: usize, frequency: &str) {
    let rows =
        dates[..known].iter().enumerate().map(|(t, date)| format!("{date},{}\n", t * t % 11));
    let folder = Folder::new();
    folder.write("y.csv", format!("date,y\n{}", rows.collect::<String>()));
    let script = format!(
        "next = forecast(har(load(\"y.csv\"{frequency}), windows: [1]), horizon: 14).forecast.dates"
    );
    assert_eq!(folder.values(&script)["next"], serde_json::json!(dates[known..known + 14]));
}

fn is_working(day: Date) -> bool {
    day.weekday().to_monday_zero_offset() < 5
}

fn days(is_scheduled: impl Fn(Date) -> bool) -> impl Iterator<Item = Date> {
    date(1991, 1, 1).series(1.day()).filter(move |&day| is_scheduled(day)).take(120)
}

#[test]
fn days_follow_the_week_the_month_or_the_year() {
    let schedules: [fn(Date) -> bool; 12] = [
        |_| true,
        is_working,
        |day| day.weekday() != Weekday::Sunday,
        |day| [Weekday::Monday, Weekday::Thursday].contains(&day.weekday()),
        |day| (day - date(1991, 1, 4)).get_days() % 14 == 0,
        |day| day.day() == 1 && day.month() % 6 == 1,
        |day| day == day.last_of_month() && day.month() % 6 == 0,
        |day| day.day() == 15 || day == day.last_of_month(),
        |day| day.day() == 30 && day.month() % 4 == 0,
        |day| day.nth_weekday_of_month(3, Weekday::Friday).unwrap() == day,
        |day| day.last_of_month().series(-1.day()).find(|&last| is_working(last)) == Some(day),
        // Stata's weeks, of which each year has 52.
        |day| day.day_of_year() % 7 == 1 && day.day_of_year() < 365,
    ];
    for schedule in schedules {
        let dates: Vec<String> = days(schedule).map(|day| day.to_string()).collect();
        let is_by_year = dates[52] == "1992-01-01";
        for known in if is_by_year { [105, 106] } else { [41, 100] } {
            assert_continues(&dates, known, ", frequency: \"daily\"");
        }
    }
}

#[test]
fn holidays_in_the_past_change_no_later_date() {
    let mut dates: Vec<String> = days(is_working).map(|day| day.to_string()).collect();
    for holiday in [80, 41, 12] {
        dates.remove(holiday);
    }
    assert_continues(&dates, 90, "");
    let mut fridays: Vec<Date> = days(|day| day.weekday() == Weekday::Friday).collect();
    fridays[59] -= 1.day();
    assert_continues(&fridays.iter().map(Date::to_string).collect::<Vec<_>>(), 60, "");
}

#[test]
fn time_stamps_keep_to_the_hours_of_the_day() {
    let stamps = |days: Vec<Date>, hours: std::ops::Range<i8>| -> Vec<String> {
        let of_day = |day: Date| hours.clone().map(move |hour| day.at(hour, 30, 0, 0).to_string());
        days.into_iter().flat_map(of_day).collect()
    };
    for known in [60, 96, 143] {
        assert_continues(&stamps(days(is_working).collect(), 9..16), known, "");
        assert_continues(&stamps(days(|_| true).collect(), 0..24), known, "");
    }
}

#[test]
fn half_years_are_dated_by_their_first_days() {
    let rows = (0..30).map(|t| format!("{}-S{},{}\n", 2009 + t / 2, 1 + t % 2, t * t % 11));
    let folder = Folder::new();
    folder.write("y.csv", format!("date,y\n{}", rows.collect::<String>()));
    let found = folder
        .values("next = forecast(har(load(\"y.csv\"), windows: [1]), horizon: 3).forecast.dates");
    assert_eq!(found["next"], serde_json::json!(["2024-01-01", "2024-07-01", "2025-01-01"]));
}
