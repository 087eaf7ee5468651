//! A verdict that cannot be checked, or whose sample is too short for it, says so.

use fracpipe_diagnostics::{Draw, overturning_p_value};
use fracpipe_stats::{Alternative, Error};

use crate::assert_given;
use crate::common::Folder;

#[test]
fn a_rejection_in_too_few_observations_to_check_gets_a_warning() {
    let opening = "shift = series([0.1, -0.2, 0.3, 0, -0.1, 5.2, 4.9, 5.1, 4.7, 5, 5.3])
        rising = series([1, 2.2, 2.9, 4.1, 5.3, 5.8, 7.2, 8.1, 8.8, 10.3, 10.9])
        flat = series([0.5, -0.4, 0.3, 0.2, -0.6, -0.1, 0.4, -0.5, 0.1, 0.6, -0.5])
        zigzag = series([0.5, -0.4, 0.6, -0.5, 0.4, -0.6, 0.5, -0.3, 0.6, -0.4, 0.5, -0.6])
        longer = series([0.1, -0.2, 0.3, 0, -0.1, 0.2, 5.2, 4.9, 5.1, 4.7, 5, 5.3])";
    let warned = [
        "chow_test(shift, at: 5)",
        "cusum_test(shift)",
        "breaks(shift, count: \"bic\")",
        "regress(shift, rising)",
        "wald_test(regress(shift, rising, accept: \"short_sample\"), \"x\")",
        "break_interval(regression_break(rising * (1 + shift) + flat, rising))",
        "adf(flat, lags: 0)",
        "lm_test(rising, d0: 2, alternative: \"less\")",
        // The check of so high an order fits the eleven changes.
        "lm_test(zigzag, d0: 2, alternative: \"less\")",
        "memory_interval(flat)",
    ];
    let spared = [
        // Nothing is rejected.
        "chow_test(flat, at: 5)",
        "regress(flat, rising)",
        "lm_test(flat, d0: 0)",
        // No p-value is read.
        "regress(shift, rising).coefficients",
        // The null model is white noise, which takes no fitting.
        "ljung_box(rising, lags: 2)",
        // The check can be run.
        "chow_test(longer, at: 6)",
    ];
    assert_given(&Folder::new(), opening, "short_sample", &warned, &spared);
}

#[test]
fn the_interval_of_arfima_fit_needs_fifty_observations() {
    let warned = ["arfima_fit(head(y, 30))", "arfima_fit(head(y, 49))"];
    let spared = ["arfima_fit(head(y, 50))", "memory(head(y, 49), method: \"profile\")"];
    assert_given(&Folder::new(), "y = sample_data(\"Nile\")", "short_sample", &warned, &spared);
}

#[test]
fn draws_that_mostly_fail_do_not_confirm_a_rejection() {
    // No draw comes near the observed statistic of 10. One in `period` succeeds.
    let check = |period: u64| {
        let statistic = move |draw: Draw| match draw.index % period {
            0 => Ok(1.0),
            _ => Err(Error::degenerate("no fit")),
        };
        overturning_p_value(10.0, 0.01, Alternative::Greater, &statistic)
    };
    assert_eq!(check(1), Ok(None));
    assert!(check(4).is_err());
}

#[test]
fn the_hint_for_a_choice_of_lags_can_be_followed() {
    for (n, remedy) in [(12, "lags: 0"), (13, "inference: \"calibrated\"")] {
        let folder = Folder::new();
        let opening = format!("y = head(log(sample_data(\"GDPC1\")), {n})");
        let warned = folder.run(&format!("{opening}\ntest = adf(y)")).expect(0);
        assert!(warned.stderr.contains(&format!("use `{remedy}`")), "{}", warned.stderr);
        assert_given(&folder, &opening, "short_sample", &[], &[&format!("adf(y, {remedy})")]);
    }
}
