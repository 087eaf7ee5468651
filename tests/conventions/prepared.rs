//! A call that is prepared once and used again gives what separate calls give.

use crate::common::{Folder, values};

/// Calls that give a number from a series `y` of about 300 months, with `k` equal to 1 or 2.
const CALLS: [&str; 33] = [
    "regress(y, lag(y), errors: \"newey_west\", lags: k).std_errors[2]",
    "ljung_box(y, lags: 5 * k).statistic",
    "breaks(y, change: \"both\", count: k).rss",
    "breaks(y, change: \"slope\", method: \"hybrid\", trim: 0.1 * k).rss",
    "breaks(y, at: @1985-06).rss",
    "bai_perron(y, count: k).rss",
    "chow_test(y, at: @1985-06).statistic",
    "cusum_test(y, lags: k).statistic",
    "trend_break_test(y, reps: 99, trim: 0.1 * k).statistic",
    "stability_test(y, lag(y), inference: \"asymptotic\", trim: 0.1 * k).statistic",
    "adf(y, lags: k).statistic",
    "df_gls(y, lags: k).p_value",
    "zivot_andrews(y, lags: k).p_value",
    "fractional_unit_root(y, ar: k, at: @1985-06).statistic",
    "kpss(y, lags: k).statistic",
    "kpss(breaks(y, count: k)).p_value",
    "lm_test(y, d0: k / 2, ar: 1).statistic",
    "lm_test(y, d0: 1, at: @1985-06).statistic",
    "lobato_robinson(y, bandwidth: 20 * k).statistic",
    "memory(y, bandwidth: 20 * k).estimate",
    "qu_test(y, bandwidth: 60 * k).statistic",
    "arfima_fit(y, ar: k - 1).rss",
    "arfima_fit(diff(y), ma: k - 1, method: \"exact\").rss",
    "memory(diff(y), method: \"level_shifts\", bandwidth: 20 * k).upper",
    "persistence_test(y, method: \"cusum\", lags: k).p_value",
    "mean_break_test(diff(y), d: 0.1 * k).p_value",
    "variance_break_test(y, lags: k).statistic",
    "ng_perron(y, lags: k).p_value",
    "lee_strazicich(y, lags: k).p_value",
    "adf(breaks(y, at: @1985-06), lags: k).p_value",
    "engle_granger(y, log(y), lags: k).p_value",
    "narrow_band(y, log(y), bandwidth: 5 * k).std_error",
    "har(y, windows: [1, 6 * k]).rss",
];

/// The first two have one length and other dates, and the third has another length.
const SPANS: &str = "[[@1970-01, @1994-12], [@1975-01, @1999-12], [@1975-01, @2001-12]]";
const OPENING: &str =
    "all = sample_data(\"UNRATE\")\nfn part(span) = window(all, span[1], span[2])\n";

#[test]
fn a_grid_over_options_dates_and_lengths_equals_separate_calls() {
    for call in CALLS {
        let cells =
            [1, 2, 3].iter().flat_map(|i| [1, 2].map(|k| format!("f(part(spans[{i}]), {k})")));
        let folder = Folder::new();
        let separate = cells.collect::<Vec<_>>().join(", ");
        folder.write(
            "s.pipe",
            format!(
                "{OPENING}spans = {SPANS}\nfn f(y, k) = {call}
                grid = for i in [1, 2, 3], k in [1, 2] {{ found = f(part(spans[i]), k) }}
                together = grid.found\nseparate = [{separate}]"
            ),
        );
        folder.fracpipe(&["run", "s.pipe", "--out", "out", "--threads", "1"]).expect(0);
        let found = &folder.results("out")["values"];
        assert!(found["separate"][5].is_number(), "{call}");
        assert_eq!(found["together"], found["separate"], "{call}");
    }
}

#[test]
fn a_known_date_is_found_again_in_each_moving_window() {
    values(
        r#"fn place(w) = lm_test(w, d0: 0, at: @1920).positions[1]
        places = sample_data("Nile") |> rolling(place, window: 70, by: 10)
        expect [places[@1940], places[@1950], places[@1960], places[@1970]] == [50, 40, 30, 20]"#,
    );
}

#[test]
fn an_option_that_is_drawn_is_used_in_each_replication() {
    values(
        r#"runs = simulate 60 {
          y = arfima(100)
          m = 10 + floor(20 * normal_cdf(mean(arfima(1))))
          drawn = m
          gap = abs(lobato_robinson(y, bandwidth: m).bandwidth - m)
        }
        expect runs.drawn.sd > 3
        expect runs.gap.mean == 0"#,
    );
}

/// Later replications reuse the prepared call, and make only the fields that are read. A result that
/// is put in a list is made whole.
#[test]
fn a_simulation_gives_the_same_whichever_fields_it_reads() {
    let fields = ["positions[1]", "fractions[1]", "process[9]", "coefficients[2]", "residuals[9]"];
    let fits =
        fields.map(|field| format!("breaks(y, change: \"both\", method: \"hybrid\").{field}"));
    let others = ["lm_test(y, d0: 1, ar: k).residuals[9]", "count(breaks(y, count: k).warnings)"];
    for call in CALLS.into_iter().chain(fits.iter().map(String::as_str)).chain(others) {
        let (result, field) = call.rsplit_once(").").unwrap();
        let (opening, result) =
            result.strip_prefix("count(").map_or(("", result), |inner| ("count(", inner));
        values(&format!(
            "{OPENING}data = window(all, @1970-01, @1994-12)
            s = simulate 4 for k in [1, 2] {{
              y = data + uniform(count(data))
              gap = {opening}{result}).{field} - {opening}[{result})][1].{field}
            }}
            expect max(s.gap.max) == 0 and min(s.gap.min) == 0 and max(s.gap.failed) == 0"
        ));
    }
}

#[test]
fn a_prepared_call_follows_a_length_or_an_option_that_is_drawn() {
    values(
        "s = simulate 40 {
          y = arfima(60)
          n = if y[1] > 0 then 40 else 50
          length_gap = kpss(head(y, n), lags: 2).n - n
          lags_gap = kpss(y, lags: n / 10).lags - n / 10
          inner_gap = simulate 5 { gap = kpss(y + arfima(60), lags: n / 10).lags - n / 10 }.gap.mean
        }
        expect [s.length_gap.sd, s.lags_gap.sd, s.inner_gap.sd] == [0, 0, 0]",
    );
}
