//! Forecasts from ARFIMA and HAR fits.

use fracpipe::stats::{
    ArfimaFitOptions, ForecastOptions, HarOptions, Likelihood, Trend, arfima_fit, forecast, har,
};
use nalgebra::DVector;

use crate::common::{Folder, assert_errors, assert_warnings, values};
use crate::support::*;

#[test]
fn the_stored_calls_agree_with_their_peers() {
    assert_stored_calls("forecasting", 56);
}

fn ahead(horizon: usize) -> ForecastOptions {
    with!(ForecastOptions::default(), horizon: horizon, level: 0.9)
}

#[test]
fn a_conditional_forecast_is_the_path_without_further_shocks() {
    for (y, trend) in [
        (bundled("log_CPIAUCSL")[..150].to_vec(), Trend::Linear),
        (bundled("Nile"), Trend::Constant),
    ] {
        let fit = arfima_fit(&y, &with!(ArfimaFitOptions::default(), ar: 1, ma: 1, trend: trend))
            .unwrap();
        let [d, ar, ma, constant, slope, ..] = [&fit.coefficients[..], &[0.0]].concat()[..] else {
            panic!()
        };
        let coloured = |shocks: Vec<f64>| {
            let mut u = shocks.clone();
            (1..u.len()).for_each(|t| u[t] += ar * u[t - 1] + ma * shocks[t - 1]);
            fractional_difference(&u, -d)
        };
        let path = plus_trend(&coloured([&fit.residuals[..], &[0.0; 12]].concat()), |t| {
            constant + slope * t
        });
        let responses = coloured(column_from_zero(12, |t| f64::from(t == 0.0)));
        let spread = |h: usize| {
            fit.residual_sd * responses[..h].iter().map(|psi| psi * psi).sum::<f64>().sqrt()
        };
        let found = forecast(&y, &(&fit).into(), &ahead(12)).unwrap();
        assert_close(&[y, found.values].concat(), &path, 1e-8);
        assert_relative(&found.std_errors, &Vec::from_iter((1..=12).map(spread)), 1e-9);
        assert_relative(
            &[found.upper[11] - found.lower[11]],
            &[2.0 * 1.644_853_627 * spread(12)],
            1e-8,
        );
    }
}

#[test]
fn an_exact_forecast_is_the_conditional_normal_distribution() {
    for (ar, ma) in [(0, 0), (1, 1)] {
        let y = &differences(&bundled("GS10"))[200..320];
        let fit = arfima_fit(
            y,
            &with!(ArfimaFitOptions::default(), ar: ar, ma: ma, method: Likelihood::Exact),
        )
        .unwrap();
        let (coefficients, mean) = (&fit.coefficients, fit.coefficients[1 + ar + ma]);
        let all = if ar > 0 {
            arfima_covariance(128, coefficients[0], coefficients[1], coefficients[2])
        } else {
            arfima_covariance(128, coefficients[0], 0.0, 0.0)
        };
        let weights = all.view((120, 0), (8, 120))
            * all.view((0, 0), (120, 120)).clone_owned().try_inverse().unwrap();
        let values = (&weights * DVector::from_vec(plus_trend(y, |_| -mean))).add_scalar(mean);
        let variances =
            (all.view((120, 120), (8, 8)) - weights * all.view((0, 120), (120, 8))).diagonal();
        let found = forecast(y, &(&fit).into(), &ahead(8)).unwrap();
        assert_close(&found.values, values.as_slice(), 1e-8);
        assert_close(
            &found.std_errors,
            variances.map(|variance| fit.residual_sd * variance.sqrt()).as_slice(),
            1e-8,
        );
    }
}

