//! Verdicts on the order of integration d: their warnings, and the profile estimate that they advise.

use crate::common::{Folder, values};
use crate::{assert_given, warnings_in};

#[test]
fn rivals_of_long_memory_get_a_warning_and_the_profile_covers_them() {
    let found = values(
        "fn monthly(y) = series(y.values, start: @1970-01)
        rates = simulate 60 for kind in [\"arma\", \"seasons\", \"year on year\"] {
          y = monthly(if kind == \"arma\" then tail(arfima(660, ar: 0.8, ma: -0.5), 600)
            else if kind == \"seasons\" then arfima(600) + sin(2 * pi * time(600) / 12)
            else tail(arfima(252, ma: (1..11) * 0 + 1), 240))
          test = lobato_robinson(y)
          estimate = memory(y)
          profile = memory(y, method: \"profile\")
          rejects = test.p_value <= 0.05
          silent_test = rejects and count(test.warnings) == 0
          silent_interval = (estimate.lower > 0 or estimate.upper < 0) and count(estimate.warnings) == 0
          misses = profile.lower > 0 or profile.upper < 0
        }",
    );
    for row in found["rates"].as_array().unwrap() {
        let rate = |name: &str| row[name]["mean"].as_f64().unwrap();
        assert!(rate("rejects") > 0.8, "{row}");
        for name in ["silent_test", "silent_interval", "misses"] {
            assert!(rate(name) <= 0.2, "{name}: {row}");
        }
    }
}

#[test]
fn true_long_memory_in_a_long_series_is_found_without_a_warning() {
    let script = "y = arfima(5000, d: 0.3)
        test = lobato_robinson(y)
        estimate = memory(y)
        profile = memory(y, method: \"profile\")
        expect test.p_value < 0.001 and profile.lower > 0 and profile.upper < 0.6";
    assert_eq!(warnings_in(&Folder::new(), script), [""; 0]);
}

#[test]
fn an_estimate_that_hangs_on_the_first_observation_gets_a_warning() {
    assert_given(
        &Folder::new(),
        "inflation = 1200 * diff(log(sample_data(\"CPIAUCSL\")))
        fn estimate(start, method) = inflation |> window(start, @2019-12)
          |> memory(method: method, bandwidth: 28, interval: \"small_sample\")",
        "asymptotics",
        &["estimate(@1951-02, \"two_step\")"],
        &["estimate(@1951-03, \"two_step\")", "estimate(@1951-02, \"local_whittle\")"],
    );
}

#[test]
fn an_empty_set_does_not_guess_on_which_side_d_lies() {
    let folder = Folder::new();
    folder
        .run(
            "prices = log(sample_data(\"CPIAUCNS\")) |> window(@1960-01, @2019-12)
            set = memory_interval(prices, breaks: 0, trend: \"none\", ar: 1)",
        )
        .expect(0);
    let warnings = folder.results("out")["warnings"].to_string();
    assert!(warnings.contains("is empty") && !warnings.contains("higher"), "{warnings}");
}

#[test]
fn the_profile_warns_only_if_its_range_cuts_it_off() {
    assert_given(
        &Folder::new(),
        "e = arfima(600)\nfn profile(y) = memory(y, method: \"profile\")",
        "order_out_of_range",
        &["profile(diff(diff(e)))", "profile(cumsum(cumsum(cumsum(e))))"],
        &["profile(e)", "profile(cumsum(e))", "profile(breaks(e))"],
    );
}
