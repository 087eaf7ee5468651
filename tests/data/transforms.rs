//! The bundled series, and the transforms on more than a few values. The small cases are in `cases/`.

use crate::Observed;
use crate::common::{self, Folder};

#[test]
fn bundled_series_are_their_files() {
    for (name, start, end) in [
        ("CPIAUCSL", "1947-01", "2022-09"),
        ("CPIAUCNS", "1913-01", "2022-09"),
        ("GDPC1", "1947Q1", "2022Q3"),
        ("UNRATE", "1948-01", "2022-09"),
        ("FEDFUNDS", "1954-07", "2022-09"),
        ("GS10", "1953-04", "2022-09"),
        ("Nile", "1871", "1970"),
    ] {
        let file =
            std::fs::read_to_string(common::root().join(format!("pipelines/data/{name}.csv")))
                .unwrap();
        let values: Vec<f64> = file
            .lines()
            .skip(1)
            .map(|line| line.split_once(',').unwrap().1.parse().unwrap())
            .collect();
        let series = Observed::of(&Folder::new(), &format!("sample_data(\"{name}\")"));
        assert_eq!(
            (&*series.dates[0], &**series.dates.last().unwrap(), &*series.label),
            (start, end, name)
        );
        assert_eq!(series.values, values);
    }
}

#[test]
fn annual_means_are_the_means_of_twelve_months() {
    let folder = Folder::new();
    let monthly = Observed::of(&folder, r#"sample_data("FEDFUNDS") |> window(@1955, @2021)"#);
    let annual = Observed::of(&folder, r#"sample_data("FEDFUNDS") |> aggregate("annual")"#);
    assert_eq!(annual.dates, (1955..=2021).map(|year| year.to_string()).collect::<Vec<_>>());
    for (mean, months) in annual.values.iter().zip(monthly.values.chunks(12)) {
        assert!((mean - months.iter().sum::<f64>() / 12.0).abs() < 1e-9);
    }
}

#[test]
fn transforms_undo_each_other() {
    let values = common::values(
        r#"y = sample_data("GS10")
        errors = [
          max(abs(exp(log(y)) - y)),
          max(abs(diff(cumsum(y)) - y)),
          max(abs(diff(y, 12) + lag(y, 12) - y)),
          max(abs(frac_diff(frac_diff(y, 0.4), -0.4) - y)),
        ]
        roots = sqrt([4, 9])
        size = abs(-2)"#,
    );
    assert!(
        values["errors"].as_array().unwrap().iter().all(|error| error.as_f64().unwrap() < 1e-9)
    );
    assert_eq!((values["roots"][1].as_f64(), values["size"].as_f64()), (Some(3.0), Some(2.0)));
    assert!(common::error("x = sqrt(-1)").contains("a square root needs a number of 0 or more"));
}