#[test]
fn a_har_forecast_feeds_itself_into_the_means() {
    let mut y = bundled("Nile");
    let fit = har(&y, &with!(HarOptions::default(), windows: vec![2, 7])).unwrap();
    let row = |y: &[f64]| {
        [
            vec![1.0],
            [2, 7].map(|window| y[y.len() - window..].iter().sum::<f64>() / window as f64).to_vec(),
        ]
        .concat()
    };
    let literal = Ols::new((7..100).map(|t| [vec![y[t]], row(&y[..t])].concat()));
    let found = forecast(&y, &(&fit).into(), &ahead(10)).unwrap();
    for _ in 0..10 {
        y.push(literal.coefficients.dot(&DVector::from_vec(row(&y))));
    }
    assert_close(&found.values, &y[100..], 1e-9);
}

#[test]
fn the_dates_go_on_as_the_series_does() {
    let folder = Folder::new();
    let rows = |days: Vec<usize>| {
        let row = |(day, value): (usize, f64)| {
            format!("2024-{:02}-{:02},{value}\n", 7 + (day - 1) / 31, 1 + (day - 1) % 31)
        };
        format!("date,y\n{}", days.into_iter().zip(normals(99, 1)).map(row).collect::<String>())
    };
    // July 1 was a Monday, and August 30 a Friday.
    folder.write("open.csv", rows((1..=61).filter(|day| (day - 1) % 7 < 5).collect()));
    folder.write("weekly.csv", rows((1..=61).step_by(7).collect()));
    folder.values(
        r#"fn next(y) = forecast(har(y, windows: [1]), horizon: 2).forecast.dates
        expect next(load("open.csv")) == [@2024-09-02, @2024-09-03]
        expect next(load("weekly.csv")) == [@2024-09-02, @2024-09-09]
        expect next(sample_data("GDPC1") |> diff) == [@2022Q4, @2023Q1]
        expect forecast(arfima_fit(arfima(50))).forecast.start == arfima(51).end"#,
    );
}

#[test]
fn a_forecast_has_a_table_of_its_periods_and_a_fan() {
    let folder = Folder::new();
    let script = format!(
        "{NILE}next = forecast(arfima_fit(nile), horizon: 3, level: 0.9)\nreport \"R\" {{\nnext\nplot(next)\nplot(nile, next, forecast(har(nile), horizon: 3))\n}}"
    );
    folder.run(&script).expect(0);
    let (report, page) = (folder.read("out/report.md"), folder.read("out/report.html"));
    assert!(report.contains("| 1973 |") && report.contains("a 90% interval"), "{report}");
    assert!(
        ["50% interval", "80% interval", "Forecast (2)"].iter().all(|label| page.contains(label))
    );
}

#[test]
fn the_intervals_cover() {
    values(
        r#"runs = simulate 600 for method in ["css", "exact"] {
          y = arfima(210, d: 0.3, kind: "stationary")
          next = forecast(arfima_fit(head(y, 200), method: method), horizon: 10, level: 0.8)
          first = next.lower[1] < y[201] and y[201] < next.upper[1]
          last = next.lower[10] < y[210] and y[210] < next.upper[10]
        }
        expect runs.first.mean == 0.8 within 0.05
        expect runs.last.mean == 0.8 within 0.05"#,
    );
}

#[test]
fn doubts_and_bad_calls_name_their_cause() {
    assert_warnings(
        PEER_SERIES,
        &[
            ("forecast(har(window(diff(short), @1970-02, @1982-12)))", "too narrow"),
            ("har(long, windows: [12])", "times too small"),
        ],
    );
    assert_errors(
        PEER_SERIES,
        &[
            ("forecast(nile)", "an ARFIMA fit or a HAR fit"),
            ("forecast(har(nile), horizon: 0)", "from 1 to 1000"),
            ("forecast(har(nile), level: 95)", "between 0 and 1"),
            (
                "forecast(har(3^time(head(nile, 20)) + head(nile, 20), windows: [1]), horizon: 1000)",
                "explosive",
            ),
            ("har(nile, windows: [5, 1])", "rise from 1"),
            ("har(nile, windows: [])", "rise from 1"),
            ("har(head(nile, 30))", "a window of 22"),
            ("har(time(nile))", "follows exactly"),
        ],
    );
}
