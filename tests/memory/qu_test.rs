//! Qu's test.

use fracpipe::stats::{Bandwidth, QuOptions, frac_diff, qu_test};
use proptest::prelude::*;

use crate::support::*;

#[test]
fn qu_agrees_with_its_definition_at_the_estimate_of_pyelw() {
    for case in cases("qu") {
        let test = qu_test(&case.y(), &with!(QuOptions::default(), trim: Some(0.05))).unwrap();
        assert_eq!(test.bandwidth, case.count("bandwidth"));
        case.check("d", &[test.d], 1e-6);
        case.check("statistic", &[test.statistic], 1e-5);
    }
}

/// At 10%, 5% and 1%. The tolerance is relative, and allows for the error of the published simulation.
#[test]
fn matches_the_published_table() {
    let y = random_walk(2500, 0);
    for (trim, row) in [(0.02, [1.118, 1.252, 1.517]), (0.05, [1.022, 1.155, 1.426])] {
        let test = qu_test(&y, &with!(QuOptions::default(), trim: Some(trim))).unwrap();
        assert_close(&test.critical_values, &row, 0.015);
    }
}

proptest! {
    #![proptest_config(seeded_config(8, 0))]

    #[test]
    fn results_do_not_depend_on_units(seed: u64) {
        let results = |y: &[f64]| {
            let qu = qu_test(y, &QuOptions::default()).unwrap();
            [qu.statistic]
        };
        let y = frac_diff(&normals(200, seed), -0.3).unwrap();
        assert_free_of_units(&y, 1e-5, results);
    }
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let y = normals(200, 0);
    assert_refused(
        qu_test(&y, &with!(QuOptions::default(), bandwidth: Bandwidth::Count(101))),
        "100",
    );
    assert_refused(
        qu_test(&y, &with!(QuOptions::default(), bandwidth: Bandwidth::Auto)),
        "no automatic",
    );
}
